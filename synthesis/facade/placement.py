"""Where a facade shows the things in its source, read from the tables that the GPU has."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.facade.packing import BEND_BIAS, CutTables


class PackedFacade:
    """One facade of `tables`. Texels are x and y from the top left, of `size` in all."""

    def __init__(self, tables: CutTables, index: int) -> None:
        self._tables = tables
        lists, (*size, layer, self._density), _ = tables.records[3 * index : 3 * index + 3].tolist()
        self._starts, self._per_texel = lists[::2], lists[1::2]
        self.size, self.layer = np.array(size), int(layer)

    def offsets(self, at: NDArray[Any]) -> NDArray[np.float64]:
        """What to take from `(N, 2)` texels of the facade to come to those of the source."""
        x = self._offset(0, at[:, 0], at[:, 1])
        return np.column_stack([x, self._offset(1, at[:, 1], at[:, 0] - x)])

    def copies(self, points: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Each showing of `(N, 2)` source texels: which it is, and its texel in the facade."""
        shifts = np.stack(np.meshgrid(self._shifts(0), self._shifts(1)), axis=-1).reshape(-1, 2)
        at = points[:, None] + shifts
        which, shift = np.nonzero(((at >= 0) & (at < self.size)).all(axis=2))
        shown = (self.offsets(at[which, shift]) == shifts[shift]).all(axis=1)
        return which[shown], at[which, shift][shown]

    def row_copies(self, rows: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """The same for whole rows of the source, as the facade's middle column shows them."""
        shifts = self._shifts(1)
        y = rows[:, None] + shifts
        which, shift = np.nonzero((y >= 0) & (y < self.size[1]))
        at = np.column_stack([np.full(len(which), self.size[0] / 2), y[which, shift]])
        shown = self.offsets(at)[:, 1] == shifts[shift]
        return which[shown], at[shown]

    def _shifts(self, axis: int) -> NDArray[np.float64]:
        count = int(self.size[axis] * self._per_texel[axis]) + 1
        return np.unique(self._tables.strips[int(self._starts[axis]) :][:count, 2:]).astype(float)

    def _offset(self, axis: int, across: NDArray[Any], along: NDArray[Any]) -> NDArray[np.float64]:
        """As `strip_offset` in `shaders/synthesis/cut_lookup.glsl`, by the nearest sample."""
        tables = self._tables
        cells = int(self._starts[axis]) + (across * self._per_texel[axis]).astype(int)
        position, address, before, after = tables.strips.take(cells, axis=0, mode="clip").T
        texel, sample = np.divmod((along.clip(0) * self._density).astype(int), 3)
        bend = tables.cuts[(address.astype(int) + texel).clip(0, len(tables.cuts) - 1), sample]
        return np.where(across - position > bend - np.float64(BEND_BIAS), after, before)
