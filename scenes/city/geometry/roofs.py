"""Roofs: gables and mansards with chimneys and dormers, and flat roofs with parapets and plant."""

from collections.abc import Sequence
from itertools import pairwise
from random import Random

from scenes.city.geometry.faces import Faces, Tint, at, triangulate
from scenes.city.geometry.shaped_roofs import add_shaped_roof
from scenes.city.plan.convex import dot, edges_of, points_of, rings_of, unit
from scenes.city.plan.lots import Rib
from scenes.city.plan.town import Building, Roof, Tier

_EAVE_METRES = 0.4
_TRIM_RANGE = 330.0  # metres, within which parapets, chimneys and dormers are drawn
_PLANT_RANGE, _LID_RANGE = 650.0, 200.0
_TANK_METRES = 5.1
_DARK_GLASS = (0.2, 0.23, 0.27)
_PALE = (0.86, 0.85, 0.82)
_POST_METRES = 9.0  # apart, under a canopy
_MEAN_COLOURS = {
    "clay_tiles": (0.53, 0.35, 0.27),
    "slate": (0.31, 0.34, 0.37),
    "gravel": (0.65, 0.6, 0.51),
}
_GREY = (0.51, 0.52, 0.53)  # the mean of the other materials

Profile = Sequence[tuple[float, float]]  # share of the way across, and rise for each metre across


def add_roofs(faces: Faces, building: Building, wall: Tint, random: Random) -> float:
    """Add the building's roofs, with `wall` as the colour of masonry. Returns its highest point."""
    faces.lift = building.floor
    top = building.tiers[-1].top
    if building.roofs:
        top += _add_pitched(faces, building.roofs, top, wall, random)
    else:
        top = _add_tiers(faces, building.tiers, wall, random)
    faces.lift = 0.0
    return building.floor + top


def _tint(roof: Roof, shade: float) -> Tint:
    if roof.colour is None:
        return (0.2 + 0.8 * shade,) * 3
    mean = _MEAN_COLOURS.get(roof.material, _GREY)
    # A map's colours are as pure as a paintbox's.
    return [(0.1 + 0.75 * level) / own for level, own in zip(roof.colour, mean, strict=True)]


def _add_tiers(faces: Faces, tiers: list[Tier], wall: Tint, random: Random) -> float:
    shade = random.uniform(0.7, 1.2)
    material = "gravel" if random.random() < 0.2 else "flat_roof"
    tint = (0.72 * shade, 0.75 * shade, 0.8 * shade) if material == "gravel" else (shade,) * 3
    for tier in tiers:
        corners = points_of(tier.footprint.exterior)
        grain = unit(max((b - a for a, b in edges_of(corners)), key=abs))
        if tier.raised or not tier.walled:
            _add_underside(faces, tier, wall)
        if tier.roof and tier.roof.height:
            add_shaped_roof(faces, tier, _tint(tier.roof, shade), wall)
            continue
        faces.begin()
        own = tier.roof and (tier.roof.colour or tier.roof.material != "flat_roof")
        look = (
            (tier.roof.material, _tint(tier.roof, shade)) if tier.roof and own else (material, tint)
        )
        faces.fill(tier.footprint, tier.top, *look, grain)
        if tier.walled:
            _add_parapet(faces, tier, wall)
    top, last = max(tier.top + (tier.roof.height if tier.roof else 0) for tier in tiers), tiers[-1]
    has_plant = last.walled and last.top > 4.5 and not (last.roof and last.roof.height)
    return max(top, last.top + _add_plant(faces, last, grain, wall, random)) if has_plant else top


def _add_underside(faces: Faces, tier: Tier, wall: Tint) -> None:
    """With its posts, and plain sides where it has no facade."""
    faces.begin()
    for triangle in triangulate(tier.footprint).tolist():
        faces.add([(x, y, tier.base) for x, y in triangle[::-1]], "plaster", wall)
    for ring in () if tier.walled else map(points_of, rings_of(tier.footprint)):
        faces.band(ring, tier.base, ring, tier.top, "plaster", wall)
    for a, b in edges_of(_offset(points_of(tier.footprint.exterior), -0.4)) if tier.posts else ():
        count = int(abs(b - a) / _POST_METRES + 0.8)
        for foot in (a + (b - a) * n / count for n in range(count)):
            faces.box(foot, unit(b - a), (0.25, 0.25, tier.base + 1), -1, "plaster", _PALE)


