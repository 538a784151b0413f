"""A landscape being worked on: its history, its files, and the scene that follows them."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from cutscape.editors.history import History
from cutscape.editors.landscape.output import Output
from cutscape.editors.landscape.unsaved import Unsaved
from cutscape.editors.path_editor import PathEditor, keys_of
from cutscape.output.frames import unused_path
from engine import CameraPath, Pose, Target, Viewer
from scenes import landscape as land
from scenes.landscape import LandscapeScene, LandscapeSetup, Proxy, StyleSource
from synthesis import InputError

_AUTOSAVE_SECONDS = 2.0  # between writes, at least
_RESTING_SECONDS = 0.015
_LOADING_SECONDS = 0.05  # given to the loader in each frame


class LandscapeStudio:
    """Every change is a new `LandscapeSetup` in `history`. To the window it is a scene."""

    def __init__(
        self,
        viewer: Viewer,
        scene: LandscapeScene,
        setup: LandscapeSetup,
        file: Path | None,
        keys: PathEditor,
    ) -> None:
        self.viewer, self.scene, self.keys = viewer, scene, keys
        self.history, self.unsaved = History(setup), Unsaved(file)
        self.output = Output(viewer, scene)
        self.file = file or unused_path("landscape", ".toml")
        self.styles = dict(
            zip(setup.looks(), filter(None, (scene.style, scene.compare)), strict=True)
        )
        self._saved, self._saved_to = setup, file
        self._unsculpted, self._opened_keys = scene.proxy, list(keys.keys)
        self._shown = self._kept = setup
        self._kept_at = 0.0
        self.covered = False  # by panels that have keys of their own
        self._complete: object = None  # what the target holds, if nothing is still to come
        keys.keys = keys.keys or keys_of(setup.shot)
        self._keys = list(keys.keys)
        self._loader = ThreadPoolExecutor(1, "load")
        self._loading: tuple[str, Future[Any], Callable[[Any], None]] | None = None

    @property
    def samples(self) -> int:
        return self.scene.samples

    @property
    def setup(self) -> LandscapeSetup:
        return self.history.now

    @property
    def proxy(self) -> Proxy:
        return self.setup.sculpted or self._unsculpted

    @property
    def changed(self) -> bool:
        """Whether there is work to lose. Trying styles on an unnamed scene is none."""
        now, saved = self.setup, self._saved
        if self._saved_to is None:
            now = replace(now, style=saved.style, compare=saved.compare, hour=saved.hour)
        return now != saved

    def change(self, **values: Any) -> None:
        self.history.change(replace(self.setup, **values))

    def attempt(self, action: Callable[[], object]) -> bool:
        """Run what a user asked for. A fault becomes a notice."""
        try:
            action()
        except (InputError, OSError) as error:
            self.viewer.notify(str(error))
            typer.echo(f"cutscape: {error}", err=True)
            return False
        return True

    def load(self, status: str, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Do `work` on a thread, and hand its result to `then` on this one."""
        if self._loading:
            self.viewer.notify(f"Wait a moment: {self._loading[0].lower()}")
        else:
            self._loading = status, self._loader.submit(work), then

    def use_style(self, source: StyleSource, slot: str = "style", again: bool = False) -> None:
        """`slot` is style or compare. `again` reads a style anew that has been read before."""

        def use(style: land.LandscapeStyle) -> None:
            self.styles[source], self._complete = style, None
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

    def save(self) -> None:
        def write() -> None:
            if self.file.suffix.lower() != ".toml":
                raise InputError(f"{self.file}: a scene file's name ends in .toml")
            if self.file.exists() and not (
                self._saved_to and self.file.resolve() == self._saved_to.resolve()
            ):
                raise InputError(f"{self.file}: exists; choose another name")
            land.write_landscape_scene(self.file, self._with_pose())

        self._follow_keys()
        if self.attempt(write):
            self.unsaved.drop()
            if self.file != self._saved_to:
                self.unsaved = Unsaved(self.file)
            self._saved = self._kept = self.setup
            self._saved_to = self.file
            typer.echo(f"Saved {self.file}")
            self.viewer.notify(f"Saved {self.file.name}")

    def restore(self, offer: Path) -> None:
        """Take up unsaved work. Its file goes once this run keeps that work itself."""

        def read() -> tuple[LandscapeSetup, dict[StyleSource, land.LandscapeStyle]]:
            setup = land.read_landscape_scene(offer)
            styles = {source: land.load_style(source) for source in setup.looks()}
            return replace(setup, sculpted=setup.make_proxy()), styles

        def use(found: tuple[LandscapeSetup, dict[StyleSource, land.LandscapeStyle]]) -> None:
            setup, styles = found
            for placed in setup.objects:
                self.scene.model_size(placed.model)
            self.styles |= styles
            self.history.change(setup)
            self.viewer.pose = setup.pose or self.viewer.pose
            self.unsaved.keep(setup)
            self.unsaved.discard(offer)

        self.load("Restoring", read, use)

    def close(self) -> None:
        self._follow_keys()
        self._keep_unsaved()
        if self.unsaved.file and self.unsaved.file.exists():
            typer.echo(f"Unsaved work is in {self.unsaved.file}, and is offered at the next start")
        self.output.cancel()
        self._loader.shutdown(cancel_futures=True)
        self.scene.release()

    def _with_pose(self) -> LandscapeSetup:
        return replace(self.setup, pose=self.viewer.pose)

    def _keep_unsaved(self) -> None:
        self._kept, self._kept_at = self.setup, time.monotonic()
        if self.changed:
            self.attempt(lambda: self.unsaved.keep(self._with_pose()))
        else:
            self.unsaved.drop()

    def _follow_keys(self) -> None:
        """The path editor's keys are the shot: its changes go into the history, and back."""
        editor = self.keys
        if editor.keys != self._keys:
            self.change(
                shot=editor.path if editor.keys else None, path="shot" if editor.keys else "tour"
            )
        elif self.setup.shot is not self._shown.shot:
            editor.keys = keys_of(self.setup.shot) or list(self._opened_keys)
        self._keys, self._shown = list(editor.keys), self.setup

    # As a scene

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self.scene.paths

    def update(self) -> None:
        if self._loading and wait([self._loading[1]], _LOADING_SECONDS).done:
            (_, future, then), self._loading = self._loading, None
            self.attempt(lambda: then(future.result()))
        self._follow_keys()
        setup, scene = self.setup, self.scene
        scene.style, *others = (self.styles[source] for source in setup.looks())
        scene.proxy, scene.objects, scene.hour = self.proxy, setup.objects, setup.hour
        scene.lighting = setup.lighting
        scene.compare = others[0] if others else None
        if setup is not self._kept and time.monotonic() - self._kept_at > _AUTOSAVE_SECONDS:
            self._keep_unsaved()
        scene.update()

    def draw(self, target: Target, pose: Pose) -> None:
        # Software drawing is slow and holds the GIL, so the panels get the time of frames that
        # would come out the same, and an export gets all of it.
        wanted = target, pose, self.setup, self.scene.view
        if wanted == self._complete and (self.keys.visible or self.output.status):
            time.sleep(0 if self.output.exporting else _RESTING_SECONDS)
        elif not self.output.exporting:
            self.scene.draw(target, pose)
            self._complete = wanted if self.scene.settled else None
        self.attempt(lambda: self.output.step(target.size))

    def confine(self, pose: Pose) -> Pose:
        return self.scene.confine(pose)

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        if self.covered:
            return {}
        return dict(self.scene.actions()) | {
            "N": ("next style", self.next_style),
            "C": ("compare two styles", self.toggle_compare),
            "I": ("final still", self.output.ask_for_still),
        }

    def status(self) -> list[str]:
        busy = [self._loading[0]] if self._loading else []
        return [*self.scene.status(), *busy, *filter(None, [self.output.status])]
