"""The sky, haze and film of a landscape: the photo's own, unless the user has moved the sun."""

from dataclasses import dataclass

from engine.scene.lights import LUMA, Haze, Sky
from engine.scene.sky import clear_sky, solar_direction
from engine.scene.world import Film
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.style.styles import LandscapeStyle
from scenes.lighting import Lighting, chosen_haze, to_sun

_USUAL_HOUR = 15.0
_USUAL_VISIBILITY_METRES = 100_000.0  # little, since a photo holds its own haze
_SCALE_HEIGHT_METRES = 900.0


@dataclass(frozen=True, eq=False)
class Outdoors:
    """`relit` tells that `sky` is not the one that the photo was taken under."""

    sky: Sky
    haze: Haze
    film: Film
    relit: bool


def outdoors(
    photo: Sky, style: LandscapeStyle, lighting: Lighting, hour: float | None, proxy: Proxy
) -> Outdoors:
    """An hour goes to the style's own photos, if it has several."""
    relit = bool(lighting.sun or lighting.date or (hour is not None and not style.hours))
    sky = photo
    if relit:
        usual = clear_sky(solar_direction(_USUAL_HOUR)).level_light() @ LUMA
        sky = clear_sky(to_sun(lighting, _USUAL_HOUR if hour is None else hour))
        sky = sky.scaled(float(photo.level_light() @ LUMA / usual))
    lowest = max(proxy.water_level, float(proxy.heights.min()))
    haze = chosen_haze(lighting, Haze(_USUAL_VISIBILITY_METRES, lowest, _SCALE_HEIGHT_METRES))
    return Outdoors(sky, haze, Film(lighting.exposure), relit)
