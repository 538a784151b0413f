"""The labels most likely to improve one place (Ramanarayanan and Bala, equation 8).

The FFT search runs on a reduced source with few channels, and its best matches are then moved to
the best pixel. A match costs more where the source is already much used, which the paper lacks:
without that, one bland patch ends up everywhere.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.constrained.expansion import Window
from synthesis.constrained.labels import (
    EMPTY,
    X_UNIT,
    Y_UNIT,
    Floats,
    Labelling,
    Labels,
    Problem,
    as_in_source,
    centres,
    label_through,
    locate,
    source_of,
)
from synthesis.constrained.pictures import block_means
from synthesis.core.kernels import kernel
from synthesis.core.patch_search import PatchSearch, summed_area, window_sums

CANDIDATES = 5  # the paper's c
SPREAD_PIXELS = 20  # the paper's d: the least distance between two candidates
_SHORTLIST = 8  # matches that are moved to their best pixel, to choose the candidates from
_KEPT_VARIANCE = 0.98
_MOST_GUIDES, _MOST_COLOURS = 5, 2  # channels in the FFT
_SAMPLES = 10  # a side, at which a match is judged while it is moved
_COUNTED_CELLS = 20_000  # at most about, that are sampled to count uses
_FAINT_SHARE = 0.2  # of a typical seam
_JITTER = 0.08  # share of a match's cost, which lets each seed choose differently
_REUSE_COST = 0.4  # share of a match's cost, for each use above the source's mean
_UNUSABLE_COST = 1e4  # of a template that is wholly unusable


class _Channels:
    """The principal components of a reduced image, ready to be searched."""

    def __init__(self, image: Floats, most: int) -> None:
        centred = (image - image.mean(axis=(0, 1), dtype=np.float64)).reshape(-1, image.shape[2])
        variances, axes = np.linalg.eigh(np.einsum("nc,nd->cd", centred, centred) / len(centred))
        self.variance = float(variances.sum())
        needed = 1 + np.searchsorted(variances[::-1].cumsum(), _KEPT_VARIANCE * self.variance)
        self.axes = np.ascontiguousarray(axes[:, ::-1][:, : min(int(needed), most)], np.float32)
        self.search = PatchSearch(np.einsum("yxc,cd->yxd", image, self.axes))


class Search:
    """Finds candidates in cells of `pitch` times the grid's. Calls may overlap, but not `count`."""

    def __init__(self, problem: Problem, pitch: int, seam_cost: float, orientations: int) -> None:
        self._problem, self._pitch, self._seam_cost = problem, pitch, seam_cost
        self._pixels = pixels = pitch * problem.step
        self._guides = _Channels(block_means(problem.guides, pixels), _MOST_GUIDES)
        colours = _Channels(block_means(problem.colours, pixels), _MOST_COLOURS)
        # Fine grain does not survive the reduction; it then counts only once matches are moved.
        self._colours = colours if colours.variance > (_FAINT_SHARE * seam_cost) ** 2 else None
        self._unusable = summed_area(block_means(~problem.usable, pixels)[..., 0])
        self._penalties: dict[tuple[int, ...], Floats] = {}
        self._reuse = np.ones(self._guides.search.shape, np.float32)
        self._odds = np.full(orientations, 1 / orientations)

    def count(self, labels: Labels, rng: Generator) -> None:
        """Note which parts and which orientations of the source the output uses."""
        pitch = max(self._pitch, int(np.sqrt(labels.size / _COUNTED_CELLS)))
        step = self._problem.step
        x, y = (centres(count, step)[::pitch] for count in labels.shape[::-1])
        labels = labels[::pitch, ::pitch]
        placed = labels != EMPTY
        found = locate(labels, x, y[:, None], self._problem.usable.shape)[placed] // self._pixels
        height, width = self._reuse.shape
        cells = found[:, 1].clip(max=height - 1) * width + found[:, 0].clip(max=width - 1)
        uses = np.bincount(cells, minlength=height * width).reshape(height, width)
        uses = ndimage.uniform_filter(uses.astype(np.float32), 5)
        self._reuse = 1 + _REUSE_COST * uses / max(float(uses.mean()), 1.0)
        self._reuse += _JITTER * rng.random(uses.shape, np.float32)
        wins = np.bincount(labels[placed] & 7, minlength=len(self._odds))[: len(self._odds)]
        odds = wins + 0.2 * wins.mean() + 4 * _SAMPLES**2
        self._odds = odds / odds.sum()

    def candidates(self, state: Labelling, window: Window, rng: Generator) -> list[int]:
        """The best labels for `window`, best first, in an orientation drawn by its success."""
        orientation = int(np.searchsorted(self._odds.cumsum()[:-1], rng.random()))
        pitch, pixels, step = self._pitch, self._pixels, self._problem.step
        room = self._reuse.shape[:: -1 if orientation & 4 else 1]
        rows = min(max((window[2] - window[0]) // pitch, 1), room[0])
        columns = min(max((window[3] - window[1]) // pitch, 1), room[1])
        top = max((window[0] + window[2] - rows * pitch) // 2, 0)
        left = max((window[1] + window[3] - columns * pitch) // 2, 0)
        costs = self._costs(state, top, left, (rows, columns), orientation)

        # The output pixel that lands on the top left of a match.
        x_flips, y_flips = (2, 1) if orientation & 4 else (1, 2)
        x = left * step + (columns * pixels - 1 if orientation & x_flips else 0)
        y = top * step + (rows * pixels - 1 if orientation & y_flips else 0)
        reach = min(-(-SPREAD_PIXELS // pixels), max(min(costs.shape) // 4, 1))
        labels = [
            label_through(orientation, x, y, column * pixels, row * pixels)
            for row, column in spread_minima(costs, _SHORTLIST, reach)
        ]
        return self.best_of(state, window, labels)

    def best_of(self, state: Labelling, window: Window, labels: list[int]) -> list[int]:
        """Move each label to its best offset close by, and keep the best."""
        problem, moved = self._problem, np.array(labels, np.int64)
        costs = np.empty(len(moved))
        side = max(window[2] - window[0], window[3] - window[1])
        stride, reach = -(-side // _SAMPLES), self._pixels // 2
        _refine(problem, state, window, stride, reach, *self._weights(side), moved, costs)
        return list(dict.fromkeys(moved[np.argsort(costs, kind="stable")].tolist()))[:CANDIDATES]

    def _weights(self, side: int) -> tuple[float, float]:
        """What a cell's squared difference of guides, and of colours, is likely to cost."""
        problem = self._problem
        return problem.weight * (2 * problem.radius + 1) ** 2, 8 / (side * self._seam_cost)

    def _costs(
        self, state: Labelling, top: int, left: int, shape: tuple[int, int], orientation: int
    ) -> Floats:
        def template(image: Floats, channels: _Channels) -> Floats:
            means = np.zeros((*shape, channels.axes.shape[1]), np.float32)
            _project(image, top, left, self._pitch, channels.axes, means)
            return as_in_source(means, orientation)

        guide_weight, colour_weight = self._weights(max(shape) * self._pitch)
        guides = template(self._problem.constraint, self._guides)
        costs = self._guides.search.costs(guides) * np.float32(guide_weight)
        area = np.s_[top : top + shape[0] * self._pitch, left : left + shape[1] * self._pitch]
        known = as_in_source(
            state.labels[area][:: self._pitch, :: self._pitch] != EMPTY, orientation
        )
        if self._colours and known.any():
            colours = template(state.colours, self._colours)
            weights = None if known.all() else known.astype(np.float32)
            costs += self._colours.search.costs(colours, weights) * np.float32(colour_weight)

        height, width = guides.shape[:2]
        if (height, width) not in self._penalties:
            unusable = window_sums(self._unusable, height, width) * _UNUSABLE_COST
            self._penalties[height, width] = (unusable * self._pitch**2).astype(np.float32)
        costs += np.float32(0.01 * colour_weight * self._seam_cost**2 * height * width)
        costs *= self._reuse[height // 2 :, width // 2 :][: costs.shape[0], : costs.shape[1]]
        costs += self._penalties[height, width]
        return costs


def spread_minima(costs: Floats, count: int, reach: int) -> list[tuple[int, int]]:
    """Up to `count` lowest entries, no two nearer than `reach`. This overwrites `costs`."""
    found: list[tuple[int, int]] = []
    while len(found) < count:
        y, x = divmod(int(costs.argmin()), costs.shape[1])
        if costs[y, x] == np.inf:
            break
        found.append((y, x))
        costs[max(y - reach + 1, 0) : y + reach, max(x - reach + 1, 0) : x + reach] = np.inf
    return found


@kernel
def _project(image: Floats, top: int, left: int, pitch: int, axes: Floats, means: Floats) -> None:
    for y in range(means.shape[0] * pitch):
        for x in range(means.shape[1] * pitch):
            for channel in range(axes.shape[0]):
                value = image[top + y, left + x, channel] / (pitch * pitch)
                for axis in range(axes.shape[1]):
                    means[y // pitch, x // pitch, axis] += value * axes[channel, axis]


@kernel(fastmath=True)
def _refine(
    problem: Problem,
    state: Labelling,
    window: Window,
    stride: int,
    reach: int,
    guide_weight: float,
    colour_weight: float,
    labels: Labels,
    costs: NDArray[np.float64],
) -> None:
    """Descend from each label by moves of `reach` pixels, then of half that, down to one."""
    colours, guides, constraint = problem.colours, problem.guides, problem.constraint
    usable, step, placed, output = problem.usable, problem.step, state.labels, state.colours
    for n in range(len(labels)):
        costs[n], move, first = 1e30, max(reach, 1), 0
        while move:
            start = labels[n]
            for way in range(first, 9):
                across, down = (way + 1) % 3 - 1, (way // 3 + 1) % 3 - 1
                label, total = start + move * (across * X_UNIT + down * Y_UNIT), 0.0
                for y in range(window[0] + stride // 2, window[2], stride):
                    for x in range(window[1] + stride // 2, window[3], stride):
                        u, v = source_of(label, x * step + step // 2, y * step + step // 2)
                        if not (0 <= v < len(usable) and 0 <= u < usable.shape[1] and usable[v, u]):
                            total += guide_weight + colour_weight
                            continue
                        guide = colour = 0.0
                        for channel in range(guides.shape[2]):
                            guide += (guides[v, u, channel] - constraint[y, x, channel]) ** 2
                        for channel in range(3):
                            colour += (colours[v, u, channel] - output[y, x, channel]) ** 2
                        total += guide_weight * guide
                        total += colour_weight * colour * (placed[y, x] != EMPTY)
                    if total >= costs[n]:
                        break
                if total < costs[n]:
                    labels[n], costs[n] = label, total
            move, first = move // 2, 1
