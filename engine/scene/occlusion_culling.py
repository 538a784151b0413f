"""Occlusion culling behind upright walls that stand on the ground.

Around the eye, for each direction and ring of distance, the horizon is the steepest line of sight
that a nearer wall blocks. What lies wholly under it cannot be seen.
"""

import copy
import math
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.kernels import kernel

_RAYS = 4096  # round the full circle: about a pixel and a half apart
_RINGS = 48
_RINGS_PER_ROOT_METRE = 1.3  # near rings are thin, where most walls hide most


class Horizon:
    """The view from `eye` past `(N, 5)` walls: x, y of each end, and the top. They face the eye."""

    def __init__(self, eye: NDArray[np.float64], walls: NDArray[np.float32]) -> None:
        self._eye = eye.astype(np.float32)
        self._slopes = np.full((_RINGS, _RAYS), -np.inf, np.float32)
        _block(self._slopes, self._eye, walls)

    def around(self, eye: NDArray[np.float64]) -> Self:
        """The same horizon, for spheres in a frame where the eye is at `eye`."""
        horizon = copy.copy(self)
        horizon._eye = eye.astype(np.float32)
        return horizon

    def shows(self, spheres: NDArray[np.float32], tops: NDArray[np.float32]) -> NDArray[np.bool_]:
        """Which of `(N, 4)` spheres, cut off above at `tops`, may rise over the horizon."""
        shown = np.ones(len(spheres), bool)
        _test(self._slopes, self._eye, spheres, tops, shown)
        return shown


@kernel
def _block(
    slopes: NDArray[np.float32], eye: NDArray[np.float32], walls: NDArray[np.float32]
) -> None:
    per_radian = _RAYS / math.tau
    east, north = np.empty(_RAYS), np.empty(_RAYS)
    for ray in range(_RAYS):
        east[ray], north[ray] = math.cos(ray / per_radian), math.sin(ray / per_radian)
    for wall in range(len(walls)):
        ax, ay = walls[wall, 0] - eye[0], walls[wall, 1] - eye[1]
        bx, by = walls[wall, 2] - eye[0], walls[wall, 3] - eye[1]
        twice_area = bx * ay - by * ax
        if twice_area <= 1e-3:
            continue
        start = math.atan2(by, bx)
        end = start + math.atan2(twice_area, ax * bx + ay * by)
        for step in range(math.ceil(start * per_radian), math.floor(end * per_radian) + 1):
            ray = step % _RAYS
            distance = twice_area / max(east[ray] * (ay - by) - north[ray] * (ax - bx), 1e-9)
            ring = int(math.sqrt(distance) * _RINGS_PER_ROOT_METRE) + 1
            if ring < _RINGS and distance > 2.0:  # a nearer wall may be clipped away
                slopes[ring, ray] = max(slopes[ring, ray], (walls[wall, 4] - eye[2]) / distance)
    for ring in range(1, _RINGS):
        for ray in range(_RAYS):
            slopes[ring, ray] = max(slopes[ring, ray], slopes[ring - 1, ray])


@kernel
def _test(
    slopes: NDArray[np.float32],
    eye: NDArray[np.float32],
    spheres: NDArray[np.float32],
    tops: NDArray[np.float32],
    shown: NDArray[np.bool_],
) -> None:
    per_radian = _RAYS / math.tau
    for item in range(len(spheres)):
        x, y, radius = spheres[item, 0] - eye[0], spheres[item, 1] - eye[1], spheres[item, 3]
        distance, rise = math.hypot(x, y), tops[item] - eye[2]
        if distance <= radius + 1:
            continue
        slope = rise / (distance - radius if rise > 0 else distance + radius)
        ring = min(int(math.sqrt(distance - radius) * _RINGS_PER_ROOT_METRE), _RINGS - 1)
        middle, half = math.atan2(y, x) * per_radian, math.asin(radius / distance) * per_radian
        shown[item] = False
        for step in range(math.floor(middle - half), math.ceil(middle + half) + 1):
            if slope >= slopes[ring, step % _RAYS]:
                shown[item] = True
                break
