"""The city's workspace with its keys. Its ImGui part is made when first shown."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from cutscape.editors.city.workspace import CityWork


class CityEditor(CityWork):
    @cached_property
    def _view(self) -> Any:
        from cutscape.editors.city.view import CityPanelView

        return CityPanelView(self)

    def tabs(self) -> Mapping[str, Callable[[], None]]:
        return {"Town": self._view.town, "Wall": self._view.wall}

    def draw_in_view(self) -> None:
        self._view.outline()

    def react(self) -> None:
        if self.viewer.clicked:
            self.select(*self.viewer.clicked)
            self.wanted_tab = "Wall" if self.wall else None
        if "N" in self.viewer.pressed:
            self.reroll()

    def help(self) -> list[str]:
        return ["Click\tpick a wall; N rerolls it"]
