"""The lights of a scene, and the air between them and the camera. Colours are linear.

A light's colour is its irradiance over pi, which is the radiance of a white face turned to it.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.gl.uniforms import Sampler, Uniforms, Vec3

Colour = NDArray[np.float64]

LUMA = np.array([0.2126, 0.7152, 0.0722])
CLEAR_DAY_METRES = 40_000.0  # the visibility whose haze a sky's own colours already show
_CONTRAST_THRESHOLD = 0.02  # at which the eye loses a dark object (Koschmieder)


@dataclass(frozen=True, eq=False)
class Sun:
    """A directional light; at night it is the moon. `direction` is a unit vector towards it."""

    direction: NDArray[np.float64]
    colour: Colour


@dataclass(frozen=True, eq=False)
class Sky:
    """The light from all round, and what is seen in each direction.

    `light` falls on a face that looks up, and `bounce` on one that looks down. The radiance runs
    from `zenith` to `horizon`, with `glow` added there towards the sun, and is `ground` below.
    `night` rises from 0 to 1 at dusk, as lamps come on and stars come out.
    """

    sun: Sun
    light: Colour
    bounce: Colour
    zenith: Colour
    horizon: Colour
    glow: Colour
    ground: Colour
    cloud: Colour
    night: float = 0.0

    def level_light(self) -> Colour:
        """All that falls on open, level ground."""
        return np.asarray(self.sun.colour * max(self.sun.direction[2], 0) + self.light)

    def scaled(self, factor: float) -> "Sky":
        colours: dict[str, Any] = {
            n: factor * v for n, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        return replace(self, sun=Sun(self.sun.direction, factor * self.sun.colour), **colours)


@dataclass(frozen=True)
class Haze:
    """Exponential height fog, in metres: `visibility` at the height `base`, thinning above.

    Beyond `edge`, measured over the ground, nothing is left but the sky. Thin haze has the
    horizon's colour times `tint`, since air scatters blue first. It sets in gradually over the
    first `onset` metres. The sky's own colours show that of `usual_visibility`.
    """

    visibility: float = CLEAR_DAY_METRES
    base: float = 0.0
    scale_height: float = 350.0
    edge: float = math.inf
    tint: tuple[float, float, float] = (1.0, 1.0, 1.0)
    onset: float = 0.0
    usual_visibility: float = CLEAR_DAY_METRES

    @property
    def extinction(self) -> float:
        """Per metre, at the base."""
        return -math.log(_CONTRAST_THRESHOLD) / self.visibility

    @property
    def excess_extinction(self) -> float:
        """Over that of a clear day: the part that also veils the sky and dims the sun."""
        return max(self.extinction - Haze(self.usual_visibility).extinction, 0.0)


@dataclass(frozen=True, eq=False)
class Clouds(Uniforms):
    """A tileable layer: red is how much of the sky it hides, and green how thick it is."""

    clouds: Sampler
    cloud_fade: tuple[float, float] = (0.01, 0.2)  # sines of elevation, between which it appears


@dataclass(frozen=True, eq=False)
class LightMap(Uniforms):
    """Lamps and ambient occlusion, baked from above.

    Red is the ground's ambient occlusion, and green the lamps' light. `light_map_scale` is one
    over the map's width in metres. The draw's origin is `light_map_origin` from its middle.
    `ground_heights` covers the same square.
    """

    light_map: Sampler
    ground_heights: Sampler
    light_map_scale: float
    light_map_origin: Vec3 = (0.0, 0.0, 0.0)
