"""What is found once for a source, and cached: its rhythm and its jumps in both directions."""

from dataclasses import asdict, dataclass, fields

import numpy as np
from numpy.typing import NDArray

from synthesis.core.cache import Arrays, cached_arrays, make_key
from synthesis.core.errors import InputError
from synthesis.core.threads import map_threads
from synthesis.facade.assembly import FEATHER
from synthesis.facade.cuts import make_planes
from synthesis.facade.jumps import Jumps, Spacing, find_jumps
from synthesis.facade.rhythm import estimate_periods

_SAMPLES_PER_CUT = 256  # at most, along the source's longer side
_USUAL_STEP = 4  # pixels between samples; less only on small sources
_REACH_PERIODS = 0.09
_MAX_REACH = 48  # pixels
_MIN_STRIP_PERIODS = 0.45
_ELEMENT_PARTS = 7  # along a side, each of which stands in for a bay or a floor


@dataclass(frozen=True)
class FacadeHints:
    """What is known of a source, in pixels. What is left as None is estimated."""

    floor_height: float | None = None
    street_height: float | None = None  # the base, which appears once and at the bottom
    cornice_height: float | None = None  # the crown, which appears once and at the top

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is not None and not (0 <= value < np.inf and (value or "floor" not in name)):
                raise InputError(f"{name}: {value} is not a positive number of pixels")


@dataclass(frozen=True)
class Axis:
    """The graph for resizing along one axis."""

    spacing: Spacing
    jumps: Jumps


@dataclass(frozen=True)
class Analysis:
    """Both graphs, and how the colours they were priced on are made (see `make_planes`)."""

    rows: Axis
    columns: Axis
    step: int
    gain: float


def _spacing(length: int, period: float, head: float, tail: float) -> Spacing:
    period = float(np.clip(period, 4, max(length, 4)))
    reach = int(np.clip(round(_REACH_PERIODS * period), 1, _MAX_REACH))
    margin = reach + FEATHER
    # Four feathers between two cuts leave the shader's index room to tell them apart.
    min_strip = max(round(_MIN_STRIP_PERIODS * period), 2 * reach + 4 * FEATHER)
    first, last = max(round(head), margin), length - max(round(tail), margin)
    return Spacing(length, period, first, last, reach, min_strip)


def _spacings(
    size: tuple[int, int], periods: NDArray[np.float64], hints: FacadeHints
) -> list[Spacing]:
    width, height = size
    bay, floor = periods[0], hints.floor_height or periods[1]
    street, cornice = hints.street_height, hints.cornice_height
    if street is None:  # ground floors are tall, and tall buildings have a base of several
        street = np.clip(1.15 * floor, 0.19 * height, 0.33 * height)
    if cornice is None:
        cornice = np.clip(0.35 * floor, 0.07 * height, 0.12 * height)
    return [_spacing(height, floor, cornice, street), _spacing(width, bay, bay / 4, bay / 4)]


def _element_spacing(length: int) -> Spacing:
    """No base, crown or rhythm: narrow strips may be repeated or left out anywhere."""
    period = max(length / _ELEMENT_PARTS, 4)
    reach = int(np.clip(round(_REACH_PERIODS * period), 1, _MAX_REACH))
    margin = reach + FEATHER
    return Spacing(length, period, margin, length - margin, reach, 2 * reach + 4 * FEATHER, False)


def analyse(rgba: NDArray[np.uint8], hints: FacadeHints, element: bool = False) -> Analysis:
    """Analyse an `(H, W, 4)` image whose alpha marks its windows, or read the cache."""
    size = rgba.shape[1], rgba.shape[0]
    step = max(
        min(-(-2 * max(size) // _SAMPLES_PER_CUT), _USUAL_STEP), -(-max(size) // _SAMPLES_PER_CUT)
    )
    names = [field.name for field in fields(Jumps)]

    def spaced(periods: NDArray[np.float64]) -> list[Spacing]:
        return (
            list(map(_element_spacing, size[::-1])) if element else _spacings(size, periods, hints)
        )

    def compute() -> Arrays:
        periods = np.array(estimate_periods(rgba))
        spacings = spaced(periods)
        variance = rgba[::step, ::step, :3].reshape(-1, 3).var(axis=0).sum()
        gain = 1 / np.sqrt(2 * max(variance, 16.0))

        def search(axis: int) -> Jumps:
            turned = rgba.swapaxes(0, 1) if axis == 0 else rgba
            return find_jumps(make_planes(turned, step, gain), spacings[axis])

        arrays = {"periods": periods, "gain": np.array(gain)}
        for axis, jumps in enumerate(map_threads(search, range(2))):
            arrays |= {f"{name}{axis}": getattr(jumps, name) for name in names}
        return arrays

    arrays = cached_arrays(make_key("synthesis.facade", rgba, hints, element), compute)
    rows, columns = (
        Axis(spacing, Jumps(*(arrays[f"{name}{axis}"] for name in names)))
        for axis, spacing in enumerate(spaced(arrays["periods"]))
    )
    return Analysis(rows, columns, step, float(arrays["gain"]))
