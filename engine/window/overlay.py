"""A panel of text over the frame. It uses Pillow's own font, so it needs none installed."""

from collections.abc import Sequence
from typing import Any

import moderngl
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from engine.gl.gpu import Gpu
from engine.gl.resources import Resources

_FONT_POINTS = 14
_MARGIN_POINTS = 10
_LINE_SPACING = 1.35
_BACKGROUND = (12, 16, 22, 170)


class Overlay:
    """Lines of text at the top left of the window. A tab starts a second column."""

    def __init__(self, gpu: Gpu) -> None:
        self._resources = Resources(gpu)
        self._texture: Any = None
        self._shown: object = None
        self._margin = _MARGIN_POINTS

    def set_text(self, lines: Sequence[str], pixel_ratio: float) -> None:
        if (list(lines), pixel_ratio) == self._shown:
            return
        self._shown = list(lines), pixel_ratio
        if self._texture is not None:
            self._resources.drop(self._texture)
            self._texture = None
        if lines:
            self._margin = round(_MARGIN_POINTS * pixel_ratio)
            panel = _typeset(lines, _FONT_POINTS * pixel_ratio, self._margin)
            self._texture = self._resources.texture("overlay", np.asarray(panel), smooth=False)

    def draw(self, window_size: tuple[int, int], centred: bool = False) -> None:
        if self._texture is None:
            return
        context = self._resources.gpu.context
        width, height = self._texture.size
        context.screen.scissor = (0, 0, *window_size)
        spare = window_size[0] - width, window_size[1] - height
        corner = (
            (spare[0] // 2, spare[1] // 2) if centred else (self._margin, spare[1] - self._margin)
        )
        context.screen.viewport = (*corner, width, height)
        context.screen.use()
        context.enable_only(moderngl.BLEND)
        program = self._resources.program("post/screen.vert", "ui/overlay.frag")
        self._resources.draw_screen(program, {"u_panel": self._texture})

    def release(self) -> None:
        self._resources.release()


def _typeset(lines: Sequence[str], points: float, margin: int) -> Image.Image:
    font = ImageFont.load_default(points)
    rows = [line.rpartition("\t")[::2] for line in lines]
    tab = max(font.getlength(key) for key, _ in rows) + margin
    width = max(font.getlength(text) + tab * bool(key) for key, text in rows)
    pitch = round(points * _LINE_SPACING)
    panel = Image.new("RGBA", (round(width) + 2 * margin, pitch * len(rows) + margin), _BACKGROUND)
    pen = ImageDraw.Draw(panel)
    for index, (key, text) in enumerate(rows):
        top = margin / 2 + index * pitch
        pen.text((margin, top), key, (255, 214, 130), font)
        pen.text((margin + tab * bool(key), top), text, "white", font)
    return panel
