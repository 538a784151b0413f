"""The light in a style's photo, as far as a model placed in it needs to know."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.render.tone_curve import inverse_tone_map
from engine.scene.lights import LUMA, Sky, Sun
from scenes.landscape.proxy.proxy import TO_SUN
from scenes.landscape.style.styles import LandscapeStyle
from synthesis.guided import Style

_Colour = NDArray[np.float64]
_GAMMA = 2.2
_MEAN_ALBEDO, _BRIGHT_ALBEDO = 0.15, 0.5  # of land, and of its brightest fiftieth
_SUN_SHARES = (0.2, 0.7)  # of the light: under a grey sky, and under a deep blue one


@dataclass(frozen=True)
class Light:
    """Linear light from the `sun`, `sky` and `ground`, and two radiances of the sky."""

    sun: _Colour
    sky: _Colour
    ground: _Colour
    zenith: _Colour
    horizon: _Colour
    gain: _Colour  # sRGB, of the land over that in the style's main photo

    def as_sky(self) -> Sky:
        sun, dark = Sun(TO_SUN / np.linalg.norm(TO_SUN), self.sun), np.zeros(3)
        return Sky(
            sun, self.sky, self.ground, self.zenith, self.horizon, dark, self.ground, self.horizon
        )

    def towards(self, other: "Light", share: float) -> "Light":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Light(*(a + share * (b - a) for a, b in pairs))


def estimate_light(style: LandscapeStyle, shown: Style) -> Light:
    """For `shown`, which is the style's own photo or one of its hours.

    One photo cannot tell the light's colour from the land's, so that is only hinted at. Another
    hour's light then follows from how the same land has changed.
    """
    land, now = (_land(style, photo) for photo in (style.style, shown))
    luma = land @ LUMA
    bright = land[luma >= np.percentile(luma, 98)].mean(axis=0)
    level = np.clip(
        np.sqrt(luma.mean() / _MEAN_ALBEDO * (bright @ LUMA) / _BRIGHT_ALBEDO), 0.01, 1.3
    )
    change = (now.mean(axis=0) + 1e-4) / (land.mean(axis=0) + 1e-4)

    _, mean_sky, gradient, _ = shown.texture()
    has_sky = "sky" in style.labels
    sky = (mean_sky / 255.0) ** _GAMMA if has_sky else np.ones(3)
    sunny = np.interp(np.ptp(sky) / (sky.max() + 1e-4), (0.1, 0.5), _SUN_SHARES)
    return Light(
        1.5 * level * sunny * change * _tint(bright, 0.3),
        level * (1 - sunny) * change * _tint(sky, 0.25),
        0.8 * now.mean(axis=0) + 0.3 * level * (1 - sunny) * change,
        inverse_tone_map(gradient[0].mean(axis=0) / 255.0) if has_sky else now.mean(axis=0),
        inverse_tone_map(gradient[-1].mean(axis=0) / 255.0) if has_sky else now.mean(axis=0),
        change ** (1 / _GAMMA),
    )


def _land(style: LandscapeStyle, shown: Style) -> NDArray[np.float64]:
    """`(N, 3)` linear colours."""
    photo, _, _, scale = shown.texture()
    labels = shown.labels()
    land = np.isin(
        labels, [index for name, index in style.labels.items() if name not in ("sky", "water")]
    )
    colours = photo[scale // 2 :: scale, scale // 2 :: scale, :3]
    return np.asarray((colours[land | (not land.any())] / 255.0) ** _GAMMA)


def _tint(colour: _Colour, strength: float) -> _Colour:
    """A colour of luminance 1, partway from white."""
    return np.asarray(1 + strength * ((colour + 1e-4) / (colour @ LUMA + 1e-4) - 1))
