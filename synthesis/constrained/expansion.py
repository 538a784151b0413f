"""The energy and its alpha-expansion (Ramanarayanan and Bala, sections IV-B and V-H).

Agreement is equation 6's A', and the boundary cost is equation 4. A move is confined to a window,
so that its cost does not grow with the output and distant moves can run side by side.
"""

import numpy as np
from numpy.typing import NDArray

from synthesis.constrained.labels import EMPTY, Floats, Labelling, Problem, source_of
from synthesis.core.kernels import kernel
from synthesis.core.mincut import cut_grid

Window = tuple[int, int, int, int]  # top, left, bottom, right, in cells
_Mask = NDArray[np.bool_]
_WIDEST_SEAM = 2 * 2 * 3**0.5  # two distances between colours from -1 to 1
_LEAST_GAIN = 1e-4  # below this a gain may be rounding


def empty_labelling(problem: Problem) -> Labelling:
    """Every cell has the dummy label, which costs more than any other could with its seams."""
    highest = np.maximum(problem.guides.max(axis=(0, 1)), problem.constraint.max(axis=(0, 1)))
    lowest = np.minimum(problem.guides.min(axis=(0, 1)), problem.constraint.min(axis=(0, 1)))
    worst = problem.weight * (2 * problem.radius + 1) ** 2 * np.square(highest - lowest).sum()
    shape = problem.constraint.shape[:2]
    costs = np.zeros((*shape, 3), np.float32)
    costs[..., 0] = 1.01 * worst + 4 * _WIDEST_SEAM
    return Labelling(np.full(shape, EMPTY, np.int64), np.zeros_like(costs), costs)


def expand(problem: Problem, state: Labelling, label: int, window: Window) -> float:
    """Give `label` to the cells of `window` that lower the energy most; return by how much.

    Only the window and the cells that touch it are read or written.
    """
    height, width = state.labels.shape
    top, left = max(window[0] - 1, 0), max(window[1] - 1, 0)
    shape = min(window[2] + 1, height) - top, min(window[3] + 1, width) - left
    agreement = np.empty(shape, np.float32)
    _agreement(problem, label, top, left, agreement)
    colours, free = np.empty((*shape, 3), np.float32), np.empty(shape, np.bool_)
    saving, pairs = np.empty(shape, np.float32), np.zeros((*shape, 2, 3), np.float32)
    _offer(problem, state, label, top, left, window, agreement, colours, free, saving)
    _boundaries(problem, state, label, top, left, colours, pairs)
    chosen, gain = best_move(saving, pairs, free)
    if gain <= _LEAST_GAIN:
        return 0.0
    _apply(state, label, top, left, chosen, agreement, colours, pairs)
    return gain


def best_move(saving: Floats, pairs: Floats, free: _Mask) -> tuple[_Mask, float]:
    """Which `free` cells should change, and what that gains. It is never a loss.

    A cell gains `saving` `(H, W)` by changing. `pairs` `(H, W, 2, 3)` is what it pays with its
    right and its lower neighbour if neither changes, if only the neighbour does, and if only it
    does; if both do, nothing. An irregular pair, which no cut can express, loses its edge.
    """
    preference, edges = saving.copy(), np.zeros((2, *saving.shape), np.float32)
    if not _graph(pairs, free, preference, edges):
        return np.zeros_like(free), 0.0
    chosen = cut_grid(preference, edges[0], edges[1])
    return chosen, _gain(saving, pairs, chosen)


