"""A scene being worked on: its history, its file, its shot and its renders."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from cutscape.editors.history import History
from cutscape.editors.shell.recent import remember
from cutscape.editors.shell.render_job import RenderJob
from cutscape.editors.shell.shot_editor import ShotEditor
from cutscape.editors.shell.unsaved import Unsaved, scene_of
from cutscape.options import unused_path
from cutscape.terminal import say
from engine import CameraPath, Pose, Target, Viewer
from scenes import write_camera_path
from scenes.city import CitySetup
from scenes.landscape import LandscapeSetup
from synthesis import InputError

Setup = TypeVar("Setup", CitySetup, LandscapeSetup)
_AUTOSAVE_SECONDS = 2.0  # between writes, at least
_RESTING_SECONDS = 0.015
_LOADING_SECONDS = 0.05  # given to the loader in each frame
_SETTLING_FRAMES = 16  # of temporal anti-aliasing


class Cover(Protocol):
    """An editor that takes the whole window for a while."""

    def react(self, viewer: Viewer) -> None: ...

    def draw(self, viewer: Viewer) -> None: ...

    def keep_work(self) -> None:
        """The window is closing."""


class Workspace(ABC, Generic[Setup]):
    """Every change is a new setup in `history`, which `scene` follows. To the window it is a scene.

    `opened` is the file that it came from. `film` is the size of the picture that it is meant for.
    """

    command: str
    scene: Any
    speed = 20.0  # metres a second

    def __init__(
        self,
        viewer: Viewer,
        setup: Setup,
        opened: Path | None,
        route: CameraPath,
        film: tuple[int, int],
        suffix: str = ".toml",
    ) -> None:
        self.viewer, self.film, self.history = viewer, film, History[Any](setup)
        named = (opened and scene_of(opened)) or opened
        self.unsaved = Unsaved(named or Path(f"cutscape-{self.command}{suffix}"))
        if opened and named != opened:  # unsaved work, which stays so until it is saved
            self.unsaved.file, self.unsaved.offers = opened, []
        self._recovered, opened = named != opened, named if named and named.exists() else None
        self.file = opened or unused_path(self.command, suffix)
        self.shot = ShotEditor(viewer, route, lambda: self.setup.shot, self._keep_shot)
        self.job: RenderJob | None = None
        self.outcome = ""  # of the last job
        self.cover: Cover | None = None
        self.wanted_tab: str | None = None
        self.resting = False  # the last frame was not drawn again
        self.panels_open, self.saved_to, self._size = False, opened, film
        self._saved: Setup = setup
        self._kept, self._kept_at = self.history.now, 0.0
        self._drawn: tuple[object, int] = None, 0  # what the target holds, and for how many frames
        self._loader = ThreadPoolExecutor(1, "load")
        self._loading: tuple[str, Future[Any], Callable[[Any], None]] | None = None
        if opened:
            remember(opened)

    @property
    def setup(self) -> Setup:
        setup: Setup = self.history.now
        return setup

    @property
    def changed(self) -> bool:
        """Whether there is work to lose."""
        return self._recovered or self._differs(self._saved)

    @property
    def busy(self) -> str:
        return self._loading[0] if self._loading else ""

    @property
    def drawing(self) -> bool:
        """Whether a stroke goes on, which is one step to undo."""
        return False

    @abstractmethod
    def tabs(self) -> Mapping[str, Callable[[], None]]:
        """The side panel's, each with what builds it."""

    @abstractmethod
    def draw_in_view(self) -> None:
        """Cursors and outlines, over the picture."""

    @abstractmethod
    def react(self) -> None:
        """Answer this frame's keys, clicks and strokes."""

    @abstractmethod
    def help(self) -> list[str]: ...

    @abstractmethod
    def restore(self, offer: Path) -> None:
        """Take up unsaved work, through `_restored`."""

    @abstractmethod
    def _differs(self, saved: Setup) -> bool: ...

    @abstractmethod
    def _write(self, file: Path, setup: Setup) -> None: ...

    @abstractmethod
    def _follow(self) -> bool:
        """Bring the scene up to the setup. Returns whether its last frame was complete."""

    def delete(self) -> None:
        """What is selected."""
        self.shot.delete()

    def change(self, **values: Any) -> None:
        self.history.change(replace(self.setup, **values))

    def step(self, by: int) -> None:
        """-1 undoes, and 1 redoes. The camera goes with a key that it stands on."""
        before, index = self.setup.shot, self.shot.selected
        self.history.step(by)
        shot = self.setup.shot
        changed = before and shot and shot is not before and len(shot.times) == len(before.times)
        if changed and index is not None:
            self.shot.seek(self.shot.path.times[index])

    def attempt(self, action: Callable[[], object]) -> bool:
        """Run what a user asked for. A fault becomes a notice."""
        try:
            action()
        except (InputError, OSError) as error:
            self.viewer.notify(str(error))
            say(f"cutscape: {error}", err=True)
            return False
        return True

    def load(self, status: str, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        """Do `work` on a thread, and hand its result to `then` on this one."""
        if self._loading:
            self.viewer.notify(f"Wait a moment: {self._loading[0].lower()}")
        else:
            self._loading = status, self._loader.submit(work), then

    def save(self, chosen: Path | None = None) -> None:
        """It replaces no file but its own, and one that is `chosen`."""
        file = chosen or self.file
        if file.suffix.lower() != self.file.suffix.lower():
            raise InputError(f"{file}: this scene's name ends in {self.file.suffix}")
        if scene_of(file):
            raise InputError(f"{file}: such names are for unsaved work; choose another")
        if file.exists() and not (chosen or self.saved_to):
            raise InputError(f"{file}: exists; choose another name")
        self._write(file, self.setup)
        self.unsaved.drop()
        if file != self.saved_to:
            self.unsaved = Unsaved(file)
        self._saved = self._kept = self.setup
        self.file, self.saved_to, self._recovered = file, file, False
        remember(file)
        say(f"Saved {file}")
        self.viewer.notify(f"Saved {file.name}")

    def this_frame(self) -> CameraPath:
        """A path that holds the view."""
        now = self.viewer.moment
        hours = () if now.hour is None else (now.hour,)
        return CameraPath([max(now.time, 0)], [now.pose], hours, self.shot.path.frame_rate)

    def render(self, output: Path, camera: CameraPath, *options: object) -> None:
        """Start the command line on the scene as it is. `options` make it write `output`."""
        if self.job:
            raise InputError(f"{self.job.output}: is still being made")

        def arguments(folder: Path) -> list[object]:
            scene: Path = folder / f"scene{self.file.suffix}"
            self._write(scene, self.setup)
            write_camera_path(folder / "camera.toml", camera)
            more: list[object] = ["--path", folder / "camera.toml", *options]
            return [self.command, *["--load"] * (scene.suffix == ".city"), scene, *more]

        self.job, self.outcome = RenderJob(output, arguments), ""

    def point_at(self, x: float, y: float) -> NDArray[np.float64] | None:
        """Whatever the last frame shows there, from 0 to 1 from its top left."""
        (width, height), now = self._size, self.viewer.moment
        depths = self.scene.frame_passes(now, self._size).depth
        depth = depths[min(int(y * height), height - 1), min(int(x * width), width - 1)]
        ray = now.pose.ray(x, y, width / height)
        return now.pose.position + float(depth) * ray if np.isfinite(depth) else None

    @property
    def resizes_cheaply(self) -> bool:
        """Whether dynamic resolution suits it."""
        return True

    def keep_work(self) -> None:
        """On leaving. It needs no OpenGL, and may be called in the middle of a frame."""
        if self.job:
            self.job.cancel()
        if self.cover:
            self.cover.keep_work()
        if self.setup is not self._kept or (self.changed and not self.unsaved.file):
            self._keep_unsaved()
        if self.unsaved.file and self.unsaved.file.exists():
            say(f"Unsaved work is in {self.unsaved.file}, and is offered at the next start")

    def release(self) -> None:
        self._loader.shutdown(cancel_futures=True)
        self.scene.release()

    def _keep_shot(self, shot: CameraPath | None) -> None:
        self.change(shot=shot, path="shot" if shot else "tour")

    def _restored(self, offer: Path, setup: Setup) -> None:
        """Its file goes once this run keeps that work itself."""
        self.history.change(setup)
        self.unsaved.keep(lambda file: self._write(file, setup))
        self.unsaved.discard(offer)

    def _keep_unsaved(self) -> None:
        if self.changed:
            first = self.unsaved.file is None
            self.attempt(lambda: self.unsaved.keep(lambda file: self._write(file, self.setup)))
            if first and self.unsaved.file:
                remember(self.unsaved.file)
        else:
            self.unsaved.drop()
        self._kept, self._kept_at = self.setup, time.monotonic()

    # As a scene

    @property
    def samples(self) -> int:
        return int(self.scene.samples)

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return dict(self.scene.paths)

    def update(self) -> None:
        if self._loading and wait([self._loading[1]], _LOADING_SECONDS).done:
            (_, future, then), self._loading = self._loading, None
            self.attempt(lambda: then(future.result()))
            self._drawn = None, 0
        if self.job and (outcome := self.job.poll()) is not None:
            self.job, self.outcome = None, outcome
            say(outcome)
            self.viewer.notify(outcome)
        self.shot.update()
        if not self._follow():
            self._drawn = None, 0
        due = time.monotonic() - self._kept_at > _AUTOSAVE_SECONDS
        if self.setup is not self._kept and due and self.file.suffix != ".city":  # which is slow
            self._keep_unsaved()
        self.scene.update()

    def draw(self, target: Target, pose: Pose) -> None:
        # Software drawing is slow, so panels and renders get the time of frames that would repeat.
        wanted, self._size = (target, target.time, pose, self.setup, self.scene.view), target.size
        frames = self._drawn[1] if wanted == self._drawn[0] else 0
        refining = not target.samples or pose.f_stop
        complete = frames > _SETTLING_FRAMES * bool(refining)
        self.resting = complete and (self.panels_open or self.job is not None)
        if self.resting:
            time.sleep(_RESTING_SECONDS)
        else:
            self.scene.draw(target, pose)
            self._drawn = wanted, frames + 1

    def confine(self, pose: Pose) -> Pose:
        """A key may be where free flight cannot go."""
        on_path = pose == self.shot.path.at(self.shot.playhead - self.shot.path.times[0])
        confined: Pose = pose if on_path else self.scene.confine(pose)
        return confined

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        return {} if self.cover else dict(self.scene.actions())

    def status(self) -> list[str]:
        return [
            *self.scene.status(),
            *filter(None, [self.busy, self.job.status if self.job else ""]),
        ]
