"""From radiance to the display: bloom, exposure and tone mapping."""

import math
from dataclasses import dataclass
from itertools import pairwise

import moderngl
import numpy as np

from engine.gl.target import Target
from engine.gl.uniforms import Sampler, Source, Uniforms
from engine.render.frame import Frame

_COARSEST_ROWS = 12  # of the bloom's pyramid, so that its width is a share of the frame's


@dataclass(frozen=True)
class RadiancePass:
    """Hands a `linear` target the exposed light."""

    target: Target

    def run(self, frame: Frame) -> None:
        if self.target.linear:
            light = np.frombuffer(frame.colour.texture.read(), np.float16).astype(np.float32)
            light = light.reshape(frame.size[1], frame.size[0], 4)[::-1, :, :3]
            self.target.radiance = light * np.float32(2.0**frame.world.film.exposure)


@dataclass(frozen=True, eq=False)
class _Bloom(Uniforms):
    bloom: Sampler
    bloom_share: float


class BloomPass:
    """The mean of a pyramid of blurs, which has a lens's long tail. No light is added or lost."""

    def run(self, frame: Frame) -> None:
        if not frame.world.film.bloom:
            return
        count = max(round(math.log2(frame.size[1] / _COARSEST_ROWS)), 1)
        levels = [frame.gbuffer.buffer("bloom", level) for level in range(1, count + 1)]
        with frame.gpu.timed("bloom"):
            frame.context.enable_only(moderngl.NOTHING)
            for finer, coarser in pairwise([frame.colour, *levels]):
                coarser.framebuffer.use()
                frame.full_screen("post/bloom.frag", Source.of(finer.texture), _Blend(1.0))
            frame.context.enable_only(moderngl.BLEND)
            for below, (coarser, finer) in enumerate(pairwise(levels[::-1]), start=1):
                finer.framebuffer.use()
                blend = _Blend(below / (below + 1))
                frame.full_screen("post/bloom.frag", Source.of(coarser.texture), blend)


@dataclass(frozen=True, eq=False)
class _Blend(Uniforms):
    opacity: float


@dataclass(frozen=True, eq=False)
class _Grade(Uniforms):
    contrast: float
    saturation: float


class ToneMappingPass:
    def run(self, frame: Frame) -> None:
        film = frame.world.film
        share, grade = film.bloom, _Grade(film.contrast, film.saturation)
        bloom = [_Bloom(frame.gbuffer.buffer("bloom", 1).texture, share)] if share else []
        with frame.gpu.timed("tone mapping"):
            frame.use_target()
            frame.context.enable_only(moderngl.NOTHING)
            source = Source.of(frame.colour.texture)
            frame.full_screen("post/tone_mapping.frag", source, grade, *bloom, BLOOM=bool(bloom))
