"""A source prepared for matching and cutting, at full size and on a coarse grid."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from synthesis.image.colour import to_lab
from synthesis.image.masks import bleed

# Channels of `Swatch.texels`. FINE and SMOOTH each begin L, a, b, edge strength along x, along y.
FINE, SMOOTH, WEIGHT = 0, 5, 10
_STEP_GROWTH = 0.42  # balances the cut on the coarse grid against the exact one in a band
_FEWEST_CELLS = 16  # steps of the coarse grid along a patch
_SEARCHED_SIDE = 224  # cells; a larger source gets a coarser grid, if its patches allow
_EDGE_GAIN = 0.7  # the spread of each edge channel beside that of the colours, in matching
_HEAVIEST = 8.0  # the weight of a white pixel; a black one has 1
_LEAST_CORRELATION = 0.18  # above the trough before it, for a peak to count as a period
_MOST_STRETCH = 0.13


def room_for_patches(usable: NDArray[np.bool_]) -> tuple[int, int]:
    """The side of a square that fits `usable` in plenty of places, and the most that may be cut."""
    if usable.all():
        return int(0.6 * min(usable.shape)), int(0.85 * min(usable.shape))
    sides = 2 * ndimage.distance_transform_cdt(np.pad(usable, 1))[1:-1, 1:-1][usable] - 1
    most = max(int(0.85 * sides.max()), 1)
    return min(int(np.quantile(sides, 0.85)), most), most


class Swatch:
    """`image` for patches of about `patch` pixels. `weights` is `(H, W)` from 0 to 1."""

    def __init__(
        self,
        image: NDArray[Any],
        usable: NDArray[np.bool_],
        patch: int,
        weights: NDArray[np.float32] | None = None,
    ) -> None:
        self.usable, self.patch = usable, patch
        self.height, self.width = usable.shape
        wanted = max(_STEP_GROWTH * math.sqrt(patch), math.sqrt(usable.size) / _SEARCHED_SIDE)
        self.step = step = max(min(round(wanted), patch // _FEWEST_CELLS), 1)
        lab = to_lab(bleed(image, usable))
        self.texels = texels = np.ones((*usable.shape, WEIGHT + 1), np.float32)
        planes = np.ascontiguousarray(np.moveaxis(lab, 2, 0))
        for first, box in ((FINE, 1), (SMOOTH, step | 1)):
            planes = ndimage.uniform_filter(planes, (1, box, box))
            texels[..., first : first + 3] = np.moveaxis(planes, 0, 2)
            for channel, axis in ((first + 3, 2), (first + 4, 1)):
                slopes = ndimage.correlate1d(planes, [-box / 2, 0, box / 2], axis)
                strength = np.sqrt(np.einsum("cyx,cyx->yx", slopes, slopes))
                texels[..., channel] = ndimage.uniform_filter(strength, max(box, 3))
        if weights is not None:
            texels[..., WEIGHT] += (_HEAVIEST - 1) * weights

        rows, columns = self.height // step, self.width // step
        cells = texels[: rows * step : step, : columns * step : step]
        blocks = usable[: rows * step, : columns * step].reshape(rows, step, columns, step)
        self.usable_cells: NDArray[np.bool_] = np.asarray(blocks.all(axis=(1, 3)))
        known = cells[self.usable_cells].astype(np.float64)
        self.means, variances = known.mean(axis=0), known.var(axis=0) + 0.01
        colour = variances[SMOOTH : SMOOTH + 3].sum() ** -0.5
        edges = _EDGE_GAIN / np.sqrt(variances[SMOOTH + 3 : WEIGHT] + 0.02 / colour**2)
        # What brings each channel before WEIGHT to a common scale. Fine edges are only noise.
        self.gains = np.array([*[0.6 * colour] * 3, 0, 0, *[colour] * 3, *edges], np.float32)
        self.cells = self.describe(cells)
        detail = np.hypot(cells[..., FINE + 3], cells[..., FINE + 4]) + 1e-3
        self.detail = detail / detail[self.usable_cells].mean()

    def describe(self, texels: NDArray[np.float32]) -> NDArray[np.float32]:
        """`(..., 5)` for matching: smooth colour and edges, about 0 and of about unit spread."""
        means = self.means[SMOOTH:WEIGHT].astype(np.float32)
        return (texels[..., SMOOTH:WEIGHT] - means) * self.gains[SMOOTH:]

    def whole_periods(self, length: int, axis: int) -> int:
        """The length nearest `length` that holds whole courses along `axis` (0 is y), if any."""
        for period in self.periods(axis):
            fitted = round(max(round(length / period), 1) * period)
            if abs(fitted / length - 1) <= _MOST_STRETCH:
                return fitted
        return length

    def periods(self, axis: int) -> list[float]:
        """The repeats along `axis`, truest first: a bond repeats better after two courses."""
        lines = self.describe(np.moveaxis(self.texels, axis, 0)[:, :: 2 * self.step])
        lines -= lines.mean(axis=0)
        count = len(lines)
        power = np.square(np.abs(fft.rfft(lines, 2 * count, axis=0))).sum(axis=(1, 2))
        likeness = fft.irfft(power)[: 2 * count // 3] / (count - np.arange(2 * count // 3))
        if len(likeness) < 8 or likeness[0] < 1e-6:
            return []
        likeness /= likeness[0]
        rise = likeness - np.minimum.accumulate(likeness)
        peaks = 1 + np.flatnonzero((rise[1:-1] > rise[:-2]) & (rise[1:-1] >= rise[2:]))
        near = peaks[peaks <= count // 2]
        if not len(near) or rise[near].max() < _LEAST_CORRELATION:
            return []
        period = float(near[rise[near] >= 0.6 * rise[near].max()][0])
        heights, repeats = [], 1
        while (repeats + 0.2) * period < len(likeness) - 1:  # each further peak sharpens it
            low, high = round((repeats - 0.2) * period), round((repeats + 0.2) * period)
            lag = low + int(likeness[low : high + 1].argmax())
            if rise[lag] < _LEAST_CORRELATION / 2:
                break
            heights.append(likeness[lag])
            period, repeats = lag / repeats, repeats + 1
        return [2 * period, period] if len(heights) > 1 and heights[1] > heights[0] else [period]
