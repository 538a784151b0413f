"""The terrain's square grid of samples, warped so that they thin out away from its centre.

The warp is radial. One along each axis would leave long, thin cells on both axes, which mipmaps
blur. `shaders/landscape/terrain_grid.glsl` has the same mapping.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Window = tuple[slice, slice]  # rows and columns

_MARGIN = 1.45  # of the data's half width, which takes in its corners


@dataclass(frozen=True)
class WarpedGrid:
    """A sample at `t`, from -1 to 1, lies `scale * sinh(rate * |t|)` metres from the centre."""

    centre: float  # x and y alike
    scale: float
    rate: float
    side: int  # samples: a power of two, plus one

    @classmethod
    def round_axis(cls, axis: NDArray[np.float64], side: int) -> Self:
        """For data on that axis both ways. It is as much denser in the middle as the data asks."""
        steps = np.diff(axis)
        rate = 1.2 + 0.55 * min(math.log(steps.max() / steps.min()), 5.0)
        reach = _MARGIN * (axis[-1] - axis[0]) / 2
        return cls(float(axis[0] + axis[-1]) / 2, float(reach) / math.sinh(rate), rate, side)

    @property
    def reach(self) -> float:
        """The radius in metres of the disc that it covers."""
        return self.scale * math.sinh(self.rate)

    @property
    def whole(self) -> Window:
        return slice(0, self.side), slice(0, self.side)

    def points(self, window: Window) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """x and y of the samples."""
        t = np.linspace(-1, 1, self.side, dtype=np.float32)
        u, v = t[None, window[1]], t[window[0], None]
        radius = np.maximum(np.sqrt(u * u + v * v), 1e-6)
        stretch = self.scale * np.sinh(self.rate * radius) / radius
        x, y = (np.asarray(self.centre + axis * stretch, np.float32) for axis in (u, v))
        return x, y

    def spacing(self, x: NDArray[Any], y: NDArray[Any]) -> NDArray[Any]:
        """Metres between samples along the radius, which is where they are farthest apart."""
        squared = (x - self.centre) ** 2 + (y - self.centre) ** 2 + self.scale**2
        return np.asarray(np.sqrt(squared) * (2 * self.rate / (self.side - 1)))

    def locate(self, x: Any, y: Any) -> NDArray[Any]:
        """`(2, ...)` the row and the column, with fractions."""
        x, y = x - self.centre, y - self.centre
        radius = np.maximum(np.hypot(x, y), 1e-6)
        shrink = np.arcsinh(radius / self.scale) / (self.rate * radius)
        return np.asarray((np.stack([y * shrink, x * shrink]) + 1) * ((self.side - 1) / 2))

    def nearest(self, x: Any, y: Any) -> tuple[NDArray[np.intp], ...]:
        """The row and the column, as an index."""
        return tuple(np.rint(self.locate(x, y)).astype(np.intp).clip(0, self.side - 1))

    def sample(self, field: NDArray[Any], x: Any, y: Any) -> NDArray[np.float32]:
        """Bilinear, of a field with one value a sample."""
        at = self.locate(x, y).clip(0, self.side - 1.001)
        (row, column), (down, across) = at.astype(np.intp), at % 1
        low = field[row, column] * (1 - across) + field[row, column + 1] * across
        high = field[row + 1, column] * (1 - across) + field[row + 1, column + 1] * across
        return np.asarray(low + down * (high - low), np.float32)

    def window_round(self, box: NDArray[np.float64]) -> Window:
        """The samples within `(2, 2)`, the lowest and the highest x and y."""
        x, y = np.meshgrid(*np.linspace(box[0], box[1], 17).T)
        at = self.locate(x, y).reshape(2, -1)
        ends = np.stack([at.min(axis=1) - 2, at.max(axis=1) + 3], axis=1).clip(0, self.side)
        rows, columns = (slice(*pair) for pair in ends.astype(int).tolist())
        return rows, columns

    def grown(self, window: Window, samples: int) -> Window:
        rows, columns = (
            slice(max(one.start - samples, 0), min(one.stop + samples, self.side)) for one in window
        )
        return rows, columns


def inside(window: Window, outer: Window) -> Window:
    """Where `window` lies in an array that covers `outer`."""
    rows, columns = (
        slice(a.start - b.start, a.stop - b.start) for a, b in zip(window, outer, strict=True)
    )
    return rows, columns
