"""Camera paths as TOML files."""

from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from engine import CameraPath, Pose
from scenes.io.camera_path_arrays import SHORTEST_SECONDS
from scenes.io.file_model import Degrees, FileModel, Metres, validated
from scenes.io.toml_file import MOST_TABLES, read_toml, write_toml


class Key(FileModel):
    """A pose in a file. The lens is given as an angle, or in millimetres."""

    time: float = Field(0.0, ge=0, le=86_400)
    position: tuple[Metres, Metres, Metres]
    yaw: Degrees = 0.0
    pitch: float = Field(0.0, ge=-90, le=90)
    field_of_view: float | None = Field(None, ge=1, le=170)
    focal_length: float | None = Field(None, ge=2, le=1200)

    @model_validator(mode="after")
    def _one_lens(self) -> Self:
        if self.field_of_view and self.focal_length:
            raise ValueError("give field_of_view or focal_length, not both")
        return self

    def pose(self) -> Pose:
        pose = Pose(self.position, self.yaw, self.pitch, self.field_of_view or Pose.field_of_view)
        return pose.with_focal_length(self.focal_length) if self.focal_length else pose


class Keys(FileModel):
    keys: list[Key] = Field(min_length=1, max_length=MOST_TABLES)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        for number, (before, key) in enumerate(pairwise(self.keys), start=2):
            if key.time - before.time < SHORTEST_SECONDS:
                raise ValueError(f"keys.{number}.time: {key.time} is not after {before.time}")
        return self

    def path(self) -> CameraPath:
        return CameraPath([key.time for key in self.keys], [key.pose() for key in self.keys])


class _PathFile(Keys):
    version: Literal[1]


def key_tables(path: CameraPath) -> dict[str, Any]:
    """What `Keys` reads as `path`."""
    pairs = zip(path.times, path.poses, strict=True)
    return {"keys": [{"time": time} | vars(pose) for time, pose in pairs]}


def read_camera_path(path: str | Path) -> CameraPath:
    """The camera path in a TOML file."""
    return read_toml(Path(path), _PathFile).path()


def write_camera_path(path: str | Path, camera_path: CameraPath) -> None:
    """Write a file that `read_camera_path` gives back unchanged."""
    path = Path(path)
    write_toml(path, validated(path, _PathFile, {"version": 1} | key_tables(camera_path)))
