"""The trees that every wood is planted from, grown once and then read from the cache."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.vegetation.impostors import bake_impostors, crown_radius
from scenes.vegetation.species import grow_broadleaf, grow_conifer
from scenes.vegetation.sprays import paint_sprays
from scenes.vegetation.undergrowth import break_stone, grow_tussock
from synthesis import cached_arrays, make_key, map_threads

KINDS = ("conifer", "broadleaf", "tussock", "stone")
VARIANTS = 5  # of each kind; tree number n is of kind n // VARIANTS


_MAKERS = grow_conifer, grow_broadleaf, grow_tussock, break_stone


def number_of(kind: str, dice: NDArray[Any]) -> NDArray[np.intp]:
    """A variant of that kind for each of `dice`, from 0 to 1."""
    return np.asarray(KINDS.index(kind) * VARIANTS + (VARIANTS * dice).astype(np.intp) % VARIANTS)


@dataclass(frozen=True, eq=False)
class TreeLibrary:
    """Tree n is `quads[starts[n]:starts[n + 1]]`, one unit tall, and `radii[n]` wide each way."""

    quads: NDArray[Any]
    starts: NDArray[np.int64]
    radii: NDArray[np.float32]
    sprays: NDArray[np.uint8]
    impostors: NDArray[np.uint8]  # (trees, elevations, side, side, 4)

    def mean_light(self) -> NDArray[np.float64]:
        """For each tree, how bright its leaves are on its card."""
        card = self.impostors[:, 0, ::4, ::4].sum(axis=(1, 2), dtype=float)
        return np.asarray(0.5 * (card[:, 0] + card[:, 1]) / card[:, 3])


@functools.cache
def tree_library() -> TreeLibrary:
    def grow() -> dict[str, NDArray[Any]]:
        sprays = paint_sprays(np.random.default_rng(0))

        def one(number: int) -> tuple[NDArray[Any], NDArray[np.uint8]]:
            tree = _MAKERS[number // VARIANTS](np.random.default_rng(number))
            return tree, bake_impostors(tree, sprays)

        trees, impostors = zip(*map_threads(one, range(len(KINDS) * VARIANTS)), strict=True)
        return {
            "quads": np.concatenate(trees),
            "starts": np.cumsum([0, *map(len, trees)]),
            "radii": np.array(list(map(crown_radius, trees)), np.float32),
            "sprays": sprays,
            "impostors": np.array(impostors),
        }

    return TreeLibrary(**cached_arrays(make_key("scenes.vegetation"), grow))
