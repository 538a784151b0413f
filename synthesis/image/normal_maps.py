"""Carrying a normal map through a result whose patches are turned or mirrored.

A coordinate map says by itself how each patch lies: its Jacobian is fitted over the pixels round
each one that belong to the same patch, and the nearest rotation or reflection turns the vector.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads

_REACH = 2  # steps each way
_SNAP_RADIANS = math.radians(11)  # from a quarter turn, within which the rest is rounding
_MIRROR_MARGIN = 1.5  # a sliver that could lie either way is not mirrored
_BAND_ROWS = 128


def apply_to_normals(coordinates: NDArray[np.int32], normals: NDArray[Any]) -> NDArray[Any]:
    """As `apply_coordinates`, for `(H, W, 3 or 4)` tangent-space normals with green up.

    Floats are from 0 to 1, or from -1 to 1 if any is negative.
    """
    result, coordinates = apply_coordinates(coordinates, normals), np.ascontiguousarray(coordinates)
    whole = normals.dtype.kind != "f"
    signed = normals.dtype.kind == "i" or normals[..., :2].min() < -0.01
    zero = 0.0 if signed else np.iinfo(normals.dtype).max / 2 if whole else 0.5
    scale = _scale(coordinates)

    def turn(top: int) -> None:
        band = result[top : top + _BAND_ROWS, :, :2]
        tilts = band.astype(np.float64) - zero
        _turn(coordinates, scale, top, tilts)
        tilts += zero
        limits = np.iinfo(normals.dtype) if whole else None
        band[:] = np.rint(tilts).clip(limits.min, limits.max) if limits else tilts

    list(map_threads(turn, range(0, len(result), _BAND_ROWS)))
    return result


def _scale(coordinates: NDArray[np.int32]) -> float:
    """The usual number of source pixels in one of the result's."""
    rows = coordinates[:: max(len(coordinates) // 64, 1)]
    steps = np.linalg.norm(rows[:, 4:] - rows[:, :-4], axis=2) / 4
    return max(float(np.median(steps)), 0.25) if steps.size else 1.0


@kernel
def _turn(
    coordinates: NDArray[np.int32], scale: float, top: int, tilts: NDArray[np.float64]
) -> None:
    height, width = coordinates.shape[:2]
    stride = max(round(1 / scale), 1)
    step = 1.5 * scale * stride  # the farthest that a patch moves on between two taps
    jacobian = np.empty((2, 2))  # along x and along y, the change of u and of v
    for y in range(top, top + len(tilts)):
        for x in range(width):
            for way in range(2):
                across, down, count = 0.0, 0.0, 0
                for j in range(-_REACH, _REACH + 1 - way):
                    for i in range(-_REACH, _REACH + way):
                        row, column = y + j * stride, x + i * stride
                        below, beside = row + way * stride, column + (1 - way) * stride
                        if min(row, column) < 0 or below >= height or beside >= width:
                            continue
                        u, v = coordinates[row, column, 0], coordinates[row, column, 1]
                        du, dv = (
                            coordinates[below, beside, 0] - u,
                            coordinates[below, beside, 1] - v,
                        )
                        away = max(abs(u - coordinates[y, x, 0]), abs(v - coordinates[y, x, 1]))
                        if max(abs(du), abs(dv)) <= step and away <= step * max(abs(i), abs(j)):
                            across, down, count = across + du, down + dv, count + 1
                jacobian[way, 0], jacobian[way, 1] = across / max(count, 1), down / max(count, 1)
            a, c, b, d = jacobian[0, 0], jacobian[0, 1], jacobian[1, 0], jacobian[1, 1]
            sign = -1 if math.hypot(a - d, c + b) > _MIRROR_MARGIN * math.hypot(a + d, c - b) else 1
            angle = math.atan2(c - sign * b, a + sign * d)
            quarter = round(angle / (math.pi / 2)) * (math.pi / 2)
            angle = quarter if abs(angle - quarter) < _SNAP_RADIANS else angle
            # A slope goes through the transpose. Rows run down, and green up.
            right, up = tilts[y - top, x, 0], tilts[y - top, x, 1]
            tilts[y - top, x, 0] = math.cos(angle) * right - math.sin(angle) * up
            tilts[y - top, x, 1] = sign * (math.sin(angle) * right + math.cos(angle) * up)
