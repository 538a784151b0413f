"""A map's streets as traffic takes them: from junction to junction, with their lanes."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage
from scipy.cluster.hierarchy import DisjointSet

from scenes.city.geometry.ground import ROAD_LEVEL
from scenes.city.mapped.bridges import deck_lift
from scenes.city.maps.ways import Way, node_of, number_nodes
from scenes.city.traffic.lines import directions_of, stations_of
from scenes.city.traffic.network import Carriageway
from scenes.city.traffic.planning import SHORTEST_METRES, Plan, plan_traffic
from scenes.terrain.clearing import Raster

_STEP_METRES = 2.0
_NARROWEST_LANE_METRES, _WIDEST_LANE_METRES = 2.4, 3.6
_PARKING_METRES, _PORTAL_METRES = 2.0, 6.0

_Deck = tuple[Way, NDArray[Any], NDArray[Any]]


@dataclass(frozen=True, eq=False)
class _Run:
    """Of one or more ways, between two nodes. `way` is the narrowest."""

    points: NDArray[np.complex128]
    heights: NDArray[np.float64]
    shown: NDArray[np.float64]
    ends: tuple[int, int]
    way: Way

    def reversed(self) -> "_Run":
        return _Run(
            self.points[::-1], self.heights[::-1], self.shown[::-1], self.ends[::-1], self.way
        )


def map_traffic(
    ways: Sequence[Way], decks: Sequence[_Deck], ground: Raster, carriageway: Any
) -> Plan | None:
    """Over bridges, and through tunnels, where cars are not shown."""
    streets = [way for way in ways if way.is_street]
    raised = {way: (points, heights) for way, points, heights in decks if way.is_street}
    runs = list(_joined(list(_split(streets, raised, ground))))
    widest: dict[int, list[float]] = defaultdict(list)
    for run in runs:
        for node in run.ends:
            widest[node].append(run.way.width / 2)
    reach = {node: max(halves) * (len(halves) > 2) for node, halves in widest.items()}

    # A run too short to wait on is a part of its junction.
    roads, junctions, inner = [], DisjointSet(reach), defaultdict(list)
    for run in runs:
        stations, (a, b) = stations_of(run.points), run.ends
        length = stations[-1] - reach[a] - reach[b]
        if length > SHORTEST_METRES + 1:
            roads.append(_carriageway(run, stations, reach[a], length))
        else:
            junctions.merge(a, b)
            for own in (run,) if run.way.one_way else (run, run.reversed()):
                inner[own.ends[0]].append(own)

    @cache
    def routes_from(start: int) -> dict[int, NDArray[Any]]:
        """By the fewest runs."""
        found, fresh = {start: np.zeros(0, complex)}, deque([start])
        while fresh:
            for run in inner[node := fresh.popleft()]:
                if run.ends[1] not in found:
                    aside = 0 if run.way.one_way else min(run.way.width / 4, 1.7)
                    lane = run.points - 1j * aside * directions_of(run.points)
                    found[run.ends[1]] = np.append(found[node], lane[1:-1])
                    fresh.append(run.ends[1])
        return found

    aloft = (way for way in streets if way.tunnel or way in raised)
    drivable = shapely.union_all([carriageway, *(w.line.buffer(w.width / 2, 2) for w in aloft)])
    return plan_traffic(
        roads, drivable, junctions.__getitem__, lambda a, b: routes_from(a).get(b), ground, True
    )


def _split(
    streets: Sequence[Way], raised: dict[Way, tuple[Any, Any]], ground: Raster
) -> Iterator[_Run]:
    """Each way, at the nodes that it shares."""
    nodes, _ = number_nodes([way.points for way in streets])
    uses = Counter(node for own in nodes for node in own.tolist())
    for way, own in zip(streets, nodes, strict=True):
        breaks = [n for n in range(len(own)) if uses[own[n]] > 1 or n in (0, len(own) - 1)]
        for a, b in pairwise(breaks):
            first, last = way.stations[[a, b]]
            stations = np.linspace(first, last, int((last - first) / _STEP_METRES) + 2)
            points = way.at(stations)[0]
            heights = ground.at(points) + ROAD_LEVEL
            if way in raised:
                line, deck = raised[way]
                lifted = np.interp(stations, stations_of(line), deck) + deck_lift(way)
                heights = np.where(lifted > heights + 0.25 * (not way.bridge), lifted, heights)
            # A car fades within a portal, and then passes under everything.
            inside = np.minimum(stations, way.stations[-1] - stations) * way.tunnel
            shown = np.clip(1 - inside / _PORTAL_METRES, 0, 1)
            heights -= np.clip(inside - _PORTAL_METRES - _STEP_METRES, 0, 8)
            yield _Run(points, heights, shown, (int(own[a]), int(own[b])), way)


def _joined(runs: Sequence[_Run]) -> Iterator[_Run]:
    """Runs that simply carry on into each other, as one."""
    at_node = defaultdict(list)
    for run in runs:
        for node in run.ends:
            at_node[node].append(run)
    used = set()
    for first in (run for run in runs if run not in used):
        used.add(first)
        whole = first
        for backward in (False, True):
            while len(both := at_node[whole.ends[1]]) == 2 and (fresh := set(both) - used):
                run = fresh.pop()
                flipped = run.ends[0] != whole.ends[1]
                if run.way.one_way != whole.way.one_way or (
                    run.way.one_way and flipped != backward
                ):
                    break
                used.add(run)
                run = run.reversed() if flipped else run
                narrowest = min(whole.way, run.way, key=lambda way: way.width)
                whole = _Run(
                    np.append(whole.points, run.points[1:]),
                    np.append(whole.heights, run.heights[1:]),
                    np.append(whole.shown, run.shown[1:]),
                    (whole.ends[0], run.ends[1]),
                    replace(narrowest, bridge=whole.way.bridge or run.way.bridge),
                )
            whole = whole.reversed()
        yield whole


def _carriageway(run: _Run, stations: NDArray[Any], start: float, length: float) -> Carriageway:
    way, even = run.way, start + np.linspace(0, length, int(length / _STEP_METRES) + 2)
    points: Any = np.interp(even, stations, run.points)
    points = ndimage.gaussian_filter1d(np.pad(points, 4, "reflect", reflect_type="odd"), 1)[4:-4]
    count = max(way.lanes, 2 - way.one_way)
    each = min(way.width / count, _WIDEST_LANE_METRES)  # as `shaders/city/lane_paint.glsl` marks
    middles = (np.arange(count) - (count - 1) / 2) * each
    # Lanes give way to parked cars if they can: to those on both sides, or else on the right.
    squeezed = middles * min(_NARROWEST_LANE_METRES / each, 1)
    spare = way.width / 2 - squeezed[-1] - _PARKING_METRES - 1.15
    shift = 0.0
    if way.parking and spare >= 0:
        middles = np.sign(middles) * np.minimum(np.abs(middles), np.abs(squeezed) + spare)
    elif way.parking and way.lanes < 2 and spare > -1.05:
        middles, shift = squeezed, -spare
    middles = np.where(
        each < _NARROWEST_LANE_METRES, middles * _NARROWEST_LANE_METRES / each, middles
    )
    own = middles[way.one_way | (middles > 0.1)]
    ahead, back = tuple((own - shift).tolist()), tuple((own + shift).tolist()) * (not way.one_way)
    heights, kerbs = np.interp(even, stations, run.heights), way.pavement > 1.4 and not way.bridge
    shown = np.interp(even, stations, run.shown)
    return Carriageway(points, heights, way.width / 2, ahead, back, run.ends, kerbs, shown)


def crossings_on(ways: Sequence[Way], nodes: Any) -> list[tuple[complex, complex, float]]:
    """Each one's middle, its street's direction there, and half of that street's width."""
    found = {}
    for way in ways:
        for point, station in zip(way.points.tolist(), way.stations.tolist(), strict=True):
            if way.is_street and way.on_ground and way.pavement and node_of(point) in nodes:
                found[node_of(point)] = point, complex(way.at(station)[1]), way.width / 2
    return list(found.values())
