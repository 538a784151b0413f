"""One sky in all directions: the photo's gradient, its own clouds once, and cumulus like them.

A row's elevation is 90 degrees times the square of its place, from 0 to 1. The middle column is
the way that the photo looks.
"""

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from engine.scene.lights import LUMA
from engine.scene.sky import sun_direction
from scenes.landscape.style.cumulus import march_clouds
from scenes.landscape.style.photo_survey import PhotoSurvey
from scenes.terrain.noise import fractal_noise

_Floats = NDArray[np.float32]
_SIZE, _MARCHED_SIZE = (6144, 768), (4096, 512)
_GRADIENT_ROWS = 128
_FAIR_SKY = np.array([(88, 138, 208), (130, 170, 220), (190, 208, 228)])  # down to the horizon
_LEAST_TOP_DEGREES = 24.0
_OVERHEAD = np.array([0.8, 0.84, 0.9])  # of a blue sky's colour at the top of the photo
_MOST_LEAN = 0.45
_CLEAR_COVER = 0.004
_LAND_CELLS = 9.0


def _elevations(rows: int) -> NDArray[np.float64]:
    return np.asarray(90 * ((np.arange(rows) + 0.5) / rows) ** 2)


def _top_degrees(survey: PhotoSurvey) -> float:
    return max(float(np.degrees(np.arctan(survey.horizon_row / survey.focal_cells))), 0.0)


def sky_gradient(survey: PhotoSurvey) -> _Floats:
    """`(rows, 3)` sRGB from 0 to 1. A photo with no sky gets a fair one."""
    has_sky = "sky" in survey.style.labels
    band = (np.median(survey.shown.texture()[2], axis=1) if has_sky else _FAIR_SKY)[::-1].clip(
        4
    ) / 255
    blue = np.clip(3 * (band[-1, 2] - band[-1, 0]), 0, 1)
    top = max(_top_degrees(survey), _LEAST_TOP_DEGREES)
    # The air is palest at the horizon, which mountains hide in most photos.
    pale = band[0] + 0.4 * blue * (0.96 * band[0].max() * np.array([0.95, 0.99, 1.03]) - band[0])
    colours = np.vstack([pale, band, band[-1] * _OVERHEAD**blue])
    degrees = np.concatenate([[0], np.linspace(0.3 * top, top, len(band)), [90]])
    rows = np.stack([np.interp(_elevations(_GRADIENT_ROWS), degrees, c) for c in colours.T], axis=1)
    return np.asarray(ndimage.gaussian_filter1d(rows, 3, axis=0, mode="nearest"), np.float32)


def sky_lean(survey: PhotoSurvey) -> NDArray[np.float64]:
    """The change of log sRGB from the middle of the photo's sky to its right side."""
    if "sky" not in survey.style.labels:
        return np.zeros(3)
    band = np.log(survey.shown.texture()[2].clip(24))
    left, _, right = np.array_split(band, 3, axis=1) if band.shape[1] > 2 else (band,) * 3
    change = (np.median(right, axis=1) - np.median(left, axis=1)).mean(axis=0) / 2
    return np.asarray(_MOST_LEAN * np.tanh(change / _MOST_LEAN), float)


