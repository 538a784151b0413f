"""Resizing that changes no value, for masks, labels and coordinates. Sizes are (width, height)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def middles(size: tuple[int, int], original: tuple[int, int]) -> list[NDArray[np.int32]]:
    """For each column and each row of a copy of `size`, the original's at its middle."""
    return [
        ((2 * np.arange(new) + 1) * old // (2 * new)).astype(np.int32)
        for new, old in zip(size, original, strict=True)
    ]


def nearest(image: NDArray[Any], size: tuple[int, int]) -> NDArray[Any]:
    x, y = middles(size, (image.shape[1], image.shape[0]))
    return image[y][:, x]
