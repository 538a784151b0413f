"""A facade photograph made fit for a wall: its lean, the slope of its light, and its glass."""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.vision.classical import reduced, wall_colour

_MOST_LEAN = 0.025  # rise over run
_SHADOW_LIFT = 0.85  # exponent
_SHOP_ALPHA = 105  # a shop front has signs and piers as well as glass
_FRAME_FLOORS = 0.04
_WALL_LEVEL = 145.0  # the sRGB level that walls are brought part of the way to


def level_floors(rgb: NDArray[np.uint8]) -> tuple[float, ...]:
    """The corners, for a QUAD transform, that bring each floor to one height at both edges.

    Even a rectified photo leans a little, which would show as a step at every corner of a building.
    """
    height, width = rgb.shape[:2]
    edges = np.abs(ndimage.gaussian_filter1d(rgb[..., 1].astype(np.float32), 1.5, axis=0, order=1))
    left, right = edges[:, : width // 3].mean(axis=1), edges[:, -(width // 3) :].mean(axis=1)
    rows = np.arange(height)
    drops = np.linspace(-_MOST_LEAN, _MOST_LEAN, 41) * width  # from left edge to right

    def agreement(ends: tuple[float, float]) -> float:
        drop = np.linspace(*ends, height) / 3
        a, b = np.interp(rows - drop, rows, left), np.interp(rows + drop, rows, right)
        # The small charge keeps a photo with no clear floors as it is.
        return -float(np.abs(a - b).mean()) * (1 + (abs(ends[0]) + abs(ends[1])) / width)

    top, bottom = (drop / 2 for drop in max(product(drops, drops), key=agreement))
    first, last = abs(top), height - abs(bottom)
    return (0, first - top, 0, last - bottom, width, last + bottom, width, first + top)


def glazing(
    rgb: NDArray[np.uint8], windows: NDArray[np.uint8], shops: NDArray[np.bool_], floor: float
) -> NDArray[np.uint8]:
    """The glass in whole windows and shop fronts, which is all but their thin, pale frames."""
    fronts = np.zeros(shops.shape, np.float32)
    for box in ndimage.find_objects(ndimage.label(shops)[0]):
        fronts[box] = _SHOP_ALPHA
    grey, side = rgb[..., 1].astype(np.float32), 2 * round(_FRAME_FLOORS * floor / 2) + 3
    frames = np.clip(ndimage.white_tophat(grey, side) / 45 - 0.35, 0, 0.85)
    return np.asarray(np.maximum(windows * (1 - frames), fronts), np.uint8)


def even_light(rgb: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Take out the light's slope across the wall, which would show as a step at every cut."""
    small, _ = reduced(rgb)
    wall = wall_colour(rgb) + 1
    ratio = np.log((small + 1) / wall)
    level = ratio.mean(axis=2)
    on_wall = (np.ptp(ratio, axis=2) < 0.15) & (np.abs(level) < 0.3)
    y, x = np.nonzero(on_wall)
    slopes = np.zeros(3)
    if len(y) > 0.05 * on_wall.size:
        terms = np.stack([np.ones(len(y)), x / small.shape[1] - 0.5, y / small.shape[0] - 0.5], 1)
        slopes = np.linalg.lstsq(terms, level[on_wall], rcond=None)[0].clip(-0.35, 0.35).round(3)
    height, width = rgb.shape[:2]
    tilt = (
        slopes[1] * np.linspace(-0.5, 0.5, width)
        + slopes[2] * np.linspace(-0.5, 0.5, height)[:, None]
    )
    exposure = np.clip(_WALL_LEVEL / wall.max(), 0.6, 1.6) ** 0.5
    gain = (exposure * np.exp(-tilt)).astype(np.float32)
    # The photo's own shadows are lifted, since the renderer adds its own on top.
    lifted = (255 * np.linspace(0, 1, 256) ** _SHADOW_LIFT).astype(np.float32)[rgb]
    return np.clip(lifted * gain[..., None] + 0.5, 0, 255).astype(np.uint8)
