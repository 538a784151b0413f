"""What can be told with no pretrained model: patches' colour and texture, sky, and windows."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.image.colour import to_lab
from synthesis.vision.dinov2 import PATCH

_WORKING_SIDE = 256  # pixels
_MOST_SKY = 0.3  # of the height
_SKY_SHARE = 0.04  # of a row, below which the wall has begun


def patch_statistics(picture: NDArray[np.uint8]) -> NDArray[np.float32]:
    """`(rows, columns, N)` of a `fitted` picture: each patch's own, and its surroundings'."""
    lab = to_lab(picture)
    down, across = np.gradient(lab[..., 0])
    blobs = ndimage.gaussian_laplace(lab[..., 0], 1.5)
    planes = np.dstack([lab, *np.abs([down, across, blobs]), across**2 - down**2, across * down])
    means = planes.reshape(len(lab) // PATCH, PATCH, -1, PATCH, planes.shape[2]).mean(axis=(1, 3))
    rough = np.log(means[..., 3:6] + 0.15)
    energy = means[..., 3:4] ** 2 + means[..., 4:5] ** 2 + 0.3
    own = np.dstack([means[..., :3] / (25, 10, 15), rough, np.tanh(means[..., 6:] / (2 * energy))])
    around = [ndimage.gaussian_filter(own, (*width, 0)) for width in ((1, 1.5), (3, 6))]
    height = np.linspace(-1.5, 1.5, len(own))[:, None] + np.zeros(own.shape[:2])
    roughest_above = np.maximum.accumulate(rough[..., 0], axis=0)
    usual = own - own.mean(axis=(0, 1))
    return np.dstack([own, *around, usual, height, roughest_above]).astype(np.float32)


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


def reduced(rgb: NDArray[np.uint8]) -> tuple[NDArray[np.float32], int]:
    factor = -(-max(rgb.shape) // _WORKING_SIDE)
    return np.asarray(Image.fromarray(rgb).reduce(factor), np.float32), factor


def sky_rows(rgb: NDArray[np.uint8]) -> int:
    """How many rows at the top show sky: bright, white or blue, and unlike the wall."""
    small, factor = reduced(rgb)
    top = small[: int(len(small) * _MOST_SKY) + 1]
    red, green, blue = top.transpose(2, 0, 1)
    pale = (top.min(axis=2) > 225) | ((blue > 175) & (green > 120) & (blue > red + 15))
    pale &= np.linalg.norm(top - wall_colour(rgb), axis=2) > 45
    sky = np.logical_and.accumulate(pale, axis=0)
    # Columns that are pale all the way down show the side of the picture, not its top.
    rows = int(((sky & ~sky[-1]).mean(axis=1) > _SKY_SHARE).sum())
    return (rows + 1) * factor if rows else 0


def guess_windows(rgb: NDArray[np.uint8], floor_pixels: float) -> NDArray[np.uint8]:
    """`(H, W)` mask of window-sized patches that are unlike the wall and dark or cool in colour."""
    small, factor = reduced(rgb)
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
    mask = Image.fromarray((panes & glass).astype(np.uint8) * np.uint8(255))
    size = (mask.width * factor, mask.height * factor)
    return np.asarray(mask.resize(size, Image.Resampling.BILINEAR))[: len(rgb), : rgb.shape[1]]
