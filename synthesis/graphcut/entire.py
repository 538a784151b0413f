"""Random placement and entire patch matching (Reitsamer 2008, 3.1.4): the whole source is laid."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from synthesis.core.patch_search import PatchSearch, summed_area, window_sums
from synthesis.patchwork.canvas import EMPTY, OLD, Canvas, Window
from synthesis.patchwork.matching import Matcher
from synthesis.patchwork.seams import Overlay

_Floats = NDArray[np.float32]
_TEMPERATURE = 0.02  # Kwatra's k: the spread of costs within which the choice is left to chance
_ALIGNING_PIXELS = 500


def overlap_costs(
    under: _Floats, known: NDArray[np.bool_], over: _Floats, usable: NDArray[np.bool_]
) -> tuple[_Floats, _Floats]:
    """For each place of `over` within `under`: the mean squared difference (equation 3.2) where
    the one is `usable` and the other `known`, and the area of that overlap."""
    weights = usable.astype(np.float32)
    unknown = PatchSearch((~known)[..., None].astype(np.float32))
    zeros = np.zeros((*usable.shape, 1), np.float32)
    # With unknown pixels set to 0 the sum holds too much: the square of `over` there.
    total = PatchSearch(under * known[..., None]).costs(over, weights)
    total -= unknown.costs(zeros, weights * np.square(over).sum(axis=2))
    area = weights.sum() - unknown.costs(zeros, weights)
    return np.maximum(total, 0) / np.maximum(area, 1), area


def first_gaps(canvas: Canvas, side: int) -> Iterator[Window]:
    """A window round the first empty pixel, for as long as there is one."""
    for y, row in enumerate(canvas.coordinates[..., 0]):
        while (gaps := np.flatnonzero(row == EMPTY)).size:
            reach = min(side, canvas.height, canvas.width) // 3
            yield Window(y - reach, int(gaps[0]) - reach, side, side)


def lay_entire(matcher: Matcher, canvas: Canvas, focus: Window, matched: bool) -> None:
    """Lay the source so that it covers `focus`, at a place that matches or at any."""
    swatch, step, rng = matcher.swatch, matcher.swatch.step, matcher.rng
    if canvas.wrap:
        focus = focus._replace(
            height=min(focus.height, canvas.height), width=min(focus.width, canvas.width)
        )
    focus = canvas.clip(focus)
    covered = -(-focus.height // step), -(-focus.width // step)
    # Entry y, x is for the focus lying at that cell of the source.
    costs = np.where(window_sums(summed_area(~swatch.usable_cells), *covered) > 0, np.inf, 0.0)
    if matched:
        costs += _matching_costs(matcher, canvas, focus, costs.shape)
    costs -= _TEMPERATURE * rng.gumbel(size=costs.shape)
    y, x = (step * place for place in divmod(int(costs.argmin()), costs.shape[1]))
    if matched:
        old = canvas.read(focus)
        rows, columns = np.nonzero(old[..., 0] != EMPTY)
        some = rng.permutation(len(rows))[:_ALIGNING_PIXELS]
        samples = np.column_stack([columns[some], rows[some], old[rows[some], columns[some]]])
        x, y = matcher.align((x, y), focus, samples)

    top, left = focus.top - y, focus.left - x
    window = canvas.clip(Window(top, left, swatch.height, swatch.width))
    if canvas.wrap:  # of a source larger than the torus, the part round the focus
        spare = window.height - focus.height, window.width - focus.width
        window = window._replace(
            top=int(np.clip(focus.top - spare[0] // 2, top, top + swatch.height - window.height)),
            left=int(np.clip(focus.left - spare[1] // 2, left, left + swatch.width - window.width)),
        )
    x, y = window.left - left, window.top - top
    old, states = canvas.read(window), canvas.freedom(window)
    states[~swatch.usable[y : y + window.height, x : x + window.width]] = OLD
    overlay = Overlay(swatch, old, states)
    new = overlay.with_patch((x, y), overlay.try_patch((x, y))[1])
    if overlay.is_gain(new):
        canvas.write(window, new)


def _matching_costs(
    matcher: Matcher, canvas: Canvas, focus: Window, shape: tuple[int, ...]
) -> _Floats:
    swatch, step = matcher.swatch, matcher.swatch.step
    rows, columns = (
        start + step * np.arange(1 - places, cells)
        for start, places, cells in zip(focus[:2], shape, swatch.usable_cells.shape, strict=True)
    )
    old = canvas.coordinates[np.ix_(rows % canvas.height, columns % canvas.width)]
    known = old[..., 0] != EMPTY
    if not canvas.wrap:
        known &= ((rows >= 0) & (rows < canvas.height))[:, None]
        known &= (columns >= 0) & (columns < canvas.width)
    under = swatch.describe(swatch.texels[old[..., 1], old[..., 0]])
    costs = overlap_costs(under, known, swatch.cells, swatch.usable_cells)[0][::-1, ::-1]
    # Laying the source exactly on a copy of itself is the best match, and changes nothing.
    inside = canvas.read(focus, step)
    y, x = np.nonzero(inside[..., 0] != EMPTY)
    same = (inside[y, x] + step // 2) // step - np.column_stack([x, y])
    for column, row in np.unique(same[(same >= 0).all(axis=1)], axis=0).tolist():
        costs[max(row - 3, 0) : row + 4, max(column - 3, 0) : column + 4] += 1e3
    return costs
