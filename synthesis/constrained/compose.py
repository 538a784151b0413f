"""From labels to pixels. The paper copies them as they are; here seams are also blended."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.constrained.labels import Floats, Labels, centres, locate, source_of
from synthesis.constrained.solve import Solution
from synthesis.core.kernels import kernel
from synthesis.core.poisson import solve_poisson
from synthesis.core.threads import map_threads
from synthesis.image.colour import from_unit, to_unit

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
    columns = _between(np.arange(width), step, labels.shape[1])
    labels, dtype = np.ascontiguousarray(labels), source.dtype
    source = np.ascontiguousarray(source, np.float32 if dtype.kind == "f" else dtype)
    unit = to_unit(np.ones(1, dtype))[0]
    tints = np.zeros((*labels.shape, 0), np.float32) if correction is None else correction
    tints = np.ascontiguousarray(tints, np.float32)

    def band(top: int) -> None:
        y = slice(top, min(top + band_rows, height))
        rows = _between(np.arange(y.start, y.stop), step, len(labels))
        values = np.zeros((y.stop - top, width, source.shape[2]), np.float32)
        _paint(labels, step, source, unit, tints, top, *rows, *columns, values, coordinates[y])
        exact = correction is None and dtype.kind == "f"
        image[y] = values if exact else from_unit(values, dtype)

    list(map_threads(band, range(0, height, band_rows)))
    return image, coordinates


def _between(pixels: NDArray[Any], step: int, count: int) -> tuple[Labels, Floats]:
    """`(N, 2)`: the cells on either side of each pixel, and their shares."""
    before, past = np.divmod(pixels - (step - 1) / 2, step)
    cells = (before.astype(np.int64)[:, None] + (0, 1)).clip(0, count - 1)
    return cells, np.stack([1 - past / step, past / step], axis=1).astype(np.float32)


@kernel
def _paint(
    labels: Labels,
    step: int,
    source: NDArray[Any],
    unit: float,
    tints: Floats,
    top: int,
    rows: Labels,
    row_shares: Floats,
    columns: Labels,
    column_shares: Floats,
    values: Floats,
    coordinates: NDArray[np.int32],
) -> None:
    last_x, last_y = source.shape[1] - 1, source.shape[0] - 1
    for y in range(len(rows)):
        for x in range(len(columns)):
            own = labels[(top + y) // step, x // step]
            u, v = source_of(own, x, top + y)
            u, v = min(max(u, 0), last_x), min(max(v, 0), last_y)
            coordinates[y, x, 0], coordinates[y, x, 1] = u, v
            for channel in range(source.shape[2]):
                values[y, x, channel] = source[v, u, channel] * unit
            for corner in range(4):
                row, column = rows[y, corner >> 1], columns[x, corner & 1]
                share = row_shares[y, corner >> 1] * column_shares[x, corner & 1]
                for channel in range(tints.shape[2]):
                    values[y, x, channel] += share * tints[row, column, channel]
                if labels[row, column] != own:
                    i, j = source_of(labels[row, column], x, top + y)
                    i, j = min(max(i, 0), last_x), min(max(j, 0), last_y)
                    for channel in range(source.shape[2]):
                        change = source[j, i, channel] * unit - source[v, u, channel] * unit
                        values[y, x, channel] += share * change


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
