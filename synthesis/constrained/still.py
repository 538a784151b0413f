"""A final-quality still from a preview: detail synthesis from the photo the preview was made of.

A photo with pixels to spare gives each place its own true detail, found through the preview's
coordinates. A smaller one gives the detail of whatever in it looks alike at a finer scale.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.constrained import pictures as p
from synthesis.constrained.bands import (
    CONTRAST_FLOOR,
    Bands,
    contrast_gain,
    crisp,
    enlarge,
    features,
    straightness,
)
from synthesis.constrained.labels import Floats
from synthesis.constrained.numbers import label_codes
from synthesis.constrained.settings import Minimized, Progress, Settings
from synthesis.constrained.sheet import Sheet
from synthesis.constrained.solve import Tuning, solve
from synthesis.core.errors import InputError
from synthesis.image.checks import checked_image
from synthesis.image.colour import from_unit
from synthesis.image.resizing import nearest

_CELLS = 900_000  # about this many, whatever the size
_MOST_PHOTO_PIXELS = 10_000_000
_MOST_ENLARGEMENT = 1.75  # of the photo; beyond it the still would be soft
_LEAST_ZOOM = 1.2  # below it there is no detail to add
_SOFTEST_PREVIEW = 0.5  # of its size: the least that a preview of an enlarged photo is reduced to
_SMOOTH_CONTRAST = 0.008  # a region with less, such as a sky, borrows little grain
_BORROWING_SHRINK = 0.6  # of the preview: what is finer than this holds is open to change
_BORROWED_GAIN = 0.95
_REPLACED_SHARE = 0.6  # of the preview's own grain
_OUTLINE_SHARE = 0.6  # of the borrowed detail, that an outline turns away
_LABEL_WEIGHT = 0.06
_SCALE_SPAN = 4  # preview pixels over which its scale is measured


def finish_still(
    photo: NDArray[Any],
    labels: NDArray[np.uint8],
    preview: NDArray[Any],
    preview_labels: NDArray[np.uint8],
    coordinates: NDArray[Any],
    size: tuple[int, int],
    *,
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> Minimized:
    """`preview` `(h, w, 3)` made sharp at `size` (width, height), with its composition and colours.

    `labels` are the photo's label indices, and `preview_labels` the preview's, each at any size of
    its picture's shape. A label that the preview lacks, such as one for unusable pixels, is never
    copied. `coordinates` `(h, w, 2)` are the x, y in `photo` that each preview pixel came from.
    """
    photo, preview = checked_image(photo, "photo"), checked_image(preview, "preview")
    p.check_output(size, "size")
    p.check_aligned(labels, whole := p.size_of(photo), "labels", "photo")
    p.check_aligned(preview_labels, p.size_of(preview), "preview labels", "preview")
    if coordinates.shape != (*preview.shape[:2], 2):
        raise InputError(f"coordinates: shape {coordinates.shape} is not the preview's, with x, y")
    scale, given = _photo_pixels_per_pixel(coordinates), p.unit_rgb(preview)
    zoom = np.sqrt(size[0] * size[1] / given[..., 0].size)
    largest = min(np.sqrt(_MOST_PHOTO_PIXELS / photo[..., 0].size), 1)
    enlargement, final = max(zoom / scale / largest, 1), size
    matched = enlargement < min(_MOST_ENLARGEMENT, max(zoom / _LEAST_ZOOM, 1.01))
    if matched:  # the work is done at the photo's own scale
        size, zoom = p.scaled(size, 1 / enlargement), zoom / enlargement
    used = p.scaled(whole, zoom / scale if matched else largest)
    shrink = max(scale, _SOFTEST_PREVIEW) if scale < 0.8 else 1
    shrink = min(shrink, 1 if matched else _BORROWING_SHRINK, zoom / _LEAST_ZOOM)
    small, zoom = p.resample(given, p.scaled(p.size_of(given), shrink)), zoom / shrink

    sheet = Sheet.of([p.shrunk(photo, used)], "photo")
    present = np.unique(preview_labels)
    usable = sheet.usable & np.isin(nearest(labels, used), present)
    usable = usable if usable.any() else sheet.usable
    bands = Bands.of(p.unit_rgb(sheet.pixels), zoom)
    codes = np.zeros(
        (max(int(labels.max()), int(present[-1])) + 1, label_codes(len(present)).shape[1]),
        np.float32,
    )
    codes[present] = _LABEL_WEIGHT * label_codes(len(present))

    def coded(indices: NDArray[np.uint8], size: p.Size) -> Floats:
        return p.blurred(codes[nearest(indices, size)], 1.0)

    mapped = p.resample(coded(labels, p.scaled(used, 1 / zoom)), used, p.BILINEAR)
    guides = np.dstack([bands.guides, mapped])
    target = np.dstack([features(small), coded(preview_labels, p.size_of(small))])
    step = max(round(np.sqrt(size[0] * size[1] / _CELLS)), 1)
    tuning = Tuning(strictness=3.0, patch=16, searches=1.0, orientations="mirrored", step=step)
    hints = p.rescale_coordinates(coordinates.astype(np.int32), whole, used) if matched else None
    solution = solve(
        bands.fine, usable, guides, target, size, tuning, settings, progress, hints=hints
    )
    del guides, mapped
    fine, copied, found = bands.copied(solution, p.size_of(small))
    gain = contrast_gain(small, copied, _SMOOTH_CONTRAST if not matched else CONTRAST_FLOOR)
    if matched:
        fine *= p.resample(gain.clip(max=1.1), size, p.BILINEAR)
        image = enlarge(small, fine)
        if size != final:
            image, found = p.resample(image, final), nearest(found, final)
    else:
        image = _with_borrowed(given, small, fine, gain)
    return solution.result(
        from_unit(image, preview.dtype), p.rescale_coordinates(sheet.in_sources(found), used, whole)
    )


def _with_borrowed(preview: Floats, small: Floats, fine: Floats, gain: Floats) -> Floats:
    """Borrowed detail fits loosely: it replaces some of the preview's grain, but no outlines."""
    size, edges = p.size_of(fine), straightness(preview)
    gain = p.resample(gain.clip(max=_BORROWED_GAIN), p.size_of(preview), p.BILINEAR)
    borrowed = gain * (1 - _OUTLINE_SHARE * edges)
    own = np.maximum(1 - _REPLACED_SHARE * borrowed, edges)
    broad = p.resample(small, p.size_of(preview))
    fine *= p.resample(borrowed, size, p.BILINEAR)
    fine += crisp(broad + own * (preview - broad), size)
    return fine


def _photo_pixels_per_pixel(coordinates: NDArray[Any]) -> float:
    """The preview's usual scale. Jumps between its patches are too few to move the median."""
    rows = coordinates[..., 1].astype(np.float32)
    spans = np.abs(rows[_SCALE_SPAN:] - rows[:-_SCALE_SPAN]) / _SCALE_SPAN
    if not spans.any():
        return 1.0
    usual = spans[spans <= 2 * np.median(spans) + 1 / _SCALE_SPAN]
    return max(float(usual.mean()), 0.05)
