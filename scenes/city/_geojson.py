"""Building footprints from GeoJSON, in metres round their own middle."""

import json
import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes._toml import read_text
from synthesis import InputError

_EARTH_METRES = 6_378_137.0
_FLATTENING = 0.00669438  # the square of the ellipsoid's eccentricity
_DEGREES_BELOW = 0.05  # a typical building smaller than this is measured in degrees
_WIDEST_METRES = 30_000
_SMALLEST_AREA = 2.0
_TALLEST_METRES = 830.0
_MOST_LEVELS = 170
_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_FEET = re.compile(
    rf"{_NUMBER}\s*(?:'|\u2032|\u2019|ft\.?|feet|foot)\s*(?:{_NUMBER}\s*(?:\"|\u2033|\u201d|''|in\w*)?)?"
)
_METRES = re.compile(rf"{_NUMBER}\s*(?:m\.?|meters?|metres?)?")
_COUNT = re.compile(rf"{_NUMBER}\+?\s*(?:floors?|levels?|stor\w+)?")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Footprint:
    shape: shapely.Polygon
    height: float | None  # metres
    levels: int | None


@dataclass(frozen=True)
class Survey:
    footprints: list[Footprint]
    repaired: int
    skipped: int


def _values(tag: object) -> list[str]:
    """The alternatives in a tag: "3;4" and "3-4" both give two."""
    text = "" if isinstance(tag, bool) or tag is None else str(tag).strip().lower().lstrip("~")
    return [] if text.startswith("-") else [part.strip() for part in re.split(r"[;\u2013-]", text)]


def _number(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def parse_height(tag: object) -> float | None:
    """Metres from an OpenStreetMap `height`; the greatest of several; None for nonsense."""
    heights = []
    for text in _values(tag):
        if match := _FEET.fullmatch(text):
            heights.append(0.3048 * (_number(match[1]) + _number(match[2]) / 12))
        elif match := _METRES.fullmatch(text):
            heights.append(_number(match[1]))
    return max((height for height in heights if 1 <= height <= _TALLEST_METRES), default=None)


def parse_levels(tag: object) -> int | None:
    """Storeys from a `building:levels`; the most of several; None for nonsense."""
    counts = [
        math.ceil(_number(match[1][:9]))
        for text in _values(tag)
        if (match := _COUNT.fullmatch(text))
    ]
    return max((count for count in counts if 1 <= count <= _MOST_LEVELS), default=None)


def _polygons(node: Any, tags: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Every polygon's rings, with its feature's tags."""
    if not isinstance(node, dict):
        return
    own = node.get("properties")
    if isinstance(own, dict):  # some exports nest the tags
        tags = own | (own["tags"] if isinstance(own.get("tags"), dict) else {})
    for key in ("features", "geometries"):
        for child in node[key] if isinstance(node.get(key), list) else ():
            yield from _polygons(child, tags)
    yield from _polygons(node.get("geometry"), tags)
    coordinates = node.get("coordinates")
    if node.get("type") == "MultiPolygon" and isinstance(coordinates, list):
        yield from ((rings, tags) for rings in coordinates)
    elif node.get("type") in ("Polygon", "MultiPolygon"):
        yield coordinates, tags


def _rings(given: Any) -> list[NDArray[np.float64]]:
    """Nothing where the outer ring is unusable. An unusable hole is dropped."""
    rings = []
    for ring in given if isinstance(given, list) else ():
        try:
            points = np.array([point[:2] for point in ring], float).reshape(len(ring), 2)
        except (TypeError, ValueError, KeyError, OverflowError):
            points = np.empty((0, 2))
        points = points[np.isfinite(points).all(axis=1)]
        if len(np.unique(points, axis=0)) >= 3:
            rings.append(points)
        elif not rings:
            break
    return rings


def _scale(
    path: Path, shells: list[NDArray[np.float64]], middle: NDArray[np.float64], crs: str
) -> NDArray[np.float64]:
    """Metres for each unit of x and of y."""
    if np.median([np.ptp(shell, axis=0).max() for shell in shells]) >= _DEGREES_BELOW:
        mercator = re.search(r"\b(3857|900913|102100)\b", crs)
        return np.full(
            2, 1 / math.cosh(min(abs(middle[1]) / _EARTH_METRES, 4)) if mercator else 1.0
        )
    if abs(middle[1]) > 90:
        raise InputError(
            f"{path}: latitude {middle[1]:.4f} is impossible; GeoJSON puts longitude first"
        )
    latitude = math.radians(middle[1])
    bulge = 1 - _FLATTENING * math.sin(latitude) ** 2
    radii = math.cos(latitude) / bulge**0.5, (1 - _FLATTENING) / bulge**1.5
    return np.radians(radii) * _EARTH_METRES


def read_footprints(path: Path) -> Survey:
    try:
        document = json.loads(read_text(path))
        given = [(rings, _rings(rings), tags) for rings, tags in _polygons(document, {})]
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    shells = [rings[0] for _, rings, _ in given if rings]
    if not shells:
        raise InputError(f"{path}: has no usable Polygon or MultiPolygon")
    middle = np.median([shell[0] for shell in shells], axis=0)
    scale = _scale(path, shells, middle, json.dumps(document.get("crs")))

    footprints, repaired, skipped = [], 0, 0
    for written, rings, tags in given:
        parts = []
        local = [(ring - middle) * scale for ring in rings]
        if local and max(np.abs(ring).max() for ring in local) < _WIDEST_METRES / 2:
            shape = shapely.Polygon(local[0], local[1:])
            broken = not shape.is_valid or [len(r) for r in rings] != [
                len(r or ()) for r in written
            ]
            broken |= any((ring[0] != ring[-1]).any() for ring in rings)
            mended = shapely.make_valid(shape, method="structure", keep_collapsed=False).simplify(
                0.02
            )
            parts = [part for part in shapely.get_parts(mended) if part.area >= _SMALLEST_AREA]
            repaired += bool(parts) and broken
        skipped += not parts
        height = parse_height(tags.get("height")) or parse_height(tags.get("building:height"))
        levels = parse_levels(tags.get("building:levels")) or parse_levels(
            tags.get("building_levels")
        )
        footprints += [Footprint(shapely.orient_polygons(part), height, levels) for part in parts]
    if not footprints:
        raise InputError(f"{path}: none of its polygons is the size of a building")
    if repaired or skipped:
        _log.warning(
            "%s: %d repaired, %d skipped as broken, tiny or far from the rest",
            path,
            repaired,
            skipped,
        )
    return Survey(footprints, repaired, skipped)
