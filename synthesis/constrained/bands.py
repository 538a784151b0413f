"""Frequency bands for detail synthesis: what a match compares, and what it copies.

The paper copies the samples whole. Here only what a reduction would remove from them is copied,
onto the enlarged picture, so colours match the picture everywhere and seams have no steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.constrained import pictures as p
from synthesis.constrained.compose import compose
from synthesis.constrained.labels import Floats
from synthesis.constrained.sheet import Sheet
from synthesis.constrained.solve import Solution
from synthesis.core.errors import InputError
from synthesis.image.colour import from_unit, to_unit
from synthesis.image.resizing import nearest

CONTRAST_FLOOR = 0.002  # about what rounding to 8 bits leaves
_SAMPLE_PIXELS = 1_100_000  # larger samples are cropped
_ZOOMS = 2, 10
_COLOUR_GAINS = 0.4, 2.0
_BROAD_SIGMA = 2.5  # picture pixels: tones broader than this count for less in a match
_BROAD_SHARE = 0.35
_CONTRAST_SIGMA = 2.5  # picture pixels over which contrast is compared
_BACK_PROJECTIONS = 2
_FAINT_SLOPE = 0.008  # a pixel; gentler edges are left soft
_RESTORING, _STEEPENING = 0.5, 1.5  # of the finest band: added everywhere, and more at edges


@dataclass(frozen=True, eq=False)
class Bands:
    """A sharp source, divided into what survives a reduction and what does not."""

    fine: Floats  # (h, w, 3)
    guides: Floats  # (h, w, 3) the rest, as `features` sees it
    contrast: Floats  # (h, w, 1) the finest grain that survives

    @classmethod
    def of(cls, rgb: Floats, zoom: float) -> "Bands":
        size = p.size_of(rgb)
        small = p.resample(rgb, p.scaled(size, 1 / zoom), p.BICUBIC)
        guides = p.resample(features(small), size, p.BICUBIC)
        return cls(rgb - p.resample(small, size), guides, p.resample(grain(small), size, p.BICUBIC))

    def copied(self, solution: Solution, small: p.Size) -> tuple[Floats, Floats, NDArray[np.int32]]:
        """The output's fine band, the grain that came with it at size `small`, and coordinates."""
        fine, coordinates = compose(solution, self.fine)
        found = nearest(coordinates, small)
        return fine, self.contrast[found[..., 1], found[..., 0]], coordinates


def check_zoom(picture: NDArray[Any], zoom: float) -> p.Size:
    """The size of `picture` once it is enlarged."""
    if not _ZOOMS[0] <= zoom <= _ZOOMS[1]:
        raise InputError(f"zoom: {zoom:g} is outside {_ZOOMS[0]} to {_ZOOMS[1]}")
    size = p.scaled(p.size_of(picture), zoom)
    p.check_output(size, "zoom")
    return size


def features(picture: Floats) -> Floats:
    """What a match compares: a picture, with its broad tones turned down."""
    return picture - np.float32(1 - _BROAD_SHARE) * p.blurred(picture, _BROAD_SIGMA)


def grain(picture: Floats) -> Floats:
    """`(H, W, 1)`: the finest band of a picture's luminance."""
    grey = p.luma(picture)
    return grey - p.blurred(grey, 1.0)


def contrast_gain(picture: Floats, copied: Floats, floor: float = CONTRAST_FLOOR) -> Floats:
    """By how much the picture has more grain than what was `copied` to match it, at its size."""
    wanted, found = (p.blurred(np.square(g), _CONTRAST_SIGMA) for g in (grain(picture), copied))
    return np.asarray(np.sqrt(wanted / (found + floor**2)))


def straightness(picture: Floats) -> Floats:
    """`(H, W, 1)` from 0 to 1: how far each pixel lies on a clear edge rather than in a texture."""
    down, across = (ndimage.sobel(p.luma(picture)[..., 0], axis) / 8 for axis in range(2))
    tensor = np.dstack([down**2 - across**2, 2 * down * across, down**2 + across**2])
    tensor = p.blurred(tensor, 1.2)
    coherence = np.hypot(tensor[..., :1], tensor[..., 1:2]) / (tensor[..., 2:] + _FAINT_SLOPE**2)
    return np.asarray((2.5 * coherence - 1).clip(0, 1))


def crisp(picture: Floats, size: p.Size) -> Floats:
    """`picture` enlarged with steeper edges. Held to its neighbours, no pixel rings."""
    grey = p.luma(picture)  # colour is left smooth, or its noise would show
    strength = _RESTORING + _STEEPENING * straightness(picture)
    steep = p.resample(grey + strength * (grey - p.blurred(grey, 0.7)), size, p.BICUBIC)
    low, high = (
        p.resample(extreme(grey, (3, 3, 1)), size, p.BILINEAR)
        for extreme in (ndimage.minimum_filter, ndimage.maximum_filter)
    )
    large = p.resample(picture - grey, size, p.BICUBIC)
    large += steep.clip(low, high, out=steep)
    return large


def enlarge(picture: Floats, fine: Floats) -> Floats:
    """`picture` at the size of `fine` and with it added, so that it reduces to `picture` again."""
    size = p.size_of(fine)
    for channel in range(picture.shape[2]):
        small = picture[..., channel, None]
        large = p.resample(small, size)
        large += fine[..., channel, None]
        for _ in range(_BACK_PROJECTIONS):
            large.clip(0, 1, out=large)
            large += p.resample(small - p.resample(large, p.size_of(small), p.BICUBIC), size)
        fine[..., channel, None] = large
    return fine


def colour_match(seen: Floats, wanted: Floats) -> tuple[np.float32, Floats]:
    """The gain and the shift that give the pixels `seen` `(N, 3)` the tones of those `wanted`."""
    spreads = [float(p.luma(pixels[None]).std()) + CONTRAST_FLOOR for pixels in (wanted, seen)]
    gain = np.float32(np.clip(spreads[0] / spreads[1], *_COLOUR_GAINS))
    means = [pixels.mean(axis=0, dtype=np.float64).astype(np.float32) for pixels in (wanted, seen)]
    return gain, means[0] - gain * means[1]


def sharp_samples(samples: Sequence[NDArray[Any]], picture: NDArray[Any]) -> tuple[Sheet, Floats]:
    """Their sheet, and its RGB from 0 to 1, which is grey if `picture` is."""
    sheet = Sheet.of(samples, "source", _SAMPLE_PIXELS)
    sharp = p.unit_rgb(sheet.pixels)
    return sheet, p.luma(sharp).repeat(3, axis=2) if picture.shape[2] < 3 else sharp


def finished(colours: Floats, picture: NDArray[Any], sheet: Sheet) -> NDArray[Any]:
    """With the alpha of `picture` at their size, and the depth of it or of the samples."""
    if picture.shape[2] in (2, 4):
        alpha = p.resample(to_unit(picture[..., -1:]), p.size_of(colours), p.BICUBIC)
        colours = np.dstack([colours, alpha])
    return from_unit(colours, p.deeper(picture, sheet.pixels))
