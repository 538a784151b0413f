"""Restoring a blurred picture from sharp samples (Ramanarayanan and Bala, figure 7A).

As in the paper, the samples are blurred as the picture is, and that is what a match compares. The
paper then shows the sharp patches as they are. Here the result is also corrected until it blurs to
the picture again, which brings back the picture's own colours and hides the seams.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from synthesis.constrained import pictures as p
from synthesis.constrained.bands import CONTRAST_FLOOR, colour_match, finished, sharp_samples
from synthesis.constrained.compose import compose
from synthesis.constrained.labels import Floats
from synthesis.constrained.settings import Constraint, Minimized, Progress, Settings
from synthesis.constrained.sheet import stack
from synthesis.constrained.solve import Tuning, solve
from synthesis.image.checks import check_range, checked_image
from synthesis.image.colour import opaque_pixels
from synthesis.image.masks import bleed
from synthesis.image.resizing import nearest

_TUNING = Tuning(strictness=6.0, patch=24, searches=4.0, orientations="mirrored")
_SIGMAS = np.geomspace(0.5, 24, 80)  # pixels; the blurs that are tried
_RINGS = np.geomspace(0.008, 0.5, 36)  # cycles a pixel
_MEASURED_SIDE = 768
_USUAL_CELLS = 120_000
_CORRECTIONS = 12


def _spectrum(image: Floats) -> NDArray[np.float64]:
    """The mean power of its middle's luminance in each of the `_RINGS` of frequency."""
    part = tuple(
        slice(max(n - _MEASURED_SIDE, 0) // 2, (n + _MEASURED_SIDE) // 2) for n in image.shape[:2]
    )
    grey = p.luma(image[part])[..., 0]
    window = np.outer(*(np.hanning(side + 2)[1:-1] for side in grey.shape))
    side = _MEASURED_SIDE
    power = np.abs(fft.rfft2((grey - grey.mean()) * window, (side, side))) ** 2
    rings = np.digitize(np.hypot(fft.fftfreq(side)[:, None], fft.rfftfreq(side)), _RINGS).ravel()
    means = np.bincount(rings, power.ravel()) / np.bincount(rings) / np.square(window).sum()
    return np.asarray(means[1:-1] + 1e-12)


def estimate_blur(soft: Floats, sharp: Floats) -> float:
    """The sigma, in pixels, of the Gaussian that best turns one spectrum into the other.

    The fit allows for any contrast, and for noise that was added after the blur.
    """
    wanted, frequencies = _spectrum(soft), np.sqrt(_RINGS[1:] * _RINGS[:-1])
    blurs = np.exp(-np.square(2 * np.pi * _SIGMAS[:, None, None] * frequencies))
    models = np.geomspace(0.1, 10, 41)[:, None] * blurs * _spectrum(sharp) + wanted.min()
    misfits = (np.abs(np.log(models / wanted)) * np.sqrt(frequencies)).sum(axis=2)
    return float(_SIGMAS[misfits.min(axis=1).argmin()])


def restore(
    picture: NDArray[Any],
    samples: Sequence[NDArray[Any]],
    *,
    zoom: float = 1.0,
    blur: float | None = None,
    constraints: Sequence[Constraint] = (),
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> Minimized:
    """A soft `picture` `(h, w, C)`, made sharp with patches of `samples` at the result's scale.

    `blur` is its Gaussian's sigma in the result's pixels, or None to estimate that. The rest is as
    for `add_detail`, but `zoom` may be 1.
    """
    picture = checked_image(picture, "picture")
    check_range("zoom", zoom, 1, 10)
    if blur is not None:
        check_range("blur", blur, 0.5, 64)
    p.check_output(size := p.scaled(p.size_of(picture), zoom), "zoom")
    sheet, sharp = sharp_samples(samples, picture)
    opaque = opaque_pixels(picture)
    opaque |= ~opaque.any()
    soft, opaque = p.resample(bleed(p.unit_rgb(picture), opaque), size), nearest(opaque, size)
    sigma = blur or estimate_blur(soft, sharp)

    seen = stack([p.blurred(part, sigma) for part in sheet.parts(sharp)])
    gain, shift = colour_match(seen[sheet.usable], soft[opaque])
    sharp, seen = sharp * gain + shift, seen * gain + shift
    guides, target = (one - 0.8 * p.blurred(one, 3 * sigma) for one in (seen, soft))
    if constraints:
        spread = np.sqrt(target.var(axis=(0, 1)).sum() + CONTRAST_FLOOR**2)
        more_guides, more_targets = sheet.guides(samples, constraints, size, spread)
        guides, target = np.dstack([guides, more_guides]), np.dstack([target, more_targets])
    step = max(round(np.sqrt(size[0] * size[1] / _USUAL_CELLS)), 1)
    tuning = replace(_TUNING, step=step, patch=max(round(14 * np.sqrt(sigma) / step), 12))
    lost = sharp - seen
    solution = solve(lost, sheet.usable, guides, target, size, tuning, settings, progress)

    image, coordinates = compose(solution, lost)
    image += soft
    for _ in range(_CORRECTIONS):  # Landweber's iteration, which adds no noise that a blur removes
        image.clip(0, 1, out=image)
        image += 1.6 * p.blurred(soft - p.blurred(image, sigma), sigma)
    image = image[..., : 3 if picture.shape[2] > 2 else 1]
    result = solution.result(finished(image, picture, sheet), sheet.in_sources(coordinates))
    return replace(result, blur=sigma)
