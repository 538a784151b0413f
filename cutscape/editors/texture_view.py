"""The infinite texture of parallel synthesis, live: pan, zoom, and each level's jitter."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from imgui_bundle import imgui

from cutscape.editors.texture_tiles import SIDE, Design, TextureTiles, Tile
from cutscape.editors.widgets import (
    Point,
    button_row,
    fill_window,
    heading,
    hint,
    mouse_point,
    side_and_canvas,
    slider,
    vec,
)
from engine import Viewer
from engine.window import theme

_SIDE_POINTS = 290
_ZOOM_STEP, _MOST_SCALE = 1.25, 8.0
_FARTHEST = 900_000_000  # pixels from 0, 0
_WORK_SECONDS = 0.04  # of synthesis in a frame


class TexturePanels:
    """`corner` is the view's top left in the texture. `save` takes it, and returns a notice."""

    visible = True

    def __init__(
        self, tiles: TextureTiles, corner: tuple[int, int], save: Callable[[Design, Point], str]
    ) -> None:
        self._tiles, self._saver, self._notice = tiles, save, ""
        self.corner, self._scale = np.array(corner, float), 1.0  # points a pixel
        self._wanted: list[Tile] = []
        self._waiting = 0

    def react(self, viewer: Viewer) -> None:
        for key in viewer.pressed:
            if key == "CTRL+S":
                self._save()
            elif key == "N":
                self._next_seed()
        self._waiting = self._tiles.refresh(self._wanted, _WORK_SECONDS)

    def help(self) -> list[str]:
        return []

    def draw(self, viewer: Viewer) -> None:
        fill_window("Texture")
        side_and_canvas(_SIDE_POINTS, self._side_bar, lambda: self._canvas(viewer))
        imgui.end()

    def _save(self) -> None:
        self._notice = self._saver(self._tiles.design, self.corner)

    def _next_seed(self) -> None:
        self._tiles.design = replace(self._tiles.design, seed=self._tiles.design.seed + 1)

    def _side_bar(self) -> None:
        tiles = self._tiles
        button_row({"Save": self._save, "Next seed": self._next_seed})
        settings, count = tiles.design.settings, len(tiles.synthesizer.analysis.freedom)
        heading("Jitter")
        imgui.push_item_width(170)
        jitter = [
            slider(
                f"{1 << tiles.coarsest - n} px", (*settings.jitter, *[0] * count)[n], 0, 1, "%.2f"
            )
            for n in range(count)
        ]
        while len(jitter) > 1 and not jitter[-1]:
            jitter.pop()
        heading("Correction")
        penalty = slider("Jump penalty", settings.jump_penalty, 0, 10, "%.2f")
        clamp = imgui.SliderFlags_.always_clamp.value
        _, passes = imgui.slider_int("Passes", settings.passes, 0, 8, "%d", clamp)
        imgui.pop_item_width()
        amounts = tuple(round(amount, 2) for amount in jitter)
        settings = replace(settings, jitter=amounts, jump_penalty=round(penalty, 2), passes=passes)
        tiles.design = replace(tiles.design, settings=settings)
        x, y = self.corner
        hint(f"At {x:,.0f}, {y:,.0f}; zoom {self._scale:.1%}; seed {tiles.design.seed}", theme.TEXT)
        waiting = f"; {self._waiting} tiles to go" * bool(self._waiting)
        hint(f"{tiles.texels_a_second / 1e6:.2f} million texels a second{waiting}")
        hint("Drag to pan; the wheel zooms. Save writes the window whose top left is the view's.")
        hint(self._notice, colour=theme.TEXT)

    def _canvas(self, viewer: Viewer) -> None:
        io, origin = imgui.get_io(), np.array(tuple(imgui.get_cursor_screen_pos()))
        room = np.maximum(tuple(imgui.get_content_region_avail()), 1)
        imgui.invisible_button("texture", vec(room))
        if imgui.is_item_hovered():
            least = 0.5**self._tiles.coarsest
            scale = min(max(self._scale * _ZOOM_STEP**io.mouse_wheel, least), _MOST_SCALE)
            self.corner += (mouse_point() - origin) * (1 / self._scale - 1 / scale)
            self._scale = scale
        if imgui.is_item_active() and not imgui.is_item_activated():
            self.corner -= np.array(tuple(io.mouse_delta)) / self._scale
        self.corner = self.corner.clip(-_FARTHEST, _FARTHEST)

        level = round(-math.log2(self._scale * io.display_framebuffer_scale.x))
        level = min(max(level, 0), self._tiles.coarsest)
        self._wanted = self._in_view(level, room)
        # Until they are all made, those of the levels on either side show through.
        whole = all(self._tiles.picture(tile) is not None for tile in self._wanted)
        for shown in (level,) if whole else (level + 1, level - 1, level):
            tiles = self._in_view(shown, room) if shown >= 0 else []
            spans = np.ceil(room * io.display_framebuffer_scale.x * 3 / SIDE).astype(int) + 2
            for tile in tiles:
                if (picture := self._tiles.picture(tile)) is not None:
                    slot = f"tile {shown % 3} {tile.column % spans[0]} {tile.row % spans[1]}"
                    ends = np.add(tile[1:], [[0], [1]]) * (SIDE << shown) - self.corner
                    near, far = np.rint(origin + ends * self._scale)
                    texture = viewer.picture(slot, picture)
                    imgui.get_window_draw_list().add_image(texture, vec(near), vec(far))

    def _in_view(self, level: int, room: Point) -> list[Tile]:
        """From the middle outwards."""
        low, high = (self.corner + np.outer([0, 1], room) / self._scale) / (SIDE << level)
        columns, rows = (
            range(math.floor(a), math.floor(b) + 1) for a, b in zip(low, high, strict=True)
        )
        middle = complex(*((low + high) / 2 - 0.5))
        tiles = (Tile(level, column, row) for row in rows for column in columns)
        return sorted(tiles, key=lambda tile: abs(complex(*tile[1:]) - middle))
