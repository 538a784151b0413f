"""Transparent specks would leave no room for a patch, so their neighbours stand in for them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.coordinates import apply_coordinates
from synthesis.image.masks import nearest_usable

_SMALLEST_HOLE = 5  # pixels across; what is narrower is a speck or a scratch


def speck_pixels(opaque: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """`(H, W)`: what is not `opaque`, but is neither in a hole nor on its rim."""
    if opaque.all():
        return ~opaque
    # The edge is carried on, so that a transparent frame of any width is a hole.
    cores = ~ndimage.maximum_filter(opaque, _SMALLEST_HOLE, mode="nearest")
    return np.asarray(~(opaque | ndimage.maximum_filter(cores, 2 * _SMALLEST_HOLE - 1)))


@dataclass(frozen=True)
class Specks:
    """`usable` is what is opaque or has a stand-in."""

    usable: NDArray[np.bool_]  # (H, W)
    stand_ins: NDArray[np.int32] | None = None  # (H, W, 2) x, y; None if there are no specks

    @classmethod
    def among(cls, opaque: NDArray[np.bool_]) -> "Specks":
        specks = speck_pixels(opaque)
        return cls(opaque | specks, nearest_usable(opaque)) if specks.any() else cls(opaque)

    def mended(self, image: NDArray[Any]) -> NDArray[Any]:
        """`image` with the stand-ins in place. The holes that remain stay transparent."""
        if self.stand_ins is None:
            return image
        return np.where(self.usable[..., None], apply_coordinates(self.stand_ins, image), image)

    def avoided(self, coordinates: NDArray[np.int32]) -> NDArray[np.int32]:
        """`(..., 2)` places in the mended image, as the opaque pixels that they show."""
        if self.stand_ins is None:
            return coordinates
        return apply_coordinates(coordinates, self.stand_ins)
