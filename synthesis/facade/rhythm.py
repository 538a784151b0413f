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
_ELEMENT_WEIGHTS, _ELEMENT_THRESHOLD = (-6.67, -12.13, -4.43, 1.75), -37.8


def estimate_periods(image: NDArray[Any]) -> tuple[float, float]:
    """The bay width and the floor height of an upright facade, in pixels."""
    small, factor = _reduced(image)
    return _row_period(small.T)[0] * factor, _row_period(small)[0] * factor


def is_element(image: NDArray[Any]) -> bool:
    """Whether it shows a door, a window or a fence, and not floors of a building.

    Those have few corners, no clear floors, or a long shape. The weights are a logistic fit to the
    CMP database's facades and to crops of their doors, windows and balconies, and the threshold
    lets about one facade in a hundred through.
    """
    small, _ = _reduced(image)
    if min(small.shape) < 16:
        return False
    square = np.asarray(Image.fromarray(small).resize((96, 96), Image.Resampling.LANCZOS))
    saddles = np.abs(ndimage.gaussian_filter(square, 1.2, order=(1, 1)))
    corners = saddles == ndimage.maximum_filter(saddles, 5)
    corners &= saddles > 0.25 * np.percentile(saddles, 99.5)
    (height, width), (floor, likeness) = small.shape, _row_period(small)
    signs = (
        np.log(corners.sum() + 1),
        likeness,
        np.log(height / floor),
        max(np.log(width / height), 0),
    )
    return bool(np.dot(signs, _ELEMENT_WEIGHTS) > _ELEMENT_THRESHOLD)


def _reduced(image: NDArray[Any]) -> tuple[NDArray[np.float32], int]:
    grey = Image.fromarray(to_rgb8(image)).convert("F")
    factor = -(-max(grey.size) // _WORKING_SIDE)
    return np.asarray(grey.reduce(factor)), factor


def _row_period(grey: NDArray[np.float32]) -> tuple[float, float]:
    """The period down the rows, and the correlation of rows that far apart.

    The sides of windows are there on a floor and gone between floors, so their strength repeats
    once a floor. Sills, lintels and courses, which repeat several times a floor, do not show in it.
    """
    rows = len(grey)
    if min(grey.shape) < 16:
        return rows / _DEFAULT_REPEATS, 0.0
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
        return rows / _DEFAULT_REPEATS, 0.0
    lag = peaks[np.argmax(rise >= _FIRST_PEAK_SHARE * rise.max())]
    before, at, after = match[lag - 1 : lag + 2]
    return float(lag + 0.5 * (before - after) / (before - 2 * at + after)), float(at / match[0])
