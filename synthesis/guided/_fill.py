"""One synthesis, of a whole picture or of the gaps in one: patches, correction, stitching."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.guided import _guides as g
from synthesis.guided._correction import correct
from synthesis.guided._exemplar import Sheet
from synthesis.guided._fit import FRESH, KEPT, USAGE_CELL, Canvas
from synthesis.guided._patches import grow_patches
from synthesis.guided._stitching import stitch


@dataclass(frozen=True)
class Effort:
    radius: int  # of a patch, in pixels
    tries: int  # source places looked at for each patch
    refinements: float  # further patches laid on the worst seams, for each 1,000 pixels
    corrections: int
    poisson_iterations: int


THOROUGH = Effort(34, 420, 1.6, 2, 6)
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

    def grow(seeds: NDArray[np.intp], outline: bool, again: bool = False) -> None:
        seed = int(rng.integers(2**31))
        grow_patches(sheet, canvas, seeds, outline, again, effort.radius, effort.tries, seed)

    edge = canvas.guide[..., g.EDGE]
    border = wanted & new_outlines & (edge <= g.UNITS_PER_PIXEL)
    # Outward from one column, so that an outline goes on unbroken for as long as it fits.
    seeds = np.flatnonzero(border & (canvas.state < KEPT))
    from_start = np.abs(seeds % edge.shape[1] - edge.shape[1] * rng.uniform(0.3, 0.7))
    grow(seeds[np.argsort(from_start + 6 * rng.random(len(seeds)))], outline=True)
    for _ in range(2 if effort.refinements else 0):
        grow(
            _worst_seams(sheet, canvas, border, int(border.sum()) // 90, rng),
            outline=True,
            again=True,
        )

    # From the outlines inward, so that each patch has painted neighbours to match.
    waiting = np.flatnonzero(wanted & (canvas.state < KEPT))
    grow(waiting[np.argsort(edge.ravel()[waiting] + 12 * rng.random(len(waiting)))], outline=False)
    count = int(effort.refinements * len(waiting) / 3000)
    for _ in range(3 if count else 0):
        grow(
            _worst_seams(sheet, canvas, edge > 4 * g.UNITS_PER_PIXEL, count, rng),
            outline=False,
            again=True,
        )
    correct(sheet, canvas, effort.corrections)
    stitch(sheet, canvas, correction, effort.poisson_iterations)


def _worst_seams(
    sheet: Sheet, canvas: Canvas, within: NDArray[np.bool_], count: int, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Up to `count` fresh pixels on the most visible seams, no two in one small cell."""
    x, y = np.moveaxis(canvas.coordinates.astype(np.intp), 2, 0)
    rows, columns = sheet.colour.shape[:2]
    error = np.zeros(x.shape, np.float32)
    error[:, :-1] += np.abs(
        sheet.colour[y, np.minimum(x + 1, columns - 1)][:, :-1] - canvas.colour[:, 1:]
    ).sum(axis=2)
    error[:-1] += np.abs(sheet.colour[np.minimum(y + 1, rows - 1), x][:-1] - canvas.colour[1:]).sum(
        axis=2
    )
    error = ndimage.uniform_filter(error, 7) * (within & (canvas.state == FRESH))
    error *= rng.uniform(0.9, 1.1, error.shape)
    peaks = np.flatnonzero((error > 1) & (error == ndimage.maximum_filter(error, 13)))
    return peaks[np.argsort(-error.ravel()[peaks])[:count]]
