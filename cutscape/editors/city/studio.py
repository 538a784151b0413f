"""The city in a window: a scene that can be rebuilt, picked at, edited and saved."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import typer

from cutscape.editors.path_editor import PathEditor
from cutscape.output.frames import unused_path
from engine import CameraPath, Pose, Target, Viewer
from scenes.city import City, CityScene, CitySetup, Wall, WallEdit, write_city_scene
from synthesis import InputError
from synthesis.facade import Pin


class CityStudio:
    """The `Scene` of the window.

    `file` is where the work is saved: a scene file, or for a city that was `baked`, another such.
    """

    def __init__(
        self,
        viewer: Viewer,
        city: City,
        setup: CitySetup,
        paths: PathEditor,
        file: Path | None,
        baked: bool,
    ) -> None:
        self.city, self.paths_editor, self.baked = city, paths, baked
        self.scene = CityScene(viewer.gpu, city, setup.quality, setup.view)
        self.file = file or self._new_file("cutscape-scene")
        self.wall: Wall | None = None
        self.size = (1, 1)
        self._viewer, self._setup = viewer, setup
        self._saved_edits = city.settings.edits
        self._builder = ThreadPoolExecutor(1)
        self._building: Future[City] | None = None

    def release(self) -> None:
        """Unsaved edits go to a new file rather than being lost."""
        self._builder.shutdown(cancel_futures=True)
        self.paths_editor.rescue()
        self._rescue()
        self.scene.release()

    def _new_file(self, stem: str) -> Path:
        return unused_path(stem, ".city" if self.baked else ".toml")

    def _rescue(self) -> None:
        if self.city.settings.edits != self._saved_edits:
            self.save(self._new_file("cutscape-unsaved"))

    def save(self, file: Path | None = None) -> None:
        file = file or self.file
        route = self.paths_editor.saved_to or self._setup.path
        try:
            if self.baked:
                if self.paths_editor.saved_to and self.paths_editor.keys:
                    self.city.path = self.paths_editor.path
                self.city.save(file, self.scene.view, self._setup.quality)
            else:
                write_city_scene(
                    file, CitySetup(self.city.settings, self.scene.view, self._setup.quality, route)
                )
        except (InputError, OSError) as error:
            self._viewer.notify(str(error))
            return
        self._saved_edits = self.city.settings.edits
        typer.echo(f"Saved {file}")
        self._viewer.notify(f"Saved {file.name}")

    def rebuild(self, seed: int, buildings: int) -> None:
        """Lay out another town in the background. Its walls are others, so it starts unedited."""
        try:
            settings = replace(self.city.settings, seed=seed, buildings=buildings, edits=())
        except InputError as error:
            self._viewer.notify(str(error))
            return
        self._building = self._building or self._builder.submit(City, settings)

    def set_quality(self, quality: str) -> None:
        self._setup = replace(self._setup, quality=quality)
        self._show(self.city)

    def _show(self, city: City) -> None:
        self.scene.release()
        self.city, self.scene = (
            city,
            CityScene(self._viewer.gpu, city, self._setup.quality, self.scene.view),
        )

    def select(self, x: float, y: float) -> None:
        """The wall at this point of the view, from 0 to 1."""
        if not self.city.complete:
            self._viewer.notify("Walls can be picked once every facade is made")
            return
        pose = self._viewer.pose
        ray = pose.ray(x, y, self.size[0] / self.size[1])
        number = self.city.pick(pose.position, tuple(ray))
        self.wall = None if number is None else self.city.wall(number)
        if self.wall:
            # The tour stops, to keep it in view.
            self._viewer.pose, self.paths_editor.visible = (
                pose,
                True,
            )

    def edit_wall(self, seed: int, pins: tuple[Pin, ...]) -> None:
        if self.wall:
            self.city.edit(WallEdit(self.wall.at, seed, pins))
            self.wall = self.city.wall(self.wall.number)

    def reroll(self) -> None:
        if self.wall:
            edit = self.wall.edit or WallEdit(self.wall.at)
            self.edit_wall(edit.seed + 1, edit.pins)

    # As a scene

    @property
    def samples(self) -> int:
        return self.scene.samples

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self.scene.paths

    def draw(self, target: Target, pose: Pose) -> None:
        self.size = target.size
        self.scene.draw(target, pose)

    def update(self) -> None:
        if self._building and self._building.done():
            building, self._building = self._building, None
            try:
                city = building.result()
            except InputError as error:  # a file that it was made from may have gone
                self._viewer.notify(str(error))
            else:
                self._rescue()
                self.wall, self._saved_edits = None, ()
                self._show(city)
                self._viewer.follow(city.paths["tour"])
        self.scene.update()

    def confine(self, pose: Pose) -> Pose:
        return self.scene.confine(pose)

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        return self.scene.actions()

    def status(self) -> list[str]:
        return self.scene.status() + ["Laying out another town"] * bool(self._building)
