"""Elevation data of any format and projection, on a square lattice in true metres."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from scenes.io.projection import (
    LatLon,
    LocalProjection,
    check_around,
    latitude_and_longitude,
    place_name,
)
from scenes.terrain.height_images import read_height_image
from scenes.terrain.rasters import crs_of, opened_raster, read_window
from scenes.terrain.voids import fill_voids
from synthesis import InputError

MOST_SAMPLES = 2049  # a side
WINDOW_METRES = 8000.0  # of a part that is picked with no width
_WIDEST_METRES = 1_000_000.0
_LATTICE = 65  # points a side that are projected exactly
_SEA_SHARE = 0.01  # of the samples, that lie at exactly sea level where there is a sea

_Mapping = Callable[[NDArray[Any]], NDArray[Any]]
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Elevation:
    """`heights[j, i]` rises to the north and the east, and its middle is at x = y = 0.

    `spacing` is None where the file has no scale, and `in_metres` tells whether its heights have
    one. `covered` is where the file has data, or a void within its data.
    """

    heights: NDArray[np.float32]
    spacing: float | None
    in_metres: bool
    origin: LatLon | None
    sea: NDArray[np.bool_]
    covered: NDArray[np.bool_]


def read_elevation(
    path: Path, around: LatLon | None = None, width: float | None = None
) -> Elevation:
    """All of the file, or a square that is `width` metres across."""
    check_around(around)
    with opened_raster(path) as dataset:
        if around and not (dataset and crs_of(dataset)):
            raise InputError(f"{path}: does not say where it lies, so no part can be picked of it")
        if dataset and not dataset.transform.is_identity:
            return _resampled(path, dataset, around, width or WINDOW_METRES)
        if dataset:
            box = np.array([(0, 0), dataset.shape[::-1]])
            values, in_metres = read_window(dataset, box, 2 * MOST_SAMPLES), True
        else:
            values, in_metres = read_height_image(path)
    values = fill_voids(values[_data_box(path, values)])[::-1]
    if (shrink := MOST_SAMPLES / max(values.shape)) < 1:
        _log.warning("%s: is reduced to %s samples a side", path, f"{MOST_SAMPLES:,}")
        columns, rows = (max(round(shrink * side), 2) for side in values.shape[::-1])
        values = np.asarray(Image.fromarray(values).resize((columns, rows), Image.Resampling.BOX))
    nowhere = np.zeros(values.shape, bool)
    return Elevation(values, None, in_metres, None, nowhere, ~nowhere)


def _data_box(path: Path, values: NDArray[Any]) -> tuple[slice, ...]:
    """Less any border of no data."""
    found = ndimage.find_objects(np.isfinite(values).astype(np.uint8))
    if not found:
        raise InputError(f"{path}: has no heights; every pixel is transparent or marked as no data")
    rows, columns = values[found[0]].shape
    if min(rows, columns) < 2:
        raise InputError(f"{path}: is {columns}x{rows}; a heightmap needs 2x2 or more")
    return tuple(found[0])


def _mappings(dataset: Any, origin: LatLon | None, middle: NDArray[Any]) -> tuple[_Mapping, ...]:
    """From the file's column and row to metres east and north, and back."""
    matrix = np.reshape(dataset.transform, (3, 3))[:2]
    linear, shift = matrix[:, :2].T, matrix[:, 2]
    inverse, centre = np.linalg.inv(linear), middle @ linear + shift
    if origin is None:
        return lambda at: at @ linear + shift - centre, lambda at: (at + centre - shift) @ inverse
    projection = LocalProjection(origin, crs_of(dataset))
    wraps = not dataset.crs or dataset.crs.is_geographic

    def to_pixels(metres: NDArray[Any]) -> NDArray[Any]:
        points = projection.from_metres(metres)
        if wraps:  # some files count longitudes to 360
            points[..., 0] = (points[..., 0] - centre[0] + 180) % 360 - 180 + centre[0]
        return np.asarray((points - shift) @ inverse)

    return lambda at: projection.to_metres(at @ linear + shift), to_pixels


def _lattice(low: Any, high: Any) -> NDArray[Any]:
    return np.dstack(np.meshgrid(*np.linspace(low, high, _LATTICE).T))


