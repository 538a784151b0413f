"""The landscape's workspace with its tools. Its ImGui part is made when first shown."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from cutscape.editors.landscape.tools import BRUSH_SIZES, Tools
from cutscape.editors.landscape.workspace import LandscapeWork

_SIZE_STEP = 1.25


class LandscapeEditor(LandscapeWork):
    @cached_property
    def tools(self) -> Tools:
        return Tools(self)

    @cached_property
    def _views(self) -> tuple[Any, Any]:
        from cutscape.editors.landscape.land_view import LandView
        from cutscape.editors.landscape.look_view import LookView

        return LandView(self, self.tools), LookView(self)

    @property
    def drawing(self) -> bool:
        return self.tools.active

    def tabs(self) -> Mapping[str, Callable[[], None]]:
        land, look = self._views
        return {"Tools": land.tools, "Land": land.whole, "Style": look.draw}

    def draw_in_view(self) -> None:
        self._views[0].cursor()

    def react(self) -> None:
        viewer, tools = self.viewer, self.tools
        tools.aspect = viewer.view[2] / max(viewer.view[3], 1)
        points = viewer.strokes(self.panels_open and tools.tool != "Look")
        if not self.attempt(lambda: tools.feed(points)):
            tools.feed([None])
        for key in viewer.pressed:
            if key in "[]":
                wanted = tools.size * (_SIZE_STEP if key == "]" else 1 / _SIZE_STEP)
                tools.size = min(max(wanted, BRUSH_SIZES[0]), BRUSH_SIZES[1])

    def delete(self) -> None:
        if self.tools.tool == "Place" and self.tools.selected is not None:
            self.tools.change_object()
        else:
            super().delete()

    def help(self) -> list[str]:
        return ["[ ]\tbrush size"]
