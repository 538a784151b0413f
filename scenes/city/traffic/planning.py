"""From carriageways to a `Network`: lanes, the turns between them, their conflicts and signals."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from scenes.city.traffic.lines import (
    directions_of,
    stations_of,
    swept,
    tightest_radius,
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
from scenes.terrain.clearing import LEVEL, Raster

STOP_LINE_METRES = 5.1  # from a road's end, behind its crossing
LEADS = (STOP_LINE_METRES + 0.3 + CAR_HALF_LENGTH, 5.0)  # from a lane's end and start to its road's
SHORTEST_METRES = sum(LEADS) + 1  # of a carriageway
_LANE_STEP_METRES = 2.0
_CLEAR_METRES = 2 * CAR_HALF_WIDTH + 0.1
_OVERPASS_METRES = 3.0
_STRAIGHT, _SHARPEST = 0.6, 2.5  # radians
_SIDEWAYS = 2.4  # metres a second squared, in a bend
_MAIN_ROAD_METRES = 5.0  # half its width


@dataclass(frozen=True, eq=False)
class Lane:
    """`place` counts from the middle of the road, to `count` - 1 at the kerb."""

    road: Carriageway
    points: NDArray[np.complex128]
    heights: NDArray[np.float64]
    offset: float
    place: int
    count: int
    ends: tuple[int, int]

    def direction(self, end: int) -> complex:
        return complex(directions_of(self.points)[end])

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
    swept: Any

    def green_at(self, lane: int) -> float:
        return float(self.network.measures[lane, GREEN_AT])


def plan_traffic(
    roads: Sequence[Carriageway],
    drivable: Any,
    junction_of: Callable[[int], int] = int,
    allowed: Callable[[int, int], bool] = lambda *_: True,
    ground: Raster = LEVEL,
) -> Plan | None:
    """None if no car could drive round. Cars keep to the right, and to the area `drivable`.

    Ends that lie in one junction by `junction_of` are joined, if that way is `allowed`.
    """
    shapely.prepare(drivable)
    lanes = sorted((one for road in roads for one in _lanes(road)), key=lambda one: -one.weight)
    turns = _turns(lanes, junction_of, allowed)
    if not len(turns):
        return None
    source, target = turns[:, :2].astype(int).T
    starts = np.array([(one.points[0], one.direction(0), one.heights[0]) for one in lanes])[target]
    stops = np.array([(one.points[-1], one.direction(-1), one.heights[-1]) for one in lanes])[
        source
    ]
    # A turn starts to bend over the crossing, as drivers do.
    leads = np.tile(np.subtract(LEADS, 2.5), (len(turns), 1))
    curves, fits = turn_lines(np.hstack([stops[:, :2], starts[:, :2]]), leads, drivable)
    over = [(end[:, 2].real - ground.at(end[:, 0])) for end in (stops, starts)]
    heights = ground.at(curves) + np.linspace(*over, curves.shape[1], axis=1)
    lines = [one.points for one in lanes] + list(curves)
    levels = [one.heights for one in lanes] + list(heights)

    shapes = swept(lines)
    kept = np.append(np.ones(len(lanes), bool), fits)
    first, second = _near_pairs(shapes, kept, lines, levels)
    sources, targets = (np.append(np.arange(len(lanes)), ends) for ends in (source, target))
    # Of two lanes that meet, the lesser goes; and so does a turn that meets a lane not its own.
    for a, b in zip(*(side[second < len(lanes)].tolist() for side in (first, second)), strict=True):
        kept[b] &= not kept[a]
    foreign = (first < len(lanes)) & (sources[second] != first) & (targets[second] != first)
    kept[second[foreign & kept[first]]] = False
    kept = _circulating(kept, sources, targets, len(lanes))
    if not kept.any():
        return None

    crossing = (
        kept[first] & kept[second] & (first >= len(lanes)) & (sources[first] != sources[second])
    )
    number = kept.cumsum() - 1
    lanes, turns = (
        [one for one, own in zip(lanes, kept, strict=False) if own],
        turns[kept[len(lanes) :]],
    )
    turns[:, :2] = number[turns[:, :2].astype(int)]
    own = [(lines[n], levels[n]) for n in np.flatnonzero(kept)]
    pairs = number[np.column_stack([first, second])[crossing]]
    network = _network(lanes, turns, own, pairs, _green_times(lanes, junction_of))
    return Plan(network, lanes, turns, shapes[kept])


def _lanes(road: Carriageway) -> list[Lane]:
    lanes = []
    for way, offsets in ((1, road.ahead), (-1, road.back)):
        middle, heights = road.points[::way], road.heights[::way]
        for place, offset in enumerate(offsets):
            line = middle - 1j * offset * directions_of(middle)
            stations = stations_of(line)
            if (length := stations[-1] - sum(LEADS)) > 0.9:
                count = 2 if len(line) == 2 else int(length / _LANE_STEP_METRES) + 2
                even = LEADS[1] + np.linspace(0, length, count)
                own: Any = (np.interp(even, stations, values) for values in (line, heights))
                ends: Any = road.ends[::way]
                lanes.append(Lane(road, next(own), next(own), offset, place, len(offsets), ends))
    return lanes


def _turns(
    lanes: Sequence[Lane], junction_of: Callable[[int], int], allowed: Callable[[int, int], bool]
) -> NDArray[np.float64]:
    """Left from the innermost lane, right from the outermost, and straight on in one's own."""
    leaving, turns = defaultdict(list), []
    for number, lane in enumerate(lanes):
        leaving[junction_of(lane.ends[0])].append((number, lane, lane.direction(0)))
    for number, lane in enumerate(lanes):
        way = lane.direction(-1)
        onward = [one for one in leaving[junction_of(lane.ends[1])] if one[1].road is not lane.road]
        bend = len({one[1].road for one in onward}) == 1
        for other, target, direction in onward:
            angle = float(np.angle(direction / way))
            if abs(angle) < _STRAIGHT or bend:
                joins = (
                    min(lane.place, target.count - 1) == target.place or lane.count < target.count
                )
            elif angle > 0:
                joins = lane.place == 0 and (target.place == 0 or lane.count == 1)
            else:
                joins = lane.place == lane.count - 1 and target.place == target.count - 1
            if joins and abs(angle) < _SHARPEST and allowed(lane.ends[1], target.ends[0]):
                turns.append((number, other, angle))
    return np.array(turns, float).reshape(-1, 3)


