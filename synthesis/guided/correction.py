"""Parallel k-coherent correction along the seams (Bonneel et al. 2010, section 5, step 2).

Inside a patch a pixel's own neighbourhood is already a perfect match, so only seams are visited.
"""

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads
from synthesis.guided.exemplar import SIMILAR, Sheet
from synthesis.guided.fit import FRESH, Canvas, colour_distance, guide_cost
from synthesis.guided.guides import LABEL

_JUMP_PENALTY = 1.6  # a new speck of source must be this much better than carrying a patch on
_GUIDE_WEIGHT = 2.0
_REPEAT_REACH = 4  # pixels: the 9x9 in which a source pixel may not show twice
_PIXELS_PER_TASK = 2048


@kernel
def _seam_pixels(canvas: Canvas, phase: int, found: NDArray[np.int32]) -> int:
    """The fresh pixels of one of four interleaved grids that do not continue a neighbour."""
    coordinates, state = canvas.coordinates, canvas.state
    height, width = state.shape
    count = 0
    for y in range(2 + phase // 2, height - 2, 2):
        for x in range(2 + phase % 2, width - 2, 2):
            if state[y, x] == FRESH:
                apart = 0.0
                for dy, dx in ((0, 1), (1, 0), (0, -1), (-1, 0)):
                    apart += abs(coordinates[y + dy, x + dx, 0] - coordinates[y, x, 0] - dx)
                    apart += abs(coordinates[y + dy, x + dx, 1] - coordinates[y, x, 1] - dy)
                if apart > 2:
                    found[count, 0], found[count, 1] = y, x
                    count += 1
    return count


@kernel(fastmath=True)
def _choose(sheet: Sheet, canvas: Canvas, pixels: NDArray[np.int32]) -> None:
    """Write each pixel's best source y, x beside it. The canvas is only read."""
    source, colour, similar = sheet.guide, sheet.colour, sheet.similar
    layout, labels, state = canvas.guide, canvas.labels, canvas.state
    coordinates, painted = canvas.coordinates, canvas.colour
    rows, columns = source.shape[:2]
    height, width = labels.shape
    tried = np.empty(9 * (SIMILAR + 1), np.int64)
    for index in range(len(pixels)):
        y, x = pixels[index, 0], pixels[index, 1]
        best, count = 1e30, 0
        pixels[index, 2], pixels[index, 3] = coordinates[y, x, 1], coordinates[y, x, 0]
        for neighbour in (4, 1, 3, 5, 7):
            dy, dx = neighbour // 3 - 1, neighbour % 3 - 1
            if state[y + dy, x + dx] != FRESH:
                continue
            py, px = (
                int(coordinates[y + dy, x + dx, 1]) - dy,
                int(coordinates[y + dy, x + dx, 0]) - dx,
            )
            if not (2 <= py < rows - 2 and 2 <= px < columns - 2):
                if neighbour == 4:
                    break
                continue
            known = False
            for earlier in range(count):
                known |= tried[earlier] == py * columns + px
            tried[count] = py * columns + px
            count += 1
            for k in range(-1, -1 if known else SIMILAR):
                sy, sx = py, px
                if k >= 0:
                    folded = min(px, columns - 1 - px)
                    sy, sx = similar[py, folded, k, 0], similar[py, folded, k, 1]
                    sx = sx if folded == px else columns - 1 - sx
                if (
                    not (2 <= sy < rows - 2 and 2 <= sx < columns - 2)
                    or source[sy, sx, LABEL] != labels[y, x]
                ):
                    continue
                cost = _GUIDE_WEIGHT * guide_cost(source, sy, sx, layout, y, x)
                for oy in range(-2, 3):
                    for ox in range(-2, 3):
                        cost += colour_distance(colour, sy + oy, sx + ox, painted, y + oy, x + ox)
                cost *= _JUMP_PENALTY if k >= 0 else 1.0
                if cost >= best:
                    continue
                repeated = False
                for ty in range(
                    max(y - _REPEAT_REACH, 0),
                    min(y + _REPEAT_REACH + 1, height) if count > 1 or k >= 0 else 0,
                ):
                    for tx in range(max(x - _REPEAT_REACH, 0), min(x + _REPEAT_REACH + 1, width)):
                        repeated |= coordinates[ty, tx, 0] == sx and coordinates[ty, tx, 1] == sy
                if not repeated:
                    best, pixels[index, 2], pixels[index, 3] = cost, sy, sx


def correct(sheet: Sheet, canvas: Canvas, passes: int) -> None:
    """`passes` of four subpasses. A subpass reads only what came before it, on any thread count."""
    found = np.empty((canvas.state.size // 4 + 1, 4), np.int32)
    for subpass in range(4 * passes):
        pixels = found[: _seam_pixels(canvas, (0, 3, 1, 2)[subpass % 4], found)]
        tasks = np.array_split(pixels, len(pixels) // _PIXELS_PER_TASK + 1)
        run = map if len(tasks) == 1 else map_threads
        list(run(lambda task: _choose(sheet, canvas, task), tasks))
        y, x, sy, sx = pixels.T
        canvas.coordinates[y, x] = pixels[:, :1:-1]
        canvas.colour[y, x] = sheet.colour[sy, sx]
