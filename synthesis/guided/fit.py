"""The canvas that kernels paint on, and how well a source pixel fits a pixel of the layout."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from synthesis.guided.guides import (
    DISTANCES,
    EDGE,
    FARTHEST,
    LABEL,
    OTHER,
    PLACE,
    SLACK,
    SMOOTH_LABEL,
    UNITS_PER_PIXEL,
    UNUSABLE,
    Bytes,
)

# The state of a pixel. From STALE on it has a colour; from KEPT on it needs no work.
EMPTY, STALE, KEPT, LOCKED, FRESH = range(5)

NO_FIT = 1e6
STRAY = 13 * UNITS_PER_PIXEL  # the farthest that a treetop or a notch reaches past the layout
_DRIFT = 3.5 * UNITS_PER_PIXEL  # the farthest that the smoothed outline strays from it
_DISTANCE_WEIGHT = 0.9
_PLACE_WEIGHT = 22 / 255
_ROOTS = np.sqrt(np.arange(FARTHEST + 1) + 2.0).astype(np.float32)


class Canvas(NamedTuple):
    """`(H, W)` each, with the channels noted. Costs are in sRGB levels."""

    guide: Bytes  # of the layout
    labels: Bytes  # what is shown: the layout's, until an outline patch or an old frame says else
    state: Bytes
    coordinates: NDArray[np.float32]  # 2: x, y on the sheet
    colour: NDArray[np.float32]  # 3
    cost: NDArray[np.float32]  # a fresh pixel's guide cost; the gain from replacing a kept one
    usage: NDArray[np.float32]  # how often each cell of the photo is shown
    # (labels,) from 0 to 1: how much a label has to regain in detail.
    detail_deficit: NDArray[np.float32]


USAGE_CELL = 8  # sheet pixels a side


@njit(inline="always")
def guide_cost(source: Bytes, sy: int, sx: int, layout: Bytes, y: int, x: int) -> float:
    """How unlike their surroundings are, by the distance to each label and by place."""
    cost = np.float32(0)
    for channel in range(DISTANCES, source.shape[2]):
        cost += abs(_ROOTS[source[sy, sx, channel]] - _ROOTS[layout[y, x, channel]])
    place = abs(np.float32(source[sy, sx, PLACE]) - np.float32(layout[y, x, PLACE]))
    return float(_DISTANCE_WEIGHT * cost + _PLACE_WEIGHT * place)


@njit(inline="always")
def outline_fits(source: Bytes, sy: int, sx: int, layout: Bytes, y: int, x: int) -> bool:
    """Whether the source's outline, smoothed, runs close enough to the layout's at this pixel."""
    label, slack = source[sy, sx, LABEL], layout[y, x, SLACK] / 255
    if label == UNUSABLE or layout[y, x, DISTANCES + label] > slack * STRAY:
        return False
    if source[sy, sx, DISTANCES + layout[y, x, LABEL]] > STRAY:
        return False
    edge = layout[y, x, EDGE]
    return bool(
        layout[y, x, DISTANCES + source[sy, sx, SMOOTH_LABEL]] <= _DRIFT
        and (
            edge > STRAY
            or source[sy, sx, DISTANCES + layout[y, x, OTHER]] <= edge + STRAY * slack + 1
        )
    )


@njit(inline="always")
def colour_distance(
    a: NDArray[np.float32], ay: int, ax: int, b: NDArray[np.float32], by: int, bx: int
) -> float:
    """The mean absolute difference of the three channels."""
    total = abs(a[ay, ax, 0] - b[by, bx, 0]) + abs(a[ay, ax, 1] - b[by, bx, 1])
    return (total + abs(a[ay, ax, 2] - b[by, bx, 2])) * np.float32(1 / 3)


@njit(inline="always")
def usage_cell(sheet_width: int, sy: int, sx: int) -> tuple[int, int]:
    """A spot and its mirror image count as one."""
    return sy // USAGE_CELL, min(sx, sheet_width - 1 - sx) // USAGE_CELL
