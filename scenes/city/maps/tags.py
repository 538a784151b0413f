"""OpenStreetMap's tags as people type them, and the same in other sources' spellings."""

import math
import re
from collections.abc import Mapping
from typing import Any

from PIL import ImageColor

Tags = Mapping[str, str]

_TALLEST_METRES = 830.0
_MOST_LEVELS = 170
_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_FEET = re.compile(
    rf"{_NUMBER}\s*(?:'|\u2032|\u2019|ft\.?|feet|foot)\s*(?:{_NUMBER}\s*(?:\"|\u2033|\u201d|''|in\w*)?)?"
)
_METRES = re.compile(rf"{_NUMBER}\s*(?:m\.?|meters?|metres?)?")
_COUNT = re.compile(rf"{_NUMBER}\+?\s*(?:floors?|levels?|stor\w+)?")
_HSTORE = re.compile(r'"((?:[^"\\]|\\.)*+)"\s*=>\s*"((?:[^"\\]|\\.)*+)"')  # ogr2ogr's `other_tags`
_SPELLINGS = {  # Overture's, and a shapefile's ten letters
    "num_floors": "building:levels",
    "building_l": "building:levels",
    "min_floor": "building:min_level",
    "facade_color": "building:colour",
    "facade_material": "building:material",
    "@id": "id",
}
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_NO = ("no", "false", "0", "none")
# With one of these and no `building`, an area is something else.
_OTHER_THINGS = frozenset(
    ("aeroway", "amenity", "area:highway", "barrier", "boundary", "highway", "landcover", "landuse",
     "leisure", "man_made", "natural", "place", "power", "public_transport", "railway", "tourism",
     "water", "waterway", "indoor", "admin_level")
)  # fmt: skip


def _values(tag: object) -> list[str]:
    """The alternatives in a tag: "3;4" and "3-4" both give two."""
    text = "" if isinstance(tag, bool) or tag is None else str(tag)[:200]
    text = text.strip().lower().lstrip("~")
    return [] if text.startswith("-") else [part.strip() for part in re.split(r"[;\u2013-]", text)]


def _number(text: str | None) -> float:
    return float((text or "0").replace(",", "."))


def parse_height(tag: object, least: float = 1.0) -> float | None:
    """Metres from a length such as `height`; the greatest of several; None for nonsense."""
    heights = []
    for text in _values(tag):
        if match := _FEET.fullmatch(text):
            heights.append(0.3048 * (_number(match[1]) + _number(match[2]) / 12))
        elif match := _METRES.fullmatch(text):
            heights.append(_number(match[1]))
    return max((height for height in heights if least <= height <= _TALLEST_METRES), default=None)


def parse_levels(tag: object) -> int | None:
    """A count such as `building:levels`; the most of several; None for nonsense."""
    counts = [
        math.ceil(_number(match[1][:9]))
        for text in _values(tag)
        if (match := _COUNT.fullmatch(text))
    ]
    return max((count for count in counts if 1 <= count <= _MOST_LEVELS), default=None)


def parse_layer(tags: Tags) -> int:
    match = re.match(r"\s*[-+]?\d\b", tags.get("layer", ""))
    return int(match[0]) if match else 0


def parse_colour(tag: str | None) -> tuple[float, ...] | None:
    """sRGB from 0 to 1, of a name or of hexadecimal with or without its sign."""
    text = re.sub(r"[\s_-]", "", (tag or "").split(";")[0])
    for spelling in (text, f"#{text}"):
        try:
            return tuple(min(level / 255, 1) for level in ImageColor.getrgb(spelling)[:3])
        except ValueError:
            continue
    return None


def parse_direction(tag: str | None) -> complex | None:
    """A unit vector, of degrees clockwise from north or of a compass point."""
    text = (tag or "").strip().lower()
    degrees = 22.5 * _COMPASS.index(text) if text in _COMPASS else parse_height(text, 0)
    return None if degrees is None else complex(1j * 1j ** (-degrees / 90))


def is_set(tags: Tags, key: str) -> bool:
    return tags.get(key, "no").lower() not in _NO


def is_underground(tags: Tags) -> bool:
    """A building on a lower layer may only stand under a bridge, and then has a height."""
    if (
        tags.get("location") in ("underground", "underwater")
        or tags.get("parking") == "underground"
    ):
        return True
    if tags.get("building:levels") == "0" and "building:levels:underground" in tags:
        return True
    return parse_layer(tags) < 0 and not {"height", "building:levels"} & tags.keys()


def stands_up(tags: Tags) -> bool:
    """Whether an area is a building, or a part of one. With no tags to tell, it is."""
    if is_underground(tags):
        return False
    if "building" in tags or "building:part" in tags:
        return is_set(tags, "building") or is_set(tags, "building:part")
    return not _OTHER_THINGS & tags.keys()


def osm_tags(properties: Mapping[str, Any], is_area: bool) -> dict[str, str]:
    """A GeoJSON feature's properties in OpenStreetMap's spelling."""
    nested = properties.get("tags")
    given = {**properties, **(nested if isinstance(nested, dict) else {})}
    if isinstance(packed := given.pop("other_tags", None), str):
        given = dict(_HSTORE.findall(packed[:20_000])) | {k: v for k, v in given.items() if v}
    tags = {}
    for key, value in given.items():
        if isinstance(value, str | int | float) and (text := str(value).strip()[:200]):
            key = _SPELLINGS.get(key := key.strip().lower(), key).replace("color", "colour")
            key = re.sub(r"^(building|roof)_(?!id$)", r"\1:", key)
            tags[key] = text.lower() if isinstance(value, bool) else text
    for key, kind in (("osm_id", "relation" if is_area else "way"), ("osm_way_id", "way")):
        tags |= {"id": f"{kind}/{tags[key]}"} if key in tags else {}
    if is_set(tags, "is_underground"):
        tags["location"] = "underground"
    if "building_id" in tags and "has_parts" not in tags and "is_underground" in tags:
        tags["building:part"] = "yes"
    if tags.get("subtype") in ("road", "rail") and not is_area:
        tags.setdefault(
            "highway" if tags["subtype"] == "road" else "railway", tags.get("class", "")
        )
    elif "has_parts" in tags or ("building:levels" in tags and "subtype" in tags):
        tags.setdefault("building", tags.get("class") or tags.get("subtype", "yes"))
    return tags
