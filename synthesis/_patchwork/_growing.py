"""From any exemplar to any size: what is done round a method that lays patches."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis._colour import opaque_pixels
from synthesis._coordinates import apply_coordinates
from synthesis._errors import InputError
from synthesis._images import luminance, to_rgb8
from synthesis._patchwork._blending import blend_seams
from synthesis._patchwork._canvas import Canvas, coordinate_grid
from synthesis._patchwork._swatch import Swatch, nearest_usable, room_for_patches
from synthesis._result import Synthesized

Progress = Callable[[str, int, int], None]

SMALLEST_PATCH = 6
_MOST_SOURCE_PIXELS = 2048**2
_SMALLEST_SOURCE = 16  # pixels a side; a smaller one is repeated
_MOST_PATCH_AREAS = 400  # in one output; a larger one is made from a smaller result
_STAGE_PATCHES = 10  # along the side of that smaller result
_LARGEST_STAGE = 1536


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng([abs(seed), seed < 0])


def checked_image(image: NDArray[Any], name: str) -> NDArray[Any]:
    """`image` as `(H, W, C)`, or an `InputError`."""
    image = np.atleast_3d(image)
    try:
        to_rgb8(image[:1, :1])
    except InputError as error:
        raise InputError(name + str(error).removeprefix("image")) from None
    if image.dtype.kind == "f" and not np.isfinite(image).all():
        raise InputError(f"{name}: has values that are not finite")
    return image


def check_size(size: tuple[int, int]) -> None:
    if min(size) < 1:
        raise InputError(f"size: {size[0]}x{size[1]} has a side under 1 pixel")


def check_patch(name: str, side: int | None) -> None:
    if side is not None and side < SMALLEST_PATCH:
        raise InputError(f"{name}: {side} is under {SMALLEST_PATCH} pixels")


@dataclass(frozen=True)
class Stock:
    """What patches are cut from, and where each of its pixels lies in the exemplar."""

    image: NDArray[Any]
    origins: NDArray[np.int32]
    usable: NDArray[np.bool_]
    weights: NDArray[np.float32] | None = None

    @classmethod
    def of(cls, exemplar: NDArray[Any], weights: NDArray[Any] | None = None) -> "Stock":
        """Cropped if it is huge, repeated if it is tiny, and closed up if it is full of holes."""
        exemplar = checked_image(exemplar, "exemplar")
        height, width = exemplar.shape[:2]
        if weights is not None and weights.shape[:2] != (height, width):
            sizes = (*weights.shape[1::-1], width, height)
            raise InputError("weights: is {}x{} but the exemplar is {}x{}".format(*sizes))
        usable = opaque_pixels(exemplar)
        if not usable.any():
            raise InputError("exemplar: every pixel is transparent")
        origins = _crop(usable)
        usable = apply_coordinates(origins, usable)
        if room_for_patches(usable)[0] < SMALLEST_PATCH:
            origins = apply_coordinates(nearest_usable(usable), origins)
            pads = [(0, side * ((_SMALLEST_SOURCE - 1) // side)) for side in usable.shape]
            origins = np.pad(origins, [*pads, (0, 0)], mode="wrap")
            usable = np.ones(origins.shape[:2], bool)
        if weights is not None:
            weights = luminance(apply_coordinates(origins, checked_image(weights, "weights")))
            weights /= 255
        return cls(apply_coordinates(origins, exemplar), origins, usable, weights)

    def patch_side(self, share: float, asked: int | None, name: str) -> int:
        """`asked` if it fits, or for None `share` of the side, as far as there is room."""
        plenty, most = room_for_patches(self.usable)
        if asked is not None and asked > most:
            raise InputError(f"{name}: {asked} is over the {most} pixels that the exemplar allows")
        return asked or min(
            max(round(share * math.sqrt(self.usable.sum())), SMALLEST_PATCH), plenty
        )

    def swatch(self, patch: int) -> Swatch:
        return Swatch(self.image, self.usable, patch, self.weights)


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


def grow(
    stock: Stock,
    size: tuple[int, int],
    tileable: bool,
    patch: int,
    share: float,
    cover: Callable[[Swatch, Canvas], None],
    blend: str = "none",
) -> Synthesized:
    """Have `cover` fill a canvas of `size` with patches of `stock`.

    A torus cannot hold half a course of bricks, which is why the thesis (3.3.2) fails to tile
    regular textures. So it is sized to whole courses, then fitted by leaving out or repeating a
    few evenly spread rows and columns.
    """
    check_size(size)
    width, height = size
    while (
        max(width, patch) * max(height, patch) > _MOST_PATCH_AREAS * patch**2
        and patch * _STAGE_PATCHES <= _LARGEST_STAGE
    ):
        canvas = Canvas(patch * _STAGE_PATCHES, patch * _STAGE_PATCHES)
        cover(stock.swatch(patch), canvas)
        stock = Stock(
            blend_seams(stock.image, stock.usable, canvas, blend, patch),
            apply_coordinates(canvas.coordinates, stock.origins),
            np.ones((canvas.height, canvas.width), bool),
            None if stock.weights is None else apply_coordinates(canvas.coordinates, stock.weights),
        )
        patch = stock.patch_side(share, None, "patch")

    if tileable:  # a patch that met itself round the torus would have no seam to choose
        patch = min(patch, max(3 * min(size) // 4, max(size) // 16, SMALLEST_PATCH))
    swatch = stock.swatch(patch)
    canvas = Canvas(height, width)
    if tileable:
        canvas = Canvas(swatch.whole_periods(height, 0), swatch.whole_periods(width, 1), True)
    cover(swatch, canvas)
    made = Synthesized(
        blend_seams(stock.image, stock.usable, canvas, blend, patch),
        apply_coordinates(canvas.coordinates, stock.origins),
    )
    return fit_torus(made, size) if tileable else made


def fit_torus(made: Synthesized, size: tuple[int, int]) -> Synthesized:
    """Bring a result that tiles to `size`, and open it where neighbours differ least."""
    image, coordinates, grey = made.image, made.coordinates, luminance(made.image)
    for axis, length in enumerate(size[::-1]):
        start = np.abs(grey - np.roll(grey, 1, axis)).mean(axis=1 - axis).argmin()
        kept = start + np.linspace(0, grey.shape[axis] - 1, length).round().astype(int)
        image, coordinates = (a.take(kept, axis, mode="wrap") for a in (image, coordinates))
    return Synthesized(image, coordinates)
