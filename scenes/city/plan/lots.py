"""Footprints on a block: rows round a yard, courtyard blocks, houses in gardens, and towers."""

from dataclasses import dataclass
from itertools import pairwise
from random import Random

import shapely

from scenes.city.plan.convex import Plot, dot, edges_of, points_of, polygon, unit

Rib = tuple[complex, complex]  # across a roof, from the street side to the yard side

_FRONT_METRES = (10.0, 18.0)
_BLUNT_CORNER_METRES = 6.0
_WING_CHANCE = 0.62
_LIGHT_GAP_METRES = 2.5


@dataclass(frozen=True)
class Lot:
    """The shape of one building."""

    tiers: list[shapely.Polygon]  # the footprint, then each set-back above it
    roofs: list[list[Rib]]  # where a pitched roof can run; empty if it must be flat


def row_lots(plot: Plot, random: Random) -> list[Lot] | None:
    """Buildings wall to wall round a yard, L-shaped at the corners. None if there is no room."""
    depth = random.uniform(10.0, 12.5)
    inner = _yard(plot, depth)
    if inner is None:
        return None
    count = len(inner)
    divisions: list[list[Rib]] = []
    for (a, b), (inner_a, inner_b) in zip(edges_of(plot.points), edges_of(inner), strict=True):
        along = unit(b - a)
        start, end = dot(inner_a - a, along), dot(inner_b - a, along)
        stations = [(start + end) / 2]
        if end - start > 22:
            start, end = start + random.uniform(3.5, 7), end - random.uniform(3.5, 7)
            widths = [
                random.uniform(*_FRONT_METRES) for _ in range(max(round((end - start) / 14), 1))
            ]
            stations = [
                start + (end - start) * sum(widths[:i]) / sum(widths)
                for i in range(len(widths) + 1)
            ]
        divisions.append([(a + along * s, a + along * (s + 1j * depth)) for s in stations])

    lots = []
    blunt = plot.blunted(_BLUNT_CORNER_METRES).points
    free_yard = polygon(inner).buffer(0.01)
    for side, ribs in enumerate(divisions):
        before, corner = divisions[side - 1][-1], plot.points[side]
        tip = [p for p in blunt if min(range(count), key=lambda i: abs(plot.points[i] - p)) == side]
        tip.sort(key=lambda p: dot(p - corner, ribs[0][0] - before[0]))
        run = [before, *((point, inner[side]) for point in tip), ribs[0]]
        shape = polygon([*(rib[0] for rib in run), ribs[0][1], inner[side], before[1]])
        lots.append(Lot([shape], [run]))
        for left, right in pairwise(ribs):
            lot, wing = _row_house(left, right, free_yard, random)
            lots.append(lot)
            if wing:
                free_yard = free_yard.difference(wing.buffer(_LIGHT_GAP_METRES, join_style="mitre"))
    return lots if all(lot.tiers[0].is_valid for lot in lots) else None


def _row_house(
    left: Rib, right: Rib, free_yard: shapely.Geometry, random: Random
) -> tuple[Lot, shapely.Polygon | None]:
    """One house of a row, with a wing into the yard where luck and room allow."""
    along, back = unit(right[0] - left[0]), unit(left[1] - left[0])
    front = abs(right[0] - left[0])
    width, length = random.uniform(5.8, 7.0), random.uniform(4.5, 8.5)
    on_left = random.random() < 0.5
    if front > width + 3.5 and random.random() < _WING_CHANCE:
        a = left[1] if on_left else right[1] - along * width
        b = a + along * width
        wing = [b, b + back * length, a + back * length, a]
        if free_yard.contains(polygon(wing)):
            rear = [right[1], *wing[:3]] if on_left else [*wing[1:], left[1]]
            into_roof = back * abs(left[1] - left[0]) / 2
            ridge = [(b - into_roof, a - into_roof), (wing[1], wing[2])]
            return Lot([polygon([left[0], right[0], *rear])], [[left, right], ridge]), polygon(wing)
    return Lot([polygon([left[0], right[0], right[1], left[1]])], [[left, right]]), None


def _yard(plot: Plot, depth: float) -> list[complex] | None:
    """The corners of the yard, one for each of the plot's."""
    numbered = Plot(plot.points, tuple(range(len(plot.points))))
    yard = numbered.inset(depth)
    if len(yard.points) != len(plot.points) or yard.girth < 3.5:
        return None
    return [point for _, point in sorted(zip(yard.sides, yard.points, strict=True))]


def courtyard_lot(plot: Plot, random: Random) -> Lot | None:
    """One building round a closed court."""
    plot = plot.blunted(_BLUNT_CORNER_METRES)
    inner = _yard(plot, random.uniform(10.0, 12.0))
    if inner is None:
        return None
    ribs = list(zip(plot.points, inner, strict=True))
    return Lot([polygon(plot.points, [inner[::-1]])], [[*ribs, ribs[0]]])


def house_lots(plot: Plot, random: Random) -> list[Lot]:
    """Houses that stand free behind front gardens."""
    lots: list[Lot] = []
    land = polygon(plot.points)
    for a, b in edges_of(plot.points):
        along, at = unit(b - a), 2.5
        while at < abs(b - a) - 10:
            width, depth = random.uniform(9.5, 14), random.uniform(8.5, 10.5)
            start = a + along * (at + 1j * random.uniform(2.0, 3.5))
            left, right = ((p, p + along * 1j * depth) for p in (start, start + along * width))
            lot, _ = _row_house(left, right, land, random)
            shape = lot.tiers[0]
            if land.contains(shape) and all(shape.distance(o.tiers[0]) > 3 for o in lots):
                lots.append(lot)
                at += width
            at += random.uniform(3.5, 6.0)
    return lots


def parcel_lots(plot: Plot, largest: float, random: Random, set_backs: int = 0) -> list[Lot]:
    """Buildings that fill parcels of at most `largest` square metres, with up to `set_backs`."""
    if plot.area > largest:
        low, high = plot.span(plot.grain)
        middle = plot.grain * (low + (high - low) * random.uniform(0.42, 0.58))
        gap = plot.grain * random.choice((0.0, 0.0, 2.5))
        halves = plot.clip(middle - gap, -plot.grain), plot.clip(middle + gap, plot.grain)
        return [lot for half in halves for lot in parcel_lots(half, largest, random, set_backs)]
    plot = plot.blunted(_BLUNT_CORNER_METRES)
    if plot.girth < 4.5:
        return []
    tiers = [polygon(plot.points)]
    for _ in range(random.randint(min(1, set_backs), set_backs)):
        plot = plot.inset(random.uniform(2.0, 3.8))
        if plot.girth < 7.0 or min(abs(b - a) for a, b in edges_of(plot.points)) < 3.5:
            break
        tiers.append(polygon(plot.points))
    if len(tiers) <= 2 and len(plot.points) == 4 and plot.girth > 10 and random.random() < 0.4:
        corners = points_of(tiers[-1].exterior)  # more than `plot` has, if that was too small
        tiers[-1] = _notched(corners, random) if len(corners) == 4 else tiers[-1]
    return [Lot(tiers, [])]


def _notched(corners: list[complex], random: Random) -> shapely.Polygon:
    """A quadrilateral with one corner taken out, which leaves an L."""
    turn = random.randrange(4)
    corner, after, opposite, before = corners[turn:] + corners[:turn]
    ahead, back = ((other - corner) * random.uniform(0.3, 0.42) for other in (after, before))
    return polygon([corner + back, corner + back + ahead, corner + ahead, after, opposite, before])
