"""What each pixel is matched by: its label, its distance to every label, and its place.

A guide is one `(H, W, DISTANCES + labels)` uint8 array, so that a kernel finds all of a
pixel's features in one cache line.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.kernels import kernel

Bytes = NDArray[np.uint8]

UNUSABLE = 255  # the label of source pixels that are never copied
LABEL, EDGE, OTHER, PLACE, SMOOTH_LABEL, SLACK, DETAIL, ODDITY, DISTANCES = range(9)
# EDGE is the distance to the nearest other label, and OTHER is that label. PLACE runs from far or
# high (0) to near or low (255). SLACK, in a layout, is how freely an outline may stray.
# SMOOTH_LABEL, DETAIL and ODDITY describe a source: its labels after a vote, the local contrast,
# and how much a spot stands out from the rest of its label.
UNITS_PER_PIXEL = 2
FARTHEST = 96  # distances stop here, in those units


def vote(labels: Bytes, width: int) -> Bytes:
    """One level of the voting stack: the commonest label in the `width` square round each pixel."""
    present = np.flatnonzero(np.bincount(labels.ravel())[:UNUSABLE])
    votes = [ndimage.uniform_filter((labels == n).astype(np.float32), width) for n in present]
    return np.asarray(present[np.argmax(votes, axis=0)], np.uint8)


@kernel
def _measure(labels: Bytes, guide: Bytes) -> None:
    height, width = labels.shape
    count = guide.shape[2] - DISTANCES
    distance = np.empty((height + 2, width + 2), np.uint8)
    for y in range(height):
        for x in range(width):
            guide[y, x, EDGE], guide[y, x, OTHER] = FARTHEST, labels[y, x]
    for label in range(count):
        present = False
        for y in range(height + 2):
            for x in range(width + 2):
                distance[y, x] = FARTHEST
        for y in range(height):
            for x in range(width):
                hit = labels[y, x] == label
                distance[y + 1, x + 1] = 0 if hit else FARTHEST
                present |= hit
        # The 2-3 chamfer transform: down, then up; within a row, both ways.
        for sweep in range(2 if present else 0):
            for step in range(height):
                y = height - step if sweep else step + 1
                row, before = distance[y], distance[y + 1 if sweep else y - 1]
                for x in range(width):
                    diagonal = min(before[x], before[x + 2]) + 3
                    row[x + 1] = min(row[x + 1], before[x + 1] + 2, diagonal)
                run = FARTHEST
                for i in range(width):
                    x = width - i if sweep else i + 1
                    run = min(run + 2, row[x])
                    row[x] = run
        for y in range(height):
            for x in range(width):
                guide[y, x, DISTANCES + label] = away = distance[y + 1, x + 1]
                if 0 < away < guide[y, x, EDGE]:
                    guide[y, x, EDGE], guide[y, x, OTHER] = away, label


def make_guide(labels: Bytes, count: int, place: NDArray[np.floating]) -> Bytes:
    """The guide of `(H, W)` labels out of `count`, with `place` from 0 to 1."""
    guide = np.zeros((*labels.shape, DISTANCES + count), np.uint8)
    _measure(np.ascontiguousarray(labels), guide)
    guide[..., LABEL] = labels
    guide[..., PLACE] = 255 * np.clip(place, 0, 1)
    return guide


def place_by_row(labels: Bytes) -> NDArray[np.float32]:
    """For a picture with no depth: the share of each pixel's label that lies above it."""
    place = np.zeros(labels.shape, np.float32)
    for label in np.flatnonzero(np.bincount(labels.ravel())):
        mask = labels == label
        # The root keeps a thin far stretch of a label from counting for next to nothing.
        rows = np.sqrt(mask.sum(axis=1))
        np.copyto(place, ((np.cumsum(rows) - rows / 2) / rows.sum())[:, None], "unsafe", mask)
    return place


def straight_borders(labels: Bytes, shortest: int) -> NDArray[np.bool_]:
    """The pixels on level borders, such as horizons, that run for `shortest` pixels or more."""
    border = np.diff(labels, axis=0, prepend=labels[:1]) != 0
    thick = ndimage.maximum_filter1d(border, 2, axis=0)
    runs = ndimage.maximum_filter1d(
        ndimage.minimum_filter1d(thick, shortest, axis=1), shortest, axis=1
    )
    return np.asarray(runs & border)
