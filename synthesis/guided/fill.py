"""One synthesis, of a whole picture or of the gaps in one: patches, correction, stitching."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads
from synthesis.guided import guides as g
from synthesis.guided.correction import correct
from synthesis.guided.exemplar import Sheet
from synthesis.guided.fit import FRESH, KEPT, USAGE_CELL, Canvas
from synthesis.guided.patches import grow_patches
from synthesis.guided.stitching import stitch

_Floats = NDArray[np.float32]
_PEAK_REACH = 6  # pixels


@dataclass(frozen=True)
class Effort:
    radius: int  # of a patch, in pixels
    tries: int  # source places looked at for each patch
    refinements: float  # further patches laid on the worst seams, for each 1,000 pixels
    corrections: int
    poisson_iterations: int
    levels: int = 1  # of correction


THOROUGH = Effort(34, 420, 1.6, 2, 6, 3)
FIRST_PLATE = Effort(34, 260, 1.1, 1, 4)
EFFORTS = Effort(26, 80, 0.0, 1, 3), Effort(30, 200, 0.0, 1, 4), THOROUGH


def blank_canvas(sheet: Sheet, guide: g.Bytes) -> Canvas:
    shape = guide.shape[:2]
    cells = (side // USAGE_CELL + 1 for side in sheet.similar.shape[:2])
    return Canvas(
        guide,
        guide[..., g.LABEL].copy(),
        np.zeros(shape, np.uint8),
        np.zeros((*shape, 2), np.float32),
        np.zeros((*shape, 3), np.float32),
        np.zeros(shape, np.float32),
        np.zeros(tuple(cells), np.float32),
        np.zeros(len(sheet.clearance), np.float32),
    )


def fill(
    sheet: Sheet,
    canvas: Canvas,
    correction: NDArray[np.float32],
    wanted: NDArray[np.bool_],
    new_outlines: NDArray[np.bool_],
    effort: Effort,
    rng: np.random.Generator,
) -> None:
    """Paint the `wanted` pixels, and any that patches reach. Only `new_outlines` gets any."""
    _fill_outlines(sheet, canvas, wanted & new_outlines, effort, rng)
    waiting = wanted & (canvas.state < KEPT)
    if effort.refinements:
        _fill_insides_apart(sheet, canvas, waiting, effort, rng)
    else:
        _fill_insides(sheet, canvas, waiting, waiting, effort, rng)
    correct(sheet, canvas, effort.corrections, effort.levels)
    stitch(sheet, canvas, correction, effort.poisson_iterations)


def _grow(
    sheet: Sheet,
    canvas: Canvas,
    effort: Effort,
    rng: np.random.Generator,
    seeds: NDArray[np.intp],
    outline: bool,
    again: bool,
) -> None:
    seed = int(rng.integers(2**31))
    grow_patches(sheet, canvas, seeds, outline, again, effort.radius, effort.tries, seed)


def _fill_outlines(
    sheet: Sheet,
    canvas: Canvas,
    within: NDArray[np.bool_],
    effort: Effort,
    rng: np.random.Generator,
) -> None:
    grow, width = partial(_grow, sheet, canvas, effort, rng), within.shape[1]
    border = within & (canvas.guide[..., g.EDGE] <= g.UNITS_PER_PIXEL)
    # Outward from one column, so that an outline goes on unbroken for as long as it fits.
    seeds = np.flatnonzero(border & (canvas.state < KEPT))
    from_start = np.abs(seeds % width - width * rng.uniform(0.3, 0.7))
    grow(seeds[np.argsort(from_start + 6 * rng.random(len(seeds)))], outline=True, again=False)
    for _ in range(2 if effort.refinements else 0):
        grow(
            _worst_seams(sheet, canvas, border, int(border.sum()) // 90, rng),
            outline=True,
            again=True,
        )


def _fill_insides(
    sheet: Sheet,
    canvas: Canvas,
    waiting: NDArray[np.bool_],
    refined: NDArray[np.bool_],
    effort: Effort,
    rng: np.random.Generator,
) -> None:
    grow, edge = partial(_grow, sheet, canvas, effort, rng), canvas.guide[..., g.EDGE]
    # From the outlines inward, so that each patch has painted neighbours to match.
    seeds = np.flatnonzero(waiting)
    grow(
        seeds[np.argsort(edge.ravel()[seeds] + 12 * rng.random(len(seeds)))],
        outline=False,
        again=False,
    )
    count = int(effort.refinements * len(seeds) / 3000)
    for _ in range(3 if count else 0):
        inner = refined & (edge > 4 * g.UNITS_PER_PIXEL)
        grow(_worst_seams(sheet, canvas, inner, count, rng), outline=False, again=True)


def _fill_insides_apart(
    sheet: Sheet,
    canvas: Canvas,
    waiting: NDArray[np.bool_],
    effort: Effort,
    rng: np.random.Generator,
) -> None:
    """Such patches keep to their own label, so two sets of labels can be painted side by side.

    Each has its own copy of the canvas, which keeps the result the same on any number of threads.
    """
    areas = np.bincount(canvas.labels[waiting], minlength=len(canvas.detail_deficit))
    second, loads = np.zeros(len(areas), bool), [0, 0]
    for label in np.argsort(-areas, kind="stable"):
        second[label] = loads[1] < loads[0]
        loads[int(second[label])] += areas[label]

    def paint(task: tuple[NDArray[np.bool_], np.random.Generator]) -> Canvas:
        own = Canvas._make(array.copy() for array in canvas)
        _fill_insides(sheet, own, waiting & task[0], task[0], effort, task[1])
        return own

    parts = ~second[canvas.labels], second[canvas.labels]
    for part, own in zip(
        parts, list(map_threads(paint, zip(parts, rng.spawn(2), strict=True))), strict=True
    ):
        for name in ("state", "coordinates", "colour"):
            getattr(canvas, name)[part] = getattr(own, name)[part]


def _worst_seams(
    sheet: Sheet, canvas: Canvas, within: NDArray[np.bool_], count: int, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Up to `count` fresh pixels on the most visible seams, no two in one small cell."""
    error = np.zeros(within.shape, np.float32)
    _seam_errors(sheet.colour, canvas.coordinates, canvas.colour, error)
    error = ndimage.uniform_filter(error, 7) * (within & (canvas.state == FRESH))
    error *= rng.uniform(0.9, 1.1, error.shape)
    highest = np.zeros(error.shape, bool)
    _mark_peaks(error, highest)
    peaks = np.flatnonzero(highest)
    return peaks[np.argsort(-error.ravel()[peaks])[:count]]


@kernel
def _seam_errors(source: _Floats, coordinates: _Floats, painted: _Floats, error: _Floats) -> None:
    """How far the pixels right of and below each are from what its own patch has there."""
    height, width = error.shape
    for y in range(height):
        for x in range(width):
            for down in range(2):
                if y + down < height and x + 1 - down < width:
                    u = min(int(coordinates[y, x, 0]) + 1 - down, source.shape[1] - 1)
                    v = min(int(coordinates[y, x, 1]) + down, source.shape[0] - 1)
                    for channel in range(3):
                        there = painted[y + down, x + 1 - down, channel]
                        error[y, x] += abs(source[v, u, channel] - there)


@kernel
def _mark_peaks(error: _Floats, peaks: NDArray[np.bool_]) -> None:
    """Those over 1 that nothing within reach exceeds. Most are ruled out by the nearest ring."""
    height, width = error.shape
    for y in range(height):
        for x in range(width):
            own = error[y, x]
            highest = own > 1
            for reach in (1, _PEAK_REACH):
                for v in range(max(y - reach, 0), min(y + reach + 1, height) * highest):
                    for u in range(max(x - reach, 0), min(x + reach + 1, width)):
                        highest &= error[v, u] <= own
            peaks[y, x] = highest
