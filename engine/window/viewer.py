"""The pyglet window: it shows a scene's target, with an overlay, and feeds it input."""

import sys
import time
from collections.abc import Callable, Set
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Protocol, Self, TypeVar

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.gpu import OPENGL_CURE, Gpu, GraphicsError
from engine.gl.target import Target
from engine.render.offscreen import FrameTimes, Scene
from engine.scene.camera import Pose
from engine.scene.camera_path import CameraPath
from engine.window.controls import Pilot
from engine.window.dynamic_resolution import Pacer
from engine.window.input import Input
from engine.window.overlay import Overlay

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


class NoDisplayError(GraphicsError):
    """There is no display to open a window on."""


def _open_window(title: str, size: tuple[int, int]) -> Any:
    try:
        import pyglet

        pyglet.options["shadow_window"] = False
        pyglet.options["debug_gl"] = False
        pyglet.options["dpi_scaling"] = "scaled"  # as large on a HiDPI screen as on any other
        pyglet.display.get_display()
    except ImportError as error:
        raise GraphicsError(f"no window: {error}; {OPENGL_CURE}") from None
    except Exception as error:  # each platform has its own
        raise NoDisplayError(f"no display ({error}); run it on a desktop, or set DISPLAY") from None
    try:
        config = pyglet.gl.Config(  # type: ignore[abstract]
            major_version=3, minor_version=3, forward_compatible=True, double_buffer=True
        )
        return pyglet.window.Window(*size, caption=title, resizable=True, config=config)
    except Exception as error:
        cause = str(error) or type(error).__name__
        raise GraphicsError(f"no OpenGL 3.3 window ({cause}); {OPENGL_CURE}") from None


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

    With `frame_rate`, the scene is drawn at a lower resolution when that is needed to hold it.
    """

    def __init__(
        self,
        title: str,
        size: tuple[int, int],
        save_screenshot: Callable[[NDArray[np.uint8]], str],
        frame_rate: float | None = None,
    ) -> None:
        self._pacer = Pacer(frame_rate) if frame_rate else None
        self._window = _open_window(title, size)
        names: dict[str, Any] = {}
        if sys.platform == "linux":
            names = {"libgl": "libGL.so.1", "libx11": "libX11.so.6"}
        self.gpu = Gpu(moderngl.create_context(require=330, **names))
        self._save_screenshot = save_screenshot
        self._input = Input(self._window)
        self._overlay = Overlay(self.gpu)
        self._gui: Any = None
        self._pilot = Pilot(CameraPath([0], [Pose((0, 0, 0))]), 0)
        self._target: Target | None = None
        self._target_settings: object = None
        self._times = FrameTimes(keep=20)
        self._show_help, self._show_overlay = False, True
        self._notice = ("", 0.0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for owner in (self._overlay, self._target, self._gui):
            if owner:
                owner.release()
        self._window.close()

    @property
    def pressed(self) -> list[str]:
        """The keys that went down this frame, outside text fields: "K", "CTRL+S"."""
        return self._input.pressed

    @property
    def clicked(self) -> tuple[float, float] | None:
        """Where the scene was clicked this frame, from 0 to 1 from the top left."""
        return self._input.clicked

    @property
    def held(self) -> Set[str]:
        """The keys that are down."""
        return self._input.held

    def strokes(self, wanted: bool) -> list[tuple[float, float] | None]:
        """This frame's points of a stroke, placed as `clicked` is; None ends the stroke.

        While `wanted`, the left button draws and only the others look around.
        """
        self._input.tool = wanted
        return self._input.drawn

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

    def follow(self, path: CameraPath) -> None:
        """Tour `path` from its start."""
        self._pilot = self._input.pilot = Pilot(path, self._pilot.speed)

    def notify(self, text: str) -> None:
        """Show a line for a few seconds."""
        self._notice = (text, time.perf_counter() + _NOTICE_SECONDS)

    def picture(self, slot: str, rgb: NDArray[np.uint8]) -> Any:
        """An ImGui texture of `(H, W, 3)` pixels, uploaded whenever `slot` gets a new array."""
        return self._gui.picture(slot, rgb)

    def wait_for(self, work: Callable[[], _Result], status: Callable[[], str]) -> _Result:
        """Run `work`, which must not use OpenGL, on a thread, and show `status` meanwhile."""
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            while not wait([future], timeout=0.1).done:
                self._input.poll()
                size = self._clear()
                self._overlay.set_text([status()], self._window.scale)
                self._overlay.draw(size)
                self._window.flip()
            return future.result()

    def run_panels(self, panels: Panels) -> None:
        """Show `panels` alone, until the window closes."""
        last = time.perf_counter()
        while not self._input.closed:
            time.sleep(max(last + _PANEL_SECONDS - time.perf_counter(), 0))
            now = time.perf_counter()
            self._input.poll()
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
        last, refreshed = time.perf_counter(), 0.0
        while not self._input.closed:
            now = time.perf_counter()
            elapsed, last = now - last, now
            self._input.poll()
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
            target = self._fit_target(
                self._pacer.size(size) if self._pacer else size, scene.samples
            )
            target.time, target.hour = self._pilot.time, self._pilot.hour
            scene.draw(target, self.pose)
            self.gpu.check("drawing")
            if "P" in pressed or "F12" in pressed:
                self.notify(self._save_screenshot(target.read()))
            if pressed or now - refreshed > _OVERLAY_SECONDS:
                refreshed = now
                self._overlay.set_text(self._lines(scene, panels), self._window.scale)
            target.present(size)
            self._overlay.draw(size)
            self._draw_panels(panels, size, elapsed)
            self._window.flip()
            seconds = time.perf_counter() - now
            self._times.add(1000 * seconds)
            if self._pacer:
                self._pacer.add(seconds)

    def _clear(self) -> tuple[int, int]:
        size: tuple[int, int] = self._window.get_framebuffer_size()
        self.gpu.context.screen.clear(0.07, 0.09, 0.12, viewport=(0, 0, *size))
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
            frame_ms = max(self._times.summary()["median"], 0.1)
            megabytes = sum(self.gpu.bytes_by_resource().values()) / 1e6
            lines += [f"{1000 / frame_ms:.1f} FPS   {frame_ms:.1f} ms   GPU {megabytes:.0f} MB"]
            if self._pacer and self._target:
                lines[-1] += "   {}x{}".format(*self._target.size)
            lines += scene.status()
            motion = "Tour" if self._pilot.touring else f"{self._pilot.speed:.0f} m/s"
            lines += [f"{motion}   H for keys" + "   M for panels" * bool(panels)]
        if self._show_help:
            lines += [*_HELP, *(f"{key}\t{text}" for key, (text, _) in scene.actions().items())]
            lines += panels.help() if panels else []
        if time.perf_counter() < self._notice[1]:
            lines.append(self._notice[0])
        return lines
