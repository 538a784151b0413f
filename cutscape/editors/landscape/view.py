"""The landscape's ImGui panels: the scene's file, looks and export, beside the land's own."""

import time
from pathlib import Path

from imgui_bundle import imgui

from cutscape.editors.file_field import FileField
from cutscape.editors.label_session import LabelFiles, LabelSession
from cutscape.editors.label_view import LabelPanels
from cutscape.editors.landscape.land_view import LandView
from cutscape.editors.landscape.studio import LandscapeStudio
from cutscape.editors.landscape.tools import Tools
from cutscape.editors.widgets import button_row, hint, show_picture, slider
from cutscape.options import parse_size
from cutscape.output.frames import PASSES, unused_path
from cutscape.output.showing import LONGEST_SIDE
from engine import CameraPath, Viewer
from scenes.landscape import StyleSource
from synthesis import IMAGE_SUFFIXES, InputError

_WIDTH = 290  # points
_ONCE = imgui.Cond_.first_use_ever.value


class LandscapeView:
    """`labelling` covers the window while a photo is being labelled."""

    def __init__(self, studio: LandscapeStudio, tools: Tools, size: tuple[int, int]) -> None:
        self.labelling: LabelPanels | None = None
        self.in_use = False  # a slider is held
        self._studio, self._tools, self._land = studio, tools, LandView(studio, tools)
        self._style_file = FileField("Style file, or a photo to label", (".toml", *IMAGE_SUFFIXES))
        self._name, self._size = str(unused_path("shot", ".mp4")), "{}x{}".format(*size)
        self._passes = dict.fromkeys(PASSES, False)

    def draw(self, viewer: Viewer) -> None:
        studio, room = self._studio, imgui.get_io().display_size
        self._tools.aspect = room.x / room.y
        if self.labelling:
            self.labelling.draw(viewer)
            return
        imgui.set_next_window_pos(imgui.ImVec2(room.x - _WIDTH - 10, 10), _ONCE)
        imgui.set_next_window_size(imgui.ImVec2(_WIDTH, min(430, room.y - 20)), _ONCE)
        if imgui.begin("Landscape")[0]:
            self._file()
            imgui.push_item_width(-80)
            tabs = {
                "Tools": self._land.tools,
                "Land": self._land.whole,
                "Looks": self._looks,
                "Export": lambda: self._export(viewer),
            }
            if imgui.begin_tab_bar("tabs"):
                for name, draw in tabs.items():
                    if imgui.begin_tab_item(name)[0]:
                        draw()
                        imgui.end_tab_item()
                imgui.end_tab_bar()
            imgui.pop_item_width()
        imgui.end()
        studio.keys.draw(viewer)
        self._land.cursor()
        if studio.unsaved.offers:
            self._offer(studio.unsaved.offers[0])
        self.in_use = imgui.is_any_item_active()

    def close_labelling(self) -> None:
        if self.labelling:
            self.labelling.session.close()
        self.labelling = None

    def _file(self) -> None:
        studio = self._studio
        step = studio.history.step
        button_row({"Save": studio.save, "Undo": lambda: step(-1), "Redo": lambda: step(1)})
        imgui.same_line()
        imgui.set_next_item_width(-1)
        edited, name = imgui.input_text("##file", str(studio.file))
        studio.file = Path(name) if edited and Path(name).name else studio.file

    def _offer(self, file: Path) -> None:
        studio, room = self._studio, imgui.get_io().display_size
        imgui.set_next_window_pos(
            imgui.ImVec2(room.x / 2, room.y / 3), imgui.Cond_.always.value, imgui.ImVec2(0.5, 0)
        )
        imgui.set_next_window_size(imgui.ImVec2(300, 0))
        imgui.begin("Unsaved work", flags=imgui.WindowFlags_.no_collapse.value)
        button_row(
            {
                "Restore": lambda: studio.restore(file),
                "Discard": lambda: studio.unsaved.discard(file),
                "Later": studio.unsaved.offers.clear,
            }
        )
        when = (
            time.strftime(", from %d %B, %H:%M", time.localtime(file.stat().st_mtime))
            if file.exists()
            else ""
        )
        hint(f"{file.name}{when}", faint=False)
        imgui.end()

    def _looks(self) -> None:
        studio = self._studio
        setup, choices = studio.setup, studio.style_choices()
        names = [_name_of(source) for source in choices]
        chosen, index = imgui.combo("Style", choices.index(setup.looks()[0]), names)
        if chosen:
            studio.use_style(choices[index])
        beside = 1 + choices.index(setup.compare) if setup.compare else 0
        chosen, index = imgui.combo("Beside it", beside, ["nothing", *names])
        if chosen and index:
            studio.use_style(choices[index - 1], "compare")
        elif chosen:
            studio.change(compare=None)
        if file := self._style_file.draw():
            self._open(file)
        scene = studio.scene
        hours = {
            hour: style is look.style
            for look in (scene.compare, scene.style)
            if look
            for hour, style in look.hours.items()
        }
        if hours:
            shown = max(hours, key=hours.__getitem__) if setup.hour is None else setup.hour
            if (hour := slider("Hour", shown, min(hours), max(hours), "%.1f h")) != shown:
                studio.change(hour=round(hour, 2))
        else:
            hint("A style with photos of several hours gets a time slider here.")

    def _open(self, file: Path) -> None:
        if file.suffix.lower() == ".toml":
            self._studio.use_style(file, again=True)
            return

        def start(session: LabelSession) -> None:
            self.labelling = LabelPanels(session, self._labelled)

        self._studio.load(
            "Analysing the photo", lambda: LabelSession.open(LabelFiles.here(file)), start
        )

    def _labelled(self, style: Path | None) -> None:
        self.close_labelling()
        if style:
            self._studio.use_style(style, again=True)

    def _export(self, viewer: Viewer) -> None:
        studio = self._studio
        output = studio.output
        if output.status:
            button_row({"Cancel": output.cancel})
            imgui.progress_bar(output.share, imgui.ImVec2(-1, 0), output.status)
            if (frame := output.preview) is not None:
                scale = imgui.get_content_region_avail().x / frame.shape[1]
                show_picture(viewer, "export", frame, scale)
                imgui.dummy(imgui.ImVec2(1, scale * len(frame)))
            return
        button_row(
            {"Export": lambda: studio.attempt(self._start), "Final still": output.ask_for_still}
        )
        _, self._name = imgui.input_text("To", self._name)
        _, self._size = imgui.input_text("Size", self._size)
        for name, wanted in self._passes.items():
            _, self._passes[name] = imgui.checkbox(f"{name.capitalize()} pass", wanted)
        hint(
            "Exports the camera keys, or with none this view: to NAME.mp4, NAME.png or a FOLDER/, "
            "which resumes if it is interrupted.\n\nA final still is this view at 4K."
        )

    def _start(self) -> None:
        studio = self._studio
        if not self._name.strip():
            raise InputError("Name a file or a folder to export to")
        path = studio.keys.path if studio.keys.keys else CameraPath([0], [studio.viewer.pose])
        passes = [name for name, wanted in self._passes.items() if wanted]
        studio.output.export(
            studio.setup, path, self._name.strip(), parse_size(self._size, LONGEST_SIDE), passes
        )


def _name_of(source: StyleSource) -> str:
    return Path(source[0] if isinstance(source, tuple) else source).name
