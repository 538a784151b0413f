"""Elevation data as a labelled proxy, at its own resolution."""

import logging
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from scenes.io.projection import LatLon
from scenes.landscape.proxy.importing import check_metres
from scenes.landscape.proxy.proxy import LABELS, Dem, Proxy, decimated
from scenes.landscape.proxy.sculpting import canopy
from scenes.landscape.proxy.shots import with_paths
from scenes.terrain.elevation import Elevation, read_elevation
from scenes.terrain.noise import fractal_noise
from synthesis import InputError

_USUAL_METRES, _LONGEST_METRES = 3000.0, 1_000_000.0
_LEAST_SAMPLES = 97  # along the longer side, for the brushes
_SKIRT = np.cumsum(np.linspace(0.004, 0.026, 20))  # of its width, out from its edge
_EASING = 0.12  # of its width
_SEA_BED = (0.04, 14.0)  # its slope, and its depth in metres
_STEEPEST_VIEW = 0.27  # the rise of the skyline over its distance
_TREE_LINES = ((0, 30, 45, 60, 72), (3900, 3600, 2100, 900, 0))  # latitudes, and altitudes
_VALLEY_METRES = 7000.0  # across, within which heights are compared
_SNOW_METRES = 850.0  # over the tree line

_log = logging.getLogger(__name__)


def import_heightmap(
    path: str | Path,
    width: float | None = None,
    relief: float | None = None,
    water: float | None = None,
    around: LatLon | None = None,
) -> Proxy:
    """Elevation data, or a grey image with north up. Its lowest point is at 0.

    It keeps the size that its file gives, unless `width` (from west to east) or `relief` (from
    lowest to highest) is given in metres; an image is 3,000 wide and an eighth of that high. With
    `around`, a latitude and a longitude, `width` is that of the part picked there. `water` is the
    level above the lowest point; without it there is only the data's own sea.
    """
    check_metres(width=width, relief=relief, water=water or None)
    data = read_elevation(Path(path), around, width)
    own, span = data.heights - data.heights.min(), data.heights.shape[1] - 1
    spacing = data.spacing if data.spacing and (around or not width) else None
    spacing = spacing or (width or _USUAL_METRES) / span
    if (longest := spacing * max(own.shape)) > _LONGEST_METRES:
        raise InputError(f"{path}: at that width it would be {longest / 1000:,.0f} km long")
    if relief is None and data.spacing:
        relief = float(own.max()) * spacing / data.spacing
    elif relief is None:
        is_true = data.in_metres and own.max() < 0.6 * spacing * span
        relief = float(own.max()) if is_true else spacing * span / 8
    if data.in_metres and not (data.spacing or width):
        _log.warning("%s: does not say how wide it is; taking 3,000 m, or give --width", path)
    data = replace(data, spacing=spacing, origin=data.origin if spacing == data.spacing else None)
    lowest, stretch = float(data.heights.min()), relief / (float(own.max()) or math.inf)
    proxy = proxy_of(replace(data, heights=own * stretch), water, lowest * data.in_metres)
    return _viewed_from_low_ground(proxy, spacing * span, spacing * (len(own) - 1))


def proxy_of(data: Elevation, water: float | None, altitude: float) -> Proxy:
    """With no paths. `altitude` is that of its height 0, and `data` has a spacing."""
    assert data.spacing
    heights, spacing = data.heights.astype(float), data.spacing
    level = water or (0.0 if data.sea.any() else min(float(heights.min()), 0.0))
    if data.sea.any():
        offshore = ndimage.distance_transform_edt(data.sea) * spacing
        bed = -np.minimum(1 + _SEA_BED[0] * offshore, _SEA_BED[1])
        heights = np.where(data.sea, bed, np.maximum(heights, 1.0))
    if (zoom := math.ceil((_LEAST_SAMPLES - 1) / (max(heights.shape) - 1))) > 1:
        sides = (np.array(heights.shape) - 1) * zoom + 1
        heights = ndimage.zoom(heights, sides / heights.shape, mode="nearest")
        heights, spacing = (
            heights.clip(None if data.sea.any() else data.heights.min()),
            spacing / zoom,
        )
    half = spacing * (max(heights.shape) - 1) / 2
    axis, heights = _with_skirt(heights, half)
    # In binary steps, which a scene file packs well.
    step = 2.0 ** math.floor(math.log2(max(float(np.ptp(heights)), 1e-3) / 2**14))
    heights, dem = np.rint(heights / step) * step, Dem(data.spacing, half, data.origin, altitude)
    labels = _natural_labels(axis, heights, level, dem)
    return Proxy(axis, heights + canopy(labels), labels, water_level=level, dem=dem)


