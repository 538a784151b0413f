"""The site of a map, or of the seeded town on a terrain."""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
import shapely

from scenes.city.geometry.faces import Faces
from scenes.city.geometry.ground import (
    Grounds,
    lay_ground_between,
    mark_roads,
)
from scenes.city.geometry.hillside import follow_ground, on_ground
from scenes.city.geometry.sites import Site, prism_site
from scenes.city.mapped import bridges, furnishing, grading, paths
from scenes.city.mapped.buildings import plan_buildings
from scenes.city.mapped.carriageways import crossings_on, map_traffic
from scenes.city.mapped.draping import Surfaces, drape
from scenes.city.mapped.facade_choice import FacadeChoice
from scenes.city.mapped.habits import Habits
from scenes.city.mapped.hinterland import lay_hinterland
from scenes.city.mapped.land_use import LandUse, divide_land
from scenes.city.mapped.lanes import marked_strips
from scenes.city.mapped.village import BuildableLand, town_map
from scenes.city.maps.areas import SEA, StreetMap, street_map
from scenes.city.maps.survey import Survey
from scenes.city.plan.town import Building, plan_town
from scenes.city.sources.source import Source
from scenes.landscape.proxy.proxy import Proxy
from scenes.terrain.clearing import LEVEL, Raster

_TRUNK_METRES = 2.2  # from a wall or a kerb, for a tree that the map does not place
_MOST_TREES = 60_000
_EXPORTED_CELLS = 128


def survey_site(survey: Survey, choice: FacadeChoice, land: Proxy | None, random: Random) -> Site:
    streets = street_map(survey)
    mapped = land or streets.ways or streets.areas or streets.trees or not streets.sea.is_empty
    buildings = plan_buildings(survey, choice, Habits(survey, streets if mapped else None), random)
    if mapped:
        return _site(buildings, streets, choice.sources, land, random)
    return prism_site(buildings, lay_ground_between([one.shape for one in survey.footprints]))


def village_site(
    count: int, seed: int, sources: Sequence[Source], land: Proxy, random: Random
) -> Site:
    town = plan_town(count, seed, sources, buildable=BuildableLand(land))
    return _site(town.buildings, town_map(town, random), sources, land, random)


def _site(
    buildings: list[Building],
    streets: StreetMap,
    sources: Sequence[Source],
    land: Proxy | None,
    random: Random,
) -> Site:
    footprints = [building.footprint for building in buildings]
    use = divide_land(streets, footprints, land is not None)
    ground, clearing = LEVEL, None
    if land:
        reach = float(np.abs(use.outline.union(use.sea).bounds).max()) + grading.BLEND_METRES
        ground, clearing = grading.grade(land, streets, use, reach)
        buildings = [on_ground(one, sources[one.source], ground) for one in buildings]

    surfaces = Surfaces(*(Faces(ground=ground, draped=True) for _ in range(3)))
    drape(
        use,
        list(marked_strips(streets.ways, streets.crossings)),
        ground if land else None,
        surfaces,
    )
    grounds = Grounds(surfaces.paved, _woods(use, footprints), outline=use.outline)
    grounds.water, grounds.lanes, grounds.pavements = surfaces.water, surfaces.lanes, use.pavements
    beyond = (
        _exported_terrain(clearing.heights, land)
        if clearing and land
        else lay_hinterland(use, surfaces)
    )
    site = prism_site(buildings, (grounds, mark_roads([], []), beyond))
    site.ground, site.clearing, site.structures = ground, clearing, Faces(ground=ground)
    if land:
        site.walls = [
            follow_ground(wall, sources[site.sources[wall[0].building]], ground, site.structures)
            for wall in site.walls
        ]

    roads = use.carriageway
    shapely.prepare(roads)
    decks = bridges.deck_heights(streets.ways, ground, ramps=not land)
    for deck, beside in zip(decks, bridges.neighbours([deck[0] for deck in decks]), strict=True):
        bridges.add_deck(surfaces, site.structures, *deck, ground, roads, beside)
    built = shapely.union_all(footprints)
    bridges.add_portals(site.structures, streets.ways, ground, built.union(roads))
    grounds.carriageway, site.crossings = roads, crossings_on(streets.ways, streets.crossings)
    site.traffic = map_traffic(streets.ways, decks, ground, roads)
    site.cars = furnishing.parked_cars(streets, footprints, roads, random)
    site.lamps = furnishing.street_lamps(streets, footprints, roads)
    shapely.prepare(built)
    site.trees = [
        tree for tree in streets.trees
        if not any(shapely.contains_xy(area, tree[0].real, tree[0].imag) for area in (built, roads))
    ]  # fmt: skip
    if clearing and land:
        surface = Raster(
            np.maximum(np.maximum(clearing.heights.values, ground.values), land.water_level),
            ground.reach,
        )
        tops = [one.floor + one.tiers[-1].top for one in buildings]
        site.own_paths = paths.uphill_paths(footprints, tops, surface)
    if street := paths.street_path(streets.ways, footprints, ground):
        site.own_paths["street"] = street
    return site


def _woods(use: LandUse, footprints: Sequence[Any]) -> list[tuple[Any, float]]:
    tree, woods = shapely.STRtree(footprints), []
    for shape, cover in use.areas:
        for part in shapely.get_parts(shape) if cover.tree_area else ():
            if part.area > 0.3 * cover.tree_area:
                walls = shapely.union_all(tree.geometries[tree.query(part)]).buffer(
                    _TRUNK_METRES, quad_segs=1
                )
                woods.append((part.buffer(-1.0, quad_segs=1).difference(walls), cover.tree_area))
    thinning = max(sum(area.area / each for area, each in woods) / _MOST_TREES, 1)
    return [(area, each * thinning) for area, each in woods]


def _exported_terrain(heights: Raster, land: Proxy) -> Any:
    """A plain one for glTF, which is not drawn here."""
    axis = np.linspace(-heights.reach, heights.reach, _EXPORTED_CELLS + 1)
    x, y = np.meshgrid(axis, axis)
    z = heights(x, y)
    points = np.dstack([x, y, np.maximum(z, land.water_level)])
    quads = np.stack(
        [points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]], axis=2
    ).reshape(-1, 4, 3)
    wet, faces = (quads[..., 2] == land.water_level).all(axis=1), Faces(ground=heights, draped=True)
    faces.scatter(quads[wet], SEA.material, SEA.tint)
    faces.scatter(quads[~wet], "grass", (0.85, 0.85, 0.8))
    return faces.geometry()
