"""The tiles of an infinite texture that a view needs, synthesized a few at a time."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis import apply_coordinates, bleed, opaque_pixels, to_rgb8
from synthesis.parallel import Settings, Synthesizer

SIDE = 256  # texels of a tile
_MOST_TILES = 400


@dataclass(frozen=True)
class Design:
    settings: Settings
    seed: int


class Tile(NamedTuple):
    """Each of its texels is `2**level` pixels of the texture a side."""

    level: int
    column: int
    row: int


class TextureTiles:
    """A tile of an earlier `design` stays on show until its turn comes."""

    def __init__(self, synthesizer: Synthesizer, design: Design) -> None:
        self.synthesizer, self.design = synthesizer, design
        analysis = synthesizer.analysis
        self._reduction = analysis.scale.bit_length() - 1
        self.coarsest = self._reduction + len(analysis.freedom) - 1
        self.texels_a_second = 0.0
        self._rgb = bleed(to_rgb8(analysis.exemplar), opaque_pixels(analysis.exemplar))
        self._blurred: dict[int, NDArray[np.uint8]] = {}
        self._made: dict[Tile, tuple[Design, NDArray[np.uint8]]] = {}

    def picture(self, tile: Tile) -> NDArray[np.uint8] | None:
        return self._made[tile][1] if tile in self._made else None

    def refresh(self, tiles: Iterable[Tile], seconds: float) -> int:
        """Make the first that are missing or stale, for about that long. Returns how many wait."""
        stale = [tile for tile in tiles if self._made.get(tile, (None,))[0] != self.design]
        start, done = time.perf_counter(), 0
        while done < len(stale) and (not done or time.perf_counter() - start < seconds):
            self._made.pop(stale[done], None)
            self._made[stale[done]] = self.design, self._make(stale[done])
            done += 1
        if done:
            self.texels_a_second = done * SIDE**2 / (time.perf_counter() - start)
        while len(self._made) > _MOST_TILES:
            del self._made[next(iter(self._made))]
        return len(stale) - done

    def _make(self, tile: Tile) -> NDArray[np.uint8]:
        settings, seed, step = self.design.settings, self.design.seed, 1 << tile.level
        if tile.level < self._reduction:
            side = SIDE * step
            origin = tile.column * side, tile.row * side
            made = self.synthesizer.synthesize((side, side), settings, seed=seed, origin=origin)
            return np.asarray(Image.fromarray(to_rgb8(made.image)).reduce(step))
        if step not in self._blurred:  # each pixel with the mean of the block that starts there
            self._blurred[step] = ndimage.uniform_filter(
                self._rgb, step, axes=(0, 1), origin=-(step // 2)
            )
        origin, level = (tile.column * SIDE, tile.row * SIDE), tile.level - self._reduction
        blocks = self.synthesizer.overview(level, origin, (SIDE, SIDE), settings, seed)
        return apply_coordinates(blocks, self._blurred[step])
