"""A map's ground as areas that do not overlap, each with one cover."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from scenes.city.geometry.ground import ROAD_LEVEL
from scenes.city.maps.areas import LAWN, PAVED, PIER, SEA, Cover, StreetMap
from scenes.city.maps.ways import Way

_KERB_RADIUS_METRES = 2.5
_YARD_METRES = 7.0  # half the widest gap between buildings that is paved
_VERGE_METRES = 9.0  # round a town on a terrain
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
    sea: Any  # less what is built out into it


def way_cover(kind: str, material: str) -> Cover:
    if kind == "rail":
        return _BALLAST
    return Cover(material, _WAY_TINTS.get(material, (1.0, 1.0, 1.0)), ROAD_LEVEL * (kind != "path"))


def _swept(ways: Iterable[Way], pavements: bool = False) -> Any:
    ways = list(ways)
    halves = [way.width / 2 + way.pavement * pavements for way in ways]
    return shapely.union_all(shapely.buffer([way.line for way in ways], halves, quad_segs=2))


def _closed(area: Any, metres: float, **style: Any) -> Any:
    return area.buffer(metres, **style).buffer(-metres, **style)


def _polygons(shape: Any) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0.2]))


def divide_land(streets: StreetMap, footprints: Sequence[Any], on_terrain: bool) -> LandUse:
    ways = [way for way in streets.ways if way.on_ground]
    driven = [way for way in ways if way.kind in ("road", "tram")]
    carriageway = _closed(_swept(driven), _KERB_RADIUS_METRES / 2, quad_segs=2).simplify(
        _TOLERANCE_METRES
    )
    pavements = _swept((way for way in driven if way.pavement), True)
    grown = shapely.buffer(footprints, _YARD_METRES, join_style="mitre", mitre_limit=1.5)
    built = shapely.union_all(grown).simplify(0.5)
    yards = shapely.union_all([built, pavements]).buffer(
        2 - _YARD_METRES, join_style="mitre", mitre_limit=1.5
    )

    def of(kind: str, material: str) -> tuple[Any, Cover]:
        return _swept(w for w in ways if (w.kind, w.material) == (kind, material)), way_cover(
            kind, material
        )

    # The smaller of two areas lies on the larger.
    areas = sorted(streets.areas, key=lambda area: area[0].area)
    piers = shapely.union_all([shape for shape, cover in areas if cover is PIER])
    layers = [
        *(
            (shape.intersection(carriageway), cover)
            for shape, cover in (of("road", "cobbles"), of("road", "gravel"))
        ),
        (carriageway, way_cover("road", "asphalt")),
        (piers, PIER),
        of("rail", "gravel"),
        (pavements, PAVED),
        *(of("path", material) for material in ("pavement", "cobbles", "gravel")),
        (streets.sea.difference(shapely.union_all(footprints)), SEA),
        *(area for area in areas if area[1] is not PIER),
        (yards, PAVED),
    ]
    outline = streets.window
    if on_terrain:
        kept = [
            shape for shape, cover in areas if not 0 < cover.tree_area < 60
        ]  # woods are the terrain's
        town = shapely.union_all([built, carriageway, _swept(ways), *kept]).simplify(1.5)
        outline = town.buffer(_WILD_METRES, quad_segs=2).buffer(
            _VERGE_METRES - _WILD_METRES, quad_segs=2
        )
        outline = outline.simplify(1.5).intersection(
            outline if streets.window is None else streets.window
        )
    shapes = [
        _polygons(shape.simplify(_TOLERANCE_METRES)) for shape, _ in (*layers, (outline, LAWN))
    ]
    covers = [*(cover for _, cover in layers), replace(LAWN, tree_area=130 if on_terrain else 420)]
    parts, owners = shapely.get_parts(shapes, return_index=True)
    shown = _uncovered(parts, owners, shapes[-1])
    own = [(shape, covers[n]) for shape, n in zip(shown, owners, strict=True) if not shape.is_empty]
    sea = shapely.union_all([shape for shape, cover in own if cover is SEA])
    sea = shapely.union_all([sea, streets.sea.difference(shapes[-1])])
    return LandUse(shapes[-1], own, carriageway, sea)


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
