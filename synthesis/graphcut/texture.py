"""A texture of any size from patches cut along their best seams."""

import math
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.graphcut.entire import first_gaps, lay_entire
from synthesis.image.checks import check_range
from synthesis.patchwork.blending import check_blend
from synthesis.patchwork.canvas import Canvas
from synthesis.patchwork.growing import generator, grow
from synthesis.patchwork.laying import lay_patch, raster, worst_seams
from synthesis.patchwork.matching import Matcher
from synthesis.patchwork.stock import Stock, check_patch
from synthesis.patchwork.swatch import Swatch

_PLACEMENTS = ("sub-patch", "entire", "random")
_PATCH_SHARE = 0.46  # of the exemplar's side
_CANDIDATES = (3, 6)  # patches tried in each place: fewest and most
_TRIALS = 500  # in all, as far as those bounds allow
_REFINING_SIDES = (1.0, 0.6)  # of a patch, pass by pass
_REFINING_SHARE = 0.35  # patches in a pass, for each that covered a small canvas


@dataclass(frozen=True)
class GraphcutSettings:
    """`placement` is sub-patch, entire or random; the last two lay the whole exemplar each time.

    `patch` is a sub-patch's side in pixels, or None to follow the exemplar's size. `refinement`
    counts passes over the worst seams. `blend` is none, feather or multiresolution. `overlap` is
    the share of a patch's side that lies on its neighbours, which is the thesis's overlap region.
    """

    placement: str = "sub-patch"
    patch: int | None = None
    refinement: int = 2
    blend: str = "none"
    overlap: float = 0.34

    def __post_init__(self) -> None:
        if self.placement not in _PLACEMENTS:
            raise InputError(
                f"placement: {self.placement!r} is not one of {', '.join(_PLACEMENTS)}"
            )
        check_patch("patch", self.patch)
        if self.patch and self.placement != "sub-patch":
            raise InputError(f"patch: {self.placement} placement lays the whole source")
        if not 0 <= self.refinement <= 100:
            raise InputError(f"refinement: {self.refinement} is outside 0 to 100 passes")
        check_range("overlap", self.overlap, 0.05, 0.5)
        check_blend(self.blend)


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: GraphcutSettings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    weights: NDArray[Any] | None = None,
    progress: Progress | None = None,
) -> Synthesized:
    """A texture of `size` (width, height) like `exemplar` `(H, W, C)`.

    Seams avoid what is bright in `weights`, an image of the exemplar's size. `progress` is called
    with a stage's name, the steps done and their number.
    """
    chosen, rng = settings or GraphcutSettings(), generator(seed)
    report = progress or (lambda *_: None)

    def cover(swatch: Swatch, canvas: Canvas) -> None:
        matcher, patch, laid = Matcher(swatch, rng), swatch.patch, 0
        whole, matched = chosen.placement != "sub-patch", chosen.placement != "random"
        windows = raster(canvas, patch, max(round(chosen.overlap * patch), 1), rng)
        candidates = min(max(_TRIALS // len(windows), _CANDIDATES[0]), _CANDIDATES[1])
        if whole:
            for window in first_gaps(canvas, patch):
                report("Laying patches", max(window.top, 0), canvas.height)
                lay_entire(matcher, canvas, window, matched)
                laid += 1
        else:
            for laid, window in enumerate(windows, start=1):
                report("Laying patches", laid, len(windows))
                lay_patch(matcher, canvas, window, candidates)
        count = math.ceil(min(_REFINING_SHARE * laid, 2 * math.sqrt(laid))) + 1
        for number in range(chosen.refinement):
            report("Refining seams", number, chosen.refinement)
            side = round(patch * _REFINING_SIDES[number % len(_REFINING_SIDES)])
            for window in worst_seams(swatch, canvas, side, count):
                if whole:
                    lay_entire(matcher, canvas, window, matched)
                else:
                    lay_patch(matcher, canvas, window, candidates)

    stock = Stock.of(exemplar, weights, chosen.patch)
    patch = stock.patch_side(_PATCH_SHARE, chosen.patch, "patch")
    return grow(stock, size, tileable, patch, _PATCH_SHARE, cover, chosen.blend, bool(chosen.patch))
