"""The walls that can be seen, each of which gets a facade of its own.

A wall is a run of flat panels: one for most, many for a curve.
"""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from engine import Geometry
from scenes.city.geometry.faces import quads_to_geometry, unit_bytes
from scenes.city.plan.convex import edges_of, points_of, rings_of
from scenes.city.plan.town import Building, Tier
from scenes.city.sources.source import Source
from synthesis import InputError

_BUILDINGS_PER_BATCH = 40
_CANYON_METRES = (8.0, 40.0)  # the height up to which neighbours hide part of the sky
_GENTLE_TURN = math.radians(31)  # a twelve-sided tower is still round
_LONGEST_WALL_METRES = 600.0
_NOTCH_METRES = 1.2  # a facade goes on round a step this small

WALL_VERTEX = np.dtype(
    [
        ("position", "f4", 3),
        ("normal", "f4", 2),
        ("uv", "f4", 2),
        ("tint", "u1", 4),
        ("gloss", "f4"),
        ("facade", "i4"),
    ]
)
WALL = np.dtype(
    [
        ("building", "i4"),
        ("source", "i4"),
        ("batch", "i4"),  # walls of a batch share one vertical assembly
        ("size", "i4", 2),  # of its facade, in texels
        ("shown_rows", "i4"),  # a set-back wall shows only the top of a full-height facade
        ("middle", "f4", 3),
    ]
)
PANEL = np.dtype(
    [
        ("wall", "i4"),
        ("outline", "f4", 5),  # x, y of its left end and of its right, and its top
        ("base", "f4"),
        ("solid", "?"),  # everything under its top edge is closed, down to the ground
    ]
)


@dataclass(frozen=True, eq=False)
class Panel:
    """An upright face from `start` on the left to `end`, seen from outside.

    `triangles`, `(T, 3, 2)` in metres along and up, gives any shape but the whole rectangle. So
    do `quads`, `(Q, 4, 3)`, whose third value is the height in the facade that a corner shows. That
    facade runs from `floor` to `top`, and is enlarged by `stretch`.
    """

    building: int
    start: complex
    end: complex
    base: float
    top: float
    solid: bool = True
    triangles: NDArray[np.float64] | None = None
    quads: NDArray[np.float64] | None = None
    floor: float = 0.0
    stretch: float = 1.0

    @property
    def length(self) -> float:
        return abs(self.end - self.start)


def join_panels(panels: Sequence[Panel], closed: bool) -> list[list[Panel]]:
    """Divide panels that follow end to end into walls, at the corners."""

    def corner(before: Panel, after: Panel) -> bool:
        turn = abs(cmath.phase((after.end - after.start) / (before.end - before.start)))
        return turn > _GENTLE_TURN and min(before.length, after.length) > _NOTCH_METRES

    starts = [corner(panels[i - 1], panel) for i, panel in enumerate(panels)]
    first = starts.index(True) if closed and any(starts) else 0
    walls: list[list[Panel]] = []
    length = 0.0
    for index in (*range(first, len(panels)), *range(first)):
        if not walls or starts[index] or length + panels[index].length > _LONGEST_WALL_METRES:
            walls.append([])
            length = 0.0
        walls[-1].append(panels[index])
        length += panels[index].length
    return walls


def prism_walls(buildings: Sequence[Building]) -> list[list[Panel]]:
    """The walls of buildings made of tiers, without those that neighbours wholly hide."""
    walls = [
        wall
        for number, building in enumerate(buildings)
        for tier in building.tiers
        if tier.walled
        for ring in rings_of(shapely.segmentize(tier.footprint, _LONGEST_WALL_METRES))
        for wall in join_panels(
            [_panel(number, building.floor, tier, *ends) for ends in edges_of(points_of(ring))],
            True,
        )
    ]
    if not walls:
        raise InputError("buildings: none has a wall")
    hidden = _hidden(buildings, [panel for wall in walls for panel in wall])
    ends = accumulate(map(len, walls))
    return [
        wall
        for wall, end in zip(walls, ends, strict=True)
        if not hidden[end - len(wall) : end].all()
    ]


def _panel(building: int, floor: float, tier: Tier, start: complex, end: complex) -> Panel:
    heights = floor + tier.base, floor + tier.top
    return Panel(building, start, end, *heights, not tier.raised, floor=floor, stretch=tier.stretch)


