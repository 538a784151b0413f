"""Everything about a city but its facades, as arrays: built from its site, or read from a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import CameraPath, Geometry
from scenes.city.geometry.faces import Faces
from scenes.city.geometry.ground_map import paint_ground_map, shop_fronts
from scenes.city.geometry.junction_marks import turning_tracks
from scenes.city.geometry.kerbside import lamp_lights
from scenes.city.geometry.massing import Massing, read_massing
from scenes.city.geometry.sites import Site, massing_site, town_site
from scenes.city.geometry.street_things import furnish_streets
from scenes.city.geometry.trees import make_crowns, plant_trees
from scenes.city.geometry.walls import make_walls
from scenes.city.mapped.facade_choice import FacadeChoice
from scenes.city.maps.geojson import read_footprints
from scenes.city.maps.osm import read_osm
from scenes.city.maps.survey import Survey
from scenes.city.settings import PATHS, CitySettings
from scenes.city.sources.source import Source
from scenes.city.terrain import ground_in, terrain_arrays
from scenes.io.cameras.arrays import PLAIN_COLUMNS, path_from_rows, path_rows
from scenes.landscape.place.place import proxy_contents
from scenes.landscape.proxy.places import PLACE_NAMES
from scenes.landscape.proxy.proxy import Proxy
from scenes.terrain.clearing import LEVEL, Raster
from synthesis import InputError, cached_arrays, make_key
from synthesis.facade import MAX_SIDE
from synthesis.vision.classical import wall_colour

Arrays = dict[str, NDArray[Any]]

MESHES = ("walls", "solids", "foliage", "roads", "ground", "land")
FURTHER_MESHES = ("lanes", "water", "hills")  # which a city may lack
_PLASTER_LEVEL = 250.0  # above plaster's own sRGB level: bare masonry looks lighter than a facade
_MARGIN_METRES = 45.0  # beyond the town's outline, for the trees round it


def geometry_arrays(name: str, geometry: Geometry) -> Arrays:
    return {f"{name}_{part}": array for part, array in vars(geometry).items()}


def geometry_from(arrays: Mapping[str, NDArray[Any]], name: str) -> Geometry:
    return Geometry(*(arrays[f"{name}_{field.name}"] for field in fields(Geometry)))


@dataclass(frozen=True, eq=False)
class Layout:
    key: str  # names it, and so its facades, in the cache
    arrays: Arrays  # all that the other fields are read from
    meshes: dict[str, Geometry]
    walls: NDArray[Any]  # `WALL` records
    panels: NDArray[Any]  # `PANEL` records
    ground_map: NDArray[np.uint8]
    paths: dict[str, CameraPath]
    buildings: int
    reach: float  # of the ground map and the shadows
    clearance: float  # the highest point of any building

    @classmethod
    def from_arrays(cls, key: str, arrays: Arrays) -> "Layout":
        paths = {name: path_from_rows(arrays[f"path_{name}"]) for name in PATHS}
        if "tour_hours" in arrays:
            tour = paths["tour"]
            paths["tour"] = CameraPath(tour.times, tour.poses, arrays["tour_hours"].tolist())
        buildings, reach, clearance = arrays["measures"].tolist()
        names = *MESHES, *(name for name in FURTHER_MESHES if f"{name}_vertices" in arrays)
        meshes = {name: geometry_from(arrays, name) for name in names}
        records = arrays["walls"], arrays["panels"], arrays["ground_map"]
        return cls(key, arrays, meshes, *records, paths, int(buildings), reach, clearance)

    @property
    def on_terrain(self) -> bool:
        return "terrain_axis" in self.arrays

    @property
    def ground(self) -> Raster:
        return ground_in(self.arrays) if self.on_terrain else LEVEL


def read_real_place(settings: CitySettings) -> Survey | Massing | None:
    """The user's own buildings, if the settings name any."""
    if settings.mesh:
        return read_massing(Path(settings.mesh), settings.mesh_up, settings.mesh_scale)
    part = settings.around, settings.width
    if settings.footprints:
        exact = settings.terrain is not None and settings.terrain not in PLACE_NAMES
        return read_footprints(Path(settings.footprints), *part, exact)
    return read_osm(Path(settings.osm), *part) if settings.osm else None


