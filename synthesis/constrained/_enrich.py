"""Detail for only those parts of a picture that a sample resembles, such as a facade's masonry."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis._colour import from_unit, to_lab
from synthesis._errors import InputError
from synthesis.constrained import _pictures as p
from synthesis.constrained._bands import Bands, check_zoom, contrast_gain, enlarge, features, grain
from synthesis.constrained._labels import Floats
from synthesis.constrained._settings import Settings
from synthesis.constrained._sheet import Sheet
from synthesis.constrained._solve import Tuning, solve

_SAMPLE_PIXELS = 300_000  # each; larger ones are cropped
_LOOK_SIGMA = 2.5  # picture pixels over which a material's look is measured
_LOOK_SPREADS = np.array(
    [22, 9, 12, 0.75, 0.75], np.float32
)  # L, a, b, and the log of two contrasts
_CONTRAST_FLOOR = 0.006
_ALIKE, _UNLIKE = 1.1, 1.7  # distances between looks, in spreads
_LEAST_SHARE = 0.01  # of the picture; a sample that resembles less is passed over
_LEAST_GAIN = 0.5  # a plain wall still gains the sample's grain
_FITTING, _UNFITTING = 0.6, 1.1  # what a match leaves unexplained, over the material's contrast


def enrich(
    picture: NDArray[Any],
    samples: Sequence[NDArray[Any]],
    zoom: int,
    *,
    allowed: NDArray[np.bool_] | None = None,
    settings: Settings | None = None,
) -> NDArray[Any]:
    """`picture` enlarged, as RGB, with the detail of `samples` wherever one looks like it.

    The samples are at the new scale. Elsewhere, and outside `allowed` `(h, w)`, the picture is only
    enlarged smoothly. Reduced again, the result is the picture.
    """
    picture = p.checked(picture, "picture")
    size = check_zoom(picture, zoom)
    small = p.unit_rgb(picture)
    allowed = np.ones(small.shape[:2], bool) if allowed is None else allowed
    if allowed.shape != small.shape[:2]:
        raise InputError(f"allowed: shape {allowed.shape} is not the picture's")
    sheets = [Sheet.of([s], f"sample {n + 1}", _SAMPLE_PIXELS) for n, s in enumerate(samples)]
    sharps = [p.bleed(p.unit_rgb(sheet.pixels), sheet.usable) for sheet in sheets]
    looks, fine = _looks(small), np.zeros((size[1], size[0], 3), np.float32)
    nearest, least = np.zeros(allowed.shape, int), np.full(allowed.shape, np.inf, np.float32)
    for number, sharp in enumerate(sharps):
        seen = p.resample(sharp, p.scaled(p.size_of(sharp), 1 / zoom), p.BICUBIC)
        distance = np.linalg.norm(looks - np.median(_looks(seen), axis=(0, 1)), axis=2)
        distance = ndimage.uniform_filter(distance.clip(max=2 * _UNLIKE), 5)
        nearest[distance < least], least = number, np.minimum(least, distance)
    likeness = _fade(least, _ALIKE, _UNLIKE) * ndimage.minimum_filter(allowed, 3)

    tuning = Tuning(strictness=4.0, patch=24, searches=0.5, orientations="mirrored", step=int(zoom))
    for number, (sheet, sharp) in enumerate(zip(sheets, sharps, strict=True)):
        share = p.blurred((likeness * (nearest == number))[..., None], 0.8) * allowed[..., None]
        sure = share[..., 0] > 0.5
        if sure.mean() < _LEAST_SHARE:
            continue
        tint = np.median(small[sure], axis=0) / (np.median(sharp[::3, ::3], axis=(0, 1)) + 0.01)
        bands, target = Bands.of(sharp * tint.clip(0.3, 2), zoom), features(small)
        solution = solve(
            bands.fine, sheet.usable, bands.guides, target, size, tuning, settings, None,
            wanted=share[..., 0] > 0.02,
        )  # fmt: skip
        detail, copied, _ = bands.copied(solution, p.size_of(small))
        # An edge or a letter that the sample could not imitate is not this material after all.
        own = grain(small)
        gain = contrast_gain(small, copied).clip(min=_LEAST_GAIN)
        misfit = np.sqrt(p.blurred(np.square(own - gain * copied), 1.2))
        usual = max(float(bands.contrast.std()), float(np.median(np.abs(own[sure]))) * 1.5)
        share *= gain * _fade(misfit / (usual + _CONTRAST_FLOOR), _FITTING, _UNFITTING)
        fine += detail * p.resample(share, size, p.BILINEAR)
    return from_unit(enlarge(small, fine), picture.dtype)


def _looks(picture: Floats) -> Floats:
    """`(H, W, 5)`: the colour around each pixel, and its contrast down and across, in spreads."""
    grey = p.luma(picture)
    slopes = [np.abs(ndimage.correlate1d(grey, [1, -1], axis)) for axis in range(2)]
    contrasts = np.log(p.blurred(np.dstack(slopes), _LOOK_SIGMA) + _CONTRAST_FLOOR)
    return np.dstack([to_lab(p.blurred(picture, _LOOK_SIGMA)), contrasts]) / _LOOK_SPREADS


def _fade(values: Floats, full: float, none: float) -> Floats:
    return ((none - values) / (none - full)).clip(0, 1)
