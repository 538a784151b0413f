"""Gaussian pyramids and stacks (Reitsamer 2008, 2.1.1 and 3.2.1).

A pixel of level n stands for the block of `2**n` source pixels that has it as its top left corner.
Both structures use the 1, 3, 3, 1 filter, which is centred on that block.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float32]
_BLOCK_SAMPLES = 4  # a stack level keeps this many samples along the side of a block


def _blur(image: _Floats, spacing: int, stride: int) -> _Floats:
    """Filter with taps `spacing` apart and keep every `stride`-th result. Borders are mirrored."""
    for axis in (0, 1):
        length = image.shape[axis]
        mirrored = np.pad(np.arange(length), (spacing, 2 * spacing), mode="symmetric")
        a, b, c, d = (
            image.take(mirrored[tap * spacing :][:length:stride], axis) for tap in range(4)
        )
        image = (a + d + 3 * (b + c)) / 8
    return image


def gaussian_pyramid(image: NDArray[Any], levels: int) -> list[_Floats]:
    """`(H, W, ...)` as float32, then `levels - 1` images, each half the last, rounded up."""
    pyramid = [image.astype(np.float32, copy=False)]
    while len(pyramid) < levels:
        pyramid.append(_blur(pyramid[-1], 1, 2))
    return pyramid


def stack_stride(level: int) -> int:
    """Source pixels between the samples that `gaussian_stack` keeps of `level`."""
    return max(1, 2**level // _BLOCK_SAMPLES)


def gaussian_stack(image: NDArray[Any], levels: int) -> Iterator[_Floats]:
    """The pyramids of all shifts of `(H, W, ...)`, interleaved, from the finest level up.

    Coarse levels are so smooth that they keep only every `stack_stride(level)`-th sample.
    """
    blurred = image.astype(np.float32, copy=False)
    for level in range(levels):
        if level:
            stride = stack_stride(level - 1)
            blurred = _blur(blurred, 2 ** (level - 1) // stride, stack_stride(level) // stride)
        yield blurred


def block_minima(values: NDArray[Any], levels: int) -> Iterator[NDArray[Any]]:
    """For each level, `(H, W)`: the least of `values` in each block; 0 if it leaves the image."""
    for level in range(levels):
        if level:
            half = 2 ** (level - 1)
            padded = np.pad(values, (0, half))
            rows = np.minimum(padded[:-half], padded[half:])
            values = np.minimum(rows[:, :-half], rows[:, half:])
        yield values
