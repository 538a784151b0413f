"""The trees that every wood is planted from, grown once and then read from the cache."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.vegetation.impostors import bake_impostors, crown_radius
from scenes.vegetation.species import (
    grow_broadleaf,
    grow_conifer,
    grow_plane,
    grow_poplar,
    grow_standard,
)
from scenes.vegetation.sprays import paint_sprays
from scenes.vegetation.undergrowth import break_stone, grow_herb, grow_tussock, grow_twigs
from synthesis import cached_arrays, make_key, map_threads

_KINDS = {
    "conifer": (grow_conifer, 5),
    "broadleaf": (grow_broadleaf, 4),
    "standard": (grow_standard, 3),
    "plane": (grow_plane, 2),
    "poplar": (grow_poplar, 1),
    "tussock": (grow_tussock, 3),
    "herb": (grow_herb, 3),
    "twigs": (grow_twigs, 2),
    "stone": (break_stone, 3),
}
_MAKERS = [maker for maker, count in _KINDS.values() for _ in range(count)]
COUNT = len(_MAKERS)
FIRST = {kind: _MAKERS.index(maker) for kind, (maker, _) in _KINDS.items()}  # its first number


def number_of(kind: str, dice: NDArray[Any]) -> NDArray[np.intp]:
    """A variant of that kind for each of `dice`, from 0 to 1."""
    count = _KINDS[kind][1]
    return np.asarray(FIRST[kind] + (count * dice).astype(np.intp) % count)


@dataclass(frozen=True, eq=False)
class TreeLibrary:
    """Tree n is `quads[starts[n]:starts[n + 1]]`, one unit tall, and `radii[n]` wide each way."""

    quads: NDArray[Any]
    starts: NDArray[np.int64]
    radii: NDArray[np.float32]
    sprays: NDArray[np.uint8]
    impostors: NDArray[np.uint8]  # (trees, elevations, side, side, 4)
    mean_light: NDArray[np.float64]  # for each tree, how bright its leaves are on its card

    def trees_only(self) -> "TreeLibrary":
        """Without the low plants and the stones."""
        count = FIRST["tussock"]
        quads, starts = self.quads[: self.starts[count]], self.starts[: count + 1]
        each = self.radii[:count], self.sprays, self.impostors[:count], self.mean_light[:count]
        return TreeLibrary(quads, starts, *each)


@functools.cache
def tree_library() -> TreeLibrary:
    def grow() -> dict[str, NDArray[Any]]:
        sprays = paint_sprays(np.random.default_rng(0))

        def one(number: int) -> tuple[NDArray[Any], NDArray[np.uint8]]:
            tree = _MAKERS[number](np.random.default_rng(number))
            return tree, bake_impostors(tree, sprays, number >= FIRST["tussock"])

        trees, impostors = zip(*map_threads(one, range(COUNT)), strict=True)
        card = np.array(impostors)[:, 0].sum(axis=(1, 2), dtype=float)
        return {
            "mean_light": 0.5 * (card[:, 0] + card[:, 1]) / card[:, 3],
            "quads": np.concatenate(trees),
            "starts": np.cumsum([0, *map(len, trees)]),
            "radii": np.array(list(map(crown_radius, trees)), np.float32),
            "sprays": sprays,
            "impostors": np.array(impostors),
        }

    return TreeLibrary(**cached_arrays(make_key("scenes.vegetation"), grow))
