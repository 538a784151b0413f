"""Covering the holes in a canvas with patches."""

import copy
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.graphcut.photos import enlarge, reduce_mask
from synthesis.image.checks import check_patch_count
from synthesis.patchwork.canvas import EMPTY, Canvas, Window
from synthesis.patchwork.laying import lay_patch, worst_seams
from synthesis.patchwork.matching import Matcher
from synthesis.patchwork.seams import seam_costs
from synthesis.patchwork.stock import SMALLEST_PATCH
from synthesis.patchwork.swatch import room_for_patches

_PATCH_SHARES = (0.06, 0.36)  # of the side of what is searched: least and most
_PATCH_OVER_HOLE = 2.1
_ATTEMPTS = (1.0, 0.65, 0.42)  # shares of the largest patch
_SMALLER_COST = 1.12  # on each smaller attempt, which sees less structure and finds luckier noise
_ATTEMPTED_AREA = 14  # patches' worth of holes, over which a size is too slow for a mere attempt
_MOST_PATCHES = 20_000
_CANDIDATES = 5
_REFINING_SIDES = (1.0, 0.6, 0.35)  # of a patch, pass by pass
_MOST_REFINED = 40  # patches in a pass


def check_work(area: int, usable: int, asked: int | None, name: str) -> None:
    """Refuse to cover `area` pixels from `usable` ones if even the largest patches are too many."""
    side = asked or max(round(_PATCH_SHARES[1] * math.sqrt(usable)), SMALLEST_PATCH)
    check_patch_count(area / side**2, _MOST_PATCHES, "patch" if asked else name, side)


def patch_sides(
    gaps: NDArray[np.bool_], usable: NDArray[np.bool_], asked: int | None, factor: int
) -> list[int]:
    """The sizes of patch to try, largest first. `asked` is in pixels `factor` times smaller."""
    plenty, most = room_for_patches(usable)
    if asked is not None:
        if asked > most * factor:
            raise InputError(f"patch: {asked} is over the {most * factor} pixels that fit here")
        return [max(asked // factor, SMALLEST_PATCH)]
    thickness = 2 * int(ndimage.distance_transform_cdt(gaps).max())
    low, high = (share * math.sqrt(usable.sum()) for share in _PATCH_SHARES)
    low = max(low, 4 * SMALLEST_PATCH)
    largest = max(min(max(_PATCH_OVER_HOLE * thickness, low), high, plenty), SMALLEST_PATCH)
    first, *smaller = (round(largest * share) for share in _ATTEMPTS)
    return [first, *(s for s in smaller if s >= low and gaps.sum() <= _ATTEMPTED_AREA * s**2)]


def cover_holes(
    matcher: Matcher, canvas: Canvas, sides: list[int], passes: int, progress: Progress
) -> None:
    """Fill the canvas once with patches of each side. Each hole keeps its cheapest seams."""
    assert canvas.locked is not None
    step = matcher.swatch.step
    free = ndimage.maximum_filter(reduce_mask(~canvas.locked, step), 3)
    holes, count = ndimage.label(free)
    best, blank = np.full(count + 1, np.inf), copy.deepcopy(canvas)
    for number, side in enumerate(sides):
        attempt = copy.deepcopy(blank)
        _lay_patches(matcher, attempt, side, passes, progress)
        costs = seam_costs(matcher.swatch, attempt.coordinates[::step, ::step], step)
        totals = np.bincount(holes.ravel(), costs.ravel(), count + 1) * _SMALLER_COST**number
        better = enlarge((totals < best)[holes], step, canvas.locked.shape)
        canvas.coordinates[better] = attempt.coordinates[better]
        best = np.minimum(best, totals)


def _lay_patches(
    matcher: Matcher, canvas: Canvas, patch: int, passes: int, progress: Progress
) -> None:
    laid = 0
    for window in _from_the_rim(canvas, patch, progress):
        lay_patch(matcher, canvas, window, _CANDIDATES)
        laid += 1
    for number in range(passes):
        progress("Refining seams", number, passes)
        share = _REFINING_SIDES[number % len(_REFINING_SIDES)]
        count = min(round(laid / share) + 3, _MOST_REFINED)
        side = max(round(patch * share), min(patch, SMALLEST_PATCH))
        for window in worst_seams(matcher.swatch, canvas, side, count):
            lay_patch(matcher, canvas, window, _CANDIDATES)


def _from_the_rim(canvas: Canvas, patch: int, progress: Progress) -> Iterator[Window]:
    """Windows over what is still empty, from the holes' rims inwards."""
    cell = max(patch // 4, 1)
    across = canvas.coordinates[..., 0]
    cells = reduce_mask(across == EMPTY, cell)
    depths = ndimage.distance_transform_edt(~reduce_mask(across != EMPTY, cell))[cells]
    order = np.argwhere(cells)[np.argsort(depths, kind="stable")] * cell
    for done, (top, left) in enumerate(order.tolist()):
        if (across[top : top + cell, left : left + cell] == EMPTY).any():
            progress("Laying patches", done, len(order))
            # Lean towards what is empty, while the cell stays within the window.
            y, x = max(top - cell, 0), max(left - cell, 0)
            empty = np.argwhere(across[y : top + 2 * cell, x : left + 2 * cell] == EMPTY)
            middle = empty.mean(axis=0).round().astype(int) + np.array((y, x)) - patch // 2
            corner = np.array((top, left))
            y, x = middle.clip(corner + cell - patch, corner).tolist()
            yield Window(y, x, patch, patch)
