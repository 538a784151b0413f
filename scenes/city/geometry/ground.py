"""The ground: roads, pavements, yards, parks, squares, and the land around.

The pieces never overlap, so nothing fights for depth however far away it is.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np
import shapely

from engine import Geometry
from scenes.city.geometry import river
from scenes.city.geometry.faces import Faces, at
from scenes.city.plan.convex import Plot, edges_of, points_of, polygon, unit
from scenes.city.plan.streets import Road, Street
from scenes.city.plan.town import Block, Town

ROAD_LEVEL = -0.13  # metres; everything else stands at 0
COUNTRY_METRES = 9000.0  # how far the land reaches beyond the town
COUNTRYSIDE_METRES = 2048.0  # in one unit of its u and v
_OUTER_ROAD_METRES = 5.0
_LANE_METRES = 6000.0
_VERGE_METRES = 12.0
KERB_TINT = (0.68, 0.68, 0.67)
KERB_RANGE = 260.0
_KERBSIDE_METRES = 0.9  # of a pavement, which is left to posts and trees
_PATH_METRES = 3.4
_APRON_METRES = 1.5
_LANE_GAP_METRES = 13.0
_TILE_METRES = 130.0


@dataclass
class Grounds:
    """The ground's geometry, and the places on it that get trees and fountains."""

    paved: Faces = field(default_factory=Faces)
    woods: list[tuple[Any, float]] = field(default_factory=list)  # an area, and m² for each tree
    fountains: list[complex] = field(default_factory=list)
    outline: Any = None
    water: Faces | None = None
    lanes: Faces | None = None  # of mapped roads
    carriageway: Any = None  # the area where cars may drive
    pavements: list[Any] = field(default_factory=list)  # the areas where people may walk
    junctions: Any = ()  # the parts of it between the seeded roads


def pave(blocks: Sequence[Block], roads: Sequence[Road], tarmac: Any, random: Random) -> Grounds:
    """The blocks, and as junctions whatever they and the `roads` leave of the area `tarmac`."""
    grounds = Grounds()
    kerbs = [_rounded(block.kerb) for block in blocks]
    for block, kerb in zip(blocks, kerbs, strict=True):
        _lay_block(grounds, block, kerb, random)
    surfaces = [polygon(_road_corners(road)) for road in roads]
    grounds.carriageway = tarmac.difference(shapely.union_all(kerbs))
    grounds.junctions = shapely.get_parts(
        grounds.carriageway.difference(shapely.union_all(surfaces))
    )
    for junction in grounds.junctions:
        grounds.paved.begin()
        grounds.paved.fill(junction, ROAD_LEVEL, "asphalt")
    return grounds


def lay_ground(town: Town, solids: Faces, random: Random) -> tuple[Grounds, Geometry, Geometry]:
    """The grounds, the marked roads, and the countryside. Any bridges go into `solids`."""
    surfaces = [polygon(_road_corners(road)) for road in town.roads]
    cells = [
        polygon(block.cell.points).buffer(_OUTER_ROAD_METRES, quad_segs=2) for block in town.blocks
    ]
    tarmac = shapely.union_all(cells + surfaces).simplify(0.01)
    grounds = pave(town.blocks, town.roads, tarmac, random)
    grounds.outline = tarmac.buffer(_VERGE_METRES, quad_segs=2).simplify(2.0)
    lanes = _country_lanes(town, tarmac)
    ways_out = shapely.union_all([polygon(_road_corners(lane)) for lane in lanes])
    if town.river:
        banks = river.banks(town.river, town.radius)
        water, grounds.water = river.water_area(*banks), Faces()
        river.add_water(grounds.water, grounds.paved, *banks, tarmac)
        open_water = [
            polygon(b.plot.points).buffer(0.01, join_style="mitre")
            for b in town.blocks
            if b.use == "river"
        ]
        river.add_bridges(
            solids, town.river, water, tarmac.difference(shapely.union_all(open_water))
        )
        ways_out = ways_out.union(water)
    verge = grounds.outline.difference(tarmac).difference(ways_out)
    grounds.paved.begin()
    grounds.paved.fill(verge, 0, "grass", (0.95, 0.95, 0.9))
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(tarmac))):
        edge = points_of(ring)[::-1]
        grounds.paved.band(edge, ROAD_LEVEL, edge, 0, "plaster", KERB_TINT)
    grounds.woods.append(
        (grounds.outline.buffer(28).difference(tarmac.union(ways_out).buffer(4)), 260)
    )
    return (
        grounds,
        mark_roads(town.roads, lanes),
        countryside(grounds.outline, ways_out, town.radius),
    )


