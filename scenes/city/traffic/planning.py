"""From carriageways to a `Network`: lanes, the turns between them, their conflicts and signals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.traffic.lines import (
    TURN_POINTS,
    Line,
    directions_of,
    doubles_back,
    stations_of,
    swept,
    turn_lines,
)
from scenes.city.traffic.network import (
    CAR_HALF_LENGTH,
    CAR_HALF_WIDTH,
    CYCLE_SECONDS,
    GREEN_AT,
    Carriageway,
    Network,
)
from scenes.city.traffic.packing import STRAIGHT, circulating, pack_network
from scenes.terrain.clearing import LEVEL, Raster

# From one end of a road to another in its junction: points on the way, or None if it is forbidden.
Route = Callable[[int, int], NDArray[Any] | None]

STOP_LINE_METRES = 5.1  # from a road's end, behind its crossing
LEADS = (STOP_LINE_METRES + 0.3 + CAR_HALF_LENGTH, 5.0)  # from a lane's end and start to its road's
SHORTEST_METRES = sum(LEADS) + 1  # of a carriageway
_LANE_STEP_METRES = 2.0
_CLEAR_METRES = 2 * CAR_HALF_WIDTH + 0.1
_OVERPASS_METRES = 3.0
_SHARPEST = 2.5  # radians
_MAIN_ROAD_METRES = 5.0  # half its width


@dataclass(frozen=True, eq=False)
class Lane:
    """`place` counts from the middle of the road, to `count` - 1 at the kerb."""

    road: Carriageway
    points: NDArray[np.complex128]
    heights: NDArray[np.float64]
    shown: NDArray[np.float64]
    offset: float
    place: int
    count: int
    ends: tuple[int, int]

    def direction(self, end: int) -> complex:
        return complex(directions_of(self.points)[end])

    def end(self, end: int) -> tuple[complex, ...]:
        """Its point, direction, height and `shown` there."""
        return self.points[end], self.direction(end), self.heights[end], self.shown[end]

    @property
    def weight(self) -> float:
        return 2.6 if self.count > 1 else 1.4 if self.road.half_width > _MAIN_ROAD_METRES else 0.8


@dataclass(frozen=True, eq=False)
class Plan:
    """`turns` has each one's lane, its target lane and its angle, anticlockwise.

    `swept` is where cars go, as `lines.swept` gives it.
    """

    network: Network
    lanes: list[Lane]
    turns: NDArray[Any]
    turn_lines: list[Line]
    swept: Any

    def green_at(self, lane: int) -> float:
        return float(self.network.measures[lane, GREEN_AT])


def _anywhere(_: int, __: int) -> NDArray[Any]:
    return np.zeros(0, complex)


def plan_traffic(
    roads: Sequence[Carriageway],
    drivable: Any,
    junction_of: Callable[[int], int] = int,
    route: Route = _anywhere,
    ground: Raster = LEVEL,
    open_ends: bool = False,
) -> Plan | None:
    """None if no car could drive round. Cars keep to the right, and to the area `drivable`.

    Ends that lie in one junction by `junction_of` are joined. With `open_ends`, lanes that lead
    nowhere are kept: cars fade out there, and in again where a lane comes from nowhere.
    """
    shapely.prepare(drivable)
    lanes = sorted((one for road in roads for one in _lanes(road)), key=lambda one: -one.weight)
    if not lanes:
        return None
    turns, routes = _turns(lanes, junction_of, route)
    source, target = turns[:, :2].astype(int).T
    starts, stops = (np.array([one.end(end) for one in lanes]) for end in (0, -1))
    starts, stops = starts[target], stops[source]
    curves, fits = turn_lines(np.hstack([stops[:, :2], starts[:, :2]]), routes, drivable)
    first, last = (end[:, 2].real - ground.at(end[:, 0]) for end in (stops, starts))
    heights = ground.at(curves) + np.linspace(first, last, TURN_POINTS, axis=1)
    shown = np.linspace(stops[:, 3].real, starts[:, 3].real, TURN_POINTS, axis=1)
    lines = [Line(one.points, one.heights, one.shown) for one in lanes]
    lines += map(Line, curves, heights, shown)

    shapes, count = swept([line.points for line in lines]), len(lanes)
    kept = np.append([not doubles_back(one.points) for one in lanes], fits)
    first, second = _near_pairs(shapes, kept, lines)
    sources, targets = (np.append(np.arange(count), ends) for ends in (source, target))
    # Of two lanes that meet, the lesser goes; and so does a turn that meets a lane not its own.
    for a, b in np.column_stack([first, second])[second < count].tolist():
        kept[b] &= not kept[a]
    foreign = (first < count) & (sources[second] != first) & (targets[second] != first)
    kept[second[foreign & kept[first]]] = False
    kept, hidden = circulating(kept, sources, targets, lines[:count] if open_ends else count)
    if not kept.any():
        return None

    number = kept.cumsum() - 1
    crossing = kept[first] & kept[second] & (first >= count) & (sources[first] != sources[second])
    turns = turns[kept[count:]]
    turns[:, :2] = number[turns[:, :2].astype(int)]
    lanes, lines = list(compress(lanes, kept)), list(compress(lines, kept))
    conflicts = number[np.column_stack([first, second])[crossing]]
    weights, green_at = np.array([one.weight for one in lanes]), _green_times(lanes, junction_of)
    network = pack_network(lines, weights, green_at, turns, number[hidden], conflicts)
    return Plan(network, lanes, turns, lines[len(lanes) :], shapes[kept])


def _lanes(road: Carriageway) -> list[Lane]:
    lanes = []
    for way, offsets in ((1, road.ahead), (-1, road.back)):
        middle, heights = road.points[::way], road.heights[::way]
        shown = np.ones(len(middle)) if road.shown is None else road.shown[::way]
        for place, offset in enumerate(offsets):
            line = middle - 1j * offset * directions_of(middle)
            stations = stations_of(line)
            if (length := stations[-1] - sum(LEADS)) > 0.9:
                count = 2 if len(line) == 2 else int(length / _LANE_STEP_METRES) + 2
                even = LEADS[1] + np.linspace(0, length, count)
                own: Any = [np.interp(even, stations, v) for v in (line, heights, shown)]
                own += [offset, place, len(offsets), road.ends[::way]]
                lanes.append(Lane(road, *own))
    return lanes


def _turns(
    lanes: Sequence[Lane], junction_of: Callable[[int], int], route: Route
) -> tuple[NDArray[np.float64], list[NDArray[Any]]]:
    """Left from the innermost lane, right from the outermost, and straight on in one's own."""
    leaving, turns, routes = defaultdict(list), [], []
    for number, lane in enumerate(lanes):
        leaving[junction_of(lane.ends[0])].append((number, lane, lane.direction(0)))
    for number, lane in enumerate(lanes):
        way = lane.direction(-1)
        onward = [one for one in leaving[junction_of(lane.ends[1])] if one[1].road is not lane.road]
        bend = len({one[1].road for one in onward}) == 1
        for other, target, direction in onward:
            angle = float(np.angle(direction / way))
            if abs(angle) < STRAIGHT or bend:
                joins = (
                    min(lane.place, target.count - 1) == target.place or lane.count < target.count
                )
            elif angle > 0:
                joins = lane.place == 0 and (target.place == 0 or lane.count == 1)
            else:
                joins = lane.place == lane.count - 1 and target.place == target.count - 1
            between = route(lane.ends[1], target.ends[0]) if joins else None
            if between is not None and abs(angle) < _SHARPEST:
                turns.append((number, other, angle))
                routes.append(between)
    return np.array(turns, float).reshape(-1, 3), routes


