"""Coordinate maps: for each output pixel, the source pixel it comes from."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def apply_coordinates(coordinates: NDArray[np.int32], image: NDArray[Any]) -> NDArray[Any]:
    """Look `image` up at `(H, W, 2)` x, y coordinates. Values and dtype pass unchanged."""
    return image[coordinates[..., 1], coordinates[..., 0]]
