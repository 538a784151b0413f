"""The city studio's side of the window: its keys, and its ImGui panels once they are shown."""

from typing import Any

from cutscape.editors.city.studio import CityStudio
from engine import Viewer


class CityPanels:
    def __init__(self, studio: CityStudio) -> None:
        self._studio = studio
        self._view: Any = None
        self.visible = False

    def react(self, viewer: Viewer) -> None:
        studio = self._studio
        if self.visible and self._view and self._view.editor:
            self._view.editor.react(viewer.pressed)
            return
        studio.paths_editor.react(viewer)
        if viewer.clicked:
            studio.select(*viewer.clicked)
        for key in viewer.pressed:
            if key == "N":
                studio.reroll()
            elif key == "CTRL+S":
                if studio.paths_editor.unsaved:
                    viewer.notify(studio.paths_editor.save())
                studio.save()
        self.visible = studio.paths_editor.visible

    def draw(self, viewer: Viewer) -> None:
        from cutscape.editors.city.view import CityPanelView

        self._view = self._view or CityPanelView(self._studio)
        self._view.draw(viewer)

    def help(self) -> list[str]:
        return ["Click\tpick a wall; N rerolls it", *self._studio.paths_editor.help()]
