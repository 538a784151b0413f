"""A camera path's keys, as the tables of a TOML file."""

from itertools import pairwise, zip_longest
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from engine import CameraPath, Pose
from engine.scene.camera_path import exact_frame_rate
from scenes.io.cameras.arrays import SHORTEST_SECONDS
from scenes.io.file_model import Degrees, FileModel, Hour, Metres
from scenes.io.toml_file import MOST_TABLES

FrameRate = Annotated[float, Field(ge=1, le=1000)]
Seconds = Annotated[float, Field(ge=0, le=86_400)]
_Point = tuple[Metres, Metres, Metres]
_LENS_ANGLES = (1, 170)


class Optics(FileModel):
    """What a key says of the camera, beside its place and its view. None is a pose's default."""

    sensor_height: float | None = Field(None, ge=1, le=200)
    focus_distance: float | None = Field(None, ge=0.05, le=1e7)
    f_stop: float | None = Field(None, ge=0.1, le=1000)
    shutter: float | None = Field(None, ge=0, le=360)


class Key(Optics):
    """A pose in a file. The lens is given as an angle, or in millimetres."""

    time: Seconds = 0.0
    position: _Point
    yaw: Degrees = 0.0
    pitch: float = Field(0.0, ge=-90, le=90)
    roll: Degrees | None = None
    target: _Point | None = None
    field_of_view: float | None = Field(None, ge=_LENS_ANGLES[0], le=_LENS_ANGLES[1])
    focal_length: float | None = Field(None, ge=2, le=1200)
    hour: Hour | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.field_of_view and self.focal_length:
            raise ValueError("give field_of_view or focal_length, not both")
        if self.target == self.position:
            raise ValueError("the target is at the camera's own position")
        angle = self.pose().field_of_view
        if not _LENS_ANGLES[0] <= angle <= _LENS_ANGLES[1]:
            raise ValueError(
                f"that focal_length and sensor_height see {angle:.2g} degrees, outside 1 to 170"
            )
        return self

    def pose(self) -> Pose:
        given = self.model_dump(exclude={"time", "focal_length", "hour"}, exclude_none=True)
        pose = Pose(**given).aimed()
        return pose.with_focal_length(self.focal_length) if self.focal_length else pose


class Keys(FileModel):
    frame_rate: FrameRate | None = None
    keys: list[Key] = Field(min_length=1, max_length=MOST_TABLES)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        for number, (before, key) in enumerate(pairwise(self.keys), start=2):
            if key.time - before.time < SHORTEST_SECONDS:
                raise ValueError(f"keys.{number}.time: {key.time} is not after {before.time}")
            if (key.hour is None) != (before.hour is None):
                raise ValueError(f"keys.{number}.hour: give an hour to every key, or to none")
        return self

    def path(self) -> CameraPath:
        return CameraPath(
            [key.time for key in self.keys],
            [key.pose() for key in self.keys],
            [key.hour for key in self.keys if key.hour is not None],
            self.frame_rate and exact_frame_rate(self.frame_rate),
        )


def pose_table(pose: Pose) -> dict[str, Any]:
    """What `Key` reads as `pose`. A film camera's settings are left out at their defaults."""
    usual, always = vars(Pose(pose.position)), ("position", "yaw", "pitch", "field_of_view")
    return {key: value for key, value in vars(pose).items() if key in always or value != usual[key]}


def key_tables(path: CameraPath) -> dict[str, Any]:
    """What `Keys` reads as `path`."""
    keys = [
        {"time": time, "hour": hour} | pose_table(pose)
        for time, pose, hour in zip_longest(path.times, path.poses, path.hours)
    ]
    return {"frame_rate": path.frame_rate, "keys": keys}
