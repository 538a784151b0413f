"""The regularity of a texture: the plane waves of its courses, and of its bond if it has one.

No paper of ours does this. A wave is a sharp peak in the spectrum of the colours or of the edges.
Real courses drift, so each wave also has a phase at every pixel, found by demodulation. A method
keeps courses straight by drawing only on pixels whose phase is the plane wave's in the result.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from synthesis.core.pyramids import gaussian_pyramid
from synthesis.image.colour import opaque_pixels, to_lab

_Floats = NDArray[np.float32]
_Place = NDArray[np.float64]
_WORKING_SIDE = 640  # pixels; larger images are halved
_SHORTEST_PERIOD = 3.0  # working pixels
_FEWEST_CYCLES = 3.5  # across the image
_LEAST_PROMINENCE = 14.0  # a peak's power over the median around it; noise reaches about 8
_FUNDAMENTAL_PROMINENCE = 8.0  # enough where an overtone has already been found
_FUNDAMENTAL_POWER = 0.3  # the least, beside its overtone's
_PEAKS_TRIED = 120
_LEVEL_CYCLES = 0.15  # courses that climb less than this across the image are level
_LEAST_SHARE = 0.02  # of the variance, in a wave and its overtones
_OVERTONES = 4
_LEAST_ANGLE_SINE = 0.25  # between the two waves
_MOST_STRETCH = 0.1  # of a tile's side
_DRIFT_PERIODS = 1.5  # the reach of the smoothing of the phase


@dataclass(frozen=True)
class Lattice:
    """No wave for an irregular texture, one for courses, two for a repeat in both directions."""

    waves: NDArray[np.float64]  # (N, 2) cycles a pixel along x and y, strongest first
    shares: NDArray[np.float64]  # (N,) the part of the variance in each wave and its overtones
    phases: _Floats  # (H, W, N) in cycles, 0 to 1

    def fitted(self, size: tuple[int, int]) -> NDArray[np.float64]:
        """The nearest waves that fit a tile of `size` (width, height) a whole number of times."""
        return np.rint(self.waves * size) / size


def whole_repeats(waves: NDArray[np.float64], size: tuple[int, int]) -> tuple[int, int]:
    """The size near `size` of a tile that `waves` fit best, to be stretched to it afterwards."""

    def best(axis: int) -> int:
        reach = int(_MOST_STRETCH * size[axis])
        changes = np.arange(-reach, reach + 1)
        cycles = np.outer(size[axis] + changes, waves[:, axis])
        misfits = np.square(cycles - np.rint(cycles)) @ np.array([1, 0.3])[: len(waves)]
        return size[axis] + int(changes[np.argmin(misfits + np.square(changes / size[axis]))])

    return best(0), best(1)


def find_lattice(image: NDArray[Any]) -> Lattice:
    """The lattice of an `(H, W, C)` image."""
    height, width = image.shape[:2]
    halvings = max(0, int(np.ceil(np.log2(np.sqrt(height * width) / _WORKING_SIDE))))
    signals = _signals(image, halvings)
    found = _strongest_waves(signals) if min(signals.shape[1:]) >= 8 else []
    phases = np.zeros((height, width, len(found)), np.float32)
    for index, (wave, _) in enumerate(found):
        phases[..., index] = _phase(signals, wave, 2**halvings, (height, width))
    waves = np.array([wave for wave, _ in found]).reshape(-1, 2) / 2**halvings
    return Lattice(waves, np.array([share for _, share in found]), phases)


def _signals(image: NDArray[Any], halvings: int) -> _Floats:
    """`(4, h, w)`: L, a, b with a variance of 1 together, and edge strength with 1 of its own."""
    lab = gaussian_pyramid(to_lab(image), halvings + 1)[-1]
    opaque = opaque_pixels(image)[:: 2**halvings, :: 2**halvings]
    edges = np.sqrt(sum(ndimage.gaussian_gradient_magnitude(lab[..., c], 1) ** 2 for c in range(3)))
    signals = np.stack([*np.moveaxis(lab, 2, 0), edges])
    for signal in signals:
        signal -= signal[opaque].mean() if opaque.any() else 0
        signal *= opaque
        signal -= ndimage.uniform_filter(signal, [max(1, side // 3) for side in signal.shape])
    for group in (signals[:3], signals[3:]):
        group /= max(np.sqrt(np.square(group).sum(axis=0).mean()), 0.05)  # not rounding noise
    return signals


class _Spectrum:
    """The power of `signals`. Places in it are x, y in cycles across the image."""

    def __init__(self, signals: _Floats) -> None:
        self.sides = np.array(signals.shape[:0:-1])
        window = np.outer(*(np.hanning(side + 2)[1:-1] ** 0.5 for side in signals.shape[1:]))
        power = np.square(np.abs(fft.fft2(signals * window.astype(np.float32)))).sum(axis=0)
        self._power = power / max(power.sum(), 1e-9)
        self._lobes = 9 * ndimage.uniform_filter(self._power, 3, mode="wrap")

    def _around(self, place: _Place, reach: int) -> tuple[NDArray[Any], NDArray[Any]]:
        x, y = np.rint(place).astype(int)[:, None] + np.arange(-reach, reach + 1)
        return y[:, None] % self.sides[1], x[None] % self.sides[0]

    def peaks(self) -> list[_Place]:
        """The prominent ones, of each opposite pair one."""
        y, x = np.nonzero(self._power == ndimage.maximum_filter(self._power, 3, mode="wrap"))
        order = np.argsort(-self._lobes[y, x], kind="stable")[:_PEAKS_TRIED]
        places = (np.stack([x, y], axis=1)[order] + self.sides // 2) % self.sides - self.sides // 2
        return [
            self.centred(place)
            for place in places
            if tuple(place[::-1]) > (0, 0)
            and np.hypot(*(place / self.sides)) <= 1 / _SHORTEST_PERIOD
            and self.prominence(place) >= _LEAST_PROMINENCE
        ]

    def centred(self, place: _Place) -> _Place:
        lobe = self._power[self._around(place, 1)]
        centre = np.rint(place) + np.array([lobe.sum(0), lobe.sum(1)]) @ [-1, 0, 1] / lobe.sum()
        return np.where(np.abs(centre) < _LEVEL_CYCLES, 0, centre)

    def power(self, place: _Place) -> float:
        return float(self._lobes[self._around(place, 0)].item())

    def prominence(self, place: _Place) -> float:
        """The power at `place` over that around it."""
        if np.hypot(*place) < _FEWEST_CYCLES:
            return 0.0
        # One long edge or crack raises a whole line through the origin, so that counts too.
        line = place + np.outer([-5, -4, -3, -2, 2, 3, 4, 5], place / np.hypot(*place))
        along = np.median([self._power[self._around(point, 0)].item() for point in line]) / 2
        ground = max(np.median(self._power[self._around(place, 6)]), along, 1e-12)
        return float(self._power[self._around(place, 0)].item() / ground)

    def share(self, place: _Place) -> float:
        """The part of all power that stands out at `place` and its multiples."""
        overtones = [n * place for n in range(1, _OVERTONES + 1)]
        near = [
            self._lobes[self._around(at, 6)] for at in overtones if all(abs(at) < self.sides / 2)
        ]
        return 2 * sum(max(0, lobes[6, 6] - np.median(lobes)) for lobes in near)

    def fundamental(self, place: _Place, suspects: list[_Place]) -> _Place:
        """The most prominent of `suspects`, if it is a peak at all, or else `place`."""
        best = max(suspects, key=self.prominence)
        return best if self.prominence(best) >= _FUNDAMENTAL_PROMINENCE else place


def _strongest_waves(signals: _Floats) -> list[tuple[_Place, float]]:
    spectrum = _Spectrum(signals)
    peaks = [(spectrum.share(place), place) for place in spectrum.peaks()]
    peaks = sorted((peak for peak in peaks if peak[0] >= _LEAST_SHARE), key=lambda peak: -peak[0])
    if not peaks:
        return []
    share, first = peaks[0]
    # The chance tones of whole rows of bricks make peaks too, but faint ones.
    least = _FUNDAMENTAL_POWER * spectrum.power(first)
    suspects = [at for at in (first / 2, first / 3) if spectrum.power(at) >= least]
    first = spectrum.fundamental(first, suspects) if suspects else first
    waves = [(first / spectrum.sides, float(share))]
    for share, second in peaks:
        if _crosses(waves[0][0], second / spectrum.sides):
            # The joints of a running bond show most at half a brick, which would lose the bond.
            second = spectrum.fundamental(second, [second / 2, (second + first) / 2])
            return [*waves, (second / spectrum.sides, float(share))]
    return waves


def _crosses(a: NDArray[np.float64], b: NDArray[np.float64]) -> bool:
    return bool(abs(a[0] * b[1] - a[1] * b[0]) > _LEAST_ANGLE_SINE * np.hypot(*a) * np.hypot(*b))


def _phase(
    signals: _Floats, wave: NDArray[np.float64], scale: int, shape: tuple[int, int]
) -> _Floats:
    def carrier(frequency: float, length: int) -> NDArray[np.complex64]:
        return np.exp(-2j * np.pi * frequency * np.arange(length)).astype(np.complex64)

    height, width = signals.shape[1:]
    shifted = signals * np.outer(carrier(wave[1], height), carrier(wave[0], width))
    mixed = np.einsum("c,cyx->yx", shifted.mean(axis=(1, 2)).conj(), shifted)
    reach = max(3, round(2 * _DRIFT_PERIODS / np.hypot(*wave)))
    for _ in range(3):
        mixed = ndimage.uniform_filter(mixed, reach | 1, mode="constant")
    drift = np.angle(mixed).repeat(scale, axis=0).repeat(scale, axis=1)[: shape[0], : shape[1]]
    y, x = np.ogrid[: shape[0], : shape[1]]
    return (((wave[0] * x + wave[1] * y) / scale + drift / (2 * np.pi)) % 1).astype(np.float32)
