"""From any exemplar to any size: what is done round a method that lays patches."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_size
from synthesis.image.conversion import luminance
from synthesis.patchwork.blending import blend_seams
from synthesis.patchwork.canvas import Canvas
from synthesis.patchwork.stock import SMALLEST_PATCH, Stock
from synthesis.patchwork.swatch import Swatch

_MOST_PATCH_AREAS = 400  # in one output; a larger one is made from a smaller result
_MOST_ASKED_AREAS = 4000  # the same, where the patches' size was asked for
_STAGE_PATCHES = 10  # along the side of that smaller result
_LARGEST_STAGE = 1536


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng([abs(seed), seed < 0])


def grow(
    stock: Stock,
    size: tuple[int, int],
    tileable: bool,
    patch: int,
    share: float,
    cover: Callable[[Swatch, Canvas], None],
    blend: str = "none",
    asked: bool = False,
) -> Synthesized:
    """Have `cover` fill a canvas of `size` with patches of `stock`.

    A torus cannot hold half a course of bricks, which is why the thesis (3.3.2) fails to tile
    regular textures. So it is sized to whole courses, then fitted by leaving out or repeating a
    few evenly spread rows and columns.
    """
    check_size(size)
    width, height = blocks = stock.blocks(size)
    most = _MOST_ASKED_AREAS if asked else _MOST_PATCH_AREAS
    while (
        max(width, patch) * max(height, patch) > most * patch**2
        and patch * _STAGE_PATCHES <= _LARGEST_STAGE
    ):
        canvas = Canvas(patch * _STAGE_PATCHES, patch * _STAGE_PATCHES)
        cover(stock.swatch(patch), canvas)
        weights = stock.weights
        stock = replace(
            stock,
            image=blend_seams(stock.image, stock.usable, canvas, blend, patch),
            origins=apply_coordinates(canvas.coordinates, stock.origins),
            usable=np.ones((canvas.height, canvas.width), bool),
            weights=None if weights is None else apply_coordinates(canvas.coordinates, weights),
        )
        patch = stock.patch_side(share, None, "patch")

    if tileable:  # a patch that met itself round the torus would have no seam to choose
        patch = min(patch, max(3 * min(blocks) // 4, max(blocks) // 16, SMALLEST_PATCH))
    swatch = stock.swatch(patch)
    canvas = Canvas(height, width)
    if tileable:
        canvas = Canvas(swatch.whole_periods(height, 0), swatch.whole_periods(width, 1), True)
    cover(swatch, canvas)
    coordinates = stock.enlarged(canvas.coordinates)
    if stock.scale == 1:
        image = blend_seams(stock.image, stock.usable, canvas, blend, patch)
    else:
        canvas = Canvas(len(coordinates), coordinates.shape[1], tileable)
        canvas.coordinates = coordinates
        usable = stock.specks.usable
        image = blend_seams(stock.exemplar, usable, canvas, blend, patch * stock.scale)
    return fit_result(Synthesized(image, stock.specks.avoided(coordinates)), size, tileable)


def fit_result(made: Synthesized, size: tuple[int, int], tileable: bool) -> Synthesized:
    """A result of about `size`, at exactly that."""
    if tileable:
        return fit_torus(made, size)
    kept = np.s_[: size[1], : size[0]]
    return Synthesized(*(np.ascontiguousarray(a[kept]) for a in (made.image, made.coordinates)))


def fit_torus(made: Synthesized, size: tuple[int, int]) -> Synthesized:
    """Bring a result that tiles to `size`, and open it where neighbours differ least."""
    image, coordinates, grey = made.image, made.coordinates, luminance(made.image)
    for axis, length in enumerate(size[::-1]):
        start = np.abs(grey - np.roll(grey, 1, axis)).mean(axis=1 - axis).argmin()
        kept = start + np.linspace(0, grey.shape[axis] - 1, length).round().astype(int)
        image, coordinates = (a.take(kept, axis, mode="wrap") for a in (image, coordinates))
    return Synthesized(image, coordinates)
