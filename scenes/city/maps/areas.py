"""Land use: what covers the ground, and how thickly trees stand on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from scenes.city.maps.rings import sea_within
from scenes.city.maps.survey import Feature, Survey
from scenes.city.maps.tags import Tags, is_set, is_underground, parse_height, parse_layer
from scenes.city.maps.ways import Way, find_ways, node_of


@dataclass(frozen=True)
class Cover:
    """`level` is in metres over the pavements, and `tree_area` the m² for each tree, or 0."""

    material: str
    tint: tuple[float, float, float] = (1.0, 1.0, 1.0)
    level: float = 0.0
    tree_area: float = 0.0


WATER, SEA = Cover("water", level=-0.9), Cover("water", (0.85, 0.92, 1.05), -1.8)
PAVED, LAWN = Cover("pavement"), Cover("grass")
PARK, GARDEN = Cover("grass", tree_area=150), Cover("grass", (0.95, 0.97, 0.9), tree_area=110)
SQUARE = Cover("cobbles", (1.18, 1.14, 1.06))
PIER = Cover("pavement", (1.06, 1.05, 1.0))
WOOD = Cover("grass", (0.74, 0.72, 0.66), tree_area=45)
_SAND, _EARTH = Cover("gravel", (1.2, 1.15, 1.0)), Cover("gravel", (0.88, 0.82, 0.74))
_STONE, _TARMAC = Cover("gravel", (0.8, 0.82, 0.86)), Cover("asphalt", (1.1, 1.1, 1.1))
_FIELD = Cover("grass", (1.2, 1.08, 0.9))
_COVERS = {
    "natural": {
        "water": WATER, "wood": WOOD, "scrub": GARDEN, "heath": _FIELD, "grassland": _FIELD,
        "wetland": LAWN, "beach": _SAND, "sand": _SAND, "shingle": _STONE, "bare_rock": _STONE,
        "scree": _STONE,
    },
    "waterway": {"riverbank": WATER, "dock": WATER},
    "man_made": {"pier": PIER, "breakwater": PIER, "groyne": PIER, "quay": PIER},
    "leisure": {
        "park": PARK, "garden": GARDEN, "golf_course": LAWN, "common": LAWN, "dog_park": LAWN,
        "pitch": Cover("grass", (0.95, 1.03, 0.95)), "playground": _SAND, "stadium": PAVED,
        "track": Cover("asphalt", (1.6, 1.0, 0.85)),
        "swimming_pool": Cover("water", (1.3, 1.9, 2.0), -0.13),
    },
    "landuse": {
        "forest": WOOD, "grass": LAWN, "meadow": _FIELD, "farmland": _FIELD, "vineyard": _FIELD,
        "orchard": GARDEN, "allotments": GARDEN, "cemetery": PARK, "village_green": PARK,
        "recreation_ground": LAWN, "flowerbed": LAWN, "reservoir": WATER, "basin": WATER,
        "pond": WATER, "construction": _EARTH, "brownfield": _EARTH, "quarry": _STONE,
        "railway": _STONE, "industrial": _TARMAC, "commercial": PAVED, "retail": PAVED,
    },
    "highway": {"pedestrian": SQUARE, "footway": PAVED, "platform": PIER, "service": _TARMAC},
    "railway": {"platform": PIER},
    "place": {"square": SQUARE},
    "amenity": {"parking": _TARMAC, "marketplace": SQUARE, "fountain": WATER},
    "aeroway": {"apron": _TARMAC, "runway": _TARMAC, "helipad": _TARMAC},
}  # fmt: skip
_LINE_METRES = {  # the width of an area that is mapped as a line
    "waterway": {"river": (WATER, 14.0), "canal": (WATER, 9.0), "stream": (WATER, 2.5)},
    "man_made": {"pier": (PIER, 3.0), "breakwater": (PIER, 7.0), "groyne": (PIER, 3.0)},
    "aeroway": {"runway": (_TARMAC, 45.0), "taxiway": (_TARMAC, 18.0)},
}
_ROW_METRES = 8.0  # between the trees of a row
_CROWN_METRES = (2.4, 4.4)


@dataclass(frozen=True, eq=False)
class StreetMap:
    """All of a map but its buildings. A tree is its foot and its crown's radius."""

    window: Any
    ways: list[Way] = field(default_factory=list)
    areas: list[tuple[Any, Cover]] = field(default_factory=list)
    trees: list[tuple[complex, float]] = field(default_factory=list)
    crossings: set[tuple[int, int]] = field(default_factory=set)  # as `node_of`
    sea: Any = field(default_factory=shapely.Polygon)


def street_map(survey: Survey) -> StreetMap:
    built = shapely.box(*shapely.total_bounds([one.shape for one in survey.footprints]))
    window = survey.window or built.buffer(80, join_style="mitre")
    coast = [
        one.shape.exterior if one.shape.geom_type == "Polygon" else one.shape
        for one in survey.features
        if one.tags.get("natural") == "coastline"
        and one.shape.geom_type in ("LineString", "Polygon")
    ]
    return StreetMap(
        window,
        list(find_ways(survey.features, window)),
        [area for one in survey.features if (area := _area(one, window))],
        _trees(survey.features, window),
        {
            node_of(complex(one.shape.x, one.shape.y))
            for one in survey.features
            if one.shape.geom_type == "Point" and _is_zebra(one.tags)
        },
        sea_within([shapely.LineString(line) for line in coast], window)
        if coast
        else shapely.Polygon(),
    )


def _is_zebra(tags: Tags) -> bool:
    unmarked = tags.get("crossing") in ("unmarked", "no") or tags.get("crossing:markings") == "no"
    return tags.get("highway") == "crossing" and not unmarked


def _area(feature: Feature, window: Any) -> tuple[Any, Cover] | None:
    shape, tags = feature.shape, feature.tags
    hidden = is_set(tags, "tunnel") or tags.get("location") in ("roof", "rooftop", "indoor")
    if hidden or tags.get("parking") in ("multi-storey", "rooftop"):
        return None
    if shapely.get_dimensions(shape) == 2:
        cover = next((own[tags[key]] for key, own in _COVERS.items() if tags.get(key) in own), None)
    else:
        found = (own[tags[key]] for key, own in _LINE_METRES.items() if tags.get(key) in own)
        cover, width = next(found, (None, 0.0))
        shape = cover and shape.buffer(
            (parse_height(tags.get("width")) or width) / 2, 2, cap_style="flat"
        )
    # Mappers put water on a lower layer so that bridges pass over it.
    under = is_underground(tags) and not (cover is WATER and parse_layer(tags) == -1)
    if cover is None or under or (shape := shape.intersection(window)).area < 1:
        return None
    return shape, cover


def _trees(features: Sequence[Feature], window: Any) -> list[tuple[complex, float]]:
    trees, rng = [], np.random.default_rng(0)
    for feature in features:
        shape, kind = feature.shape, feature.tags.get("natural")
        if kind == "tree_row" and shape.geom_type == "LineString":
            shape = shapely.line_interpolate_point(shape, np.arange(0, shape.length, _ROW_METRES))
        elif kind != "tree" or shape.geom_type != "Point":
            continue
        crown, height = (
            parse_height(feature.tags.get(key)) for key in ("diameter_crown", "height")
        )
        known = crown / 2 if crown else (height - 3.2) / 2.2 if height else None
        for x, y in shapely.get_coordinates(shape).tolist():
            radius = rng.uniform(*_CROWN_METRES) if known is None else min(max(known, 1.2), 9.0)
            trees += [(complex(x, y), radius)] if shapely.contains_xy(window, x, y) else []
    return trees