def _resampled(path: Path, dataset: Any, around: LatLon | None, width: float) -> Elevation:
    size, crs = np.array(dataset.shape[::-1]), crs_of(dataset)

    def place_of(pixel: NDArray[Any]) -> LatLon | None:
        return (
            latitude_and_longitude(np.array(dataset.xy(*pixel[::-1], offset="ul")), crs)
            if crs
            else None
        )

    box = np.array([(0, 0), size])
    if around:
        to_pixels = _mappings(dataset, around, size / 2)[1]
        if not (np.abs(to_pixels(np.zeros(2)) - size / 2) <= size / 2).all():
            raise InputError(
                f"{path}: does not cover {place_name(around)}; it runs from "
                + " to ".join(place_name(place_of(corner) or around) for corner in box)
            )
        pixels = to_pixels(_lattice([-width / 2] * 2, [width / 2] * 2)).reshape(-1, 2)
        box = np.array([pixels.min(axis=0) - 3, pixels.max(axis=0) + 4]).clip(0, size).astype(int)
    values = read_window(dataset, box, MOST_SAMPLES)
    step = (box[1] - box[0]) / values.shape[::-1]  # of the file's pixels, in one of these
    if around and np.isnan(values).all():
        raise InputError(f"{path}: has no data round {place_name(around)}")
    rows, columns = _data_box(path, values)
    values, first = values[rows, columns], box[0] + step * (columns.start + 0.5, rows.start + 0.5)
    last = first + step * (np.array(values.shape[::-1]) - 1)

    origin = around or place_of((first + last) / 2)
    to_metres, to_pixels = _mappings(dataset, origin, (first + last) / 2)
    corners = to_metres(_lattice(first, last))
    half = np.full(2, width / 2) if around else np.abs(corners).max(axis=(0, 1))
    if not 2 * half.max() <= _WIDEST_METRES:
        raise InputError(f"{path}: is over 1,000 km across; pick a part with --around")
    steps = to_metres((first + last) / 2 + np.array([(0, 0), (step[0], 0), (0, step[1])]))
    own = float(np.linalg.norm(steps[1:] - steps[0], axis=1).min())
    spacing = min(max(own, 2 * half.max() / (MOST_SAMPLES - 1)), half.min())
    if step.max() > 1.05 or spacing > 1.05 * own:
        _log.warning(
            "%s: is reduced to %.3g m a sample; a part, by --around and --width, keeps more",
            *(path, spacing),
        )
    counts = 2 * np.rint(half / spacing).astype(int) + 1
    half = (counts - 1) / 2 * spacing
    at = (to_pixels(_lattice(-half, half)) - first) / step
    zoom = counts[::-1] / _LATTICE
    at = np.array([ndimage.zoom(at[..., axis], zoom, order=1) for axis in (1, 0)])
    return _sampled(values, at, spacing, origin)


def _sampled(
    values: NDArray[np.float32], at: NDArray[Any], spacing: float, origin: LatLon | None
) -> Elevation:
    """`at` is `(2, H, W)` rows and columns of `values`."""
    filled, covered = fill_voids(values), ndimage.binary_fill_holes(np.isfinite(values))
    # SRTM has its sea at zero, and other data leave it out.
    sea = ((filled == 0) | (np.isnan(values) & (np.abs(filled) < 3))) & (origin is not None)
    sea = ndimage.binary_erosion(sea, iterations=2, border_value=1)
    sea = ndimage.binary_propagation(sea, mask=sea | (filled <= 0)) & (sea.mean() > _SEA_SHARE)

    def share(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
        found = ndimage.map_coordinates(mask, at, np.float32, order=1, mode="nearest")
        return np.asarray(found > 0.5)

    heights = ndimage.map_coordinates(np.where(sea, 0, filled), at, np.float32, mode="nearest")
    middle = (np.reshape(values.shape, (2, 1, 1)) - 1) / 2
    inside = (np.abs(at - middle) <= middle + math.sqrt(0.5)).all(axis=0)
    heights = heights.clip(0 if sea.any() else filled.min(), None)
    return Elevation(heights, spacing, True, origin, share(sea), inside & share(covered | sea))
