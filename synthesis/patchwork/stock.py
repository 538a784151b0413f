"""Any exemplar, made into something that patches can be cut from."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.image.checks import checked_image, usable_pixels
from synthesis.image.exemplars import Reduced, enlarge
from synthesis.image.masks import nearest_usable
from synthesis.image.specks import Specks
from synthesis.patchwork.canvas import coordinate_grid
from synthesis.patchwork.swatch import Swatch, room_for_patches

SMALLEST_PATCH = 6
_MOST_SOURCE_PIXELS = 2048**2
_SMALLEST_SOURCE = 16  # pixels a side; a smaller one is repeated
_FEWEST_BLOCKS = 64  # along the side of a patch that was asked for, in a reduced exemplar


def check_patch(name: str, side: int | None) -> None:
    if side is not None and side < SMALLEST_PATCH:
        raise InputError(f"{name}: {side} is under {SMALLEST_PATCH} pixels")


@dataclass(frozen=True)
class Stock:
    """What patches are cut from. Each pixel is a block of the exemplar, `scale` pixels a side."""

    image: NDArray[Any]
    origins: NDArray[np.int32]  # (h, w, 2) x, y in the exemplar, counted in blocks
    usable: NDArray[np.bool_]
    weights: NDArray[np.float32] | None
    exemplar: NDArray[Any]  # with its specks mended
    specks: Specks
    scale: int

    @classmethod
    def of(
        cls, exemplar: NDArray[Any], weights: NDArray[Any] | None = None, patch: int | None = None
    ) -> "Stock":
        """Reduced if it is huge, repeated if it is tiny, and closed up if it is full of holes.

        It is reduced only as far as suits a `patch` of the exemplar's pixels, and then cropped.
        """
        exemplar = checked_image(exemplar, "exemplar")
        usable = usable_pixels(exemplar, "exemplar")
        most = _MOST_SOURCE_PIXELS * usable.size // int(np.count_nonzero(usable))
        if patch:
            most = max(most, usable.size * (2 * _FEWEST_BLOCKS) ** 2 // patch**2)
        small = Reduced.of(exemplar, most)
        origins = _crop(small.usable)
        usable = apply_coordinates(origins, small.usable)
        if room_for_patches(usable)[0] < SMALLEST_PATCH:
            origins = apply_coordinates(nearest_usable(usable), origins)
            pads = [(0, side * ((_SMALLEST_SOURCE - 1) // side)) for side in usable.shape]
            origins = np.pad(origins, [*pads, (0, 0)], mode="wrap")
            usable = np.ones(origins.shape[:2], bool)
        if weights is not None:
            weights = apply_coordinates(origins, small.mask("weights", weights, exemplar))
        image = apply_coordinates(origins, small.whole if small.scale == 1 else small.colours)
        return cls(image, origins, usable, weights, small.whole, small.specks, small.scale)

    def patch_side(self, share: float, asked: int | None, name: str) -> int:
        """In blocks: `asked` pixels if they fit, or for None `share` of the side, given room."""
        plenty, most = room_for_patches(self.usable)
        if asked is None:
            return min(max(round(share * math.sqrt(self.usable.sum())), SMALLEST_PATCH), plenty)
        if asked > (most := most * self.scale):
            raise InputError(f"{name}: {asked} is over the {most} pixels that the source allows")
        return asked // self.scale

    def swatch(self, patch: int) -> Swatch:
        return Swatch(self.image, self.usable, patch, self.weights)

    def blocks(self, size: tuple[int, int]) -> tuple[int, int]:
        """The width and height that cover `size` pixels."""
        return -(-size[0] // self.scale), -(-size[1] // self.scale)

    def in_exemplar(self, coordinates: NDArray[np.int32]) -> NDArray[np.int32]:
        """`(h, w, 2)` places in the stock, as `scale` times as many opaque exemplar pixels."""
        return self.specks.avoided(self.enlarged(coordinates))

    def enlarged(self, coordinates: NDArray[np.int32]) -> NDArray[np.int32]:
        """The same with patches unbroken, so that some are on mended specks."""
        blocks = apply_coordinates(coordinates, self.origins)
        if self.scale == 1:
            return blocks
        columns, rows = (np.arange(count * self.scale) for count in blocks.shape[1::-1])
        return enlarge(blocks, self.scale, columns, rows)


def _crop(usable: NDArray[np.bool_]) -> NDArray[np.int32]:
    """The coordinates of the opaque part, or of as much of its middle as is worth searching."""
    spans = [np.flatnonzero(usable.any(axis=axis)) for axis in (1, 0)]
    height, width = (int(span[-1] - span[0]) + 1 for span in spans)
    side = max(math.isqrt(_MOST_SOURCE_PIXELS), _MOST_SOURCE_PIXELS // min(height, width))
    rows, columns = min(height, side), min(width, side)
    tops = [spans[0][0] + (height - rows) * n // 4 for n in (2, 1, 3, 0, 4)]
    lefts = [spans[1][0] + (width - columns) * n // 4 for n in (2, 1, 3, 0, 4)]
    top, left = max(
        dict.fromkeys((y, x) for y in tops for x in lefts),
        key=lambda at: np.count_nonzero(usable[at[0] : at[0] + rows, at[1] : at[1] + columns]),
    )
    return coordinate_grid(rows, columns, left, top)
