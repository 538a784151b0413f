"""The plan of the whole town: what each block is for, and each building's height and source."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Literal

import shapely

from scenes.city.plan import lots
from scenes.city.plan.convex import Plot
from scenes.city.plan.lots import Lot, Rib
from scenes.city.plan.streets import River, Road, Street, find_roads, plan_streets
from scenes.city.sources.source import Source
from synthesis import InputError

Use = Literal["towers", "rows", "houses", "park", "square", "river"]

PARK_METRES = 58.0  # blocks whose middle is this near a park's are part of it
_LAND_PER_BUILDING = 560.0  # square metres, streets and parks included
_TOWER_DISTRICT = 0.33  # of the town's radius
_HOUSE_DISTRICT = 0.88
_TALLEST_STOREYS = 44
_SMALLEST_BUILT_GIRTH = 9.0  # metres; smaller blocks are left green
_BUILDINGS_PER_LARGE_PARK = 700
_FEWEST_BY_A_RIVER = 400  # buildings
_FEWEST_WITH_TOWERS = 800  # on a terrain


@dataclass(frozen=True)
class Roof:
    """`colour` is sRGB from 0 to 1. It drains towards `direction`, or has its ridge `across`."""

    shape: str
    height: float
    material: str
    colour: Sequence[float] | None = None
    direction: complex | None = None
    across: bool = False


@dataclass(frozen=True)
class Tier:
    """An upright prism of a building, whose facade is enlarged by `stretch`.

    One that is `raised` has nothing known under it, and may stand on `posts`. One that is not
    `walled` is too low for a facade.
    """

    footprint: shapely.Polygon  # anticlockwise, its holes clockwise
    base: float
    top: float
    roof: Roof | None = None
    stretch: float = 1.0
    raised: bool = False
    walled: bool = True
    posts: bool = False


@dataclass(frozen=True)
class Building:
    """Its tiers' heights are over `floor`. `colour` is that of its walls, as a roof's is."""

    source: int
    tiers: list[Tier]
    roofs: list[list[Rib]]  # empty where each tier has its own, or a flat one
    colour: Sequence[float] | None = None
    floor: float = 0.0

    @property
    def footprint(self) -> shapely.Polygon:
        """Or the largest part of it."""
        return max((tier.footprint for tier in self.tiers), key=shapely.area)


@dataclass(frozen=True)
class Block:
    use: Use
    cell: Plot
    kerb: Plot
    plot: Plot  # inside the pavement
    buildings: list[Building]


@dataclass(frozen=True)
class Town:
    radius: float
    streets: list[Street]
    roads: list[Road]
    blocks: list[Block]
    river: River | None = None

    @property
    def buildings(self) -> list[Building]:
        return [building for block in self.blocks for building in block.buildings]


def plan_town(
    count: int,
    seed: int,
    sources: Sequence[Source],
    river: bool = False,
    buildable: Callable[[Plot], bool] | None = None,
) -> Town:
    """A town of exactly `count` buildings, built outward from the centre on `buildable` land."""
    random = Random(f"town {seed}")
    radius = math.sqrt(count * _LAND_PER_BUILDING / math.pi)
    wanted, village = count, bool(buildable) and count < _FEWEST_WITH_TOWERS
    plan = plan_streets(
        2 * radius if buildable else radius, random, river and count >= _FEWEST_BY_A_RIVER, village
    )
    parks = [
        radius * random.uniform(0.45, 0.7) * 1j ** random.uniform(0, 4)
        for _ in range(round(count / _BUILDINGS_PER_LARGE_PARK))
    ]
    blocks: list[Block] = []
    for cell in filter(buildable, plan.cells):
        if not count:
            break
        use: Use | None = "square" if not (blocks or village) else None
        if blocks and any(abs(cell.centre - park) < PARK_METRES for park in parks):
            use = "park"
        if plan.river and plan.river.holds(cell.centre):
            use = "river"
        remoteness = abs(cell.centre) / radius
        remoteness = 0.8 + 0.12 * remoteness if village else remoteness
        block = plan_block(
            cell, plan.streets, use, remoteness, sources, random, radius > 200 or village
        )
        blocks.append(replace(block, buildings=block.buildings[:count]))
        count -= len(blocks[-1].buildings)
    if count:  # on level ground the street plan has spare cells
        raise InputError(
            f"buildings: the middle of this terrain has dry, gentle land for {wanted - count:,}, "
            f"not {wanted:,}"
        )
    cells = [block.cell for block in blocks]
    return Town(radius, plan.streets, find_roads(plan.streets, cells), blocks, plan.river)


def plan_block(
    cell: Plot,
    streets: Sequence[Street],
    wish: Use | None,
    remoteness: float,
    sources: Sequence[Source],
    random: Random,
    suburbs: bool = True,
) -> Block:
    """`wish` asks for a use. `remoteness` is 0 at a town's centre, and 1 at its edge."""
    sides = [streets[side] for side in cell.sides]
    kerb = cell.inset([street.road for street in sides])
    plot = cell.inset([street.road + street.pavement for street in sides])
    if wish == "river":
        return Block(wish, cell, kerb, plot, [])
    use: Use = "rows"
    if wish == "square" or random.random() < 0.03:
        use = "square"
    elif wish == "park" or plot.girth < _SMALLEST_BUILT_GIRTH:
        use = "park"
    elif remoteness < _TOWER_DISTRICT * random.uniform(0.85, 1.15):
        use = "towers"
    elif remoteness > _HOUSE_DISTRICT * random.uniform(0.92, 1.12) and suburbs:
        use = "houses"
    buildings = _build(use, plot, remoteness, sources, random)
    return Block(use if buildings or use == "square" else "park", cell, kerb, plot, buildings)


