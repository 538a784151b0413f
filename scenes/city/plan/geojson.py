"""Building footprints from GeoJSON, in metres round their own middle."""

import json
import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.settings import MOST_BUILDINGS, WIDEST_METRES
from scenes.io.text import decode, parse_json, read_bytes
from synthesis import InputError

_EARTH_METRES = 6_378_137.0
_FLATTENING = 0.00669438  # the square of the ellipsoid's eccentricity
_DEGREES_BELOW = 0.05  # a typical building smaller than this is measured in degrees
_MEGABYTES = 200
_MOST_POLYGONS = 100_000  # before the tiny and far ones are skipped
_MOST_CORNERS = 1_000_000
_LONGEST_TANGLE = 50  # times its width; crossings grow with the square of the length
_LONGEST_METRES = 2000  # more is a district's outline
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
    text = "" if isinstance(tag, bool) or tag is None else str(tag)[:200]
    text = text.strip().lower().lstrip("~")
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
    if isinstance(node, list):  # features with no collection round them
        node = {"features": [child for child in node if isinstance(child, dict)]}
    if not isinstance(node, dict):
        return
    own = node.get("properties")
    if isinstance(own, dict):  # some exports nest the tags
        own = own | (own["tags"] if isinstance(own.get("tags"), dict) else {})
        tags = {key.strip().lower(): value for key, value in own.items()} | own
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
        points = points[(np.abs(points) < 1e12).all(axis=1)]
        if len(set(map(tuple, points.tolist()))) >= 3:
            rings.append(points)
        elif not rings:
            break
    return rings


def _in_metres(path: Path, polygons: list[list[NDArray[np.float64]]], crs: str) -> None:
    """Move and scale the rings in place."""
    shells = [rings[0] for rings in polygons]
    firsts = np.array([shell[0] for shell in shells])
    rings = [ring for rings in polygons for ring in rings]
    sizes = np.array([np.ptp(shell, axis=0) for shell in shells])
    east, north = np.median(np.abs(firsts), axis=0)
    wraps = 179 < east <= 180  # the antimeridian may run through the town
    if wraps:
        sizes[:, 0] = np.minimum(sizes[:, 0], np.abs(sizes[:, 0] - 360))
    declared = east <= 180 and north <= 90 and re.search(r"\b(4326|CRS84)\b", crs)
    degrees = declared or np.median(sizes.max(axis=1)) < _DEGREES_BELOW
    if degrees and wraps:
        for points in (firsts, *rings):
            points[:, 0] %= 360
    middle = np.median(firsts, axis=0)
    scale = _degree_metres(path, middle[1]) if degrees else _unit_metres(path, middle[1], crs)
    away = np.abs((firsts - middle) * scale).max(axis=1)
    if away.min() > WIDEST_METRES / 2:  # between two towns
        middle = firsts[away.argmin()]
        scale = _degree_metres(path, middle[1]) if degrees else scale
    for ring in rings:
        ring[:] = (ring - middle) * scale


def _degree_metres(path: Path, latitude: float) -> NDArray[np.float64]:
    """Of longitude and of latitude."""
    if abs(latitude) > 90:
        raise InputError(
            f"{path}: latitude {latitude:.4f} is impossible; GeoJSON puts longitude first"
        )
    latitude = math.radians(latitude)
    bulge = 1 - _FLATTENING * math.sin(latitude) ** 2
    radii = math.cos(latitude) / bulge**0.5, (1 - _FLATTENING) / bulge**1.5
    return np.radians(radii) * _EARTH_METRES


def _unit_metres(path: Path, north: float, crs: str) -> NDArray[np.float64]:
    """Of a projection's x and y. `crs` is the member that RFC 7946 dropped, as text."""
    if re.search(r"\b(3857|900913|102100)\b", crs):
        return np.full(2, 1 / math.cosh(min(abs(north) / _EARTH_METRES, 4)))
    code = re.search(r"EPSG\D+(\d{4,6})\b", crs)
    if code and not re.fullmatch(r"(32[67]|258)\d\d", code[1]):  # UTM is in metres
        _log.warning(
            "%s: taking EPSG:%s to be in metres; if it is in feet, export it as EPSG:4326",
            path,
            code[1],
        )
    return np.ones(2)


