"""Strokes as people draw them in a paint program: on a clear layer, a blank page or the photo."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.guided.labels import SAME_COLOUR, STANDARD_LABELS, check_shape, describe
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.labelling.labeller import UNMARKED

LABEL_COLOURS = STANDARD_LABELS | {"unused": (0, 0, 0)}

_PALETTE = np.array(list(LABEL_COLOURS.values()), np.int32)
_SAME_PIXEL = 24  # sRGB levels, allowing for JPEG
_FEWEST_PIXELS = 9
_MOST_OF_A_LAYER = 0.9  # of the photo's opaque share; more is a page, or the photo itself
_PAGES = [list(LABEL_COLOURS).index(name) for name in ("snow", "unused")]  # white and black


def read_scribbles(
    image: NDArray[Any], photo: NDArray[Any], name: str = "scribbles"
) -> NDArray[np.uint8]:
    """`(H, W)` indices into `LABEL_COLOURS`, or `UNMARKED`. `name` stands for `image` in errors.

    `image` has the photo's shape at any size. Strokes may have soft or JPEG edges.
    """
    check_shape(image, photo, name)
    rgb = to_rgb8(image)
    drawn = opaque_pixels(image)
    if drawn.mean() > _MOST_OF_A_LAYER * opaque_pixels(photo).mean():
        drawn &= _not_background(rgb, drawn, to_rgb8(photo))
    strokes = np.full(drawn.shape, UNMARKED, np.uint8)
    strokes[drawn] = _nearest_labels(rgb[drawn])

    # A soft edge passes through other colours, but only in a rim round its stroke.
    strokes = _without_rims(strokes)
    strays, allowed = drawn & (strokes == UNMARKED), max(_FEWEST_PIXELS, 0.01 * drawn.sum())
    if strays.sum() > allowed:
        strays = ndimage.binary_erosion(drawn) & ~_widened(strokes != UNMARKED, 13)
    if strays.sum() > allowed:
        found, counts = np.unique(rgb[strays], axis=0, return_counts=True)
        known = ", ".join(f"{label} #{bytes(rgb).hex()}" for label, rgb in LABEL_COLOURS.items())
        raise InputError(f"{name}: {describe(found[counts.argmax()])} is not a label; use {known}")
    if (strokes == UNMARKED).all():
        raise InputError(f"{name}: has no strokes in the standard label colours")
    return strokes


def _nearest_labels(colours: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The label of each of `(N, 3)` colours, or `UNMARKED`."""
    labels = np.full(len(colours), UNMARKED, np.uint8)
    least = np.full(len(colours), SAME_COLOUR**2, np.int32)
    for label, known in enumerate(_PALETTE):
        squares = np.square(np.arange(256, dtype=np.int32) - known[:, None])
        apart = sum(table[levels] for table, levels in zip(squares, colours.T, strict=True))
        labels[apart < least] = label
        np.minimum(least, apart, out=least)
    return labels


def _not_background(
    rgb: NDArray[np.uint8], opaque: NDArray[np.bool_], photo: NDArray[np.uint8]
) -> NDArray[np.bool_]:
    picture = Image.fromarray(rgb)

    def unlike(behind: Image.Image) -> NDArray[np.bool_]:
        red, green, blue = map(np.asarray, ImageChops.difference(picture, behind).split())
        return np.asarray((np.maximum(np.maximum(red, green), blue) > _SAME_PIXEL) & opaque)

    colours = rgb[opaque]
    page = np.median(colours[:: len(colours) // 100_000 + 1], axis=0).astype(np.uint8)
    changed = unlike(Image.fromarray(photo).resize(picture.size, Image.Resampling.LANCZOS))
    off_page = unlike(Image.new("RGB", picture.size, tuple(page.tolist())))
    if changed.sum() < min(off_page.sum(), len(colours) / 2):
        return changed
    # With no background to be found, it is a rough map with every pixel marked.
    is_page = _nearest_labels(page[None])[0] in (UNMARKED, *_PAGES)
    return off_page if is_page and off_page.sum() <= len(colours) / 2 else opaque


def _widened(mask: NDArray[np.bool_], side: int) -> NDArray[np.bool_]:
    return np.asarray(ndimage.maximum_filter(mask, side))


def _without_rims(strokes: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Drop the pieces that are specks, or that lie mostly along a piece which is thicker."""
    result, padded = strokes.copy(), np.pad(strokes, (1, 0), mode="edge")
    cores = strokes != UNMARKED
    for neighbour in (padded[:-1, :-1], padded[:-1, 1:], padded[1:, :-1]):
        cores &= neighbour == strokes
    for label, box in enumerate(ndimage.find_objects(strokes + np.uint8(1))):  # UNMARKED wraps to 0
        if box is None:
            continue
        around = tuple(slice(max(side.start - 3, 0), side.stop + 3) for side in box)
        own = strokes[around] == label
        pieces, count = ndimage.label(own, np.ones((3, 3)))
        pieces, beside = pieces[own], _widened(cores[around] & ~own, 7)
        area, core, rim = (
            np.bincount(pieces[mask[own]], minlength=count + 1)
            for mask in (own, cores[around], beside)
        )
        dropped = (area < min(3, strokes.size)) | ((rim > 0.8 * area) & (core < 0.4 * area))
        result[around][own] = np.where(dropped[pieces], UNMARKED, label)
    return result
