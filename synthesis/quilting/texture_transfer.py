"""Texture transfer: quilting in passes of shrinking blocks that also follow a picture's tones.

The picture's lightness is first given the texture's own distribution, so that a texture of any
contrast has a block for every tone. A block pays for having been used lately, or else one blank
block would pave every plain part of the picture.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.core.patch_search import PatchSearch
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_patch_count, check_size, checked_image
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import luminance
from synthesis.image.masks import bleed
from synthesis.patchwork.canvas import EMPTY, Canvas
from synthesis.patchwork.growing import generator
from synthesis.patchwork.laying import raster
from synthesis.patchwork.stock import SMALLEST_PATCH, Stock, check_patch
from synthesis.patchwork.swatch import SMOOTH, Swatch
from synthesis.quilting.boundary import quilt_block

_BLOCKS_A_SIDE = 14  # of the picture, in the first pass
_MOST_PIXELS = 8192**2
_MOST_BLOCKS = 100_000  # in all passes
_SHRINKING = 2 / 3
_OVERLAP_SHARE = 0.3
_SEARCHED_SIDE = 160  # cells
_TONE_BLUR = 0.06  # of the first block's side
_TOLERANCE = 0.1  # any block this much worse than the best may be chosen
_WEAR_COST = 0.8  # for each cell of a block just used, in the texture's variance
_WEAR_ROWS = 1.5  # of blocks, over which that fades


@dataclass(frozen=True)
class TransferSettings:
    """`patch` is the first pass's block side, or None to follow the picture's size.

    `fidelity` weighs the picture's tones against the match between blocks.
    """

    patch: int | None = None
    passes: int = 3
    fidelity: float = 1.0

    def __post_init__(self) -> None:
        check_patch("patch", self.patch)
        if not 1 <= self.passes <= 5:
            raise InputError(f"passes: {self.passes} is outside 1 to 5")
        if not 0 < self.fidelity <= 100:
            raise InputError(f"fidelity: {self.fidelity} is not above 0 and at most 100")


def transfer(
    texture: NDArray[Any],
    target: NDArray[Any],
    settings: TransferSettings | None = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> Synthesized:
    """The picture `target`, at its own size, made of blocks of `texture`."""
    settings, rng = settings or TransferSettings(), generator(seed)
    target = checked_image(target, "target")
    check_size((target.shape[1], target.shape[0]), _MOST_PIXELS, "target")
    stock = Stock.of(texture, patch=SMALLEST_PATCH)  # blocks follow the picture, and end up small
    wanted = luminance(bleed(target, opaque_pixels(target)))
    first = stock.patch_side(1 / 3, settings.patch, "patch")
    if settings.patch is None:
        first = min(first, max(round(math.sqrt(wanted.size) / _BLOCKS_A_SIDE), 3 * SMALLEST_PATCH))
    blocks = [
        max(round(first * _SHRINKING**number), min(first, SMALLEST_PATCH))
        for number in range(settings.passes)
    ]
    count = sum(wanted.size / ((1 - _OVERLAP_SHARE) * block) ** 2 for block in blocks)
    check_patch_count(count, _MOST_BLOCKS, "patch" if settings.patch else "target", blocks[-1])
    swatch = stock.swatch(first)
    tones = ndimage.gaussian_filter(swatch.texels[..., SMOOTH], _TONE_BLUR * first)
    tones = (tones - tones[stock.usable].mean()) / (tones[stock.usable].std() + 1e-3)
    wanted = _with_distribution(wanted, tones[stock.usable])

    canvas = Canvas(*wanted.shape)
    for number, block in enumerate(blocks):
        step = max(min(round(math.sqrt(tones.size) / _SEARCHED_SIDE), block // 8), 1)
        # The thesis's alpha ends at 0.9, by when the picture has all but faded.
        alpha = 0.1 + 0.4 * number / max(settings.passes - 1, 1)
        gain = np.float32(math.sqrt(4 * settings.fidelity * (1 - alpha) / alpha))
        overlap = max(round(_OVERLAP_SHARE * block), 1)
        cells = np.s_[: swatch.height // step * step : step, : swatch.width // step * step : step]
        usable = ndimage.minimum_filter(stock.usable, step, origin=-(step // 2))[cells]
        search = PatchSearch(np.dstack([_looks(swatch, cells), gain * tones[cells]]), usable)
        windows = [canvas.clip(window) for window in raster(canvas, block, overlap, rng)]
        wear, reach = np.zeros(usable.shape, np.float32), max(block // (2 * step), 1)
        fading = np.float32(math.exp(-(block - overlap) / (_WEAR_ROWS * canvas.width)))
        for done, window in enumerate(windows):
            if progress:
                progress(f"Quilting, pass {number + 1}", done, len(windows))
            old = canvas.read(window, step)
            looks = _looks(swatch, (old[..., 1], old[..., 0]))
            looks[old[..., 0] == EMPTY] = 0  # the mean, which no block is preferred for
            guide = wanted[window.top :: step, window.left :: step][: len(old), : old.shape[1]]
            costs = search.costs(np.dstack([looks, gain * guide]))
            costs += wear[: len(costs), : costs.shape[1]] * guide.size
            good = np.flatnonzero(costs <= (1 + _TOLERANCE) * costs.min())
            row, column = divmod(int(rng.choice(good)), costs.shape[1])
            wear *= fading
            rows, columns = (slice(max(at - reach, 0), at + reach + 1) for at in (row, column))
            wear[rows, columns] += _WEAR_COST
            quilt_block(swatch, canvas, window, (column * step, row * step), overlap)
    coordinates = stock.in_exemplar(canvas.coordinates)
    return Synthesized(apply_coordinates(canvas.coordinates, stock.image), coordinates)


def _looks(swatch: Swatch, index: Any) -> NDArray[np.float32]:
    return swatch.describe(swatch.texels[index])[..., :3]


def _with_distribution(grey: NDArray[np.float32], values: NDArray[np.float32]) -> NDArray[Any]:
    """`grey`, from 0 to 255, with each level replaced by the one of `values` of the same rank."""
    levels = grey.round().astype(np.uint8)
    shares = np.bincount(levels.ravel(), minlength=256) / levels.size
    return np.quantile(values, (shares.cumsum() - shares / 2).clip(0, 1)).astype(np.float32)[levels]
