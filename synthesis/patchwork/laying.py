"""Laying sub-patches, and laying more over the worst seams (Reitsamer 2008, 3.1.3 and 3.1.4)."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from synthesis.patchwork.canvas import NEW, Canvas, Window
from synthesis.patchwork.matching import Matcher
from synthesis.patchwork.seams import Overlay, seam_costs
from synthesis.patchwork.swatch import Swatch


def lay_patch(matcher: Matcher, canvas: Canvas, window: Window, candidates: int) -> None:
    """Cut in whichever of a few matching patches leaves the cheapest seams.

    Over filled pixels the thesis forces the patch in; here it is kept only if it is a gain.
    """
    window = canvas.clip(window)
    old, states = canvas.read(window), canvas.freedom(window)
    overlay = Overlay(matcher.swatch, old, states)
    trials = []
    for origin, penalty in matcher.matches(canvas, window, candidates):
        cost, outline = overlay.try_patch(origin)
        if outline.any() or (states == NEW).any():
            trials.append((cost * math.sqrt(1 + (penalty - 1) * outline.mean()), origin, outline))
    if trials:
        new = overlay.with_patch(*min(trials, key=lambda trial: trial[0])[1:])
        if overlay.is_gain(new):
            canvas.write(window, new)
            matcher.note(old, new)


def raster(canvas: Canvas, patch: int, overlap: int, rng: np.random.Generator) -> list[Window]:
    """Overlapping windows that cover the canvas, row by row."""

    def starts(length: int, shift: int) -> list[int]:
        if not canvas.wrap:
            first = -shift if length > patch else 0
            return list(range(first, max(length - overlap, first + 1), patch - overlap))
        count = math.ceil(length / (patch - overlap))
        return [shift + length * number // count for number in range(count)]

    # Rows are staggered, so that four patches never meet at a point.
    return [
        Window(top, left, patch, patch)
        for top in starts(canvas.height, 0)
        for left in starts(canvas.width, int(rng.integers(max(patch - 2 * overlap, 1))))
    ]


def worst_seams(swatch: Swatch, canvas: Canvas, side: int, count: int) -> Iterator[Window]:
    """Up to `count` windows of `side` round the dearest error regions, which are apart."""
    step = swatch.step
    extra = step * canvas.wrap
    whole = canvas.read(Window(0, 0, canvas.height + extra, canvas.width + extra), step)
    costs = seam_costs(swatch, whole, step)[: -(-canvas.height // step), : -(-canvas.width // step)]
    region = max(side // (3 * step), 1)
    # Squared, since one bad stretch shows more than a long faint seam.
    errors = np.square(costs)
    for _ in range(2):
        errors = ndimage.uniform_filter(errors, region, mode="wrap" if canvas.wrap else "constant")
    stride = max(region // 3, 1)
    errors, reach = errors[::stride, ::stride].copy(), max(region // stride, 1)
    for _ in range(count):
        row, column = divmod(int(errors.argmax()), errors.shape[1])
        if errors[row, column] < 1e-6:
            return
        errors[
            max(row - reach, 0) : row + reach + 1, max(column - reach, 0) : column + reach + 1
        ] = 0
        top, left = (place * stride * step - side // 2 for place in (row, column))
        yield Window(top, left, side, side)
