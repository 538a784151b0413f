"""Seeded, tiling noise that can be sampled at any coordinates, and small blending helpers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import cKDTree

Field = NDArray[np.floating]
Mask = NDArray[np.bool_]

TILE = 512  # texels; a power of two, so that wrapping is a bit mask
FEATURE = 32  # texels across the largest feature of a tile


def ramp(value: Field, start: float, end: float) -> Field:
    """A smooth step from 0 at `start` to 1 at `end`, which may be the smaller."""
    t = np.clip((value - start) / (end - start), 0, 1)
    return t * t * (3 - 2 * t)


def rgb(*channels: float) -> Field:
    return np.array(channels, np.float32)


def mix(first: Field, second: Field, amount: Field) -> Field:
    """Blend two colours, or arrays of them, by one amount per colour."""
    return first + (second - first) * amount[..., None]


def curve(at: Field, knots: ArrayLike) -> Field:
    """The polyline through `knots`, `(N, 2)` in rising order, read at `at`."""
    return np.interp(at, *np.asarray(knots).T).astype(np.float32)


class Noise:
    """Noise of unit deviation whose largest features are about one unit across."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._smooth = _spectral_tile(rng, falloff=5.0)
        self._rough = _spectral_tile(rng, falloff=1.55)
        self._facets = _facet_tile(rng)

    def smooth(self, x: Field, y: Field) -> Field:
        return _sample(self._smooth, x, y)

    def rough(self, x: Field, y: Field) -> Field:
        """Fractal, with detail down to a sixteenth of a unit."""
        return _sample(self._rough, x, y)

    def facets(self, x: Field, y: Field) -> Field:
        """Tilted flat cells with cracks between them, like jointed rock."""
        return _sample(self._facets, x, y)

    def ridges(self, x: Field, y: Field, octaves: int, gain: float = 0.5) -> Field:
        """Sharp crests and round valleys; negate it for billows."""
        total = np.zeros(np.broadcast_shapes(x.shape, y.shape), np.float32)
        for octave in range(octaves):
            total += gain**octave * (0.8 - np.abs(self.smooth(x, y)))
            # Turning each octave hides the tile's period.
            x, y = 1.7 * x + 1.1 * y + 3.1, 1.7 * y - 1.1 * x + 7.7
        return total


def _spectral_tile(rng: np.random.Generator, falloff: float) -> Field:
    frequency = np.hypot(np.fft.fftfreq(TILE)[:, None], np.fft.rfftfreq(TILE)) * FEATURE
    amplitude = frequency / (0.45 + frequency**2) ** ((falloff + 1) / 2)
    spectrum = np.fft.rfft2(rng.standard_normal((TILE, TILE))) * amplitude
    return _finish_tile(np.fft.irfft2(spectrum))


def _facet_tile(rng: np.random.Generator) -> Field:
    count = (TILE // FEATURE) ** 2
    sites = rng.uniform(0, TILE, (count, 2))
    texels = np.indices((TILE, TILE)).reshape(2, -1).T
    distances, cells = cKDTree(sites, boxsize=TILE).query(texels, k=2)
    cell = cells[:, 0]
    offset = ((texels - sites[cell] + TILE / 2) % TILE - TILE / 2) / FEATURE
    plane = (offset * rng.normal(0, 0.8, (count, 2))[cell]).sum(axis=1)
    plane += rng.normal(0, 0.25, count)[cell]
    inset = (distances[:, 1] - distances[:, 0]) / FEATURE
    return _finish_tile((plane * ramp(inset, 0, 0.12) + np.minimum(inset, 0.4)).reshape(TILE, TILE))


def _finish_tile(tile: Field) -> Field:
    """Normalize, and repeat the first row and column so that interpolation needs no wrap."""
    return np.pad((tile - tile.mean()) / tile.std(), (0, 1), mode="wrap").astype(np.float32)


def _sample(tile: Field, x: Field, y: Field) -> Field:
    x, y = np.asarray(x * FEATURE, np.float32), np.asarray(y * FEATURE, np.float32)
    left, top = np.floor(x), np.floor(y)
    stride = TILE + 1
    index = (top.astype(np.intp) & (TILE - 1)) * stride + (left.astype(np.intp) & (TILE - 1))
    x -= left
    flat = tile.ravel()
    upper, lower = flat.take(index), flat[stride:].take(index)
    upper += (flat[1:].take(index) - upper) * x
    lower += (flat[stride + 1 :].take(index) - lower) * x
    upper += (lower - upper) * (y - top)
    return upper
