"""What a map holds, whichever file it came from."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from scenes.city.maps.tags import Tags, parse_height, parse_levels, stands_up
from scenes.city.settings import MOST_BUILDINGS
from scenes.io.projection import LatLon
from synthesis import InputError

OSM_CREDIT = "Map data © OpenStreetMap contributors, ODbL"
_LONGEST_TANGLE = 50  # times its width; crossings grow with the square of the length
_LONGEST_METRES = 2000  # more is a district's outline
_SMALLEST_AREA = 2.0
_CORNERS = (64, 0.5)  # that any outline may have, and more for each metre across it

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Feature:
    """A point, a line or an area. OpenStreetMap's `id` tag is like `way/123`."""

    shape: Any
    tags: Tags


@dataclass(frozen=True)
class Footprint(Feature):
    """Of a building, or of a part of one. Its shape is one anticlockwise polygon."""

    @property
    def height(self) -> float | None:
        return parse_height(self.tags.get("height")) or parse_height(
            self.tags.get("building:height")
        )

    @property
    def levels(self) -> int | None:
        return parse_levels(self.tags.get("building:levels"))


@dataclass(frozen=True)
class Survey:
    """`window` is the part of the plane that the map describes."""

    footprints: list[Footprint]
    repaired: int = 0
    skipped: int = 0
    features: list[Feature] = field(default_factory=list)  # all else
    window: Any = None
    origin: LatLon | None = None
    credit: str | None = None


def too_many(path: Path) -> InputError:
    return InputError(
        f"{path}: has over the limit of {MOST_BUILDINGS:,} buildings; "
        "pick a part with --around and --width"
    )


def thinned(shape: Any) -> Any:
    """With no more corners than its size can show, in near linear time."""
    if (count := shapely.get_num_coordinates(shape)) <= _CORNERS[0] or not shape.length:
        return shape
    left, bottom, right, top = shape.bounds
    rings = len(shapely.get_rings(shapely.get_parts(shape)))
    most, metres = _CORNERS[0] * max(rings, 1) + _CORNERS[1] * max(right - left, top - bottom), 0.05
    if count > 20 * most and shape.geom_type == "Polygon":  # Douglas-Peucker is quadratic on noise
        points = (shapely.get_coordinates(ring) for ring in shapely.get_rings(shape))
        shell, *holes = (ring[:: int(len(ring) / (10 * most)) + 1] for ring in points)
        shape = shapely.Polygon(shell, holes)
    while shapely.get_num_coordinates(shape) > 3 * most:
        shape, metres = shapely.simplify(shape, metres, preserve_topology=False), 2 * metres
    return shape


def mended(shapes: Any) -> Any:
    return shapely.make_valid(shapes, method="structure", keep_collapsed=False)


def _plausible(shape: Any) -> Any:
    """None for what is no building."""
    if shape is None or shape.is_empty:
        return None
    shape, width = thinned(shape), np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0).max()
    mendable = shape.length < _LONGEST_TANGLE * width or shape.is_valid
    return shape if mendable and width <= _LONGEST_METRES else None


def make_survey(
    path: Path, features: Sequence[Feature], damaged: Sequence[bool] | None = None
) -> Survey:
    """A feature with no shape was unreadable; `damaged` marks those mended in the reading."""
    is_building = [
        (one.shape is None or shapely.get_dimensions(one.shape) == 2) and stands_up(one.tags)
        for one in features
    ]
    numbers = np.flatnonzero(is_building).tolist()
    shapes = np.array([_plausible(features[n].shape) for n in numbers], object)
    parts, owners = shapely.get_parts(shapely.simplify(mended(shapes), 0.02), return_index=True)
    large = shapely.area(parts) >= _SMALLEST_AREA
    parts, owners = shapely.orient_polygons(parts[large]), owners[large].tolist()
    if len(parts) > MOST_BUILDINGS:
        raise too_many(path)
    if not len(parts):
        cause = "none of its polygons is the size of a building" if numbers else "has no buildings"
        raise InputError(f"{path}: {cause}")

    kept, valid = set(owners), shapely.is_valid(shapes)
    repaired = sum(not valid[n] or bool(damaged and damaged[numbers[n]]) for n in kept)
    skipped = len(numbers) - len(kept)
    if repaired or skipped:
        _log.warning(
            "%s: %d repaired, %d skipped as broken, tiny, vast or far from the rest",
            *(path, repaired, skipped),
        )
    footprints = [
        Footprint(part, features[numbers[n]].tags) for part, n in zip(parts, owners, strict=True)
    ]
    others = [
        Feature(
            mended(thinned(one.shape)) if shapely.get_dimensions(one.shape) == 2 else one.shape,
            one.tags,
        )
        for one, built in zip(features, is_building, strict=True)
        if not built and one.shape is not None
    ]
    return Survey(footprints, repaired, skipped, others)
