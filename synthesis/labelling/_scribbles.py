"""Strokes as people draw them in a paint program: on a clear layer, a blank page or the photo."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis._colour import opaque_pixels
from synthesis._errors import InputError
from synthesis._images import to_rgb8
from synthesis.guided._labels import SAME_COLOUR, STANDARD_LABELS, check_shape, describe
from synthesis.labelling._labeller import UNMARKED

LABEL_COLOURS = STANDARD_LABELS | {"unused": (0, 0, 0)}

_PALETTE = np.array(list(LABEL_COLOURS.values()), np.int32)
_SAME_PIXEL = 24  # sRGB levels, allowing for JPEG
_FEWEST_PIXELS = 9


def read_scribbles(
    image: NDArray[Any], photo: NDArray[Any], name: str = "scribbles"
) -> NDArray[np.uint8]:
    """`(H, W)` indices into `LABEL_COLOURS`, or `UNMARKED`. `name` stands for `image` in errors.

    `image` has the photo's shape at any size. Strokes may have soft or JPEG edges.
    """
    check_shape(image, photo, name)
    rgb = to_rgb8(image)
    drawn = opaque_pixels(image)
    if drawn.all():
        drawn = _not_background(rgb, to_rgb8(photo))
    colours = rgb[drawn].astype(np.int32)
    distances = np.stack([np.linalg.norm(colours - known, axis=1) for known in _PALETTE])
    strokes = np.full(drawn.shape, UNMARKED, np.uint8)
    strokes[drawn] = np.where(
        distances.min(axis=0) < SAME_COLOUR, distances.argmin(axis=0), UNMARKED
    )

    # A soft edge passes through other colours, but only in a rim round its stroke.
    strokes = _without_rims(strokes)
    strays = ndimage.binary_erosion(drawn) & ~ndimage.maximum_filter(strokes != UNMARKED, 13)
    if strays.sum() > max(_FEWEST_PIXELS, 0.01 * drawn.sum()):
        found, counts = np.unique(rgb[strays], axis=0, return_counts=True)
        known = ", ".join(f"{label} #{bytes(rgb).hex()}" for label, rgb in LABEL_COLOURS.items())
        raise InputError(f"{name}: {describe(found[counts.argmax()])} is not a label; use {known}")
    if (strokes == UNMARKED).all():
        raise InputError(f"{name}: has no strokes in the standard label colours")
    return strokes


def _not_background(rgb: NDArray[np.uint8], photo: NDArray[np.uint8]) -> NDArray[np.bool_]:
    under = np.asarray(Image.fromarray(photo).resize(rgb.shape[1::-1], Image.Resampling.LANCZOS))
    changed, off_page = (
        np.abs(np.subtract(rgb, behind, dtype=np.int16)).max(axis=2) > _SAME_PIXEL
        for behind in (under, np.median(rgb[::4, ::4], axis=(0, 1)).astype(np.int16))
    )
    if changed.mean() < min(off_page.mean(), 0.5):
        return np.asarray(changed)
    # With no background to be found, it is a rough map with every pixel marked.
    return np.asarray(off_page | (off_page.mean() > 0.5))


def _without_rims(strokes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Drop the pieces that are specks, or that lie mostly along a piece which is thicker."""
    result = strokes.copy()
    cores = ndimage.minimum_filter(strokes, 2) == ndimage.maximum_filter(strokes, 2)
    cores &= strokes != UNMARKED
    for label in np.flatnonzero(np.bincount(strokes.ravel())[:UNMARKED]):
        own = strokes == label
        pieces, count = ndimage.label(own, np.ones((3, 3)))
        beside = ndimage.maximum_filter(cores & ~own, 7)
        area, core, rim = (
            np.bincount(pieces[mask], minlength=count + 1)
            for mask in (own, own & cores, own & beside)
        )
        result[own & ((area < 3) | ((rim > 0.8 * area) & (core < 0.4 * area)))[pieces]] = UNMARKED
    return result
