"""Fast texture synthesis using TSVQ (Wei and Levoy 2000; Reitsamer 2008, 2.1.1 and 5.1).

Each level of a pyramid is made in scan order, from the L-shaped neighbourhood on that level and
the square one on the level above. Departures: every vector of the leaf that the tree gives is
tried, and so are the continuations of the pixel's parent and two neighbours, which stops the blur
that the thesis reports. Levels finer than the working one are enlarged without a tree.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.baselines import coherence
from synthesis.baselines.job import UNKNOWN, Floats, Grid, Job, check_window
from synthesis.baselines.tsvq import build_tree, distance
from synthesis.core.errors import InputError
from synthesis.core.kernels import kernel
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_range

__all__ = ["Settings", "synthesize"]
_Indices = NDArray[np.int64]
_LEAF = 48  # vectors
_MOST_TAPS = 50_000_000  # the tree takes about 30 bytes for each
_MOST_WORK = 1e11
_PARENT_WINDOW = 3
_PARENT_SHARE = 0.4  # of a neighbourhood's weight
_BAND = 32  # rows between reports of progress


@dataclass(frozen=True)
class Settings:
    """The exemplar is halved until it has `working_side` squared pixels."""

    window: int = 9  # the neighbourhood's side, in pixels of each level
    levels: int = 3  # of the pyramid, from that size up, as far as the exemplar allows
    working_side: int = 192
    pure: bool = False  # see `Job`

    def __post_init__(self) -> None:
        check_window(self.window)
        check_range("levels", self.levels, 1, 8)
        check_range("working_side", self.working_side, 16, 512)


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
    finest = job.level_within(settings.working_side)
    if job.layers[finest].usable.size * settings.window**2 > _MOST_TAPS:
        raise InputError(
            f"window: {settings.window} at a working side of {settings.working_side} is over the "
            f"limit of {_MOST_TAPS:,} pixels in all windows; lower either"
        )
    job.check_work(finest, _LEAF * settings.window**2, _MOST_WORK)
    top = min(finest + settings.levels, len(job.layers)) - 1
    noise = job.rng.choice(np.argwhere(job.layers[top].usable)[:, ::-1], job.shape(top))
    grid = np.ascontiguousarray(noise, np.int32)
    for level in range(top, finest - 1, -1):
        grid = _make_level(job, level, grid, level < top, settings.window)
    return job.result(coherence.refine(job, grid, finest))


def _squares(looks: Floats, window: int, mode: Any) -> Floats:
    """`(h, w, window, window, C)`: a view of the window around each pixel."""
    wide = np.pad(looks, ((window // 2,) * 2, (window // 2,) * 2, (0, 0)), mode)
    return np.moveaxis(np.lib.stride_tricks.sliding_window_view(wide, (window,) * 2, (0, 1)), 2, 4)


def _make_level(job: Job, level: int, above: Grid, has_parent: bool, window: int) -> Grid:
    """A vector is a pixel's L-shaped neighbourhood, then its parent's square, then its guide."""
    layer, (height, width) = job.layers[level], job.shape(level)
    weights = coherence.window_weights(window).ravel()[: window * window // 2]
    weights = np.sqrt(weights / weights.sum() * (1 - _PARENT_SHARE * has_parent))
    parent_looks = job.layers[level + has_parent].looks
    parent_weight = np.float32(np.sqrt(_PARENT_SHARE) / _PARENT_WINDOW * has_parent)

    def tails(parents: Floats, guide: Floats, y: _Indices, x: _Indices) -> Floats:
        squares = parents[y >> has_parent, x >> has_parent].reshape(len(y), -1)
        return np.hstack([parent_weight * squares, guide])

    y, x = np.indices(layer.usable.shape).reshape(2, -1)
    shapes = _squares(layer.looks, window, "symmetric").reshape(len(y), -1, 4)[:, : len(weights)]
    own = tails(_squares(parent_looks, _PARENT_WINDOW, "symmetric"), layer.guide[y, x], y, x)
    vectors = np.hstack([(shapes * weights[:, None]).reshape(len(y), -1), own])
    usable = np.flatnonzero(layer.usable)
    codes, links, members = build_tree(vectors[usable], _LEAF)

    grid = coherence.upsample(above, (height, width)) if has_parent else above
    edge = "wrap" if job.tileable else "edge"
    parents = _squares(parent_looks[above[..., 1], above[..., 0]], _PARENT_WINDOW, edge)
    lines = coherence.wrapped_lines(job, level, window)
    # A tile's first rows are made again, once there are last rows for them to follow.
    rows = np.arange(height + window * job.tileable) % height
    costs = coherence.surcharges(layer, window)
    tree = codes, links, usable[members]
    fixed: Any = *lines, layer.looks, vectors, costs, weights, *tree, coherence.wear(job, level)
    for start in range(0, len(rows), _BAND):
        job.progress("Synthesizing", start, len(rows))
        pixels = np.stack(np.meshgrid(rows[start:][:_BAND], np.arange(width), indexing="ij"))
        pixels = pixels.reshape(2, -1)
        wanted = tails(parents, job.wanted(level, *pixels), *pixels)
        _scan(grid, pixels, wanted, *fixed)
    return grid


@kernel
def _scan(
    grid: Grid,
    pixels: _Indices,
    tails: Floats,
    rows: _Indices,
    columns: _Indices,
    looks: Floats,
    vectors: Floats,
    surcharges: Floats,
    weights: Floats,
    codes: Floats,
    links: _Indices,
    members: _Indices,
    wearing: float,
) -> None:
    height, width = surcharges.shape
    window = len(rows) - len(grid) + 1
    query = np.empty((1, vectors.shape[1]), np.float32)
    for index in range(pixels.shape[1]):
        y, x = pixels[0, index], pixels[1, index]
        own = grid[y, x, 1] * width + grid[y, x, 0]
        for tap in range(len(weights)):
            row, column = rows[y + tap // window], columns[x + tap % window]
            for channel in range(4):
                if row == UNKNOWN or column == UNKNOWN:
                    query[0, 4 * tap + channel] = vectors[own, 4 * tap + channel]
                else:
                    value = looks[grid[row, column, 1], grid[row, column, 0], channel]
                    query[0, 4 * tap + channel] = weights[tap] * value
        for n in range(tails.shape[1]):
            query[0, 4 * len(weights) + n] = tails[index, n]

        node = 0
        while links[node, 0]:
            node = links[node, 0]
            node += distance(query, 0, codes, node + 1) < distance(query, 0, codes, node)
        least, best = np.inf, own
        for at in range(links[node, 1] - 3, links[node, 2]):
            if at < links[node, 1]:
                beside = links[node, 1] - at - 1  # the pixel itself, the one before, the one above
                row, column = max(y - (beside >> 1), 0), max(x - (beside & 1), 0)
                u = min(grid[row, column, 0] + x - column, width - 1)
                v = min(grid[row, column, 1] + y - row, height - 1)
            else:
                v, u = divmod(members[at], width)
            cost = distance(query, 0, vectors, v * width + u) + surcharges[v, u]
            if cost < least:
                least, best = cost, v * width + u
        grid[y, x, 1], grid[y, x, 0] = divmod(best, width)
        surcharges[best // width, best % width] += wearing
