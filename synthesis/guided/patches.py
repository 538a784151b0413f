"""Guide synthesis and patch growth (Bonneel et al. 2010, sections 4.2 and 5, step 1).

Outline patches come first. They bring the photo's own labels with them, which is what gives a
smooth layout its treetops and crags. The paper synthesizes those labels alone and then looks for
colours to match; copying both at once keeps each outline true at the photo's full resolution.
Other patches then fill the labels' insides. A patch floods outward while it fits, as in the paper,
and meets what is already painted along a minimum cut.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.core.mincut import cut_grid
from synthesis.guided.exemplar import Sheet
from synthesis.guided.fit import (
    EMPTY,
    FRESH,
    KEPT,
    LOCKED,
    NO_FIT,
    STALE,
    STRAY,
    USAGE_CELL,
    Canvas,
    colour_distance,
    guide_cost,
    outline_fits,
    usage_cell,
)
from synthesis.guided.guides import EDGE, LABEL, UNITS_PER_PIXEL
from synthesis.guided.search import find_patch

_GROWTH, _GROWTH_MARGIN = 1.25, 9.0  # a patch spreads while it costs less than its seed by these
_FIT_WEIGHT = 0.12  # of a pixel's guide cost, against the seam's colour differences
_LABEL_SEAM = 150.0
_SILHOUETTE = 2 * UNITS_PER_PIXEL  # pixels this near an outline of their own patch make it sharp
_FIXED = np.float32(1e5)


@njit(inline="always")
def _harshness(difference: float) -> float:
    """A seam would rather go a long way round than through an edge."""
    return difference * (0.6 + difference / 16)


@kernel(fastmath=True)
def _flood(
    sheet: Sheet, canvas: Canvas, y: int, x: int, dy: int, dx: int, outline: bool, radius: int
) -> tuple[NDArray[np.float32], int, int, int, int]:
    """Round the seed: the guide cost wherever the patch can go, else NO_FIT; and its bounds."""
    source, layout, labels, state = sheet.guide, canvas.guide, canvas.labels, canvas.state
    coordinates = canvas.coordinates
    height, width = labels.shape
    rows, columns = source.shape[:2]
    side = 2 * radius + 3
    costs = np.full((side, side), NO_FIT, np.float32)
    seen = np.zeros((side, side), np.bool_)
    queue, head, tail = np.empty(side * side, np.int32), 0, 1
    middle = radius + 1
    queue[0], seen[middle, middle] = middle * side + middle, True
    top = bottom = left = right = middle
    own = labels[y, x]
    limit = _GROWTH * guide_cost(source, y + dy, x + dx, layout, y, x) + _GROWTH_MARGIN
    while head < tail:
        row, column = queue[head] // side, queue[head] % side
        head += 1
        ty, tx = y + row - middle, x + column - middle
        sy, sx = ty + dy, tx + dx
        if not (0 <= ty < height and 0 <= tx < width and 0 <= sy < rows and 0 <= sx < columns):
            continue
        if (
            state[ty, tx] == LOCKED
            or (row - middle) ** 2 + (column - middle) ** 2 > radius * radius
        ):
            continue
        cost = guide_cost(source, sy, sx, layout, ty, tx)
        if outline:
            if not outline_fits(source, sy, sx, layout, ty, tx) or (
                layout[ty, tx, EDGE] > STRAY and cost > limit
            ):
                continue
        elif head > 1:
            if source[sy, sx, LABEL] != own or labels[ty, tx] != own or cost > limit:
                continue
            if source[sy, sx, EDGE] < sheet.clearance[own]:
                continue
            if state[ty, tx] >= KEPT:
                py = min(max(int(coordinates[ty, tx, 1] + 0.5), 0), rows - 1)
                px = min(max(int(coordinates[ty, tx, 0] + 0.5), 0), columns - 1)
                if source[py, px, EDGE] <= _SILHOUETTE:
                    continue
        costs[row, column] = cost
        top, bottom, left, right = (
            min(top, row),
            max(bottom, row),
            min(left, column),
            max(right, column),
        )
        for next_row, next_column in (
            (row - 1, column),
            (row + 1, column),
            (row, column - 1),
            (row, column + 1),
        ):
            if not seen[next_row, next_column]:
                seen[next_row, next_column] = True
                queue[tail] = next_row * side + next_column
                tail += 1
    return costs, top - 1, bottom + 2, left - 1, right + 2


@kernel(fastmath=True)
def _lay(
    sheet: Sheet, canvas: Canvas, y: int, x: int, dy: int, dx: int, outline: bool, radius: int
) -> None:
    """Grow the patch with source offset (dy, dx) from (y, x), and paint the part that wins."""
    costs, top, bottom, left, right = _flood(sheet, canvas, y, x, dy, dx, outline, radius)
    source, colour = sheet.guide, sheet.colour
    labels, state, painted, paid = canvas.labels, canvas.state, canvas.colour, canvas.cost
    height, width = labels.shape
    rows, columns = source.shape[:2]
    shape = bottom - top, right - left
    origin_y, origin_x = y - radius - 1 + top, x - radius - 1 + left
    preference = np.zeros(shape, np.float32)
    clash = np.full(shape, -1, np.float32)  # between old and new, where both exist
    for row in range(shape[0]):
        for column in range(shape[1]):
            ty, tx = origin_y + row, origin_x + column
            cost, done = costs[top + row, left + column], False
            if 0 <= ty < height and 0 <= tx < width and state[ty, tx] >= KEPT:
                sy, sx = min(max(ty + dy, 0), rows - 1), min(max(tx + dx, 0), columns - 1)
                done = True
                if outline or labels[ty, tx] == labels[y, x]:
                    clash[row, column] = 0.5 + _harshness(
                        colour_distance(colour, sy, sx, painted, ty, tx)
                    )
                    clash[row, column] += _LABEL_SEAM * (
                        outline and source[sy, sx, LABEL] != labels[ty, tx]
                    )
            if cost == NO_FIT:
                preference[row, column] = -_FIXED
            elif done:
                preference[row, column] = (
                    _FIT_WEIGHT * (paid[ty, tx] - cost) if state[ty, tx] == FRESH else paid[ty, tx]
                )
            else:
                preference[row, column] = _FIXED
    edges = np.zeros((2, *shape), np.float32)
    for way in range(2):
        for row in range(shape[0] - 1):
            for column in range(shape[1] - 1):
                next_row, next_column = row + way, column + 1 - way
                here, there = clash[row, column], clash[next_row, next_column]
                if min(here, there) < 0:
                    if max(preference[row, column], preference[next_row, next_column]) > _FIXED / 2:
                        edges[way, row, column] = 2 * max(here, there, 0)
                    continue
                # Covering an old seam saves its cost (Kwatra et al. 2003, section 3.1).
                ty, tx, old = origin_y + row, origin_x + column, 0.0
                if state[ty, tx] == FRESH and state[ty + way, tx + 1 - way] == FRESH:
                    sy = min(int(canvas.coordinates[ty, tx, 1]) + way, rows - 1)
                    sx = min(int(canvas.coordinates[ty, tx, 0]) + 1 - way, columns - 1)
                    old = colour_distance(colour, sy, sx, painted, ty + way, tx + 1 - way)
                    old = min(_harshness(old), here + there)
                # Uneven weights keep a seam that must cross an edge from running straight.
                edges[way, row, column] = (here + there - old) * (0.5 + np.random.random())
                preference[row, column] += old
                preference[next_row, next_column] += old

    chosen = cut_grid(preference, edges[0], edges[1])
    coordinates, usage = canvas.coordinates, canvas.usage
    for row in range(shape[0]):
        for column in range(shape[1]):
            if chosen[row, column]:
                ty, tx = origin_y + row, origin_x + column
                sy, sx = ty + dy, tx + dx
                if state[ty, tx] == FRESH:
                    was = usage_cell(
                        columns, int(coordinates[ty, tx, 1]), int(coordinates[ty, tx, 0])
                    )
                    usage[was] -= 1 / USAGE_CELL**2
                state[ty, tx], labels[ty, tx] = FRESH, source[sy, sx, LABEL]
                coordinates[ty, tx, 0], coordinates[ty, tx, 1] = sx, sy
                paid[ty, tx] = costs[top + row, left + column]
                usage[usage_cell(columns, sy, sx)] += 1 / USAGE_CELL**2
                for channel in range(3):
                    painted[ty, tx, channel] = colour[sy, sx, channel]


@kernel
def grow_patches(
    sheet: Sheet,
    canvas: Canvas,
    seeds: NDArray[np.int64],
    outline: bool,
    again: bool,
    radius: int,
    tries: int,
    seed: int,
) -> None:
    """Lay a patch at each of `seeds` (flat indices) that is not painted yet, or `again` at all."""
    np.random.seed(seed)
    state = canvas.state
    height, width = state.shape
    hopeless = np.zeros((height // 4 + 1, width // 4 + 1), np.bool_)
    for index in seeds:
        y, x = index // width, index % width
        if (state[y, x] > STALE and not again) or hopeless[y // 4, x // 4]:
            continue
        # A sliver is not worth a long search.
        wanting = 0
        for ty in range(max(y - 4, 0), min(y + 5, height)):
            for tx in range(max(x - 4, 0), min(x + 5, width)):
                wanting += again or state[ty, tx] == EMPTY or state[ty, tx] == STALE
        effort = (tries // 3 if again else tries) if wanting > 20 else 16
        sy, sx = find_patch(sheet, canvas, y, x, outline, again, effort)
        if sy >= 0:
            _lay(sheet, canvas, y, x, sy - y, sx - x, outline, radius if wanting > 6 else 8)
        else:
            hopeless[y // 4, x // 4] = outline
