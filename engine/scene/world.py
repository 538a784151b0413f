"""What a scene hands the renderer for one frame."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.uniforms import Uniforms
from engine.scene.camera import Camera
from engine.scene.lights import Clouds, Haze, Sky
from engine.scene.materials import Material

NO_OFFSET = np.zeros(3)


class Shape(Protocol):
    def render(self, program: moderngl.Program) -> None:
        """Issue the draw call. The program's uniforms are set."""


@dataclass(frozen=True, eq=False)
class Draw:
    """A shape, measured from `origin`, in a material. With no shape it covers the whole view.

    `name` is the pass that its time is booked to. `uniforms` are its own, beside the material's.
    `scissor` is the part of the view that it may touch: left, bottom, right and top, from -1 to 1.
    """

    name: str
    material: Material
    shape: Shape | None
    origin: NDArray[np.float64] = field(default_factory=lambda: NO_OFFSET)
    uniforms: tuple[Uniforms, ...] = ()
    scissor: NDArray[np.float64] | None = None


@dataclass(frozen=True, eq=False)
class ShadowCasters:
    """What casts the sun's shadows, all of it within the box `bounds`, `(2, 3)`.

    `draws` gets the sun's camera and the cascade's width in metres, which is infinite for the last.
    Given the same, `key` names what would be drawn; a map is kept while that stays equal.
    `eye_height` is the camera's over the ground. In a world with no edge only the heights in
    `bounds` count, shadows reach `rolling_metres` across, and a frame renews `most_tiles` of them.
    `to_sun` stands in for the sun's own direction, so that a moving sun need not renew every map.
    """

    bounds: NDArray[np.float64]
    draws: Callable[[Camera, float], Iterable[Draw]]
    key: Callable[[Camera, float], Hashable]
    eye_height: float
    rolling_metres: float = 0.0
    most_tiles: float = math.inf
    to_sun: NDArray[np.float64] | None = None


@dataclass(frozen=True)
class Film:
    """`exposure` is in stops. `bloom` is the share of the light that the lens scatters.

    `contrast` is a power about mid-grey. It, `saturation` and bloom need a preset with HDR.
    """

    exposure: float = 0.0
    bloom: float = 0.0
    contrast: float = 1.0
    saturation: float = 1.0


@dataclass(frozen=True, eq=False)
class Mirror:
    """What level water reflects: `draws`, from the mirror image of the camera, at `size`."""

    camera: Camera
    draws: Sequence[Draw]
    size: tuple[int, int]


@dataclass(frozen=True, eq=False)
class World:
    """Opaque `draws` go in their order, which is best nearest first.

    A `backdrop` is a world whose first draw covers the view, sky and all, and is filtered already.
    A `dome` draws the sky in place of the renderer's own shader.
    """

    camera: Camera
    sky: Sky
    draws: Sequence[Draw]
    haze: Haze = field(default_factory=Haze)
    clouds: Clouds | None = None
    casters: ShadowCasters | None = None
    film: Film = field(default_factory=Film)
    backdrop: bool = False
    dome: Material | None = None
    mirror: Mirror | None = None

    @property
    def only_backdrop(self) -> bool:
        return self.backdrop and len(self.draws) == 1