def cloud_dome(survey: PhotoSurvey, seed: int) -> NDArray[np.uint8]:
    """`(rows, columns, 4)` sRGB, premultiplied. A clear sky is one texel."""
    own, cover = _own_clouds(survey)
    if cover < _CLEAR_COVER:
        return np.zeros((1, 1, 4), np.uint8)
    thick = own[own[..., 3] >= np.percentile(own[own[..., 3] > 0.05, 3], 60)]
    colours = thick[:, :3] / thick[:, 3:]
    lit = colours[colours @ LUMA >= np.percentile(colours @ LUMA, 85)].mean(axis=0)
    # A thin cloud's colour is poorly measured, and may come out beyond white.
    brightness = np.clip(lit @ LUMA, 1.1 * sky_gradient(survey)[20] @ LUMA, 0.94)
    lit = lit.clip(1e-3, 1)
    lit = brightness * (1 + 0.3 * thick[:, 3].mean() * (lit / (lit @ LUMA) - 1))
    shade = 0.5 * (0.68 * lit + sky_gradient(survey)[50]) * (1.0, 0.96, 0.92)

    angles = np.radians(_elevations(_MARCHED_SIZE[1]))
    overhead = float(np.clip(0.025 + 0.3 * cover, 0, 0.4))  # from the side they hide far more
    clearing = (
        0.45 * survey.labels.shape[1] / survey.focal_cells * (own[..., 3].mean() > _CLEAR_COVER)
    )
    marched = march_clouds(
        angles, _MARCHED_SIZE[0], overhead, clearing, sun_direction(*survey.sun), seed
    )
    alpha = marched[..., 1:]
    light = 1.15 * marched[..., :1]
    dome = np.dstack([alpha * shade + light * (lit - shade), alpha]).astype(np.float32)
    dome = np.dstack([_enlarged(channel) for channel in np.moveaxis(dome, 2, 0)])
    _lay_over(dome, own, survey)
    return np.rint(255 * dome.clip(0, 1)).astype(np.uint8)


def _enlarged(channel: _Floats) -> _Floats:
    return np.asarray(Image.fromarray(channel).resize(_SIZE, Image.Resampling.BICUBIC))


def _own_clouds(survey: PhotoSurvey) -> tuple[_Floats, float]:
    """Premultiplied, thinned away towards the land that cuts them; and their share of the sky."""
    texture, mean_sky, _, scale = survey.shown.texture()
    sky = survey.labels == survey.style.labels.get("sky", -1)
    inside = ndimage.zoom(ndimage.distance_transform_edt(sky), scale, order=1)
    clear = texture[..., 3:] / np.float32(255)
    clouds = np.dstack([(texture[..., :3] - clear * mean_sky) / 255, 1 - clear]).clip(0, 1)
    cover = float(clouds[inside > 3, 3].mean()) if (inside > 3).any() else 0.0
    y, x = np.indices(inside.shape) / scale
    wisps = fractal_noise(x, y, 2 * _LAND_CELLS, 5, 0, 0.7)  # in place of the land's outline
    kept = np.clip((inside - 2) / _LAND_CELLS * np.exp(0.75 * wisps) - 0.35, 0, 1) * np.clip(
        8 * clouds[..., 3], 0, 1
    )
    # A cloud that sinks behind the land gets a level base, as cumulus has.
    numbers, count = ndimage.label(clouds[..., 3] > 0.1)
    cut = numbers * (inside < 4) * (inside > 0)
    bases = np.full(count + 1, np.inf)
    for number in np.flatnonzero(np.bincount(cut.ravel(), minlength=1)[1:] > 20 * scale**2) + 1:
        bases[number] = np.percentile(y[cut == number], 45)
    kept *= np.clip((bases[numbers] - y + 1.2 * wisps) / 5, 0, 1)
    return (clouds * kept[..., None]).astype(np.float32), cover


def _lay_over(dome: _Floats, own: _Floats, survey: PhotoSurvey) -> None:
    """Where the photo looks."""
    focal, columns = survey.focal_cells * survey.scale, own.shape[1]
    reach = min(int(columns / focal / (4 * np.pi) * _SIZE[0]), _SIZE[0] // 2)
    degrees = _elevations(_SIZE[1])
    lowest = np.flatnonzero(own[..., 3].any(axis=1)).max(initial=0)
    horizon = max(survey.horizon_row * survey.scale, lowest + 0.08 * focal)
    y, x = np.meshgrid(
        horizon - focal * np.radians(degrees), np.linspace(0, columns - 1, 2 * reach), indexing="ij"
    )
    part = dome[:, _SIZE[0] // 2 - reach : _SIZE[0] // 2 + reach]
    top = [ndimage.map_coordinates(channel, [y, x], order=1) for channel in np.moveaxis(own, 2, 0)]
    part[:] = np.dstack(top) + part * (1 - top[3][..., None])
