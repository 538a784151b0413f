"""Footprints and their tags as buildings: parts, heights and roofs (Simple 3D Buildings)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np
import shapely

from scenes.city.mapped.facade_choice import FacadeChoice, use_of
from scenes.city.mapped.habits import STOREY_METRES, Habits
from scenes.city.mapped.roof_shapes import read_roof, usual_roof
from scenes.city.maps.survey import Footprint, Survey
from scenes.city.maps.tags import is_set, parse_colour, parse_height, parse_levels
from scenes.city.plan.convex import edges_of, points_of
from scenes.city.plan.lots import Rib
from scenes.city.plan.town import Building, Tier
from scenes.city.sources.source import Source

_USUAL_STOREYS = {"shed": 1, "canopy": 1, "house": 2, "hall": 2}
_CANOPY_METRES = (4.2, 0.35)  # its height where none is given, and its thickness
_COVERED = 0.85  # of an outline; where its parts cover less, the rest of it stands too
_SMALLEST_PIECE = 2.0  # m²
_LEAST_WALL_METRES = 1.5  # a lower one gets no facade
_PITCHED_AREA = 500.0  # m²; a larger building is ever more likely to be modern and flat
# The most storeys and the share: of bare footprints, and in streets.
_PITCHED = (
    (6, 0.6),
    (8, 0.8),
)


def plan_buildings(
    survey: Survey, choice: FacadeChoice, habits: Habits, random: Random
) -> list[Building]:
    buildings: list[Building] = []
    for outline, parts in _grouped(survey.footprints):
        neighbour = buildings[-1].source if buildings else -1
        buildings.append(_building(outline, parts, choice, habits, neighbour, random))
    return buildings


def _building(
    outline: Footprint,
    parts: list[Footprint],
    choice: FacadeChoice,
    habits: Habits,
    neighbour: int,
    random: Random,
) -> Building:
    """Among streets every facade has whole floors, and a house of any shape may have a ridge."""
    use, area = use_of(outline.tags, outline.shape.area), outline.shape.area
    guess = habits.storeys(outline) + random.gauss(0, 0.7)
    guess = min(0.2 * area**0.5 + 1, 6) if use == "church" else _USUAL_STOREYS.get(use, guess)
    storeys = [_storeys(one, guess) for one in parts or [outline]]
    index = choice.choose(outline.tags, use, max(storeys), neighbour, habits.southern, random)
    source, whole = choice.sources[index], habits.in_streets or not choice.is_general(index)
    most, share = _PITCHED[habits.in_streets]
    share *= min(_PITCHED_AREA / area, 1) if habits.in_streets and not habits.northern else 1
    pitched = use == "church" or (
        source.pitched and max(storeys) <= most and random.random() < share
    )
    pieces, guess = _pieces(outline, parts), min(guess, *storeys) if parts else guess
    tiers, ridge = [_tier(one, use, guess, source, whole) for one in pieces], []
    if (
        pitched
        and tiers[0].walled
        and not (parts or outline.height or tiers[0].roof or tiers[0].raised)
    ):
        ridge = (
            _ridge(outline.shape)
            if use != "church" and not (habits.northern and habits.in_streets)
            else []
        )
        if whole and not ridge:
            tiers[0] = replace(tiers[0], roof=usual_roof(outline, use, habits.northern, random))
    colours = (parse_colour(one.tags.get("building:colour")) for one in (outline, *parts))
    return Building(
        index, _apart(tiers), [ridge] if ridge else [], next(filter(None, colours), None)
    )


def _storeys(footprint: Footprint, guess: float) -> int:
    return max(round((footprint.height or 0) / STOREY_METRES or footprint.levels or guess), 1)


def _grouped(footprints: Sequence[Footprint]) -> Iterator[tuple[Footprint, list[Footprint]]]:
    """Each outline with the parts within it. A part that has none stands alone."""
    is_part = np.array([is_set(one.tags, "building:part") for one in footprints])
    shapes = np.array([one.shape for one in footprints])
    whole = np.flatnonzero(
        [
            is_set(one.tags, "building") or not part
            for one, part in zip(footprints, is_part, strict=True)
        ]
    )
    parts = np.flatnonzero(is_part)
    inner, outer = shapely.STRtree(shapes[whole]).query(
        shapely.point_on_surface(shapes[parts]), "within"
    )
    order = np.argsort(shapely.area(shapes[whole[outer]]), kind="stable")
    owners = dict(zip(parts[inner[order]].tolist(), whole[outer[order]].tolist(), strict=True))
    members: dict[int, list[Footprint]] = {}
    for part, owner in owners.items():
        members.setdefault(owner, []).append(footprints[part])
    for number, footprint in enumerate(footprints):
        if number in members or number not in owners:
            own = members.get(number, [])
            yield footprint, [] if own == [footprint] else own


def _pieces(outline: Footprint, parts: list[Footprint]) -> list[Footprint]:
    """An outline has the height of its tallest part, which the rest of it has not."""
    if not parts:
        return [outline]
    rest = outline.shape.difference(shapely.union_all([one.shape for one in parts]))
    if rest.area < (1 - _COVERED) * outline.shape.area:
        return parts
    tags, tallest = dict(outline.tags), max(_storeys(one, 0) for one in parts)
    if _storeys(outline, 0) >= tallest > 1:
        bases = [parse_height(one.tags.get("min_height")) for one in parts]
        tags = {
            key: value for key, value in tags.items() if "height" not in key and "levels" not in key
        }
        tags |= {"height": str(min(filter(None, bases)))} if any(bases) else {}
    return [Footprint(outline.shape, tags), *parts]


def _tier(footprint: Footprint, use: str, guess: float, source: Source, whole: bool) -> Tier:
    tags, storeys, roof = footprint.tags, _storeys(footprint, guess), read_roof(footprint)
    base = parse_height(tags.get("min_height"))
    base = base or STOREY_METRES * (parse_levels(tags.get("building:min_level")) or 0)
    top = footprint.height or max(source.height(storeys), 2.7 * storeys + 0.6)
    if use in ("church", "shed", "hall") and not footprint.height:  # whose floors are not storeys
        top = STOREY_METRES * storeys + (1.5 if use != "shed" else -0.4)
    canopy = use_of(tags, np.inf) == "canopy" or tags.get("wall") == "no"
    if canopy and not footprint.height:
        top = max(_CANOPY_METRES[0], base + _CANOPY_METRES[1])
    top = top if top > base else base + STOREY_METRES * (footprint.levels or 1)
    if roof and footprint.height:  # which includes it
        room = top - base if "roof:height" in tags else 0.6 * (top - base)
        roof = replace(roof, height=min(roof.height, room))
        top -= roof.height
    if canopy:
        return Tier(
            footprint.shape,
            max(top - _CANOPY_METRES[1], 0),
            top,
            roof,
            raised=True,
            walled=False,
            posts=True,
        )
    fits = (
        top / source.height(count)
        for count in range(1, int(top / 2) + 2)
        if source.height(count) > 1
    )
    stretch = min(fits, key=lambda fit: abs(np.log(fit + 1e-9)), default=1.0) if whole else 1.0
    walled = top - base >= _LEAST_WALL_METRES or not (base or roof)
    return Tier(footprint.shape, base, top, roof, max(stretch, 0.45), base > 0, walled)


def _apart(tiers: list[Tier]) -> list[Tier]:
    """Lowest first, and with no two walls in one place."""
    tiers, apart = sorted(tiers, key=lambda tier: tier.top), []
    tree = shapely.STRtree([tier.footprint for tier in tiers])
    for number, tier in enumerate(tiers):
        near = [tiers[n] for n in sorted(tree.query(tier.footprint, "intersects")) if n > number]
        shape: Any = tier.footprint
        if over := [one for one in near if one.base < tier.top - 0.01]:
            if not (tier.roof and tier.roof.height):
                hiding = [one.footprint for one in over if one.base <= tier.base and one.walled]
                shape = shape.difference(shapely.union_all(hiding))
            shape = shape.buffer(-0.03 * (shape.area == tier.footprint.area), join_style="mitre")
        pieces = shapely.orient_polygons(shapely.get_parts(shape.simplify(0.02)))
        apart += [
            replace(tier, footprint=one)
            for one in pieces
            if one.area >= min(_SMALLEST_PIECE, 0.5 * tier.footprint.area)
        ]
    return apart


def _ridge(shape: Any) -> list[Rib]:
    """For a house-sized rectangle, whose roof can have dormers and chimneys."""
    corners = points_of(shape.exterior)
    if (
        len(corners) != 4
        or shape.interiors
        or shape.area < 0.85 * shapely.oriented_envelope(shape).area
    ):
        return []
    first = max(range(4), key=lambda i: abs(edges_of(corners)[i][1] - corners[i]))
    a, b, c, d = corners[first:] + corners[:first]
    return [(a, d), (b, c)] if 4 < abs(d - a) < 15 else []
