"""Measures of picture quality."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis._images import luminance


def _detail(image: NDArray[Any]) -> float:
    grey = luminance(image)
    if min(grey.shape) < 2:
        return 0.0
    return float(np.hypot(*np.gradient(grey)).mean())


def detail_ratio(result: NDArray[Any], source: NDArray[Any]) -> float:
    """Mean luminance gradient magnitude of `result` over that of `source`; 1 for a flat source."""
    reference = _detail(source)
    return _detail(result) / reference if reference else 1.0
