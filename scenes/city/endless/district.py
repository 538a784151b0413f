"""One district as arrays, in full or as it is seen from afar."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine import Geometry
from scenes.city.endless.district_map import Cell, Map
from scenes.city.endless.plan import BORDERS, plan_district
from scenes.city.facades.batches import BatchMaker
from scenes.city.geometry.faces import Faces
from scenes.city.geometry.ground import mark_roads, pave
from scenes.city.geometry.ground_map import paint_ground_map, shop_fronts
from scenes.city.geometry.junction_marks import turning_tracks
from scenes.city.geometry.kerbside import lamp_lights
from scenes.city.geometry.sites import prism_site
from scenes.city.geometry.street_things import furnish_streets
from scenes.city.geometry.trees import make_crowns, plant_trees
from scenes.city.layout import Arrays, geometry_arrays, masonry_tints, raise_buildings
from scenes.city.plan.convex import edges_of, polygon, unit
from scenes.city.plan.town import Town
from scenes.city.sources.source import Source
from synthesis.facade import CutTables

MESHES = ("walls", "solids", "foliage", "roads", "ground")
_OVERLAP_METRES = 0.05  # of neighbours' junctions, so that rounding leaves no crack
_MAP_MARGIN_METRES = 12.0
_DISTANT_METRES_PER_TEXEL = 2.5
_BORDER_LOOK = (0.86, 0.5)  # the ground map's open sky and variation on a border's street
_BLEND_METRES = 5.0
_MOST_BATCHES = 1024


class Piece(NamedTuple):
    """A district in full, or else with only the items that are drawn from further than `beyond`."""

    cell: Cell
    beyond: float = 0.0

    @property
    def distant(self) -> bool:
        return self.beyond > 0


class DistrictMaker:
    """Makes any piece of one city, the same whatever it made before."""

    def __init__(self, sources: Sequence[Source], seed: int) -> None:
        self._sources, self._seed = sources, seed
        self._masonry = masonry_tints(sources)
        self._facades = BatchMaker(sources, seed)

    def __call__(self, piece: Piece) -> Arrays:
        # trimesh is slow to import, and only workers need it.
        from scenes.city.geometry import stamped

        world, sources = Map(self._seed), self._sources
        town, other_roads = plan_district(world, piece.cell, sources)
        outline = [corner - world.origin(piece.cell) for corner in world.outline(piece.cell)]
        # Both levels draw the same numbers, up to the things that only the full one has.
        random = world.random("details", *piece.cell)
        rng = np.random.default_rng(random.getrandbits(64))
        tarmac = polygon(outline).buffer(_OVERLAP_METRES, join_style="mitre")
        grounds = pave(town.blocks, town.roads + other_roads, tarmac, random)
        roads, solids = mark_roads(town.roads, []), Faces(piece.beyond)
        site = prism_site(town.buildings, (grounds, roads, Faces().geometry()))
        walls, panels, wall_geometry, top = raise_buildings(
            site, sources, self._masonry, solids, random, rng
        )
        walls["batch"] += _MOST_BATCHES * random.getrandbits(20)  # which seeds its facades
        site.structures = solids
        site.line_streets(town, random, other_roads)
        feet, radii = plant_trees(site.trees, grounds.woods, np.empty(0, complex), rng)
        crowns = make_crowns(feet, radii, rng)
        lamps = lamp_lights(town.roads + other_roads, site.lamps) + grounds.fountains
        if not piece.distant:
            site.lay_streets(town.roads, other_roads)
        shops, driven = shop_fronts(walls, panels, sources), turning_tracks(site.traffic)

        reach = np.abs(np.array(outline).view(float)).max() + _MAP_MARGIN_METRES
        coarseness = _DISTANT_METRES_PER_TEXEL if piece.distant else 1.0
        ground_map = paint_ground_map(
            reach,
            site.footprints,
            site.tops,
            feet,
            lamps,
            shops,
            driven,
            rng.spawn(1)[0],
            coarseness,
        )
        _even_borders(ground_map, reach, outline, town)
        streets: Arrays = {}
        if not piece.distant:
            stamped.add_trunks(solids, feet, rng)
            stamped.add_fountains(solids, grounds.fountains)
            streets = furnish_streets(site, rng)

        tables = self._tables(walls, piece.distant)
        arrays = tables.to_arrays() | streets
        arrays |= {
            "walls": walls,
            "panels": panels,
            "ground_map": ground_map,
            "measures": np.array([len(site.sources), tables.distinct(), reach, top]),
        }
        meshes = wall_geometry, solids.geometry(), crowns, roads, grounds.paved.geometry()
        for name, geometry in zip(MESHES, meshes, strict=True):
            arrays |= geometry_arrays(name, _seen_beyond(geometry, piece.beyond))
        return arrays

    def _tables(self, walls: NDArray[np.void], distant: bool) -> CutTables:
        tables, layers = CutTables(len(walls)), walls["source"]
        if distant:
            sizes = np.array([source.pixels.shape[1::-1] for source in self._sources])
            tables.reserve(layers, sizes[layers], walls["size"])
            tables.records[::3, :3] = np.array([_bands(s) for s in self._sources])[layers]
            return tables
        for batch in np.unique(walls["batch"]):
            members = np.flatnonzero(walls["batch"] == batch)
            for index, facade in zip(members.tolist(), self._facades(walls[members]), strict=True):
                tables.put(index, facade, layers[index])
        return tables


def _bands(source: Source) -> tuple[float, float, float]:
    """The heights of the cornice, of the whole floors below it, and of the street, in texels."""
    cornice, street = source.hints.cornice_height or 0, source.hints.street_height or 0
    middle = max(len(source.pixels) - cornice - street, 1)
    floor = min(source.hints.floor_height or middle, middle)
    return cornice, floor * int(middle / floor + 0.1), street


def _even_borders(
    ground_map: NDArray[np.uint8], reach: float, outline: list[complex], town: Town
) -> None:
    """Neighbours know nothing of each other's buildings, so the street between has one look."""
    axis = ((np.arange(len(ground_map), dtype=np.float32) + 0.5) / len(ground_map) * 2 - 1) * reach
    inside = np.full(ground_map.shape[:2], np.inf, np.float32)
    for (a, b), street in zip(edges_of(outline), town.streets[:BORDERS], strict=True):
        inward = 1j * unit(b - a)
        depth = (axis - a.real) * inward.real + ((axis - a.imag) * inward.imag)[:, None]
        inside = np.minimum(inside, depth - street.road)
    own, even = (inside / _BLEND_METRES).clip(0, 1)[..., None], 255 * np.array(_BORDER_LOOK)
    ground_map[..., ::2] = even + own * (ground_map[..., ::2] - even) + 0.5


def _seen_beyond(geometry: Geometry, beyond: float) -> Geometry:
    kept, counts = geometry.ranges[:, 1] > beyond, np.diff(geometry.starts)
    if kept.all():
        return geometry
    used, triangles = np.unique(geometry.triangles[kept.repeat(counts)], return_inverse=True)
    return replace(
        geometry,
        vertices=geometry.vertices[used],
        triangles=triangles.reshape(-1, 3).astype(np.uint32),
        starts=np.append(0, counts[kept].cumsum()),
        spheres=geometry.spheres[kept],
        tops=geometry.tops[kept],
        ranges=geometry.ranges[kept],
    )
