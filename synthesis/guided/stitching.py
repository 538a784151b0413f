"""Gradient transfer (Bonneel et al. 2010, sections 5, step 3, and 6.3).

The unknown is a smooth colour correction on the fresh pixels. It cancels the step at each seam, and
meets the old pixels' own correction. Nothing flows across a label's border. The paper also pins it
to zero there, which leaves a rim; here it only fades with distance from the seams.
"""

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.core.poisson import solve_poisson
from synthesis.guided.exemplar import Sheet
from synthesis.guided.fit import EMPTY, FRESH, Canvas
from synthesis.guided.guides import EDGE, LABEL, UNITS_PER_PIXEL

_Floats = NDArray[np.float32]
_SCREENING = 1 / 16**2  # a correction fades over about 16 pixels
_LARGEST_STEP = 55.0  # sRGB levels; more is an object cut in two, which no tone can mend


@kernel(fastmath=True)
def _equations(
    sheet: Sheet,
    canvas: Canvas,
    correction: _Floats,
    number: NDArray[np.int32],
    edges: NDArray[np.int32],
    anchoring: _Floats,
    divergence: _Floats,
) -> int:
    source, colour = sheet.guide, sheet.colour
    labels, state, coordinates, painted = (
        canvas.labels,
        canvas.state,
        canvas.coordinates,
        canvas.colour,
    )
    height, width = labels.shape
    rows, columns = source.shape[:2]
    count = 0
    for y in range(height):
        for x in range(width):
            if state[y, x] != FRESH:
                continue
            own = number[y, x]
            for dy, dx in ((0, 1), (1, 0), (0, -1), (-1, 0)):
                ty, tx = y + dy, x + dx
                if not (0 <= ty < height and 0 <= tx < width) or labels[ty, tx] != labels[y, x]:
                    continue
                if state[ty, tx] == EMPTY:
                    continue
                fresh = state[ty, tx] == FRESH
                if not fresh:
                    anchoring[own] += 1
                    for channel in range(3):
                        divergence[own, channel] += correction[ty, tx, channel]
                elif dy + dx > 0:
                    edges[0, count], edges[1, count] = own, number[ty, tx]
                    count += 1
                # What this patch would have put on the neighbour, against what is there.
                sy = min(max(int(coordinates[y, x, 1]) + dy, 0), rows - 1)
                sx = min(max(int(coordinates[y, x, 0]) + dx, 0), columns - 1)
                py = min(max(int(coordinates[ty, tx, 1] + 0.5), 0), rows - 1)
                px = min(max(int(coordinates[ty, tx, 0] + 0.5), 0), columns - 1)
                mixed = min(source[sy, sx, EDGE], source[py, px, EDGE]) <= 1.5 * UNITS_PER_PIXEL
                if mixed or source[sy, sx, LABEL] != labels[y, x]:
                    continue
                for channel in range(3):
                    step = painted[ty, tx, channel] - colour[sy, sx, channel]
                    step = min(max(step, -_LARGEST_STEP), _LARGEST_STEP) * (0.5 if fresh else 1.0)
                    divergence[own, channel] += step
                    if fresh:
                        divergence[number[ty, tx], channel] -= step
    return count


def stitch(sheet: Sheet, canvas: Canvas, correction: _Floats, iterations: int) -> None:
    """Set `(H, W, 3)` `correction` on the fresh pixels."""
    y, x = np.nonzero(canvas.state == FRESH)
    if not len(y):
        return
    number = np.empty(canvas.state.shape, np.int32)
    number[y, x] = np.arange(len(y))
    edges = np.empty((2, 2 * len(y)), np.int32)
    anchoring = np.full(len(y), _SCREENING, np.float32)
    divergence = np.zeros((len(y), 3), np.float32)
    count = _equations(sheet, canvas, correction, number, edges, anchoring, divergence)
    pixels = np.stack([y, x, canvas.labels[y, x]])
    correction[y, x] = solve_poisson(pixels, edges[:, :count], anchoring, divergence, iterations)
