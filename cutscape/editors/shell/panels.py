"""A workspace's side of the window: its keys, and its ImGui shell once that is shown."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from cutscape.editors.shell.layout import Layout
from cutscape.editors.shell.workspace import Workspace
from engine import Viewer
from scenes import read_camera_path

_DIALOG_KEYS = {"CTRL+O": "Open", "CTRL+R": "Render", "CTRL+E": "Export"}


class ScenePanels:
    """`wanted` is a dialog to open. `picking` is what the next click sets: a target or the focus.

    `next` is what the user has asked to see instead: a file, or the start page.
    """

    def __init__(self, work: Workspace[Any], visible: bool) -> None:
        self.work, self.guide = work, False
        self.wanted: str | None = "Unsaved work" if work.unsaved.offers else None
        self.picking: str | None = None
        self.next: Path | str | None = None
        self.visible = work.panels_open = visible or bool(self.wanted)
        self._shell: Any = None

    def react(self, viewer: Viewer) -> None:
        work = self.work
        viewer.set_title(f"Cutscape {work.command}: {work.file.name}{' *' * work.changed}")
        if work.cover:
            viewer.strokes(False)
            work.cover.react(viewer)
            return
        for key in viewer.pressed:
            work.attempt(partial(self._press, key))
        for file in viewer.dropped[:1]:
            self.open(file)
        if self.picking:
            viewer.strokes(False)
            if viewer.clicked:
                work.attempt(partial(self._pick, *viewer.clicked))
        else:
            work.react()
        self.visible = work.panels_open = work.panels_open or bool(self.wanted)
        viewer.confine_view(Layout.of(viewer.points, work.film).view if self.visible else None)
        if not (work.drawing or work.shot.recording or (self.visible and self._in_use)):
            work.history.settle()

    def draw(self, viewer: Viewer) -> None:
        from cutscape.editors.shell.shell import Shell

        self._shell = self._shell or Shell(self)
        self._shell.draw(viewer)

    def help(self) -> list[str]:
        return [
            "M\tmenus and panels",
            "G\tframe guide",
            "K\tadd a camera key; Delete removes it",
            "R L\trecord, play",
            ", .\tthe key before, the next",
            "Ctrl+Z Ctrl+Y\tundo, redo",
            "Ctrl+O Ctrl+S\topen, save",
            "Ctrl+R Ctrl+E\trender, export",
            *self.work.help(),
        ]

    def open(self, file: Path) -> None:
        """A camera comes into this scene. Anything else takes its place."""
        if file.suffix.lower() == ".chan":
            self.import_camera(file)
        else:
            self.go_to(file)

    def import_camera(self, file: Path) -> None:
        self.work.attempt(lambda: self.work.shot.adopt(read_camera_path(file)))

    def go_to(self, place: Path | str) -> None:
        if self.work.job:
            self.work.viewer.notify("A render is running; wait for it, or cancel it")
        else:
            self.next = place
            self.work.viewer.leave()

    @property
    def _in_use(self) -> bool:
        return bool(self._shell and self._shell.in_use)

    def _press(self, key: str) -> None:
        work, shot = self.work, self.work.shot
        actions = {
            "K": shot.add,
            "R": shot.toggle_recording,
            "L": shot.toggle_playing,
            ",": lambda: shot.step(-1),
            ".": lambda: shot.step(1),
            "CTRL+S": work.save,
        }
        if key in actions:
            actions[key]()
        elif key in ("CTRL+Z", "CTRL+Y") and not work.drawing:
            work.step(-1 if key == "CTRL+Z" else 1)
        elif key in ("DELETE", "BACKSPACE"):
            work.delete()
        elif key == "M":
            work.panels_open = not work.panels_open
        elif key == "G":
            self.guide, work.panels_open = not (self.guide and work.panels_open), True
        elif key in ("H", "F1") and self.visible:
            self.wanted = "Keys"
        self.wanted = _DIALOG_KEYS.get(key, self.wanted)

    def _pick(self, x: float, y: float) -> None:
        work, pose = self.work, self.work.viewer.pose
        if (point := work.point_at(x, y)) is None:
            work.viewer.notify("That is the sky; click on something nearer")
            return
        if self.picking == "target":
            east, north, up = point.round(2).tolist()
            work.shot.adjust(replace(pose, target=(east, north, up)).aimed())
        else:
            metres = round(float((point - pose.position) @ pose.axes()[2]), 2)
            work.shot.adjust(replace(pose, focus_distance=metres, f_stop=pose.f_stop or 2.0))
        self.picking = None
