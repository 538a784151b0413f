"""Everything about a city but its facades, as arrays: built from the plan, or read from cache."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Geometry
from scenes.city._faces import Faces
from scenes.city._ground import lay_ground
from scenes.city._ground_map import paint_ground_map
from scenes.city._photos import wall_colour
from scenes.city._roofs import add_roofs
from scenes.city._sources import Source
from scenes.city._town import plan_town
from scenes.city._trees import make_crowns, plant_trees
from scenes.city._walls import make_walls
from synthesis import cached_arrays, make_key

_MESHES = ("walls", "solids", "foliage", "roads", "ground", "land")
_PLASTER_LEVEL = 250.0  # above plaster's own sRGB level: bare masonry looks lighter than a facade
_MARGIN_METRES = 45.0  # beyond the town's outline, for the trees round it


@dataclass(frozen=True, eq=False)
class Layout:
    key: str  # names it, and so its facades, in the cache
    meshes: dict[str, Geometry]
    walls: NDArray[Any]  # `WALL` records
    ground_map: NDArray[np.uint8]
    radius: float
    reach: float  # of the ground map and the shadows
    clearance: float  # the highest point of any building
    east: complex  # the direction of the first avenue


def make_layout(buildings: int, seed: int, sources: Sequence[Source]) -> Layout:
    inputs = [value for source in sources for value in vars(source).values()]
    key = make_key("scenes.city", buildings, seed, *inputs)
    arrays = cached_arrays(key, lambda: _build(buildings, seed, sources))
    meshes = {
        name: Geometry(*(arrays[f"{name}_{field.name}"] for field in fields(Geometry)))
        for name in _MESHES
    }
    radius, reach, clearance, *east = arrays["measures"].tolist()
    return Layout(
        key, meshes, arrays["walls"], arrays["ground_map"], radius, reach, clearance, complex(*east)
    )


def _build(count: int, seed: int, sources: Sequence[Source]) -> dict[str, NDArray[Any]]:
    from scenes.city import _props  # trimesh is slow to import, and a cached city needs none

    town = plan_town(count, seed, sources)
    buildings = town.buildings
    random = Random(f"details {seed}")
    rng = np.random.default_rng(random.getrandbits(64))

    # No two coats of paint are quite the same.
    tints = rng.uniform(0.86, 1.12, (count, 1)) * (
        1 + rng.normal(0, 0.045, (count, 1)) * (1, 0, -1.3)
    )
    walls, wall_geometry = make_walls(buildings, sources, tints)
    masonry = [wall_colour(source.pixels) / _PLASTER_LEVEL for source in sources]
    solids = Faces()
    clearance = max(
        add_roofs(solids, building, (masonry[building.source] * tint**0.5).tolist(), random)
        for building, tint in zip(buildings, tints, strict=True)
    )
    grounds, roads, land = lay_ground(town, random)
    feet, radii = plant_trees(town, grounds.woods, rng)
    _props.add_trunks(solids, feet, rng)
    _props.add_cars(solids, town.roads, rng)
    _props.add_fountains(solids, grounds.fountains)
    lamps = _props.add_lamps(solids, town.roads)

    reach = float(np.abs(grounds.outline.bounds).max()) + _MARGIN_METRES
    crowns = make_crowns(feet, radii, rng)
    meshes = (wall_geometry, solids.geometry(), crowns, roads, grounds.paved.geometry(), land)
    east = town.streets[0].direction
    return {
        "walls": walls,
        "ground_map": paint_ground_map(reach, buildings, feet, lamps + grounds.fountains, rng),
        "measures": np.array([town.radius, reach, clearance, east.real, east.imag]),
    } | {
        f"{name}_{part}": array
        for name, geometry in zip(_MESHES, meshes, strict=True)
        for part, array in vars(geometry).items()
    }
