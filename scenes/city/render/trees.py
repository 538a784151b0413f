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

_COLOURS = TreeColours((1.0, 1.0, 1.0), (0.36, 0.32, 0.25), 0.25, (0.0, 0.0, 0.0))
_LEAVES = np.array([0.048, 0.07, 0.025])  # albedo, before a crown's tint
_ROWS = 2400  # that woods are thinned for; a gap in an avenue would show
_PARK_RADIUS_METRES = 3.9  # no tree on a pavement is wider
_ROW_METRES, _STREET_SHARE = 130.0, 0.5  # the species up to that share are planted in streets
_USUAL_TINT = np.array([0.82, 0.74, 0.78])
_SPECIES = {  # its share; and factors on a crown's height, radius and albedo
    "standard": (0.2, 1.0, 1.5, 1.0),
    "plane": (0.3, 1.12, 1.65, 1.0),
    "broadleaf": (0.25, 1.0, 1.5, 0.9),
    "poplar": (0.1, 1.55, 0.8, 1.1),
    "conifer": (0.15, 1.3, 1.0, 0.6),
}


def wood_of(foliage: Geometry) -> Wood:
    """Each stands where a crown of clumps does, and is as large."""
    feet, radii, tints = crowns_in(foliage)
    dice = random_at(np.rint(8 * feet[:, 0]), np.rint(8 * feet[:, 1]), 4, 0)
    # A street keeps to one species for a block or so, and a park has all of them.
    column, row = np.floor(feet[:, :2].T / _ROW_METRES)
    street = random_at(column, row, 1, 1)[:, 0]
    choice = np.where(radii > _PARK_RADIUS_METRES, dice[:, 0], _STREET_SHARE * street)
    names, table = list(_SPECIES), np.array(list(_SPECIES.values()))
    species = np.searchsorted(table[:, 0].cumsum(), choice).clip(max=len(names) - 1)
    number = np.choose(species, [number_of(name, dice[:, 1]) for name in names])
    _, taller, wider, lighter = table[species].T
    lighter = lighter * (0.8 + 0.4 * dice[:, 3])
    colours = _LEAVES * (0.5 * tints + 0.5 * _USUAL_TINT) * lighter[:, None]
    height = (3.2 + 2.2 * radii) * taller
    return Wood(tree_rows(feet, height, wider * radii, number, dice[:, 2:], colours))


class CityTrees:
    def __init__(self, resources: Resources, near: float) -> None:
        self._forest = Forest(resources, tree_library().trees_only(), True, near)
        self._woods: WeakKeyDictionary[Part, Wood] = WeakKeyDictionary()
        self.gain = np.ones(3)  # on their leaves

    def draws(self, camera: Camera, part: Part, defines: Mapping[str, int]) -> list[Draw]:
        """`camera` is relative to the part."""
        if part not in self._woods:
            self._woods[part] = wood_of(part.geometries["foliage"])
        self._forest.defines |= defines
        colours = replace(_COLOURS, leaf_gain=self.gain)
        draws = self._forest.draws(self._woods[part], colours, camera, _ROWS, NO_HORIZON, True)
        return [replace(draw, origin=part.origin, uniforms=(part.light_map,)) for draw in draws]
