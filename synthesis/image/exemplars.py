"""An exemplar at a working size, and the way from a result of that size back to the full one."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.image.checks import checked_image, checked_mask, usable_pixels
from synthesis.image.colour import to_lab
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import bleed
from synthesis.image.specks import Specks
from synthesis.image.strokes import stroke_levels


@dataclass(frozen=True)
class Reduced:
    """An exemplar at a working size, each pixel of which is a block of the original."""

    colours: NDArray[np.uint8]  # (h, w, 3) sRGB; what is not usable has the nearest that is
    usable: NDArray[np.bool_]  # (h, w): the whole block is opaque
    scale: int  # the side of a block
    whole: NDArray[Any]  # (H, W, C) the original, with its specks mended
    specks: Specks

    @classmethod
    def of(cls, exemplar: NDArray[Any], most_pixels: int) -> "Reduced":
        """Halve `exemplar` until it has `most_pixels`, or nothing opaque would be left."""
        exemplar = checked_image(exemplar, "exemplar")
        specks = Specks.among(usable_pixels(exemplar, "exemplar"))
        whole = specks.mended(exemplar)
        colours, usable, scale = to_rgb8(whole), specks.usable, 1
        while usable.size > most_pixels:
            halved = np.asarray(_blocks(usable, 2).all(axis=(1, 3)))
            if not halved.any():
                break
            sums = _blocks(colours, 2).sum(axis=1, dtype=np.uint16).sum(axis=2, dtype=np.uint16)
            colours, usable, scale = ((sums + 2) >> 2).astype(np.uint8), halved, 2 * scale
        return cls(bleed(colours, usable), usable, scale, whole, specks)

    def with_alpha(self) -> NDArray[np.uint8]:
        """`(h, w, 4)`, transparent where it is not usable."""
        return np.dstack([self.colours, 255 * self.usable.view(np.uint8)])

    def lab(self) -> NDArray[np.float32]:
        """`(h, w, 3)` CIELAB."""
        return to_lab(self.colours)

    def mask(self, name: str, mask: NDArray[Any], exemplar: NDArray[Any]) -> NDArray[np.float32]:
        """`(h, w)` from 0 to 1: the strength of `mask`, which has the size of `exemplar`."""
        levels = stroke_levels(checked_mask(mask, exemplar, name))
        return _blocks(levels, self.scale).mean(axis=(1, 3), dtype=np.float32) / np.float32(255)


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
