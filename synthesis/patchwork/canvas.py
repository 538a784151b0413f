"""The output as it grows: for each pixel, the source pixel it shows."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

EMPTY = -1
OLD, FREE, NEW = -1, 0, 1  # what a cut may do with a pixel


class Window(NamedTuple):
    top: int
    left: int
    height: int
    width: int


def coordinate_grid(height: int, width: int, x: int = 0, y: int = 0) -> NDArray[np.int32]:
    """`(height, width, 2)` x, y of the block whose top left is at `x`, `y`."""
    grid = np.empty((height, width, 2), np.int32)
    grid[..., 0] = np.arange(x, x + width)
    grid[..., 1] = np.arange(y, y + height)[:, None]
    return grid


class Canvas:
    """With `wrap` it is a torus. Filled pixels in `locked` never change."""

    def __init__(self, height: int, width: int, wrap: bool = False) -> None:
        self.height, self.width, self.wrap = height, width, wrap
        self.coordinates = np.full((height, width, 2), EMPTY, np.int32)
        self.locked: NDArray[np.bool_] | None = None

    def clip(self, window: Window) -> Window:
        """The part of `window` that is on the canvas, or on a torus that does not meet itself."""
        top, left, height, width = window
        if self.wrap:
            rows, columns = min(height, self.height), min(width, self.width)
            return Window(top + (height - rows) // 2, left + (width - columns) // 2, rows, columns)
        bottom, right = min(top + height, self.height), min(left + width, self.width)
        return Window(max(top, 0), max(left, 0), bottom - max(top, 0), right - max(left, 0))

    def read(self, window: Window, step: int = 1) -> NDArray[np.int32]:
        """A copy of every `step`th coordinate in a clipped window."""
        return self.coordinates[self._index(window, step)].copy()

    def write(self, window: Window, coordinates: NDArray[np.int32]) -> None:
        self.coordinates[self._index(window)] = coordinates

    def freedom(self, window: Window) -> NDArray[np.int8]:
        """OLD on the window's rim and where locked, NEW where empty, and else FREE."""
        top, left, height, width = window
        states = np.zeros((height, width), np.int8)
        inner = top > 0, top + height < self.height, left > 0, left + width < self.width
        rims = states[0], states[-1], states[:, 0], states[:, -1]
        for rim, inside in zip(rims, inner, strict=True):
            if inside or self.wrap:
                rim[:] = OLD
        if self.locked is not None:
            states[self.locked[self._index(window)]] = OLD
        states[self.coordinates[..., 0][self._index(window)] == EMPTY] = NEW
        return states

    def _index(self, window: Window, step: int = 1) -> Any:
        top, left, height, width = window
        if 0 <= top <= self.height - height and 0 <= left <= self.width - width:
            return np.s_[top : top + height : step, left : left + width : step]
        rows, columns = np.arange(top, top + height, step), np.arange(left, left + width, step)
        return np.ix_(rows % self.height, columns % self.width)