def _read_document(path: Path) -> Any:
    text = decode(path, read_bytes(path, _MEGABYTES))
    if text.count('"Polygon"') + text.count('"MultiPolygon"') > _MOST_POLYGONS:
        raise _too_many(path)
    if text.lstrip().startswith("<"):
        raise InputError(f"{path}: is XML, such as OSM or KML; export it as GeoJSON")
    if re.match(r'\x1e|\{.*"Feature".*\}\n\{', text[:1_000_000]):  # a feature on each line
        text = "[" + ",".join(filter(str.strip, text.replace("\x1e", "").split("\n"))) + "]"
    document = parse_json(path, text)
    for key, kind in (("arcs", "TopoJSON"), ("elements", "Overpass JSON")):
        if isinstance(document, dict) and key in document and "features" not in document:
            raise InputError(f"{path}: is {kind}; export it as GeoJSON")
    return document


def _too_many(path: Path) -> InputError:
    return InputError(f"{path}: has over the limit of {MOST_BUILDINGS:,} buildings")


def _shape(rings: list[NDArray[np.float64]]) -> shapely.Polygon | None:
    """None for what is no building of this town."""
    if not rings or max(np.abs(ring).max() for ring in rings) >= WIDEST_METRES / 2:
        return None
    shape, width = shapely.Polygon(rings[0], rings[1:]), np.ptp(rings[0], axis=0).max()
    mendable = shape.length < _LONGEST_TANGLE * width or shape.is_valid
    return shape if mendable and width <= _LONGEST_METRES else None


def read_footprints(path: Path) -> Survey:
    document = _read_document(path)
    given = list(islice(_polygons(document, {}), _MOST_POLYGONS + 1))
    if len(given) > _MOST_POLYGONS:
        raise _too_many(path)
    polygons = [_rings(written) for written, _ in given]
    if not any(polygons):
        raise InputError(f"{path}: has no usable Polygon or MultiPolygon")
    if sum(len(ring) for rings in polygons for ring in rings) > _MOST_CORNERS:
        raise InputError(f"{path}: has over the limit of {_MOST_CORNERS:,} corners")
    crs = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    _in_metres(path, list(filter(None, polygons)), crs)

    shapes = np.array(list(map(_shape, polygons)), object)
    mended = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    parts, owners = shapely.get_parts(shapely.simplify(mended, 0.02), return_index=True)
    large = shapely.area(parts) >= _SMALLEST_AREA
    parts, owners = shapely.orient_polygons(parts[large]), owners[large].tolist()
    if len(parts) > MOST_BUILDINGS:
        raise _too_many(path)
    if not len(parts):
        raise InputError(f"{path}: none of its polygons is the size of a building")

    kept, valid = set(owners), shapely.is_valid(shapes)
    repaired = sum(not (valid[n] and _is_as_written(polygons[n], given[n][0])) for n in kept)
    skipped = len(given) - len(kept)
    if repaired or skipped:
        _log.warning(
            "%s: %d repaired, %d skipped as broken, tiny, vast or far from the rest",
            path,
            repaired,
            skipped,
        )
    footprints = [_tagged(part, given[n][1]) for part, n in zip(parts, owners, strict=True)]
    return Survey(footprints, repaired, skipped)


def _is_as_written(rings: list[NDArray[np.float64]], written: list[Any]) -> bool:
    """Whether the rings are closed, and no ring or point was dropped."""
    lengths = [len(ring) if isinstance(ring, list) else 0 for ring in written]
    return list(map(len, rings)) == lengths and all((ring[0] == ring[-1]).all() for ring in rings)


def _tagged(shape: shapely.Polygon, tags: dict[str, Any]) -> Footprint:
    height = parse_height(tags.get("height")) or parse_height(tags.get("building:height"))
    levels = parse_levels(tags.get("building:levels")) or parse_levels(tags.get("building_levels"))
    return Footprint(shape, height, levels)
