"""A landscape being worked on: its styles, its land and its objects."""

from abc import ABC
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from cutscape.editors.shell.workspace import Workspace
from cutscape.options import unused_path
from engine import CameraPath, Viewer
from scenes import landscape as land
from scenes.landscape import LandscapeScene, LandscapeSetup, Proxy, StyleSource

_STILL_PIXELS = 3840 * 2160


class LandscapeWork(Workspace[LandscapeSetup], ABC):
    command = "landscape"
    scene: LandscapeScene

    def __init__(
        self,
        viewer: Viewer,
        scene: LandscapeScene,
        setup: LandscapeSetup,
        opened: Path | None,
        route: CameraPath,
        film: tuple[int, int],
    ) -> None:
        super().__init__(viewer, setup, opened, route, film)
        self.scene, self._unsculpted = scene, scene.proxy
        looks = filter(None, (scene.style, scene.compare))
        self.styles = dict(zip(setup.looks(), looks, strict=True))

    @property
    def proxy(self) -> Proxy:
        return self.setup.sculpted or self._unsculpted

    @property
    def resizes_cheaply(self) -> bool:
        return self.setup.method != "frames"  # which paints every pixel afresh at each new size

    def _differs(self, saved: LandscapeSetup) -> bool:
        """Trying styles on an unnamed scene is no work."""
        now = self.setup
        if self.saved_to is None:
            now = replace(now, style=saved.style, compare=saved.compare, hour=saved.hour)
        return now != saved

    def use_style(self, source: StyleSource, slot: str = "style", again: bool = False) -> None:
        """`slot` is style or compare. `again` reads a style anew that has been read before."""

        def use(style: land.LandscapeStyle) -> None:
            self.styles[source] = style
            self.change(**{slot: source})

        if source in self.styles and not again:
            use(self.styles[source])
        else:
            self.load("Analysing the photo", lambda: land.load_style(source), use)

    def style_choices(self) -> list[StyleSource]:
        built_in = land.style_names()
        return [*(source for source in self.styles if source not in built_in), *built_in]

    def next_style(self, slot: str = "style") -> None:
        choices, shown = self.style_choices(), self.setup.looks()[-1 if slot == "compare" else 0]
        self.use_style(choices[(choices.index(shown) + 1) % len(choices)], slot)

    def toggle_compare(self) -> None:
        if self.setup.compare:
            self.change(compare=None)
        else:
            self.next_style("compare")

    def start_from(self, setup: LandscapeSetup) -> None:
        """Take the land that `setup` names, and look at it."""

        def use(proxy: Proxy) -> None:
            self.change(sculpted=proxy)
            self.viewer.pose = proxy.paths["still"].at(0)

        self.load("Reading the land", setup.make_proxy, use)

    def restore(self, offer: Path) -> None:
        def read() -> tuple[LandscapeSetup, dict[StyleSource, land.LandscapeStyle]]:
            setup = land.read_landscape_scene(offer)
            styles = {source: land.load_style(source) for source in setup.looks()}
            return replace(setup, sculpted=setup.make_proxy()), styles

        def use(found: tuple[LandscapeSetup, dict[StyleSource, land.LandscapeStyle]]) -> None:
            setup, styles = found
            for placed in setup.objects:
                self.scene.model_size(placed.model)
            self.styles |= styles
            self.viewer.pose = setup.pose or self.viewer.pose
            self._restored(offer, setup)

        self.load("Restoring", read, use)

    def final_still(self) -> None:
        """This view, with as many pixels as 4K has."""
        width, height = self.viewer.view[2:]
        zoom, output = (
            (_STILL_PIXELS / (width * height)) ** 0.5,
            unused_path("cutscape-still", ".png"),
        )
        size = f"{int(width * zoom)}x{int(height * zoom)}"
        self.attempt(
            lambda: self.render(output, self.this_frame(), "--final", "--size", size, "-o", output)
        )

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        if self.cover:
            return {}
        return dict(self.scene.actions()) | {
            "N": ("next style", self.next_style),
            "C": ("compare two styles", self.toggle_compare),
            "I": ("final still", self.final_still),
        }

    def _write(self, file: Path, setup: LandscapeSetup) -> None:
        land.write_landscape_scene(file, replace(setup, pose=self.viewer.pose))

    def _follow(self) -> bool:
        setup, scene = self.setup, self.scene
        scene.style, *others = (self.styles[source] for source in setup.looks())
        scene.proxy, scene.objects, scene.hour = self.proxy, setup.objects, setup.hour
        scene.lighting, scene.compare = setup.lighting, others[0] if others else None
        return scene.settled
