"""A photo's labels fitted to its real edges, and its sky split into gradient and detail.

Patches from different parts of a sky differ in tone, which shows as blotches and as halos along the
skyline. So patches carry only the sky's detail, and the gradient is laid under them afterwards.
"""

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.guided.guides import UNUSABLE, Bytes
from synthesis.image.masks import bleed

_Floats = NDArray[np.float32]

_SNAP_SHARE = 1 / 110  # of the picture's mean side: how far a drawn outline may be off
_CLEAR_CONTRAST = 3.0  # between the two sides of an outline, in their own spreads
_FADE_SHARE = 1 / 16  # of the picture's mean side
_GRADIENT_SIDE = 96  # pixels


def resized(
    image: _Floats, size: tuple[int, int], how: Image.Resampling = Image.Resampling.BILINEAR
) -> _Floats:
    """`(H, W, C)` floats at `size` (width, height)."""
    bands = [
        Image.fromarray(np.ascontiguousarray(band)).resize(size, how)
        for band in np.moveaxis(image, 2, 0)
    ]
    return np.stack([np.asarray(band) for band in bands], axis=2)


def _spread(values: _Floats, weights: _Floats, width: float) -> _Floats:
    """The weighted mean of `values` round each pixel, from further off where none are near."""
    step = max(int(width / 3), 1)
    size = max(values.shape[1] // step, 1), max(values.shape[0] // step, 1)
    sums = resized(np.dstack([values * weights[..., None], weights]), size, Image.Resampling.BOX)
    total = sums.mean(axis=(0, 1)) * 1e-7 + 1e-12
    for scale, share in ((1, 1.0), (3, 1e-2), (9, 1e-4)):
        sigma = scale * width / step
        total = total + share * ndimage.gaussian_filter(sums, (sigma, sigma, 0), mode="nearest")
    return resized((total[..., :-1] / total[..., -1:]).astype(np.float32), values.shape[1::-1])


def fit_sky(rgb: Bytes, labels: Bytes, sky: int) -> tuple[Bytes, _Floats]:
    """The labels with the skyline moved to the photo's own, and how much of each pixel is sky."""
    is_sky = labels == sky
    if is_sky.all():
        return labels, is_sky.astype(np.float32)
    reach = max(np.sqrt(labels.size) * _SNAP_SHARE, 1.5)
    inside = ndimage.distance_transform_edt(is_sky)
    outside, land = ndimage.distance_transform_edt(~is_sky), bleed(labels, ~is_sky)

    colour = rgb.astype(np.float32)
    sure = (inside > 0.6 * reach).astype(np.float32), (outside > 0.6 * reach).astype(np.float32)
    above, below = (_spread(colour, side, reach) for side in sure)
    axis = above - below
    contrast = np.linalg.norm(axis, axis=2)
    from_sky = np.linalg.norm(colour - above, axis=2)
    noise = _spread(from_sky[..., None], sure[0], 2 * reach)[..., 0] + 3
    # Land is varied and sky is not, so a pixel is sky as far as it has the sky's own colour.
    seen = np.clip(1.25 - (from_sky - noise) / np.maximum(0.55 * contrast, 1), 0, 1)
    trust = np.clip(contrast / noise / _CLEAR_CONTRAST * 2 - 1, 0, 1)
    trust *= np.clip(2 - np.maximum(inside, outside / 1.5) / (0.75 * reach), 0, 1)
    drawn = ndimage.gaussian_filter(is_sky.astype(np.float32), 0.7)
    cover = (drawn + trust * (seen - drawn)).astype(np.float32)
    return np.where(cover > 0.5, sky, land).astype(np.uint8), cover


def sky_gradient(rgb: Bytes, cover: _Floats) -> _Floats:
    """`(96, 96, 3)`: the sky without its clouds, carried on under the land."""
    size = (_GRADIENT_SIDE,) * 2
    small = resized(np.dstack([rgb.astype(np.float32), cover]), size, Image.Resampling.BOX)
    colour, pure = small[..., :3], small[..., 3] >= min(0.98, small[..., 3].max())
    y, x = np.mgrid[-1 : 1 : _GRADIENT_SIDE * 1j, -1 : 1 : _GRADIENT_SIDE * 1j]
    rows = y[pure]
    y = np.clip(y, rows.min(), rows.max())
    terms = np.stack([np.ones_like(x), x, y, x * y, y * y, x * x], axis=2)
    weights = pure.astype(np.float32)
    for _ in range(8):  # clouds are what a smooth fit leaves out, and are the less blue
        normal = np.einsum("yxa,yxb,yx->ab", terms, terms, weights)
        normal += np.diag([1e-6, 1, 1, 3, 3, 3]) * 2e-4 * weights.sum()
        fit = terms @ np.linalg.solve(normal, np.einsum("yxa,yxc,yx->ac", terms, colour, weights))
        misfit = np.linalg.norm(colour - fit, axis=2) * np.where(
            colour[..., 0] > fit[..., 0], 1.5, 0.7
        )
        weights = (pure / (1 + (misfit / 14) ** 2) ** 2).astype(np.float32)
    gradient = fit + _spread((colour - fit).astype(np.float32), weights, _GRADIENT_SIDE / 16)
    low, high = colour[pure].min(axis=0), colour[pure].max(axis=0)
    return np.asarray(np.clip(gradient, low, high), np.float32)


def fade_cut_clouds(rgb: Bytes, cover: _Floats, gradient: _Floats) -> Bytes:
    """The photo with its clouds thinned away towards its edges, which would cut them straight."""
    height, width = cover.shape
    y, x = np.ogrid[:height, :width]
    reach = _FADE_SHARE * np.sqrt(cover.size)
    inward = np.minimum(np.minimum(x, width - 1 - x), 2 * y) / reach
    noise = np.random.default_rng(0).uniform(-1, 1, (128, 128, 1)).astype(np.float32)
    wisps = sum(
        resized(noise[:side, :side], (width, height), Image.Resampling.BICUBIC)[..., 0] * 11 / side
        for side in (24, 56, 128)
    )
    kept = np.clip(inward * (1 + wisps), 0, 1)
    cloud = ndimage.maximum_filter(np.minimum(4 * cloud_cover(rgb, gradient), 1), 5)
    gone = (cover * cloud * (1 - kept * kept * (3 - 2 * kept)))[..., None]
    return np.asarray(np.rint(rgb + gone * (resized(gradient, (width, height)) - rgb)), np.uint8)


def level_sky(rgb: Bytes, cover: _Floats, gradient: _Floats) -> _Floats:
    """The photo with its sky's gradient replaced by the mean of that."""
    lift = gradient.mean(axis=(0, 1)) - resized(gradient, cover.shape[::-1])
    return np.asarray(rgb + cover[..., None] * lift, np.float32)


def pack_texture(levelled: _Floats, cover: _Floats) -> Bytes:
    return np.asarray((np.dstack([levelled, 255 * cover]) + 0.5).clip(0, 255), np.uint8)


def cloud_cover(rgb: Bytes, gradient: _Floats) -> _Floats:
    """How far each pixel is from the sky's colour towards white. Cloud hides the gradient."""
    clear = resized(gradient, rgb.shape[1::-1])
    to_white = 255 - clear
    share = ((rgb - clear) * to_white).sum(axis=2) / ((to_white**2).sum(axis=2) + 80**2)
    return np.asarray(np.clip(1.7 * share - 0.3, 0, 1), np.float32)


def guess_sky(rgb: Bytes, labels: Bytes) -> int:
    """The label that fills the top of the picture and is smooth, or -1."""
    label = int(np.bincount(labels[0]).argmax())
    rough = np.abs(np.diff(rgb[..., 1].astype(np.float32), axis=1, prepend=rgb[:, :1, 1]))
    smooth = np.median(rough[labels == label]) <= 1.5
    return label if smooth and label != UNUSABLE and not (labels[-1] == label).any() else -1
