"""Parallel cuts (Lefebvre et al. 2010, sections 3.4 and 4.1), written for vertical cuts.

A pair of parallel cuts is a leaving column, a landing column and one bend that both share. Unlike
the paper's, a cut stays within `reach` of its column. That makes the search one dense sweep with no
masking, keeps cuts from crossing, lets the shader find a cut from a coarse index, and makes a cut
on the intermediate result so cheap to solve exactly that no path maps need to be stored.
"""

from typing import Any

import numpy as np
from numba import njit, uintp
from numpy.typing import NDArray
from PIL import Image

from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads

Planes = NDArray[np.float32]

BEND_COST = np.float32(0.004)  # for each pixel moved sideways: straight wins a tie
_AVOID_COST = 0.25
_WALL = np.float32(1e30)
_STRETCHES = 16
_PAD = 2  # a cut moves at most this many pixels from one sample to the next
_LANDINGS_PER_BLOCK = 256  # keeps the sweep's two rows of costs near the L1 cache


def make_planes(rgba: NDArray[np.uint8], step: int, gain: float) -> Planes:
    """`(4, ceil(H / step), W)`, averaged over every `step` rows.

    The first three are the colours times `gain`. The last is the cost of cutting there, from the
    alpha channel, which marks what cuts should avoid.
    """
    pixels = np.ascontiguousarray(rgba)
    # Four plain channels: as RGBA, alpha would weigh the other three.
    bands = Image.frombuffer("CMYK", rgba.shape[1::-1], pixels, "raw", "CMYK", 0, 1).reduce(
        (1, step)
    )
    gains = np.array([gain, gain, gain, _AVOID_COST / 255], np.float32)[:, None, None]
    return np.multiply(np.asarray(bands).transpose(2, 0, 1), gains, dtype=np.float32, order="C")


@njit(inline="always")
def _mismatch(red: float, green: float, blue: float, avoid: float) -> float:
    """Squared distance plus the paper's fourth power, which punishes a few large errors."""
    squared = red * red + green * green + blue * blue
    return squared + squared * squared + avoid


@njit(inline="always")
def _cheapest_step(far_a: Any, near_a: Any, same: Any, near_b: Any, far_b: Any) -> Any:
    return min(same, min(min(near_a, near_b), min(far_a, far_b) + BEND_COST) + BEND_COST)


@kernel(fastmath=True)
def _sweep(planes: Planes, leave: int, reach: int, costs: NDArray[np.float32]) -> None:
    """The best cut from `leave` to every landing at once: the landings are the vector lanes."""
    _, rows, width = planes.shape
    band, stretches = 2 * reach + 1, len(costs)
    above = np.empty((band + 2 * _PAD, _LANDINGS_PER_BLOCK), np.float32)
    here = np.empty((band + 2 * _PAD, _LANDINGS_PER_BLOCK), np.float32)
    for first in range(0, width - 2 * reach, _LANDINGS_PER_BLOCK):
        count = min(_LANDINGS_PER_BLOCK, width - 2 * reach - first)
        for b in range(band + 2 * _PAD):
            for i in range(count):
                above[b, i] = here[b, i] = 0.0 if _PAD <= b < band + _PAD else _WALL
        stretch = 0
        for y in range(rows):
            for b in range(band):
                x = leave - reach + b
                red, green, blue = planes[0, y, x], planes[1, y, x], planes[2, y, x]
                avoid = planes[3, y, x]
                for i in range(count):
                    to = uintp(first + b + i)
                    here[b + _PAD, i] = _mismatch(
                        planes[0, y, to] - red,
                        planes[1, y, to] - green,
                        planes[2, y, to] - blue,
                        planes[3, y, to] + avoid,
                    ) + _cheapest_step(
                        above[b, i],
                        above[b + 1, i],
                        above[b + 2, i],
                        above[b + 3, i],
                        above[b + 4, i],
                    )
            above, here = here, above
            if (y + 1) * stretches >= (stretch + 1) * rows:
                for b in range(band):
                    for i in range(count):
                        to = uintp(first + reach + i)
                        costs[stretch, to] = min(costs[stretch, to], above[b + _PAD, i])
                stretch += 1


def search_cuts(planes: Planes, leaves: NDArray[np.int32], reach: int) -> NDArray[np.float32]:
    """`(len(leaves), stretches, W)`: the cost of the best pair of cuts to every landing column.

    The cost is given from the top to the end of each of a few equal stretches of rows, and divided
    by the number of rows. Landings nearer than `reach` to an edge cost a great deal. Leaves must
    keep that distance.
    """
    _, rows, width = planes.shape
    costs = np.full((len(leaves), min(rows, _STRETCHES), width), _WALL, np.float32)
    list(map_threads(lambda i: _sweep(planes, int(leaves[i]), reach, costs[i]), range(len(leaves))))
    return costs / np.float32(rows)


@kernel(fastmath=True)
def _trace(
    planes: Planes,
    leaves: NDArray[np.int32],
    lands: NDArray[np.int32],
    reach: int,
    bends: NDArray[np.int8],
) -> None:
    rows = planes.shape[1]
    band = 2 * reach + 1
    total = np.empty((rows + 1, band + 2 * _PAD), np.float32)
    for y in range(rows + 1):
        for b in range(band + 2 * _PAD):
            total[y, b] = 0.0 if _PAD <= b < band + _PAD else _WALL
    for pair in range(len(leaves)):
        for y in range(rows):
            for b in range(band):
                x, to = uintp(leaves[pair] - reach + b), uintp(lands[pair] - reach + b)
                total[y + 1, b + _PAD] = _mismatch(
                    planes[0, y, to] - planes[0, y, x],
                    planes[1, y, to] - planes[1, y, x],
                    planes[2, y, to] - planes[2, y, x],
                    planes[3, y, to] + planes[3, y, x],
                ) + _cheapest_step(
                    total[y, b], total[y, b + 1], total[y, b + 2], total[y, b + 3], total[y, b + 4]
                )
        at = reach + _PAD
        for b in range(_PAD, band + _PAD):
            if total[rows, b] < total[rows, at]:
                at = b
        for y in range(rows - 1, -1, -1):
            bends[pair, y] = at - _PAD - reach
            best, came = total[y, at], at
            for move in range(-_PAD, _PAD + 1):
                cost = total[y, at + move] + BEND_COST * abs(move)
                if cost < best:
                    best, came = cost, at + move
            at = came


def trace_cuts(
    planes: Planes, leaves: NDArray[np.int32], lands: NDArray[np.int32], reach: int
) -> NDArray[np.int8]:
    """`(N, rows)`: the bend of the best cut for each of N pairs."""
    bends = np.empty((len(leaves), planes.shape[1]), np.int8)
    _trace(planes, leaves, lands, reach, bends)
    return bends
