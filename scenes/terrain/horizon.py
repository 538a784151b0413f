"""Occlusion culling by the land: how high it stands in each direction, within each distance."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine import Camera
from engine.kernels import kernel
from scenes.terrain.grid import WarpedGrid

_COLUMNS, _RINGS = 192, 160
_FIRST_METRES, _GROWTH = 10.0, 1.045  # of the rings
_MOST_COLUMNS = 12  # wider things are not worth the test
_STEEPEST = 0.8  # sine of the pitch, beyond which the view has no one heading


class Horizon(NamedTuple):
    """`tangents[ring, column]` is of the highest elevation so far. Columns span a level view."""

    tangents: NDArray[np.float32]
    eye: NDArray[np.float64]  # its position; its heading's x and y; the tangent of half the span


NO_HORIZON = Horizon(np.zeros((0, _COLUMNS), np.float32), np.zeros(6))


def find_horizon(grid: WarpedGrid, heights: NDArray[np.float32], camera: Camera) -> Horizon:
    if abs(camera.forward[2]) > _STEEPEST:
        return NO_HORIZON
    level = math.hypot(*camera.forward[:2])
    view = np.array([*camera.position, *camera.forward[:2] / level, 1.3 * camera.spread[0] / level])
    horizon = Horizon(np.empty((_RINGS, _COLUMNS), np.float32), view)
    _sweep(heights, grid.centre, grid.scale, grid.rate, view, horizon.tangents)
    return horizon


@kernel(fastmath=True)
def _sweep(
    heights: NDArray[np.float32],
    centre: float,
    scale: float,
    rate: float,
    view: NDArray[np.float64],
    tangents: NDArray[np.float32],
) -> None:
    half = (len(heights) - 1) / 2
    slack = 0.002 + 4 * view[5] / _COLUMNS  # for notches between the columns, and a coarse mesh
    for column in range(_COLUMNS):
        aside = view[5] * (2 * (column + 0.5) / _COLUMNS - 1)
        length, highest, along = math.sqrt(1 + aside * aside), -1e9, _FIRST_METRES
        east, north = (view[3] + aside * view[4]) / length, (view[4] - aside * view[3]) / length
        for ring in range(_RINGS):
            x, y = view[0] - centre + east * along, view[1] - centre + north * along
            radius = math.sqrt(x * x + y * y) + 1e-6
            shrink = min(math.asinh(radius / scale) / rate, 0.999) / radius
            i, j = int((x * shrink + 1) * half), int((y * shrink + 1) * half)
            z = min(heights[j, i], heights[j + 1, i], heights[j, i + 1], heights[j + 1, i + 1])
            highest = max(highest, (z - view[2]) / along - slack)
            tangents[ring, column], along = highest, along * _GROWTH


@njit(inline="always")
def is_hidden(horizon: Horizon, x: float, y: float, top: float, radius: float) -> bool:
    """Of an upright cylinder."""
    view, tangents = horizon.eye, horizon.tangents
    dx, dy = x - view[0], y - view[1]
    ahead, away = dx * view[3] + dy * view[4], math.sqrt(dx * dx + dy * dy)
    if len(tangents) == 0 or ahead - radius < 2 * _FIRST_METRES:
        return False
    scale = 0.5 * _COLUMNS / (ahead * view[5])
    middle, half = (
        0.5 * _COLUMNS + (dx * view[4] - dy * view[3]) * scale,
        radius * scale * away / ahead,
    )
    if half > 0.5 * _MOST_COLUMNS or middle - half < 1 or middle + half > _COLUMNS - 1:
        return False
    ring = min(int(math.log((away - radius) / _FIRST_METRES) / math.log(_GROWTH)) - 1, _RINGS - 1)
    rise = (top - view[2]) / (away - radius if top > view[2] else away + radius)
    hidden = True
    for column in range(int(middle - half - 0.5), int(middle + half + 0.5) + 1):
        hidden &= tangents[ring, column] > rise
    return hidden
