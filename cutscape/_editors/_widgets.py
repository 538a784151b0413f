"""Small ImGui pieces that the editors share."""

from collections.abc import Callable, Mapping

from imgui_bundle import imgui

PICTURES = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".bmp")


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


def hint(text: str, faint: bool = True) -> None:
    """Wrapped, and never read as a format."""
    imgui.begin_disabled(faint)
    imgui.push_text_wrap_pos(0)
    imgui.text_unformatted(text)
    imgui.pop_text_wrap_pos()
    imgui.end_disabled()
