"""Anti-aliasing by jittered samples: over successive frames in a window, and within each offline.

Both weigh a sample by 1 / (1 + its brightness), so that a bright edge is as smooth as any other.
Samples that a lens or a shutter spreads are not weighted, since blurred lights must stay bright.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import moderngl

from engine.gl.uniforms import Sampler, Source, Uniforms
from engine.render import lens
from engine.render.frame import Frame, Pass
from engine.render.gbuffer import GBuffer
from engine.scene.camera_path import SHUTTER_STEPS

# Rotated grids, in sixteenths of a pixel from its centre, about which they balance.
_PATTERNS = {
    4: ((-2, -6), (6, -2), (-6, 2), (2, 6)),
    8: ((1, -3), (-1, 3), (5, 1), (-3, -5), (-5, 5), (-7, -1), (3, 7), (7, -7)),
}
_HISTORY_FRAMES = 10
_NOISE_FRAMES = 64  # after which the passes' noise repeats


def _sample(
    frame: Frame,
    passes: Sequence[Pass],
    number: int,
    pattern: int,
    on_aperture: Sequence[float] = (0.0, 0.0),
) -> None:
    x, y = _PATTERNS[pattern][number % pattern]
    frame.aim((x / 16, y / 16), number, on_aperture)
    for one in passes:
        one.run(frame)


class Accumulation:
    """The mean of several runs of `passes`. It uses no other frame, so any frame renders alone.

    With a `shutter_step`, as `Target` describes it, it does only that step's part.
    """

    def __init__(self, passes: Sequence[Pass], shutter_step: int | None = None) -> None:
        self._passes, self._step = passes, shutter_step

    def run(self, frame: Frame) -> None:
        total, count = frame.gbuffer.buffer("accumulation"), max(frame.preset.offline_samples, 4)
        step, radius = self._step, lens.aperture_radius(frame.world.camera)
        spread = bool(radius) or step is not None
        count *= 1 + spread + 2 * (radius > 0 and count == 8)
        points, share = lens.aperture_samples(count)
        if frame.world.backdrop:  # which can be seen from one point only
            points, share = 0 * points, 1.0
        if not step:
            total.framebuffer.clear()
        numbers, each = range(count), count // SHUTTER_STEPS
        for number in numbers if step is None else numbers[max(step - 1, 0) * each : step * each]:
            _sample(frame, self._passes, number, min(count, 8), radius * points[number])
            lens.blur(frame, share, moving=step is not None)
            with frame.gpu.timed("anti-aliasing"):
                total.framebuffer.use()
                frame.context.enable_only(moderngl.BLEND)
                frame.context.blend_func = moderngl.ONE, moderngl.ONE
                source = Source.of(frame.colour.texture)
                frame.full_screen("post/accumulate.frag", source, SUM=1, WEIGHTED=not spread)
                frame.context.blend_func = moderngl.DEFAULT_BLENDING
        if step is None or step > SHUTTER_STEPS:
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
        lens.blur(frame, 1.0, moving=False, live=True)
        self._frames += 1
        history = _History(old.texture, 1 / min(self._frames, _HISTORY_FRAMES))
        with frame.gpu.timed("anti-aliasing"):
            frame.filter("post/temporal.frag", history, into=new)
