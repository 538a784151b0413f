"""What the pixel-based methods do before and after: check, reduce, and enlarge again."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis._colour import opaque_pixels, to_lab, to_unit
from synthesis._errors import InputError
from synthesis._images import to_rgb8
from synthesis._pyramids import gaussian_pyramid


def check_range(name: str, value: float, least: float, most: float) -> None:
    """Raise `InputError` unless `value` is from `least` to `most`."""
    if not least <= value <= most:
        raise InputError(f"{name}: {value} is outside {least} to {most}")


def check_size(size: tuple[int, int]) -> None:
    """Raise `InputError` unless `size` is a width and a height in whole pixels."""
    if len(size) != 2 or not all(isinstance(side, int | np.integer) and side > 0 for side in size):
        raise InputError(f"size: {size} is not a width and a height of at least 1 pixel")


@dataclass(frozen=True)
class Reduced:
    """An exemplar at a working size, each pixel of which is a block of the original."""

    colours: NDArray[np.uint8]  # (h, w, 3) sRGB
    usable: NDArray[np.bool_]  # (h, w): the whole block is opaque
    scale: int  # the side of a block

    @classmethod
    def of(cls, exemplar: NDArray[Any], most_pixels: int) -> "Reduced":
        """Halve `exemplar` until it has `most_pixels`, or nothing opaque would be left."""
        if exemplar.dtype.kind == "f" and not np.isfinite(exemplar).all():
            raise InputError("exemplar: has values that are not finite")
        colours, usable, scale = to_rgb8(exemplar), opaque_pixels(exemplar), 1
        if not usable.any():
            raise InputError("exemplar: every pixel is transparent")
        while usable.size > most_pixels:
            halved = np.asarray(_blocks(usable, 2).all(axis=(1, 3)))
            if not halved.any():
                break
            sums = _blocks(colours, 2).sum(axis=1, dtype=np.uint16).sum(axis=2, dtype=np.uint16)
            colours, usable, scale = ((sums + 2) >> 2).astype(np.uint8), halved, 2 * scale
        return cls(colours, usable, scale)

    def with_alpha(self) -> NDArray[np.uint8]:
        """`(h, w, 4)`, transparent where it is not usable."""
        return np.dstack([self.colours, 255 * self.usable.view(np.uint8)])

    def lab(self) -> NDArray[np.float32]:
        """`(h, w, 3)` CIELAB. What is not usable has the colour of the nearest pixel that is."""
        if self.usable.all():
            return to_lab(self.colours)
        y, x = ndimage.distance_transform_edt(
            ~self.usable, return_distances=False, return_indices=True
        )
        return to_lab(self.colours[y, x])

    def mask(self, name: str, mask: NDArray[Any], exemplar: NDArray[Any]) -> NDArray[np.float32]:
        """`(h, w)` from 0 to 1: the brightness of `mask`, which has the size of `exemplar`."""
        if mask.shape[:2] != exemplar.shape[:2]:
            sizes = (*mask.shape[1::-1], *exemplar.shape[1::-1])
            raise InputError("{}: is {}x{} but the exemplar is {}x{}".format(name, *sizes))
        mask = mask.astype(np.float32) if mask.dtype == bool else mask
        grey = to_unit(to_rgb8(mask).max(axis=2)) * opaque_pixels(mask)
        height, width = self.usable.shape
        return gaussian_pyramid(grey, self.scale.bit_length())[-1][:height, :width]


def _blocks(image: NDArray[Any], side: int) -> NDArray[Any]:
    rows, columns = image.shape[0] // side, image.shape[1] // side
    whole = image[: rows * side, : columns * side]
    return whole.reshape(rows, side, columns, side, *image.shape[2:])


def enlarge(
    coordinates: NDArray[np.int32], scale: int, columns: NDArray[Any], rows: NDArray[Any]
) -> NDArray[np.int32]:
    """The given `columns` and `rows` of a reduced result's coordinates at their full size."""
    large = coordinates.take(rows // scale, axis=0).take(columns // scale, axis=1)
    if scale > 1:
        large *= scale
        large[..., 0] += (columns % scale).astype(np.int32)
        large[..., 1] += (rows % scale).astype(np.int32)[:, None]
    return large
