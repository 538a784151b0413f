"""Quilting a texture from square blocks. They are matched as graphcut's patches are."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.patchwork.blending import check_blend
from synthesis.patchwork.canvas import Canvas
from synthesis.patchwork.growing import generator, grow
from synthesis.patchwork.laying import raster
from synthesis.patchwork.matching import Matcher
from synthesis.patchwork.stock import Stock, check_patch
from synthesis.patchwork.swatch import Swatch
from synthesis.quilting.boundary import quilt_block

_BLOCK_SHARE = 0.38  # of the exemplar's side


@dataclass(frozen=True)
class QuiltingSettings:
    """`patch` is a block's side in pixels, or None to follow the exemplar's size.

    `overlap` is a share of that side. `blend` is none, feather or multiresolution.
    """

    patch: int | None = None
    overlap: float = 0.28
    blend: str = "none"

    def __post_init__(self) -> None:
        check_patch("patch", self.patch)
        if not 0.05 <= self.overlap <= 0.5:
            raise InputError(f"overlap: {self.overlap} is outside 0.05 to 0.5")
        check_blend(self.blend)


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: QuiltingSettings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    weights: NDArray[Any] | None = None,
    progress: Progress | None = None,
) -> Synthesized:
    """A texture of `size` (width, height) like `exemplar` `(H, W, C)`.

    Seams avoid what is bright in `weights`, an image of the exemplar's size.
    """
    chosen, rng = settings or QuiltingSettings(), generator(seed)

    def cover(swatch: Swatch, canvas: Canvas) -> None:
        matcher, overlap = Matcher(swatch, rng), max(round(chosen.overlap * swatch.patch), 1)
        windows = [canvas.clip(window) for window in raster(canvas, swatch.patch, overlap, rng)]
        for done, window in enumerate(windows):
            if progress:
                progress("Quilting", done, len(windows))
            origin = matcher.matches(canvas, window, 1)[0].origin
            matcher.note(*quilt_block(swatch, canvas, window, origin, overlap))

    stock = Stock.of(exemplar, weights, chosen.patch)
    patch = stock.patch_side(_BLOCK_SHARE, chosen.patch, "patch")
    return grow(stock, size, tileable, patch, _BLOCK_SHARE, cover, chosen.blend, bool(chosen.patch))
