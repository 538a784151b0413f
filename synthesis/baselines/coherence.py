"""The search among the continuations of a pixel's neighbours (Ashikhmin 2001).

It is that method's core. The others use it to repair pixels, and to bring a result that was made
on a coarse level up to full size.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.baselines.job import UNKNOWN, Floats, Grid, Job, Layer
from synthesis.core.kernels import kernel
from synthesis.image.exemplars import enlarge

_Indices = NDArray[np.int64]
_CHUNK = 65_536  # pixels between reports of progress
_RIM_COST = 0.5  # of a window that reaches past the exemplar
_WEAR_COST = 0.15  # of a pixel that has been used its fair share of times
_JUMP_FACTOR = 1.5  # on the cost of a candidate that continues no neighbour
_REFINING_WINDOW, _REFINING_PASSES, _REFINING_DRAWS = 5, 2, 2


def window_weights(window: int) -> Floats:
    """`(window, window)`: a Gaussian."""
    line = np.exp(-2 * np.square(np.linspace(-1, 1, window)) * (1 - 1 / window))
    return np.outer(line, line).astype(np.float32)


def surcharges(layer: Layer, window: int) -> Floats:
    """`(h, w)`: what each pixel costs for its window's leaving the exemplar, or infinity."""
    inside = ndimage.uniform_filter(layer.usable.astype(np.float32), window, mode="constant")
    return np.where(layer.usable, 2 * _RIM_COST * (1 - inside), np.inf).astype(np.float32)


def wear(job: Job, level: int) -> float:
    """What one use adds to a pixel's cost. This stops one smooth region from taking over."""
    height, width = job.shape(level)
    return _WEAR_COST * min(1.0, float(job.layers[level].usable.sum()) / (height * width))


