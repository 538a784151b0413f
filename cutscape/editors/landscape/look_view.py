"""The side panel's tab for a landscape's styles and light."""

from pathlib import Path

from imgui_bundle import imgui

from cutscape.editors.file_field import FileField
from cutscape.editors.label_session import LabelFiles, LabelSession
from cutscape.editors.label_view import LabelPanels
from cutscape.editors.landscape.workspace import LandscapeWork
from cutscape.editors.shell.light_widgets import air_sliders
from cutscape.editors.widgets import choice, slider, tip
from scenes.landscape import StyleSource
from synthesis import IMAGE_SUFFIXES


class LookView:
    def __init__(self, work: LandscapeWork) -> None:
        self._work = work
        self._style_file = FileField("Style file, or a photo to label", (".toml", *IMAGE_SUFFIXES))

    def draw(self) -> None:
        work = self._work
        setup, shown = work.setup, work.setup.looks()[0]
        styles = {f"{_name_of(one)}##{n}": one for n, one in enumerate(work.style_choices())}
        if (style := choice("Style", shown, styles)) != shown:
            work.use_style(style)
        tip("The photo that the land is painted from (N)")
        if (
            beside := choice("Beside it", setup.compare, {"Nothing": None, **styles})
        ) != setup.compare:
            work.use_style(beside, "compare") if beside else work.change(compare=None)
        if file := self._style_file.draw():
            self._open(file)
        if isinstance(shown, Path) and shown.suffix.lower() in IMAGE_SUFFIXES:
            if imgui.button("Correct its labels..."):
                self._open(shown)
            tip("What in the photo is sky, rock, trees, grass or water")
        imgui.separator_text("Light")
        self._hour()
        if (lighting := air_sliders(setup.lighting)) != setup.lighting:
            work.change(lighting=lighting)

    def _hour(self) -> None:
        """Among a style's photos of several hours, or else of the sun."""
        work, scene = self._work, self._work.scene
        hours = {
            hour: style is look.style
            for look in (scene.compare, scene.style)
            if look
            for hour, style in look.hours.items()
        }
        own = work.setup.hour
        shown = max(hours, key=hours.__getitem__, default=15.0) if own is None else own
        form = "as in the photo" if own is None else "%.1f h"
        if (
            hour := slider(
                "Time of day", shown, min(hours, default=0), max(hours, default=24), form
            )
        ) != shown:
            work.change(hour=round(hour, 2))
        imgui.begin_disabled(own is None)
        if imgui.button("Back to the photo's sun"):
            work.change(hour=None)
        imgui.end_disabled()

    def _open(self, file: Path) -> None:
        if file.suffix.lower() == ".toml":
            self._work.use_style(file, again=True)
            return

        def start(session: LabelSession) -> None:
            self._work.cover = LabelPanels(session, self._labelled)

        self._work.load(
            "Analysing the photo", lambda: LabelSession.open(LabelFiles.here(file)), start
        )

    def _labelled(self, style: Path | None) -> None:
        if self._work.cover:
            self._work.cover.keep_work()
        self._work.cover = None
        if style:
            self._work.use_style(style, again=True)


def _name_of(source: StyleSource) -> str:
    return Path(source[0] if isinstance(source, tuple) else source).name