def _near_pairs(
    shapes: Any, kept: NDArray[np.bool_], lines: Sequence[Line]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Links on which two cars could touch, the lower number first and in its order."""
    shapes = np.where(kept, shapes, None)
    first, second = shapely.STRtree(shapes).query(shapes, "dwithin", distance=_CLEAR_METRES)
    first, second = first[first < second], second[first < second]
    low, high = np.array([(line.heights.min(), line.heights.max()) for line in lines]).T
    near = np.maximum(high[first] - low[second], high[second] - low[first]) < _OVERPASS_METRES
    for pair in np.flatnonzero(~near).tolist():
        a, b = lines[first[pair]], lines[second[pair]]
        apart, rise = np.abs(a.points[:, None] - b.points), np.abs(a.heights[:, None] - b.heights)
        near[pair] = (rise[apart <= max(apart.min(), 8.0)] < _OVERPASS_METRES).any()
    return first[near], second[near]


def _green_times(lanes: Sequence[Lane], junction_of: Callable[[int], int]) -> NDArray[np.float64]:
    """Where a main road is crossed, it and the roads in line with it share half of the cycle."""
    arriving, times = defaultdict(list), np.full(len(lanes), -1.0)
    for number, lane in enumerate(lanes):
        arriving[junction_of(lane.ends[1])].append(number)
    for numbers in arriving.values():
        main = lanes[numbers[0]]
        across = np.abs([(lanes[n].direction(-1) / main.direction(-1)).imag for n in numbers]) > 0.5
        if across.any() and main.weight > 1:
            times[numbers] = (
                abs(main.points[-1]) * 0.37 + across * CYCLE_SECONDS / 2
            ) % CYCLE_SECONDS
    return times
