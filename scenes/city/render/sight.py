"""Which street models a view has, by their ranges and its frustum."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.kernels import kernel

_Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Sight:
    """`sizes` has each kind's range from the `eye`, its height, and a radius round its middle.

    All that it sees lies between the x and y of `low` and `high`.
    """

    sizes: _Floats
    eye: _Floats
    planes: _Floats
    low: _Floats
    high: _Floats

    @classmethod
    def of_everything(cls, kinds: int) -> "Sight":
        far, sizes = np.full(2, np.inf), np.tile([np.inf, 0, 0], (kinds, 1))
        return cls(sizes, np.zeros(3), np.zeros((0, 4)), -far, far)

    def select(
        self, places: NDArray[Any], kinds: NDArray[np.int32], margin: float = 0.0
    ) -> NDArray[np.intp]:
        """Of `(N, 4)` places. `margin` is added to their radii."""
        found, places = np.empty(len(places), np.intp), np.ascontiguousarray(places, np.float32)
        return found[: _select(places, kinds, self.sizes, self.eye, self.planes, margin, found)]


@kernel
def _select(
    places: NDArray[np.float32],
    kinds: NDArray[np.int32],
    sizes: _Floats,
    eye: _Floats,
    planes: _Floats,
    margin: float,
    found: NDArray[np.intp],
) -> int:
    count = 0
    for n in range(len(places)):
        x, y, z, kind = places[n, 0], places[n, 1], places[n, 2], kinds[n]
        across, along, up = x - eye[0], y - eye[1], z - eye[2]
        if math.sqrt(across * across + along * along + up * up) >= sizes[kind, 0]:
            continue
        middle, inside = z + sizes[kind, 1] / 2, True
        for side in range(len(planes)):
            depth = planes[side, 0] * x + planes[side, 1] * y + planes[side, 2] * middle
            inside &= depth + planes[side, 3] + sizes[kind, 2] + margin > 0
        found[count] = n
        count += inside
    return count
