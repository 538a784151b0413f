"""The sliders for haze and exposure, which both scenes have."""

from dataclasses import replace

from cutscape.editors.widgets import slider, tip
from scenes import Lighting

_CLEAR_KM = 100.0  # the slider's end, which leaves the haze to the scene


def air_sliders(lighting: Lighting) -> Lighting:
    shown, form = lighting.haze or _CLEAR_KM, "%.1f km" if lighting.haze else "the scene's own"
    if (haze := slider("Visibility", shown, 0.1, _CLEAR_KM, form, logarithmic=True)) != shown:
        lighting = replace(lighting, haze=None if haze >= _CLEAR_KM else round(haze, 2))
    tip("How far one sees through the haze")
    if (stops := slider("Exposure", lighting.exposure, -3, 3, "%+.1f stops")) != lighting.exposure:
        lighting = replace(lighting, exposure=round(stops, 2))
    return lighting
