"""Detail for only those parts of a picture that a sample resembles, such as a facade's masonry."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.constrained import pictures as p
from synthesis.constrained.bands import Bands, check_zoom, contrast_gain, crisp, features, grain
from synthesis.constrained.labels import Floats
from synthesis.constrained.settings import Settings
from synthesis.constrained.sheet import Sheet
from synthesis.constrained.solve import Tuning, solve
from synthesis.core.errors import InputError
from synthesis.image.checks import checked_image
from synthesis.image.colour import from_unit, opaque_pixels, to_lab
from synthesis.image.masks import bleed

_SAMPLE_PIXELS = 300_000  # each; larger ones are cropped
_LOOK_SIGMA = 2.5  # picture pixels over which a material's look is measured
_LOOK_SPREADS = np.array([45, 8, 12, 0.6, 0.6, 0.45], np.float32)  # L, a, b, logs of contrasts
_FAINTER_SHARE = np.array([0.4, 0.4, 0.15], np.float32)  # a far photo loses contrast
_CONTRAST_FLOOR = 0.006
_PLAIN_CONTRAST = 0.018
_SURE, _UNLIKE = 1.6, 1.9  # distances between looks, in spreads
_NARROWEST = 7  # picture pixels: anything narrower is an ornament or an edge, not a material
_LEAST_ADVANCE = 0.015  # in the mean distance; a sample that adds less to the others is left out
_REACH = 7  # picture pixels
_COLOUR_TOLERANCE = 0.04
_CALM_SHARE, _BUSY_RATIO = 0.2, 1.9  # of the picture; and broad contrast over the most in that
_ALWAYS_CALM = 0.022  # the broad contrast of varied brickwork
_MOST_MATERIALS = 2
_LEAST_GRAIN = 0.014  # the deviation that even a plain wall gains, if the sample has as much
_FITTING, _UNFITTING = 0.9, 1.6  # what a match leaves unexplained, over the material's contrast


def enrich(
    picture: NDArray[Any],
    samples: Sequence[NDArray[Any]],
    zoom: int,
    *,
    allowed: NDArray[np.bool_] | None = None,
    settings: Settings | None = None,
) -> NDArray[Any]:
    """`picture` enlarged, as RGB, with the detail of `samples` wherever one looks like it.

    The samples are at the new scale. Elsewhere, and outside `allowed` `(h, w)`, the picture's own
    edges are steepened and nothing is added.
    """
    picture = checked_image(picture, "picture")
    size = check_zoom(picture, zoom)
    small = p.unit_rgb(bleed(picture, opaque_pixels(picture)))
    allowed = np.ones(small.shape[:2], bool) if allowed is None else allowed
    if allowed.shape != small.shape[:2]:
        raise InputError(f"allowed: shape {allowed.shape} is not the picture's")
    sheets = [Sheet.of([s], f"sample {n + 1}", _SAMPLE_PIXELS) for n, s in enumerate(samples)]
    sharps = [p.unit_rgb(sheet.pixels) for sheet in sheets]
    image, target, own = crisp(small, size), features(small), grain(small)
    tuning = Tuning(strictness=1.5, patch=32, searches=0.2, orientations="mirrored", step=int(zoom))
    for number, share in _materials(small, sharps, zoom, allowed).items():
        sharp, sure = sharps[number], share[..., 0] >= share.max() / 2
        tint = np.median(small[sure], axis=0) / (np.median(sharp[::3, ::3], axis=(0, 1)) + 0.01)
        bands = Bands.of(sharp * tint.clip(0.3, 2), zoom)
        usable, wanted = sheets[number].usable, share[..., 0] > 0.02
        solution = solve(
            bands.fine, usable, bands.guides, target, size, tuning, settings, None, wanted=wanted
        )
        detail, copied, _ = bands.copied(solution, p.size_of(small))
        least = _LEAST_GRAIN / (float(p.luma(bands.fine).std()) + 1e-6)
        gain = contrast_gain(small, copied).clip(min=least)
        gain = gain.clip(max=min(float(np.quantile(gain[sure], 0.4)), 1))
        # An edge or a letter that the sample could not imitate is not this material after all.
        misfit = np.sqrt(p.blurred(np.square(own - gain * copied), 1.2))
        usual = float(np.median(misfit[sure])) + _CONTRAST_FLOOR
        fit = ((_UNFITTING - misfit / usual) / (_UNFITTING - _FITTING)).clip(0, 1)
        detail *= p.resample(share * gain * fit, size, p.BILINEAR)
        image += detail
    return from_unit(image, picture.dtype)


def _materials(
    picture: Floats, sharps: Sequence[Floats], zoom: int, allowed: NDArray[np.bool_]
) -> dict[int, Floats]:
    """The few samples that explain most of the picture, each with its share `(h, w, 1)`."""
    looks, distances = _looks(picture), []
    # Whatever the samples show, a material lies where the picture is calmest.
    broad = np.exp(looks[..., 5] * _LOOK_SPREADS[5])
    calm = float(np.quantile(broad[allowed | ~allowed.any()], _CALM_SHARE))
    seeds = allowed & (broad < max(_BUSY_RATIO * calm, _ALWAYS_CALM))
    for sharp in sharps:
        seen = p.resample(sharp, p.scaled(p.size_of(sharp), 1 / zoom), p.BICUBIC)
        look = np.median(_looks(seen), axis=(0, 1))
        apart = looks - look
        # Plain grain, such as that of render, suits a wall of any colour.
        apart[..., :3] *= np.clip(np.exp(look[5] * _LOOK_SPREADS[5]) / _PLAIN_CONTRAST, 0, 1) ** 2
        apart[..., 3:] = np.maximum(apart[..., 3:], -apart[..., 3:] * _FAINTER_SHARE)
        distance = np.sqrt(np.einsum("yxc,yxc->yx", apart, apart)).clip(max=_UNLIKE)
        distance[~seeds] = _UNLIKE
        distances.append(ndimage.grey_closing(distance, _NARROWEST))

    least, nearest = np.full(allowed.shape, _UNLIKE, np.float32), np.full(allowed.shape, -1)
    for _ in range(min(_MOST_MATERIALS, len(sharps))):
        gains = [float(np.maximum(least - distance, 0).mean()) for distance in distances]
        best = int(np.argmax(gains))
        if gains[best] < _LEAST_ADVANCE:
            break
        nearest[distances[best] < least], least = best, np.minimum(least, distances[best])
    shares, free = {}, allowed & (least > _SURE)
    for number in np.unique(nearest[least <= _SURE]).tolist():
        area = _spread(picture, (nearest == number) & (least <= _SURE), free)
        free &= ~area
        shares[number] = p.blurred(area[..., None].astype(np.float32), 0.6) * allowed[..., None]
    return shares


def _spread(picture: Floats, area: NDArray[np.bool_], free: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """An edge spoils the look of what lies beside it, so `area` grows there by colour alone."""
    smooth, inside = p.blurred(picture, 0.8), area[..., None].astype(np.float32)
    usual = p.blurred(smooth * inside, _REACH) / (p.blurred(inside, _REACH) + np.float32(1e-6))
    apart = np.linalg.norm(smooth - usual, axis=2)
    like = apart < 3 * np.median(apart[area]) + _COLOUR_TOLERANCE
    return np.asarray(ndimage.binary_dilation(area, iterations=2 * _REACH, mask=like & free))


def _looks(picture: Floats) -> Floats:
    """`(H, W, 6)`, in spreads: the colour around each pixel, its fine contrast down and across,
    and the broader contrast that frames and ledges have but materials lack.
    """
    grey = p.luma(picture)
    slopes = [np.abs(ndimage.correlate1d(grey, [1, -1], axis)) for axis in range(2)]
    slopes.append(np.abs(p.blurred(grey, 1.2) - p.blurred(grey, 3.5)))
    contrasts = np.log(p.blurred(np.dstack(slopes), _LOOK_SIGMA) + _CONTRAST_FLOOR)
    looks: Floats = np.dstack([to_lab(p.blurred(picture, _LOOK_SIGMA)), contrasts])
    looks /= _LOOK_SPREADS
    return looks
