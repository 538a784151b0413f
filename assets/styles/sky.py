"""The sky with its cumulus, and the rippled water that mirrors it."""

import numpy as np
from scipy import ndimage

from assets.styles.frame import ACROSS, EYE_HEIGHT, HORIZON, UPWARD, Daylight, Frame, Label
from assets.styles.noise import Field, Mask, Noise, mix, ramp, rgb

_CLOUD_LIT = rgb(1.35, 1.32, 1.27)
_CLOUD_SHADED = rgb(0.36, 0.43, 0.56)
_CLOUD_STEPS = (5, 11, 20, 32, 48)  # samples toward the sun
_WAVES = ((2.6, 0.008), (0.7, 0.018), (0.22, 0.026))  # length in metres, slope
_WATER_REFLECTANCE = 0.02  # seen from straight above


def paint_sky(frame: Frame, noise: Noise, clearness: float) -> None:
    """Fill all above the horizon. Clouds form where unit noise exceeds `clearness`."""
    rise = UPWARD[:HORIZON, None]
    # Clouds shrink and flatten toward the horizon, but less than a flat layer would.
    u = ACROSS / (rise + 0.55) * 3.6 + 2
    v = np.log(rise + 0.13) * 3.1 + 0 * u
    u, v = u + 0.02 * noise.rough(5 * u, 5 * v), v + 0.02 * noise.rough(5 * v + 4, 5 * u)
    body = noise.smooth(1.05 * u, 1.15 * v) - 0.42 * noise.ridges(2 * u, 2 * v, 5, 0.55) - clearness
    density = np.maximum(body, 0)
    soft = np.pad(ndimage.gaussian_filter(density, 3), (_CLOUD_STEPS[-1], 0), mode="edge")
    above = sum(
        np.roll(soft, (step, step // 2), (0, 1))[_CLOUD_STEPS[-1] :, _CLOUD_STEPS[-1] :]
        for step in _CLOUD_STEPS
    ) / len(_CLOUD_STEPS)
    brightness = np.exp(-2.4 * np.logaddexp(0, 5 * (above - 0.78 * density)) / 5)
    cloud = mix(_CLOUD_SHADED, _CLOUD_LIT, brightness)
    cover = ramp(body + 0.5 * (1 - brightness), 0, 1.15) * ramp(rise, -0.01, 0.12)
    veil = 0.05 * ramp(noise.rough(0.4 * u + 7, 1.2 * v + 0.3 * u), -0.3, 2.8)
    clear = mix(_clear_sky(frame.light, rise), rgb(0.9, 0.9, 0.9), veil)
    frame.colour[:HORIZON] = mix(clear, cloud, cover)


def paint_water(frame: Frame, noise: Noise, where: Mask, body: Field) -> None:
    """Fill `where` with water whose own colour is `body`, one per selected sample."""
    rows, columns = np.nonzero(where)
    dip = -UPWARD[rows]
    z = EYE_HEIGHT / dip
    x = ACROSS[columns] * z
    # Far waves are seen by their height, so they flatten more slowly than the plane does.
    along = 9 * np.sqrt(z)
    breeze = ramp(noise.rough(x / 60, 2.5 * np.log(z)), -1.2, 1.2)
    tilt = (0.6 + 0.6 * breeze) * (0.45 + 0.55 * ramp(dip, 0, 0.1))
    tilt *= sum(
        slope * noise.smooth(x / length / 1.3, (along + 0.08 * x) / length * 1.6)
        for length, slope in _WAVES
    )
    grazing = np.clip(dip + 0.05 + 0.05 * breeze + tilt, 0.02, 1)
    fresnel = _WATER_REFLECTANCE + (1 - _WATER_REFLECTANCE) * (1 - grazing) ** 5
    sky = _clear_sky(frame.light, np.maximum(0.6 * dip + 0.08 + 1.4 * tilt, 0.01))
    frame.fill(where, mix(body * (1 - 2 * tilt[:, None]), sky, fresnel), Label.WATER)


def _clear_sky(light: Daylight, rise: Field) -> Field:
    return mix(light.zenith, light.horizon, np.exp(-rise / 0.15))
