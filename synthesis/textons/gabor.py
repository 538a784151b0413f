"""Gabor filters, and the quantization of their responses (Dischler and Zara 2006, section 3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

Floats = NDArray[np.float32]

WAVELENGTHS = (4.0, 8.0, 16.0)  # working pixels
LOCAL_FEATURES = [0, 1, 2, 3, 4, 5, -2]  # colour and grain, within a pixel or two
_DIRECTIONS = 6
_ACROSS, _ALONG = 0.28, 0.6  # the envelope's sigmas, in wavelengths: a line, with few side lobes
_MARGIN = 24  # pixels mirrored round the picture
_TRACE_DIRECTIONS = 12
_TRACE_SIGMAS = (0.8, 6.0)  # across and along a line, in pixels
_QUANTIZING_STEPS = 8
_CALM_SIGMAS = (6, 14)  # pixels along a line


class _Plane:
    """The Fourier plane of pictures of one shape."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        padded = [fft.next_fast_len(side + 2 * _MARGIN, real=True) for side in shape]
        self._pads = [(_MARGIN, a - b - _MARGIN) for a, b in zip(padded, shape, strict=True)]
        self.inside = tuple(slice(_MARGIN, _MARGIN + side) for side in shape)
        self._y = fft.fftfreq(padded[0]).astype(np.float32)[:, None]
        self._x = fft.fftfreq(padded[1]).astype(np.float32)
        self.shape = padded

    def pad(self, picture: Floats) -> Floats:
        return np.pad(picture, self._pads, mode="reflect")

    def bell(self, angle: float, across: float, along: float, frequency: float = 0) -> Floats:
        """The spectrum of a Gaussian envelope on a wave that runs at `angle`."""
        cos, sin = float(np.cos(angle)), float(np.sin(angle))
        u, v = cos * self._x + sin * self._y - frequency, cos * self._y - sin * self._x
        return np.exp(np.maximum(-2 * np.pi**2 * ((across * u) ** 2 + (along * v) ** 2), -20))


@dataclass(frozen=True)
class Responses:
    """What the filter bank sees in a picture."""

    features: Floats  # (F, H, W), each with mean 0 and variance 1
    light: Floats  # (wavelengths, H, W): how much a pixel lies on a light line
    dark: Floats  # the same for a dark line
    edges: Floats  # the same for a step in colour
    appearance: Floats  # (4, H, W): smoothed L, a, b, and the energy of the finest grain


def filter_picture(lab: Floats) -> Responses:
    """Run the bank on `(H, W, 3)` CIELAB."""
    plane = _Plane(lab.shape[:2])
    channels = [np.ascontiguousarray(lab[..., n]) for n in range(3)]
    spectra = [fft.fft2(plane.pad(channel)) for channel in channels]
    features = [ndimage.gaussian_filter(c, sigma) for sigma in (1.5, 0.6, 4) for c in channels]
    light, dark, edges = np.zeros((3, len(WAVELENGTHS), *lab.shape[:2]), np.float32)
    for scale, wavelength in enumerate(WAVELENGTHS):
        bank = []
        for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS:
            envelope = angle, _ACROSS * wavelength, _ALONG * wavelength
            wave = plane.bell(*envelope, 1 / wavelength)
            bank.append(wave - wave[0, 0] * plane.bell(*envelope))  # blind to flat colour
        for channel, spectrum in enumerate(spectra):
            seen = np.stack([fft.ifft2(spectrum * wave)[plane.inside] for wave in bank])
            even, odd = seen.real, np.abs(seen.imag).max(axis=0)
            upright = [0, _DIRECTIONS // 2]
            features += [even.max(axis=0), even.min(axis=0), odd, *even[upright]]
            edges[scale] += odd**2
            if channel == 0:
                light[scale], dark[scale] = even.max(axis=0), -even.min(axis=0)
                features += list(seen.imag[upright])
            if channel == scale == 0:
                grain = np.abs(seen).min(axis=0)  # a line has none along itself
    energies = [np.log(ndimage.gaussian_filter(grain, sigma) + 0.02) for sigma in (1.5, 4)]
    stacked = np.stack(features + energies)
    appearance = np.stack([*features[:3], 4 * energies[0]])
    stacked -= stacked.mean(axis=(1, 2), keepdims=True)
    stacked /= stacked[:, ::3, ::3].std(axis=(1, 2), keepdims=True) + 0.02
    return Responses(stacked, light, dark, np.sqrt(edges), appearance)


def calm_lines(lightness: Floats) -> Floats:
    """`(lengths, 2, H, W)`, with mean 0 and variance 1: how little changes along a level line
    through each pixel, and along an upright one."""
    across, down = (np.abs(ndimage.gaussian_filter(lightness, 0.7, o)) for o in ((0, 1), (1, 0)))
    slopes = [
        [ndimage.gaussian_filter(across, (1, sigma)), ndimage.gaussian_filter(down, (sigma, 1))]
        for sigma in _CALM_SIGMAS
    ]
    calm = -np.log(np.array(slopes) + np.float32(0.02))
    calm -= calm.mean(axis=(2, 3), keepdims=True)
    return np.asarray(calm / (calm.std(axis=(2, 3), keepdims=True) + np.float32(0.02)))


class LineTracer:
    """Smooths a map along its own lines, which bridges the gaps in faint joints."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._plane = plane = _Plane(shape)
        angles = np.arange(_TRACE_DIRECTIONS) * np.pi / _TRACE_DIRECTIONS
        half = plane.shape[1] // 2 + 1
        self._bank = [plane.bell(angle, *_TRACE_SIGMAS)[:, :half].copy() for angle in angles]

    def __call__(self, picture: Floats) -> Floats:
        plane = self._plane
        spectrum = fft.rfft2(plane.pad(picture))
        best = np.zeros_like(picture)
        for bell in self._bank:
            np.maximum(best, fft.irfft2(spectrum * bell, plane.shape)[plane.inside], out=best)
        return best


def distances_to(centres: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    """`(K, N)` squared distances between `(K, F)` centres and `(F, N)` values."""
    return np.stack([((values - centre[:, None]) ** 2).sum(axis=0) for centre in centres])


def quantize(values: NDArray[Any], count: int) -> NDArray[Any]:
    """`(count, F)` k-means centres of `(F, N)` values, started along their first row."""
    shares = np.array_split(np.argsort(values[0], kind="stable"), count)
    centres = np.stack([values[:, share if len(share) else [0]].mean(axis=1) for share in shares])
    for _ in range(_QUANTIZING_STEPS):
        nearest = distances_to(centres, values).argmin(axis=0)
        for index in np.unique(nearest):
            centres[index] = values[:, nearest == index].mean(axis=1)
    return centres
