"""The sun, sky and haze of a place: the photo's own, changed as another sun would change them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from engine.scene.lights import LUMA, Haze, Sky, Sun
from engine.scene.sky import clear_sky, sun_direction
from scenes.landscape.place.place import Place, opening_view
from scenes.landscape.style.light_estimation import Light
from scenes.landscape.style.look import Grade
from scenes.landscape.style.styles import LandscapeStyle
from scenes.lighting import Lighting, chosen_haze, to_sun

_Colour = NDArray[np.float64]
_CLEAR_EXPOSURE = 0.78  # a landscape is exposed for its sky, and a street for its shade
_USUAL_HOUR = 15.0
_ADAPTATION, _MOST_ADAPTATION = 0.55, 2.2
_UNSHADED = 0.8  # of the rock that faces the sun
_SCALE_HEIGHT_METRES = 1400.0
_CLEAREST_METRES = 60_000.0  # of visibility
_ONSET_METRES, _LEAST_FAR_METRES = 2500.0, 2200.0
_LEAST_SUN_SHARE = 0.55  # of the light on level ground, so that slopes have form under any sky


@dataclass(frozen=True, eq=False)
class Outdoors:
    """`photo` is the sky that `grade` was seen under, and `rock_light` what that gave its rock."""

    grade: Grade
    photo: Sky
    sky: Sky
    haze: Haze
    rock_light: _Colour


def outdoors(
    place: Place, style: LandscapeStyle, lighting: Lighting, hour: float | None, clear: bool = False
) -> Outdoors:
    """An hour goes to the style's own photos, if it has several.

    With `clear`, the photo is taken to have had a clear day's light, which a city's materials suit.
    """
    grade, (turn, elevation) = place.look.grade_at(style, hour), place.look.sun
    towards = sun_direction(opening_view(place.proxy).yaw + turn, elevation)
    photo = sky = _photo_sky(Light(*grade.light), towards)
    if clear:
        day = clear_sky(towards).scaled(_CLEAR_EXPOSURE)
        photo = sky = replace(photo, sun=day.sun, light=day.light, bounce=day.bounce)
    if lighting.sun or lighting.date or (hour is not None and not style.hours):
        sky = _under_sun(photo, to_sun(lighting, _USUAL_HOUR if hour is None else hour))
    normals = place.rock_view[1:]
    rock_light = photo.sun.colour * np.maximum(normals @ towards, 0).mean() * _UNSHADED
    rock_light += photo.bounce + (photo.light - photo.bounce) * (0.5 + 0.5 * normals[:, 2].mean())
    return Outdoors(grade, photo, sky, _haze(place, grade, photo, lighting), rock_light)


def _photo_sky(light: Light, towards: NDArray[np.float64]) -> Sky:
    sky = light.as_sky()
    sun, total = light.sun * towards[2], (light.sun * towards[2] + light.sky) @ LUMA
    more = max(_LEAST_SUN_SHARE * total / (sun @ LUMA), 1.0)
    dimmed = (total - more * sun @ LUMA) / (light.sky @ LUMA)
    return replace(
        sky,
        sun=Sun(towards, more * light.sun),
        light=dimmed * light.sky,
        bounce=0.6 * dimmed * light.ground,
    )


def _under_sun(photo: Sky, towards: NDArray[np.float64]) -> Sky:
    before, after = clear_sky(photo.sun.direction), clear_sky(towards)
    changed = {
        name: getattr(photo, name) * getattr(after, name) / getattr(before, name)
        for name in ("light", "bounce", "zenith", "horizon", "ground", "cloud")
    }
    sun = Sun(after.sun.direction, photo.sun.colour * after.sun.colour / before.sun.colour)
    glow = np.maximum(after.glow - before.glow * (after.zenith / before.zenith), 0)
    sky = replace(photo, **changed, sun=sun, glow=glow, night=after.night)
    # A camera opens up for a low sun, though not all the way.
    dimmer = float(photo.level_light() @ LUMA / (sky.level_light() @ LUMA))
    return sky.scaled(min(dimmer**_ADAPTATION, _MOST_ADAPTATION))


def _haze(place: Place, grade: Grade, photo: Sky, lighting: Lighting) -> Haze:
    """As much as gives this place's mountains the veil that the photo's have, if they are far off.

    A photo's foreground is nearer than a place's, so the haze sets in late.
    """
    (level, rise, _), lost = place.rock_view[0], 1 - grade.veil[3]
    away = max(math.hypot(level, rise), _LEAST_FAR_METRES)
    metres = (
        away / (1 + _ONSET_METRES / away) * math.exp(-0.5 * max(rise, 0) / _SCALE_HEIGHT_METRES)
    )
    visibility = min(metres * math.log(0.02) / math.log(1 - max(lost, 1e-3)), _CLEAREST_METRES)
    colour = (grade.veil[:3] + 0.03 * np.sqrt(photo.horizon * photo.zenith)) / (lost + 0.03)
    tint = ((colour / photo.horizon - lost**2) / (1 - lost**2)).clip(0.1, 2.5)
    base = max(place.water_level, float(place.proxy.heights.min()))
    usual = Haze(visibility, base, _SCALE_HEIGHT_METRES, usual_visibility=visibility)
    if lighting.haze is not None:
        return chosen_haze(lighting, usual)
    return replace(usual, tint=tuple(tint.tolist()), onset=_ONSET_METRES)
