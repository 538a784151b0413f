"""Opening a scene: first what a thread can do, and then what needs the window."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from cutscape.editors.city.editor import CityEditor
from cutscape.editors.landscape.editor import LandscapeEditor
from cutscape.editors.shell.workspace import Workspace
from cutscape.precompile import precompiling
from cutscape.progress import ProgressLine
from engine import CameraPath, Pose, Viewer
from scenes import read_camera_path
from scenes.city import City, CitySetup
from scenes.landscape import LandscapeScene, LandscapeSetup, Proxy, load_style

_WALKING_METRES_A_SECOND = 4.0
_Size = tuple[int, int]
# Given the window, a workspace; and where its camera rests, unless it is to play.
Opened = Callable[[Viewer], tuple[Workspace[Any], Pose | None]]


class Opening(Protocol):
    def load(self, progress: ProgressLine, film: _Size, editing: bool) -> Opened: ...


@dataclass(frozen=True)
class CityOpening:
    """`file` is the scene file, or else the baked one. `route` stands in for the setup's path.

    With `own_sun`, a terrain's photo places the sun.
    """

    setup: CitySetup | None = None
    file: Path | None = None
    baked: City | None = None
    route: str | CameraPath | None = None
    own_sun: bool = False
    frame_rate: float | None = None
    time_lapse: bool = True

    def load(self, progress: ProgressLine, film: _Size, editing: bool) -> Opened:
        city = self.baked
        if self.setup is None:
            assert self.file
            progress("Reading the city")
            city = City.load(self.file)
            setup = CitySetup(view=city.view, quality=city.quality)
        else:
            setup = self.setup
        baked = city is not None
        if city is None:
            with precompiling(facades=False):
                city = City(setup.settings, progress)
        if self.own_sun:
            lighting = replace(setup.view.lighting, sun=city.view.lighting.sun)
            setup = replace(setup, view=replace(setup.view, lighting=lighting))
        route = self.route or (city.path if baked else setup.path)
        setup, path = _routed(setup, route, dict(city.paths), self.frame_rate)
        if not (self.time_lapse or setup.shot):
            path = CameraPath(path.times, path.poses, (), path.frame_rate)
        return lambda viewer: (CityEditor(viewer, city, setup, self.file, path, film, baked), None)


@dataclass(frozen=True)
class LandscapeOpening:
    """`proxy` is the setup's, if it has been read. `resting` opens it at the setup's pose."""

    setup: LandscapeSetup
    file: Path | None = None
    proxy: Proxy | None = None
    view: str = "picture"
    resting: bool = True
    frame_rate: float | None = None

    def load(self, progress: ProgressLine, film: _Size, editing: bool) -> Opened:
        progress("Analysing the photo")
        styles = list(map(load_style, self.setup.looks()))
        progress("Reading the land")
        proxy = self.proxy or self.setup.make_proxy(film[0] / film[1])
        setup, route = _routed(self.setup, self.setup.path, dict(proxy.paths), self.frame_rate)
        progress("Preparing the first picture")

        def opened(viewer: Viewer) -> tuple[Workspace[Any], Pose | None]:
            scene = LandscapeScene(
                viewer.gpu,
                proxy,
                styles[0],
                setup.quality,
                seed=setup.seed,
                view=self.view,
                background=True,
                objects=setup.objects,
                method=setup.method,
            )
            scene.compare = styles[1] if setup.compare else None
            work = LandscapeEditor(viewer, scene, setup, self.file, route, film)
            work.speed = work.speed if editing else _WALKING_METRES_A_SECOND
            return work, (self.resting and setup.pose) or (route.at(0) if editing else None)

        return opened


def _routed(
    setup: Any, route: str | Path | CameraPath, paths: dict[str, CameraPath], rate: float | None
) -> tuple[Any, CameraPath]:
    """A path from a file becomes the setup's shot, so that its keys can be edited."""
    if isinstance(route, str) and route in paths:
        return setup, paths[route].at_frame_rate(rate)
    if not isinstance(route, CameraPath):
        route = setup.shot if route == "shot" else read_camera_path(route, rate)
    assert isinstance(route, CameraPath)
    shot = route.at_frame_rate(rate)
    return replace(setup, shot=shot), shot
