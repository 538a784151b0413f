"""The elements of an `.osm` or `.osm.pbf` file, read by osmium as a stream.

Only the nodes round the window are kept. osmium's own index and its id filters take memory by the
size of the file and by the range of its ids, which for a country is gigabytes.
"""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from scenes.city.maps.survey import too_many
from scenes.city.maps.tags import Tags
from scenes.city.settings import MOST_BUILDINGS, WIDEST_METRES
from scenes.io.extras import maps_library
from scenes.io.projection import LatLon, place_name
from synthesis import InputError, cached_arrays, make_key

Box = tuple[float, float, float, float]  # west, south, east and north, in degrees
Run = list[tuple[float, float]]  # the longitudes and latitudes of nodes that follow one another

_DEGREE_METRES = 111_320.0
_MARGIN_METRES = 400.0  # so that ways are cut outside the window
_MOST_NODES = 3_000_000
_POINT_KEYS = ("natural", "highway")
_WAY_KEYS = frozenset(
    ("building", "building:part", "highway", "railway", "natural", "landuse", "leisure", "waterway",
     "amenity", "man_made", "place", "area:highway", "aeroway")
)  # fmt: skip


@dataclass
class Elements:
    """A way or a ring is in several runs where the file or the window lacks some of its nodes."""

    box: Box | None = None  # that the file declares
    points: list[tuple[Tags, tuple[float, float]]] = field(default_factory=list)
    ways: list[tuple[Tags, list[Run], bool]] = field(default_factory=list)  # and if it is closed
    multipolygons: list[tuple[Tags, list[Run], list[Run]]] = field(default_factory=list)


def read_elements(path: Path, around: LatLon | None, width: float) -> Elements:
    """Of the whole file, or of a square that is `width` metres across and a margin."""
    if not path.is_file():
        raise InputError(f"{path}: " + ("is not a file" if path.exists() else "no such file"))
    osmium, status = maps_library("osmium", path), path.stat()

    def read() -> dict[str, Any]:
        try:
            elements = _read(osmium, path, around, width)
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            if isinstance(error, InputError):
                raise
            cause = " ".join(str(error).split())[:120]
            raise InputError(
                f"{path}: is not an OpenStreetMap file, or is damaged or cut short ({cause})"
            ) from None
        return {"json": np.frombuffer(json.dumps(vars(elements)).encode(), np.uint8)}

    stamp = path.resolve(), status.st_size, status.st_mtime_ns, status.st_ctime_ns
    arrays = cached_arrays(make_key("scenes.osm", *stamp, around, width), read)
    return Elements(**json.loads(arrays["json"].tobytes()))


def _opened(osmium: Any, path: Path, kinds: Any) -> Any:
    """By what it holds, since a download may have any name."""
    with path.open("rb") as file:
        start = file.read(64)
    packing = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2"}.get(start[:2], "osm")
    kind = "pbf" if b"OSMHeader" in start else packing
    return osmium.FileProcessor(osmium.io.File(str(path.resolve()), kind), kinds)


def _read(osmium: Any, path: Path, around: LatLon | None, width: float) -> Elements:
    nodes, elements = _opened(osmium, path, osmium.osm.NODE), Elements()
    if (box := nodes.header.box()).valid():
        low, high = box.bottom_left, box.top_right
        elements.box = low.lon, low.lat, high.lon, high.lat
        _check_window(path, elements.box, around)
    places = _places(path, nodes, around, width, elements)

    relations = [
        (_tags(one, "relation"), [(m.ref, m.role == "inner") for m in one.members if m.type == "w"])
        for one in _opened(osmium, path, osmium.osm.RELATION).with_filter(
            osmium.filter.TagFilter(("type", "multipolygon"))
        )
        if any(tag.k in _WAY_KEYS for tag in one.tags)
    ]
    members: dict[int, list[Run]] = {ref: [] for _, ways in relations for ref, _ in ways}
    buildings = 0
    for way in _opened(osmium, path, osmium.osm.WAY):
        refs, is_building = way.nodes, "building" in way.tags
        if around and is_building and len(refs) and refs[0].ref not in places:
            continue  # most ways are, and all of one lies near its first node
        found = [places.get(node.ref) for node in refs]
        if not any(found):
            continue
        runs = list(_runs(found))
        if way.id in members:
            members[way.id] = runs
        if any(tag.k in _WAY_KEYS for tag in way.tags):
            elements.ways.append((_tags(way, "way"), runs, way.is_closed()))
        if (buildings := buildings + is_building) > 2 * MOST_BUILDINGS:
            raise too_many(path)
    for tags, ways in relations:
        outer, inner = (
            [run for ref, is_inner in ways if is_inner == role for run in members[ref]]
            for role in (False, True)
        )
        elements.multipolygons += [(tags, outer, inner)] if outer else []
    return elements


def _check_window(path: Path, box: Box, around: LatLon | None) -> None:
    west, south, east, north = box
    extent = f"it runs from {place_name((south, west))} to {place_name((north, east))}"
    if around and not (south <= around[0] <= north and (around[1] - west) % 360 <= east - west):
        raise InputError(f"{path}: does not cover {place_name(around)}; {extent}")
    degrees = max(north - south, (east - west) * math.cos(math.radians(south)))
    if not around and degrees * _DEGREE_METRES > WIDEST_METRES:
        raise InputError(f"{path}: is too wide; pick a part with --around and --width, as {extent}")


def _places(
    path: Path, nodes: Any, around: LatLon | None, width: float, elements: Elements
) -> dict[int, tuple[float, float]]:
    """By id. Those that are things themselves go into `elements`."""
    north, east = around or (0.0, 0.0)
    high = (width / 2 + _MARGIN_METRES) / _DEGREE_METRES if around else math.inf
    wide, places = high / max(math.cos(math.radians(north)), 0.01), {}
    for node in nodes:
        at = node.location
        if abs(at.lat_without_check() - north) > high or not at.valid():
            continue
        if abs((at.lon - east + 180) % 360 - 180) <= wide:
            places[node.id] = at.lon, at.lat
            if node.tags and any(key in node.tags for key in _POINT_KEYS):
                elements.points.append((_tags(node, "node"), places[node.id]))
            if len(places) > _MOST_NODES:
                raise too_many(path)
    if not places:
        where = f"round {place_name(around)}" if around else "at all"
        raise InputError(f"{path}: has no data {where}")
    return places


def _tags(element: Any, kind: str) -> dict[str, str]:
    own = {tag.k: tag.v for tag in element.tags if not tag.k.startswith(("name:", "addr:"))}
    return own | {"id": f"{kind}/{element.id}"}


def _runs(found: list[Any]) -> Iterator[Run]:
    run: Run = []
    for place in (*found, None):
        if place:
            run.append(place)
        else:
            yield from [run] if len(run) > 1 else ()
            run = []
