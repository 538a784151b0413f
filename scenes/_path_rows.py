"""Poses and camera paths as plain numbers, for storing among arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine import CameraPath, Pose


def pose_numbers(pose: Pose) -> tuple[float, ...]:
    return *pose.position, pose.yaw, pose.pitch, pose.field_of_view


def numbered_pose(numbers: Sequence[float]) -> Pose:
    x, y, z, *angles = numbers
    return Pose((x, y, z), *angles)


def path_rows(path: CameraPath) -> NDArray[np.float64]:
    """`(K, 7)`: each key's time, and its `pose_numbers`."""
    return np.column_stack([path.times, list(map(pose_numbers, path.poses))])


def path_from_rows(rows: NDArray[np.float64]) -> CameraPath:
    return CameraPath(rows[:, 0].tolist(), list(map(numbered_pose, rows[:, 1:].tolist())))
