"""Poses and camera paths as plain numbers, for storing among arrays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine import CameraPath, Pose

SHORTEST_SECONDS = 1e-9  # between keys; much less overflows the curve's slopes
PLAIN_COLUMNS, _FILM_COLUMNS = 7, 18


def is_plain(pose: Pose) -> bool:
    """Whether version 1 of the formats can hold it."""
    return pose == Pose(pose.position, pose.yaw, pose.pitch, pose.field_of_view)


def is_plain_path(path: CameraPath) -> bool:
    return all(map(is_plain, path.poses)) and not path.hours and path.frame_rate is None


def pose_numbers(pose: Pose) -> tuple[float, ...]:
    """Its fields in their order, with 0 for none. Before the target, 1 says that there is one."""
    view = pose.yaw, pose.pitch, pose.field_of_view, pose.roll, pose.sensor_height
    lens = pose.focus_distance or 0, pose.f_stop or 0, pose.shutter
    return *pose.position, *view, *lens, *((1, *pose.target) if pose.target else (0, 0, 0, 0))


def numbered_pose(numbers: Sequence[float]) -> Pose:
    """From all of `pose_numbers`, or from the first six."""
    x, y, z, yaw, pitch, field_of_view, *film = numbers
    pose = Pose((x, y, z), yaw, pitch, field_of_view)
    if not film:
        return pose
    roll, sensor, focus, f_stop, shutter, aiming, east, north, up = film
    return replace(
        pose,
        roll=roll,
        sensor_height=sensor,
        focus_distance=focus or None,
        f_stop=f_stop or None,
        shutter=shutter,
        target=(east, north, up) if aiming else None,
    )


def path_rows(path: CameraPath) -> NDArray[np.float64]:
    """Each key's time, its `pose_numbers`, its hour or -1, and the frame rate or 0.

    A path that needs no more has only the `PLAIN_COLUMNS`.
    """
    count = len(path.times)
    more = path.hours or [-1] * count, [path.frame_rate or 0] * count
    rows = np.column_stack([path.times, list(map(pose_numbers, path.poses)), *more]).astype(float)
    return rows[:, :PLAIN_COLUMNS].copy() if is_plain_path(path) else rows


def path_from_rows(rows: NDArray[np.float64]) -> CameraPath:
    """Raises `ValueError` for numbers that no camera can follow."""
    if rows.ndim != 2 or rows.shape[1] not in (PLAIN_COLUMNS, _FILM_COLUMNS):
        raise ValueError("a camera path has the wrong shape")
    sound = (np.abs(rows) < 1e9).all() and (np.abs(rows[:, 6] - 90) < 89.99).all()
    if not (sound and (rows[:, 8:9] > 0).all() and (rows[:, 9:12] >= 0).all()):
        raise ValueError("a camera path has values out of range")
    if (np.diff(rows[:, 0]) < SHORTEST_SECONDS).any():
        raise ValueError("a camera path's times do not rise")
    times, poses = rows[:, 0].tolist(), list(map(numbered_pose, rows[:, 1:16].tolist()))
    if rows.shape[1] == PLAIN_COLUMNS or not len(rows):
        return CameraPath(times, poses)
    hours = rows[:, 16].tolist() if rows[0, 16] >= 0 else ()
    return CameraPath(times, poses, hours, float(rows[0, 17]) or None)
