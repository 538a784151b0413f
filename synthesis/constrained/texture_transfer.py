"""Texture transfer and artistic filters (sections V-D and V-E), guided by luminance.

Luminance is matched as in Image Analogies (Hertzmann et al. 2001), by mean and deviation.
"""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from synthesis.constrained import pictures as p
from synthesis.constrained.compose import compose
from synthesis.constrained.labels import Floats
from synthesis.constrained.settings import Minimized, Progress, Settings
from synthesis.constrained.sheet import Sheet
from synthesis.constrained.solve import Tuning, solve
from synthesis.core.errors import InputError
from synthesis.image.checks import checked_image, usable_pixels
from synthesis.image.colour import from_unit, opaque_pixels, to_unit
from synthesis.image.masks import bleed

_TEXTURE = Tuning(strictness=0.35, patch=28, searches=3.0, orientations="mirrored")
_FILTER = Tuning(strictness=8.0, patch=20, searches=2.5, orientations="upright")
_TEXTURE_PIXELS = 1_100_000  # a larger texture is cropped, and a larger pair reduced
_PHOTO_PIXELS = 4_000_000  # beyond this a texture is searched at a working size
_FEWEST_CELLS = 160  # along the side of the picture, at that size
_TEXTURE_SIGMA = 1.5  # pixels: finer grain belongs to the texture, and need not match the picture
_TONE_SIGMA = 1.6  # pixels: a filter's broader tones are corrected towards the picture
_OVERSTATEMENT = 1.6  # of the picture's contrast, since whole patches reach only part of it
_SCALES = 0.02, 1
_LEAST_DEVIATION = 0.004


def transfer(
    texture: NDArray[Any],
    picture: NDArray[Any],
    *,
    unfiltered: NDArray[Any] | None = None,
    colours: Literal["texture", "picture"] | None = None,
    scale: float = 1.0,
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> Minimized:
    """`picture` made of patches of `texture`, at the picture's size and with its transparency.

    With `unfiltered`, the texture is what some filter made of that image, and the result is what
    it would make of the picture. `colours` says whose are kept: by default the picture's under a
    filter, and else the texture's. `scale` reduces the texture first, for a finer grain.
    """
    if colours not in (None, "texture", "picture"):
        raise InputError(f"colours: {colours!r} is not texture or picture")
    texture, picture = checked_image(texture, "texture"), checked_image(picture, "target")
    size, whole = p.size_of(picture), p.size_of(texture)
    p.check_output(size, "target")
    if not _SCALES[0] <= scale <= _SCALES[1]:
        raise InputError(f"scale: {scale:g} is outside {_SCALES[0]} to {_SCALES[1]}")
    if unfiltered is None:
        used = p.scaled(whole, scale)
        reduction = max(math.isqrt(size[0] * size[1]) // _FEWEST_CELLS, 1)
        most = _TEXTURE_PIXELS * (reduction**2 if used[0] * used[1] > _PHOTO_PIXELS else 1)
        sheet = Sheet.of([p.shrunk(texture, used)], "texture", most)
        rgb, usable, reduction = sheet.reduced()
        before, sigma, contrast = rgb, _TEXTURE_SIGMA, _OVERSTATEMENT
    else:
        unfiltered = checked_image(unfiltered, "unfiltered")
        p.check_aligned(unfiltered, whole, "unfiltered", "texture")
        used = p.scaled(whole, min(np.sqrt(_TEXTURE_PIXELS / (whole[0] * whole[1])), scale))
        sheet = Sheet.of([p.shrunk(texture, used)], "texture")
        rgb, usable, reduction = sheet.reduced()
        before = p.shrunk(bleed(unfiltered, usable_pixels(unfiltered, "unfiltered")), used)
        sigma, contrast = 0.0, 1.0

    guide = p.blurred(bleed(p.luma(p.unit_rgb(before)), usable), sigma)
    opaque = opaque_pixels(picture)
    shown = bleed(picture, opaque)
    grey = p.luma(p.unit_rgb(shown))
    target = p.blurred(grey, sigma * reduction)
    gain, shift = _remapping(target[opaque | ~opaque.any()], guide[usable], contrast)
    target = target * gain + shift
    tuning = _TEXTURE if unfiltered is None else _FILTER
    solution = solve(
        rgb, usable, guide, target, size, tuning, settings, progress, reduction=reduction
    )

    image, coordinates = compose(solution, sheet.pixels)
    values = to_unit(image[..., : 3 if image.shape[2] > 2 else 1])
    if unfiltered is not None:
        missing = target - guide[coordinates[..., 1], coordinates[..., 0]]
        values += (
            p.blurred(missing, _TONE_SIGMA)
            * _response(guide[usable], rgb[usable])[: values.shape[2]]
        )
    if (colours or ("texture" if unfiltered is None else "picture")) == "picture":
        tones = p.luma(p.unit_rgb(values))
        tones = tones if unfiltered is None else (tones - shift) / gain
        values = tones + p.blurred(p.unit_rgb(shown) - grey, 1.0) if picture.shape[2] > 2 else tones
    if picture.shape[2] in (2, 4):
        values = np.dstack([values, to_unit(picture[..., -1:])])
    coordinates = p.rescale_coordinates(sheet.in_sources(coordinates), used, whole)
    return solution.result(from_unit(values, p.deeper(texture, picture)), coordinates)


def _remapping(values: Floats, like: Floats, contrast: float) -> tuple[float, float]:
    """The gain and the shift that give `values` the mean of `like`, and `contrast` its spread."""
    spreads = [max(float(v.std(dtype=np.float64)), _LEAST_DEVIATION) for v in (like, values)]
    gain = contrast * spreads[0] / spreads[1]
    return gain, float(like.mean(dtype=np.float64) - gain * values.mean(dtype=np.float64))


def _response(before: Floats, after: Floats) -> Floats:
    """`(3,)`: how far each filtered channel follows the luminance that it was made from."""
    centred = before - before.mean(dtype=np.float64)
    slope = (centred * after).mean(axis=0) / (centred.var() + _LEAST_DEVIATION**2)
    return np.asarray(slope, np.float32)
