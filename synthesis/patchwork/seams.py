"""The best seam round a new patch (Reitsamer 2008, 3.1.2, 3.1.6 and 3.3.3).

Old seams are remembered by the coordinates themselves, since a pixel's coordinate tells what its
patch would have shown next door. The thesis's seam node is folded into the two pixels beside it,
which gives the same cut on a plain grid. The cut is found on the coarse grid, then made exact in
a band round that, with the thesis's cost added. The coarse cost also compares edges and is squared,
so that it would sooner go a long way round than end a joint in the middle of a stone.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.kernels import kernel
from synthesis.core.mincut import cut_grid
from synthesis.patchwork.canvas import EMPTY, FREE, NEW, OLD
from synthesis.patchwork.swatch import FINE, SMOOTH, WEIGHT, Swatch

_Floats = NDArray[np.float32]
_Coordinates = NDArray[np.int32]
_LENGTH_COST = 0.02  # of any seam, so that it goes straight through flat colour
_LEAST_GAIN = 0.98  # a patch that leaves more of the cost has only found luckier noise
_SPOT_SHARE = 1 / 8  # of a patch's side: the stretch of seam that the eye takes in as one fault


@kernel
def _mismatch(
    texels: _Floats,
    level: tuple[int, int, float],
    a: tuple[int, int],
    b: tuple[int, int],
    down: int,
) -> float:
    """The cost of a seam after a pixel, between patches that have `a` and `b` at that pixel."""
    first, step, calm = level
    last_y, last_x = texels.shape[0] - 1, texels.shape[1] - 1
    difference, gradient, weight = 0.0, calm, 1.0
    for end in range(2):
        dx, dy = end * step * (1 - down), end * step * down
        ax, ay = min(max(a[0] + dx, 0), last_x), min(max(a[1] + dy, 0), last_y)
        bx, by = min(max(b[0] + dx, 0), last_x), min(max(b[1] + dy, 0), last_y)
        square = 0.0
        for channel in range(first, first + (5 if first == SMOOTH else 3)):
            gap = texels[ay, ax, channel] - texels[by, bx, channel]
            square += gap * gap
        difference += np.sqrt(square)
        gradient += texels[ay, ax, first + 3 + down] + texels[by, bx, first + 3 + down]
        weight *= texels[by, bx, WEIGHT] if end else texels[ay, ax, WEIGHT]
    if first == SMOOTH:
        difference *= difference / calm
    return (difference / gradient + _LENGTH_COST) * weight


@kernel
def _build_graph(
    texels: _Floats,
    level: tuple[int, int, float],
    old: _Coordinates,
    origin: tuple[int, int],
    states: NDArray[np.int8],
    graph: _Floats,
) -> None:
    """Add to `graph` `(4, h, w)`: the three arrays of `cut_grid`, and the cost of the old seams."""
    height, width = states.shape
    step = level[1]
    for y in range(height):
        for x in range(width):
            for down in range(2):
                v, u = y + down, x + 1 - down
                if v == height or u == width:
                    continue
                here, there = states[y, x], states[v, u]
                if here != FREE and there != FREE:
                    continue
                has_here, has_there = old[y, x, 0] != EMPTY, old[v, u, 0] != EMPTY
                if (here == OLD and not has_here) or (there == OLD and not has_there):
                    continue
                a: Any = (np.int64(old[y, x, 0]), np.int64(old[y, x, 1]))
                b = (old[v, u, 0] - step * (1 - down), old[v, u, 1] - step * down)
                seamed = has_here and has_there and a != b
                kept = _mismatch(texels, level, a, b, down) if seamed else 0.0
                graph[3, y, x] += kept
                if origin[0] == EMPTY:
                    continue
                new = (origin[0] + x * step, origin[1] + y * step)
                entering = _mismatch(texels, level, a, new, down) if has_here and a != new else 0.0
                leaving = entering if has_here and has_there and not seamed else 0.0
                if has_there and (seamed or not has_here) and b != new:
                    leaving = _mismatch(texels, level, new, b, down)
                if here != FREE:
                    graph[0, v, u] += leaving if here == NEW else kept - entering
                elif there != FREE:
                    graph[0, y, x] += entering if there == NEW else kept - leaving
                else:
                    kept = min(kept, entering + leaving)  # no cut can express more
                    graph[0, y, x] += (kept + entering - leaving) / 2
                    graph[0, v, u] += (kept + leaving - entering) / 2
                    graph[1 + down, y, x] += (entering + leaving - kept) / 2


def _graph(
    swatch: Swatch, old: _Coordinates, origin: tuple[int, int], states: NDArray[np.int8], step: int
) -> _Floats:
    graph = np.zeros((4, *states.shape), np.float32)
    for first in (SMOOTH,) if step > 1 else (SMOOTH, FINE):
        # The thesis divides by the gradients alone, which is unbounded where the picture is flat.
        calm = 2 * float(swatch.means[first + 3] + swatch.means[first + 4]) + 0.5
        _build_graph(swatch.texels, (first, step, calm), old, origin, states, graph)
    return graph


def seam_costs(swatch: Swatch, coordinates: _Coordinates, step: int) -> _Floats:
    """`(h, w)` cost of the seams right of and below each of `coordinates`, `step` pixels apart."""
    states = np.zeros(coordinates.shape[:2], np.int8)
    return _graph(swatch, np.ascontiguousarray(coordinates), (EMPTY, EMPTY), states, step)[3]


def cut(
    swatch: Swatch, old: _Coordinates, origin: tuple[int, int], states: NDArray[np.int8], step: int
) -> NDArray[np.bool_]:
    """Which of `old`, `step` pixels apart, to replace by the patch whose top left is `origin`."""
    return cut_grid(*_graph(swatch, old, origin, states, step)[:3]) | (states == NEW)


def merge(
    old: _Coordinates, origin: tuple[int, int], taken: NDArray[np.bool_], step: int = 1
) -> _Coordinates:
    """`old` with the patch whose top left is `origin` where it is `taken`."""
    merged = old.copy()
    np.copyto(merged[..., 0], origin[0] + step * np.arange(taken.shape[1]), where=taken)
    np.copyto(merged[..., 1], origin[1] + step * np.arange(len(taken))[:, None], where=taken)
    return merged


class Overlay:
    """What lies in a window, and what a cut may do there: ready to try several patches."""

    def __init__(self, swatch: Swatch, old: _Coordinates, states: NDArray[np.int8]) -> None:
        self._swatch, self._old, self._states = swatch, old, states
        step, self._fills = swatch.step, bool((states == NEW).any())
        self._coarse = np.ascontiguousarray(old[::step, ::step])
        least = most = states
        for axis in range(2):
            starts = np.arange(0, states.shape[axis], step)
            least = np.minimum.reduceat(least, starts, axis)
            most = np.maximum.reduceat(most, starts, axis)
        held = np.where(least == OLD, least, most)
        self._coarse_states = np.where(states[::step, ::step] == NEW, np.int8(NEW), held)

    def _cost(self, coordinates: _Coordinates, step: int) -> float:
        """The sum over the seams. Where all is filled, a norm in which the worst spots prevail:
        a patch that mends one always lengthens the seams."""
        costs = seam_costs(self._swatch, coordinates, step)
        if self._fills:
            return float(costs.sum())
        box = max(round(_SPOT_SHARE * self._swatch.patch) // step, 1)
        spots = ndimage.uniform_filter(ndimage.uniform_filter(costs, box), box)
        return float(np.cbrt((spots * spots * spots).sum()))

    def is_gain(self, new: _Coordinates) -> bool:
        """Whether `new` fills something, or has better seams when measured at every pixel."""
        return self._fills or self._cost(new, 1) < _LEAST_GAIN * self._cost(self._old, 1)

    def try_patch(self, origin: tuple[int, int]) -> tuple[float, NDArray[np.bool_]]:
        """The cost of all the window's seams with this patch cut in, and its coarse outline."""
        swatch, step = self._swatch, self._swatch.step
        taken = cut(swatch, self._coarse, origin, self._coarse_states, step)
        merged = merge(self._coarse, origin, taken, step)
        return self._cost(merged, step), taken

    def with_patch(self, origin: tuple[int, int], outline: NDArray[np.bool_]) -> _Coordinates:
        """The window's coordinates after an exact cut near `outline`."""
        step, (height, width) = self._swatch.step, self._states.shape
        if step == 1:
            return merge(self._old, origin, outline)
        inside, near = ndimage.minimum_filter(outline, 3), ndimage.maximum_filter(outline, 3)
        band = inside.astype(np.int8) - ~near
        band = band.repeat(step, axis=0)[:height].repeat(step, axis=1)[:, :width]
        states = np.where(self._states == FREE, band, self._states)
        return merge(self._old, origin, cut(self._swatch, self._old, origin, states, 1))
