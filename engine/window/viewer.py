"""The pyglet window: it shows a scene's target, with an overlay, and feeds it input."""

import logging
import sys
import time
from collections.abc import Callable, Set
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.gpu import Gpu
from engine.gl.target import Target
from engine.render.offscreen import FrameTimes, Scene
from engine.scene.camera import Moment, Pose
from engine.scene.camera_path import CameraPath
from engine.window.controls import Pilot
from engine.window.dynamic_resolution import Pacer
from engine.window.input import Input
from engine.window.opening import event_pump, open_window
from engine.window.overlay import Overlay
from engine.window.watchdog import Watchdog

_Result = TypeVar("_Result")
_OVERLAY_SECONDS = 0.25  # between refreshes of the figures
_NOTICE_SECONDS = 4.0
_LONGEST_STEP_SECONDS = 0.5  # a stall must not throw the camera
_PANEL_SECONDS = 1 / 60
_HELP = (
    "W A S D\tmove; Shift is faster, the wheel sets the speed",
    "Q E\tdown, up",
    "Drag\tlook around; Tab holds the mouse",
    "T\ttour on or off",
    "P\tscreenshot",
    "O\toverlay on or off",
    "Esc\tlet go of the mouse, or quit",
)

_log = logging.getLogger(__name__)


class Panels(Protocol):
    """What an application adds to the window."""

    visible: bool

    def react(self, viewer: "Viewer") -> None:
        """Answer this frame's `viewer.pressed` and `viewer.clicked`, shown or not."""

    def draw(self, viewer: "Viewer") -> None:
        """Build ImGui windows, while `visible`."""

    def help(self) -> list[str]:
        """Lines of a key, a tab and what it does."""


