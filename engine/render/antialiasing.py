"""Anti-aliasing by jittered samples: over successive frames in a window, and within each offline.

Both weigh a sample by 1 / (1 + its brightness), so that a bright edge is as smooth as any other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import moderngl

from engine.gl.uniforms import Sampler, Source, Uniforms
from engine.render.frame import Frame, Pass
from engine.render.gbuffer import GBuffer

# Rotated grids, in sixteenths of a pixel from its centre, about which they balance.
_PATTERNS = {
    4: ((-2, -6), (6, -2), (-6, 2), (2, 6)),
    8: ((1, -3), (-1, 3), (5, 1), (-3, -5), (-5, 5), (-7, -1), (3, 7), (7, -7)),
}
_HISTORY_FRAMES = 10
_NOISE_FRAMES = 64  # after which the passes' noise repeats


def _sample(frame: Frame, passes: Sequence[Pass], number: int, pattern: int) -> None:
    x, y = _PATTERNS[pattern][number % pattern]
    frame.aim((x / 16, y / 16), number)
    for one in passes:
        one.run(frame)


class Accumulation:
    """The mean of several runs of `passes`. It uses no other frame, so any frame renders alone."""

    def __init__(self, passes: Sequence[Pass]) -> None:
        self._passes = passes

    def run(self, frame: Frame) -> None:
        total, count = frame.gbuffer.buffer("accumulation"), frame.preset.offline_samples
        total.framebuffer.clear()
        for number in range(count):
            _sample(frame, self._passes, number, count)
            with frame.gpu.timed("anti-aliasing"):
                total.framebuffer.use()
                frame.context.enable_only(moderngl.BLEND)
                frame.context.blend_func = moderngl.ONE, moderngl.ONE
                frame.full_screen("post/accumulate.frag", Source.of(frame.colour.texture), SUM=1)
                frame.context.blend_func = moderngl.DEFAULT_BLENDING
        with frame.gpu.timed("anti-aliasing"):
            frame.colour = total
            frame.filter("post/accumulate.frag", SUM=0)


@dataclass(frozen=True, eq=False)
class _History(Uniforms):
    history: Sampler
    new_share: float


class TemporalAntiAliasing:
    """One run of `passes`, blended with the frames before, which motion vectors bring into line."""

    def __init__(self, passes: Sequence[Pass]) -> None:
        self._passes = passes
        self._frames = 0
        self._kept_in: GBuffer | None = None

    def run(self, frame: Frame) -> None:
        if self._kept_in is not frame.gbuffer:
            self._kept_in, self._frames = frame.gbuffer, 0
            frame.gbuffer.buffer("history 0").framebuffer.clear()
        old, new = (frame.gbuffer.buffer(f"history {(self._frames + n) % 2}") for n in range(2))
        _sample(frame, self._passes, self._frames % _NOISE_FRAMES, 8)
        self._frames += 1
        history = _History(old.texture, 1 / min(self._frames, _HISTORY_FRAMES))
        with frame.gpu.timed("anti-aliasing"):
            frame.filter("post/temporal.frag", history, into=new)
