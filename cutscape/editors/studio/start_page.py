"""The start page: a place to drop a file, the examples, and recent scenes."""

from functools import cache
from importlib import resources
from pathlib import Path

import numpy as np
from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui
from numpy.typing import NDArray
from PIL import Image

from cutscape.editors.file_field import OPENABLE, FileBrowser
from cutscape.editors.shell.recent import recent_scenes
from cutscape.editors.shell.unsaved import scene_of
from cutscape.editors.studio.offers import EXAMPLES, offers_for
from cutscape.editors.studio.opening import Opening
from cutscape.editors.widgets import (
    dialog,
    fixed_window,
    heading,
    hint,
    primary_button,
    printable,
    tip,
    vec,
)
from engine import Viewer
from engine.window import theme
from synthesis import InputError

_WIDEST, _GAP, _DROP_POINTS = 1040, 16, 132
_KINDS = ("JPEG, PNG, HEIC", "OpenStreetMap, GeoJSON", "GeoTIFF", "glTF, OBJ")
_QUESTION = "What should it become?"


@cache
def _picture(name: str) -> NDArray[np.uint8]:
    with (resources.files("assets") / "examples" / f"{name}.jpg").open("rb") as file:
        return np.asarray(Image.open(file))


class StartPage:
    """`Panels`, which leave once there is an `opening`. `fault` is shown, and `file` is opened."""

    visible = True

    def __init__(self, fault: str = "", file: Path | None = None) -> None:
        self.opening: Opening | None = None
        self._fault, self._file, self._recent = fault, file, recent_scenes()
        self._offers: dict[str, Opening] = {}
        self._browser, self._name, self._browsing = FileBrowser(), "", False

    def react(self, viewer: Viewer) -> None:
        viewer.set_title("Cutscape studio")
        self._file = next(iter(viewer.dropped), self._file)
        self._browsing |= "CTRL+O" in viewer.pressed
        if self.opening:
            viewer.leave()

    def help(self) -> list[str]:
        return []

    def draw(self, viewer: Viewer) -> None:
        width, height = viewer.points
        wide = min(width - 48, _WIDEST)
        with fixed_window("Start", (0, 0, width, height), (0, 0)):
            imgui.begin_child("page")
            imgui.dummy(vec((1, min(height / 24, 60))))
            imgui.indent((width - wide) / 2)
            heading("Cutscape", 32)
            hint("Turn a few photographs into a city or a landscape, and film it.")
            imgui.dummy(vec((1, 6)))
            self._drop_zone(wide)
            self._examples(viewer, wide)
            self._recent_scenes(wide)
            imgui.end_child()
        if self._browsing:
            imgui.open_popup("Open")
        self._browsing = False
        dialog("Open", self._browse)
        if self._file:
            self._consider(self._file)
        dialog(_QUESTION, self._choose)

    def _drop_zone(self, wide: float) -> None:
        corner, pen = np.array(tuple(imgui.get_cursor_screen_pos())), imgui.get_window_draw_list()
        far = corner + np.array([wide, _DROP_POINTS])
        pen.add_rect_filled(vec(corner), vec(far), theme.ink(theme.BACKDROP), 10)
        pen.add_rect(
            vec(corner), vec(far), theme.ink(theme.WARNING if self._fault else theme.HOVERED), 10
        )

        def centre(points: float, top: float) -> None:
            imgui.set_cursor_screen_pos(
                vec((corner[0] + max(wide - points, 0) / 2, corner[1] + top))
            )

        title = f"{icons.ICON_FA_FILE_IMPORT}  Drop a photo, a map, a terrain or a scene here"
        centre(1.16 * imgui.calc_text_size(title).x, 24)
        heading(title)
        kinds = " \N{MIDDLE DOT} ".join(_KINDS)
        centre(imgui.calc_text_size(self._fault or kinds).x, 52)
        hint(self._fault or kinds, colour=theme.WARNING if self._fault else theme.FAINT)
        centre(150, 86)
        self._browsing |= primary_button("Open a file...", (150, 28))
        tip("Ctrl+O")
        imgui.set_cursor_screen_pos(vec((corner[0], far[1])))
        imgui.dummy(vec((1, 14)))

    def _examples(self, viewer: Viewer, wide: float) -> None:
        heading("Examples")
        side, pen = (
            (wide - _GAP * (len(EXAMPLES) - 1)) / len(EXAMPLES),
            imgui.get_window_draw_list(),
        )
        for number, (name, (title, line, opening)) in enumerate(EXAMPLES.items()):
            if number:
                imgui.same_line(spacing=_GAP)
            corner, high = np.array(tuple(imgui.get_cursor_screen_pos())), side * 9 / 16
            if imgui.invisible_button(name, vec((side, high + 48))):
                self.opening = opening
            far, texture = (
                vec(corner + np.array([side, high])),
                viewer.picture(name, _picture(name)),
            )
            pen.add_image_rounded(
                texture, vec(corner), far, vec((0, 0)), vec((1, 1)), 0xFFFFFFFF, 8
            )
            if imgui.is_item_hovered():
                pen.add_rect(vec(corner), far, theme.ink(theme.ACCENT), 8, thickness=2)
            pen.push_clip_rect(vec(corner), vec((far.x, far.y + 48)), True)
            pen.add_text(
                theme.bold(),
                theme.TEXT_POINTS,
                vec((corner[0], far.y + 8)),
                theme.ink(theme.TEXT),
                title,
            )
            pen.add_text(vec((corner[0], far.y + 27)), theme.ink(theme.FAINT), line)
            pen.pop_clip_rect()
        imgui.dummy(vec((1, 8)))

    def _recent_scenes(self, wide: float) -> None:
        heading("Recent scenes")
        if not self._recent:
            hint("Scenes that you save or open are listed here.")
        for number, file in enumerate(self._recent):
            left = imgui.get_cursor_pos_x()
            scene = scene_of(file)
            name = (
                f"{icons.ICON_FA_CLOCK_ROTATE_LEFT}  Unsaved: {scene.stem}" if scene else file.name
            )
            if imgui.selectable(f"{printable(name)}##{number}", False, size=vec((wide, 0)))[0]:
                self._file = file
            imgui.same_line(left + wide / 4 + _GAP / 4)
            hint(str(file.parent))

    def _browse(self) -> bool:
        self._file = self._browser.draw(OPENABLE)
        return bool(self._file)

    def _consider(self, file: Path) -> None:
        self._file, self._name, self._fault = None, printable(file.name), ""
        try:
            self._offers = offers_for(file)
        except (InputError, OSError) as error:
            self._fault = str(error)
            return
        if len(self._offers) == 1:
            [self.opening] = self._offers.values()
        else:
            imgui.open_popup(_QUESTION)

    def _choose(self) -> bool:
        hint(self._name)
        for number, (title, opening) in enumerate(self._offers.items()):
            if imgui.button(title, vec((-1, 34))) if number else primary_button(title, (-1, 34)):
                self.opening = opening
        return bool(self.opening)