def _add_pitched(
    faces: Faces, roofs: list[list[Rib]], eaves: float, wall: Tint, random: Random
) -> float:
    mansard = eaves > 16 and random.random() < 0.55
    rise = random.uniform(0.3, 0.42)
    profile: Profile = ((0, 0), (0.5, rise), (1, 0))
    material = "clay_tiles" if random.random() < 0.75 else "slate"
    materials = [material] * 2
    if mansard:
        profile, rise = ((0, 0), (0.13, 0.26), (0.5, 0.36), (0.87, 0.26), (1, 0)), 0.36
        materials = ["slate", "zinc", "zinc", "slate"]
    shade, hue = random.uniform(0.78, 1.1), random.uniform(-0.05, 0.07) * (materials[0] != "slate")
    tint = (shade * (1 - hue / 2), shade * (1 + hue), shade * (1 + hue))

    gable_look = ("slate", tint) if mansard else ("plaster", wall)

    faces.begin()
    depths = [min(abs(back - front) for front, back in ribs) for ribs in roofs]
    if len(roofs[0]) > 2 and roofs[0][0] == roofs[0][-1]:
        depths[0] *= 0.72  # all of a courtyard's ribs are mitres
    for ribs, depth in zip(roofs, depths, strict=True):
        overhang = _EAVE_METRES / depth
        slope = profile[1][1] / profile[1][0] * (not mansard)
        wide = [(-overhang, -overhang * slope), *profile[1:-1], (1 + overhang, -overhang * slope)]
        sections = [[at(a + (b - a) * s, eaves + depth * h) for s, h in wide] for a, b in ribs]
        for (rib, one), (other, two) in pairwise(zip(ribs, sections, strict=True)):
            for i, name in enumerate(materials):
                faces.add((one[i], two[i], two[i + 1], one[i + 1]), name, tint)
            for edge, side in ((0, 0), (-1, 1)):  # the undersides of the eaves
                soffit = (
                    at(rib[side], eaves - 0.45),
                    at(other[side], eaves - 0.45),
                    two[edge],
                    one[edge],
                )
                faces.add(soffit[:: 1 - 2 * side], "plaster", wall)
        if ribs[0] != ribs[-1]:
            for (a, b), turn in ((ribs[0], 1), (ribs[-1], -1)):
                gable = [at(a + (b - a) * s, eaves + depth * h) for s, h in profile][::turn]
                for i in range(1, len(gable) - 1):
                    faces.add((gable[0], gable[i], gable[i + 1]), *gable_look)

    faces.begin(_TRIM_RANGE)
    depth = depths[0]
    for rib, other in pairwise(roofs[0]):
        if abs(other[0] - rib[0]) < 7:
            continue
        along = unit(other[0] - rib[0])
        ridge = (rib[0] + rib[1]) / 2, (other[0] + other[1]) / 2
        place = ridge[0] + (ridge[1] - ridge[0]) * random.choice((0.1, 0.35, 0.9))
        place += along * 1j * random.uniform(-1.2, 1.2)
        stack = [0.85 * level for level in wall]
        width, head = random.uniform(1, 2), eaves + depth * rise + 1.0
        faces.box(place, along, (0.7, 0.9 + 0.2 * width, 2.4), head - 2.4, "plaster", stack)
        faces.stand("chimney_pots", place, along, head)
        if width > 1.65:
            faces.stand("aerial", place + 0.4 * along, 1 + 0.2j, head)
        if (mansard or random.random() < 0.45) and not faces.skipping:
            _add_dormers(faces, rib, other, eaves, 0.55 if mansard else 1.3, materials[0], tint)
    return depth * rise + 1.0


def _add_dormers(
    faces: Faces, rib: Rib, other: Rib, eaves: float, back: float, material: str, tint: Tint
) -> None:
    """A row of them `back` metres behind the street front."""
    along = unit(other[0] - rib[0])
    start, end = (dot((a + b) / 2 - rib[0], along) for a, b in (rib, other))
    count = int((end - start) / 3.6)
    for i in range(count):
        foot = rib[0] + along * complex(start + (end - start) * (i + 0.5) / count, back)

        def point(x: float, y: float, z: float, foot: complex = foot) -> tuple[float, float, float]:
            return at(foot + along * complex(x, y), eaves + z)

        low, high, peak, deep = 0.55, 2.15, 2.55, 2.6
        faces.add(
            [
                point(-0.65, 0, low),
                point(0.65, 0, low),
                point(0.65, 0, high),
                point(-0.65, 0, high),
            ],
            "plaster",
            _PALE,
        )
        faces.add(
            [point(-0.65, 0, high), point(0.65, 0, high), point(0, 0, peak)], "plaster", _PALE
        )
        for side in (1, -1):
            pane = [(0.04, 1.05), (0.46, 1.05), (0.46, 2.02), (0.04, 2.02)]
            faces.add([point(x * side, -0.04, z) for x, z in pane][::side], "plaster", _DARK_GLASS)
            cheek = [point(0.65 * side, y, z) for y, z in ((0, low), (deep, high), (0, high))]
            faces.add(cheek[::side], material, tint)
            cover = [
                (0.78, -0.15, high - 0.08),
                (0.78, deep, high - 0.08),
                (0, deep, peak),
                (0, -0.15, peak),
            ]
            faces.add([point(x * side, y, z) for x, y, z in cover][::side], material, tint)


