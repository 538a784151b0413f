"""The passes that shade surfaces: opaque ones, the sky behind them, and blended ones over both."""

import moderngl

from engine.render.frame import ALPHA_MODES, BLENDED, Frame
from engine.scene.world import Draw


def _blended(frame: Frame) -> list[Draw]:
    return [draw for draw in frame.world.draws if draw.material.alpha_mode in BLENDED]


class OpaquePass:
    """Also the solid parts of blended surfaces, such as a leaf inside its soft edge.

    With `cut_out`, that is whatever is half opaque or more.
    """

    def __init__(self, cut_out: bool = False) -> None:
        self._cut_out = cut_out

    def run(self, frame: Frame) -> None:
        frame.begin_geometry()
        frame.draw(draw for draw in frame.world.draws if draw.material.alpha_mode not in BLENDED)
        draws = _blended(frame)
        if not frame.defines["HDR"]:  # where no later pass reads the depth
            draws = [draw for draw in draws if draw.material.alpha_mode != "sorted"]
        frame.draw(draws, ALPHA_MODE=ALPHA_MODES.index("mask" if self._cut_out else "solid part"))


class SkyPass:
    """After the opaque surfaces, so that the depth test spares the pixels that they cover."""

    def run(self, frame: Frame) -> None:
        if frame.world.dome:
            frame.draw([Draw("sky", frame.world.dome, None)])
        elif not frame.world.backdrop:
            with frame.gpu.timed("sky"):
                frame.context.enable_only(moderngl.DEPTH_TEST)
                frame.context.depth_func = "<="
                frame.full_screen("lib/sky.frag")


class BlendedPass:
    """Sorted by instance, not by triangle. They leave the G-buffer and the depth as they are."""

    def run(self, frame: Frame) -> None:
        if not (draws := _blended(frame)):
            return
        ahead = frame.world.camera.forward
        draws.sort(key=lambda d: (d.material.alpha_mode != "sorted", -float(d.origin @ ahead)))
        framebuffer = frame.colour.framebuffer if frame.defines["HDR"] else frame.use_target()
        framebuffer.depth_mask = False
        framebuffer.use()
        over = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        # A forward frame's alpha marks outlines to smooth, and these have none.
        frame.context.blend_func = (
            over if frame.defines["HDR"] else (*over, moderngl.ZERO, moderngl.ONE)
        )
        frame.draw(draws)
        frame.context.blend_func = moderngl.DEFAULT_BLENDING
        framebuffer.depth_mask = True
