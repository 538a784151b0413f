"""The texton editor's window: the exemplar's textons at the side, and the result to drag at."""

from pathlib import PurePath
from typing import Any

import numpy as np
from imgui_bundle import imgui
from numpy.typing import NDArray

from cutscape.editors.texton_session import TextonSession
from cutscape.editors.widgets import (
    Zoom,
    button_row,
    fill_window,
    hint,
    show_picture,
    side_and_canvas,
)
from cutscape.terminal import say
from engine import Viewer
from engine.window import theme
from synthesis import to_rgb8
from synthesis.textons import Layout

_SIDE_POINTS = 300
_GRIP_POINTS = 9  # a vertex this near the mouse is taken, unless its cells are tiny
_GRIP_SHARE = 0.25  # of a texton's short side
_MOST_OUTLINES = 1500  # more would hide the picture, and slow the window
_MESH, _CHOSEN, _HOVERED = 0xC050FF30, 0xFF30D0FF, 0xFFFFFFFF


def _vec(point: complex) -> imgui.ImVec2:
    return imgui.ImVec2(point.real, point.imag)


def _outline(points: NDArray[Any], colour: int, thickness: float = 1.0) -> None:
    closed: list[Any] = [_vec(point) for point in (*points.tolist(), points[0])]
    imgui.get_window_draw_list().add_polyline(closed, colour, flags=0, thickness=thickness)


