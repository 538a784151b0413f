"""What the exchange formats share: a key for each frame, with y up, and what they cannot hold."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy.spatial.transform import Rotation

from engine import CameraPath, Moment, Pose
from engine.scene.camera_path import USUAL_FRAME_RATE
from scenes.io.cameras.keys import FrameRate, Keys, Optics, Seconds, pose_table
from scenes.io.file_model import FileModel, Hour, validated
from scenes.io.gltf_writer import Z_TO_Y
from scenes.io.toml_file import MOST_TABLES
from synthesis import InputError


class _Frame(Optics):
    time: Seconds
    hour: Hour | None = None


class Extras(FileModel):
    """For each frame, the scene's time and hour, and the lens's settings."""

    version: Literal[1]
    frame_rate: FrameRate
    frames: list[_Frame] = Field(max_length=MOST_TABLES)


def extras_of(moments: Sequence[Moment], frame_rate: float) -> dict[str, Any]:
    """What `Extras` reads."""
    frames = []
    for moment in moments:
        pose = moment.pose
        own = pose_table(replace(pose, focus_distance=pose.focus if pose.f_stop else None))
        frames.append({key: own[key] for key in Optics.model_fields if key in own})
        frames[-1] |= {"time": moment.time} | ({} if moment.hour is None else {"hour": moment.hour})
    return {"version": 1, "frame_rate": frame_rate, "frames": frames}


def rotations_of(poses: Sequence[Pose]) -> Rotation:
    """With y up, of a camera that looks along its own -z."""
    axes = np.array([pose.axes() for pose in poses]) * [[1], [1], [-1]] @ Z_TO_Y
    return Rotation.from_matrix(axes.transpose(0, 2, 1))


def sampled_path(
    file: Path,
    times: NDArray[np.float64],
    placements: NDArray[np.float64],
    fields_of_view: NDArray[np.float64],
    frame_rate: float,
    extras: Extras | None,
) -> CameraPath:
    """From `(N, 4, 4)` matrices with y up. `extras` count if they are of as many frames."""
    _, ups, backs, positions = (placements[:, :3].transpose(0, 2, 1) @ Z_TO_Y.T).transpose(1, 0, 2)
    if not (np.linalg.norm(np.cross(ups, backs), axis=1) > 1e-18).all():
        raise InputError(f"{file}: its camera has a scale of 0, or a place that is not a number")
    poses = list(map(Pose.from_axes, positions, ups, -backs))
    turns = np.unwrap([(pose.yaw, pose.roll) for pose in poses], period=360, axis=0).tolist()
    keys: list[dict[str, Any]] = [
        {"time": time, "position": pose.position, "pitch": pose.pitch, "field_of_view": lens}
        | {"yaw": yaw, "roll": round(roll, 9)}
        for time, pose, lens, (yaw, roll) in zip(
            (times - min(times[0], 0)).tolist(), poses, fields_of_view.tolist(), turns, strict=True
        )
    ]
    rate: float | None = frame_rate
    if extras and len(extras.frames) == len(keys):
        steps = np.diff([frame.time for frame in extras.frames]) * frame_rate
        timed = frame_rate == extras.frame_rate and (steps > 1e-6).all()
        for key, frame in zip(keys, extras.frames, strict=True):
            key |= frame.model_dump(exclude=None if timed else {"time"}, exclude_none=True)
        if timed and frame_rate == USUAL_FRAME_RATE and not np.allclose(steps, 1):
            rate = None  # they were fitted between the ends of a path that had none
    return validated(file, Keys, {"frame_rate": rate, "keys": keys}).path()
