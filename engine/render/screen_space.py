"""Ambient occlusion and reflections, both found from the G-buffer alone."""

from dataclasses import dataclass

import moderngl

from engine.gl.uniforms import Sampler, Uniforms
from engine.render.frame import Frame


@dataclass(frozen=True, eq=False)
class _Occlusion(Uniforms):
    occlusion: Sampler


class AmbientOcclusionPass:
    """Sampled at half resolution, then enlarged along depth and taken from the ambient light."""

    def run(self, frame: Frame) -> None:
        with frame.gpu.timed("ambient occlusion"):
            half = frame.gbuffer.buffer("occlusion", level=1, channels=2)
            half.framebuffer.use()
            frame.context.enable_only(moderngl.NOTHING)
            frame.full_screen("post/ambient_occlusion.frag", TAPS=frame.preset.occlusion_taps)
            frame.filter("post/apply_occlusion.frag", _Occlusion(half.texture))


class ReflectionPass:
    """Where a mirrored ray meets something on the screen, that replaces the reflected sky."""

    def run(self, frame: Frame) -> None:
        with frame.gpu.timed("reflections"):
            frame.filter("post/reflections.frag", STEPS=frame.preset.reflection_steps)
