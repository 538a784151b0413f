"""The street plan: two avenues that cross at the centre, a ring of boulevards, and grids between.

Every street splits convex land in two, so every block is convex.
"""

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from scenes.city.plan.convex import Plot, dot, edges_of, unit

LONG_SIDE_METRES = (82.0, 108.0)
SHORT_SIDE_METRES = (62.0, 78.0)
_WIDTHS = ((4.6, 2.8), (5.4, 3.8), (8.6, 5.0), (9.0, 5.5))  # a `Street`'s, by rank
_SMALLEST_GIRTH = 15.0  # metres; a street is not laid where it would leave less
_SKEW_RADIANS = 0.045
_SKIPPED_CROSS_STREETS = 0.06
_RIVER_METRES = 27.0  # half its width
_BRIDGE_METRES = 420.0  # apart, at most


@dataclass(frozen=True)
class Street:
    """A straight street. Widths are metres from its middle to the kerb, and from there to walls."""

    point: complex
    direction: complex
    road: float
    pavement: float
    has_trees: bool


@dataclass(frozen=True)
class Road:
    """The carriageway between two junctions."""

    start: complex
    end: complex
    street: Street


@dataclass(frozen=True)
class River:
    """Two straight reaches, which leave `bend` westward and eastward along the unit `ways`."""

    bend: complex
    ways: tuple[complex, complex]
    to_bank: complex  # from its middle to the north one

    def holds(self, point: complex) -> bool:
        way = max(self.ways, key=lambda way: dot(way, point - self.bend))
        return abs(((point - self.bend) / way).imag) < _RIVER_METRES


@dataclass(frozen=True)
class StreetPlan:
    """`streets[0]` and `streets[1]` are the avenues. A cell's sides are indices into `streets`."""

    streets: list[Street]
    cells: list[Plot]  # the land between street centre lines, nearest the centre first
    river: River | None = None


def make_street(point: complex, direction: complex, rank: int) -> Street:
    """Ranks 0 to 3 are a lane, a street with trees, a boulevard and an avenue."""
    return Street(point, direction, *_WIDTHS[rank], rank > 0)


class Surveyor:
    """Divides plots by new `streets`, which are turned at random by up to `skew` radians."""

    def __init__(self, streets: list[Street], random: Random, skew: float = _SKEW_RADIANS) -> None:
        self.streets, self._random, self._skew = streets, random, skew

    def lay(self, point: complex, direction: complex, rank: int) -> int:
        self.streets.append(make_street(point, direction, rank))
        return len(self.streets) - 1

    def cut(self, plots: list[Plot], side: int, across: bool = False) -> list[Plot]:
        """A street that runs `across` the blocks now and then leaves one whole."""
        point, normal = self.streets[side].point, 1j * self.streets[side].direction
        at, skip = dot(point, normal), _SKIPPED_CROSS_STREETS * across
        result: list[Plot] = []
        for plot in plots:
            low, high = plot.span(normal)
            parts = plot.split(point, normal, side) if low < at < high else ()
            thin = min((part.girth for part in parts), default=0) < _SMALLEST_GIRTH
            result += [plot] if thin or self._random.random() < skip else parts
        return result

    def grid(self, district: Plot, origin: complex, along: complex) -> list[Plot]:
        plots, random = [district], self._random
        for direction, spacing, across in (
            (1j * along, SHORT_SIDE_METRES, False),
            (along, LONG_SIDE_METRES, True),
        ):
            low, high = (end - dot(origin, direction) for end in district.span(direction))
            for sign, limit in ((1, high), (-1, -low)):
                at = 8.0
                while (at := at + random.uniform(*spacing)) < limit:
                    skew = cmath.exp(1j * random.uniform(-1, 1) * self._skew)
                    rank = int(random.random() < 0.3)
                    side = self.lay(origin + sign * at * direction, 1j * direction * skew, rank)
                    plots = self.cut(plots, side, across)
        return plots


def _quays(surveyor: Surveyor, river: River, way: complex) -> list[int]:
    """The streets along a reach, whose pavements end at its banks."""
    north = unit(river.to_bank)
    apart = river.to_bank + north * sum(_WIDTHS[1]) / abs((north / way).imag)
    return [surveyor.lay(river.bend + side * apart, way, 1) for side in (-1, 1)]


def _across_river(
    surveyor: Surveyor, district: Plot, river: River, quays: list[int]
) -> tuple[list[Plot], list[Plot]]:
    """A district's land, and its lengths of river between one bridge and the next."""
    plots = [district]
    for quay in quays:
        street = surveyor.streets[quay]
        halves = (
            half for plot in plots for half in plot.split(street.point, 1j * street.direction, quay)
        )
        plots = [half for half in halves if half.points]
    wet, way = (
        [plot for plot in plots if river.holds(plot.centre)],
        surveyor.streets[quays[0]].direction,
    )
    land = [plot for plot in plots if plot not in wet]
    for low, high in [plot.span(way) for plot in wet]:
        count = math.ceil((high - low) / _BRIDGE_METRES)
        for number in range(1, count):
            wet = surveyor.cut(
                wet, surveyor.lay(way * (low + (high - low) * number / count), 1j * way, 0)
            )
    return land, wet


