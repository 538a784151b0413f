"""Broken rock for close range and long lenses, where a photo of a far mountain has no detail left.

It is a wall of angular blocks, seen from the front. They run the way that the photo's rock does,
in strata or in ribs. Their normals are bent away from what stands beside them, so that any sun
leaves a shadow there.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine.scene.lights import LUMA

_Field = NDArray[np.float64]
_BLOCKS = ((0.12, 36), (0.06, 110), (0.03, 260))  # their radius as a share of the tile; how many
_SIDES, _FACES = 6, 3
_HORIZON_TEXELS = (1, 2, 4, 7, 11, 17, 26)
_ROUGH_CONTRAST = 0.28
_GRAIN = 0.55  # of the photo's contrast
_MOST_GRAIN = 0.11  # as a deviation


def rock_tile(ratios: NDArray[np.float32], is_rock: bool, seed: int) -> _Field:
    """From 0 to 1: a quarter of the ratio to the mean; two slopes and the warmth, each about 0.5.

    `ratios` is a square tile of the photo's rock, or what stands in for it, over its mean colour.
    """
    rng, grain = np.random.default_rng([seed % 2**63, 4]), ratios @ LUMA
    up, across = (
        np.abs(slope).mean() + 1e-6 for slope in np.gradient(ndimage.gaussian_filter(grain, 2))
    )
    heights, tone = _blocks(rng, len(ratios), float(np.clip(0.8 * (up / across) ** 3, 0.5, 3.5)))
    steps = np.dstack([np.roll(heights, 1, axis) - np.roll(heights, -1, axis) for axis in (1, 0)])
    bend, openness = _horizons(heights)
    slopes = 0.55 * np.tanh(steps / 1.2) + 0.9 * bend
    tone *= 0.3 + 0.7 * openness**1.5
    # Smooth rock stays smooth.
    rough = float(np.clip(ndimage.gaussian_filter(grain, 1.5).std() / _ROUGH_CONTRAST, 0.55, 1))
    rough = rough if is_rock else 1.0
    tone, slopes = tone ** (rough * rough), slopes * rough
    grain = 1 + (grain - 1) * min(_GRAIN, _MOST_GRAIN / (grain.std() + 1e-6))
    tone *= grain * rng.lognormal(0, 0.05, tone.shape)
    warmth = np.log((ratios[..., 0] + 0.05) / (ratios[..., 2] + 0.05))
    centred = np.dstack([slopes, warmth.clip(-0.25, 0.25)])
    return np.dstack([tone / tone.mean() / 4, 0.5 + 0.25 * (centred - centred.mean(axis=(0, 1)))])


def _blocks(rng: np.random.Generator, side: int, flatness: float) -> tuple[_Field, _Field]:
    """Heights in texels, and each block's own tone. It tiles."""
    heights, tone = np.zeros((side, side)), np.ones((side, side))
    wobble = [_noise(rng, side, (1.5, 5, 14), (0.4, 1.1, 2.2)) for _ in "xy"]
    stretch = np.array([flatness**0.5, flatness**-0.5])
    for size, count in _BLOCKS:
        below = ndimage.gaussian_filter(heights, 0.3 * size * side, mode="wrap")
        for x, y in rng.integers(side, size=(count, 2)):
            radius = size * side * rng.uniform(0.6, 1.3)
            dx, dy = (
                np.arange(-n, n) for n in np.minimum(1.7 * radius * stretch, side / 2).astype(int)
            )
            box = np.ix_((y + dy) % side, (x + dx) % side)
            u, v = (dx + wobble[0][box]) / stretch[0], (dy[:, None] + wobble[1][box]) / stretch[1]
            turns = (
                (np.arange(_SIDES) + rng.normal(0, 0.22, _SIDES) + rng.random())
                * 2
                * np.pi
                / _SIDES
            )
            walls = (
                steep * (radius * reach - u * np.cos(turn) - v * np.sin(turn))
                for turn, steep, reach in zip(
                    turns,
                    rng.lognormal(0.4, 0.7, _SIDES),
                    rng.uniform(0.6, 1.1, _SIDES),
                    strict=True,
                )
            )
            faces = (
                radius * rng.uniform(0.1, 0.3) + a * u + b * v
                for a, b in rng.normal(0, 0.3, (_FACES, 2))
            )
            inward = np.minimum.reduce(list(walls)) - 0.25 * radius
            block = below[y, x] + np.minimum(inward, np.minimum.reduce(list(faces)))
            shows = (block > heights[box]) & (inward > -0.5 * radius)
            heights[box] = np.where(shows, block, heights[box])
            tone[box] = np.where(shows, rng.lognormal(0, 0.06), tone[box])
    return heights + _noise(rng, side, (0.9, 3, 8), (0.13, 0.3, 0.6)), tone


def _horizons(heights: _Field) -> tuple[_Field, _Field]:
    """The way that the sky is most open, as two slopes; and how much of it is."""
    bend, hidden = np.zeros((*heights.shape, 2)), np.zeros(heights.shape)
    for turn in np.arange(8) * np.pi / 4:
        way, rise = np.array([np.cos(turn), np.sin(turn)]), np.zeros(heights.shape)
        for texels in _HORIZON_TEXELS:
            there = np.roll(heights, -np.rint(texels * way).astype(int), (1, 0))
            rise = np.maximum(rise, (there - heights) / texels)
        sine = rise / np.hypot(rise, 1)
        bend -= sine[..., None] ** 2 * way / 2
        hidden += sine / 8
    return bend, 1 - hidden


def _noise(
    rng: np.random.Generator, side: int, widths: tuple[float, ...], sizes: tuple[float, ...]
) -> _Field:
    fields = (
        ndimage.gaussian_filter(rng.normal(size=(side, side)), w, mode="wrap") for w in widths
    )
    return np.asarray(sum(f / f.std() * size for f, size in zip(fields, sizes, strict=True)))