def _offset(ring: list[complex], distance: float) -> list[complex]:
    """The ring moved outward by `distance`, corner for corner."""
    normals = [-1j * unit(b - a) for a, b in edges_of(ring)]
    return [
        point
        + distance * (normals[i - 1] + normals[i]) / max(1 + dot(normals[i - 1], normals[i]), 0.4)
        for i, point in enumerate(ring)
    ]


def _add_parapet(faces: Faces, tier: Tier, wall: Tint) -> None:
    faces.begin(_TRIM_RANGE + 4 * tier.top)
    if faces.skipping:
        return
    coping = [0.55 * level + 0.3 for level in wall]
    for ring in map(points_of, rings_of(tier.footprint)):
        outside, inside = _offset(ring, 0.22), _offset(ring, -0.3)
        faces.band(ring, tier.top - 0.12, outside, tier.top + 0.4, "plaster", wall)
        faces.band(outside, tier.top + 0.4, inside, tier.top + 0.4, "plaster", coping)
        faces.band(inside, tier.top + 0.4, inside, tier.top, "plaster", coping)


def _well_inside(edges: Sequence[tuple[complex, complex]], point: complex, margin: float) -> bool:
    """Whether `point` is within the rings that have these `edges`, by at least `margin`."""
    inside = False
    for a, b in edges:
        if a == b:
            continue
        share = (point - a) / (b - a)
        if abs((share - min(max(share.real, 0), 1)) * (b - a)) < margin:
            return False
        if (a.imag > point.imag) != (b.imag > point.imag):
            inside ^= (share.imag > 0) == (b.imag > a.imag)
    return inside


def _add_plant(faces: Faces, tier: Tier, grain: complex, wall: Tint, random: Random) -> float:
    """A stair head, air handlers, and perhaps a tank or a mast. Returns how far they rise."""
    faces.begin(_PLANT_RANGE + 10 * tier.top)
    left, bottom, right, top = tier.footprint.bounds
    area = tier.footprint.area
    edges = [edge for ring in rings_of(tier.footprint) for edge in edges_of(points_of(ring))]
    taken: list[tuple[complex, float]] = []
    rise, lids = 0.4, []
    for attempt in range(min(int(6 + area / 22), 40)):
        place = complex(random.uniform(left, right), random.uniform(bottom, top))
        side = (
            min(area**0.5 * random.uniform(0.25, 0.4), 10) if not taken else random.uniform(1, 2.6)
        )
        size = side, side * random.uniform(0.55, 0.9), (2.4 + side / 5 if not taken else side * 0.5)
        if attempt == 0:
            place = complex(*tier.footprint.centroid.coords[0])
        if any(
            abs(place - other) < 0.68 * (side + width) for other, width in taken
        ) or not _well_inside(edges, place, 0.7 * side + 0.6):
            continue
        grey = random.uniform(0.55, 0.9)
        tint = [0.5 * level + 0.3 for level in wall] if not taken else (grey, grey, 1.03 * grey)
        if taken and side > 2.42 and 15 < tier.top < 90:
            faces.stand("water_tank", place, grain, tier.top)
            rise = max(rise, _TANK_METRES)
        elif taken and side > 1.5:
            faces.stand("air_handler", place, grain, tier.top)
        else:
            faces.box(place, grain, size, tier.top, "plaster", tint)
        if not taken:
            lids = [(place, grain, (size[0] + 0.3, size[1] + 0.3, 0.15), tier.top + size[2] - 0.1)]
        rise = max(rise, size[2] + 0.3)
        if not taken and tier.top > 90:
            rise += tier.top * random.uniform(0.05, 0.14)
            faces.box(place, grain, (0.5, 0.5, rise), tier.top, "plaster", _PALE)
        taken.append((place, side))
    faces.begin(_LID_RANGE)
    for lid in lids:
        faces.box(*lid, "flat_roof", (0.9,) * 3)
    return rise
