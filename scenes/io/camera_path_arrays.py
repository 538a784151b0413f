"""Poses and camera paths as plain numbers, for storing among arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine import CameraPath, Pose

SHORTEST_SECONDS = 1e-9  # between keys; much less overflows the curve's slopes


def pose_numbers(pose: Pose) -> tuple[float, ...]:
    return *pose.position, pose.yaw, pose.pitch, pose.field_of_view


def numbered_pose(numbers: Sequence[float]) -> Pose:
    x, y, z, *angles = numbers
    return Pose((x, y, z), *angles)


def path_rows(path: CameraPath) -> NDArray[np.float64]:
    """`(K, 7)`: each key's time, and its `pose_numbers`."""
    return np.column_stack([path.times, list(map(pose_numbers, path.poses))])


def path_from_rows(rows: NDArray[np.float64]) -> CameraPath:
    """Raises `ValueError` for numbers that no camera can follow."""
    if not ((np.abs(rows) < 1e9).all() and (np.abs(rows[:, 6] - 90) < 89.99).all()):
        raise ValueError("a camera path has values out of range")
    if (np.diff(rows[:, 0]) < SHORTEST_SECONDS).any():
        raise ValueError("a camera path's times do not rise")
    return CameraPath(rows[:, 0].tolist(), list(map(numbered_pose, rows[:, 1:].tolist())))
