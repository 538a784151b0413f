"""Outlines moved to the photo's own, pixel by pixel, so that treetops and crags are kept."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads

_Labels = NDArray[np.uint8]
_TAPS = 110
_GOLDEN_ANGLE = 2.399963
_ALIKE = 7.0  # CIELAB
_PIXELS_A_TASK = 20_000


def settle_outlines(
    lab: NDArray[np.float32], labels: _Labels, reach: float, marks: tuple[NDArray[Any], ...]
) -> _Labels:
    """Relabel the pixels within `reach` of an outline. `marks` are strokes' y, x and label."""
    labels = labels.copy()
    labels[marks[:2]] = marks[2]
    given = labels[marks[:2]]
    # Wide first, with each label's colours there taken from its inside; then small, against specks.
    for band, radius, taps, fair in ((reach, 2.6 * reach, _TAPS, 0.6), (2, 2.6, 20, 0.0)):
        near = _near_outlines(labels, band)
        trust = np.where(_near_outlines(labels, band / 3), 0.1 if fair else 1, 1).astype(np.float32)
        turns = np.arange(taps) * _GOLDEN_ANGLE
        spiral = radius * (np.arange(taps) / taps) ** 0.6 * np.array([np.sin(turns), np.cos(turns)])
        labels = _relabel(lab, labels, trust, near, np.rint(spiral.T).astype(np.intp), fair)
        labels[marks[:2]] = given
    return labels


def _near_outlines(labels: _Labels, reach: float) -> NDArray[np.bool_]:
    side = 2 * max(round(reach), 1) + 1
    return np.asarray(ndimage.maximum_filter(labels, side) != ndimage.minimum_filter(labels, side))


def _relabel(
    lab: NDArray[np.float32],
    labels: _Labels,
    trust: NDArray[np.float32],
    where: NDArray[np.bool_],
    offsets: NDArray[np.intp],
    fair: float,
) -> _Labels:
    result, pixels = labels.copy(), np.flatnonzero(where)
    lab, offsets, count = (
        np.ascontiguousarray(lab),
        np.ascontiguousarray(offsets),
        int(labels.max()) + 1,
    )

    def work(start: int) -> None:
        _vote(
            lab, labels, trust, pixels[start : start + _PIXELS_A_TASK], offsets, count, fair, result
        )

    list(map_threads(work, range(0, len(pixels), _PIXELS_A_TASK)))
    return result


@kernel(fastmath=True)
def _vote(
    lab: NDArray[np.float32],
    labels: _Labels,
    trust: NDArray[np.float32],
    pixels: NDArray[np.intp],
    offsets: NDArray[np.intp],
    count: int,
    fair: float,
    result: _Labels,
) -> None:
    """Pixels of like colour vote. `fair`, up to 1, discounts a label for merely being larger."""
    height, width = labels.shape
    votes, voters = np.empty(count), np.empty(count)
    for pixel in pixels:
        y, x = pixel // width, pixel % width
        for label in range(count):
            votes[label], voters[label] = 0.0, 1.0
        for tap in range(len(offsets)):
            ty = min(max(y + offsets[tap, 0], 0), height - 1)
            tx = min(max(x + offsets[tap, 1], 0), width - 1)
            apart = 0.0
            for channel in range(3):
                apart += (lab[ty, tx, channel] - lab[y, x, channel]) ** 2
            weight = 1 / (1 + apart / _ALIKE**2)
            votes[labels[ty, tx]] += trust[ty, tx] * (weight * weight if fair else weight + 0.1)
            voters[labels[ty, tx]] += trust[ty, tx]
        most = 0.0
        for label in range(count):
            score = votes[label] / voters[label] ** fair if votes[label] else 0.0
            score *= 1.5 if fair and label == labels[y, x] else 1.0
            if score > most:
                most, result[y, x] = score, label
