"""The menus, the side panel, the frame guide and the status bar round a scene."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from imgui_bundle import imgui

from cutscape.editors.shell.camera_tab import camera_tab
from cutscape.editors.shell.dialogs import Dialogs
from cutscape.editors.shell.layout import Box, Layout
from cutscape.editors.shell.recent import recent_scenes
from cutscape.editors.shell.timeline import Timeline
from cutscape.editors.shell.workspace import Workspace
from cutscape.editors.widgets import LABEL_POINTS, fixed_window, primary_button, printable, tip
from engine import Viewer
from engine.window import theme

_SAFE_SHARES = (0.93, 0.9)  # of the frame, for action and for titles


class _Panels(Protocol):
    """As `ScenePanels`."""

    work: Workspace[Any]
    visible: bool
    guide: bool
    wanted: str | None
    picking: str | None

    def react(self, viewer: Viewer) -> None: ...

    def draw(self, viewer: Viewer) -> None: ...

    def help(self) -> list[str]: ...

    def open(self, file: Path) -> None: ...

    def import_camera(self, file: Path) -> None: ...

    def go_to(self, place: Path | str) -> None: ...


class Shell:
    def __init__(self, panels: _Panels) -> None:
        self.in_use = False  # a slider or a key is held
        self._panels, self._work, self._timeline = panels, panels.work, Timeline(panels.work.shot)
        keys = partial(self._work.viewer.keys, self._work, panels)
        self._dialogs = Dialogs(self._work, panels.open, panels.import_camera, keys)

    def draw(self, viewer: Viewer) -> None:
        panels, work = self._panels, self._work
        if work.cover:
            work.cover.draw(viewer)
            return
        layout = Layout.of(viewer.points, work.film)
        self._menus()
        with fixed_window("Side", layout.side):
            self._side()
        with fixed_window("Timeline", layout.timeline):
            self._timeline.draw()
        with fixed_window("Status", layout.status, padding=(12, 5)):
            self._status(viewer)
        left, top, width, height = viewer.view
        pen = imgui.get_background_draw_list()
        pen.push_clip_rect(imgui.ImVec2(left, top), imgui.ImVec2(left + width, top + height))
        work.draw_in_view()
        if viewer.pose.target:  # which is always in the middle
            middle = imgui.ImVec2(left + width / 2, top + height / 2)
            pen.add_circle(middle, 9, theme.ink(theme.ACCENT), 0, 2)
        if panels.guide:
            _frame_guide(viewer.view)
        pen.pop_clip_rect()
        self._dialogs.draw(panels.wanted)
        panels.wanted, self.in_use = None, imgui.is_any_item_active()

    def _menus(self) -> None:
        panels, work, shot = self._panels, self._work, self._work.shot

        def item(label: str, key: str, action: Callable[[], object], on: bool = True) -> None:
            if imgui.menu_item(label, key, False, on)[0]:
                work.attempt(action)

        def dialog(name: str, key: str = "") -> None:
            item(f"{name}...", key, partial(setattr, panels, "wanted", name))

        imgui.push_style_var(imgui.StyleVar_.frame_padding.value, imgui.ImVec2(8, 8))
        imgui.begin_main_menu_bar()
        imgui.pop_style_var()
        if imgui.begin_menu("File"):
            item("Start page", "", partial(panels.go_to, "start"))
            dialog("Open", "Ctrl+O")
            if imgui.begin_menu("Open recent"):
                for number, file in enumerate(recent_scenes()):
                    item(f"{file.name}##{number}", "", partial(panels.go_to, file))
                    tip(str(file))
                imgui.end_menu()
            imgui.separator()
            item("Save", "Ctrl+S", work.save)
            dialog("Save as")
            imgui.separator()
            dialog("Import camera")
            dialog("Export", "Ctrl+E")
            dialog("Render", "Ctrl+R")
            imgui.separator()
            item("Quit", "Esc", work.viewer.close)
            imgui.end_menu()
        if imgui.begin_menu("Edit"):
            item("Undo", "Ctrl+Z", partial(work.step, -1), work.history.can_step(-1))
            item("Redo", "Ctrl+Y", partial(work.step, 1), work.history.can_step(1))
            imgui.end_menu()
        if imgui.begin_menu("Camera"):
            item("Add a key", "K", shot.add)
            item("Give the key this view", "", shot.set_here, shot.selected is not None)
            item("Delete the key", "Delete", shot.delete, shot.selected is not None)
            item("Delete all keys", "", shot.clear, bool(shot.keys))
            imgui.separator()
            item("Stop recording" if shot.recording else "Record", "R", shot.toggle_recording)
            item("Pause" if shot.playing else "Play", "L", shot.toggle_playing)
            if imgui.begin_menu("Start from a move"):
                for name, path in work.paths.items():
                    item(name.capitalize(), "", partial(shot.adopt, path))
                imgui.end_menu()
            imgui.end_menu()
        if imgui.begin_menu("View"):
            _, panels.guide = imgui.menu_item("Frame guide", "G", panels.guide)
            item("Hide the panels", "M", partial(setattr, work, "panels_open", False))
            imgui.separator()
            for key, (text, action) in work.actions().items():
                item(text[0].upper() + text[1:], key, action)
            imgui.end_menu()
        if imgui.begin_menu("Help"):
            dialog("Keys", "H")
            imgui.end_menu()
        name = printable(work.file.name) + " (not saved)" * work.changed
        if (spare := imgui.get_content_region_avail().x - imgui.calc_text_size(name).x) > 0:
            imgui.set_cursor_pos_x(imgui.get_cursor_pos_x() + spare)
            imgui.text_unformatted(name)
            tip(str(work.file.absolute()))
        imgui.end_main_menu_bar()

    def _side(self) -> None:
        panels, work = self._panels, self._work

        def camera() -> None:
            panels.picking = camera_tab(work, panels.picking)

        if imgui.begin_tab_bar("tabs", imgui.TabBarFlags_.draw_selected_overline.value):
            for name, draw in {**work.tabs(), "Camera": camera}.items():
                chosen = imgui.TabItemFlags_.set_selected.value * (name == work.wanted_tab)
                if imgui.begin_tab_item(name, flags=chosen)[0]:
                    footer = imgui.get_frame_height_with_spacing() + 8
                    imgui.begin_child("tab", imgui.ImVec2(0, -footer))
                    imgui.push_item_width(-LABEL_POINTS)
                    draw()
                    imgui.pop_item_width()
                    imgui.end_child()
                    imgui.end_tab_item()
            imgui.end_tab_bar()
        work.wanted_tab = None
        label = f"{work.job.status}###render" if work.job else "Render...###render"
        if primary_button(label, (-1, imgui.get_frame_height() + 6)):
            panels.wanted = "Render"
        tip("A video, a picture or frames (Ctrl+R)")

    def _status(self, viewer: Viewer) -> None:
        panels, figures = self._panels, "" if self._work.resting else viewer.figures()
        asked = panels.picking and f"Click in the picture to set the {panels.picking}"
        room = imgui.get_content_region_avail().x - imgui.calc_text_size(figures).x
        line = asked or viewer.notice or self._work.busy
        imgui.push_style_color(
            imgui.Col_.text.value, theme.rgba(theme.ACCENT if line else theme.FAINT)
        )
        imgui.text_unformatted(line := line or "     ".join(self._work.status()))
        imgui.pop_style_color()
        tip(line)
        if imgui.calc_text_size(line).x < room - 20:
            imgui.same_line(room + 12)
            imgui.text_disabled(figures)


def _frame_guide(view: Box) -> None:
    """Thirds, the safe areas and the middle."""
    pen, colour = imgui.get_background_draw_list(), theme.ink(0xFFFFFF, 0.55)

    def at(x: float, y: float) -> imgui.ImVec2:
        return imgui.ImVec2(round(view[0] + x * view[2]), round(view[1] + y * view[3]))

    for third in (1 / 3, 2 / 3):
        pen.add_line(at(third, 0), at(third, 1), colour)
        pen.add_line(at(0, third), at(1, third), colour)
    for share in _SAFE_SHARES:
        low, high = (1 - share) / 2, (1 + share) / 2
        pen.add_rect(at(low, low), at(high, high), theme.ink(theme.ACCENT, 0.6))
    pen.add_circle(at(0.5, 0.5), 5, colour)
