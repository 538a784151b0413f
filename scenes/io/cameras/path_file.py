"""Reading and writing a camera path, in the format that the file's suffix names."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from engine import CameraPath, Moment
from engine.scene.camera_path import USUAL_FRAME_RATE
from scenes.io.cameras.arrays import is_plain_path
from scenes.io.cameras.keys import Keys, key_tables
from scenes.io.file_model import validated
from scenes.io.toml_file import read_toml, write_toml
from synthesis import InputError

EXCHANGE_SUFFIXES = (".chan", ".glb", ".gltf")


class _PathFile(Keys):
    version: Literal[1, 2]


def read_camera_path(path: str | Path, frame_rate: float | None = None) -> CameraPath:
    """The camera path in a TOML, `.chan` or glTF file, at `frame_rate` if that is given."""
    path = Path(path)
    if path.suffix.lower() not in EXCHANGE_SUFFIXES:
        return read_toml(path, _PathFile).path().at_frame_rate(frame_rate)
    from scenes.io.cameras import chan, gltf_camera

    return (chan.read if path.suffix.lower() == ".chan" else gltf_camera.read)(path, frame_rate)


def write_camera_path(path: str | Path, camera_path: CameraPath, aspect: float = 16 / 9) -> None:
    """Write a file that `read_camera_path` gives back: TOML unchanged, the others a key a frame.

    `aspect` is the picture's, which glTF records.
    """
    path = Path(path)
    if path.suffix.lower() in EXCHANGE_SUFFIXES:
        write_frames(path, camera_path.film(), camera_path.frame_rate, aspect)
    else:
        content = {"version": 1 if is_plain_path(camera_path) else 2} | key_tables(camera_path)
        write_toml(path, validated(path, _PathFile, content))


def write_frames(
    path: Path, moments: Sequence[Moment], frame_rate: float | None, aspect: float
) -> None:
    """As consecutive frames of a film, for another program."""
    from scenes.io.cameras import chan, gltf_camera

    if path.suffix.lower() == ".chan":
        chan.write(path, moments, frame_rate or USUAL_FRAME_RATE)
    elif path.suffix.lower() in EXCHANGE_SUFFIXES:
        gltf_camera.write(path, moments, frame_rate or USUAL_FRAME_RATE, aspect)
    else:
        raise InputError(f"{path}: should end in {', '.join(EXCHANGE_SUFFIXES)}")
