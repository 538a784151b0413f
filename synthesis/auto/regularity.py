"""How regular an exemplar is, and how much of that a result has kept."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from synthesis.auto.light import unevenness
from synthesis.image.colour import opaque_pixels
from synthesis.image.exemplars import Reduced
from synthesis.image.lattice import find_lattice
from synthesis.image.metrics import detail_map

_MOST_PIXELS = 420_000
_FIRM = 0.93  # the least straightness of courses that were laid to a line; setts have less
_REGIONS = 12  # along a side
_SMALLEST_REGION = 20  # pixels; in fewer, chance alone sets regions apart
_FINE_SHARE = 0.05  # of the variance: a fine grain has no more than this left between regions
_PHASE_SAMPLES = 384  # along a side of a result
_STEP = 0.2  # cycles: a course that shifts by more at a seam is broken
_DETAIL_PIXELS = 2_000_000  # of an image, that are measured
_DETAIL_ROWS = 32  # in each band of them


@dataclass(frozen=True)
class Regularity:
    """What the choice of a method rests on."""

    exemplar: NDArray[Any]
    period: float | None  # pixels from one course to the next; None if nothing repeats
    ruled: bool  # those courses are straight
    fine: bool  # it is all grain: every region looks like every other
    uneven_light: float  # how much brighter its bright side is: 0.2 is a fifth
    _scale: int
    _wave: NDArray[np.float64]  # x, y cycles a pixel
    _phases: NDArray[np.float32]  # (h, w), of every `_scale`-th pixel

    def courses(self, coordinates: NDArray[np.int32]) -> tuple[float, float]:
        """The straightness of a result's courses, and the breaks in them.

        Straightness is 1 where all lie on evenly spaced lines, and near 0 for no order. Breaks are
        counted along one period of one course. Unless `ruled`, the figures are 1 and 0.
        """
        if not (self.period and self.ruled):
            return 1.0, 0.0
        steps = [max(1, side // _PHASE_SAMPLES) for side in coordinates.shape[:2]]
        places = coordinates[:: steps[0], :: steps[1]]
        limits = np.array(self._phases.shape[::-1]) - 1
        blocks = np.minimum(places // self._scale, limits)
        y, x = np.ogrid[: len(places), : places.shape[1]]
        lags = self._phases[blocks[..., 1], blocks[..., 0]].astype(float)
        for axis, at in enumerate((x * steps[1], y * steps[0])):
            lags += self._wave[axis] * (places[..., axis] - self._scale * blocks[..., axis] - at)
        breaks = sum(
            np.count_nonzero(np.abs((np.diff(lags, axis=axis) + 0.5) % 1 - 0.5) > _STEP) / step
            for axis, step in enumerate(steps)
        )
        return _straightness(lags), float(breaks * self.period / lags.size)


def _straightness(phases: NDArray[Any], known: Any = True) -> float:
    """The strength of the best plane wave in `phases`, from 0 to 1."""
    waves = (np.exp(2j * np.pi * phases) * known).astype(np.complex64)
    padded = [fft.next_fast_len(4 * side) for side in waves.shape]
    return float(np.abs(fft.fft2(waves, padded)).max() / max(np.count_nonzero(waves), 1))


def mean_detail(image: NDArray[Any]) -> float:
    """The mean gradient magnitude of what is opaque; of a large image, in bands spread over it."""
    skip = _DETAIL_ROWS * (1 + image[..., 0].size // _DETAIL_PIXELS)
    bands = [image[top : top + _DETAIL_ROWS] for top in range(0, len(image), skip)]
    # A gradient beside a transparent pixel would see its hidden colour.
    values = np.concatenate([detail_map(band)[_inner(opaque_pixels(band))] for band in bands])
    return float(values.mean()) if values.size else 0.0


def _inner(opaque: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return opaque if opaque.all() else ndimage.binary_erosion(opaque, border_value=1)


def analyse(exemplar: NDArray[Any]) -> Regularity:
    """Measure an `(H, W, C)` exemplar."""
    exemplar = np.atleast_3d(exemplar)
    small = Reduced.of(exemplar, _MOST_PIXELS)
    lattice = find_lattice(small.with_alpha())
    period, ruled, wave, phases = None, False, np.zeros(2), np.zeros((1, 1), np.float32)
    if len(lattice.waves):
        wave, phases = lattice.waves[0] / small.scale, lattice.phases[..., 0]
        period = float(1 / np.hypot(*wave))
        ruled = _straightness(phases[::2, ::2], small.usable[::2, ::2]) >= _FIRM
    fine = not len(lattice.waves) and _is_fine(small)
    return Regularity(exemplar, period, ruled, fine, unevenness(small), small.scale, wave, phases)


def _is_fine(small: Reduced) -> bool:
    lab, region = small.lab(), max(min(small.usable.shape) // _REGIONS, _SMALLEST_REGION)
    if 3 * region > min(small.usable.shape):
        return False
    edges = ndimage.gaussian_gradient_magnitude(lab[..., :1], 1, axes=(0, 1))
    for signal in (lab, edges):
        regions = ndimage.uniform_filter(signal, region, axes=(0, 1))
        between, whole = (part[small.usable].var(0, float).sum() for part in (regions, signal))
        if between > _FINE_SHARE * whole:
            return False
    return True
