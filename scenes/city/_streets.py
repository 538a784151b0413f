"""The street plan: two avenues that cross at the centre, a ring of boulevards, and grids between.

Every street splits convex land in two, so every block is convex.
"""

import cmath
import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from scenes.city._convex import Plot, dot, edges_of, unit

_LONG_SIDE_METRES = (82.0, 108.0)
_SHORT_SIDE_METRES = (62.0, 78.0)
_SMALLEST_GIRTH = 15.0  # metres; a street is not laid where it would leave less
_SKEW_RADIANS = 0.045
_SKIPPED_CROSS_STREETS = 0.06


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
class StreetPlan:
    """`streets[0]` and `streets[1]` are the avenues. A cell's sides are indices into `streets`."""

    streets: list[Street]
    cells: list[Plot]  # the land between street centre lines, nearest the centre first


def plan_streets(radius: float, random: Random) -> StreetPlan:
    """A plan for a town of about `radius` metres, with spare cells beyond that."""
    east = cmath.exp(1j * random.uniform(-0.3, 0.3))
    streets = [Street(0j, east, 9.0, 5.5, True), Street(0j, 1j * east, 9.0, 5.5, True)]

    def lay(point: complex, direction: complex, rank: int) -> int:
        road, pavement = ((4.6, 2.8), (5.4, 3.8), (8.6, 5.0))[rank]
        streets.append(Street(point, direction, road, pavement, rank > 0))
        return len(streets) - 1

    def cut(plots: list[Plot], side: int, skip: float = 0.0) -> list[Plot]:
        street = streets[side]
        result: list[Plot] = []
        for plot in plots:
            parts = plot.split(street.point, 1j * street.direction, side)
            whole = min(part.girth for part in parts) < _SMALLEST_GIRTH or random.random() < skip
            result += [plot] if whole else parts
        return result

    def grid(district: Plot, origin: complex, along: complex) -> list[Plot]:
        plots = [district]
        for direction, spacing, skip in (
            (1j * along, _SHORT_SIDE_METRES, 0.0),
            (along, _LONG_SIDE_METRES, _SKIPPED_CROSS_STREETS),
        ):
            low, high = (end - dot(origin, direction) for end in district.span(direction))
            for sign, limit in ((1, high), (-1, -low)):
                at = 8.0
                while (at := at + random.uniform(*spacing)) < limit:
                    skew = cmath.exp(
                        1j * random.uniform(-1, 1) * _SKEW_RADIANS * min(500 / radius, 1)
                    )
                    rank = int(random.random() < 0.3)
                    side = lay(origin + sign * at * direction, 1j * direction * skew, rank)
                    plots = cut(plots, side, skip)
        return plots

    far = 1.6 * radius + 250
    ring = [max(radius * random.uniform(0.62, 0.76), 260) for _ in range(4)]
    cells = []
    for quarter in range(4):
        a, b = east * 1j**quarter, east * 1j ** (quarter + 1)
        start, end = a * ring[quarter], b * ring[(quarter + 1) % 4]
        boulevard = lay(start, unit(end - start), 2)
        first, second = quarter % 2, (quarter + 1) % 2
        inner = Plot((0j, start, end), (first, boulevard, second))
        cells += grid(inner, 0j, random.choice((a, b)))
        corners = (start, a * far, (a + b) * far, b * far, end)
        outer = Plot(corners, (first, -1, -1, second, boulevard))
        foot = start + (end - start) * random.uniform(0.38, 0.62)
        radial = lay(foot, -1j * unit(end - start), 2)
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

    return StreetPlan(streets, sorted((c for c in cells if -1 not in c.sides), key=remoteness))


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
