"""The minimum error boundary cut, by dynamic programming."""

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.patchwork.canvas import EMPTY, Canvas, Window
from synthesis.patchwork.seams import merge
from synthesis.patchwork.swatch import FINE, WEIGHT, Swatch


@kernel
def cheapest_path(errors: NDArray[np.float32]) -> NDArray[np.int64]:
    """For each row, the column of the cheapest path down that moves at most one column a row."""
    height, width = errors.shape
    totals = np.zeros((height + 1, width))
    came_from = np.zeros((height, width), np.int64)
    for y in range(height):
        for x in range(width):
            best = x
            for other in range(max(x - 1, 0), min(x + 2, width)):
                if totals[y, other] < totals[y, best]:
                    best = other
            totals[y + 1, x], came_from[y, x] = totals[y, best] + errors[y, x], best
    path, at = np.zeros(height, np.int64), 0
    for x in range(width):
        if totals[height, x] < totals[height, at]:
            at = x
    for y in range(height - 1, -1, -1):
        path[y] = at
        at = came_from[y, at]
    return path


def quilt_block(
    swatch: Swatch, canvas: Canvas, window: Window, origin: tuple[int, int], overlap: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Lay the block at `origin`, cut along each side that has a neighbour.

    Returns the window's coordinates before and after.
    """
    old = canvas.read(window)
    filled = old[..., 0] != EMPTY
    block = swatch.texels[origin[1] :, origin[0] :][: window.height, : window.width]
    taken = np.ones(filled.shape, bool)
    top, left, height, width = window
    inner = left > 0, top > 0, left + width < canvas.width, top + height < canvas.height
    for turn in range(4):  # each side in turn is seen as the left one
        under, over = np.rot90(old, turn), np.rot90(block, turn)
        known, mask = np.rot90(filled, turn), np.rot90(taken, turn)
        if not (inner[turn] or canvas.wrap) or known[:, 0].mean() < 0.6:
            continue
        depth = min(max(overlap, int(known.all(axis=0).argmin())), (known.shape[1] + 1) // 2)
        beneath, above = swatch.texels[under[:, :depth, 1], under[:, :depth, 0]], over[:, :depth]
        gaps = beneath[..., FINE : FINE + 3] - above[..., FINE : FINE + 3]
        errors = np.einsum("yxc,yxc->yx", gaps, gaps) * beneath[..., WEIGHT] * above[..., WEIGHT]
        errors[~known[:, :depth]] = errors.max()
        path = cheapest_path(np.ascontiguousarray(errors))
        mask[:, :depth] &= np.arange(depth) >= path[:, None]
    new = merge(old, origin, taken | ~filled)
    canvas.write(window, new)
    return old, new
