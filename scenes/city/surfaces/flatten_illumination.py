"""Flattens a material's illumination and blotches, which would show again in every tile."""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from scenes.city.surfaces.sheets import TILES

_Bytes = NDArray[np.uint8]
_Floats = NDArray[np.float32]

_SMALL_SIDE = 256  # pixels; all that is taken out is smooth, so it is found at this size
_BLOTCH_SHARE = 0.05  # of a photo's side: the blur that leaves only blotches
_LANDMARK_SHARE = 0.008  # and the blur that leaves things large enough to be remembered
_LANDMARK_SPREADS = 4.5  # standard deviations from the usual colour
_MOST_LANDMARKS = 0.02  # of the area; more than that is the pattern itself
_DRIFT_SHARE, _LATTICE_SHARE = 1 / 14, 1 / 40  # of a tile's side: blurs
_DARKEST = 8.0  # levels, added so that black divides safely


def _small(pixels: _Bytes) -> _Floats:
    zoom = min(_SMALL_SIDE / math.sqrt(pixels.shape[0] * pixels.shape[1]), 1)
    size = math.ceil(zoom * pixels.shape[1]), math.ceil(zoom * pixels.shape[0])
    return np.asarray(Image.fromarray(pixels).resize(size, Image.Resampling.BOX), np.float32)


def _enlarged(plane: NDArray[np.generic], like: _Bytes, wrap: bool = False) -> _Floats:
    padded = np.pad(plane.astype(np.float32), 1, mode="wrap" if wrap else "edge")
    box = 1, 1, plane.shape[1] + 1, plane.shape[0] + 1
    size = like.shape[1], like.shape[0]
    return np.asarray(Image.fromarray(padded).resize(size, Image.Resampling.BILINEAR, box))


def _scaled(pixels: _Bytes, gains: _Floats, wrap: bool = False) -> _Bytes:
    scaled = pixels.copy()
    for channel in range(3):
        gain = _enlarged(gains[..., channel].clip(0.5, 2), pixels, wrap)
        scaled[..., channel] = (pixels[..., channel] * gain + 0.5).clip(0, 255)
    return scaled


def without_blotches(photo: _Bytes) -> _Bytes:
    """An RGBA photo with its stains and uneven light evened out."""
    small = _small(photo)
    sigma, weights = _BLOTCH_SHARE * math.sqrt(small.size / 4), small[..., 3:] + 1e-3
    local, total = (
        ndimage.gaussian_filter(values, (sigma, sigma, 0))
        for values in ((small[..., :3] + _DARKEST) * weights, weights)
    )
    return _scaled(photo, local.sum(axis=(0, 1)) / total.sum() * total / local)


def without_landmarks(photo: _Bytes) -> _Bytes:
    """An opaque RGBA photo with its few odd spots filled in: a white roof, a drain, a leaf."""
    from synthesis import graphcut

    small = _small(photo)
    if small[..., 3].min() < 255:
        return photo
    sigma = _LANDMARK_SHARE * math.sqrt(small.size / 4)
    colours = ndimage.gaussian_filter(small[..., :3], (sigma, sigma, 0))
    colours -= colours.mean(axis=(0, 1))
    spread = np.cov(colours.reshape(-1, 3).T) + 4 * np.eye(3)
    distances = np.sqrt((colours @ np.linalg.inv(spread) * colours).sum(axis=2))
    odd = distances > _LANDMARK_SPREADS
    if not 0 < odd.mean() < _MOST_LANDMARKS:
        return photo
    holes = _enlarged(ndimage.binary_dilation(odd, iterations=math.ceil(2 * sigma)), photo) > 0.5
    return graphcut.fill(photo, holes, graphcut.FillSettings(refinement=1)).image


def even_sheet(sheet: _Bytes, piece: float = 0.0) -> _Bytes:
    """Without the drift in tone across each tile, and the faint grid that all tiles share.

    `piece` is the side of a stone as a share of a tile's; stones keep their own tones.
    """
    small = _small(sheet) + _DARKEST
    tile, mean = len(small) // TILES, small.mean(axis=(0, 1))

    def blurred(values: _Floats, share: float) -> _Floats:
        return np.asarray(
            ndimage.gaussian_filter(values, (share * tile, share * tile, 0), mode="wrap")
        )

    gains = mean / blurred(small, max(_DRIFT_SHARE, 0.9 * piece))
    shared = (small * gains).reshape(TILES, tile, TILES, tile, 3).mean(axis=(0, 2))
    gains *= np.tile(mean / blurred(shared, max(_LATTICE_SHARE, 0.4 * piece)), (TILES, TILES, 1))
    return _scaled(sheet, gains, wrap=True)
