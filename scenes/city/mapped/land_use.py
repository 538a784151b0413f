"""A map's ground as areas that do not overlap, each with one cover."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import shapely

from scenes.city.geometry.ground import ROAD_LEVEL
from scenes.city.maps.areas import GARDEN, LAWN, PAVED, PIER, SEA, WOOD, Cover, StreetMap
from scenes.city.maps.ways import Way

_KERB_METRES = 1.6  # the radius of its corners
_QUAY_METRES = 28.0  # back from the sea, which is paved near buildings
_YARD_METRES = 7.0  # half the widest gap between buildings that is paved
_VERGE_METRES = 2.5  # round a town on a terrain
_WILD_METRES = 22.0  # half the narrowest gap in a town that its terrain shows through
_TOLERANCE_METRES = 0.12
_WAY_TINTS = {"cobbles": (0.85, 0.85, 0.88), "gravel": (1.0, 1.0, 1.0)}
_BALLAST = Cover("gravel", (0.62, 0.6, 0.6))


@dataclass(frozen=True, eq=False)
class LandUse:
    """`areas` fill `outline`, but for the sea round a town on a terrain."""

    outline: Any
    areas: list[tuple[Any, Cover]]
    carriageway: Any
    pavements: list[Any]  # and paths
    sea: Any  # less what is built out into it


def way_cover(kind: str, material: str) -> Cover:
    if kind == "rail":
        return _BALLAST
    return Cover(material, _WAY_TINTS.get(material, (1.0, 1.0, 1.0)), ROAD_LEVEL * (kind != "path"))


def _swept(ways: Iterable[Way], pavements: bool = False) -> Any:
    ways = list(ways)
    halves = [way.width / 2 + way.pavement * pavements for way in ways]
    return shapely.union_all(shapely.buffer([way.line for way in ways], halves, quad_segs=2))


def _polygons(shape: Any) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0.2]))


def _ways_of(ways: Sequence[Way], kind: str, material: str) -> tuple[Any, Cover]:
    return _swept(way for way in ways if (way.kind, way.material) == (kind, material)), way_cover(
        kind, material
    )


def _outline(streets: StreetMap, built: Any) -> Any:
    """Of a town on a terrain, which keeps the woods for itself."""
    kept = [shape for shape, cover in streets.areas if cover is not WOOD]
    town = shapely.union_all(
        [built, _swept((way for way in streets.ways if way.on_ground), True), *kept]
    )
    town = (
        town.simplify(1.0)
        .buffer(_WILD_METRES, quad_segs=2)
        .buffer(_VERGE_METRES - _WILD_METRES, quad_segs=2)
    )
    return town.simplify(1.0).intersection(streets.window)


def divide_land(streets: StreetMap, footprints: Sequence[Any], on_terrain: bool) -> LandUse:
    ways = [way for way in streets.ways if way.on_ground]
    driven = [way for way in ways if way.kind in ("road", "tram")]
    carriageway = (
        _swept(driven).buffer(_KERB_METRES, quad_segs=2).buffer(-_KERB_METRES, quad_segs=2)
    )
    pavements = _swept((way for way in driven if way.pavement), True)
    mitred: Any = {"join_style": "mitre", "mitre_limit": 1.5}
    built = shapely.union_all(shapely.buffer(footprints, _YARD_METRES, **mitred)).simplify(0.5)
    yards = shapely.union_all([built, pavements.simplify(0.5).buffer(_YARD_METRES - 2.5, **mitred)])
    yards = yards.buffer(2 - _YARD_METRES, **mitred)
    quays = (
        streets.sea.boundary.buffer(_QUAY_METRES, quad_segs=2) if streets.sea.area else streets.sea
    )
    quays = (
        quays.intersection(built.simplify(3).buffer(3 * _QUAY_METRES, quad_segs=2))
        if quays.area
        else quays
    )
    areas = sorted(streets.areas, key=lambda area: area[0].area)  # the smaller lies on the larger
    rough = [_ways_of(ways, "road", material) for material in ("cobbles", "gravel")]
    walked = [
        (pavements, PAVED),
        *(_ways_of(ways, "path", material) for material in ("pavement", "cobbles", "gravel")),
    ]
    layers = [
        *(
            (shape.buffer(0.3, quad_segs=1).intersection(carriageway), cover)
            for shape, cover in rough
        ),
        (carriageway, way_cover("road", "asphalt")),
        (shapely.union_all([shape for shape, cover in areas if cover is PIER]), PIER),
        _ways_of(ways, "rail", "gravel"),
        *walked,
        (streets.sea.difference(shapely.union_all(footprints)), SEA),
        *(area for area in areas if area[1] is not PIER),
        (yards.union(quays), PAVED),
        (_outline(streets, built), GARDEN)
        if on_terrain
        else (streets.window, replace(LAWN, tree_area=420)),
    ]
    shapes = [_polygons(shape.simplify(_TOLERANCE_METRES)) for shape, _ in layers]
    parts, owners = shapely.get_parts(shapes, return_index=True)
    shown = _uncovered(parts, owners, shapes[-1])
    own = [
        (shape, layers[n][1]) for shape, n in zip(shown, owners, strict=True) if not shape.is_empty
    ]
    seas = [shape for shape, cover in own if cover is SEA]
    sea = shapely.union_all([*seas, streets.sea.difference(shapes[-1])])
    afoot = [n for n, layer in enumerate(layers) if any(layer is own for own in walked)]
    return LandUse(shapes[-1], own, carriageway, list(compress(shown, np.isin(owners, afoot))), sea)


def _uncovered(parts: Any, layers: Any, outline: Any) -> list[Any]:
    """What is left of each within `outline`, under those of earlier layers."""
    tree, shown = shapely.STRtree(parts), []
    shapely.prepare(outline)
    for part, layer in zip(parts, layers, strict=True):
        over = tree.query(part, "intersects")
        box = np.add(part.bounds, (-1, -1, 1, 1))
        near = shapely.make_valid(
            shapely.clip_by_rect(parts[over[layers[over] < layer]], *box),
            method="structure",
            keep_collapsed=False,
        )
        part = part.difference(shapely.union_all(near))
        shown.append(_polygons(part if outline.covers(part) else part.intersection(outline)))
    return shown
