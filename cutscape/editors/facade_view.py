"""The facade editor's widgets: a side bar, and the result to drag at."""

from collections.abc import Callable

import numpy as np
from imgui_bundle import imgui

from cutscape.editors.facade_session import FacadeSession
from cutscape.editors.widgets import (
    Point,
    button_row,
    fill_window,
    mouse_point,
    show_picture,
    side_and_canvas,
    vec,
)
from engine import Viewer

SIDE_POINTS = 270
MOST_VARIANTS = 8
_HANDLE_POINTS = 12
_ROOM_TO_GROW = 0.8  # of the canvas that the result fills
_LEVEL_POINTS = 10  # a feature dragged up or down by less stays on its floor
_PIN, _HANDLE, _WARNING = 0xFF30D0FF, 0xFFE0A040, (1.0, 0.5, 0.4, 1.0)


def _box(low: Point, high: Point) -> None:
    imgui.get_window_draw_list().add_rect(vec(low), vec(high), _PIN, thickness=2.0)


class FacadeView:
    """`on_wall` is for a city's wall, whose size and floors are given."""

    def __init__(
        self, session: FacadeSession, save: Callable[[], str], on_wall: bool = False
    ) -> None:
        self.session, self._save, self._on_wall = session, save, on_wall
        self._show_cuts, self._notice = False, ""
        self._scale = 1.0
        self._grip: tuple[str, int, Point, Point] | None = None  # what, which, mouse, its value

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
        side_and_canvas(SIDE_POINTS, lambda: self._side_bar(viewer), lambda: self._canvas(viewer))

    def _side_bar(self, viewer: Viewer) -> None:
        session, design = self.session, self.session.design
        buttons = {
            "Apply" if self._on_wall else "Save": self.save,
            "Undo": lambda: session.step(-1),
            "Redo": lambda: session.step(1),
            "Next variant": self.next_variant,
        }
        button_row(buttons)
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
            "source", vec(np.maximum(scale * np.array(session.rgb.shape[1::-1]), 1))
        )
        if imgui.is_item_activated():
            self._grip = ("source", 0, mouse_point(), np.zeros(2))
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
            viewer,
            "result",
            session.picture,
            scale,
            session.facade.cuts() if self._show_cuts else (),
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
                    vec(low), vec(far + _HANDLE_POINTS / 2), _HANDLE
                )

        imgui.invisible_button("result", vec(room))
        mouse = mouse_point()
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
        corner: Point,
        scale: float,
        chosen: Callable[[int, int, int, int], None],
    ) -> None:
        """Show the rectangle being dragged on the last item, and hand it over in pixels."""
        if self._grip and self._grip[0] == picture:
            ends = np.sort([mouse_point(), self._grip[2]], axis=0)
            _box(*ends)
            if not imgui.is_item_active():
                self._grip = None
                chosen(*np.rint((ends - corner) / scale).astype(int).ravel().tolist())


class FacadePanels:
    """The editor as a whole window."""

    visible = True

    def __init__(self, view: FacadeView) -> None:
        self._view = view

    def react(self, viewer: Viewer) -> None:
        self._view.react(viewer.pressed)

    def draw(self, viewer: Viewer) -> None:
        fill_window("Facade")
        self._view.draw(viewer)
        imgui.end()

    def help(self) -> list[str]:
        return []
