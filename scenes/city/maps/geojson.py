"""GeoJSON as a survey, in metres round its own middle."""

import json
import logging
import math
import re
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.maps.survey import OSM_CREDIT, Feature, Survey, make_survey, too_many
from scenes.city.maps.tags import Tags, osm_tags
from scenes.city.settings import WIDEST_METRES, WINDOW_METRES
from scenes.io.projection import LatLon, LocalProjection, place_name
from scenes.io.text import decode, parse_json, read_bytes
from synthesis import InputError

_Rings = list[NDArray[np.float64]]
_EARTH_METRES = 6_378_137.0
_FLATTENING = 0.00669438  # the square of the ellipsoid's eccentricity
_DEGREES_BELOW = 0.05  # a typical building smaller than this is measured in degrees
_MEGABYTES = 200
_MOST_POLYGONS = 100_000  # before the tiny and far ones are skipped
_MOST_CORNERS = 1_000_000
_DIMENSIONS = {"Point": 0, "LineString": 1, "Polygon": 2}
_OSM_ID = re.compile(r"(node|way|relation)/\d+")

_log = logging.getLogger(__name__)


def _geometries(node: Any, properties: dict[str, Any]) -> Iterator[tuple[int, Any, Tags]]:
    """Every single geometry's dimensions and coordinates, with its feature's tags."""
    if isinstance(node, list):  # features with no collection round them
        node = {"features": [child for child in node if isinstance(child, dict)]}
    if not isinstance(node, dict):
        return
    if isinstance(node.get("properties"), dict):
        properties = {"id": node.get("id")} | node["properties"]
    for key in ("features", "geometries"):
        for child in node[key] if isinstance(node.get(key), list) else ():
            yield from _geometries(child, properties)
    yield from _geometries(node.get("geometry"), properties)
    kind, coordinates = str(node.get("type")), node.get("coordinates")
    if (dimensions := _DIMENSIONS.get(kind.removeprefix("Multi"))) is not None:
        many = coordinates if kind.startswith("Multi") and isinstance(coordinates, list) else None
        tags = osm_tags(properties, dimensions == 2)
        yield from ((dimensions, one, tags) for one in ([coordinates] if many is None else many))


def _rings(dimensions: int, given: Any) -> _Rings:
    """Nothing where the outer ring is unusable. An unusable hole is dropped.

    A point or a line is one ring.
    """
    rings, given = [], ([[given]], [given], given)[dimensions]
    for ring in given if isinstance(given, list) else ():
        try:
            points = np.array([point[:2] for point in ring], float).reshape(len(ring), 2)
        except (TypeError, ValueError, KeyError, OverflowError):
            points = np.empty((0, 2))
        points = points[(np.abs(points) < 1e12).all(axis=1)]
        if len(set(map(tuple, points.tolist()))) > dimensions:
            rings.append(points)
        elif not rings:
            break
    return rings


def _in_metres(
    path: Path, polygons: list[_Rings], rings: _Rings, crs: str, around: LatLon | None, exact: bool
) -> LatLon | None:
    """Move and scale `rings` in place. Returns the origin, where the file tells it."""
    shells = [rings[0] for rings in polygons]
    firsts = np.array([shell[0] for shell in shells])
    sizes = np.array([np.ptp(shell, axis=0) for shell in shells])
    east, north = np.median(np.abs(firsts), axis=0)
    wraps = 179 < east <= 180  # the antimeridian may run through the town
    if wraps:
        sizes[:, 0] = np.minimum(sizes[:, 0], np.abs(sizes[:, 0] - 360))
    declared = east <= 180 and north <= 90 and re.search(r"\b(4326|CRS84)\b", crs)
    degrees = declared or np.median(sizes.max(axis=1)) < _DEGREES_BELOW
    if not degrees and (around or exact):
        raise InputError(
            f"{path}: needs longitudes and latitudes to be placed; export it as EPSG:4326"
        )
    if degrees and wraps:
        for points in (firsts, *rings):
            points[:, 0] %= 360
    middle = np.median(firsts, axis=0)
    scale = _degree_metres(path, middle[1]) if degrees else _unit_metres(path, middle[1], crs)
    away = np.abs((firsts - middle) * scale).max(axis=1)
    if away.min() > WIDEST_METRES / 2:  # between two towns
        middle = firsts[away.argmin()]
        scale = _degree_metres(path, middle[1]) if degrees else scale
    origin = around or (float(middle[1]), float(middle[0] + 180) % 360 - 180)
    projection = LocalProjection(origin) if around or exact else None
    for ring in rings:
        ring[:] = projection.to_metres(ring) if projection else (ring - middle) * scale
    return origin if degrees else None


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


