"""Bridges with their ramps, and the portals of tunnels."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from scenes.city.geometry.faces import Faces, at
from scenes.city.geometry.hillside import STONE
from scenes.city.mapped.draping import Surfaces
from scenes.city.mapped.land_use import way_cover
from scenes.city.mapped.lanes import lane_code, mitres
from scenes.city.maps.ways import Way, node_of, number_nodes
from scenes.terrain.clearing import Raster

_STEP_METRES = 8.0
_CLEARANCE_METRES = 5.0  # for each layer
_GRADES = {"road": 0.1, "path": 0.45, "rail": 0.03, "tram": 0.06}
_DECK_METRES, _PARAPET_METRES, _EDGE_METRES = 0.8, 0.95, 0.35
_PIER_STEPS = 3
_GAP_METRES = 1.5  # between the decks of one bridge
_CONCRETE, _DARK = ("plaster", (0.8, 0.79, 0.76)), ("plaster", (0.06, 0.06, 0.07))
_PORTAL_METRES = (8.0, 5.0)  # long and high
_SHORTEST_TUNNEL_METRES = 25.0


def deck_heights(
    ways: Sequence[Way], ground: Raster, ramps: bool
) -> list[tuple[Way, NDArray[Any], NDArray[Any]]]:
    """Each way that leaves the ground, with its points and their heights.

    A bridge runs evenly between its abutments, and rises to clear what it crosses. With `ramps`,
    the ways that lead to it rise too.
    """
    ways = [way for way in ways if not way.tunnel]
    if not any(way.bridge for way in ways):
        return []
    lines = [way.divided(_STEP_METRES).points for way in ways]
    nodes, count = number_nodes(lines)
    floor, grounded = np.zeros(count), np.zeros(count, bool)
    below = [way for way in ways if way.on_ground and way.kind != "path"]
    tree, needed, edges = (
        shapely.STRtree([way.line for way in below]),
        np.full(count, -np.inf),
        [],
    )
    for way, line, own in zip(ways, lines, nodes, strict=True):
        floor[own], lengths = ground.at(line), np.abs(np.diff(line)) + 0.01
        grounded[own] |= not way.bridge
        grade = _GRADES[way.kind] * (1 if ramps else 2)
        edges.append(
            np.column_stack([own[:-1], own[1:], lengths, grade * lengths, way.bridge + 0 * lengths])
        )
        if way.bridge:
            spans = shapely.linestrings(
                np.stack([line[:-1], line[1:]], axis=1)[..., None].view(float)
            )
            span = tree.query(spans, "crosses")[0]
            ends = np.append(own[span], own[span + 1])
            needed[ends] = floor[ends] + _CLEARANCE_METRES * min(max(way.layer, 1), 3)
    first, second, length, rise, aloft = np.vstack(edges).T
    pairs, shape = (first.astype(int), second.astype(int)), (count,) * 2

    links = sparse.csr_array((aloft / length, pairs), shape)
    held = grounded | (np.bincount(np.append(*pairs)) == 1)
    stiffness = np.where(held, 1e6, 1e-6)
    even = linalg.spsolve(
        (csgraph.laplacian(links + links.T) + sparse.diags(stiffness)).tocsc(), stiffness * floor
    )
    heights, required = np.maximum(even, floor), np.flatnonzero(np.isfinite(needed))
    if len(required):  # down from one node over them all, by the least drop
        top, used = needed.max() + 1, (aloft > 0) | ramps
        starts, ends = (
            np.append(pairs[0][used], 0 * required + shape[0]),
            np.append(pairs[1][used], required),
        )
        drops = sparse.csr_array(
            (np.append(rise[used], top - needed[required]), (starts, ends)), (shape[0] + 1,) * 2
        )
        lifted = top - csgraph.dijkstra(drops, False, shape[0], limit=top - floor.min())[:-1]
        heights = np.where(grounded & (not ramps), heights, np.maximum(heights, lifted))
    found = zip(ways, lines, nodes, strict=True)
    return [
        (way, line, heights[own])
        for way, line, own in found
        if way.bridge or (heights - floor)[own].max() > 0.2
    ]


def neighbours(ways: Sequence[Way]) -> list[Any]:
    """For each, the area of the decks that adjoin it: a map draws one bridge as several ways."""
    areas = np.array(
        [way.line.buffer(way.width / 2 + _GAP_METRES, cap_style="flat") for way in ways]
    )
    tree = shapely.STRtree(areas)
    return [
        shapely.union_all(
            areas[
                [n for n in tree.query(area) if ways[n] is not way and ways[n].layer == way.layer]
            ]
        )
        for way, area in zip(ways, areas, strict=True)
    ]


def deck_lift(way: Way) -> float:
    """Metres over its heights: where two decks overlap, the wider shows."""
    return 0.02 + 0.004 * way.width


def add_deck(
    surfaces: Surfaces,
    solids: Faces,
    way: Way,
    line: NDArray[Any],
    heights: NDArray[Any],
    ground: Raster,
    roads: Any,
    beside: Any,
) -> None:
    """No pier stands on `roads`, and no parapet on the area `beside`."""
    lefts, floor, half = mitres(line), ground.at(line), way.width / 2
    shown = way.bridge | (np.maximum((heights - floor)[:-1], (heights - floor)[1:]) > 0.1)
    heights = heights + deck_lift(way)
    under = heights - _DECK_METRES if way.bridge else floor - 0.5

    def ribbon(*edges: tuple[float, Any]) -> NDArray[Any]:
        """Between two lines, each so many metres to the left and at those heights."""
        a, b = (
            np.column_stack([(line + left * lefts)[:, None].view(float), z]) for left, z in edges
        )
        return np.stack([a[:-1], a[1:], b[1:], b[:-1]], axis=1)[shown]

    cover, stations = (
        way_cover(way.kind, way.material),
        np.append(0, np.abs(np.diff(line)).cumsum()),
    )
    along = np.stack([stations[:-1], stations[1:], stations[1:], stations[:-1]], axis=1)[shown]
    road = np.dstack(
        np.broadcast_arrays(half * np.array([1, 1, -1, -1]), along, half, lane_code(way))
    )
    deck = ribbon((-half, heights), (half, heights))
    if way.kind == "path":
        surfaces.paved.scatter(deck, cover.material, cover.tint)
    else:
        surfaces.lanes.scatter(deck, cover.material, cover.tint, road=road)
    walk = half + min(way.pavement, 1.6)
    rim = walk + _EDGE_METRES
    parapet = _PARAPET_METRES * np.clip(2 * (heights - floor) + way.bridge, 0, 1)
    for side in (-1, 1):
        edge = line + side * rim * lefts
        edge[[0, -1]] += 0.3 * (edge[[1, -2]] - edge[[0, -1]])
        inner = shapely.contains_xy(beside, edge.real, edge.imag)
        top, path = heights + np.where(inner, -0.03, parapet), heights - 0.03 * inner
        section = [(0, under), (rim, under), (rim, top), (walk, top), (walk, path), (half, heights)]
        for edges in pairwise(section[::-side]):
            solids.scatter(ribbon(*((side * left, z) for left, z in edges)), *_CONCRETE)
    solids.begin()
    for n in range(2, (len(line) - 1) * way.bridge, _PIER_STEPS):
        if not shapely.contains_xy(roads, line[n].real, line[n].imag):
            size = 0.7 * way.width, 1.0, under[n] - floor[n] + 3
            solids.box(line[n], lefts[n] / abs(lefts[n]), size, floor[n] - 3, *_CONCRETE)


def add_portals(solids: Faces, ways: Sequence[Way], ground: Raster, obstacles: Any) -> None:
    """Where a road or a railway goes under. None is built on `obstacles`."""
    open_ends = {
        node_of(p)
        for way in ways
        if way.on_ground and way.kind != "path"
        for p in way.points.tolist()
    }
    for way in ways:
        if not way.tunnel or way.kind == "path" or way.stations[-1] < _SHORTEST_TUNNEL_METRES:
            continue
        for mouth, inside in ((way.points[0], way.points[1]), (way.points[-1], way.points[-2])):
            inward, (length, height) = (inside - mouth) / abs(inside - mouth), _PORTAL_METRES
            height *= 1 if way.is_street or way.kind == "rail" else 0.65
            probes = mouth + inward * np.array([0.6, 1.0]) * length
            if (
                node_of(mouth) not in open_ends
                or shapely.contains_xy(obstacles, probes.real, probes.imag).any()
            ):
                continue
            floor, half = float(ground.at(mouth)), 1j * inward * way.width / 2
            solids.begin()
            solids.box(
                mouth + inward * (1 + length / 2),
                inward,
                (length, way.width + 1.6, height + 2),
                floor - 2,
                *STONE,
            )
            arch = ((1, -0.2), (-1, -0.2), (-1, 0.6), (-0.6, 0.85), (0.6, 0.85), (1, 0.6))
            corners = [at(mouth + 0.9 * inward + x * half, floor + z * height) for x, z in arch]
            solids.add([corners[n] for n in (0, 1, 2, 5)], *_DARK)
            solids.add(corners[2:], *_DARK)