def _country_lanes(town: Town, tarmac: Any) -> list[Road]:
    """The avenues carried on through the fields, in lengths that grow with the distance."""
    lanes = []
    for quarter in range(4):
        outward = town.streets[0].direction * 1j**quarter
        far = outward * (town.radius + _LANE_METRES)
        paved = shapely.LineString([(0, 0), (far.real, far.imag)]).intersection(tarmac)
        start = float(np.linalg.norm(shapely.get_coordinates(paved), axis=1).max(initial=0))
        if start > _OUTER_ROAD_METRES + 10:
            lane = Street(0j, outward, 3.6, 0.0, False)
            stations = outward * np.geomspace(start, abs(far), 12)
            lanes += [Road(a, b, lane) for a, b in pairwise(stations.tolist())]
    return lanes


def _rounded(plot: Plot) -> Any:
    if plot.girth < 4:
        return shapely.Polygon()
    return shapely.orient_polygons(polygon(plot.inset(3.0).points).buffer(3.0, quad_segs=2))


def _lay_block(grounds: Grounds, block: Block, kerb: Any, random: Random) -> None:
    if kerb.is_empty:
        return
    faces, grain = grounds.paved, block.kerb.grain
    edge = points_of(kerb.exterior)
    land = polygon(block.plot.points).intersection(kerb.buffer(-1.0))
    built = shapely.union_all([building.tiers[0].footprint for building in block.buildings])
    grounds.pavements.append(kerb.buffer(-_KERBSIDE_METRES).difference(polygon(block.plot.points)))
    faces.begin(KERB_RANGE)
    stones = [
        p + 0.28 * unit(1j * (unit(p - edge[i - 1]) + unit(n - p)))
        for i, (p, n) in enumerate(edges_of(edge))
    ]
    faces.band(edge, 0.02, stones, 0.02, "plaster", KERB_TINT)
    faces.begin()
    faces.band(edge, ROAD_LEVEL, edge, 0.02, "plaster", KERB_TINT)
    if block.use == "rows":  # the yard keeps clear of the street fronts
        land = polygon(block.plot.inset(9.0).points)
    if block.use == "towers" or land.is_empty:
        faces.fill(kerb, 0, "pavement", grain=grain)
        return
    faces.fill(kerb.difference(land), 0, "pavement", grain=grain)
    if block.use == "river":
        return
    if block.use == "park":
        _lay_park(grounds, block.plot, land, random)
    elif block.use == "square":
        _lay_square(grounds, block.plot, land)
    else:
        green = block.use == "houses" or random.random() < 0.7
        shade = random.uniform(0.85, 1.05)
        faces.fill(land, 0, "grass" if green else "cobbles", (shade,) * 3, grain)
        yard = land.buffer(-1.5).difference(built.buffer(3.2, quad_segs=1))
        grounds.woods.append((yard, 75 if green else 220))


def _middle(plot: Plot) -> complex:
    return complex(*polygon(plot.points).centroid.coords[0])


def _lay_park(grounds: Grounds, plot: Plot, land: Any, random: Random) -> None:
    middle, girth = _middle(plot), plot.girth
    pond = paths = shapely.Polygon()
    if girth > 8:
        turn = random.uniform(0, math.tau)
        angles = np.linspace(0, math.tau, 28, endpoint=False)
        shape = [
            cmath.rect(1 + 0.16 * math.sin(2 * a + turn) + 0.1 * math.sin(3 * a), a) for a in angles
        ]
        heart = polygon(middle + point * girth * (0.42 if girth > 20 else 0.2) for point in shape)
        if girth > 20:
            pond = heart
        walks = []
        for corner in plot.points:
            sway = 1j * (corner - middle) * random.uniform(-0.12, 0.12)
            line = [
                middle + (corner - middle) * t + sway * math.sin(math.pi * t)
                for t in np.linspace(0, 1, 8)
            ]
            walks.append(
                shapely.LineString([(p.real, p.imag) for p in line]).buffer(
                    _PATH_METRES / 2, quad_segs=1
                )
            )
        paths = shapely.union_all([*walks, heart.buffer(_PATH_METRES, quad_segs=1)]).intersection(
            land
        )
    lawn = land.difference(paths)
    grounds.paved.fill(lawn, 0, "grass")
    grounds.paved.fill(paths.difference(pond), 0, "gravel")
    grounds.paved.fill(pond, 0, "water")
    grounds.woods.append((lawn.buffer(-1.5), 85))


