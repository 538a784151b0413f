"""What filling and joining share: masks, and a working size for large photos."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.image.checks import checked_mask
from synthesis.image.colour import opaque_pixels, to_unit
from synthesis.image.conversion import luminance
from synthesis.image.strokes import marked_pixels

_WORKING_PIXELS = 1_500_000
_SAMPLED_STEP = 3  # pixels
_SAME_PICTURE = 3.0  # levels, on average: what another JPEG decoder leaves


def marked_in(image: NDArray[Any], mask: NDArray[Any] | None, name: str) -> NDArray[np.bool_]:
    """What a mask of `image` marks. A copy of the image with a part erased marks that part."""
    if mask is None:
        return np.zeros(image.shape[:2], bool)
    mask = checked_mask(mask, image, name)
    opaque = opaque_pixels(mask)
    if 0.5 < opaque.mean() < 1:
        some = np.s_[::_SAMPLED_STEP, ::_SAMPLED_STEP]
        own, its = (luminance(each[some])[opaque[some]] for each in (mask, image))
        if own.size and np.ptp(own) and np.abs(own - its).mean() < _SAME_PICTURE:
            return ~opaque
    return marked_pixels(mask)


def reduction_for(pixels: int) -> int:
    return max(math.ceil(math.sqrt(pixels / _WORKING_PIXELS)), 1)


def _blocks(values: NDArray[Any], factor: int) -> list[NDArray[Any]]:
    """Each place within a block of `factor` a side, as an image; the last blocks are padded."""
    pads = [(0, -side % factor) for side in values.shape[:2]] + [(0, 0)] * (values.ndim - 2)
    padded = np.pad(values, pads, mode="edge")
    return [padded[y::factor, x::factor] for y in range(factor) for x in range(factor)]


def reduce_image(image: NDArray[Any], factor: int) -> NDArray[np.float32]:
    """The mean of each block, from 0 to 1."""
    parts = _blocks(image, factor)
    return sum(map(to_unit, parts[1:]), to_unit(parts[0])) / np.float32(len(parts))


def reduce_mask(mask: NDArray[np.bool_], factor: int) -> NDArray[np.bool_]:
    """The blocks with any pixel marked."""
    return np.asarray(np.logical_or.reduce(_blocks(mask, factor)))


def enlarge(values: NDArray[Any], factor: int, shape: tuple[int, ...]) -> NDArray[Any]:
    return values.repeat(factor, axis=0)[: shape[0]].repeat(factor, axis=1)[:, : shape[1]]


def bounds_of(mask: NDArray[np.bool_], margin: int = 0) -> tuple[slice, slice]:
    """The rows and columns within `margin` of those that have a marked pixel."""
    rows, columns = (np.flatnonzero(mask.any(axis=axis)).tolist() for axis in (1, 0))
    return (
        slice(max(rows[0] - margin, 0), min(rows[-1] + 1 + margin, mask.shape[0])),
        slice(max(columns[0] - margin, 0), min(columns[-1] + 1 + margin, mask.shape[1])),
    )
