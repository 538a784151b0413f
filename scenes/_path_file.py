"""Camera paths as TOML files."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from engine import CameraPath, Pose
from scenes._toml import FileModel, read_toml, write_toml
from synthesis import InputError

_Metres = Annotated[float, Field(ge=-1e6, le=1e6)]


class _Key(FileModel):
    time: float = Field(0.0, ge=0, le=86_400)
    position: tuple[_Metres, _Metres, _Metres]
    yaw: float = 0.0
    pitch: float = Field(0.0, ge=-90, le=90)
    field_of_view: float = Field(50.0, ge=1, le=170)


class _PathFile(FileModel):
    version: Literal[1]
    keys: list[_Key] = Field(min_length=1)


def read_camera_path(path: str | Path) -> CameraPath:
    """The camera path in a TOML file."""
    keys = read_toml(Path(path), _PathFile).keys
    for number, (before, key) in enumerate(pairwise(keys), start=2):
        if key.time <= before.time:
            raise InputError(f"{path}: keys.{number}.time: {key.time} is not after {before.time}")
    poses = [Pose(key.position, key.yaw, key.pitch, key.field_of_view) for key in keys]
    return CameraPath([key.time for key in keys], poses)


def write_camera_path(path: str | Path, camera_path: CameraPath) -> None:
    """Write a file that `read_camera_path` gives back unchanged."""
    keys = [
        _Key(time=time, **vars(pose))
        for time, pose in zip(camera_path.times, camera_path.poses, strict=True)
    ]
    write_toml(Path(path), _PathFile(version=1, keys=keys))
