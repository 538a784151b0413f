"""Detail synthesis: a zoom that takes its fine grain from sharp samples (sections V-B and V-C)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.constrained import pictures as p
from synthesis.constrained.bands import (
    CONTRAST_FLOOR,
    Bands,
    check_zoom,
    colour_match,
    contrast_gain,
    enlarge,
    features,
    finished,
    grain,
    sharp_samples,
)
from synthesis.constrained.labels import Floats
from synthesis.constrained.settings import Constraint, Minimized, Progress, Settings
from synthesis.constrained.sheet import stack
from synthesis.constrained.solve import Tuning, solve
from synthesis.image.checks import checked_image
from synthesis.image.colour import opaque_pixels
from synthesis.image.masks import bleed
from synthesis.image.resizing import nearest

_TUNING = Tuning(strictness=3.0, patch=24, searches=2.5, orientations="all")
_MOST_CELLS, _HUGE_CELLS = 2_000_000, 700_000  # an output that would have more gets about so many
_HUGE_SEARCHES = 1.0
_MEASURED_PIXELS = 4_000_000
_MOST_GAIN = 1.4  # of the fine band, in one place
_OVERALL_GAINS = 0.75, 1.5


def _roughness(band: Floats, mask: NDArray[np.bool_]) -> float:
    """The mean slope where `mask` is set; in a large band, along only some rows and columns."""
    grey, skip = p.luma(band)[..., 0], 1 + mask.size // _MEASURED_PIXELS
    skip = skip if mask[::skip, ::skip].any() else 1
    slopes = [
        np.abs(np.diff(lines[::skip], prepend=np.float32(0)))[marks[::skip]]
        for lines, marks in ((grey.T, mask.T), (grey, mask))
    ]
    return sum(float(slope.mean(dtype=np.float64)) for slope in slopes) + 1e-6


def _widest_step(zoom: float) -> int:
    return min(int(zoom), 4)


def _step_for(zoom: float, size: p.Size) -> int:
    """Cells are at most as wide as the picture's pixels, and narrower where time allows.

    Only in a huge output are they wider.
    """
    area = size[0] * size[1]
    if area > _MOST_CELLS * _widest_step(zoom) ** 2:
        return math.isqrt(area // _HUGE_CELLS)
    return max(min(round(max(zoom / 3, np.cbrt(area / 85_000))), _widest_step(zoom)), 1)


def add_detail(
    picture: NDArray[Any],
    samples: Sequence[NDArray[Any]],
    zoom: float,
    *,
    constraints: Sequence[Constraint] = (),
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> Minimized:
    """`picture` `(h, w, C)` enlarged 2 to 10 times, with detail from `samples` at the new scale.

    The result has the picture's channels, and 16 bits if the picture or a sample has. Further
    `constraints`, such as drawn mortar lines, have targets of the picture's shape at any size.
    """
    picture = checked_image(picture, "picture")
    size = check_zoom(picture, zoom)
    sheet, sharp = sharp_samples(samples, picture)
    opaque = opaque_pixels(picture)
    opaque |= ~opaque.any()
    small = bleed(p.unit_rgb(picture), opaque)
    seen = p.resample(sharp, p.scaled(p.size_of(sharp), 1 / zoom), p.BICUBIC)
    cover = p.resample(sheet.usable[..., None], p.size_of(seen), p.BOX)[..., 0]
    covered = cover >= cover.max() / 2
    gain, shift = colour_match(seen[covered], small[opaque])
    sharp, seen = sharp * gain + shift, seen * gain + shift
    parts = [Bands.of(part, zoom) for part in sheet.parts(sharp)]
    bands = Bands(
        *(stack(arrays) for arrays in zip(*(vars(b).values() for b in parts), strict=True))
    )

    guides, target = bands.guides, features(small)
    if constraints:
        spread = np.sqrt(target.var(axis=(0, 1)).sum() + CONTRAST_FLOOR**2)
        more_guides, more_targets = sheet.guides(samples, constraints, size, spread)
        guides = np.dstack([guides, more_guides])
        target = np.dstack([p.resample(target, p.size_of(more_targets), p.BICUBIC), more_targets])
    step = _step_for(zoom, size)
    tuning = replace(_TUNING, step=step, patch=max(round(np.sqrt(zoom) * 12 / step), 16))
    tuning = tuning if step <= _widest_step(zoom) else replace(tuning, searches=_HUGE_SEARCHES)
    solution = solve(bands.fine, sheet.usable, guides, target, size, tuning, settings, progress)

    fine, copied, coordinates = bands.copied(solution, p.size_of(small))
    fine *= p.resample(contrast_gain(small, copied).clip(max=_MOST_GAIN), size, p.BILINEAR)
    # Seams are cheapest in dull patches. So the whole is brought to the proportion of fine band
    # to surviving grain that the samples have.
    own, theirs = (
        float(np.abs(grain(image))[mask].mean()) + CONTRAST_FLOOR / 8
        for image, mask in ((small, opaque), (seen, covered))
    )
    wanted = _roughness(bands.fine, sheet.usable) * own / theirs
    fine *= float(np.clip(wanted / _roughness(fine, nearest(opaque, size)), *_OVERALL_GAINS))
    colours = 3 if picture.shape[2] > 2 else 1
    image = enlarge(small[..., :colours], fine[..., :colours])
    return solution.result(finished(image, picture, sheet), sheet.in_sources(coordinates))
