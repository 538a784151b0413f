"""Facades packed into the three tables that `shaders/synthesis/cut_decode.glsl` reads.

The paper's shader finds a strip by binary search. Here a strip list is laid out on a regular grid
of cells, each holding the one cut near it, so that one fetch does.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.facade.assembly import FEATHER, Assembly, Facade

_RECORD_TEXELS = 3
_LARGEST_CELL = 96  # pixels; the shader blends across at most half a cell
_NO_CUT = -1e6  # the position of a cut that is never near
BEND_BIAS = 128
_MOST_TEXELS = 2**24  # addresses are float32, which skips whole numbers beyond this


class _Rows:
    """An `(N, 4)` array that grows at its end."""

    def __init__(self, start: NDArray[Any]) -> None:
        self._store, self._used = start, len(start)

    @property
    def array(self) -> NDArray[Any]:
        return self._store[: self._used]

    def append(self, rows: NDArray[Any]) -> int:
        if self._used + len(rows) > _MOST_TEXELS:
            raise InputError(
                f"facades: their cuts fill the {_MOST_TEXELS:,} texels that a table can address; "
                "ask for fewer buildings"
            )
        start, self._used = self._used, self._used + len(rows)
        if self._used > len(self._store):
            self._store = np.resize(self._store, (2 * self._used, 4))
        self._store[start : self._used] = rows
        return start


class CutTables:
    """The GPU's view of `count` facades. Equal cuts and equal strip lists are stored once.

    `records` (float32) has three texels a facade: where its two strip lists start and their cell
    sizes; its size, source layer and cut sampling; its source's size and its wall's.
    `strips` (float32) has a texel a cell: the cut's position and address, and the offsets before
    and after it. `cuts` (uint8) has four samples a texel; the last is the next texel's first.
    """

    def __init__(self, count: int) -> None:
        self.records: NDArray[np.float32] = np.zeros((count * _RECORD_TEXELS, 4), np.float32)
        # Cell 0 holds no cut, and covers any length whose cell density is 0.
        self._strips = _Rows(np.array([[_NO_CUT, 0, 0, 0]], np.float32))
        self._cuts = _Rows(np.full((1, 4), BEND_BIAS, np.uint8))
        self._cut_addresses: dict[bytes, int] = {}
        self._list_addresses: dict[bytes, int] = {}

    @property
    def strips(self) -> NDArray[np.float32]:
        return self._strips.array

    @property
    def cuts(self) -> NDArray[np.uint8]:
        return self._cuts.array

    def reserve(
        self, layers: NDArray[Any], source_sizes: NDArray[Any], sizes: NDArray[Any]
    ) -> None:
        """Give every facade its whole source, stretched, until `put` replaces it."""
        records = self.records.reshape(-1, _RECORD_TEXELS, 4)
        records[:, 1, :2], records[:, 1, 2] = source_sizes, layers
        records[:, 2, :2], records[:, 2, 2:] = source_sizes, sizes

    def put(self, index: int, facade: Facade, layer: int) -> None:
        """Make `facade`, whose `source` is texture layer `layer`, the facade numbered `index`."""
        if facade._layers:
            raise InputError(
                "facade: has pins in conflicting rows or columns, which no table holds"
            )
        columns, rows = facade._columns, facade._rows
        self.records.reshape(-1, _RECORD_TEXELS, 4)[index] = (
            (*self._strip_list(columns), *self._strip_list(rows)),
            (columns.length, rows.length, layer, 1 / rows.step),
            (*(facade._part.box[2:] if facade._part else facade.source_size), *facade.size),
        )

    def distinct(self) -> int:
        """How many facades differ in their source or in their strips."""
        recipes = self.records.reshape(-1, _RECORD_TEXELS * 4)[:, :8]
        return len(np.unique(recipes, axis=0))

    def bytes_of(self, index: int) -> int:
        """What one facade reads of the tables. Other facades may share some of it."""
        lists, (*lengths, _, density), (source_width, *_) = self.records.reshape(
            -1, _RECORD_TEXELS, 4
        )[index]
        total = _RECORD_TEXELS * 16
        for start, per_pixel, length, along in zip(
            lists[::2], lists[1::2], lengths, (lengths[1], source_width), strict=True
        ):
            cells = (
                self.strips[int(start) :][: int(length * per_pixel) + 1]
                if per_pixel
                else self.strips[:0]
            )
            total += cells.nbytes + len(np.unique(cells[:, 1])) * 4 * (
                int(np.ceil(along * density)) // 3 + 1
            )
        return total

    def in_order(self) -> "CutTables":
        """The same facades, packed by their numbers, with nothing left of replaced ones.

        Its arrays do not depend on the order in which the facades were put.
        """
        packed = CutTables(0)
        packed.records = self.records.copy()
        lists, cuts = {0.0: 0}, {0.0: 0}  # new addresses by old ones
        stored: dict[bytes, int] = {}
        for record in packed.records.reshape(-1, _RECORD_TEXELS * 4):
            *starts, width, height, _, density, source_width = record[:9].tolist()
            for place, length, along in ((0, width, height), (2, height, source_width)):
                start, per_pixel = starts[place : place + 2]
                if start not in lists:
                    cells = self.strips[int(start) :][: int(length) // round(1 / per_pixel) + 1]
                    texels = -(-int(along) // round(1 / density)) // 3 + 1
                    addresses = cells[:, 1].tolist()
                    for old in addresses:
                        if old not in cuts:
                            cut = self.cuts[int(old) :][:texels]
                            if (key := cut.tobytes()) not in stored:
                                stored[key] = packed._cuts.append(cut)
                            cuts[old] = stored[key]
                    cells = cells.copy()
                    cells[:, 1] = [cuts[old] for old in addresses]
                    lists[start] = packed._store_list(cells)
                record[place] = lists[start]
        return packed

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        return {"records": self.records, "strips": self.strips, "cuts": self.cuts}

    @classmethod
    def from_arrays(cls, arrays: dict[str, NDArray[Any]]) -> "CutTables":
        tables = cls(0)
        tables.records = arrays["records"]
        tables._strips, tables._cuts = _Rows(arrays["strips"]), _Rows(arrays["cuts"])
        return tables

    def _strip_list(self, assembly: Assembly) -> tuple[int, float]:
        """The list's first texel, and its cells per pixel."""
        positions, bends = assembly.positions, assembly.bends
        if not len(positions):
            return 0, 0.0
        ends, starts = (positions + bends.max(axis=1))[:-1], (positions + bends.min(axis=1))[1:]
        # With cells of half the narrowest gap, no cut comes within half a cell of another's cell.
        cell = max(int((starts - ends).min(initial=2 * _LARGEST_CELL)) // 2, 2 * FEATHER)
        centres = (np.arange(assembly.length // cell + 1) + 0.5) * cell
        addresses = [self._cut(bend) for bend in bends]
        entries = np.array(
            [positions, addresses, assembly.offsets[:-1], assembly.offsets[1:]], np.float32
        ).T
        cells = entries[np.searchsorted((ends + starts) / 2, centres)]
        return self._store_list(cells), 1 / cell

    def _store_list(self, cells: NDArray[np.float32]) -> int:
        key = cells.tobytes()
        if key not in self._list_addresses:
            self._list_addresses[key] = self._strips.append(cells)
        return self._list_addresses[key]

    def _cut(self, bend: NDArray[np.int8]) -> int:
        key = bend.tobytes()
        if key not in self._cut_addresses:
            samples = 3 * np.arange(len(bend) // 3 + 1)[:, None] + np.arange(4)
            texels = bend.take(samples, mode="clip").astype(np.int16) + BEND_BIAS
            self._cut_addresses[key] = self._cuts.append(texels)
        return self._cut_addresses[key]
