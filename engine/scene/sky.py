"""Where the sun stands, and the sky's colours under it."""

import datetime
import math

import numpy as np
from numpy.typing import NDArray

from engine.scene.lights import Sky, Sun

_LATITUDE = math.radians(45)
_USUAL_DECLINATION = math.radians(14)  # late April, or mid August
_TO_MOON = np.array([-0.48, -0.56, 0.675])
_LOWEST_LIGHT = 0.06  # sine of the elevation; shadows stay finite
# By the sun's elevation in degrees: its light, the sky's, the zenith, the horizon, the glow and the
# clouds. Below -4 the "sun" is the moon.
_COLOURS = {
    -12: [
        (0.035, 0.05, 0.085),
        (0.028, 0.038, 0.07),
        (0.002, 0.004, 0.013),
        (0.016, 0.019, 0.034),
        (0.003, 0.004, 0.008),
        (0.02, 0.021, 0.03),
    ],
    -4: [
        (0, 0, 0),
        (0.11, 0.15, 0.25),
        (0.015, 0.045, 0.13),
        (0.1, 0.125, 0.18),
        (0, 0, 0),
        (0.13, 0.11, 0.14),
    ],
    -1: [
        (0, 0, 0),
        (0.22, 0.26, 0.38),
        (0.03, 0.09, 0.22),
        (0.2, 0.22, 0.28),
        (1.0, 0.38, 0.0),
        (0.62, 0.3, 0.2),
    ],
    3: [
        (1.5, 0.62, 0.22),
        (0.46, 0.46, 0.58),
        (0.08, 0.15, 0.36),
        (0.52, 0.42, 0.42),
        (1.2, 0.5, 0.08),
        (1.1, 0.66, 0.48),
    ],
    12: [
        (2.5, 1.7, 0.95),
        (0.6, 0.65, 0.8),
        (0.12, 0.24, 0.54),
        (0.62, 0.65, 0.72),
        (0.7, 0.42, 0.14),
        (1.3, 1.1, 0.92),
    ],
    28: [
        (2.35, 2.0, 1.5),
        (0.6, 0.68, 0.86),
        (0.14, 0.3, 0.7),
        (0.68, 0.84, 1.08),
        (0.55, 0.42, 0.2),
        (1.45, 1.4, 1.35),
    ],
    60: [
        (2.05, 1.9, 1.65),
        (0.62, 0.71, 0.88),
        (0.14, 0.31, 0.73),
        (0.68, 0.86, 1.12),
        (0.25, 0.2, 0.12),
        (1.55, 1.55, 1.55),
    ],
}
_MOON_BELOW = -4
_GROUND_ALBEDO = 0.12


def sun_direction(azimuth: float, elevation: float) -> NDArray[np.float64]:
    """Towards the sun, from degrees clockwise from north and above the horizon."""
    around, up = math.radians(azimuth), math.radians(elevation)
    return np.array(
        [math.sin(around) * math.cos(up), math.cos(around) * math.cos(up), math.sin(up)]
    )


def solar_direction(hour: float, date: datetime.date | None = None) -> NDArray[np.float64]:
    """Towards the sun at solar time `hour`, seen from 45 degrees north."""
    declination = _declination(date) if date else _USUAL_DECLINATION
    angle = math.radians(15 * (hour - 12))
    across, along = math.cos(declination) * math.cos(angle), math.sin(declination)
    return np.array(
        [
            -math.cos(declination) * math.sin(angle),
            along * math.cos(_LATITUDE) - across * math.sin(_LATITUDE),
            along * math.sin(_LATITUDE) + across * math.cos(_LATITUDE),
        ]
    )


def _declination(date: datetime.date) -> float:
    """From the sun's mean anomaly and ecliptic longitude at noon."""
    days = (date - datetime.date(2000, 1, 1)).days
    anomaly = math.radians(357.528 + 0.9856003 * days)
    longitude = math.radians(280.46 + 0.9856474 * days + 1.915 * math.sin(anomaly))
    return math.asin(math.sin(math.radians(23.439)) * math.sin(longitude))


def clear_sky(to_sun: NDArray[np.float64]) -> Sky:
    """A fair day or night with the sun in that direction, which may be under the horizon."""
    elevation = math.degrees(math.asin(min(max(to_sun[2], -1), 1)))
    table = np.array(list(_COLOURS.values())).reshape(len(_COLOURS), -1)
    colours = np.array([np.interp(elevation, list(_COLOURS), column) for column in table.T])
    sun, light, zenith, horizon, glow, cloud = colours.reshape(-1, 3)
    to_sun = _TO_MOON if elevation < _MOON_BELOW else np.maximum(to_sun, (-1, -1, _LOWEST_LIGHT))
    bounce = (0.62 * light + sun * (0.05 + 0.1 * to_sun[2])) * (1.1, 1.0, 0.85)
    return Sky(
        Sun(to_sun / np.linalg.norm(to_sun), sun),
        light,
        bounce,
        zenith,
        horizon,
        glow,
        _GROUND_ALBEDO * (light + sun * to_sun[2]),
        cloud,
        float(np.clip((4 - elevation) / 10, 0, 1)),
    )
