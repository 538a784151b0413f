"""The symmetric Chamfer distance between 5x5 neighbourhoods of labels (Bonneel et al., 4.1).

A neighbourhood is taken from a level of the voting stack, and kept as one 25-bit mask a label.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.guided.guides import LABEL, Bytes

Masks = NDArray[np.int32]

SPACINGS = (4, 8)  # pixels between taps, and the width of the vote, at the levels that are matched
_SIDE = 5
_ALL, _NOT_FIRST_COLUMN, _NOT_LAST_COLUMN = 0x1FFFFFF, 0x1EF7BDE, 0x0F7BDEF


@kernel
def neighbourhood(guide: Bytes, y: int, x: int, masks: Masks) -> None:
    """Fill `(levels, labels)` masks for the pixel. The stack is voted only at the taps."""
    height, width = guide.shape[:2]
    count = masks.shape[1]
    votes = np.empty(count, np.int32)
    for level in range(len(SPACINGS)):
        spacing = SPACINGS[level]
        for label in range(count):
            masks[level, label] = 0
        for tap in range(_SIDE * _SIDE):
            top = y + (tap // _SIDE - 2) * spacing - spacing // 2
            left = x + (tap % _SIDE - 2) * spacing - spacing // 2
            for label in range(count):
                votes[label] = 0
            winner = 0
            for row in range(top, top + spacing, spacing // 4):
                for column in range(left, left + spacing, spacing // 4):
                    label = guide[
                        min(max(row, 0), height - 1), min(max(column, 0), width - 1), LABEL
                    ]
                    if label < count:
                        votes[label] += 1
                        if votes[label] > votes[winner]:
                            winner = label
            if votes[winner]:
                masks[level, winner] |= 1 << tap


@njit(inline="always")
def _count_bits(bits: int) -> int:
    bits -= (bits >> 1) & 0x55555555
    bits = (bits & 0x33333333) + ((bits >> 2) & 0x33333333)
    return ((((bits + (bits >> 4)) & 0x0F0F0F0F) * 0x01010101) >> 24) & 0xFF


@kernel
def chamfer(a: int, b: int) -> int:
    """For one label's two masks: each pixel's distance to the other mask, summed both ways.

    Where the other mask is empty that distance is twice the neighbourhood's side.
    """
    if not a or not b:
        return 2 * _SIDE * _count_bits(a | b)
    total, near_a, near_b = 0, a, b
    while (a & ~near_b) | (b & ~near_a):
        total += _count_bits(a & ~near_b) + _count_bits(b & ~near_a)
        near_a |= ((near_a << 1) & _NOT_FIRST_COLUMN) | ((near_a >> 1) & _NOT_LAST_COLUMN)
        near_b |= ((near_b << 1) & _NOT_FIRST_COLUMN) | ((near_b >> 1) & _NOT_LAST_COLUMN)
        near_a |= ((near_a << _SIDE) & _ALL) | (near_a >> _SIDE)
        near_b |= ((near_b << _SIDE) & _ALL) | (near_b >> _SIDE)
    return total
