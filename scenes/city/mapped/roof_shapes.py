"""A roof from a building's tags, or a likely one where it has none."""

from dataclasses import replace
from random import Random

import shapely

from scenes.city.geometry.shaped_roofs import SHAPES
from scenes.city.maps.survey import Footprint
from scenes.city.maps.tags import parse_colour, parse_direction, parse_height, parse_levels
from scenes.city.plan.town import Roof

_ALIKE = {
    "gable": "gabled", "pitched": "gabled", "saltbox": "gabled", "double_saltbox": "gambrel",
    "hip": "hipped", "side_hipped": "hipped", "half_hipped": "half-hipped", "pyramid": "pyramidal",
    "cone": "pyramidal", "conical": "pyramidal", "spire": "pyramidal", "spherical": "dome",
    "lean_to": "skillion", "shed": "skillion", "quadruple_saltbox": "mansard", "barrel": "round",
}  # fmt: skip
# Of a half width.
_RISE = {
    "dome": 1.0,
    "onion": 1.6,
    "round": 0.6,
    "pyramidal": 0.8,
    "skillion": 0.35,
}
_USUAL_RISE, _MOST_RISE_METRES = 0.58, 5.0
_MATERIALS = {
    "roof_tiles": "clay_tiles", "tile": "clay_tiles", "tiles": "clay_tiles", "slate": "slate",
    "metal": "zinc", "copper": "zinc", "tin": "zinc", "metal_sheet": "zinc", "glass": "zinc",
    "concrete": "flat_roof", "tar_paper": "flat_roof", "gravel": "gravel", "grass": "grass",
}  # fmt: skip
_COLOURS = {"copper": (0.47, 0.66, 0.58), "glass": (0.5, 0.62, 0.68)}
_PAINTED_METAL = ((0.24, 0.25, 0.27), (0.42, 0.44, 0.46), (0.5, 0.27, 0.22), (0.4, 0.52, 0.46))


def _half_width(footprint: Footprint) -> float:
    return float(shapely.maximum_inscribed_circle(footprint.shape, 0.2).length)


def read_roof(footprint: Footprint) -> Roof | None:
    tags = footprint.tags
    shape = tags.get("roof:shape", "").lower()
    shape, kind = _ALIKE.get(shape, shape), tags.get("roof:material", "")
    colour = parse_colour(tags.get("roof:colour")) or _COLOURS.get(kind)
    if shape not in SHAPES:
        flat = shape == "flat" or colour or kind in _MATERIALS
        return Roof("flat", 0.0, _MATERIALS.get(kind, "flat_roof"), colour) if flat else None
    height = parse_height(tags.get("roof:height"), 0.1)
    height = height or 2.8 * (parse_levels(tags.get("roof:levels")) or 0)
    usual = _half_width(footprint) * _RISE.get(shape, _USUAL_RISE)
    height = height or (usual if shape in _RISE else min(usual, _MOST_RISE_METRES))
    reddish = colour is None or colour[0] > 1.3 * colour[2] + 0.05
    tiled = reddish and shape not in ("dome", "onion", "round", "skillion")
    material = _MATERIALS.get(kind, "clay_tiles" if tiled else "zinc")
    direction = parse_direction(tags.get("roof:direction"))
    return Roof(
        shape, height, material, colour, direction, tags.get("roof:orientation") == "across"
    )


def usual_roof(footprint: Footprint, use: str, northern: bool, random: Random) -> Roof:
    """Snowy countries build steeper, and in metal."""
    rise = _half_width(footprint) * (0.75 if use == "church" else 0.5 if northern else 0.42)
    shape = "gabled" if use == "church" else "hipped"
    roof = Roof(shape, min(rise, 7 if use == "church" else 3.8), "clay_tiles")
    if northern and random.random() < 0.85:
        return replace(
            roof, material="zinc", colour=random.choices(_PAINTED_METAL, (5, 3, 2, 1))[0]
        )
    return roof
