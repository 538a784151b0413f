"""Which tile lies in a cell. `shaders/city/wang.glsl` does the same.

The thesis chooses in scan order. Here each corner's colour is a hash of its place, so any cell
can be looked up alone.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

CORNERS = ((0, 0), (1, 0), (0, 1), (1, 1))  # x, y; corner n is digit n of a tile's number


def choose_tiles(
    columns: ArrayLike,
    rows: ArrayLike,
    colours: int,
    *,
    seed: int = 0,
    period: tuple[int, int] | None = None,
) -> NDArray[np.intp]:
    """The tile's number for each cell. With a `period` of columns and rows the choice repeats."""
    columns, rows = np.broadcast_arrays(np.asarray(columns, np.int64), np.asarray(rows, np.int64))
    numbers = np.zeros(columns.shape, np.intp)
    for digit, (right, down) in enumerate(CORNERS):
        x, y = columns + right, rows + down
        if period:
            x, y = x % period[0], y % period[1]
        bits = np.atleast_1d(x).astype(np.uint32) * np.uint32(0x9E3779B1)
        bits += np.atleast_1d(y).astype(np.uint32) * np.uint32(0x85EBCA77)
        bits += np.uint32(seed * 0xC2B2AE3D % 2**32)
        bits = (bits ^ (bits >> 15)) * np.uint32(0x2C1B3C6D)
        bits = (bits ^ (bits >> 13)) * np.uint32(0x297A2D39)
        numbers += (((bits >> 16) * colours) >> 16).reshape(numbers.shape) * colours**digit
    return numbers