def padded(looks: Floats, window: int) -> Floats:
    return np.pad(looks, ((window // 2,) * 2, (window // 2,) * 2, (0, 0)), mode="symmetric")


def wrapped_lines(job: Job, level: int, window: int) -> tuple[_Indices, _Indices]:
    """The result's rows and columns with half a window more at each end; UNKNOWN if it ends."""
    rows, columns = (
        np.pad(np.arange(side), window // 2, "wrap")
        if job.tileable
        else np.pad(np.arange(side), window // 2, constant_values=UNKNOWN)
        for side in job.shape(level)
    )
    return rows, columns


class CoherentSearch:
    """Chooses pixels of one level anew, each from its neighbours' continuations and a few draws.

    `steering` is a further guide: `(h, w, C)` of the exemplar, `(H, W, C)` of the result, and the
    `(H, W)` weight of their difference.
    """

    def __init__(
        self, job: Job, level: int, window: int, steering: tuple[Floats, ...] | None = None
    ) -> None:
        self._job, self._level, self._steering = job, level, steering
        layer = job.layers[level]
        self._guide = np.dstack([layer.guide, steering[0]]) if steering else layer.guide
        self._looks, self._weights = padded(layer.looks, window), window_weights(window)
        self._surcharges = surcharges(layer, window)
        self._lines = wrapped_lines(job, level, window)
        self._usable = np.flatnonzero(layer.usable)

    def sweep(self, grid: Grid, y: _Indices, x: _Indices, draws: int, wearing: float = 0) -> None:
        """Choose the pixels `y`, `x` of `grid`, in that order."""
        costs = self._surcharges.copy() if wearing else self._surcharges
        for start in range(0, len(y), _CHUNK):
            pixels = np.stack([y[start : start + _CHUNK], x[start : start + _CHUNK]])
            wanted = self._job.wanted(self._level, *pixels)
            heed = np.ones_like(wanted)
            if self._steering:
                target, weight = (array[tuple(pixels)] for array in self._steering[1:])
                wanted = np.hstack([wanted, target])
                heed = np.hstack([heed, weight[:, None] + 0 * target])
            drawn = self._job.rng.choice(self._usable, (pixels.shape[1], draws))
            exemplar = self._looks, self._guide, costs, self._weights
            _sweep(grid, pixels, wanted, heed, drawn, *self._lines, *exemplar, float(wearing))


def refine(job: Job, grid: Grid, level: int, steering: Any = lambda level: None) -> Grid:
    """Double `grid` from `level` down to level 0, and each time mend where its patches meet."""
    for finer in reversed(range(level)):
        job.progress("Enlarging", level - 1 - finer, level)
        grid = upsample(grid, job.shape(finer))
        search = CoherentSearch(job, finer, _REFINING_WINDOW, steering(finer))
        for number in range(_REFINING_PASSES):
            way = 1 - 2 * (number % 2)
            y, x = np.nonzero(_seams(grid, job.tileable))
            search.sweep(grid, y[::way], x[::way], _REFINING_DRAWS)
    return grid


def pixel_by_pixel(job: Job) -> Grid:
    """The finest level in one sweep, for an exemplar that has no room for a patch."""
    grid = job.blank(0)
    y, x = np.indices(grid.shape[:2]).reshape(2, -1)
    CoherentSearch(job, 0, _REFINING_WINDOW).sweep(grid, y, x, _REFINING_DRAWS, wear(job, 0))
    return grid


def upsample(grid: Grid, shape: tuple[int, int]) -> Grid:
    return enlarge(grid, 2, np.arange(shape[1]), np.arange(shape[0]))


def _seams(grid: Grid, wrap: bool) -> NDArray[np.bool_]:
    seams = np.zeros(grid.shape[:2], bool)
    for axis, step in enumerate([(0, 1), (1, 0)]):
        wrong = grid - np.roll(grid, 1, axis) != np.array(step, np.int32)
        broken = wrong[..., 0] | wrong[..., 1]
        np.moveaxis(broken, axis, 0)[0] &= wrap
        seams |= broken | np.roll(broken, -1, axis)
    return seams


@kernel
def _sweep(
    grid: Grid,
    pixels: _Indices,
    wanted: Floats,
    heed: Floats,
    drawn: _Indices,
    rows: _Indices,
    columns: _Indices,
    looks: Floats,
    guide: Floats,
    costs: Floats,
    weights: Floats,
    wearing: float,
) -> None:
    height, width = costs.shape
    window = len(weights)
    half = window // 2
    taps = np.empty((window * window, 2), np.int64)
    seen = np.empty((window * window, 5), np.float32)  # looks, then weight
    candidates = np.empty(window * window + drawn.shape[1], np.int64)
    for index in range(pixels.shape[1]):
        y, x = pixels[0, index], pixels[1, index]
        known, count, total = 0, 0, 1e-6
        for j in range(window):
            for i in range(window):
                row, column = rows[y + j], columns[x + i]
                if row == UNKNOWN or column == UNKNOWN or grid[row, column, 0] == UNKNOWN:
                    continue
                u, v = grid[row, column, 0], grid[row, column, 1]
                if j != half or i != half:
                    for channel in range(4):
                        seen[known, channel] = looks[v + half, u + half, channel]
                    taps[known, 0], taps[known, 1], seen[known, 4] = j, i, weights[j, i]
                    known, total = known + 1, total + weights[j, i]
                u, v = u + half - i, v + half - j
                fresh = 0 <= u < width and 0 <= v < height
                for earlier in range(count):
                    fresh &= candidates[earlier] != v * width + u
                if fresh:
                    candidates[count] = v * width + u
                    count += 1

        least = np.inf
        for number in range(count + drawn.shape[1]):
            place = candidates[number] if number < count else drawn[index, number - count]
            v, u = place // width, place % width
            cost = costs[v, u] + 0.0
            for channel in range(wanted.shape[1]):
                cost += heed[index, channel] * (guide[v, u, channel] - wanted[index, channel]) ** 2
            share = (1 if number < count else _JUMP_FACTOR) / total
            for tap in range(known):
                if cost >= least:
                    break
                gap = np.float32(0)
                for channel in range(4):
                    step = looks[v + taps[tap, 0], u + taps[tap, 1], channel] - seen[tap, channel]
                    gap += step * step
                cost += share * seen[tap, 4] * gap
            if cost < least:
                least, grid[y, x, 0], grid[y, x, 1] = cost, u, v
        costs[grid[y, x, 1], grid[y, x, 0]] += wearing