def _lay_square(grounds: Grounds, plot: Plot, land: Any) -> None:
    middle = _middle(plot)
    beds = shapely.Polygon()
    if plot.girth > 12:
        grounds.fountains.append(middle)
        reach = 4 * plot.girth
        ways = [
            shapely.LineString([(p.real, p.imag) for p in (middle - way, middle + way)]).buffer(5.5)
            for way in (reach * plot.grain, reach * 1j * plot.grain)
        ]
        forum = shapely.Point(middle.real, middle.imag).buffer(0.72 * plot.girth, quad_segs=6)
        beds = land.buffer(-3.0, join_style="mitre").difference(shapely.union_all([forum, *ways]))
    grounds.paved.fill(land.difference(beds), 0, "cobbles", (1.18, 1.14, 1.06), plot.grain)
    grounds.paved.fill(beds, 0, "grass")
    grounds.woods.append((beds.buffer(-1.5), 110))


def _road_corners(road: Road) -> list[complex]:
    left = 1j * road.street.direction * (road.street.road + 0.1)  # just under the kerb
    return [road.start - left, road.end - left, road.end + left, road.start + left]


def _markings(half: float, start: float, end: float, length: float) -> list[tuple[float, ...]]:
    """What `road_paint.glsl` takes, at each of `_road_corners`."""
    corners = (half, start), (half, end), (-half, end), (-half, start)
    return [(across, along, half, length) for across, along in corners]


def mark_roads(roads: list[Road], lanes: list[Road]) -> Geometry:
    faces, markings = Faces(), []
    for road in roads:
        faces.begin()
        faces.add([at(corner, ROAD_LEVEL) for corner in _road_corners(road)], "asphalt")
        half, length = road.street.road, abs(road.end - road.start)
        markings.append(_markings(half, 0, length, length))
    for lane in lanes:  # level with the fields, and with no end near enough for a crossing
        faces.begin()
        faces.add([at(corner, 0) for corner in _road_corners(lane)], "asphalt")
        half, start, end = lane.street.road, abs(lane.start), abs(lane.end)
        markings.append(_markings(half, start, end, 1e6))
    return faces.geometry(np.array(markings).reshape(-1, 4, 4))


def countryside(outline: Any, lanes: Any, radius: float) -> Geometry:
    """Rings of growing width, since long thin triangles shade badly and cull worse."""
    faces, inner, reach = Faces(), outline, 1.2 * float(np.abs(outline.bounds).max()) + 200
    while True:
        disc = shapely.Point(0, 0).buffer(1.42 * reach, quad_segs=6)
        faces.begin()
        faces.fill(disc.difference(inner).difference(lanes), 0, "grass")
        if reach > radius + COUNTRY_METRES:
            break
        inner, reach = disc, 2 * reach
    geometry = faces.geometry()
    vertices = geometry.vertices.copy()
    vertices["uv"] = vertices["position"][:, :2] / COUNTRYSIDE_METRES
    return replace(geometry, vertices=vertices)


def lay_ground_between(footprints: Sequence[Any]) -> tuple[Grounds, Geometry, Geometry]:
    """The same for buildings with no known streets: narrow gaps are paved, and wide ones green."""

    def grown(shape: Any, metres: float) -> Any:
        return shapely.buffer(shape, metres, join_style="mitre", mitre_limit=1.6)

    grounds = Grounds()
    aprons = shapely.union_all(grown(footprints, _APRON_METRES)).simplify(0.3)
    near = shapely.union_all(grown(footprints, _LANE_GAP_METRES / 2))
    lanes = (
        shapely.union_all(grown(shapely.get_parts(near), 1 - _LANE_GAP_METRES / 2))
        .simplify(0.5)
        .union(aprons)
    )
    grounds.outline = shapely.buffer(near.simplify(4), 22, quad_segs=2).simplify(3)
    pieces = (
        ("pavement", aprons),
        ("asphalt", lanes.difference(aprons)),
        ("grass", grounds.outline.difference(lanes)),
    )
    for material, area in pieces:
        for tile in _tiles(area):
            grounds.paved.begin()
            grounds.paved.fill(tile, 0, material)
    # Round a few buildings, trees would only hide them.
    each = 120 if len(footprints) > 50 else 900
    grounds.woods += [(tile, each) for tile in _tiles(grounds.outline.difference(near))]
    radius = float(np.abs(grounds.outline.bounds).max())
    return grounds, mark_roads([], []), countryside(grounds.outline, shapely.Polygon(), radius)


def _tiles(area: Any) -> Iterator[Any]:
    """`area` in pieces that are small enough to cull."""
    if area.is_empty:
        return
    left, bottom, right, top = area.bounds
    if max(right - left, top - bottom) <= _TILE_METRES:
        yield area
        return
    x, y = (left + right) / 2, (bottom + top) / 2
    halves = (
        [(left, bottom, x, top), (x, bottom, right, top)]
        if right - left > top - bottom
        else [(left, bottom, right, y), (left, y, right, top)]
    )
    for half in halves:
        parts = shapely.get_parts(area.intersection(shapely.box(*half)))
        yield from _tiles(
            shapely.MultiPolygon([part for part in parts if part.geom_type == "Polygon"])
        )
