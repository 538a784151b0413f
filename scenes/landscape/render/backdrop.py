"""A plate and the models before it, as a world for the renderer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine import Camera, Pose
from engine.gl.uniforms import Uniforms, Vec3
from engine.scene.lights import Sky
from engine.scene.materials import Material
from engine.scene.world import Draw, World
from scenes.landscape.render.objects import MOST_CONTACTS, Objects
from scenes.landscape.render.outdoors import Outdoors

VIEWS = ("picture", "proxy", "guide", "depth", "distortion", "resynthesized")
_NEAR_METRES, _FAR_METRES = 0.3, 2e6


@dataclass(frozen=True, eq=False)
class _PlateLight(Uniforms):
    photo_light: Vec3
    level: float


@dataclass(frozen=True, eq=False)
class Backdrop:
    """A plate as it is seen from `pose`, `eye_height` over the ground, in a frame of `size`."""

    uniforms: tuple[Uniforms, ...]
    view: str
    pose: Pose
    size: tuple[int, int]
    eye_height: float
    photo_sky: Sky

    def world(
        self,
        air: Outdoors,
        objects: Objects | None,
        *,
        exact: bool = False,
        hazy: bool = True,
        level: float | None = None,
    ) -> World:
        """The options are those of `shaders/landscape/plate.frag`."""
        camera = Camera.perspective(self.pose, self.size, _NEAR_METRES, _FAR_METRES)
        uniforms = *self.uniforms, _PlateLight(self.photo_sky.level_light(), level or 0.0)
        models, casters = [], None
        if objects and self.view in ("picture", "proxy"):
            models, casters = objects.draws(camera), objects.casters(self.eye_height)
            uniforms += (objects.contacts(camera),)
        thick = air.haze.excess_extinction > 0
        defines = {
            "SHOW": VIEWS.index(self.view),
            "EXACT": exact or air.relit or thick,
            "RELIT": air.relit,
            "HAZE": hazy,
            "THICK_HAZE": thick,
            "LEVEL": level is not None,
            "CONTACTS": MOST_CONTACTS if casters else 0,
        }

        def plate(scissor: NDArray[np.float64] | None = None, **more: int) -> Draw:
            shaders = "post/screen.vert", "landscape/plate.frag"
            return Draw(
                "magnify", Material(*shaders, defines | more, uniforms), None, scissor=scissor
            )

        draws = [plate(), *models]
        if objects and casters and not defines["EXACT"]:  # it is slow, so only where it matters
            draws.insert(1, plate(objects.screen_box(camera, air.sky.sun.direction), EXACT=1))
        return World(camera, air.sky, draws, air.haze, None, casters, air.film, backdrop=True)
