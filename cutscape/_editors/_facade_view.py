"""The facade editor's widgets: a side bar, and the result to drag at."""

from collections.abc import Callable
from typing import Any

import numpy as np
from imgui_bundle import imgui
from numpy.typing import NDArray

from cutscape._editors._facade_session import FacadeSession
from engine import Viewer
from synthesis.facade import Facade

SIDE_POINTS = 270
MOST_VARIANTS = 8
_HANDLE_POINTS = 12
_ROOM_TO_GROW = 0.8  # of the canvas that the result fills
_LEVEL_POINTS = 10  # a feature dragged up or down by less stays on its floor
_PIN, _CUT, _HANDLE, _WARNING = 0xFF30D0FF, 0xFF50FF30, 0xFFE0A040, (1.0, 0.5, 0.4, 1.0)

_Point = NDArray[np.float64]


def _vec(point: Any) -> imgui.ImVec2:
    return imgui.ImVec2(float(point[0]), float(point[1]))


def show_picture(
    viewer: Viewer, slot: str, rgb: NDArray[np.uint8], scale: float, cuts: Facade | None = None
) -> _Point:
    """At the cursor, which it leaves where it is. Returns its top left corner."""
    corner = np.array(tuple(imgui.get_cursor_screen_pos()))
    pen = imgui.get_window_draw_list()
    pen.add_image(
        viewer.picture(slot, rgb), _vec(corner), _vec(corner + scale * np.array(rgb.shape[1::-1]))
    )
    for line in cuts.cuts() if cuts else ():
        for a, b in zip(line[:-2:2] * scale + corner, line[2::2] * scale + corner, strict=True):
            pen.add_line(_vec(a), _vec(b), _CUT, 1.5)
    return corner


def _box(low: _Point, high: _Point) -> None:
    imgui.get_window_draw_list().add_rect(_vec(low), _vec(high), _PIN, thickness=2.0)


