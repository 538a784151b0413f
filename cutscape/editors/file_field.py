"""An ImGui field for a file to open: typed, or browsed for."""

from pathlib import Path

from imgui_bundle import imgui

_MOST_ENTRIES = 500


class FileField:
    def __init__(self, label: str, suffixes: tuple[str, ...]) -> None:
        self._label, self._suffixes = label, suffixes
        self._text, self._folder = "", Path()
        self._entries: list[Path] = []

    def draw(self) -> Path | None:
        """The file, in the frame in which one is entered or picked."""
        imgui.push_id(self._label)
        imgui.set_next_item_width(-70)
        flags = imgui.InputTextFlags_.enter_returns_true.value
        entered, self._text = imgui.input_text_with_hint("##name", self._label, self._text, flags)
        imgui.same_line()
        if imgui.button("Browse"):
            self._enter(self._folder)
            imgui.open_popup("files")
        imgui.set_next_window_size(imgui.ImVec2(340, 280))
        if imgui.begin_popup("files"):
            imgui.text_unformatted(str(self._folder))
            for number, entry in enumerate(self._entries):
                name = ".." if not number else entry.name + "/" * entry.is_dir()
                if imgui.selectable(
                    f"{name}##{number}", False, imgui.SelectableFlags_.no_auto_close_popups.value
                )[0]:
                    if entry.is_dir():
                        self._enter(entry)
                    else:
                        entered, self._text = True, str(entry)
                        imgui.close_current_popup()
            imgui.end_popup()
        imgui.pop_id()
        text = self._text.strip().strip("\"'")
        return Path(text).expanduser() if entered and text else None

    def _enter(self, folder: Path) -> None:
        self._folder = folder = folder.resolve()
        try:
            found = [
                (not entry.is_dir(), entry.name.lower(), entry)
                for entry in folder.iterdir()
                if entry.name[0] != "."
                and (entry.suffix.lower() in self._suffixes or entry.is_dir())
            ]
        except OSError:
            found = []
        self._entries = [folder.parent, *(entry for *_, entry in sorted(found)[:_MOST_ENTRIES])]