def _unpacked(path: Path, data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    stream = zlib.decompressobj(zlib.MAX_WBITS | 16)
    try:
        data = stream.decompress(data, _MEGABYTES * 10**6)
    except zlib.error:
        raise InputError(f"{path}: is damaged gzip") from None
    if not stream.eof:
        raise InputError(f"{path}: is cut short, or unpacks to over the limit of {_MEGABYTES} MB")
    return data


def _read_document(path: Path, most: int) -> Any:
    if path.suffix.lower() == ".pbf":
        raise InputError(f"{path}: is an OpenStreetMap extract; open it with --osm")
    text = decode(path, _unpacked(path, read_bytes(path, _MEGABYTES)))
    if text.count('"Polygon"') + text.count('"MultiPolygon"') > most:
        raise too_many(path)
    if text.lstrip().startswith("<"):
        raise InputError(f"{path}: is XML; open OSM with --osm, or export it as GeoJSON")
    if re.match(r'\x1e|\{.*"Feature".*\}\n\{', text[:1_000_000]):  # a feature on each line
        text = "[" + ",".join(filter(str.strip, text.replace("\x1e", "").split("\n"))) + "]"
    document = parse_json(path, text)
    for key, kind in (("arcs", "TopoJSON"), ("elements", "Overpass JSON")):
        if isinstance(document, dict) and key in document and "features" not in document:
            raise InputError(f"{path}: is {kind}; export it as GeoJSON")
    return document


def _shape(dimensions: int, rings: _Rings, reach: float) -> Any:
    """None for what is not of this town."""
    if not rings or not np.abs(rings[0]).max(axis=1).min() < reach or np.abs(rings[0]).max() > 1e7:
        return None
    if dimensions == 2:
        return shapely.Polygon(rings[0], rings[1:])
    return shapely.LineString(rings[0]) if dimensions else shapely.Point(rings[0][0])


def read_footprints(
    path: Path, around: LatLon | None = None, width: float | None = None, exact: bool = False
) -> Survey:
    """All of it, or a square that is `width` metres across. With `exact` it fits a terrain."""
    most = _MOST_POLYGONS * (10 if around else 1)
    document = _read_document(path, most)
    given = list(islice(_geometries(document, {}), 5 * most + 1))
    if len(given) > 5 * most or sum(dimensions == 2 for dimensions, _, _ in given) > most:
        raise too_many(path)
    read = [_rings(dimensions, written) for dimensions, written, _ in given]
    polygons = [rings for rings, one in zip(read, given, strict=True) if rings and one[0] == 2]
    if not polygons:
        raise InputError(f"{path}: has no usable Polygon or MultiPolygon")
    if not around and sum(len(ring) for rings in polygons for ring in rings) > _MOST_CORNERS:
        raise InputError(f"{path}: has over the limit of {_MOST_CORNERS:,} corners")
    crs = json.dumps(document.get("crs")) if isinstance(document, dict) else ""
    every = [ring for rings in read for ring in rings]
    origin = _in_metres(path, polygons, every, crs, around, exact)

    reach = (width or WINDOW_METRES) / 2 if around else WIDEST_METRES / 2
    features, damaged = [], []
    for rings, (dimensions, written, tags) in zip(read, given, strict=True):
        if (shape := _shape(dimensions, rings, reach)) or (dimensions == 2 and not around):
            features.append(Feature(shape, tags))
            damaged.append(dimensions == 2 and bool(rings) and not _is_as_written(rings, written))
    if around and not features:
        raise InputError(f"{path}: has no data round {place_name(around)}")
    from_osm = any(_OSM_ID.fullmatch(one.tags.get("id", "")) for one in features)
    return replace(
        make_survey(path, features, damaged),
        window=shapely.box(-reach, -reach, reach, reach) if around else None,
        origin=origin,
        credit=OSM_CREDIT if from_osm else None,
    )


def _is_as_written(rings: list[NDArray[np.float64]], written: list[Any]) -> bool:
    """Whether the rings are closed, and no ring or point was dropped."""
    lengths = [len(ring) if isinstance(ring, list) else 0 for ring in written]
    return list(map(len, rings)) == lengths and all((ring[0] == ring[-1]).all() for ring in rings)
