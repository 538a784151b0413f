"""The user's choice of sun, haze and exposure, which both scenes take."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.scene.lights import Haze
from engine.scene.sky import solar_direction, sun_direction
from synthesis import InputError

_HAZE_KM = (0.05, 1000.0)
_MOST_STOPS = 10.0


@dataclass(frozen=True)
class Lighting:
    """What is None is left to the scene.

    `sun` is its azimuth, in degrees clockwise from north, and its elevation; it goes before any
    hour. `date` sets the sun's path for the hours. `haze` is the visibility on the ground, in
    kilometres. `exposure` is in stops.
    """

    sun: tuple[float, float] | None = None
    date: datetime.date | None = None
    haze: float | None = None
    exposure: float = 0.0

    def __post_init__(self) -> None:
        if self.sun is not None and not abs(self.sun[0]) <= 360:
            raise InputError(f"sun: the azimuth {self.sun[0]:g} is outside -360 to 360")
        if self.sun is not None and not abs(self.sun[1]) <= 90:
            raise InputError(f"sun: the elevation {self.sun[1]:g} is outside -90 to 90")
        if self.sun is not None and self.date:
            raise InputError("sun and date: each places the sun; give one of them")
        low, high = _HAZE_KM
        if self.haze is not None and not low <= self.haze <= high:
            raise InputError(f"haze: {self.haze:g} is outside {low:g} to {high:,g} kilometres")
        if not abs(self.exposure) <= _MOST_STOPS:
            raise InputError(
                f"exposure: {self.exposure:g} is outside {-_MOST_STOPS:g} to {_MOST_STOPS:g} stops"
            )


def to_sun(lighting: Lighting, hour: float) -> NDArray[np.float64]:
    """A unit vector, which at night points under the horizon."""
    return sun_direction(*lighting.sun) if lighting.sun else solar_direction(hour, lighting.date)


def chosen_haze(lighting: Lighting, usual: Haze) -> Haze:
    return usual if lighting.haze is None else replace(usual, visibility=1000 * lighting.haze)
