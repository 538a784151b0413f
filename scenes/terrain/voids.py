"""Fills the voids of elevation data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

_RELAXATIONS = 12  # at each level
_MOST_CURVED = 40_000  # samples; the biharmonic solve is direct


def fill_voids(heights: NDArray[np.float32]) -> NDArray[np.float32]:
    """NaN is a void. Small ones carry on the slopes round them, so that a summit stays one."""
    void = np.isnan(heights)
    if not void.any():
        return heights
    filled = _membrane(heights)
    numbers, _ = ndimage.label(void, np.ones((3, 3)))
    sizes = np.bincount(numbers.ravel())
    enclosed = np.ones(len(sizes), bool)
    enclosed[np.concatenate([[0], numbers[[0, -1]].ravel(), numbers[:, [0, -1]].ravel()])] = False
    order = np.argsort(sizes, kind="stable")
    enclosed[order] &= np.cumsum((sizes * enclosed)[order]) <= _MOST_CURVED
    if enclosed.any():
        from skimage.restoration import inpaint_biharmonic

        # It clips to the range of what is known, so a margin holds a far wider one.
        wider = np.pad(filled, 3, mode="edge")
        wider[0, :2] = filled.min() - np.ptp(filled), filled.max() + np.ptp(filled)
        solved = inpaint_biharmonic(wider, np.pad(enclosed[numbers], 3))
        filled = solved[3:-3, 3:-3].astype(np.float32)
    return filled


def _membrane(heights: NDArray[Any]) -> NDArray[np.float32]:
    """Close to the harmonic fill, from coarse to fine."""
    void = np.isnan(heights)
    if not void.any():
        return heights
    rows, columns = heights.shape
    even = np.pad(heights, ((0, rows % 2), (0, columns % 2)), mode="edge")
    blocks = even.reshape(len(even) // 2, 2, -1, 2)
    with np.errstate(invalid="ignore"):
        means = np.nansum(blocks, axis=(1, 3)) / np.isfinite(blocks).sum(axis=(1, 3))
    guess = _membrane(means.astype(np.float32)).repeat(2, 0).repeat(2, 1)[:rows, :columns]
    filled = np.where(void, guess, heights)
    for _ in range(_RELAXATIONS):
        np.copyto(filled, ndimage.uniform_filter(filled, 3, mode="nearest"), where=void)
    return filled
