"""Choosing a file to open: typed, or browsed for."""

import os
from pathlib import Path

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from cutscape.editors.widgets import dialog, hint, printable, tip
from scenes.terrain.height_images import RAW_SUFFIXES
from synthesis import IMAGE_SUFFIXES

_MOST_ENTRIES = 2000
ELEVATION = (*RAW_SUFFIXES, ".tif", ".tiff", ".zip", ".gz", ".asc", ".dem", ".dt2", ".exr", ".img")
MODELS = (".glb", ".gltf", ".obj", ".ply", ".stl", ".off")
MAPS, FOOTPRINTS = (".osm", ".pbf", ".bz2"), (".geojson", ".json", ".geojsonl")
OPENABLE = (".toml", ".city", ".chan", *IMAGE_SUFFIXES, *ELEVATION, *MODELS, *MAPS, *FOOTPRINTS)


def typed_path(text: str) -> Path:
    """Without the quotes that a file manager puts round it."""
    return Path(os.path.expanduser(text.strip().strip("\"'")))  # noqa: PTH111 - Path's own may raise


def _typed(label: str, text: str) -> tuple[Path | None, str]:
    """The file, in the frame in which one is entered; and the field's text."""
    flags = imgui.InputTextFlags_.enter_returns_true.value
    entered, text = imgui.input_text_with_hint("##name", label, text, flags)
    return typed_path(text) if entered and text.strip() else None, text


class FileBrowser:
    """The body of a dialog."""

    def __init__(self) -> None:
        self._text, self._folder, self._refocus = "", Path.cwd(), False
        self._entries: list[tuple[bool, Path]] = []

    def draw(self, suffixes: tuple[str, ...]) -> Path | None:
        """Among all that is `OPENABLE`, a folder may be chosen too."""
        if imgui.is_window_appearing():
            self._enter(self._folder, suffixes)
        if imgui.is_window_appearing() or self._refocus:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-1)
        chosen, self._text = _typed("Type a name, or pick one below", self._text)
        chosen = chosen and self._folder / chosen
        self._refocus = imgui.is_item_deactivated() and imgui.is_key_pressed(imgui.Key.enter, False)
        hint(printable(self._folder))
        imgui.begin_child("files", imgui.ImVec2(0, min(260, imgui.get_io().display_size.y / 2)))
        for number, (is_file, entry) in enumerate(self._entries):
            icon = icons.ICON_FA_FILE if is_file else icons.ICON_FA_FOLDER
            name = f"{icon}  {printable(entry.name) if number else '..'}##{number}"
            if imgui.selectable(name, False, imgui.SelectableFlags_.no_auto_close_popups.value)[0]:
                chosen = entry
        imgui.end_child()
        if chosen and chosen.is_dir():
            self._enter(chosen, suffixes)
            chosen = None
        if suffixes is OPENABLE and imgui.button("Use this folder of facades"):
            chosen = self._folder
        return chosen

    def _enter(self, folder: Path, suffixes: tuple[str, ...]) -> None:
        self._folder, self._text = folder.resolve(), ""
        try:
            found = [
                (not one.is_dir(), one) for one in self._folder.iterdir() if one.name[0] != "."
            ]
        except OSError:
            found = []
        found = [(f, one) for f, one in found if not f or one.suffix.lower() in suffixes]
        found.sort(key=lambda entry: (entry[0], entry[1].name.lower()))
        self._entries = [(False, self._folder.parent), *found[:_MOST_ENTRIES]]


class FileField:
    def __init__(self, label: str, suffixes: tuple[str, ...]) -> None:
        self._label, self._suffixes, self._text = label, suffixes, ""
        self._browser = FileBrowser()

    def draw(self) -> Path | None:
        """The file, in the frame in which one is entered or picked."""
        imgui.push_id(self._label)
        imgui.set_next_item_width(-40)
        chosen, self._text = _typed(self._label, self._text)
        imgui.same_line()
        if imgui.button(icons.ICON_FA_FOLDER_OPEN, imgui.ImVec2(-1, 0)):
            imgui.open_popup(self._label)
        tip("Browse")

        def browse() -> bool:
            nonlocal chosen
            if picked := self._browser.draw(self._suffixes):
                chosen, self._text = picked, printable(picked)
            return bool(picked)

        dialog(self._label, browse)
        imgui.pop_id()
        return chosen
