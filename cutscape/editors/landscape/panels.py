"""The landscape studio's side of the window. Its ImGui part is made when first shown."""

from typing import Any

from cutscape.editors.landscape.studio import LandscapeStudio
from cutscape.editors.landscape.tools import BRUSH_SIZES, Tools
from engine import Viewer

_SIZE_STEP = 1.25


class LandscapePanels:
    def __init__(self, studio: LandscapeStudio, size: tuple[int, int], visible: bool) -> None:
        self.visible = studio.keys.visible = visible or bool(studio.unsaved.offers)
        self._studio, self._tools, self._size = studio, Tools(studio), size
        self._view: Any = None

    def react(self, viewer: Viewer) -> None:
        studio, tools = self._studio, self._tools
        studio.covered = bool(self._view and self._view.labelling)
        if studio.covered:
            viewer.strokes(False)
            self._view.labelling.react(viewer)
            return
        studio.keys.react(viewer)
        self.visible = studio.keys.visible
        points = viewer.strokes(self.visible and tools.tool != "Look")
        if not studio.attempt(lambda: tools.feed(points)):
            tools.feed([None])
        if not (
            tools.active
            or studio.keys.recording
            or (self.visible and self._view and self._view.in_use)
        ):
            studio.history.settle()
        for key in viewer.pressed:
            if key == "CTRL+S":
                studio.save()
            elif key in ("CTRL+Z", "CTRL+Y") and not tools.active:
                back = key == "CTRL+Z" and not viewer.held & {"LSHIFT", "RSHIFT"}
                studio.history.step(-1 if back else 1)
            elif key in "[]":
                wanted = tools.size * (_SIZE_STEP if key == "]" else 1 / _SIZE_STEP)
                tools.size = min(max(wanted, BRUSH_SIZES[0]), BRUSH_SIZES[1])
            elif key in ("DELETE", "BACKSPACE") and tools.tool == "Place":
                tools.change_object()

    def draw(self, viewer: Viewer) -> None:
        from cutscape.editors.landscape.view import LandscapeView

        self._view = self._view or LandscapeView(self._studio, self._tools, self._size)
        self._view.draw(viewer)

    def help(self) -> list[str]:
        return [*self._studio.keys.help(), "Ctrl+Z Ctrl+Y\tundo, redo", "[ ]\tbrush size"]

    def close(self) -> None:
        if self._view:
            self._view.close_labelling()
