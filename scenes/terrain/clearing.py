"""Land that is graded for something to be built on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage


@dataclass(frozen=True, eq=False)
class Raster:
    """`(S, S)` cells for x and y from `-reach` to `reach`. Row 0 is the south edge."""

    values: NDArray[Any]
    reach: float

    def __call__(self, x: Any, y: Any) -> NDArray[np.float64]:
        """Bilinear, with its edges carried on."""
        scale = len(self.values) / (2 * self.reach)
        at = [(np.ravel(axis) + self.reach) * scale - 0.5 for axis in (y, x)]
        found = ndimage.map_coordinates(self.values, at, float, order=1, mode="nearest")
        return np.asarray(found.reshape(np.shape(x)))

    def at(self, points: Any) -> NDArray[np.float64]:
        """Of complex points."""
        return self(np.real(points), np.imag(points))


LEVEL = Raster(np.zeros((1, 1), np.float32), 1.0)


@dataclass(frozen=True, eq=False)
class Clearing:
    """The land takes `heights` as far as `weight` says. Nothing grows where it is `built` on."""

    heights: Raster
    weight: Raster
    built: Raster
