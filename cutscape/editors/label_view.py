"""The window of `cutscape label`: labels at the side, and the photo to draw on."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from imgui_bundle import imgui

from cutscape.editors.label_session import LabelSession
from cutscape.editors.widgets import (
    Zoom,
    button_row,
    fill_window,
    hint,
    mouse_point,
    side_and_canvas,
    slider,
    swatches,
)
from cutscape.terminal import say
from engine import Viewer
from engine.window import theme
from synthesis import InputError
from synthesis.labelling import LABEL_COLOURS, UNMARKED

_SIDE_POINTS = 220
_NAMES = list(LABEL_COLOURS)


class LabelPanels:
    """With `leave`, it is part of another window, which gets the saved style file or None."""

    visible = True

    def __init__(
        self, session: LabelSession, leave: Callable[[Path | None], None] | None = None
    ) -> None:
        self.session, self._leave = session, leave
        self._label, self._width, self._tint = _NAMES[0], 6.0, 0.35
        self._zoom = Zoom(drag_button=2)
        self._pen: tuple[float, float] | None = None
        self._picture, self._pictured = session.photo, (session.labels, session.history.now, -1.0)

    def react(self, viewer: Viewer) -> None:
        for key in viewer.pressed:
            if key in ("CTRL+Z", "CTRL+Y"):
                self.session.history.step(-1 if key == "CTRL+Z" else 1)
            elif key == "CTRL+S":
                self._save()
            elif key.isdigit() and 1 <= int(key) <= len(_NAMES):
                self._label = _NAMES[int(key) - 1]
        self.session.update()

    def keep_work(self) -> None:
        self.session.close()

    def help(self) -> list[str]:
        return []

    def draw(self, viewer: Viewer) -> None:
        fill_window("Label")
        side_and_canvas(_SIDE_POINTS, self._side_bar, lambda: self._canvas(viewer))
        imgui.end()

    def _save(self) -> None:
        try:
            self.session.message = self.session.save()
        except (InputError, OSError) as error:
            self.session.message = str(error)
        else:
            if self._leave:
                self._leave(self.session.files.style)
        say(self.session.message)

    def _side_bar(self) -> None:
        session = self.session
        step = session.history.step
        button_row({"Save": self._save, "Undo": lambda: step(-1), "Redo": lambda: step(1)})
        if self._leave:
            imgui.same_line()
            if imgui.button("Back"):
                self._leave(None)
        self._label = swatches(LABEL_COLOURS, self._label, 1)
        imgui.push_item_width(130)
        self._width = slider("Pen", self._width, 2, 40, "%.0f")
        self._tint = slider("Tint", self._tint, 0, 1, "%.2f")
        imgui.pop_item_width()
        hint(
            "Draw a stroke over whatever is labelled wrongly. "
            "Unused is never copied: people, signs.\n\n"
            "1 to 8 choose a label. The right button erases, the wheel zooms, the middle button "
            "drags the view, Ctrl+S saves."
        )
        hint("Working" if session.busy else session.message, colour=theme.TEXT)

    def _canvas(self, viewer: Viewer) -> None:
        session, io = self.session, imgui.get_io()
        room = np.maximum(tuple(imgui.get_content_region_avail()), 1)
        wanted = session.labels, session.history.now, self._tint
        if (
            any(a is not b for a, b in zip(wanted[:2], self._pictured, strict=False))
            or self._tint != self._pictured[2]
        ):
            self._picture, self._pictured = session.overlay(self._tint), wanted
        corner, scale = self._zoom.show(viewer, "photo", self._picture)
        buttons = (
            imgui.ButtonFlags_.mouse_button_left.value | imgui.ButtonFlags_.mouse_button_right.value
        )
        imgui.invisible_button("photo", imgui.ImVec2(*room), buttons)
        if imgui.is_item_hovered():
            imgui.get_window_draw_list().add_circle(
                io.mouse_pos, self._width * scale / 2 / self._zoom.factor, 0xFFFFFFFF
            )
        if imgui.is_item_active():
            x, y = ((mouse_point() - corner) / scale).tolist()
            erasing = imgui.is_mouse_down(1)
            if self._pen != (x, y):
                label = UNMARKED if erasing else _NAMES.index(self._label)
                session.draw(
                    [self._pen or (x, y), (x, y)],
                    label,
                    max(self._width / self._zoom.factor, 2) * (3 if erasing else 1),
                )
            self._pen = x, y
        elif self._pen:
            self._pen = None
            session.history.settle()
