"""Making the tile set, with the corner problem solved (Reitsamer 2008, 4.2.2 and 4.2.3).

Colours are on the corners, and an edge's colour is that of its two ends, so diagonal neighbours
agree too. Each corner colour is a patch of the exemplar, centred on the corner. A patch for each
kind of edge is cut in where two of those meet, and then each tile gets a middle of its own. The
cuts are graphcut's, in place of the thesis's quilting.
"""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.image.checks import MOST_PIXELS
from synthesis.patchwork.canvas import EMPTY, Canvas, Window, coordinate_grid
from synthesis.patchwork.growing import generator
from synthesis.patchwork.laying import lay_patch, worst_seams
from synthesis.patchwork.matching import Matcher
from synthesis.patchwork.stock import Stock, check_patch
from synthesis.patchwork.swatch import Swatch
from synthesis.wang.choice import CORNERS, choose_tiles

_Coordinates = NDArray[np.int32]
TILE_SHARE = 0.5  # of the exemplar's side
_LARGEST_TILE = 1024  # pixels, in a whole set, unless more is asked for
_CANDIDATES = 3
_KEPT_SHARE = 0.27  # of a side, at each end: where the seam round a new middle may run


@dataclass(frozen=True)
class WangSettings:
    """`colours` at the corners give that to the fourth power of tiles.

    `tile` is their side in pixels, or None to follow the exemplar's size; it is rounded to whole
    courses of a regular one. `refinement` counts further patches over each tile's worst seams.
    """

    colours: int = 3
    tile: int | None = None
    refinement: int = 1

    def __post_init__(self) -> None:
        if not 2 <= self.colours <= 4:
            raise InputError(f"colours: {self.colours} is outside 2 to 4")
        check_patch("tile", self.tile)
        if not 0 <= self.refinement <= 100:
            raise InputError(f"refinement: {self.refinement} is outside 0 to 100 patches")


@dataclass(frozen=True, eq=False)
class WangTiles:
    """A tile set. `choose_tiles` numbers its tiles."""

    coordinates: NDArray[np.int32]  # (colours ** 4, h, w, 2) x, y in the exemplar
    colours: int

    def lay(self, columns: int, rows: int, *, seed: int = 0, wrap: bool = False) -> _Coordinates:
        """`(rows * h, columns * w, 2)` coordinates of a block of tiles, which with `wrap` tiles."""
        period = (columns, rows) if wrap else None
        numbers = choose_tiles(
            np.arange(columns), np.arange(rows)[:, None], self.colours, seed=seed, period=period
        )
        return np.concatenate([np.concatenate(self.coordinates[row], axis=1) for row in numbers])


