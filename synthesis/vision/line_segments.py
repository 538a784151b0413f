"""Straight edges, as connected pixels whose gradients point one way (Burns et al. 1986)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

_Values = NDArray[np.float64]
_WORKING_SIDE = 1100  # pixels
_LEAST_GRADIENT = 2.2  # sRGB levels a pixel
_SECTORS = 8
_LEAST_LENGTH = 0.011  # of the longer side
_MOST_WIDTH = 1.25  # pixels: the deviation across a segment


@dataclass(frozen=True, eq=False)
class Segments:
    """`middles` are x, y from the picture's centre. The unit is its diagonal."""

    middles: _Values  # (N, 2)
    directions: _Values  # (N, 2) unit vectors
    lengths: _Values

    def __getitem__(self, chosen: Any) -> "Segments":
        return Segments(self.middles[chosen], self.directions[chosen], self.lengths[chosen])

    def __len__(self) -> int:
        return len(self.lengths)


def find_segments(rgb: NDArray[np.uint8]) -> Segments:
    zoom = min(_WORKING_SIDE / max(rgb.shape), 1.6)
    size = max(round(rgb.shape[1] * zoom), 4), max(round(len(rgb) * zoom), 4)
    picture = Image.fromarray(rgb).resize(size, Image.Resampling.BICUBIC, reducing_gap=3)
    grey = 255 * (np.asarray(picture.convert("F")) / 255) ** 0.75  # edges in shade count too
    down, across = (ndimage.gaussian_filter(grey, 1.0, order) for order in ((1, 0), (0, 1)))
    strength = np.hypot(down, across)
    strong = strength > np.maximum(_LEAST_GRADIENT, 0.6 * ndimage.maximum_filter(strength, 3))
    turns = np.arctan2(down, across) * (_SECTORS / (2 * np.pi))
    y, x = np.nonzero(strong)
    # An edge that lies between two sectors falls apart, so there are two sets, half a sector apart.
    fits = [_fit(_regions(turns + shift, strong)[y, x], x, y, strength[y, x]) for shift in (0, 0.5)]
    first_longer = fits[0][1][fits[0][0], 3] >= fits[1][1][fits[1][0], 3]
    rows = []
    for (region, found), wins in zip(fits, (first_longer, ~first_longer), strict=True):
        backed = np.bincount(region, wins, len(found)) > 0.5 * np.bincount(region, None, len(found))
        straight = (found[:, 3] > _LEAST_LENGTH * max(size)) & (found[:, 4] < _MOST_WIDTH)
        rows.append(found[backed & straight])
    x, y, angle, length, _ = np.vstack(rows).T
    diagonal = np.hypot(*size)
    middles = (np.column_stack([x, y]) + 0.5 - np.divide(size, 2)) / diagonal
    return Segments(middles, np.column_stack([np.cos(angle), np.sin(angle)]), length / diagonal)


def _regions(turns: NDArray[np.floating], strong: NDArray[np.bool_]) -> NDArray[np.int32]:
    sectors = np.floor(turns).astype(np.int8) % _SECTORS
    regions, count = np.zeros(strong.shape, np.int32), 0
    for sector in range(_SECTORS):
        own = strong & (sectors == sector)
        numbers, more = ndimage.label(own, np.ones((3, 3)))
        regions[own], count = numbers[own] + count, count + more
    return regions


def _fit(
    region: NDArray[np.int32], x: NDArray[Any], y: NDArray[Any], weights: NDArray[Any]
) -> tuple[NDArray[np.int32], _Values]:
    """Each pixel's region; and each region's x, y, angle, length and width."""
    total = np.bincount(region, weights, 1) + 1e-9

    def mean(values: NDArray[Any]) -> _Values:
        return np.asarray(np.bincount(region, weights * values, 1) / total)

    middle_x, middle_y = mean(x), mean(y)
    dx, dy = x - middle_x[region], y - middle_y[region]
    xx, yy, xy = mean(dx * dx), mean(dy * dy), mean(dx * dy)
    gap = np.hypot(xx - yy, 2 * xy)
    length, width = np.sqrt(6 * (xx + yy + gap)), np.sqrt(np.maximum(xx + yy - gap, 0) / 2)
    angle = 0.5 * np.arctan2(2 * xy, xx - yy)
    return region, np.column_stack([middle_x, middle_y, angle, length, width])
