"""Exports and final stills from the landscape's window, which stays alive meanwhile."""

import math
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing

import typer

from cutscape.output.frames import Frame, FrameOutput, unused_path
from cutscape.output.report import Stopwatch
from cutscape.output.shot_export import ShotExport
from cutscape.output.showing import in_real_time
from engine import CameraPath, Viewer
from scenes.landscape import FinalStill, LandscapeScene, LandscapeSetup
from synthesis import InputError, write_image

_STILL_PIXELS = 3840 * 2160


class Output:
    """One thing at a time. `preview` is the frame last exported, and `share` how much is done."""

    def __init__(self, viewer: Viewer, scene: LandscapeScene) -> None:
        self.status, self.share = "", 0.0
        self.preview: Frame | None = None
        self._viewer, self._scene = viewer, scene
        self._steps: Generator[None, None, None] | None = None
        self._still: Future[None] | None = None
        self._still_wanted = self._cancelled = False

    @property
    def exporting(self) -> bool:
        return self._steps is not None

    def export(
        self,
        setup: LandscapeSetup,
        path: CameraPath,
        name: str,
        size: tuple[int, int],
        passes: Sequence[str],
    ) -> None:
        """Start on the frames that `cutscape landscape` would make of the saved scene."""
        if self.status:
            return
        output = FrameOutput(name)
        if output.path.is_file():
            raise InputError(f"{output.path}: exists; choose another name")
        output.check_apart([], setup.files(), passes)
        self._steps, self.status = self._frames(setup, path, output, size, passes), "Exporting"

    def ask_for_still(self) -> None:
        if not self.status:
            self._viewer.pose = self._viewer.pose  # a tour never comes to rest
            self._still_wanted, self.status = True, "Final still: hold the camera"

    def cancel(self) -> None:
        if self._steps:
            self._steps.close()
        self._cancelled = True
        if not self._still:
            self._idle()

    def step(self, window: tuple[int, int]) -> None:
        """Once a frame, after the scene is drawn."""
        try:
            if self._steps and next(self._steps, True):
                self._idle()
            elif self._still_wanted and self._scene.settled:
                self._start_still(window)
            elif self._still and self._still.done():
                self._still.result()
                self._idle()
        except BaseException:
            self._idle()
            raise

    def _idle(self) -> None:
        self._steps = self._still = self.preview = None
        self.status, self.share, self._still_wanted = "", 0.0, False

    def _frames(
        self,
        setup: LandscapeSetup,
        path: CameraPath,
        output: FrameOutput,
        size: tuple[int, int],
        passes: Sequence[str],
    ) -> Generator[None, None, None]:
        live, gpu = self._scene, self._viewer.gpu
        moments = path.spread_moments(1) if output.is_picture else in_real_time(path)
        scene = LandscapeScene(
            gpu,
            live.proxy,
            live.style,
            setup.quality,
            seed=setup.seed,
            objects=live.objects,
            compare=live.compare,
            hour=live.hour,
            lighting=live.lighting,
            method=live.method,
        )
        try:
            with closing(
                ShotExport(gpu, scene, size, output, passes).run(
                    moments, Stopwatch(), path.frame_rate
                )
            ) as steps:
                for done, target in steps:
                    self.status, self.share = (
                        f"Exporting {done} of {len(moments)}",
                        done / len(moments),
                    )
                    self.preview = target.read()
                    yield
        finally:
            scene.release()
        self._announce(f"Exported {output.path}")

    def _start_still(self, window: tuple[int, int]) -> None:
        zoom = math.sqrt(_STILL_PIXELS / (window[0] * window[1]))
        still = self._scene.final_still((round(window[0] * zoom), round(window[1] * zoom)))
        self._still_wanted = self._cancelled = False
        worker = ThreadPoolExecutor(1, "still")
        self._still = worker.submit(self._finish, still)
        worker.shutdown(wait=False)

    def _finish(self, still: FinalStill) -> None:
        def progress(share: float, _energy: float) -> bool:
            self.status, self.share = f"Final still: {share:.0%}", share
            return self._cancelled

        progress(0.0, 0.0)
        picture = still.render(progress)
        if not self._cancelled:
            write_image(path := unused_path("cutscape-still", ".png"), picture)
            self._announce(f"Saved {path}")

    def _announce(self, text: str) -> None:
        typer.echo(text)
        self._viewer.notify(text)
