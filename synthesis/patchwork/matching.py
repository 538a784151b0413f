"""Which part of the source to lay in a window (Reitsamer 2008, 3.1.4).

The thesis takes the least squared difference in colour. That favours blank patches, the same few
patches, and the brick's colour over its joints. So edge strength is matched too, the difference
is taken relative to the contrast, and a patch pays for being used already and for pulling the
result's detail away from the source's. The search is on the coarse grid, then exact nearby.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.core.patch_search import PatchSearch, summed_area, window_sums
from synthesis.patchwork.canvas import EMPTY, Canvas, Window
from synthesis.patchwork.swatch import WEIGHT, Swatch

_Floats = NDArray[np.float32]
_ALIGNING_PIXELS = 180
_PERFECT = 0.1  # the score of an exact match, so that penalties still bear on it
_NEARBY_PENALTY = 0.5  # for a patch that is all on show within a patch's distance
_OVERUSE_PENALTY = 0.15  # for a patch that has been used twice as much as the average
_DETAIL_PENALTY = 6.0  # for each unit by which the detail ratio would be off
_DETAIL_MEMORY = 5  # patches within which a surplus or lack of detail should be made up
_DISTANCE_PENALTY = 1.5  # in a photo, for a patch from its far side; heights count double
_CHANCE = 0.06  # the share by which scores are shaken


class Match(NamedTuple):
    origin: tuple[int, int]  # x, y of the patch's top left in the source
    penalty: float  # a factor from 1 up, on the cost of its seams


@kernel(fastmath=True)
def _align(
    texels: _Floats,
    gains: _Floats,
    samples: NDArray[np.int64],
    box: tuple[int, int, int, int],
) -> tuple[int, int]:
    """The origin in `box` that best matches `samples`: x, y in the window, x, y in the source.

    A row of origins reads one run of memory for each sample, so its sums are vector arithmetic.
    """
    left, top, right, bottom = box
    channels, flat = texels.shape[2], texels.reshape(texels.size)
    run = (right - left + 1) * channels
    sums, wanted = np.zeros((bottom - top + 1, run), np.float32), np.zeros(run, np.float32)
    for n in range(len(samples)):
        for start in range(0, run, channels):
            for channel in range(channels):
                wanted[start + channel] = texels[samples[n, 3], samples[n, 2], channel]
        for row in range(len(sums)):
            first = (
                (top + row + samples[n, 1]) * texels.shape[1] + left + samples[n, 0]
            ) * channels
            found, total = flat[first : first + run], sums[row]
            for at in range(run):
                total[at] += (found[at] - wanted[at]) * (found[at] - wanted[at])
    least, best = 1e30, (left, top)
    for row in range(len(sums)):
        for column in range(right - left + 1):
            cost = 0.0
            for channel in range(WEIGHT):
                cost += sums[row, column * channels + channel] * gains[channel] * gains[channel]
            if cost < least:
                least, best = cost, (left + column, top + row)
    return best


class Matcher:
    """Finds patches in `swatch`, and keeps count of those used.

    With `home`, the x, y on the canvas of the source's top left, the source is a photo that is
    being completed: near patches are preferred, and nothing is done for variety.
    """

    def __init__(
        self, swatch: Swatch, rng: np.random.Generator, home: tuple[int, int] | None = None
    ) -> None:
        self.swatch, self.rng, self._home = swatch, rng, home
        self._search = PatchSearch(swatch.cells, swatch.usable_cells)
        self._energy = summed_area(np.square(swatch.cells).sum(axis=2))
        self._detail = summed_area(swatch.detail - 1)
        self._uses: NDArray[np.float64] = np.zeros(swatch.usable_cells.shape)

    def matches(self, canvas: Canvas, window: Window, count: int) -> list[Match]:
        """Up to `count` different patches for a clipped window, best first; at least one."""
        swatch, step = self.swatch, self.swatch.step
        old = canvas.read(window, step)
        known = old[..., 0] != EMPTY
        texels = swatch.texels[old[..., 1], old[..., 0]]
        template, weights = swatch.describe(texels), texels[..., WEIGHT] * known
        scores = self._search.costs(template, weights)
        y, x = np.nonzero(known)
        pairs = np.column_stack([x * step, y * step, old[known]])
        if self._home is None:
            contrast = (np.square(template).sum(axis=2) * weights).sum() + 1e-3
            scores /= contrast + weights.mean() * window_sums(self._energy, *known.shape)
            penalties = self._for_variety(canvas, window, known.shape)
            scores = (scores + _PERFECT) * penalties
            # Carrying a neighbour on matches perfectly, but only copies the source whole.
            origins = (pairs[:, 2:] - pairs[:, :2] + step // 2) // step
            for key in np.unique(origins[(origins >= 0).all(axis=1)] @ (1, 1 << 20)).tolist():
                _bar(scores, key >> 20, key & 0xFFFFF, 2)
        else:
            scores += 1e-3 * (known.sum() + 1)
            scores *= self._for_distance(window, scores.shape, self._home)
            # A seam tells only of the hole's rim; the match tells of the structure round it.
            penalties = scores.astype(np.float64) / scores.min()
        scores *= 1 + _CHANCE * self.rng.random(scores.shape, np.float32)

        samples = pairs[self.rng.integers(0, max(len(pairs), 1), _ALIGNING_PIXELS * known.any())]
        found = []
        for _ in range(count):
            row, column = divmod(int(scores.argmin()), scores.shape[1])
            origin = self.align((column * step, row * step), window, samples)
            found.append(Match(origin, float(penalties[row, column])))
            _bar(scores, row, column, max(min(known.shape) // 8, 1))
        return list(dict.fromkeys(found))

    def typical(self, window: Window, count: int) -> list[tuple[int, int]]:
        """Patches with about the source's colour and detail, and nothing that catches the eye."""
        swatch, step = self.swatch, self.swatch.step
        shape = -(-window.height // step), -(-window.width // step)
        means = window_sums(summed_area(swatch.cells), *shape) / (shape[0] * shape[1])
        extremes = summed_area(np.square(np.square(swatch.cells).sum(axis=2)))
        scores = window_sums(extremes, *shape) / (extremes[-1, -1] + 1e-6) * swatch.detail.size
        scores = np.linalg.norm(means, axis=2) + 0.2 * scores / (shape[0] * shape[1])
        scores[window_sums(summed_area(~swatch.usable_cells), *shape) > 0] = np.inf
        scores += _CHANCE * self.rng.random(scores.shape)
        origins = []
        for _ in range(count):
            row, column = divmod(int(scores.argmin()), scores.shape[1])
            origins.append((column * step, row * step))
            _bar(scores, row, column, min(shape) // 3)
        return origins

    def align(
        self, origin: tuple[int, int], window: Window, samples: NDArray[np.int64]
    ) -> tuple[int, int]:
        """The best origin within a coarse step of `origin`."""
        swatch, reach = self.swatch, (self.swatch.step + 1) // 2
        if swatch.step == 1 or not len(samples):
            return origin
        x, y = origin
        last = swatch.width - window.width, swatch.height - window.height
        box = max(x - reach, 0), max(y - reach, 0), min(x + reach, last[0]), min(y + reach, last[1])
        x, y = _align(swatch.texels, swatch.gains, samples, box)
        return (
            (x, y) if swatch.usable[y : y + window.height, x : x + window.width].all() else origin
        )

    def note(self, before: NDArray[np.int32], after: NDArray[np.int32]) -> None:
        """Count a change to a window of the canvas."""
        step = self.swatch.step
        self._uses += self._tally(after[::step, ::step]) - self._tally(before[::step, ::step])

    def _tally(self, coordinates: NDArray[np.int32]) -> NDArray[np.intp]:
        rows, columns = self._uses.shape
        x, y = (coordinates[..., axis] // self.swatch.step + 1 for axis in range(2))
        # A spare cell on each side takes the empty pixels, and those past the last whole cell.
        counts = np.bincount((y * (columns + 2) + x).ravel(), minlength=(rows + 2) * (columns + 2))
        return counts.reshape(rows + 2, columns + 2)[1:-1, 1:-1]

    def _for_variety(
        self, canvas: Canvas, window: Window, shape: tuple[int, ...]
    ) -> NDArray[np.float64]:
        top, left, height, width = window
        around = canvas.clip(Window(top - height, left - width, 3 * height, 3 * width))
        nearby = 4 * self._tally(canvas.read(around, 2 * self.swatch.step))
        crowding = _NEARBY_PENALTY * nearby + _OVERUSE_PENALTY * self._uses / (
            self._uses.mean() + 0.5
        )
        area = shape[0] * shape[1]
        surplus = float((self._uses * (self.swatch.detail - 1)).sum())
        memory = min(self._uses.sum() + area, _DETAIL_MEMORY * area)
        off = np.abs(surplus + window_sums(self._detail, *shape)) / memory
        penalties = window_sums(summed_area(crowding), *shape) / area
        penalties += _DETAIL_PENALTY * np.maximum(off - 0.03, 0)
        return 1 + penalties - penalties.min()

    def _for_distance(
        self, window: Window, shape: tuple[int, ...], home: tuple[int, int]
    ) -> _Floats:
        step, rate = self.swatch.step, _DISTANCE_PENALTY / max(self.swatch.usable.shape)
        down = np.arange(shape[0], dtype=np.float32)[:, None] * step + int(home[1] - window.top)
        across = np.arange(shape[1], dtype=np.float32) * step + int(home[0] - window.left)
        return 1 + np.sqrt(np.square(rate / 2 * across) + np.square(2 * rate * down))


def _bar(scores: NDArray[np.floating], row: int, column: int, reach: int) -> None:
    """Make the places round one a last resort."""
    rows = slice(max(row - reach, 0), row + reach + 1)
    scores[rows, max(column - reach, 0) : column + reach + 1] += 1e9