class FacadeView:
    """`on_wall` is for a city's wall, whose size and floors are given."""

    def __init__(
        self, session: FacadeSession, save: Callable[[], str], on_wall: bool = False
    ) -> None:
        self.session, self._save, self._on_wall = session, save, on_wall
        self._show_cuts, self._notice = False, ""
        self._scale = 1.0
        self._grip: tuple[str, int, _Point, _Point] | None = None  # what, which, mouse, its value

    def save(self) -> None:
        self._notice = self._save()

    def next_variant(self) -> None:
        self.session.change(variant=(self.session.design.variant + 1) % MOST_VARIANTS)

    def react(self, keys: list[str]) -> None:
        for key in keys:
            if key in ("CTRL+Z", "CTRL+Y"):
                self.session.step(-1 if key == "CTRL+Z" else 1)
            elif key == "CTRL+S":
                self.save()
            elif key == "V":
                self.next_variant()
            elif key == "C":
                self._show_cuts = not self._show_cuts
            elif key == "DELETE" and self.session.design.pins:
                self.session.remove_pin(len(self.session.design.pins) - 1)

    def draw(self, viewer: Viewer) -> None:
        """Into the current ImGui window."""
        imgui.begin_child("side", imgui.ImVec2(SIDE_POINTS, 0))
        self._side_bar(viewer)
        imgui.end_child()
        imgui.same_line()
        imgui.begin_child("canvas", window_flags=imgui.WindowFlags_.no_scrollbar.value)
        self._canvas(viewer)
        imgui.end_child()

    def _side_bar(self, viewer: Viewer) -> None:
        session, design = self.session, self.session.design
        buttons = {
            "Apply" if self._on_wall else "Save": self.save,
            "Undo": lambda: session.step(-1),
            "Redo": lambda: session.step(1),
            "Next variant": self.next_variant,
        }
        for label, action in buttons.items():
            if imgui.button(label):
                action()
            imgui.same_line()
        imgui.new_line()
        _, self._show_cuts = imgui.checkbox("Show cuts", self._show_cuts)
        imgui.push_item_width(130)
        if not self._on_wall:
            _, size = imgui.input_int2("Size", list(design.size))
            if imgui.is_item_deactivated_after_edit():
                session.resize(*size)
                session.settle()
            moved, limit = imgui.slider_int("Repetition limit", design.repetition_limit, 1, 6)
            if moved:
                session.change(repetition_limit=limit)
        imgui.pop_item_width()
        imgui.text(f"Variant {design.variant + 1}, made in {session.milliseconds:.0f} ms")

        scale = min(SIDE_POINTS / session.rgb.shape[1], 300 / len(session.rgb))
        corner = show_picture(viewer, "source", session.rgb, scale)
        imgui.invisible_button(
            "source", _vec(np.maximum(scale * np.array(session.rgb.shape[1::-1]), 1))
        )
        if imgui.is_item_activated():
            self._grip = ("source", 0, self._mouse(), np.zeros(2))
        self._select("source", corner, scale, session.pin_source)
        for index, pin in enumerate(design.pins):
            _box(
                corner + scale * np.array((pin.x, pin.y)),
                corner + scale * np.array((pin.x + pin.width, pin.y + pin.height)),
            )
            if imgui.small_button(f"x##{index}"):
                session.remove_pin(index)
            imgui.same_line()
            imgui.text_unformatted(str(pin))
        imgui.push_text_wrap_pos(0)
        imgui.text_disabled(
            "Drag round a feature, on either picture, to pin it; then drag it to its place."
            + " Drag the blue edges to resize." * (not self._on_wall)
        )
        imgui.push_style_color(imgui.Col_.text.value, imgui.ImVec4(*_WARNING))
        imgui.text_unformatted(session.message)
        imgui.pop_style_color()
        imgui.text_unformatted(self._notice)
        imgui.pop_text_wrap_pos()

    def _canvas(self, viewer: Viewer) -> None:
        session = self.session
        room, size = (
            np.maximum(tuple(imgui.get_content_region_avail()), 1),
            np.array(session.design.size),
        )
        if self._grip is None:  # a scale that followed the drag would run away from the mouse
            self._scale = min(1.0, (1 if self._on_wall else _ROOM_TO_GROW) * (room / size).min())
        scale = self._scale
        corner = show_picture(
            viewer, "result", session.picture, scale, session.facade if self._show_cuts else None
        )
        far = corner + scale * size
        boxes = [
            corner + scale * np.array([(p.to_x, p.to_y), (p.to_x + p.width, p.to_y + p.height)])
            for p in session.design.pins
        ]
        for box in boxes:
            _box(*box)
        if not self._on_wall:
            for low in ((far[0] + 2, corner[1]), (corner[0], far[1] + 2)):
                imgui.get_window_draw_list().add_rect_filled(
                    _vec(low), _vec(far + _HANDLE_POINTS / 2), _HANDLE
                )

        imgui.invisible_button("result", _vec(room))
        mouse = self._mouse()
        if imgui.is_item_activated():
            held = [
                i for i, (low, high) in enumerate(boxes) if ((low <= mouse) & (mouse <= high)).all()
            ]
            edges = (np.abs(mouse - far - 2) < _HANDLE_POINTS) & (
                mouse < far + _HANDLE_POINTS
            ).all()
            if edges.any() and not self._on_wall:
                self._grip = ("edges", int(edges @ (1, 2)), mouse, size)
            elif held:
                pin = session.design.pins[held[-1]]
                self._grip = ("pin", held[-1], mouse, np.array((pin.to_x, pin.to_y)))
            else:
                self._grip = ("result", 0, mouse, size)
        self._select("result", corner, scale, session.pin_result)
        if self._grip and self._grip[0] in ("edges", "pin"):
            what, which, pressed, value = self._grip
            moved = mouse - pressed
            if what == "edges":
                session.resize(
                    *np.rint(value + moved * (which & 1, which >> 1) / scale).astype(int).tolist()
                )
            else:
                moved[1] *= abs(moved[1]) > _LEVEL_POINTS and not self._on_wall
                session.move_pin(which, *np.rint(value + moved / scale).astype(int).tolist())
            if not imgui.is_item_active():
                session.settle()
                self._grip = None

    def _select(
        self,
        picture: str,
        corner: _Point,
        scale: float,
        chosen: Callable[[int, int, int, int], None],
    ) -> None:
        """Show the rectangle being dragged on the last item, and hand it over in pixels."""
        if self._grip and self._grip[0] == picture:
            ends = np.sort([self._mouse(), self._grip[2]], axis=0)
            _box(*ends)
            if not imgui.is_item_active():
                self._grip = None
                chosen(*np.rint((ends - corner) / scale).astype(int).ravel().tolist())

    @staticmethod
    def _mouse() -> _Point:
        return np.array(tuple(imgui.get_io().mouse_pos))


class FacadePanels:
    """The editor as a whole window."""

    visible = True

    def __init__(self, view: FacadeView) -> None:
        self._view = view

    def react(self, viewer: Viewer) -> None:
        self._view.react(viewer.pressed)

    def draw(self, viewer: Viewer) -> None:
        imgui.set_next_window_pos(imgui.ImVec2(0, 0))
        imgui.set_next_window_size(imgui.get_io().display_size)
        imgui.begin("Facade", flags=imgui.WindowFlags_.no_decoration.value)
        self._view.draw(viewer)
        imgui.end()

    def help(self) -> list[str]:
        return []
