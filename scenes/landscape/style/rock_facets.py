"""Jointed rock for close range and long lenses, where a photo of a far mountain has no detail left.

Its facets run the way that the photo's rock does, in strata or in ribs, and take the sun's light.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, spatial

from engine.scene.lights import LUMA

_Field = NDArray[np.float64]
_BLOCKS = ((70, 0.3), (420, 0.26))  # in a tile, and how steep their sides are
_ROUGH_CONTRAST = 0.28
_GRAIN = 0.55  # of the photo's contrast
_MOST_GRAIN = 0.13  # as a deviation


def rock_tile(ratios: NDArray[np.float32], seed: int) -> _Field:
    """From 0 to 1: a quarter of the ratio to the mean; two slopes and the warmth, each about 0.5.

    `ratios` is a square tile of the photo's rock over its mean colour.
    """
    rng, side, grain = np.random.default_rng([seed % 2**63, 4]), len(ratios), ratios @ LUMA
    up, across = (
        np.abs(slope).mean() + 1e-6 for slope in np.gradient(ndimage.gaussian_filter(grain, 2))
    )
    flatness = float(np.clip(0.8 * (up / across) ** 3, 0.45, 2.5))
    points = np.indices((side, side))[::-1].reshape(2, -1).T / side
    points = points + np.column_stack([_wobble(rng, side).ravel() for _ in "xy"])
    heights, tone, box = np.zeros((side, side)), np.ones((side, side)), np.array([1, flatness])
    for count, steepness in _BLOCKS:
        cells = spatial.KDTree(rng.random((count, 2)) * box, boxsize=box)
        away, nearest = cells.query(points % 1 * box * (1 - 1e-9), 2)
        inward = side * np.diff(away).reshape(side, side)  # texels from the block's joint
        own = rng.random((count, 2))[nearest[:, 0]].reshape(side, side, 2)
        # Each block is a ridge or, where it has broken off, a flat face.
        heights += steepness * np.minimum(inward, (0.15 + own[..., 0]) * 0.6 * side / count**0.5)
        opened = rng.random(count)[nearest].prod(axis=1).reshape(side, side) ** 2
        tone *= (0.93 + 0.14 * own[..., 1]) * (
            1 - np.minimum(2 * opened, 0.7) * np.exp(-((inward / 2.4) ** 2))
        )
    slopes = (
        np.dstack([np.roll(heights, 1, axis) - np.roll(heights, -1, axis) for axis in (1, 0)]) / 2
    )
    # Smooth rock, or sand that stands in for it, stays smooth.
    rough = float(np.clip(ndimage.gaussian_filter(grain, 1.5).std() / _ROUGH_CONTRAST, 0.3, 1))
    tone, slopes = tone ** (rough * rough), slopes * rough
    grain = 1 + (grain - 1) * min(_GRAIN, _MOST_GRAIN / (grain.std() + 1e-6))
    tone *= grain * rng.lognormal(0, 0.07, tone.shape)
    slopes += ndimage.gaussian_filter(rng.normal(0, 0.45, slopes.shape), (0.8, 0.8, 0), mode="wrap")
    warmth = np.log((ratios[..., 0] + 0.05) / (ratios[..., 2] + 0.05))
    centred = np.dstack([slopes, warmth.clip(-0.25, 0.25)])
    return np.dstack([tone / tone.mean() / 4, 0.5 + 0.25 * (centred - centred.mean(axis=(0, 1)))])


def _wobble(rng: np.random.Generator, side: int) -> _Field:
    fields = [
        ndimage.gaussian_filter(rng.normal(size=(side, side)), w, mode="wrap") for w in (1.5, 5, 14)
    ]
    return np.asarray(
        sum(f / f.std() * size for f, size in zip(fields, (0.45, 1.3, 3.0), strict=True)) / side
    )
