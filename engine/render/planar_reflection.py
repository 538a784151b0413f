"""What a level mirror shows: the world drawn again from under it, smaller and forward-shaded."""

from dataclasses import dataclass, replace

from engine.gl.resources import Resources
from engine.gl.target import Target
from engine.gl.uniforms import Sampler, Uniforms
from engine.render.frame import Frame
from engine.render.surface_passes import BlendedPass, OpaquePass, SkyPass


@dataclass(frozen=True, eq=False)
class _Reflection(Uniforms):
    """Tone-mapped, and upside down. It has the mirror camera's view."""

    reflection: Sampler


class PlanarReflectionPass:
    """After the shadows, which it shares."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        self._target: Target | None = None

    def run(self, frame: Frame) -> None:
        if (mirror := frame.world.mirror) is None:
            return
        if self._target and self._target.size != mirror.size:
            self._resources.drop(self._target)
            self._target = None
        self._target = self._target or self._resources.own(Target(frame.gpu, mirror.size))
        world = replace(frame.world, camera=mirror.camera, draws=mirror.draws)
        inner = frame.forward(world, self._target)
        with frame.gpu.timed("reflection"):
            for one in (OpaquePass(), SkyPass(), BlendedPass()):
                one.run(inner)
        frame.uniforms += (_Reflection(self._target.texture),)
        frame.defines["REFLECTION"] = 1