def _hidden(buildings: Sequence[Building], panels: Sequence[Panel]) -> NDArray[np.bool_]:
    """Which panels stand against neighbours at least as tall, all along their length."""
    tiers = [(b.floor, tier) for b in buildings for tier in b.tiers if tier.walled]
    lows, highs = np.array([(f + t.base if t.raised else -np.inf, f + t.top) for f, t in tiers]).T
    start, end, top = np.array([(p.start, p.end, p.top) for p in panels]).T[..., None]
    probes = start + (end - start) * (np.linspace(0.01, 0.99, 7) - 0.05j / np.abs(end - start))
    points = shapely.points(probes.real.ravel(), probes.imag.ravel())
    probe, tier = shapely.STRtree([t.footprint for _, t in tiers]).query(points, "within")
    closed = lows[tier] <= np.array([panel.base for panel in panels])[probe // probes.shape[1]]
    cover = np.full(probes.size, -np.inf)
    np.maximum.at(cover, probe[closed], highs[tier[closed]])
    return np.asarray((cover.reshape(probes.shape) >= top.real - 1e-6).all(axis=1))


def make_walls(
    runs: Sequence[Sequence[Panel]],
    choices: Sequence[int],
    sources: Sequence[Source],
    tints: NDArray[Any],
) -> tuple[NDArray[Any], NDArray[Any], Geometry]:
    """`WALL` and `PANEL` records, and an item of geometry for each panel.

    `choices` and `(N, 3)` `tints` give each building's source and colour.
    """
    walls = np.zeros(len(runs), WALL)
    batches: dict[tuple[int, int], int] = {}  # by building and height
    numbers: dict[tuple[int, int, int], int] = {}
    members: Counter[tuple[int, int]] = Counter()
    canyon = np.zeros(len(choices))
    records: list[Any] = []
    quads, owners = [], []
    for index, run in enumerate(runs):
        building, top = run[0].building, run[0].top
        source, total = choices[building], sum(panel.length for panel in run)
        scale, floor = sources[source].texels_per_metre / run[0].stretch, run[0].floor
        width, height = max(round(total * scale), 1), max(round((top - floor) * scale), 1)
        if (building, height) not in batches:
            kind = source, height, members[source, height] // _BUILDINGS_PER_BATCH
            batches[building, height] = numbers.setdefault(kind, len(numbers))
            members[source, height] += 1
        middle = run[len(run) // 2]
        centre = (middle.start + middle.end) / 2
        where = centre.real, centre.imag, (middle.base + top) / 2
        walls[index] = (
            building,
            source,
            batches[building, height],
            (width, height),
            min(round((top - middle.base) * scale), height),
            where,
        )
        canyon[building] = max(canyon[building], top - floor)

        along = 0.0
        for panel in run:
            length = panel.length
            shape: Any = [((0, panel.base), (length, panel.base), (length, top), (0, top))]
            shape = shape if panel.triangles is None else panel.triangles[:, (0, 1, 2, 2)].tolist()
            shape = [[(x, z, z) for x, z in quad] for quad in shape]
            shape = shape if panel.quads is None else panel.quads.tolist()
            quads += shape
            owners += [(len(records), along, total, floor)] * len(shape)
            outline = panel.start.real, panel.start.imag, panel.end.real, panel.end.imag, top
            records.append((index, outline, panel.base, panel.solid))
            along += length

    panels = np.array(records, PANEL)
    owner, before, whole, floors = np.array(owners).T[..., None]
    own = panels[owner[:, 0].astype(int)]
    start, end = (own["outline"][:, i, None] + 1j * own["outline"][:, i + 1, None] for i in (0, 2))
    direction = (end - start) / np.maximum(np.abs(end - start), 1e-9)
    metres, heights, shown = np.moveaxis(np.array(quads), 2, 0)
    plan, wall = start + direction * metres, walls[own["wall"]]
    vertices = np.zeros(metres.shape, WALL_VERTEX)
    vertices["position"] = np.stack([plan.real, plan.imag, heights], axis=-1)
    vertices["normal"] = np.stack([direction.imag, -direction.real], axis=-1)
    vertices["uv"] = np.stack(
        [(before + metres) / whole, 1 - (shown - floors) / (own["outline"][:, 4:] - floors)],
        axis=-1,
    )
    look = np.column_stack([tints / 2, canyon.clip(*_CANYON_METRES) / 255])
    vertices["tint"] = unit_bytes(look)[wall["building"], None]
    # A guessed mask is good enough for lamplight, but reflections would show its faults.
    vertices["gloss"] = np.array([s.mask_is_exact for s in sources])[wall["source"], None]
    vertices["facade"] = own["wall"][:, None]
    return walls, panels, quads_to_geometry(vertices, owner[:, 0].astype(int), (0, np.inf))


def pick_wall(
    panels: NDArray[Any], origin: Sequence[float], direction: Sequence[float]
) -> int | None:
    """The first wall that a ray meets from outside."""
    ax, ay, bx, by, top = (panels["outline"] - (*origin[:2], *origin[:2], 0)).T
    x, y, z = direction
    facing = x * (ay - by) - y * (ax - bx)
    with np.errstate(divide="ignore", invalid="ignore"):
        distance, share = (bx * ay - by * ax) / facing, (x * ay - y * ax) / facing
        height = origin[2] + distance * z
    met = (
        (facing > 0)
        & (distance > 0)
        & (share >= 0)
        & (share <= 1)
        & (height >= panels["base"])
        & (height <= top)
    )
    return int(panels["wall"][np.where(met, distance, np.inf).argmin()]) if met.any() else None