def plan_streets(
    radius: float, random: Random, with_river: bool = False, narrow: bool = False
) -> StreetPlan:
    """A plan for a town of about `radius` metres, with spare cells beyond that."""
    east = cmath.exp(1j * random.uniform(-0.3, 0.3))
    streets = [make_street(0j, way, 1 if narrow else 3) for way in (east, 1j * east)]
    surveyor = Surveyor(streets, random, _SKEW_RADIANS * min(500 / radius, 1))
    lay, river = surveyor.lay, None
    if with_river:  # across the south, where the tour comes in
        ways = (side * east * cmath.exp(-1j * side * random.uniform(0.05, 0.2)) for side in (-1, 1))
        river = River(-0.44j * east * radius, (next(ways), next(ways)), 1j * east * _RIVER_METRES)
    quays: list[int] = []

    def grid(district: Plot, origin: complex, along: complex) -> list[Plot]:
        land, wet = (
            _across_river(surveyor, district, river, quays) if river and quays else ([district], [])
        )
        return [*wet, *(plot for part in land for plot in surveyor.grid(part, origin, along))]

    far = 1.6 * radius + 250
    ring = [max(radius * random.uniform(0.62, 0.76), 260) for _ in range(4)]
    cells = []
    for quarter in range(4):
        quays = _quays(surveyor, river, river.ways[quarter - 2]) if river and quarter > 1 else []
        a, b = east * 1j**quarter, east * 1j ** (quarter + 1)
        start, end = a * ring[quarter], b * ring[(quarter + 1) % 4]
        boulevard = lay(start, unit(end - start), 0 if narrow else 2)
        first, second = quarter % 2, (quarter + 1) % 2
        inner = Plot((0j, start, end), (first, boulevard, second))
        cells += grid(inner, 0j, random.choice((a, b)))
        corners = (start, a * far, (a + b) * far, b * far, end)
        outer = Plot(corners, (first, -1, -1, second, boulevard))
        foot = start + (end - start) * random.uniform(0.38, 0.62)
        radial = lay(foot, -1j * unit(end - start), 0 if narrow else 2)
        near_a, near_b = outer.split(foot, unit(end - start), radial)
        # Some districts follow the boulevard and some the avenue, so the grain changes.
        for district, avenue, corner in ((near_a, a, start), (near_b, b, end)):
            follows = random.choice(
                ((foot, unit(end - start)), (foot, streets[radial].direction), (corner, avenue))
            )
            cells += grid(district, *follows)

    lobes = [
        (order, random.uniform(0.03, 0.08), random.uniform(0, math.tau)) for order in (2, 3, 5)
    ]

    def remoteness(cell: Plot) -> float:
        distance, angle = cmath.polar(cell.centre)
        return distance * (1 + sum(size * math.cos(n * angle + turn) for n, size, turn in lobes))

    return StreetPlan(
        streets, sorted((c for c in cells if -1 not in c.sides), key=remoteness), river
    )


def find_roads(streets: list[Street], cells: list[Plot]) -> list[Road]:
    """The stretches of street beside `cells`, each stopping short of the junctions at its ends."""
    clearances: dict[int, dict[float, float]] = defaultdict(dict)
    beside: dict[int, list[list[float]]] = defaultdict(list)
    for cell in cells:
        for index, (side, ends) in enumerate(zip(cell.sides, edges_of(cell.points), strict=True)):
            street = streets[side]
            stations = [round(dot(end - street.point, street.direction), 2) for end in ends]
            beside[side].append(sorted(stations))
            crossing = cell.sides[index - 1], cell.sides[(index + 1) % len(cell.sides)]
            for station, other in zip(stations, crossing, strict=True):
                turn = streets[other].direction / street.direction
                clear = (streets[other].road + street.road * abs(turn.real)) / max(
                    abs(turn.imag), 0.2
                )
                clearances[side][station] = max(clearances[side].get(station, 0), clear + 2.0)
    roads = []
    for side, junctions in clearances.items():
        street = streets[side]
        for before, after in pairwise(sorted(junctions)):
            start = max(at + clear for at, clear in junctions.items() if at <= before)
            end = min(at - clear for at, clear in junctions.items() if at >= after)
            if end - start > 14 and any(low <= start and end <= high for low, high in beside[side]):
                line = (
                    street.point + street.direction * start,
                    street.point + street.direction * end,
                )
                roads.append(Road(*line, street))
    return roads
