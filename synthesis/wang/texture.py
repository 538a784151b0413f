"""A texture of any size from Wang tiles. Only the tiles that it shows are cut."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_size
from synthesis.patchwork.growing import fit_result
from synthesis.patchwork.stock import SMALLEST_PATCH, Stock
from synthesis.patchwork.swatch import Swatch
from synthesis.wang.choice import choose_tiles
from synthesis.wang.tiles import TILE_SHARE, TileCutter, WangSettings, WangTiles, tile_lengths

_SMALLNESS_COST = 0.1  # the stretch that is worth halving the tiles to avoid


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: WangSettings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    weights: NDArray[Any] | None = None,
    progress: Progress | None = None,
) -> Synthesized:
    """A texture of `size` (width, height) like `exemplar` `(H, W, C)`.

    Seams avoid what is bright in `weights`, an image of the exemplar's size.
    """
    check_size(size)
    settings = settings or WangSettings()
    stock = Stock.of(exemplar, weights, settings.tile)
    swatch = stock.swatch(stock.patch_side(TILE_SHARE, settings.tile, "tile"))
    (height, rows), (width, columns) = (
        _divide(swatch, axis, length, tileable)
        for axis, length in enumerate(stock.blocks(size)[::-1])
    )
    period = (columns, rows) if tileable else None
    cells = np.arange(columns), np.arange(rows)[:, None]
    shown = np.unique(choose_tiles(*cells, settings.colours, seed=seed, period=period)).tolist()
    cutter = TileCutter(swatch, height, width, settings, seed)
    tiles = np.zeros((settings.colours**4, height, width, 2), np.int32)
    for done, number in enumerate(shown):
        if progress:
            progress("Cutting tiles", done, len(shown))
        tiles[number] = cutter.tile(number)
    laid = WangTiles(tiles, settings.colours).lay(columns, rows, seed=seed, wrap=tileable)
    if not tileable:
        laid = laid[: stock.blocks(size)[1], : stock.blocks(size)[0]]
    laid = stock.in_exemplar(laid)
    return fit_result(Synthesized(apply_coordinates(laid, stock.exemplar), laid), size, tileable)


def _divide(swatch: Swatch, axis: int, length: int, exactly: bool) -> tuple[int, int]:
    """A tile's length along `axis` and their number, to cover `length` or nearly equal it."""
    lengths = tile_lengths(swatch, axis)
    if not exactly:
        return lengths[0], -(-length // lengths[0])
    if length < min(lengths):
        return min(max(swatch.whole_periods(length, axis), SMALLEST_PATCH), lengths[0]), 1

    def cost(tile: int) -> float:
        stretch = abs(math.log(max(round(length / tile), 1) * tile / length))
        return stretch + _SMALLNESS_COST * math.log2(lengths[0] / tile)

    tile = min(lengths, key=cost)
    return tile, max(round(length / tile), 1)