def _divide(use: Use, plot: Plot, random: Random) -> list[Lot]:
    if use == "towers":
        return lots.parcel_lots(plot, random.uniform(1000, 1700), random, set_backs=3)
    if use == "houses":
        return lots.house_lots(plot, random)
    if use != "rows":
        return []
    whole = plot.area < 4800 and random.random() < (0.4 if plot.area < 3400 else 0.15)
    if whole and (courtyard := lots.courtyard_lot(plot, random)):
        return [courtyard]
    return lots.row_lots(plot, random) or lots.parcel_lots(plot, 420, random, set_backs=1)


def _build(
    use: Use, plot: Plot, remoteness: float, sources: Sequence[Source], random: Random
) -> list[Building]:
    usual = 3 + 6.2 * max(1 - remoteness, 0) + random.uniform(-0.6, 0.6)
    buildings: list[Building] = []
    for lot in _divide(use, plot, random):
        storeys = max(round(usual + random.gauss(0, 0.75)), 2)
        if use == "towers":
            peak = math.exp(-((remoteness / (0.85 * _TOWER_DISTRICT)) ** 2))
            storeys = round(9 + (_TALLEST_STOREYS - 9) * peak * random.uniform(0.1, 1.0))
            storeys = min(storeys, round(1.5 * math.sqrt(lot.tiers[-1].area)) + 2)
        elif use == "houses":
            storeys = random.choice((2, 2, 3))
        elif remoteness < 0.55 and random.random() < 0.05:
            storeys += random.randint(3, 6)
        neighbour = buildings[-1].source if buildings else -1
        index = choose_source(sources, storeys, neighbour, random)
        source = sources[index]
        storeys = max(storeys, min(source.own_storeys - 2, source.storeys[0], storeys + 2))
        pitched = source.pitched and storeys <= 8 and random.random() < 0.92
        tiers = _stack(lot, storeys, source, random)
        buildings.append(Building(index, tiers, lot.roofs if pitched else []))
    return buildings


def choose_source(sources: Sequence[Source], storeys: int, neighbour: int, random: Random) -> int:
    """A source that suits the height, or comes nearest, and seldom the one next door."""
    misfits = [max(s.storeys[0] - storeys, storeys - s.storeys[1], 0) for s in sources]
    least = min(misfits)
    weights = [0.08 ** (m - least) * (0.1 if i == neighbour else 1) for i, m in enumerate(misfits)]
    return random.choices(range(len(sources)), weights)[0]


def _stack(lot: Lot, storeys: int, source: Source, random: Random) -> list[Tier]:
    """Share the storeys out: a podium, a tall shaft, and a few storeys for each tier above."""
    levels = [storeys]
    for remaining in range(len(lot.tiers) - 1, 0, -1):
        below = levels[0] - max(round(storeys * random.uniform(0.1, 0.2)), 2)
        if remaining == 1 and storeys > 14:
            below = min(below, random.randint(6, 9))
        if below < 3:
            break
        levels.insert(0, below)
    tops = [max(source.height(level), 2.5 * level) for level in levels]
    return [
        Tier(shapely.orient_polygons(footprint), base, top)
        for footprint, base, top in zip(lot.tiers, [0.0, *tops], tops, strict=False)
    ]
