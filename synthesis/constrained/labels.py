"""Labels: placements of the source over the output (Ramanarayanan and Bala, section IV-B.1).

A label packs an orientation and an offset into one integer. The orientation's bits swap x and y
(4), negate x (1) and negate y (2); adding the offset then gives the pixel of the source.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel

Floats = NDArray[np.float32]
Labels = NDArray[np.int64]

EMPTY = -1  # the paper's dummy label
X_UNIT, Y_UNIT = 1 << 3, 1 << 33  # what moving the source pixel by one adds to a label
_BIAS = 1 << 28
_OFFSET_MASK = (1 << 30) - 1


class Problem(NamedTuple):
    """One energy. The output is a grid of cells, each `step` pixels a side."""

    colours: Floats  # (h, w, 3) the source S, as seams see it
    guides: Floats  # (h, w, G) the mapped source Q
    usable: NDArray[np.bool_]  # (h, w)
    constraint: Floats  # (H, W, G) C at the middle of each cell
    step: int
    weight: float  # of a squared difference between guide and constraint
    radius: int  # cells


class Labelling(NamedTuple):
    """Each cell's label, with the terms of the energy that it now pays."""

    labels: Labels  # (H, W)
    colours: Floats  # (H, W, 3) the output O
    costs: Floats  # (H, W, 3) agreement; boundary with the cell to the right, and the one below


@kernel
def source_of(label: int, x: int, y: int) -> tuple[int, int]:
    """The source x, y that `label` puts at the output pixel x, y. It may be outside the source."""
    if label & 4:
        x, y = y, x
    return (
        (-x if label & 1 else x) + ((label >> 3) & _OFFSET_MASK) - _BIAS,
        (-y if label & 2 else y) + (label >> 33) - _BIAS,
    )


@kernel
def _sources_of(labels: Labels, x: Labels, y: Labels, found: NDArray[np.int32]) -> None:
    for n in range(len(labels)):
        found[n, 0], found[n, 1] = source_of(labels[n], x[n], y[n])


def locate(labels: Any, x: Any, y: Any, shape: tuple[int, ...]) -> NDArray[np.int32]:
    """`(..., 2)`: `source_of` for arrays that broadcast, kept within a source of `shape`."""
    arrays = np.broadcast_arrays(labels, x, y)
    found = np.empty((*arrays[0].shape, 2), np.int32)
    labels, x, y = (np.array(array, np.int64).ravel() for array in arrays)
    _sources_of(labels, x, y, found.reshape(-1, 2))
    for axis in range(2):
        np.clip(found[..., axis], 0, shape[1 - axis] - 1, out=found[..., axis])
    return found


def label_through(orientation: int, x: Any, y: Any, source_x: Any, source_y: Any) -> Any:
    """The label that puts a source pixel at the output pixel x, y. Takes integers or int64s."""
    if orientation & 4:
        x, y = y, x
    across = source_x + (x if orientation & 1 else -x)
    down = source_y + (y if orientation & 2 else -y)
    return orientation + (across + _BIAS) * X_UNIT + (down + _BIAS) * Y_UNIT


def magnified(labels: Labels, factor: int) -> Labels:
    """The same placements, for a source and an output that are both `factor` times larger."""
    across = (((labels >> 3) & _OFFSET_MASK) - _BIAS) * factor + (labels & 1) * (factor - 1)
    down = ((labels >> 33) - _BIAS) * factor + (labels >> 1 & 1) * (factor - 1)
    return (labels & 7) + (across + _BIAS) * X_UNIT + (down + _BIAS) * Y_UNIT


def as_in_source(window: NDArray[Any], orientation: int) -> NDArray[Any]:
    """A window of the output, turned to lie as it does in the source."""
    window = window.swapaxes(0, 1) if orientation & 4 else window
    return window[:: -1 if orientation & 2 else 1, :: -1 if orientation & 1 else 1]


def centres(count: int, step: int) -> Labels:
    """The pixel at which each of `count` cells is judged."""
    return np.arange(count, dtype=np.int64) * step + step // 2
