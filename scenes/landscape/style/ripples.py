"""The noise that ruffles water and varies the ground."""

import numpy as np
from numpy.typing import NDArray

_SIDE = 512


def make_ripples() -> NDArray[np.uint8]:
    """The slopes of small waves, and two fractal noises. It tiles."""
    rng, waves = np.random.default_rng(0), np.fft.fftfreq(_SIDE, 1 / _SIDE)
    east, north = np.meshgrid(waves, waves)
    size = np.hypot(east, north) + 1e-6
    phases = np.exp(2j * np.pi * rng.random((3, *size.shape)))
    heights = phases[0] * np.exp(-((9 / size) ** 2) - (size / 75) ** 2) * size**-2.1
    spectra = 1j * east * heights, 1j * north * heights, *(phases[1:] * (size > 2) * size**-1.15)
    fields = np.fft.ifft2(spectra).real
    fields /= fields.std(axis=(1, 2), keepdims=True)
    return np.rint(255 * np.moveaxis(0.5 + 0.14 * fields, 0, 2).clip(0, 1)).astype(np.uint8)
