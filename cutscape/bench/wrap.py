"""How well a tile meets itself."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis import to_rgb8


def wrap_edge(tile: NDArray[Any]) -> float:
    """The step across the stronger edge of `tile`, over the mean step between its other lines."""
    colours, ratios = to_rgb8(tile).astype(np.int16), []
    for axis in (0, 1):
        steps = np.abs(colours - np.roll(colours, 1, axis)).mean(axis=(1 - axis, 2))
        ratios.append(steps[0] / max(steps[1:].mean(), 1e-9))
    return float(max(ratios))
