"""Light that falls off across a photo. Any method cuts it up into blotches, so it is best removed.

It is taken to be the quadratic that fits the logarithm of the colours, region by region.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.image.colour import from_unit, to_unit
from synthesis.image.exemplars import Reduced

_REGIONS = 8  # along a side
_MOST_PIXELS = 100_000
_LEAST_FIT = 0.75  # of the variance between regions; a quadratic explains less of what is content
_BLACK = 4.0  # levels added before the logarithm
_BAND = 256  # rows that are evened at once


def _terms(x: NDArray[Any], y: NDArray[Any]) -> list[NDArray[Any]]:
    return [1 + 0 * x, x, y, x * x, x * y, y * y]


def _fit(small: Reduced) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]] | None:
    """The `(6, 3)` quadratic, and the `(N, 3)` regions as it has them and as they are."""
    y, x = np.nonzero(small.usable)
    height, width = small.usable.shape
    regions = y * _REGIONS // height * _REGIONS + x * _REGIONS // width
    counts = np.bincount(regions)
    full = counts > counts.max() / 2
    if full.sum() < 2 * _REGIONS:
        return None
    columns = (x + 0.5) / width - 0.5, (y + 0.5) / height - 0.5, *small.colours[y, x].T
    across, down, *colours = (np.bincount(regions, c)[full] / counts[full] for c in columns)
    terms, logs = np.stack(_terms(across, down), 1), np.log(np.stack(colours, 1) + _BLACK)
    logs -= logs.mean(axis=0)
    quadratic = np.linalg.lstsq(terms, logs, rcond=1e-3)[0]
    return quadratic, terms @ quadratic, logs


def unevenness(small: Reduced) -> float:
    """By what share the bright side is brighter than the dark one; 0 if light is not the cause."""
    if (fit := _fit(small)) is None:
        return 0.0
    fitted, seen = (values.mean(axis=1) for values in fit[1:])
    return float(np.expm1(np.ptp(fitted))) if fitted.var() > _LEAST_FIT * seen.var() else 0.0


def even_light(image: NDArray[Any]) -> NDArray[Any]:
    """`(H, W, C)` without its slow changes of brightness and tint. Alpha and dtype are kept."""
    evened = np.atleast_3d(image).copy()
    if (fit := _fit(Reduced.of(evened, _MOST_PIXELS))) is None:
        return evened
    height, width, channels = evened.shape
    colours = evened[..., : 3 if channels >= 3 else 1]
    y, x = (((np.arange(side) + 0.5) / side - 0.5).astype(np.float32) for side in (height, width))
    quadratic = fit[0][:, : colours.shape[2]].astype(np.float32)
    for top in range(0, height, _BAND):
        terms = _terms(x[None, :, None], y[top : top + _BAND, None, None])
        light = sum(term * weights for term, weights in zip(terms, quadratic, strict=True))
        band = colours[top : top + _BAND]
        band[:] = from_unit(to_unit(band) * np.exp(-np.clip(light, -2, 2)), evened.dtype)
    return evened
