"""What stands where: a seeded town, a survey of footprints, or a massing model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from engine import CameraPath, Geometry
from scenes.city.geometry.faces import Faces
from scenes.city.geometry.ground import Grounds, lay_ground, lay_ground_between
from scenes.city.geometry.massing import Massing
from scenes.city.geometry.roofs import add_roofs
from scenes.city.geometry.trees import street_trees
from scenes.city.geometry.walls import Panel, prism_walls
from scenes.city.plan.convex import edges_of, points_of
from scenes.city.plan.geojson import Footprint, Survey
from scenes.city.plan.lots import Rib
from scenes.city.plan.streets import Road
from scenes.city.plan.tours import make_paths, make_paths_over
from scenes.city.plan.town import Building, Tier, choose_source, plan_town
from scenes.city.sources.source import Source

_STOREY_METRES = 3.3


@dataclass(eq=False)
class Site:
    """Each building has an entry in `sources`, `footprints` and `tops`."""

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

    def paths(self, clearance: float) -> dict[str, CameraPath]:
        if self.avenue:
            return make_paths(*self.avenue, clearance)
        return make_paths_over(self.footprints, self.tops)


def prism_site(buildings: list[Building], ground: tuple[Grounds, Geometry, Geometry]) -> Site:
    footprints, tops = (
        [b.tiers[0].footprint for b in buildings],
        [b.tiers[-1].top for b in buildings],
    )
    return Site(
        [b.source for b in buildings], footprints, tops, prism_walls(buildings), *ground, buildings
    )


def town_site(count: int, seed: int, sources: Sequence[Source], random: Random) -> Site:
    town = plan_town(count, seed, sources)
    site = prism_site(town.buildings, lay_ground(town, random))
    site.roads, site.trees = town.roads, street_trees(town, random)
    site.avenue = town.streets[0].direction, town.radius
    return site


def survey_site(survey: Survey, sources: Sequence[Source], random: Random) -> Site:
    known = [
        f.levels or (f.height or 0) / _STOREY_METRES
        for f in survey.footprints
        if f.levels or f.height
    ]
    # Unmeasured buildings are like the measured ones, where there are enough of those to go by.
    usual = min(float(np.median(known)), 8) if len(known) >= 10 else 3.2
    buildings: list[Building] = []
    for footprint in survey.footprints:
        guess = usual * min(footprint.shape.area / 110, 4) ** 0.3 + random.gauss(0, 0.7)
        storeys = max(
            round((footprint.height or 0) / _STOREY_METRES or footprint.levels or guess), 1
        )
        index = choose_source(sources, storeys, buildings[-1].source if buildings else -1, random)
        top = footprint.height or max(sources[index].height(storeys), 2.7 * storeys + 0.6)
        ridge = (
            _ridge(footprint)
            if sources[index].pitched and storeys <= 6 and random.random() < 0.6
            else []
        )
        buildings.append(
            Building(index, [Tier(footprint.shape, 0.0, top)], [ridge] if ridge else [])
        )
    return prism_site(buildings, lay_ground_between([f.shape for f in survey.footprints]))


def _ridge(footprint: Footprint) -> list[Rib]:
    """For a house-sized rectangle with no stated height, which a pitched roof would exceed."""
    shape = footprint.shape
    corners = points_of(shape.exterior)
    if (
        footprint.height
        or len(corners) != 4
        or shape.interiors
        or shape.area < 0.85 * shapely.oriented_envelope(shape).area
    ):
        return []
    first = max(range(4), key=lambda i: abs(edges_of(corners)[i][1] - corners[i]))
    a, b, c, d = corners[first:] + corners[:first]
    return [(a, d), (b, c)] if 4 < abs(d - a) < 15 else []


def massing_site(massing: Massing, sources: Sequence[Source], random: Random) -> Site:
    choices = [
        choose_source(sources, math.ceil(top / _STOREY_METRES - 0.5), -1, random)
        for top in massing.tops
    ]
    ground = lay_ground_between(massing.footprints)
    return Site(
        choices, massing.footprints, massing.tops.tolist(), massing.walls, *ground, massing=massing
    )
