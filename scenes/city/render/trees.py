"""The city's trees as those of the library, which the landscape's woods have too."""

from collections.abc import Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from engine import Camera, Geometry, Resources
from engine.scene.world import Draw
from scenes.city.geometry.trees import crowns_in
from scenes.city.render.part import Part
from scenes.terrain.horizon import NO_HORIZON
from scenes.terrain.noise import random_at
from scenes.vegetation.culling import Wood
from scenes.vegetation.forest import Forest, TreeColours
from scenes.vegetation.library import number_of, tree_library
from scenes.vegetation.planting import tree_rows

_COLOURS = TreeColours((1.0, 1.0, 1.0), (0.42, 0.37, 0.29), 0.15, (0.0, 0.0, 0.0))
_LEAVES = np.array([0.058, 0.088, 0.032])  # albedo, before a crown's tint
_ROWS = 2400  # that woods are thinned for; a gap in an avenue would show
_PARK_RADIUS_METRES = 3.9  # no tree on a pavement is wider


def _wood(foliage: Geometry) -> Wood:
    """Each stands where a crown of clumps does, and is as large."""
    feet, radii, tints = crowns_in(foliage)
    dice = random_at(np.rint(8 * feet[:, 0]), np.rint(8 * feet[:, 1]), 4, 0)
    kind = dice[:, 0] * (radii > _PARK_RADIUS_METRES)
    numbers = (number_of(name, dice[:, 1]) for name in ("conifer", "broadleaf", "standard"))
    number = np.where(kind > 0.8, next(numbers), np.where(kind > 0.3, *numbers))
    conifer = kind > 0.8
    height = (3.2 + 2.2 * radii) * (1 + 0.3 * conifer)
    colours = _LEAVES * tints * (1 - 0.4 * conifer[:, None])
    return Wood(
        tree_rows(feet, height, (1.5 - 0.5 * conifer) * radii, number, dice[:, 2:], colours)
    )


class CityTrees:
    def __init__(self, resources: Resources, near: float) -> None:
        self._forest = Forest(resources, tree_library().trees_only(), True, near)
        self._woods: WeakKeyDictionary[Part, Wood] = WeakKeyDictionary()
        self.gain = np.ones(3)  # on their leaves

    def draws(self, camera: Camera, part: Part, defines: Mapping[str, int]) -> list[Draw]:
        """`camera` is relative to the part."""
        if part not in self._woods:
            self._woods[part] = _wood(part.geometries["foliage"])
        self._forest.defines |= defines
        colours = replace(_COLOURS, leaf_gain=self.gain)
        draws = self._forest.draws(self._woods[part], colours, camera, _ROWS, NO_HORIZON, True)
        return [replace(draw, origin=part.origin, uniforms=(part.light_map,)) for draw in draws]
