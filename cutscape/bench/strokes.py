"""Strokes such as a person would draw, made from a known label map."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from synthesis.labelling import UNMARKED

_Labels = NDArray[np.uint8]
_PEN_PIXELS = 5
_CLEARANCE_PIXELS = 5  # from the region's outline
_LONGEST_SHARE = 0.4  # of the width
_TRIES = 60


def draw_strokes(
    truth: _Labels, count: int, seed: int, segment: Callable[[_Labels], _Labels] | None = None
) -> _Labels:
    """`count` straight strokes: one for each label, and then where the most is far from one.

    They know the regions of `truth`, but not the photo. With `segment`, which makes labels of
    strokes, the later ones are corrections: each goes where the most is still wrong.
    """
    rng = np.random.default_rng(seed)
    marks = Image.new("L", truth.shape[::-1], UNMARKED)
    labels = np.unique(truth).tolist()
    inner = {n: ndimage.distance_transform_edt(truth == n) for n in labels}
    need = {n: (inner[n] > min(_CLEARANCE_PIXELS, inner[n].max() / 2)) * 200.0 for n in labels}
    for number in range(count):
        if segment and number >= len(labels):
            wrong = segment(np.array(marks)) != truth
            need = {
                n: ndimage.distance_transform_edt(wrong & (inner[n] > _PEN_PIXELS / 2))
                for n in labels
            }
            if not any(map(np.any, need.values())):
                break
        label = labels[number] if number < len(labels) else max(labels, key=lambda n: need[n].sum())
        points = np.argwhere(need[label] > 0)
        chances = need[label][*points.T] ** 2
        ends = points[rng.choice(len(points), (_TRIES, 2), p=chances / chances.sum())]
        lines = [_clipped(a, b, inner[label], _LONGEST_SHARE * truth.shape[1]) for a, b in ends]
        line = max(lines, key=lambda line: need[label][*line.T].sum())
        ImageDraw.Draw(marks).line(line[[0, -1], ::-1].ravel().tolist(), label, _PEN_PIXELS)
        drawn = np.ones(truth.shape, bool)
        drawn[*line.T] = False
        need[label] = np.minimum(need[label], ndimage.distance_transform_edt(drawn))
    return np.array(marks)


def _clipped(
    start: NDArray[np.intp], end: NDArray[np.intp], inner: NDArray[np.float64], longest: float
) -> NDArray[np.intp]:
    """The y, x from `start` towards `end`, for as long as they keep clear of the outline."""
    line = np.linspace(start, end, int(np.hypot(*(end - start))) + 1).astype(np.intp)
    clear = inner[*line.T] >= min(_CLEARANCE_PIXELS, inner[*start])
    return line[: min(int(np.append(clear, False).argmin()), int(longest))]
