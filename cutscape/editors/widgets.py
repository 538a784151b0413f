"""Small ImGui pieces that the editors share."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui
from numpy.typing import NDArray

from engine import Viewer
from engine.window import theme

Point = NDArray[np.float64]
_Value = TypeVar("_Value")

LABEL_POINTS = 92  # beside a field
_LINE = 0xFF50FF30
_ZOOM_STEP, _MOST_SCALE = 1.25, 8.0


def vec(point: Any) -> imgui.ImVec2:
    return imgui.ImVec2(float(point[0]), float(point[1]))


def mouse_point() -> Point:
    return np.array(tuple(imgui.get_io().mouse_pos))


def fill_window(title: str) -> None:
    """Begin an ImGui window that covers the real one."""
    imgui.set_next_window_pos(imgui.ImVec2(0, 0))
    imgui.set_next_window_size(imgui.get_io().display_size)
    imgui.begin(title, flags=imgui.WindowFlags_.no_decoration.value)


def side_and_canvas(points: int, side: Callable[[], None], canvas: Callable[[], None]) -> None:
    """Draw a side bar `points` wide, and a canvas in the rest of the window."""
    imgui.begin_child("side", imgui.ImVec2(points, 0))
    side()
    imgui.end_child()
    imgui.same_line()
    flags = imgui.WindowFlags_.no_scrollbar.value | imgui.WindowFlags_.no_scroll_with_mouse.value
    imgui.begin_child("canvas", window_flags=flags)
    canvas()
    imgui.end_child()


def show_picture(
    viewer: Viewer, slot: str, rgb: NDArray[np.uint8], scale: float, lines: Iterable[Point] = ()
) -> Point:
    """At the cursor, which it leaves where it is. Returns its top left corner.

    `lines` are `(N, 2)` x, y in its pixels, drawn over it.
    """
    corner = np.array(tuple(imgui.get_cursor_screen_pos()))
    pen, far = imgui.get_window_draw_list(), corner + scale * np.array(rgb.shape[1::-1])
    pen.add_image(viewer.picture(slot, rgb), vec(corner), vec(far))
    for line in lines:
        for a, b in zip(line[:-2:2] * scale + corner, line[2::2] * scale + corner, strict=True):
            pen.add_line(vec(a), vec(b), _LINE, 1.5)
    return corner


class Zoom:
    """A picture on a canvas: the wheel zooms about the mouse, and `drag_button` pans.

    It starts fitted to the canvas, at no more than `largest_fit` points a pixel.
    """

    def __init__(self, drag_button: int, largest_fit: float = np.inf) -> None:
        self.factor, self.pan = 1.0, np.zeros(2)
        self._button, self._largest_fit = drag_button, largest_fit

    def show(
        self, viewer: Viewer, slot: str, rgb: NDArray[np.uint8], held: bool = False
    ) -> tuple[Point, float]:
        """As `show_picture`, and also returns its points to a pixel. `held`, it does not move."""
        io, origin = imgui.get_io(), np.array(tuple(imgui.get_cursor_screen_pos()))
        room = np.maximum(tuple(imgui.get_content_region_avail()), 1)
        size = np.array(rgb.shape[1::-1])
        fit = min(float((room / size).min()), self._largest_fit)
        if imgui.is_window_hovered() and not held:
            factor = self.factor * _ZOOM_STEP**io.mouse_wheel
            factor = min(max(factor, 1), _MOST_SCALE / min(fit, 1))
            self.pan += (self.pan + mouse_point() - origin) * (factor / self.factor - 1)
            self.pan -= np.array(tuple(io.mouse_delta)) * imgui.is_mouse_dragging(self._button)
            self.factor = factor
        scale = fit * self.factor
        self.pan = self.pan.clip(0, np.maximum(scale * size - room, 0))
        imgui.set_cursor_screen_pos(vec(origin - self.pan))
        corner = show_picture(viewer, slot, rgb, scale)
        imgui.set_cursor_screen_pos(vec(origin))
        return corner, scale


def slider(
    label: str, value: float, low: float, high: float, form: str, logarithmic: bool = False
) -> float:
    """`value` itself unless it is moved."""
    flags = (
        imgui.SliderFlags_.always_clamp.value | imgui.SliderFlags_.logarithmic.value * logarithmic
    )
    moved, wanted = imgui.slider_float(label, value, low, high, form, flags)
    return wanted if moved else value


def button_row(buttons: Mapping[str, Callable[[], object]]) -> None:
    for number, (label, action) in enumerate(buttons.items()):
        if number:
            imgui.same_line()
        if imgui.button(label):
            action()


def swatches(colours: Mapping[str, tuple[int, int, int]], chosen: str, columns: int) -> str:
    """Radio buttons with a colour each. Returns the one now chosen."""
    left, room = imgui.get_cursor_pos_x(), imgui.get_content_region_avail().x
    for number, (name, (red, green, blue)) in enumerate(colours.items()):
        if number % columns:
            imgui.same_line(left + room / columns * (number % columns))
        pressed = imgui.color_button(
            f"##{name}", imgui.ImVec4(red / 255, green / 255, blue / 255, 1)
        )
        imgui.same_line()
        if imgui.radio_button(name, name == chosen) or pressed:
            chosen = name
    return chosen


def hint(text: str, colour: int = theme.FAINT) -> None:
    """Wrapped, and never read as a format."""
    imgui.push_style_color(imgui.Col_.text.value, theme.rgba(colour))
    imgui.push_text_wrap_pos(0)
    imgui.text_unformatted(printable(text))
    imgui.pop_text_wrap_pos()
    imgui.pop_style_color()


def heading(text: str, points: float = theme.TEXT_POINTS + 2) -> None:
    imgui.push_font(theme.bold(), points)
    imgui.text_unformatted(text)
    imgui.pop_font()


def tip(text: str) -> None:
    """For the last widget."""
    if imgui.begin_item_tooltip():
        imgui.push_text_wrap_pos(320)
        imgui.text_unformatted(printable(text))
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()


def primary_button(label: str, size: tuple[float, float] = (0, 0)) -> bool:
    colours = {"button": theme.ACCENT, "button_hovered": 0xFFC67D, "text": theme.BACKDROP}
    for name, colour in colours.items():
        imgui.push_style_color(getattr(imgui.Col_, name).value, theme.rgba(colour))
    imgui.push_font(theme.bold(), 0)
    pressed = imgui.button(label, vec(size))
    imgui.pop_font()
    imgui.pop_style_color(len(colours))
    return pressed


def choice(label: str, value: _Value, choices: Mapping[str, _Value], other: str = "") -> _Value:
    """A drop-down list. `other` is shown for a value that is not among the choices."""
    shown = next((name for name, one in choices.items() if one == value), other)
    if imgui.begin_combo(label, shown.partition("##")[0], imgui.ComboFlags_.height_large.value):
        for name, one in choices.items():
            if imgui.selectable(name, name == shown)[0]:
                value = one
        imgui.end_combo()
    return value


@contextmanager
def fixed_window(
    title: str, box: tuple[float, float, float, float], padding: tuple[float, float] = (12, 10)
) -> Iterator[None]:
    """At left, top, width and height."""
    flags = imgui.WindowFlags_
    fixed = flags.no_decoration.value | flags.no_move.value | flags.no_scroll_with_mouse.value
    imgui.set_next_window_pos(vec(box))
    imgui.set_next_window_size(vec(box[2:]))
    imgui.push_style_var(imgui.StyleVar_.window_min_size.value, imgui.ImVec2(1, 1))
    imgui.push_style_var(imgui.StyleVar_.window_padding.value, vec(padding))
    imgui.begin(title, flags=fixed | flags.no_bring_to_front_on_focus.value)
    imgui.pop_style_var(2)
    yield
    imgui.end()


def dialog(title: str, body: Callable[[], bool], width: float = 460) -> None:
    """Modal, once `imgui.open_popup(title)` is called, until Esc or until `body` returns True."""
    room, flags = imgui.get_io().display_size, imgui.WindowFlags_
    if not imgui.is_popup_open(title):
        return
    wide = min(width, room.x - 16)
    imgui.set_next_window_pos(vec((room.x / 2, room.y / 2)), 0, imgui.ImVec2(0.5, 0.5))
    imgui.set_next_window_size_constraints(vec((wide, 0)), vec((wide, room.y - 16)))
    imgui.push_style_var(imgui.StyleVar_.window_padding.value, imgui.ImVec2(20, 16))
    imgui.push_style_var(imgui.StyleVar_.window_rounding.value, 8.0)
    fixed = flags.no_title_bar.value | flags.no_move.value | flags.always_auto_resize.value
    shown = imgui.begin_popup_modal(title, flags=fixed)[0]
    imgui.pop_style_var(2)
    if shown:
        heading(title)
        imgui.same_line(wide - 46)
        closed = imgui.button(icons.ICON_FA_XMARK)
        imgui.spacing()
        if body() or closed or imgui.is_key_pressed(imgui.Key.escape, False):
            imgui.close_current_popup()
        imgui.end_popup()


def printable(name: object) -> str:
    """ImGui takes only valid UTF-8, which a file's name need not be."""
    return str(name).encode(errors="replace").decode()
