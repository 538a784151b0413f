"""How far apart the floors and the bays of a facade are."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.image.conversion import to_rgb8

_WORKING_SIDE = 384  # pixels
_MOST_REPEATS = 45
_FEWEST_REPEATS = 1.9
_DEFAULT_REPEATS = 4  # assumed where nothing repeats
_FIRST_PEAK_SHARE = 0.62  # of the strongest peak: multiples of the period peak as well


def estimate_periods(image: NDArray[Any]) -> tuple[float, float]:
    """The bay width and the floor height of an upright facade, in pixels."""
    grey = Image.fromarray(to_rgb8(image)).convert("F")
    factor = -(-max(grey.size) // _WORKING_SIDE)
    small = np.asarray(grey.reduce(factor))
    return _row_period(small.T) * factor, _row_period(small) * factor


def _row_period(grey: NDArray[np.float32]) -> float:
    """The period down the rows.

    The sides of windows are there on a floor and gone between floors, so their strength repeats
    once a floor. Sills, lintels and courses, which repeat several times a floor, do not show in it.
    """
    rows = len(grey)
    if min(grey.shape) < 16:
        return rows / _DEFAULT_REPEATS
    sides = np.sqrt(np.abs(ndimage.gaussian_filter(grey, 0.8, order=(0, 1))))
    sides = ndimage.gaussian_filter(sides, (rows / 150, 1.5))
    trend = ndimage.uniform_filter1d(sides, int(0.45 * rows), axis=0)
    sides -= ndimage.uniform_filter1d(trend, int(0.45 * rows), axis=0)
    power = (np.abs(np.fft.rfft(sides, 2 * rows, axis=0)) ** 2).sum(axis=1)
    match = np.fft.irfft(power)[:rows]
    lags = np.arange(max(2, rows // _MOST_REPEATS), int(rows / _FEWEST_REPEATS))
    peaks = lags[(match[lags] > match[lags - 1]) & (match[lags] >= match[lags + 1])]
    rise = np.array([match[lag] - match[lag // 3 : lag].min() for lag in peaks])
    if not len(peaks) or rise.max() <= 1e-3 * max(match[0], 1.0):
        return rows / _DEFAULT_REPEATS
    lag = peaks[np.argmax(rise >= _FIRST_PEAK_SHARE * rise.max())]
    before, at, after = match[lag - 1 : lag + 2]
    return float(lag + 0.5 * (before - after) / (before - 2 * at + after))