def make_tiles(
    exemplar: NDArray[Any],
    settings: WangSettings | None = None,
    *,
    seed: int = 0,
    weights: NDArray[Any] | None = None,
    progress: Progress | None = None,
) -> WangTiles:
    """The whole tile set of `exemplar` `(H, W, C)`. Seams avoid what is bright in `weights`."""
    settings = settings or WangSettings()
    stock = Stock.of(exemplar, weights, settings.tile)
    side = stock.patch_side(TILE_SHARE, settings.tile, "tile")
    side = side if settings.tile else min(side, _LARGEST_TILE // stock.scale)
    if settings.colours**4 * (side * stock.scale) ** 2 > MOST_PIXELS:
        raise InputError(f"tile: a set of this size is over the limit of {MOST_PIXELS:,} pixels")
    swatch = stock.swatch(side)
    height, width = (tile_lengths(swatch, axis)[0] for axis in range(2))
    cutter = TileCutter(swatch, height, width, settings, seed)
    count, tiles = settings.colours**4, []
    for number in range(count):
        if progress:
            progress("Cutting tiles", number, count)
        tiles.append(stock.in_exemplar(cutter.tile(number)))
    return WangTiles(np.stack(tiles), settings.colours)


def tile_lengths(swatch: Swatch, axis: int) -> list[int]:
    """The lengths that a tile may have along `axis`, best first."""
    side = swatch.patch
    longest = side + side // 12 * bool(swatch.usable.all())
    for period in swatch.periods(axis):
        lengths = [round(period * count) for count in range(int((longest + 0.5) / period), 0, -1)]
        if lengths and lengths[0] >= 0.6 * side:
            return [length for length in lengths if length >= 0.4 * side]
    return list(range(side, side // 2, -1))


def _empty_middle(canvas: Canvas) -> None:
    """It then has to be filled, so that the corners, which recur most, do not make up the whole."""
    y, x = (max(round(_KEPT_SHARE * side), 1) for side in (canvas.height, canvas.width))
    canvas.coordinates[y:-y, x:-x] = EMPTY


class TileCutter:
    """Cuts the corners and edges at once, and then any tiles asked for."""

    def __init__(
        self, swatch: Swatch, height: int, width: int, settings: WangSettings, seed: int
    ) -> None:
        self._matcher, self._settings = Matcher(swatch, generator(seed)), settings
        self._height, self._width = height, width
        self._corners = self._choose_corners()
        pairs = list(itertools.product(range(settings.colours), repeat=2))
        self._across = {pair: self._edge(pair, 1) for pair in pairs}
        self._down = {pair: self._edge(pair, 0) for pair in pairs}

    def tile(self, number: int) -> _Coordinates:
        height, width, colours = self._height, self._width, self._settings.colours
        ends = [number // colours**digit % colours for digit in range(len(CORNERS))]
        y, x = height - height // 2, width - width // 2
        canvas = Canvas(height, width)
        tile = canvas.coordinates
        tile[:y] = self._across[ends[0], ends[1]][-y:]
        tile[y:] = self._across[ends[2], ends[3]][:-y]
        rows, columns = np.indices((height, width)) + 0.5
        sides = np.abs(columns / width - 0.5) > np.abs(rows / height - 0.5)
        beside = self._down[ends[0], ends[2]][:, -x:], self._down[ends[1], ends[3]][:, :-x]
        tile[sides] = np.concatenate(beside, axis=1)[sides]
        canvas.locked = np.ones((height, width), bool)
        canvas.locked[1:-1, 1:-1] = False
        _empty_middle(canvas)
        lay_patch(self._matcher, canvas, Window(0, 0, height, width), _CANDIDATES)
        side, swatch = 2 * min(height, width) // 3, self._matcher.swatch
        for window in worst_seams(swatch, canvas, side, self._settings.refinement):
            lay_patch(self._matcher, canvas, window, _CANDIDATES)
        return tile

    def _choose_corners(self) -> list[_Coordinates]:
        """Where there are courses, patches that resemble the first, to be in step with it.

        Elsewhere any likeness between them would show as a grid.
        """
        matcher, count = self._matcher, self._settings.colours
        canvas, window = Canvas(self._height, self._width), Window(0, 0, self._height, self._width)
        origins = matcher.typical(window, count)
        if matcher.swatch.periods(0) or matcher.swatch.periods(1):
            canvas.write(window, coordinate_grid(self._height, self._width, *origins[0]))
            origins[1:] = [match.origin for match in matcher.matches(canvas, window, count - 1)]
        chosen = itertools.islice(itertools.cycle(origins), count)
        return [coordinate_grid(self._height, self._width, *origin) for origin in chosen]

    def _edge(self, ends: tuple[int, ...], axis: int) -> _Coordinates:
        """A tile's worth of texture, centred on an edge that joins two corners along `axis`."""
        height, width = self._height, self._width
        half = (height, width)[axis] // 2
        first, second = (np.split(self._corners[end], [half], axis) for end in ends)
        canvas = Canvas(height, width)
        canvas.coordinates[:] = np.concatenate([first[1], second[0]], axis)
        canvas.locked = np.zeros((height, width), bool)
        along, rim = np.moveaxis(canvas.locked, axis, 0), max(half // 8, 1)
        along[:rim] = along[-rim:] = True
        _empty_middle(canvas)
        lay_patch(self._matcher, canvas, Window(0, 0, height, width), 2 * _CANDIDATES)
        return canvas.coordinates
