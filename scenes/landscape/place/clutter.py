"""Tussocks and stones on the ground near the camera. Each is a function of its place alone."""

import functools
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from engine.scene.lights import LUMA
from scenes.landscape.place.place import Place
from scenes.terrain.noise import fractal_noise, random_at, smoothstep
from scenes.vegetation.culling import Wood
from scenes.vegetation.library import number_of, tree_library
from scenes.vegetation.planting import NO_TREES, tree_rows

REACH_METRES = 72.0
_SPACING_METRES, _TILE_CELLS = 0.6, 40
_TILE_METRES = _SPACING_METRES * _TILE_CELLS
_KEPT_TILES = 128

_UNDERGROWTH = np.array([0.95, 0.4, 0.6, 0.2])  # as in `Look.tussocks`
_STRAW = np.array([1.5, 1.15, 0.6])


class Clutter:
    def __init__(self, place: Place) -> None:
        self._place = place
        self._tile = functools.lru_cache(_KEPT_TILES)(functools.partial(_scatter, place))
        self._near: tuple[tuple[int, int], Wood] | None = None

    def near(self, position: NDArray[np.float64]) -> Wood | None:
        """All that lies within reach of there; None if the ground does not."""
        x, y, z = position.tolist()
        if z - self._place.ground(x, y) > 1.5 * REACH_METRES:
            return None
        column, row = math.floor(x / _TILE_METRES), math.floor(y / _TILE_METRES)
        if self._near is None or self._near[0] != (column, row):
            span = range(-(side := math.ceil(REACH_METRES / _TILE_METRES)), side + 1)
            tiles = (self._tile(column + i, row + j) for i, j in itertools.product(span, span))
            self._near = (column, row), Wood(np.vstack([NO_TREES, *tiles]))
        return self._near[1]


def _scatter(place: Place, column: int, row: int) -> NDArray[np.float32]:
    relief, look, means = place.relief, place.look, place.look.grades[0].means
    j, i = np.indices((_TILE_CELLS,) * 2).reshape(2, -1) + _TILE_CELLS * np.array([[row], [column]])
    dice = random_at(i, j, 11, 3)
    x, y = (np.array([i, j]) + dice[:, :2].T) * _SPACING_METRES
    at, z = relief.grid.nearest(x, y), relief.grid.sample(relief.heights, x, y)
    rock, snow, ground, woods = (
        relief.grid.sample(relief.cover[..., n], x, y) / 255 for n in range(4)
    )
    grass, over = 1 - rock - snow - ground, (z - place.water_level) * (relief.pools[at] < 100)
    clumps, dryness = (
        fractal_noise(x, y, metres, 3, seed, 0.75) for metres, seed in ((4.5, 30), (16, 31))
    )
    reeds = smoothstep(over, 0.5, 0.1)

    own = look.tussocks[np.argmax([grass, ground, snow], axis=0)]
    own[:, :4] += (
        (woods * ~look.snowbound)[:, None]
        * (_UNDERGROWTH - own[:, :4])
        * (own[:, :1] < _UNDERGROWTH[0])
    )
    lush, green = own[:, 0] * (1 - rock) * (1 - 0.5 * woods), own[:, 4:]
    tufted = dice[:, 2] < lush * np.maximum(smoothstep(clumps, -1.0, 1.0), 0.55 * lush) * (
        1 + reeds
    ) * (over > 0.02)
    rough = 0.002 * grass + look.stones * ground + 0.5 * rock * (1 - rock) ** 2 + 0.025 * reeds
    stony = (
        ~tufted
        & (1 - dice[:, 2] < rough * np.exp(-0.9 * clumps) * look.stones.astype(bool))
        & (over > -0.1)
    )

    height = own[:, 1] * np.exp(0.32 * clumps.clip(-2, 1.5)) * (1 + 0.3 * reeds)
    height = np.where(
        tufted,
        height * (0.5 + 0.6 * dice[:, 3] + 0.7 * dice[:, 3] ** 8),
        (0.05 + 0.3 * dice[:, 3] ** 7) * (1 + 2 * np.sqrt(rock)),
    )

    dry = smoothstep(0.6 * dryness + 2 * dice[:, 4], 1.5, 3.4)[:, None] * 0.6
    stone = 0.7 * means[3] + (0.1 + 0.3 * dice[:, 10:] ** 2) * np.minimum(green, 5 * means[3])
    colours = np.where(
        tufted[:, None], green + dry * (_STRAW * (green @ LUMA)[:, None] - green), stone
    )
    colours *= np.exp(0.9 * (dice[:, 5:6] - 0.5) + (0.1 * dryness + 0.16 * clumps)[:, None])
    # Herbs grow in beds.
    kind = smoothstep(dryness + 3 * (dice[:, 10] - 0.5), -2.2, 2.2)
    number = np.select(
        [~tufted, kind < own[:, 2], kind > 1 - own[:, 3]],
        [number_of(name, dice[:, 6]) for name in ("stone", "herb", "twigs")],
        number_of("tussock", dice[:, 6]),
    )
    radii = tree_library().radii[number] * height * np.where(tufted, 0.8 + 0.5 * dice[:, 7], 1)
    feet, kept = np.column_stack([x, y, z - np.where(tufted, 0.0, 0.08) * height]), tufted | stony
    return tree_rows(
        feet[kept], height[kept], radii[kept], number[kept], dice[kept, 8:], colours[kept]
    )
