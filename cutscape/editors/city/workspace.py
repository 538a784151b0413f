"""A city being worked on: its town, its light, and its walls."""

from abc import ABC
from dataclasses import replace
from pathlib import Path

from cutscape.editors.shell.workspace import Workspace
from engine import CameraPath, Viewer
from scenes.city import (
    City,
    CityScene,
    CitySettings,
    CitySetup,
    Wall,
    WallEdit,
    read_city_scene,
    write_city_scene,
)
from synthesis import InputError
from synthesis.facade import Pin


class CityWork(Workspace[CitySetup], ABC):
    """A city that was opened `baked` is saved so again, and cannot be laid out anew."""

    command = "city"
    scene: CityScene

    def __init__(
        self,
        viewer: Viewer,
        city: City,
        setup: CitySetup,
        opened: Path | None,
        route: CameraPath,
        film: tuple[int, int],
        baked: bool,
    ) -> None:
        setup = replace(setup, settings=city.settings)
        super().__init__(viewer, setup, opened, route, film, ".city" if baked else ".toml")
        self.city, self.baked, self._shown = city, baked, setup
        self.scene = CityScene(viewer.gpu, city, setup.quality, setup.view)
        self.wall: Wall | None = None

    def _differs(self, saved: CitySetup) -> bool:
        """Trying the hour or the quality is no work, unless the scene has a file of its own."""
        now = self.setup
        if self.saved_to is None or self.baked:
            now = replace(now, view=saved.view, quality=saved.quality)
        return now != saved

    def rebuild(self, seed: int, buildings: int) -> None:
        """Its walls are others, so it starts unedited."""
        self.change(settings=replace(self.setup.settings, seed=seed, buildings=buildings, edits=()))

    def select(self, x: float, y: float) -> None:
        """The wall at this point of the view, from 0 to 1."""
        if not self.city.complete:
            self.viewer.notify("Walls can be picked once every facade is made")
            return
        pose, (_, _, width, height) = self.viewer.pose, self.viewer.view
        number = self.city.pick(pose.position, tuple(pose.ray(x, y, width / height)))
        self.wall = None if number is None else self.city.wall(number)
        if self.wall:
            self.viewer.pose, self.panels_open = pose, True  # the tour stops, to keep it in view

    def edit_wall(self, seed: int, pins: tuple[Pin, ...]) -> None:
        if self.wall and _same_town(self.city.settings, self.setup.settings):
            self.city.edit(WallEdit(self.wall.at, seed, pins))
            self.wall = self.city.wall(self.wall.number)
            self.change(settings=self.city.settings)

    def reroll(self) -> None:
        if self.wall:
            edit = self.wall.edit or WallEdit(self.wall.at)
            self.edit_wall(edit.seed + 1, edit.pins)

    def restore(self, offer: Path) -> None:
        def read() -> CitySetup:
            if not self.baked:
                return read_city_scene(offer)
            kept = City.load(offer)
            shot = None if isinstance(kept.path, str) else kept.path
            return CitySetup(
                kept.settings, kept.view, kept.quality, "shot" if shot else "tour", shot
            )

        self.load("Restoring", read, lambda setup: self._restored(offer, setup))

    def _write(self, file: Path, setup: CitySetup) -> None:
        if self.baked:
            self._follow_edits()
            self.city.path = setup.shot or (self.city.path if self._saved.shot is None else "tour")
            self.city.save(file, setup.view, setup.quality)
        else:
            write_city_scene(file, setup)

    def _follow(self) -> bool:
        if self.scene.view != self._shown.view:  # by one of the scene's own keys
            self.change(view=self.scene.view)
        setup, shown = self.setup, self._shown
        self.scene.view, self._shown = setup.view, setup
        if setup.quality != shown.quality:
            self._show(self.city)
        if _same_town(setup.settings, self.city.settings):
            self._follow_edits()
        elif not self.busy:
            self.load("Laying out another town", lambda: self._lay_out(setup.settings), self._show)
        return self.city.complete

    def _follow_edits(self) -> None:
        wanted, made = set(self.setup.settings.edits), set(self.city.settings.edits)
        if wanted != made and self.city.complete:
            for edit in made - wanted:
                self.city.revert(edit.at)
            for edit in wanted - made:
                self.city.edit(edit)
            self.wall = self.wall and self.city.wall(self.wall.number)

    def _lay_out(self, settings: CitySettings) -> City:
        try:
            return City(settings)
        except (InputError, OSError):  # a file that it was made from may have gone
            self.change(settings=self.city.settings)
            raise

    def _show(self, city: City) -> None:
        self.scene.release()
        if city is not self.city:
            self.wall, self.shot.route = (
                None,
                city.paths["tour"].at_frame_rate(self.shot.route.frame_rate),
            )
        self.city, self.scene = (
            city,
            CityScene(self.viewer.gpu, city, self.setup.quality, self.setup.view),
        )


def _same_town(a: CitySettings, b: CitySettings) -> bool:
    return a is b or replace(a, edits=()) == replace(b, edits=())
