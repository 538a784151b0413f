"""Measures of picture quality."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.image.conversion import luminance


def detail_map(image: NDArray[Any]) -> NDArray[np.float32]:
    """`(H, W)`: the magnitude of the luminance gradient, in levels a pixel."""
    grey = luminance(image)
    return np.hypot(*np.gradient(grey)) if min(grey.shape) > 1 else np.zeros_like(grey)


def detail_ratio(result: NDArray[Any], source: NDArray[Any]) -> float:
    """Mean luminance gradient magnitude of `result` over that of `source`; 1 for a flat source."""
    reference = float(detail_map(source).mean())
    return float(detail_map(result).mean()) / reference if reference else 1.0