class Viewer:
    """A resizable window. `save_screenshot` takes a frame and returns a line to show.

    With `frame_rate`, a moving view is drawn at a lower resolution where that is needed to hold it.
    """

    def __init__(
        self,
        title: str,
        size: tuple[int, int],
        save_screenshot: Callable[[NDArray[np.uint8]], str],
        frame_rate: float | None = None,
    ) -> None:
        self.frame_rate = frame_rate
        self.hold_frame_rate(frame_rate)
        self._window = open_window(title, size)
        names: dict[str, Any] = {}
        if sys.platform == "linux":
            names = {"libgl": "libGL.so.1", "libx11": "libX11.so.6"}
        self.gpu = Gpu(moderngl.create_context(require=330, **names))
        self._save_screenshot = save_screenshot
        self._input = Input(self._window, event_pump(self._window))
        self._overlay = Overlay(self.gpu)
        self._gui: Any = None
        self._pilot = Pilot(CameraPath([0], [Pose((0, 0, 0))]), 0)
        self._target: Target | None = None
        self._target_settings: object = None
        self._times = FrameTimes(keep=20)
        self._show_help, self._show_overlay = False, True
        self._notice = ("", 0.0)
        self._on_close: Callable[[], bool] | None = None
        self._watchdog: Watchdog | None = None
        self._leaving = self._closing = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._watchdog:
            self._watchdog.stop()
        for owner in (self._overlay, self._target, self._gui):
            if owner:
                owner.release()
        self._window.close()

    @property
    def pressed(self) -> list[str]:
        """The keys that went down this frame, outside text fields: "K", "CTRL+S"."""
        return self._input.events.pressed

    @property
    def clicked(self) -> tuple[float, float] | None:
        """Where the scene was clicked this frame, from 0 to 1 from the top left."""
        return self._input.events.clicked

    @property
    def dropped(self) -> list[Path]:
        """The files that were dropped on the window this frame."""
        return self._input.events.dropped

    @property
    def points(self) -> tuple[float, float]:
        """The window's size, as panels measure it."""
        width, height = self._window.get_framebuffer_size()
        return width / self._window.scale, height / self._window.scale

    @property
    def view(self) -> tuple[float, float, float, float]:
        """Left, top, width and height of where the scene is drawn, in points."""
        return self._input.view or (0, 0, *self.points)

    def confine_view(self, view: tuple[float, float, float, float] | None) -> None:
        """Leave the rest of the window, and the overlay's text, to the panels. None undoes that."""
        self._input.view = view

    @property
    def closed(self) -> bool:
        return self._input.closed

    def close(self) -> None:
        """As the window's own button does."""
        self._input.closed = True

    def leave(self) -> None:
        """End `run` or `run_panels` after this frame, and keep the window."""
        self._leaving = True

    def on_close(self, answer: Callable[[], bool]) -> None:
        """Have `answer` called as soon as the user asks to close, however busy the main thread is.

        It may end the process. If it returns False, the window stays.
        """
        self._on_close, self._watchdog = answer, self._watchdog or Watchdog(self._stalled)

    def hold_frame_rate(self, frame_rate: float | None) -> None:
        """In place of `frame_rate`, which it was opened with."""
        self._pacer = Pacer(frame_rate) if frame_rate else None

    def hide(self) -> None:
        self._window.set_visible(False)

    def set_title(self, title: str) -> None:
        if title != self._window.caption:
            self._window.set_caption(title)

    @property
    def held(self) -> Set[str]:
        """The keys that are down."""
        return self._input.held

    def strokes(self, wanted: bool) -> list[tuple[float, float] | None]:
        """This frame's points of a stroke, placed as `clicked` is; None ends the stroke.

        While `wanted`, the left button draws and only the others look around.
        """
        self._input.tool = wanted
        return self._input.events.drawn

    @property
    def tour_seconds(self) -> float | None:
        """How far along its path the camera is, or None in free flight."""
        return self._pilot.clock if self._pilot.touring else None

    @property
    def pose(self) -> Pose:
        """The camera's, during `run`. Setting it ends a tour."""
        return self._pilot.pose

    @pose.setter
    def pose(self, pose: Pose) -> None:
        self._pilot.pose, self._pilot.touring = pose, False

    @property
    def moment(self) -> Moment:
        """What the window shows."""
        return Moment(self.pose, self._pilot.time, hour=self._pilot.hour)

    def follow(self, path: CameraPath, seconds: float = 0.0, playing: bool = True) -> None:
        """Tour `path` from that far along it, or wait there."""
        self._pilot = self._input.pilot = Pilot(path, self._pilot.speed)
        self._pilot.seek(seconds)
        self._pilot.touring = playing

    @property
    def notice(self) -> str:
        """The line that `notify` is showing, if any."""
        return self._notice[0] if time.perf_counter() < self._notice[1] else ""

    def figures(self) -> str:
        """The frame rate and the memory in use."""
        frame_ms = max(self._times.summary()["median"], 0.1)
        megabytes = sum(self.gpu.bytes_by_resource().values()) / 1e6
        size = "   {}x{}".format(*self._target.size) if self._pacer and self._target else ""
        return f"{1000 / frame_ms:.1f} FPS   {frame_ms:.1f} ms   GPU {megabytes:.0f} MB{size}"

    def keys(self, scene: Scene, panels: Panels | None) -> list[str]:
        """Lines of a key, a tab and what it does."""
        own = (f"{key}\t{text}" for key, (text, _) in scene.actions().items())
        return [*_HELP, *own, *(panels.help() if panels else ())]

    def notify(self, text: str) -> None:
        """Show a line for a few seconds."""
        self._notice = (text, time.perf_counter() + _NOTICE_SECONDS)

    def picture(self, slot: str, rgb: NDArray[np.uint8]) -> Any:
        """An ImGui texture of `(H, W, 3)` pixels, uploaded whenever `slot` gets a new array."""
        return self._gui.picture(slot, rgb)

    def wait_for(self, work: Callable[[], _Result], status: Callable[[], str]) -> _Result:
        """Run `work`, which must not use OpenGL, on a thread, and show `status` meanwhile."""
        self._input.gui = None
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            while not wait([future], timeout=0.1).done:
                self._poll()
                size = self._clear()
                self._overlay.set_text(
                    [f"{status()} \N{HORIZONTAL ELLIPSIS}"], 1.3 * self._window.scale
                )
                self._overlay.draw(size, centred=True)
                self._window.flip()
            return future.result()

    def run_panels(self, panels: Panels) -> None:
        """Show `panels` alone, until the window closes."""
        last, self._leaving = time.perf_counter(), False
        self._input.pilot = self._input.view = None
        while not (self._input.closed or self._leaving):
            time.sleep(max(last + _PANEL_SECONDS - time.perf_counter(), 0))
            now = time.perf_counter()
            self._poll()
            panels.react(self)
            self._draw_panels(panels, self._clear(), now - last)
            self._window.flip()
            last = now

    def run(
        self,
        scene: Scene,
        path: CameraPath,
        speed: float = 20.0,
        panels: Panels | None = None,
        start: Pose | None = None,
    ) -> None:
        """Show `scene` until the window closes, touring `path` or resting at `start`.

        `speed` is in m/s.
        """
        self._pilot = self._input.pilot = Pilot(path, speed)
        if start:
            self.pose = start
        last, refreshed, self._leaving = time.perf_counter(), 0.0, False
        while not (self._input.closed or self._leaving):
            now = time.perf_counter()
            elapsed, last = now - last, now
            self._poll()
            # A tap that begins and ends within one slow frame still counts for that frame.
            pilot, pressed = self._pilot, self.pressed
            pilot.advance(min(elapsed, _LONGEST_STEP_SECONDS), self._input.held | set(pressed))
            pilot.pose = pilot.pose if pilot.touring else scene.confine(pilot.pose)
            for key in pressed:
                self._act(key, scene)
            if panels:
                panels.react(self)
            scene.update()

            size: tuple[int, int] = self._window.get_framebuffer_size()
            if min(size) < 1:  # minimized
                time.sleep(_OVERLAY_SECONDS)
                continue
            left, top, *sides = (round(self._window.scale * points) for points in self.view)
            view = max(sides[0], 1), max(sides[1], 1)
            snapshot = "P" in pressed or "F12" in pressed
            if pacer := None if snapshot else self._pacer:
                pacer.follow(self.pose, now)
            target = self._fit_target(pacer.size(view) if pacer else view, scene.samples)
            target.time, target.hour = self._pilot.time, self._pilot.hour
            target.reduction = target.size[1] / view[1]
            scene.draw(target, self.pose)
            self.gpu.check("drawing")
            if snapshot:
                self.notify(self._save_screenshot(target.read()))
            if pressed or now - refreshed > _OVERLAY_SECONDS:
                refreshed = now
                self._overlay.set_text(self._lines(scene, panels), self._window.scale)
            if self._input.view:
                self._clear()
            target.present(view, (left, size[1] - top - view[1]))
            if not self._input.view:
                self._overlay.draw(size)
            self._draw_panels(panels, size, elapsed)
            if pacer:
                self.gpu.context.finish()
            worked = time.perf_counter() - now
            self._window.flip()
            seconds = time.perf_counter() - now
            self._times.add(1000 * seconds)
            _log.debug("Shown %d x %d", *target.size)  # `cutscape bench` watches for these
            if pacer:  # a GPU's flip waits for the screen, where one in software copies
                pacer.add(seconds if self.gpu.is_software else worked)

    def _poll(self) -> None:
        self._input.poll()
        if self._watchdog:
            self._watchdog.feed()
        self._answer_closing()

    def _stalled(self) -> None:
        if not self._closing:
            self._input.pump()
            self._answer_closing()

    def _answer_closing(self) -> None:
        if self._input.closed and self._on_close and not self._closing:
            self._closing = True
            self._closing = self._input.closed = self._on_close()

    def _clear(self) -> tuple[int, int]:
        size: tuple[int, int] = self._window.get_framebuffer_size()
        self.gpu.context.screen.scissor = (0, 0, *size)
        self.gpu.context.screen.clear(0.055, 0.063, 0.078, viewport=(0, 0, *size))
        return size

    def _draw_panels(self, panels: Panels | None, size: tuple[int, int], seconds: float) -> None:
        if not (panels and panels.visible and min(size) > 0):
            self._input.gui = None
            return
        if self._gui is None:
            from engine.window.gui import Gui  # slow to import, and panels may never be opened

            self._gui = Gui(self.gpu)
        self._input.gui = self._gui
        scale = self._window.scale
        self._gui.begin((size[0] / scale, size[1] / scale), scale, seconds)
        panels.draw(self)
        self._gui.end(size)

    def _fit_target(self, size: tuple[int, int], samples: int) -> Target:
        if self._target is None or self._target_settings != (size, samples):
            if self._target:
                self._target.release()
            self._target = Target(self.gpu, size, samples, live=True)
            self._target_settings = size, samples
        return self._target

    def _act(self, key: str, scene: Scene) -> None:
        if key == "T":
            self._pilot.toggle_tour()
        elif key in ("H", "F1"):
            self._show_help = not self._show_help
        elif key == "O":
            self._show_overlay = not self._show_overlay
        elif key in scene.actions():
            scene.actions()[key][1]()

    def _lines(self, scene: Scene, panels: Panels | None) -> list[str]:
        lines = []
        if self._show_overlay:
            lines += [self.figures(), *scene.status()]
            motion = "Tour" if self._pilot.touring else f"{self._pilot.speed:.0f} m/s"
            lines += [f"{motion}   H for keys" + "   M for panels" * bool(panels)]
        if self._show_help:
            lines += self.keys(scene, panels)
        return [*lines, *filter(None, [self.notice])]
