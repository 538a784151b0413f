"""How the panels look: their type, spacing and colours."""

from importlib import resources

from imgui_bundle import imgui

TEXT_POINTS = 15.0
# As 0xRRGGBB.
BACKDROP, PANEL, RAISED, HOVERED, LINE = 0x0E1014, 0x181B21, 0x262B34, 0x333A46, 0x2E343F
TEXT, FAINT, ACCENT, DEEP_ACCENT, WARNING = 0xE6E9EE, 0x8F98A6, 0xFFB454, 0x8A5A1E, 0xFF7B6B
_COLOURS = {
    TEXT: "text",
    FAINT: "text_disabled",
    PANEL: "window_bg menu_bar_bg title_bg title_bg_active scrollbar_bg tab tab_dimmed",
    0x1F232B: "popup_bg",
    LINE: "border separator",
    RAISED: "frame_bg button header tab_selected scrollbar_grab",
    HOVERED: "frame_bg_hovered frame_bg_active button_hovered header_hovered tab_hovered "
    "scrollbar_grab_hovered scrollbar_grab_active",
    DEEP_ACCENT: "slider_grab_active button_active header_active text_selected_bg plot_histogram",
    0x4B5566: "slider_grab",
    ACCENT: "check_mark tab_selected_overline nav_cursor",
}


def rgba(colour: int, opacity: float = 1.0) -> imgui.ImVec4:
    red, green, blue = (value / 255 for value in colour.to_bytes(3, "big"))
    return imgui.ImVec4(red, green, blue, opacity)


def ink(colour: int, opacity: float = 1.0) -> int:
    """For a draw list."""
    return imgui.color_convert_float4_to_u32(rgba(colour, opacity))


def bold() -> imgui.ImFont:
    return imgui.get_io().fonts.fonts[1]


def apply_theme() -> None:
    """Roboto, with Font Awesome's icons among its letters. Both come with imgui-bundle."""
    fonts, folder = imgui.get_io().fonts, resources.files("imgui_bundle") / "assets" / "fonts"
    for weight in ("Regular", "Bold"):
        fonts.add_font_from_file_ttf(str(folder / "Roboto" / f"Roboto-{weight}.ttf"), TEXT_POINTS)
        icons = imgui.ImFontConfig()
        icons.merge_mode = True
        fonts.add_font_from_file_ttf(
            str(folder / "Font_Awesome_6_Free-Solid-900.otf"), TEXT_POINTS - 2, icons
        )
    style = imgui.get_style()
    style.window_padding, style.frame_padding = imgui.ImVec2(12, 10), imgui.ImVec2(8, 4)
    style.item_spacing, style.item_inner_spacing = imgui.ImVec2(8, 7), imgui.ImVec2(7, 4)
    style.frame_rounding = style.grab_rounding = style.tab_rounding = 4
    style.popup_rounding = style.child_rounding = style.scrollbar_rounding = 6
    style.window_border_size, style.scrollbar_size, style.grab_min_size = 0, 10, 8
    style.separator_text_border_size, style.separator_text_padding = 1, imgui.ImVec2(0, 3)
    for colour, names in _COLOURS.items():
        for name in names.split():
            style.set_color_(getattr(imgui.Col_, name).value, rgba(colour))
    if ticked := getattr(imgui.Col_, "checkbox_selected_bg", None):  # new in ImGui 1.93
        style.set_color_(ticked.value, rgba(RAISED))
    style.set_color_(imgui.Col_.modal_window_dim_bg.value, rgba(BACKDROP, 0.6))
