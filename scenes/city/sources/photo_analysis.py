"""What can be told from a plain facade photograph: its sky, its light and its windows."""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

_WORKING_SIDE = 256  # pixels
_MOST_SKY = 0.3  # of the height
_SKY_SHARE = 0.04  # of a row, below which the wall has begun
_MOST_LEAN = 0.025  # rise over run
_SHADOW_LIFT = 0.85  # exponent
_WALL_LEVEL = 145.0  # the sRGB level that walls are brought part of the way to
_WINDOW_ALPHA = 170  # less than clear glass: these patches take in frames and blinds


def wall_colour(rgb: NDArray[np.uint8]) -> NDArray[np.float64]:
    """The commonest colour of the middle floors."""
    height = len(rgb)
    step = max(max(rgb.shape) // 128, 1)
    pixels = rgb[height // 6 : max(2 * height // 3, 1) : step, ::step, :3].reshape(-1, 3)
    counts, _ = np.histogramdd(pixels, 16, [(0, 256)] * 3)
    # Glass and shadow gather in the darkest bins, so those count for less.
    brightness = np.minimum(np.indices(counts.shape).sum(axis=0) + 1, 14)
    peak = np.unravel_index(
        (ndimage.gaussian_filter(counts, 0.8) * brightness).argmax(), counts.shape
    )
    distance = np.abs(pixels - (np.array(peak) * 16 + 8)).max(axis=1)
    return np.asarray(pixels[distance <= max(distance.min(), 24)].mean(axis=0))


def _small(rgb: NDArray[np.uint8]) -> tuple[NDArray[np.float32], int]:
    factor = -(-max(rgb.shape) // _WORKING_SIDE)
    return np.asarray(Image.fromarray(rgb).reduce(factor), np.float32), factor


def sky_rows(rgb: NDArray[np.uint8]) -> int:
    """How many rows at the top show sky: bright, white or blue, and unlike the wall."""
    small, factor = _small(rgb)
    top = small[: int(len(small) * _MOST_SKY) + 1]
    red, green, blue = top.transpose(2, 0, 1)
    pale = (top.min(axis=2) > 225) | ((blue > 175) & (green > 120) & (blue > red + 15))
    pale &= np.linalg.norm(top - wall_colour(rgb), axis=2) > 45
    sky = np.logical_and.accumulate(pale, axis=0)
    # Columns that are pale all the way down show the side of the picture, not its top.
    rows = int(((sky & ~sky[-1]).mean(axis=1) > _SKY_SHARE).sum())
    return (rows + 1) * factor if rows else 0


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


def even_light(rgb: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Take out the light's slope across the wall, which would show as a step at every cut."""
    small, _ = _small(rgb)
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


def guess_windows(rgb: NDArray[np.uint8], floor_pixels: float) -> NDArray[np.uint8]:
    """`(H, W)` mask of window-sized patches that are unlike the wall and dark or cool in colour."""
    small, factor = _small(rgb)
    floor = floor_pixels / factor
    wall = wall_colour(rgb)
    warmth = (small[..., 0] - small[..., 2]) / (small.mean(axis=2) + 20)
    wall_warmth = (wall[0] - wall[2]) / (wall.mean() + 20)
    dark = small.mean(axis=2) < 0.55 * wall.mean()
    glass = (dark & (warmth < 0.25)) | (warmth < min(wall_warmth - 0.1, 0.03))
    glass &= np.linalg.norm(small - wall, axis=2) > 25

    def block(height: float, width: float) -> NDArray[np.bool_]:
        return np.ones((max(round(height * floor), 1), max(round(width * floor), 1)), bool)

    panes = ndimage.binary_closing(glass, block(0.07, 0.07))
    panes = ndimage.binary_opening(panes, block(0.24, 0.13))
    labels, _ = ndimage.label(panes)
    for number, box in enumerate(ndimage.find_objects(labels), start=1):
        patch = labels[box] == number
        oblong = patch.mean() > 0.65 and max(patch.shape) < 1.2 * floor
        if not oblong or box[0].start < 0.15 * floor:  # a shadow, a tree, or the roof
            panes[box][patch] = False
    mask = Image.fromarray((panes & glass).astype(np.uint8) * np.uint8(_WINDOW_ALPHA))
    size = (mask.width * factor, mask.height * factor)
    return np.asarray(mask.resize(size, Image.Resampling.BILINEAR))[: len(rgb), : rgb.shape[1]]