def make_layout(
    settings: CitySettings, place: Survey | Massing | None, land: Proxy | None, choice: FacadeChoice
) -> tuple[Layout, dict[str, int]]:
    """The layout, and counts of what reading its footprints took."""
    seed, sources, counts = settings.seed, choice.sources, {}
    random = Random(f"details {seed}")
    shape: list[Any] = [settings.buildings, settings.river]
    if isinstance(place, Survey):
        counts = {"footprints_repaired": place.repaired, "footprints_skipped": place.skipped}
        shape = [[(f.shape.wkb, f.tags) for f in (*place.footprints, *place.features)]]
        shape += [
            place.window and place.window.wkb,
            place.origin,
            [one.tag for one in settings.photos],
        ]
    elif place:
        panels = [panel for wall in place.walls for panel in wall]
        shape = [place.rest, *(value for panel in panels for value in vars(panel).values())]

    def build() -> Arrays:
        from scenes.city.mapped.site import survey_site, village_site  # slow to import

        if isinstance(place, Survey):
            site = survey_site(place, choice, land, random)
        elif place:
            site = massing_site(place, sources, random)
        elif land:
            site = village_site(settings.buildings, seed, sources, land, random)
        else:
            site = town_site(settings.buildings, seed, sources, settings.river, random)
        terrain = terrain_arrays(land, site.ground, site.clearing) if land and site.clearing else {}
        return _furnish(site, sources, random) | terrain

    shape += proxy_contents(land) if land else []
    inputs = [value for source in sources for value in source.contents().values()]
    key = make_key("scenes.city", seed, *shape, *inputs)
    layout = Layout.from_arrays(key, cached_arrays(key, build))
    longest = layout.walls[layout.walls["size"].max(axis=1).argmax()]
    if (texels := longest["size"].max()) > MAX_SIDE:
        file = settings.mesh or settings.footprints or settings.osm
        scale = sources[longest["source"]].texels_per_metre
        raise InputError(
            f"{file}: has a wall {texels / scale:,.0f} m long; "
            f"with these photos the limit is {MAX_SIDE / scale:,.0f}"
        )
    return layout, counts


def masonry_tints(sources: Sequence[Source]) -> NDArray[np.float64]:
    return np.array([wall_colour(source.pixels) / _PLASTER_LEVEL for source in sources])


def raise_buildings(
    site: Site,
    sources: Sequence[Source],
    masonry: NDArray[np.float64],
    roofs: Faces,
    random: Random,
    rng: np.random.Generator,
) -> tuple[NDArray[Any], NDArray[Any], Geometry, float]:
    """Add the `roofs`. Returns what `make_walls` does, and the highest point."""
    count = len(site.sources)
    # No two coats of paint are quite the same.
    tints = rng.uniform(0.86, 1.12, (count, 1)) * (
        1 + rng.normal(0, 0.045, (count, 1)) * (1, 0, -1.3)
    )
    for number, building in enumerate(site.buildings):
        if building.colour:  # a map's colours are as pure as a paintbox's
            own = masonry[building.source] * _PLASTER_LEVEL / 255
            muted = 0.18 + 0.4 * np.array(building.colour) + 0.27 * np.mean(building.colour)
            tints[number] = ((muted / own) ** 1.6).clip(0.45, 1.5)
    walls = make_walls(site.walls, site.sources, sources, tints)
    return *walls, site.add_roofs(roofs, masonry[site.sources] * tints**0.5, random)


def _furnish(site: Site, sources: Sequence[Source], random: Random) -> Arrays:
    # trimesh is slow to import, and a cached city needs none.
    from scenes.city.geometry import stamped

    rng = np.random.default_rng(random.getrandbits(64))
    count, grounds = len(site.sources), site.grounds
    solids = site.structures
    walls, panels, wall_geometry, clearance = raise_buildings(
        site, sources, masonry_tints(sources), solids, random, rng
    )
    paths = site.paths(clearance, sources)
    walked = np.array([complex(*pose.position[:2]) for pose in paths["street"].spread(80)])
    feet, radii = plant_trees(site.trees, grounds.woods, walked, rng)
    stamped.add_trunks(solids, feet, rng)
    stamped.add_fountains(solids, grounds.fountains)
    streets = furnish_streets(site, rng)
    lamps = lamp_lights(site.roads, site.lamps) + grounds.fountains
    shops, driven = shop_fronts(walls, panels, sources), turning_tracks(site.traffic)

    reach = float(np.abs(grounds.outline.bounds).max()) + _MARGIN_METRES
    reach = site.ground.reach if site.clearing else reach  # the two maps are read together
    crowns = make_crowns(feet, radii, rng, site.ground)
    meshes = (
        wall_geometry,
        solids.geometry(),
        crowns,
        site.marked_roads,
        grounds.paved.geometry(),
        site.land,
    )
    arrays = streets | {
        "walls": walls,
        "panels": panels,
        "ground_map": paint_ground_map(
            reach, site.footprints, site.tops, feet, lamps, shops, driven, rng
        ),
        "measures": np.array([count, reach, clearance]),
    }
    for name, geometry in zip(MESHES, meshes, strict=True):
        arrays |= geometry_arrays(name, geometry)
    further = (
        *(faces.geometry() if faces else None for faces in (grounds.lanes, grounds.water)),
        site.hills,
    )
    for name, found in zip(FURTHER_MESHES, further, strict=True):
        arrays |= geometry_arrays(name, found) if found and len(found.triangles) else {}
    arrays |= {f"path_{name}": path_rows(path)[:, :PLAIN_COLUMNS] for name, path in paths.items()}
    return arrays | ({"tour_hours": np.array(hours)} if (hours := paths["tour"].hours) else {})