class TextonPanels:
    """Points are x + iy."""

    visible = True

    def __init__(self, session: TextonSession) -> None:
        self._session = session
        self._source = to_rgb8(session.textons.exemplar)
        self._chosen: int | None = None
        self._carrying = False  # the chosen texton, from the exemplar to a cell
        self._grip: tuple[Layout, int, complex, complex] | None = None  # vertex, first, last place
        self._show_mesh, self._notice = False, ""
        self._zoom = Zoom(drag_button=1, largest_fit=1)

    def react(self, viewer: Viewer) -> None:
        for key in viewer.pressed:
            if key == "CTRL+S":
                self._save()
            elif key == "M":
                self._show_mesh = not self._show_mesh
            elif self._grip:
                continue
            elif key in ("CTRL+Z", "CTRL+Y"):
                self._session.step(-1 if key == "CTRL+Z" else 1)
            elif key == "N":
                self._next_seed()

    def help(self) -> list[str]:
        return []

    def draw(self, viewer: Viewer) -> None:
        fill_window("Textons")
        side_and_canvas(_SIDE_POINTS, lambda: self._side_bar(viewer), lambda: self._canvas(viewer))
        imgui.end()

    def _save(self) -> None:
        self._notice = self._session.save()
        say(self._notice)

    def _next_seed(self) -> None:
        self._session.redesign(seed=self._session.design.seed + 1)
        self._session.settle()

    def _side_bar(self, viewer: Viewer) -> None:
        session = self._session
        steps = {"Undo": lambda: session.step(-1), "Redo": lambda: session.step(1)}
        button_row({"Save": self._save, **steps, "Next seed": self._next_seed})
        self._exemplar(viewer)
        self._settings()
        if not imgui.is_any_item_active():
            session.settle()
        _, self._show_mesh = imgui.checkbox("Show meshes", self._show_mesh)
        imgui.text(f"{len(session.textons)} textons, seed {session.design.seed}")
        if session.milliseconds:
            imgui.same_line()
            imgui.text_disabled(f"drawn in {session.milliseconds:.0f} ms")
        hint(
            "Drag a vertex of the result. Drag a texton from above onto a cell, or click it and "
            "then click cells. The right button picks a cell's texton, and drags the view; "
            "the wheel zooms."
        )
        hint(session.message or self._notice, colour=theme.TEXT)

    def _settings(self) -> None:
        session, design = self._session, self._session.design
        names = list(session.arrangements)
        imgui.push_item_width(170)
        picked, number = imgui.combo(
            "Arrangement", names.index(design.arrangement), [PurePath(n).name for n in names]
        )
        if picked:
            session.redesign(arrangement=names[number])
        clamp = imgui.SliderFlags_.always_clamp.value
        moved, amount = imgui.slider_float("Randomness", design.randomness, 0, 1, "%.2f", clamp)
        if moved:
            session.redesign(randomness=amount)
        _, size = imgui.input_int2("Size", list(design.size))
        if imgui.is_item_deactivated_after_edit():
            session.redesign(size=tuple(size))
        imgui.pop_item_width()
        ticked, tileable = imgui.checkbox("Tileable", design.tileable)
        if ticked:
            session.redesign(tileable=tileable)

    def _exemplar(self, viewer: Viewer) -> None:
        textons = self._session.textons
        scale = _SIDE_POINTS / max(self._source.shape[:2])
        corner = complex(*show_picture(viewer, "source", self._source, scale))
        height, width = np.maximum(scale * np.array(self._source.shape[:2]), 1)
        imgui.invisible_button("source", imgui.ImVec2(width, height))
        number = int(textons.at((complex(*imgui.get_io().mouse_pos) - corner) / scale))
        pointed = number if number >= 0 else None
        if imgui.is_item_activated():
            self._chosen, self._carrying = pointed, pointed is not None
        hovered = imgui.is_item_hovered()
        for texton in range(len(textons)) if self._show_mesh or hovered else ():
            _outline(corner + scale * textons.mesh.polygon(texton), _MESH)
        for marked, colour in ((pointed if hovered else None, _HOVERED), (self._chosen, _CHOSEN)):
            if marked is not None:
                _outline(corner + scale * textons.mesh.polygon(marked), colour, 2)

    def _canvas(self, viewer: Viewer) -> None:
        session = self._session
        origin = complex(*imgui.get_cursor_screen_pos())
        room = np.maximum(tuple(imgui.get_content_region_avail()), 1)
        place, scale = self._zoom.show(viewer, "result", session.picture, held=bool(self._grip))
        corner = complex(*place)
        shown = np.clip(scale * np.array(session.layout.size), 1, room)
        imgui.invisible_button("result", imgui.ImVec2(*shown))
        far = origin + complex(*shown)
        imgui.push_clip_rect(_vec(origin), _vec(far), True)
        if self._show_mesh:
            self._mesh(corner, scale, shown)
        point = (complex(*imgui.get_io().mouse_pos) - corner) / scale
        if self._grip:
            self._drag(point)
        elif imgui.is_item_hovered() or (
            self._carrying and imgui.is_mouse_hovering_rect(_vec(origin), _vec(far))
        ):
            self._point_at(point, corner, scale)
        imgui.pop_clip_rect()
        self._carrying &= imgui.is_mouse_down(0)

    def _mesh(self, corner: complex, scale: float, shown: NDArray[Any]) -> None:
        mesh, (left, top) = self._session.layout.mesh, self._zoom.pan // scale
        width, height = (shown / scale).astype(int) + 2
        cells, shifts = mesh.copies_in((int(left), int(top), width, height))
        if len(cells) <= _MOST_OUTLINES:
            for cell, shift in zip(cells, shifts + complex(left, top), strict=True):
                _outline(corner + scale * (mesh.polygon(cell) + shift), _MESH)

    def _drag(self, point: complex) -> None:
        assert self._grip
        start, vertex, first, last = self._grip
        if point != last:
            self._session.move_vertex(start, vertex, point - first)
        self._grip = (start, vertex, first, point) if imgui.is_mouse_down(0) else None

    def _point_at(self, point: complex, corner: complex, scale: float) -> None:
        session, layout = self._session, self._session.layout
        vertex, place = layout.vertex_near(point)
        reach = min(_GRIP_POINTS / scale, _GRIP_SHARE * session.textons.side)
        if abs(place - point) < reach and not self._carrying:
            imgui.get_window_draw_list().add_circle_filled(_vec(corner + scale * place), 5, _CHOSEN)
            if imgui.is_item_activated():
                self._grip = layout, vertex, point, point
        elif found := layout.cell_at(point):
            _outline(corner + scale * found[1], _CHOSEN if self._carrying else _HOVERED, 2)
            dropped = self._carrying and not imgui.is_mouse_down(0)
            if self._chosen is not None and (dropped or imgui.is_item_activated()):
                session.drop(self._chosen, point)
            elif imgui.is_mouse_released(1) and not any(imgui.get_mouse_drag_delta(1)):
                self._chosen = int(layout.choices[found[0]])
