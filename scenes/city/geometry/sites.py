"""What stands where: the buildings and the ground of any city, before it is furnished."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from engine import CameraPath, Geometry
from scenes.city.geometry import river
from scenes.city.geometry.carriageways import street_crossings, street_traffic
from scenes.city.geometry.faces import Faces
from scenes.city.geometry.ground import COUNTRYSIDE_METRES, Grounds, lay_ground, lay_ground_between
from scenes.city.geometry.kerbside import beside_junctions
from scenes.city.geometry.massing import Massing
from scenes.city.geometry.roofs import add_roofs
from scenes.city.geometry.trees import street_trees
from scenes.city.geometry.walls import Panel, prism_walls
from scenes.city.plan.streets import River, Road
from scenes.city.plan.tours import make_paths, make_paths_over
from scenes.city.plan.town import Building, Town, choose_source, plan_town
from scenes.city.sources.source import Source
from scenes.city.traffic.planning import Plan
from scenes.terrain.clearing import LEVEL, Clearing, Raster

_STOREY_METRES = 3.3
_OVER_STREETS_METRES = 45.0  # that a tour flies higher, to see into them


@dataclass(eq=False)
class Site:
    """Each building has an entry in `sources`, `footprints` and `tops`, which are its heights.

    `structures` has what is built beside the buildings. `cars` and `lamps` are the places of those
    that `roads` do not give, and `own_paths` go before the usual ones.
    """

    sources: list[int]
    footprints: list[Any]
    tops: list[float]
    walls: list[list[Panel]]
    grounds: Grounds
    marked_roads: Geometry
    land: Geometry
    buildings: list[Building] = field(default_factory=list)  # those whose roofs are to be made
    massing: Massing | None = None
    roads: list[Road] = field(default_factory=list)
    trees: list[tuple[complex, float]] = field(default_factory=list)  # along the streets
    avenue: tuple[complex, float] | None = None  # its direction, and the town's radius
    structures: Faces = field(default_factory=Faces)
    cars: list[tuple[complex, complex, float]] = field(default_factory=list)
    lamps: list[tuple[complex, complex, float]] = field(default_factory=list)
    own_paths: dict[str, CameraPath] = field(default_factory=dict)
    ground: Raster = LEVEL
    clearing: Clearing | None = None
    hills: Geometry | None = None
    traffic: Plan | None = None
    crossings: list[tuple[complex, complex, float]] = field(default_factory=list)
    river: River | None = None

    def lay_streets(self, roads: list[Road], others: Sequence[Road] = ()) -> None:
        """Seeded ones, with their traffic. That also uses the nearer half of `others`."""
        self.roads, self.crossings = roads, street_crossings([*roads, *others])
        self.traffic = street_traffic([*roads, *others], self.grounds)

    def line_streets(self, town: Town, random: Random, others: Sequence[Road] = ()) -> None:
        """With trees, and with the lamps and cars beside its junctions."""
        self.trees = street_trees(town, random)
        self.lamps, self.cars = beside_junctions(
            town.blocks, [*town.roads, *others], self.grounds.junctions, [f for f, _ in self.trees]
        )

    def add_roofs(self, faces: Faces, masonry: NDArray[np.float64], random: Random) -> float:
        """With `(N, 3)` `masonry` as each building's tint. Returns the highest point."""
        if self.massing is None:
            return max(
                add_roofs(faces, b, tint, random)
                for b, tint in zip(self.buildings, masonry.tolist(), strict=True)
            )
        for number, tint in enumerate(masonry.tolist()):
            faces.begin()
            pitched = random.choice(("clay_tiles", "clay_tiles", "slate"))
            for triangle in self.massing.rest[self.massing.rest_buildings == number]:
                normal = np.cross(triangle[1] - triangle[0], triangle[2] - triangle[0])
                up = normal[2] / max(float(np.linalg.norm(normal)), 1e-12)
                look: Any = (
                    ("flat_roof",) if up > 0.98 else (pitched,) if up > 0.1 else ("plaster", tint)
                )
                faces.add(triangle.tolist(), *look)
        return max(self.tops)

    def paths(self, clearance: float, sources: Sequence[Source]) -> dict[str, CameraPath]:
        if self.avenue:
            glazing = [source.pixels[::4, ::4, 3].mean() / 255 for source in sources]
            return make_paths(*self.avenue, clearance, self.river, self.buildings, glazing)
        paths = make_paths_over(
            self.footprints, self.tops, _OVER_STREETS_METRES * ("street" in self.own_paths)
        )
        walk = paths["street"]
        poses = [
            replace(pose, position=_on(self.ground, *pose.position)) for pose in walk.spread(20)
        ]
        paths["street"] = (
            walk
            if self.ground is LEVEL
            else CameraPath(np.linspace(0, walk.duration, 20).tolist(), poses)
        )
        return paths | self.own_paths


def _on(ground: Raster, x: float, y: float, z: float) -> tuple[float, float, float]:
    return x, y, z + float(ground(x, y))


def prism_site(buildings: list[Building], ground: tuple[Grounds, Geometry, Geometry]) -> Site:
    footprints, tops = (
        [b.footprint for b in buildings],
        [b.tiers[-1].top for b in buildings],
    )
    return Site(
        [b.source for b in buildings], footprints, tops, prism_walls(buildings), *ground, buildings
    )


def town_site(
    count: int, seed: int, sources: Sequence[Source], with_river: bool, random: Random
) -> Site:
    town, bridges = plan_town(count, seed, sources, with_river), Faces()
    site = prism_site(town.buildings, lay_ground(town, bridges, random))
    site.river, site.structures = town.river, bridges
    site.line_streets(town, random)
    site.lay_streets(town.roads)
    if with_river:
        valley = (
            river.water_area(*river.banks(town.river, town.radius))
            if town.river
            else shapely.Point(0, 0)
        )
        site.hills = river.hills(town.radius, valley, seed, COUNTRYSIDE_METRES)
    site.avenue = town.streets[0].direction, town.radius
    return site


def massing_site(massing: Massing, sources: Sequence[Source], random: Random) -> Site:
    choices = [
        choose_source(sources, math.ceil(top / _STOREY_METRES - 0.5), -1, random)
        for top in massing.tops
    ]
    ground = lay_ground_between(massing.footprints)
    return Site(
        choices, massing.footprints, massing.tops.tolist(), massing.walls, *ground, massing=massing
    )
