"""Texture synthesis by non-parametric sampling (Efros and Leung 1999; Reitsamer 2008, 2.1).

The result grows in rings from one random pixel. Each pixel is drawn from those whose windows match
its known neighbours nearly best, in a search of the whole exemplar. That is so slow that it runs on
a coarse level, which is then enlarged.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.baselines import coherence
from synthesis.baselines.job import UNKNOWN, Floats, Grid, Job, check_window
from synthesis.core.kernels import kernel
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_range

__all__ = ["Settings", "synthesize"]
_Indices = NDArray[np.int64]
_WORKING_SIDES = (136, 96, 68, 48)  # the first that keeps within the comparisons is taken
_MOST_COMPARISONS = 3e8  # of one window with another
_MOST_WORK = 5e11
_CHUNK = 1024  # pixels between reports of progress


@dataclass(frozen=True)
class Settings:
    """The exemplar is halved until it has `working_side` squared pixels; None suits the size."""

    window: int = 11  # the neighbourhood's side, in those pixels
    tolerance: float = 0.1  # a match this much worse than the best may be drawn
    working_side: int | None = None
    pure: bool = False  # see `Job`

    def __post_init__(self) -> None:
        check_window(self.window)
        check_range("tolerance", self.tolerance, 0, 10)
        if self.working_side is not None:
            check_range("working_side", self.working_side, 16, 2048)


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: Settings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    progress: Progress | None = None,
) -> Synthesized:
    """A texture of `size` (width, height) like `exemplar` `(H, W, C)`."""
    settings = settings or Settings()
    job = Job(exemplar, size, seed, tileable, progress, settings.pure)
    for side in [settings.working_side] if settings.working_side else _WORKING_SIDES:
        level = job.level_within(side)
        if job.layers[level].usable.size * np.prod(job.shape(level)) <= _MOST_COMPARISONS:
            break
    job.check_work(level, job.layers[level].usable.size * settings.window**2, _MOST_WORK)
    layer, grid, window = job.layers[level], job.blank(level), settings.window
    planes = np.ascontiguousarray(np.moveaxis(coherence.padded(layer.looks, window), 2, 0))
    guide = np.ascontiguousarray(np.moveaxis(layer.guide, 2, 0)).reshape(-1, layer.usable.size)
    costs, lines = (
        coherence.surcharges(layer, window),
        coherence.wrapped_lines(job, level, window),
    )
    fixed = planes, guide, costs, coherence.window_weights(window), *lines
    numbers = float(settings.tolerance), coherence.wear(job, level)

    y, x = np.indices(grid.shape[:2]).reshape(2, -1)
    across, down = x - grid.shape[1] // 2, y - grid.shape[0] // 2
    # Along each side of a ring from its middle out, so that a pixel has the most known neighbours.
    order = np.lexsort((np.hypot(across, down), np.maximum(abs(across), abs(down))))
    for start in range(0, len(order), _CHUNK):
        job.progress("Growing", start, len(order))
        pixels = np.stack([y[order[start : start + _CHUNK]], x[order[start : start + _CHUNK]]])
        chances = job.rng.random(len(pixels.T))
        _grow(grid, pixels, job.wanted(level, *pixels), chances, *fixed, *numbers)
    return job.result(coherence.refine(job, grid, level))


@kernel
def _grow(
    grid: Grid,
    pixels: _Indices,
    wanted: Floats,
    chances: NDArray[np.float64],
    planes: Floats,
    guide: Floats,
    surcharges: Floats,
    weights: Floats,
    rows: _Indices,
    columns: _Indices,
    tolerance: float,
    wearing: float,
) -> None:
    height, width = surcharges.shape
    window, pitch = len(weights), planes.shape[2]
    half, span = window // 2, (height - 1) * pitch + width
    flat = planes.reshape(4, -1)  # so that one long loop compares every window
    sums, costs = np.empty(span, np.float32), np.empty(height * width, np.float32)
    good = np.empty(height * width, np.int64)
    for index in range(pixels.shape[1]):
        y, x = pixels[0, index], pixels[1, index]
        sums[:], total = 0, 1e-6
        for j in range(window):
            for i in range(window):
                row, column = rows[y + j], columns[x + i]
                if row == UNKNOWN or column == UNKNOWN or grid[row, column, 0] == UNKNOWN:
                    continue
                at = (grid[row, column, 1] + half) * pitch + grid[row, column, 0] + half
                weight, start = weights[j, i], j * pitch + i
                a, b, c, d = flat[0, start:], flat[1, start:], flat[2, start:], flat[3, start:]
                p, q, r, s = flat[0, at], flat[1, at], flat[2, at], flat[3, at]
                for n in range(span):
                    e, f, g, h = a[n] - p, b[n] - q, c[n] - r, d[n] - s
                    sums[n] += weight * (e * e + f * f + g * g + h * h)
                total += weight
        share = np.float32(1 / total)
        for v in range(height):
            line, out = sums[v * pitch :], costs[v * width :]
            for u in range(width):
                out[u] = share * line[u] + surcharges[v, u]
        for channel in range(len(guide)):
            for n in range(len(costs)):
                step = guide[channel, n] - wanted[index, channel]
                costs[n] += step * step
        least, count = np.float32(np.inf), 0
        for n in range(len(costs)):
            least = min(least, costs[n])
        for n in range(len(costs)):
            if costs[n] <= least * (1 + tolerance) + 1e-6:
                good[count] = n
                count += 1
        v, u = divmod(good[int(chances[index] * count)], width)
        grid[y, x, 0], grid[y, x, 1] = u, v
        surcharges[v, u] += wearing
