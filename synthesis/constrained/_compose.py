"""From labels to pixels. The paper copies them as they are; here seams are also blended."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis._colour import from_unit, to_unit
from synthesis._poisson import solve_poisson
from synthesis._threads import map_threads
from synthesis.constrained._labels import Floats, centres, locate
from synthesis.constrained._solve import Solution

_BAND_PIXELS = 250_000
_EDGE_CONTRAST = 0.25  # colours this far apart are two things, and no correction passes between
_REACH_CELLS = 24  # over which a seam's step is spread


def compose(
    solution: Solution, source: NDArray[Any], correction: Floats | None = None
) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """The output and its coordinates. Seams are feathered over one cell, if that is over a pixel.

    `correction`, for each cell, is added to the first channels, which then stay within 0 to 1.
    """
    (width, height), labels, step = solution.size, solution.labels, solution.step
    image = np.empty((height, width, source.shape[2]), source.dtype)
    coordinates = np.empty((height, width, 2), np.int32)
    band_rows = max(_BAND_PIXELS // width, 1)
    x = np.arange(width)
    left, right, across = _between(x, step, labels.shape[1])

    def band(top: int) -> None:
        y = np.arange(top, min(top + band_rows, height))
        own = labels[y // step][:, x // step]
        coordinates[y] = found = locate(own, x, y[:, None], source.shape)
        values = to_unit(source[found[..., 1], found[..., 0]])
        tinted = values[..., : 0 if correction is None else correction.shape[2]]
        if step > 1:
            upper, lower, down = _between(y, step, len(labels))
            plain = values.copy()
            for rows, row_share in ((upper, 1 - down), (lower, down)):
                for columns, column_share in ((left, 1 - across), (right, across)):
                    theirs, share = labels[rows][:, columns], row_share[:, None] * column_share
                    at = np.nonzero(theirs != own)
                    other = locate(theirs[at], at[1], at[0] + top, source.shape)
                    change = to_unit(source[other[:, 1], other[:, 0]]) - plain[at]
                    values[at] += share[at][:, None] * change
                    if correction is not None:
                        tinted += share[..., None] * correction[rows][:, columns]
        elif correction is not None:
            tinted += correction[y]
        exact = correction is None and source.dtype.kind == "f"
        image[y] = values if exact else from_unit(values, source.dtype)

    list(map_threads(band, range(0, height, band_rows)))
    return image, coordinates


def _between(pixels: NDArray[Any], step: int, count: int) -> tuple[Any, Any, Floats]:
    """The cells on either side of each pixel, and the second one's share."""
    before, past = np.divmod(pixels - (step - 1) / 2, step)
    first = before.astype(np.intp)
    return (
        first.clip(0, count - 1),
        (first + 1).clip(0, count - 1),
        (past / step).astype(np.float32),
    )


def seam_correction(
    solution: Solution, source: NDArray[Any], shading: Floats, pull: Floats
) -> Floats:
    """For each cell, the change of colour that levels the steps at seams (Perez et al. 2003).

    `shading` is a colour for each cell, and `pull` how strongly the broad tones follow it.
    """
    labels, channels = solution.labels, 3 if source.shape[2] > 2 else 1
    y, x = np.meshgrid(*(centres(side, solution.step) for side in labels.shape), indexing="ij")
    cell, y, x, labels = (
        np.arange(labels.size).reshape(labels.shape),
        y.ravel(),
        x.ravel(),
        labels.ravel(),
    )

    def seen(chooser: Any, at: Any) -> Floats:
        found = locate(labels[chooser], x[at], y[at], source.shape)
        return to_unit(source[found[:, 1], found[:, 0], :channels])

    colours = seen(slice(None), slice(None))
    first = np.concatenate([cell[:, :-1].ravel(), cell[:-1].ravel()])
    second = np.concatenate([cell[:, 1:].ravel(), cell[1:].ravel()])
    seams = np.flatnonzero(labels[first] != labels[second])
    near, far = first[seams], second[seams]
    ahead, behind = seen(near, far) - colours[near], colours[far] - seen(far, near)
    slopes = np.linalg.norm(colours[second] - colours[first], axis=1)
    steps = (ahead + behind) / 2 - (colours[far] - colours[near])
    slopes[seams] = np.maximum(np.linalg.norm(ahead, axis=1), np.linalg.norm(behind, axis=1))
    slopes[seams] = np.maximum(2 * slopes[seams], np.linalg.norm(steps, axis=1)) / 2
    joined = slopes < _EDGE_CONTRAST * (channels / 3) ** 0.5

    anchoring = pull.ravel() + np.float32(_REACH_CELLS**-2)
    divergence = pull.reshape(-1, 1) * (shading.reshape(-1, 3)[:, :channels] - colours)
    steps *= joined[seams, None]
    np.add.at(divergence, far, steps)
    np.subtract.at(divergence, near, steps)
    places = np.stack([y // solution.step, x // solution.step, np.zeros_like(x)])
    edges = np.stack([first[joined], second[joined]])
    return solve_poisson(places, edges, anchoring, divergence).reshape(*cell.shape, channels)
