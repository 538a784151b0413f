"""One district's streets and blocks, planned so that they meet its neighbours'.

A street runs along each border. Most districts carry their neighbours' streets on, through gates
that belong to the border; the rest have a grid at an angle of its own.
"""

import cmath
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from scenes.city.endless.district_map import Cell, Map
from scenes.city.plan.convex import Plot, unit
from scenes.city.plan.streets import (
    LONG_SIDE_METRES,
    SHORT_SIDE_METRES,
    Road,
    StreetPlan,
    Surveyor,
    find_roads,
    make_street,
)
from scenes.city.plan.town import PARK_METRES, Town, Use, plan_block
from scenes.city.sources.source import Source

BORDERS = 4  # the first of a district's streets: south, east, north and west
_NEIGHBOURS = ((0, -1), (1, 0), (0, 1), (-1, 0))
_TURNED_SHARE = 0.3  # of the districts
_DIAGONAL_SHARE = 0.17
_DIAGONAL_DISTRICTS = 3  # that a diagonal boulevard crosses
_GATE_JITTER_METRES = 5.0


def plan_district(world: Map, cell: Cell, sources: Sequence[Source]) -> tuple[Town, list[Road]]:
    """The district, measured from its origin, and the roads round it that its neighbours own."""
    origin = world.origin(cell)
    plan, random = plan_streets(world, cell, origin), world.random("blocks", *cell)
    parks = [random.choice(plan.cells).centre for _ in range(random.choice((0, 0, 1)))]
    reach = PARK_METRES * random.choice((1, 1, 1.8))
    blocks = []
    for plot in plan.cells:
        green: Use | None = "park" if any(abs(plot.centre - p) < reach for p in parks) else None
        remoteness = world.remoteness(origin + plot.centre)
        blocks.append(plan_block(plot, plan.streets, green, remoteness, sources, random))

    inner = plan.streets[BORDERS:]
    roads = [road for road in find_roads(plan.streets, plan.cells) if road.street in inner]
    south, east, north, west = (_border_roads(world, cell, plan, side) for side in range(BORDERS))
    radius = max(abs(corner - origin) for corner in world.outline(cell))
    return Town(radius, plan.streets, roads + south + west, blocks), east + north


def plan_streets(world: Map, cell: Cell, origin: complex) -> StreetPlan:
    """Measured from `origin`."""
    (column, row), random = cell, world.random("streets", *cell)
    corners = [corner - origin for corner in world.outline(cell)]
    # Neighbours agree on the point and the direction of the street between them.
    borders = ((0, 1, 1, row), (1, 2, 0, column + 1), (3, 2, 1, row + 1), (0, 3, 0, column))
    streets = [
        make_street(corners[a], unit(corners[b] - corners[a]), _rank(world, axis, line))
        for a, b, axis, line in borders
    ]
    surveyor = Surveyor(streets, random)
    plots = [Plot(tuple(corners), tuple(range(BORDERS)))]
    for first, line in enumerate((column - row, column + row)):
        shared = world.random("diagonal", first, line, column // _DIAGONAL_DISTRICTS)
        if shared.random() < _DIAGONAL_SHARE:
            side = surveyor.lay(corners[first], unit(corners[first + 2] - corners[first]), 2)
            plots = surveyor.cut(plots, side)
            break

    if random.random() < _TURNED_SHARE:
        turn = cmath.exp(1j * random.uniform(0.3, 0.6)) * random.choice((1, 1j))
        grain = streets[-1].direction if len(plots) > 1 else streets[0].direction * turn
        middle = sum(corners) / 4
        if len(plots) == 1:
            plots = surveyor.cut(plots, surveyor.lay(middle, grain, 1))
        return StreetPlan(
            streets, [p for half in plots for p in surveyor.grid(half, middle, grain)]
        )

    for axis, near, far in ((1, 3, 1), (0, 0, 2)):
        for number, (share, rank) in enumerate(_gates(world, axis, cell[axis])):
            ends = []
            for step, border in enumerate((near, far)):
                a, b = (corners[end] for end in borders[border][:2])
                shared = world.random("gate", axis, cell[axis], number, cell[1 - axis] + step)
                jitter = shared.uniform(-1, 1) * _GATE_JITTER_METRES
                ends.append(a + (b - a) * share + unit(b - a) * jitter)
            side = surveyor.lay(ends[0], unit(ends[1] - ends[0]), rank)
            plots = surveyor.cut(plots, side, across=axis == 0)
    return StreetPlan(streets, plots)


def _rank(world: Map, axis: int, line: int) -> int:
    return world.random("rank", axis, line).choice((0, 0, 1, 1, 2)) if line else 3


def _gates(world: Map, axis: int, band: int) -> list[tuple[float, int]]:
    """For each street that runs along a column or a row: its share of the way across, its rank."""
    random, spacing = world.random("gates", axis, band), (LONG_SIDE_METRES, SHORT_SIDE_METRES)[axis]
    metres = world.line(axis, band + 1) - world.line(axis, band)
    widths = [random.uniform(*spacing) for _ in range(round(2 * metres / sum(spacing)))]
    return [(at / sum(widths), int(random.random() < 0.3)) for at in accumulate(widths[:-1])]


def _border_roads(world: Map, cell: Cell, plan: StreetPlan, side: int) -> list[Road]:
    """They stop at the side streets of both districts, so both find the same ones."""
    step, facing = _NEIGHBOURS[side], (side + 2) % BORDERS
    other = plan_streets(world, (cell[0] + step[0], cell[1] + step[1]), world.origin(cell))
    plots = [plot for plot in plan.cells if side in plot.sides] + [
        replace(
            plot, sides=tuple(side if s == facing else s + len(plan.streets) for s in plot.sides)
        )
        for plot in other.cells
        if facing in plot.sides
    ]
    roads = find_roads(plan.streets + other.streets, plots)
    return [road for road in roads if road.street is plan.streets[side]]