@kernel(fastmath=True)
def _agreement(problem: Problem, label: int, top: int, left: int, costs: Floats) -> None:
    guides, constraint = problem.guides, problem.constraint
    step, radius = problem.step, problem.radius
    height, width = costs.shape
    side = 2 * radius + 1
    table = np.zeros((height + side, width + side))
    for row in range(height + side - 1):
        y, line = top - radius + row, 0.0
        for column in range(width + side - 1):
            x = left - radius + column
            if 0 <= y < constraint.shape[0] and 0 <= x < constraint.shape[1]:
                u, v = source_of(label, x * step + step // 2, y * step + step // 2)
                u, v = min(max(u, 0), guides.shape[1] - 1), min(max(v, 0), guides.shape[0] - 1)
                for channel in range(guides.shape[2]):
                    difference = guides[v, u, channel] - constraint[y, x, channel]
                    line += difference * difference
            table[row + 1, column + 1] = table[row, column + 1] + line
    for y in range(height):
        for x in range(width):
            total = table[y + side, x + side] - table[y, x + side] - table[y + side, x]
            costs[y, x] = problem.weight * max(total + table[y, x], 0.0)


@kernel
def _offer(
    problem: Problem,
    state: Labelling,
    label: int,
    top: int,
    left: int,
    window: Window,
    agreement: Floats,
    colours: Floats,
    free: _Mask,
    saving: Floats,
) -> None:
    """What the label would put in each cell, whether it may, and the agreement that saves."""
    source, usable, step = problem.colours, problem.usable, problem.step
    labels, costs = state.labels, state.costs
    for row in range(free.shape[0]):
        for column in range(free.shape[1]):
            y, x = top + row, left + column
            across, down = source_of(label, x * step + step // 2, y * step + step // 2)
            u, v = min(max(across, 0), source.shape[1] - 1), min(max(down, 0), source.shape[0] - 1)
            for channel in range(3):
                colours[row, column, channel] = source[v, u, channel]
            inside = (window[0] <= y) & (y < window[2]) & (window[1] <= x) & (x < window[3])
            covered = (u == across) & (v == down) & usable[v, u]
            free[row, column] = inside & covered & (labels[y, x] != label)
            saving[row, column] = costs[y, x, 0] - agreement[row, column]


@kernel(fastmath=True)
def _boundaries(
    problem: Problem,
    state: Labelling,
    label: int,
    top: int,
    left: int,
    colours: Floats,
    pairs: Floats,
) -> None:
    """Fill in `pairs` for `best_move`. Beyond its edge a patch repeats its last pixel."""
    source, step = problem.colours, problem.step
    labels, output, costs = state.labels, state.colours, state.costs
    height, width = colours.shape[:2]
    apart = np.zeros((height, width), np.float32)
    for row in range(height):
        for column in range(width):
            total = np.float32(0)
            for channel in range(3):
                total += (
                    output[top + row, left + column, channel] - colours[row, column, channel]
                ) ** 2
            apart[row, column] = np.sqrt(total)
    for row in range(height):
        for column in range(width):
            for way in range(2):
                if row + way == height or column + 1 - way == width:
                    continue
                y, x = top + row, left + column
                pairs[row, column, way, 0] = costs[y, x, 1 + way]
                if labels[y, x] == labels[y + way, x + 1 - way] != EMPTY:
                    both = apart[row, column] + apart[row + way, column + 1 - way]
                    pairs[row, column, way, 1] = pairs[row, column, way, 2] = both
                    continue
                for end in range(2):  # the cell that keeps its label, then the one that changes
                    kept_y, kept_x = row + end * way, column + end * (1 - way)
                    new_y, new_x = row + (1 - end) * way, column + (1 - end) * (1 - way)
                    kept = labels[top + kept_y, left + kept_x]
                    if kept == EMPTY:
                        continue
                    u, v = source_of(
                        kept, (left + new_x) * step + step // 2, (top + new_y) * step + step // 2
                    )
                    u, v = min(max(u, 0), source.shape[1] - 1), min(max(v, 0), source.shape[0] - 1)
                    total = np.float32(0)
                    for channel in range(3):
                        total += (source[v, u, channel] - colours[new_y, new_x, channel]) ** 2
                    pairs[row, column, way, 1 + end] = apart[kept_y, kept_x] + np.sqrt(total)


@kernel
def _graph(pairs: Floats, free: _Mask, preference: Floats, edges: Floats) -> bool:
    """Turn pairs into edges and preferences. False if no cell would rather change."""
    height, width = free.shape
    hopeful = False
    for y in range(height):
        for x in range(width):
            for way in range(2):
                other_y, other_x = y + way, x + 1 - way
                if other_y == height or other_x == width:
                    continue
                neither, other, own = pairs[y, x, way, 0], pairs[y, x, way, 1], pairs[y, x, way, 2]
                if free[y, x] and free[other_y, other_x]:
                    edge = (other + own - neither) * np.float32(0.5)
                    # Dropping a negative edge overprices every move but the empty one.
                    edges[way, y, x] = max(edge, 0)
                    neither += edge
                preference[y, x] += neither - own
                preference[other_y, other_x] += neither - other
            if not free[y, x]:
                preference[y, x] = 0
            hopeful |= preference[y, x] > 0
    return hopeful


@kernel
def _gain(saving: Floats, pairs: Floats, chosen: _Mask) -> float:
    height, width = chosen.shape
    gain = 0.0
    for y in range(height):
        for x in range(width):
            gain += saving[y, x] * chosen[y, x]
            for way in range(2):
                if y + way < height and x + 1 - way < width:
                    case = 2 * chosen[y, x] + chosen[y + way, x + 1 - way]
                    gain += pairs[y, x, way, 0] - (pairs[y, x, way, case] if case < 3 else 0.0)
    return gain


@kernel
def _apply(
    state: Labelling,
    label: int,
    top: int,
    left: int,
    chosen: _Mask,
    agreement: Floats,
    colours: Floats,
    pairs: Floats,
) -> None:
    labels, output, costs = state.labels, state.colours, state.costs
    height, width = chosen.shape
    for y in range(height):
        for x in range(width):
            if chosen[y, x]:
                labels[top + y, left + x], costs[top + y, left + x, 0] = label, agreement[y, x]
                for channel in range(3):
                    output[top + y, left + x, channel] = colours[y, x, channel]
            for way in range(2):
                if y + way < height and x + 1 - way < width:
                    case = 2 * chosen[y, x] + chosen[y + way, x + 1 - way]
                    if case:
                        costs[top + y, left + x, 1 + way] = (
                            pairs[y, x, way, case] if case < 3 else 0
                        )
