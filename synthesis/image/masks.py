"""What a mask marks, and keeping the colours hidden under transparent pixels out of a result."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8


def mask_levels(mask: NDArray[Any]) -> NDArray[np.uint8]:
    """`(H, W)` from 0 to 255: a mask's brightest channel. What is transparent is unmarked.

    A mask of zeros and ones, or a 16-bit one of 8-bit values, is read at its own range.
    """
    mask = np.atleast_3d(mask)
    if mask.dtype == bool:
        mask = mask.astype(np.uint8)
    colours = np.moveaxis(mask[..., : 3 if mask.shape[2] > 2 else 1], 2, 0)
    levels = np.maximum.reduce(list(colours)) * opaque_pixels(mask)
    if levels.dtype.kind != "f" and (top := levels.max()) <= 255:
        return np.asarray(levels.astype(np.uint8) * np.uint8(255 if top == 1 else 1))
    return np.ascontiguousarray(to_rgb8(levels)[..., 0])


def same_shape(image: NDArray[Any], other: NDArray[Any]) -> bool:
    """Whether one could be the other at another scale, given that sides are rounded."""
    (height, width), (rows, columns) = image.shape[:2], other.shape[:2]
    return abs(width * rows - height * columns) <= max(height, width, rows, columns)


def nearest_usable(usable: NDArray[np.bool_]) -> NDArray[np.int32]:
    """`(H, W, 2)` x, y of the nearest usable pixel, which for a usable one is itself."""
    found = ndimage.distance_transform_edt(~usable, return_distances=False, return_indices=True)
    return np.moveaxis(found[::-1], 0, 2)


def bleed(image: NDArray[Any], usable: NDArray[np.bool_]) -> NDArray[Any]:
    """Pixels that are not `usable` take the nearest that is, so that no filter spreads them."""
    if usable.all() or not usable.any():
        return image
    result, lacking = image.copy(), ~usable
    x, y = np.moveaxis(nearest_usable(usable), 2, 0)
    result[lacking] = image[y[lacking], x[lacking]]
    return result
