"""Where one image best continues another: entire patch matching between the two."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.graphcut.entire import overlap_costs
from synthesis.graphcut.photos import reduce_image
from synthesis.image.colour import opaque_pixels, to_lab
from synthesis.image.masks import bleed

SIDES = ("right", "left", "below", "above")
_SEARCHED_SIDE = 320  # pixels
_OVERLAP_SHARES = (0.1, 0.9)  # of the narrower image: least and most
_MOST_SLIP = 0.25  # of the lower image, by which it may stick out above or below
_USUAL_OVERLAP = 0.3  # unrelated images, which match nowhere, stay near this and level
_EXPOSURE_SIGMA = 12.0  # pixels; most of what is smoother may be only exposure
_CHECKED_PIXELS = 4000


def best_place(first: NDArray[Any], second: NDArray[Any], side: str) -> tuple[int, int]:
    """The x, y of the top left of `second` from that of `first`."""
    if side in ("left", "above"):
        reverse = best_place(second, first, "right" if side == "left" else "below")
        return -reverse[0], -reverse[1]
    if side == "below":
        return best_place(first.swapaxes(0, 1), second.swapaxes(0, 1), "right")[::-1]

    sides = (*first.shape[:2], *second.shape[:2])
    factor = max(min(math.ceil(max(sides) / _SEARCHED_SIDE), min(sides) // 8), 1)
    (under, known), (over, usable) = (_features(image, factor) for image in (first, second))
    pads = [(length - 1, length - 1) for length in usable.shape]
    costs, area = overlap_costs(np.pad(under, [*pads, (0, 0)]), np.pad(known, pads), over, usable)
    y, x = np.ogrid[1 - len(over) : len(under), 1 - over.shape[1] : under.shape[1]]
    share = (under.shape[1] - x) / min(under.shape[1], over.shape[1])
    lower = min(len(under), len(over))
    slip = 1 - (np.minimum(y + len(over), len(under)) - np.maximum(y, 0)) / lower
    allowed = (share >= _OVERLAP_SHARES[0]) & (share <= _OVERLAP_SHARES[1]) & (slip <= _MOST_SLIP)
    allowed &= area > 0.5
    if not allowed.any():
        raise InputError("at: is needed, since the images are too narrow or transparent to match")
    scores = (costs + 1e-3) * (1 + 2 * slip + 2 * np.abs(share - _USUAL_OVERLAP))
    row, column = divmod(int(np.where(allowed, scores, np.inf).argmin()), costs.shape[1])
    return _exactly(first, second, int(x[0, column]) * factor, int(y[row, 0]) * factor, factor - 1)


def _features(image: NDArray[Any], factor: int) -> tuple[NDArray[np.float32], NDArray[np.bool_]]:
    """What is compared of each block's opaque pixels, and the blocks that are mostly opaque."""
    opaque = opaque_pixels(image)[..., None]
    if opaque.all():
        small = reduce_image(image, factor)
        cover = np.ones_like(small[..., :1])
    else:
        cover = reduce_image(opaque * np.uint8(255), factor)
        small = reduce_image(image * opaque, factor) / cover.clip(min=np.float32(1e-6))
    usable = cover[..., 0] > 0.5
    lab = to_lab(bleed(small, usable))
    return lab - 0.8 * ndimage.gaussian_filter(lab, (_EXPOSURE_SIGMA, _EXPOSURE_SIGMA, 0)), usable


def _exactly(
    first: NDArray[Any], second: NDArray[Any], x: int, y: int, reach: int
) -> tuple[int, int]:
    """The best place within `reach` of `x`, `y`, judged on a sample of the overlap."""
    low = max(x, 0) + reach, max(y, 0) + reach
    high = (
        min(first.shape[1], x + second.shape[1]) - reach,
        min(len(first), y + len(second)) - reach,
    )
    if not reach or low[0] >= high[0] or low[1] >= high[1]:
        return x, y
    columns, rows = np.random.default_rng(0).integers(low, high, (_CHECKED_PIXELS, 2)).T
    wanted = first[rows, columns]

    def misfit(at: tuple[int, int]) -> float:
        found = second[rows - at[1], columns - at[0]]
        seen = (opaque_pixels(found[None]) & opaque_pixels(wanted[None]))[0]
        gaps = found[seen].astype(np.float32) - wanted[seen]
        return float(gaps.var(axis=0).sum()) if seen.any() else np.inf

    places = [
        (x + dx, y + dy) for dy in range(-reach, reach + 1) for dx in range(-reach, reach + 1)
    ]
    places.sort(key=lambda at: abs(at[0] - x) + abs(at[1] - y))
    return min(places, key=misfit)
