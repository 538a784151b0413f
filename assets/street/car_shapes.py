"""The kinds of car, as their outlines. Metres from the middle of the footprint; x is ahead."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

_Line = tuple[tuple[float, float], ...]  # x and z, from the tail to the nose
_STEP_METRES = 0.01


@dataclass(frozen=True)
class CarShape:
    """`belt` is the top of the boot, the doors and the bonnet.

    `cabin` is four points: the rear window's foot, the roof's two ends, and the windscreen's foot.
    `doors` are the x of their edges, and side windows end at `glass_from`. `grille` is its half
    width at the top and at the foot, its height, and the height of the head lamps.
    """

    half_width: float
    belt: _Line
    cabin: _Line
    axles: tuple[float, float]
    wheel: float  # its radius
    doors: tuple[float, ...]
    glass_from: float
    grille: tuple[float, float, float, float]
    sill: float = 0.2

    @property
    def half_length(self) -> float:
        return self.belt[-1][0]

    def belt_at(self, x: Any) -> NDArray[np.float64]:
        return _rounded(self.belt, x, 0.035)

    def top_at(self, x: Any) -> NDArray[np.float64]:
        rear, (a, low), (b, high), front = self.cabin
        crown = (a + b) / 2, max(low, high) + 0.035
        line = rear, (a, low), crown, (b, high), front
        return np.maximum(_rounded(line, x, 0.09), self.belt_at(x))

    def half_width_at(self, x: Any) -> NDArray[np.float64]:
        """Its corners are round from above."""
        out = np.abs(x) / self.half_length
        corner = np.clip(1 - (self.half_length - np.abs(x)) / np.where(x > 0, 0.55, 0.4), 0, 1)
        return np.asarray(self.half_width * (0.66 + 0.34 * np.sqrt(1 - corner**2) - 0.04 * out**3))


def _rounded(line: _Line, x: Any, metres: float) -> NDArray[np.float64]:
    """Straight on beyond its ends."""
    xs, zs = np.array(line).T
    slopes = np.diff(zs) / np.diff(xs)
    fine = np.arange(-3, 3, _STEP_METRES)
    heights = np.interp(fine, xs, zs)
    heights += slopes[0] * np.minimum(fine - xs[0], 0) + slopes[-1] * np.maximum(fine - xs[-1], 0)
    return np.asarray(np.interp(x, fine, ndimage.gaussian_filter1d(heights, metres / _STEP_METRES)))


# fmt: off
CAR_SHAPES = {
    "hatchback": CarShape(
        0.88, ((-2.02, 0.66), (-1.95, 0.98), (-1.4, 1.02), (1.0, 0.95), (1.86, 0.83), (2.02, 0.72)),
        ((-1.96, 0.99), (-1.5, 1.41), (0.22, 1.43), (1.14, 0.93)),
        (-1.3, 1.24), 0.31, (-1.08, -0.22, 0.82), -1.36, (0.46, 0.4, 0.05, 0.11),
    ),
    "saloon": CarShape(
        0.91, ((-2.33, 0.66), (-2.24, 0.99), (-1.5, 1.03), (1.0, 0.95), (2.17, 0.82), (2.33, 0.71)),
        ((-1.78, 1.02), (-0.92, 1.39), (0.22, 1.41), (1.1, 0.93)),
        (-1.33, 1.46), 0.33, (-1.12, -0.2, 0.9), -1.42, (0.42, 0.3, 0.27, 0.08),
    ),
    "estate": CarShape(
        0.9, ((-2.35, 0.64), (-2.29, 0.97), (-1.6, 1.0), (1.0, 0.94), (2.18, 0.81), (2.35, 0.7)),
        ((-2.3, 0.98), (-1.9, 1.42), (0.25, 1.43), (1.14, 0.92)),
        (-1.32, 1.47), 0.32, (-1.1, -0.17, 0.92), -1.9, (0.45, 0.37, 0.12, 0.095),
    ),
    "suv": CarShape(
        0.94, ((-2.25, 0.78), (-2.19, 1.13), (-1.4, 1.17), (1.0, 1.1), (2.1, 1.02), (2.25, 0.9)),
        ((-2.2, 1.14), (-1.82, 1.63), (0.32, 1.64), (1.12, 1.08)),
        (-1.33, 1.38), 0.37, (-1.08, -0.18, 0.88), -1.7, (0.4, 0.46, 0.3, 0.07), 0.28,
    ),
    "van": CarShape(
        0.95, ((-2.45, 0.9), (-2.42, 1.16), (-1.4, 1.17), (1.5, 1.15), (2.3, 1.0), (2.45, 0.86)),
        ((-2.44, 1.17), (-2.3, 1.88), (0.9, 1.86), (1.7, 1.1)),
        (-1.5, 1.6), 0.33, (-0.85, 0.3, 1.25), 0.38, (0.44, 0.36, 0.22, 0.17), 0.25,
    ),
}
# fmt: on