def _with_skirt(heights: NDArray[Any], half: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """Past its edges the land eases down to a plain or a sea bed, which runs to the horizon."""
    skirt = half * (1 + 2 * _SKIRT)
    axis = np.concatenate([-skirt[::-1], np.linspace(-half, half, max(heights.shape)), skirt])
    pads = [((len(axis) - side) // 2, (len(axis) - side + 1) // 2) for side in heights.shape]
    outside = [
        np.maximum(axis[a] - axis, axis - axis[-1 - b]).clip(0) / (2 * half) for a, b in pads
    ]
    away = np.hypot(outside[0][:, None], outside[1])
    plain = np.percentile(np.concatenate([*heights[[0, -1]], *heights.T[[0, -1]]]), 10)
    heights = np.pad(heights, pads, mode="edge")
    blurred = ndimage.uniform_filter(heights, len(axis) // 10, mode="nearest")
    heights += (blurred - heights) * np.minimum(away / 0.05, 1)
    return axis, plain + (heights - plain) * np.exp(-((away / _EASING) ** 2))


def _natural_labels(
    axis: NDArray[Any], heights: NDArray[Any], level: float, dem: Dem
) -> NDArray[np.uint8]:
    """Rock is what is steep or high, woods clothe the slopes below, and level land is open."""
    over, top = heights - level, max(float(heights.max()) - level, 1.0)
    slopes = np.degrees(np.arctan(np.hypot(*np.gradient(heights, axis, axis))))
    x, y = np.meshgrid(axis, axis)
    noise = fractal_noise(x, y, min(max(dem.half_width / 5, 6 * dem.spacing), 900), 4, 0, 0.65)
    tree_line, snow_line = 0.6 * top, max(0.8 * top, 450)
    if dem.origin:
        tree_line = np.interp(abs(dem.origin[0]), *_TREE_LINES) - dem.altitude - level
        snow_line = tree_line + _SNOW_METRES
    span = max(round(_VALLEY_METRES / (axis[len(axis) // 2] - axis[len(axis) // 2 - 1])), 3)
    low, high = (
        ndimage.uniform_filter(end(over, span), span // 2 + 1)
        for end in (ndimage.minimum_filter, ndimage.maximum_filter)
    )
    share, ragged = (
        (over - low) / np.maximum(high - low, 0.4 * top) + 0.05 * noise,
        over + 0.04 * top * noise,
    )
    # Coarse data flatten a cliff, and soil thins towards the summits.
    steep = np.interp(dem.spacing, (10, 90), (38, 33)) - 36 * np.maximum(share - 0.3, 0) + 2 * noise
    bands = {
        "snow": (ragged > snow_line) & (slopes < 38),
        "rock": slopes > np.maximum(steep - 6 * (ragged > tree_line), 9),
        "ground": (over < min(0.01 * top, 2.5)) & (heights.min() < level),
        "trees": (ragged < tree_line)
        & (share < 0.72)
        & (slopes + 4.5 * noise > 7)
        & (over > 0.01 * top),
    }
    labels = np.select(list(bands.values()), list(map(LABELS.index, bands)), LABELS.index("grass"))
    return labels.astype(np.uint8)


def _viewed_from_low_ground(proxy: Proxy, wide: float, deep: float) -> Proxy:
    """Paths from the open spot that has the summit in a comfortable view."""
    small = decimated(proxy)
    heights, (x, y) = small.heights, np.meshgrid(small.axis, small.axis)
    top = np.unravel_index(ndimage.gaussian_filter(heights, len(x) / 80).argmax(), x.shape)
    surface = ndimage.maximum_filter(np.maximum(heights, proxy.water_level), len(x) // 30)
    distance = min(0.65 * max(wide, deep), max(3.5 * float(np.ptp(surface)), 2000))
    away = np.hypot(x - x[top], y - y[top]) / distance
    cost = surface / (np.ptp(surface) + 1e-6) + np.abs(away - 1)
    cost += 0.1 * (small.labels == LABELS.index("trees"))
    spot = np.unravel_index(
        np.where((abs(x) <= 0.6 * wide) & (abs(y) <= 0.6 * deep), cost, np.inf).argmin(), x.shape
    )
    east, north = x[top] - x[spot], y[top] - y[spot]
    yaw, ahead = np.degrees(np.arctan2(east, north)), np.array([east, north]) * 0.02
    # High enough that no slope close by fills the view, and tilted to leave room for the sky.
    facing = np.cos(np.arctan2(x - x[spot], y - y[spot]) - np.radians(yaw)) > 0.8
    floor, far = proxy.ground(x[spot], y[spot]), np.hypot(x - x[spot], y - y[spot])[facing] + 1
    rise = heights[facing] - floor
    above = max(8 + 0.01 * distance, float((rise - _STEEPEST_VIEW * far).max()))
    skyline = float(np.degrees(np.arctan2(rise - above, far).max()))
    stations = [
        (x[spot] + n * ahead[0], y[spot] + n * ahead[1], above, yaw + turn)
        for n, turn in enumerate((0, 12, -12))
    ]
    return with_paths(proxy, stations, max(skyline - 9, -4))
