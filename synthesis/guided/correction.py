"""Parallel k-coherent correction, from coarse to fine (Bonneel et al. 2010, section 5, step 2).

Inside a patch a pixel's own neighbourhood is already a perfect match, so only seams are visited.
The paper synthesizes a pyramid and upsamples it. Here a coarse level compares blurred colours
`stride` pixels apart and moves whole blocks, so the cuts between patches keep their full detail
wherever it changes nothing.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads
from synthesis.guided.exemplar import SIMILAR, Sheet
from synthesis.guided.fit import FRESH, Canvas, colour_distance, guide_cost
from synthesis.guided.guides import EDGE, LABEL, UNITS_PER_PIXEL

_Floats = NDArray[np.float32]
_JUMP_PENALTY = 1.6  # a new speck of source must be this much better than carrying a patch on
_BLOCK_PENALTY = 1.15  # and a block than staying, since it brings straight seams
_GUIDE_WEIGHT = 2.0
_REPEAT_REACH = 4  # strides: the 9x9 in which a source pixel may not show twice
_PIXELS_PER_TASK = 2048


@kernel
def _seam_pixels(canvas: Canvas, stride: int, phase: int, found: NDArray[np.int32]) -> int:
    """The fresh pixels of one of four interleaved grids that do not continue a neighbour."""
    coordinates, state = canvas.coordinates, canvas.state
    height, width = state.shape
    count = 0
    for y in range((2 + phase // 2) * stride, height - 2 * stride, 2 * stride):
        for x in range((2 + phase % 2) * stride, width - 2 * stride, 2 * stride):
            if state[y, x] == FRESH:
                apart = 0.0
                for dy, dx in ((0, stride), (stride, 0), (0, -stride), (-stride, 0)):
                    apart += abs(coordinates[y + dy, x + dx, 0] - coordinates[y, x, 0] - dx)
                    apart += abs(coordinates[y + dy, x + dx, 1] - coordinates[y, x, 1] - dy)
                if apart > 2:
                    found[count, 0], found[count, 1] = y, x
                    count += 1
    return count


@kernel
def _block_fits(
    source: NDArray[np.uint8], canvas: Canvas, y: int, x: int, sy: int, sx: int, stride: int
) -> bool:
    """Whether it is all fresh and of one label, with no outline to break here or in the source."""
    coordinates = canvas.coordinates
    for dy in range(-(stride // 2), stride - stride // 2):
        for dx in range(-(stride // 2), stride - stride // 2):
            if canvas.state[y + dy, x + dx] != FRESH:
                return False
            u, v = int(coordinates[y + dy, x + dx, 0]), int(coordinates[y + dy, x + dx, 1])
            if (
                source[sy + dy, sx + dx, LABEL] != canvas.labels[y + dy, x + dx]
                or min(source[v, u, EDGE], source[sy + dy, sx + dx, EDGE]) < 3 * UNITS_PER_PIXEL
            ):
                return False
    return True


@kernel(fastmath=True)
def _choose(
    sheet: Sheet,
    canvas: Canvas,
    colour: _Floats,
    painted: _Floats,
    stride: int,
    pixels: NDArray[np.int32],
) -> None:
    """Write each pixel's best source y, x beside it. The canvas is only read."""
    source, similar = sheet.guide, sheet.similar
    layout, labels, state = canvas.guide, canvas.labels, canvas.state
    coordinates = canvas.coordinates
    rows, columns = source.shape[:2]
    height, width = labels.shape
    rim, reach = 2 * stride, _REPEAT_REACH * stride
    tried = np.empty(9 * (SIMILAR + 1), np.int64)
    for index in range(len(pixels)):
        y, x = pixels[index, 0], pixels[index, 1]
        best, count = 1e30, 0
        pixels[index, 2], pixels[index, 3] = coordinates[y, x, 1], coordinates[y, x, 0]
        for neighbour in (4, 1, 3, 5, 7):
            dy, dx = (neighbour // 3 - 1) * stride, (neighbour % 3 - 1) * stride
            if state[y + dy, x + dx] != FRESH:
                continue
            py = int(coordinates[y + dy, x + dx, 1]) - dy
            px = int(coordinates[y + dy, x + dx, 0]) - dx
            if not (rim <= py < rows - rim and rim <= px < columns - rim):
                if neighbour == 4:
                    break
                continue
            known = False
            for earlier in range(count):
                known |= tried[earlier] == py * columns + px
            tried[count] = py * columns + px
            count += 1
            for k in range(-1, -1 if known else SIMILAR):
                sy, sx, moves = py, px, count > 1 or k >= 0
                if k >= 0:
                    folded = min(px, columns - 1 - px)
                    sy, sx = similar[py, folded, k, 0], similar[py, folded, k, 1]
                    sx = sx if folded == px else columns - 1 - sx
                if (
                    not (rim <= sy < rows - rim and rim <= sx < columns - rim)
                    or source[sy, sx, LABEL] != labels[y, x]
                ):
                    continue
                cost = _GUIDE_WEIGHT * guide_cost(source, sy, sx, layout, y, x)
                for oy in range(-rim, rim + 1, stride):
                    for ox in range(-rim, rim + 1, stride):
                        cost += colour_distance(colour, sy + oy, sx + ox, painted, y + oy, x + ox)
                cost *= _JUMP_PENALTY if k >= 0 else 1.0
                cost *= _BLOCK_PENALTY if moves and stride > 1 else 1.0
                if cost >= best or (
                    moves and stride > 1 and not _block_fits(source, canvas, y, x, sy, sx, stride)
                ):
                    continue
                repeated = False
                for ty in range(max(y - reach, 0), min(y + reach + 1, height) * moves, stride):
                    for tx in range(max(x - reach, 0), min(x + reach + 1, width), stride):
                        away = abs(coordinates[ty, tx, 0] - sx), abs(coordinates[ty, tx, 1] - sy)
                        repeated |= max(away) < stride / 2
                if not repeated:
                    best, pixels[index, 2], pixels[index, 3] = cost, sy, sx


def correct(sheet: Sheet, canvas: Canvas, passes: int, levels: int = 1) -> None:
    """`passes` of four subpasses on each of `levels`, whose strides halve down to one pixel."""
    for level in reversed(range(levels)):
        _correct_level(sheet, canvas, passes, 2**level)


def _correct_level(sheet: Sheet, canvas: Canvas, passes: int, stride: int) -> None:
    """A subpass reads only what came before it, on any thread count."""
    colour, painted = sheet.colour, canvas.colour
    if stride > 1:
        colour, painted = (
            ndimage.uniform_filter(one, (stride + 1, stride + 1, 1)) for one in (colour, painted)
        )
        fresh = canvas.state == FRESH
        x, y = canvas.coordinates[fresh].astype(np.intp).T
        painted[fresh] = colour[y, x]  # a Gaussian stack's way, in which a patch matches itself
    found = np.empty((canvas.state.size // 4 + 1, 4), np.int32)
    dy, dx = np.indices((stride, stride)).reshape(2, -1, 1) - stride // 2
    for subpass in range(4 * passes):
        pixels = found[: _seam_pixels(canvas, stride, (0, 3, 1, 2)[subpass % 4], found)]
        tasks = np.array_split(pixels, len(pixels) // _PIXELS_PER_TASK + 1)
        run = map if len(tasks) == 1 else map_threads
        list(run(lambda task: _choose(sheet, canvas, colour, painted, stride, task), tasks))
        moved = (canvas.coordinates[pixels[:, 0], pixels[:, 1]] != pixels[:, :1:-1]).any(axis=1)
        y, x, sy, sx = pixels[moved].T[:, None] + (dy, dx, dy, dx)
        canvas.coordinates[y, x] = np.stack([sx, sy], axis=-1)
        canvas.colour[y, x], painted[y, x] = sheet.colour[sy, sx], colour[sy, sx]