def _near_pairs(
    shapes: Any, kept: NDArray[np.bool_], lines: Sequence[Any], levels: Sequence[Any]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Links on which two cars could touch, the lower number first and in its order."""
    shapes = np.where(kept, shapes, None)
    first, second = shapely.STRtree(shapes).query(shapes, "dwithin", distance=_CLEAR_METRES)
    first, second = first[first < second], second[first < second]
    low, high = np.array([(level.min(), level.max()) for level in levels]).T
    near = np.maximum(high[first] - low[second], high[second] - low[first]) < _OVERPASS_METRES
    for pair in np.flatnonzero(~near).tolist():
        a, b = first[pair], second[pair]
        apart, rise = np.abs(lines[a][:, None] - lines[b]), np.abs(levels[a][:, None] - levels[b])
        near[pair] = (rise[apart <= max(apart.min(), 8.0)] < _OVERPASS_METRES).any()
    return first[near], second[near]


def _circulating(
    kept: NDArray[np.bool_], sources: NDArray[Any], targets: NDArray[Any], lanes: int
) -> NDArray[np.bool_]:
    """Of those links, the ones from which a car can come back."""
    kept = kept & kept[sources] & kept[targets]
    kept[:lanes] = False
    graph = sparse.csr_array((kept[kept], (sources[kept], targets[kept])), (lanes, lanes))
    parts = csgraph.connected_components(graph, connection="strong")[1]
    kept &= parts[sources] == parts[targets]
    kept[sources[kept]] = True
    return kept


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


def _network(
    lanes: Sequence[Lane],
    turns: NDArray[Any],
    lines: Sequence[tuple[NDArray[Any], NDArray[Any]]],
    conflicts: NDArray[Any],
    green_at: NDArray[Any],
) -> Network:
    count, (source, target) = len(lines), turns[:, :2].astype(int).T
    conflicts = np.unique(np.vstack([conflicts, conflicts[:, ::-1]]), axis=0)
    spans = []
    for counts, before in (
        (np.array([len(line) for line, _ in lines]), 0),
        (np.bincount(source, minlength=count), len(lanes)),
        (np.bincount(conflicts[:, 0], minlength=count), 0),
    ):
        spans.append(np.column_stack([before + counts.cumsum() - counts, counts]))
    links = np.column_stack([*spans[:2], np.append(np.full(len(lanes), -1), target), spans[2]])

    weights = np.array([lane.weight for lane in lanes])
    usual = 7.0 + 2.0 * np.append(weights, weights[target])
    bends = np.sqrt(_SIDEWAYS * np.array([tightest_radius(line) for line, _ in lines]))
    liking = np.select([np.abs(turns[:, 2]) < _STRAIGHT, turns[:, 2] < 0], [4.0, 1.2], 0.7)
    measures = (
        [stations_of(line)[-1] for line, _ in lines],
        np.minimum(usual, np.maximum(bends, np.where(links[:, 4] < 0, 6.0, 3.5))),
        np.append(weights, liking * weights[target]),
        np.append(green_at, np.full(len(turns), -1.0)),
    )
    points = [
        np.column_stack([line.real, line.imag, z, np.unwrap(np.angle(directions_of(line)))])
        for line, z in lines
    ]
    return Network(
        links.astype(np.int32),
        np.column_stack(measures),
        np.concatenate(points).astype(np.float32),
        conflicts[:, 1].astype(np.int32),
    )
