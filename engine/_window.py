"""The pyglet window: it shows a scene's target, with an overlay, and feeds it input."""

import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine._camera import CameraPath
from engine._controls import Pilot
from engine._gpu import OPENGL_CURE, Gpu, GraphicsError
from engine._overlay import Overlay
from engine._scene import FrameTimes, Scene
from engine._target import Target

_Result = TypeVar("_Result")
_OVERLAY_SECONDS = 0.25  # between refreshes of the figures
_NOTICE_SECONDS = 4.0
_LONGEST_STEP_SECONDS = 0.5  # a stall must not throw the camera
_KEY_CHARACTERS = {"BRACKETLEFT": "[", "BRACKETRIGHT": "]", "COMMA": ",", "PERIOD": "."}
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
        pyglet.display.get_display()
    except ImportError as error:
        raise GraphicsError(f"no window: {error}; {OPENGL_CURE}") from None
    except Exception as error:  # each platform has its own
        raise NoDisplayError(f"no display: {error}") from None
    try:
        config = pyglet.gl.Config(  # type: ignore[abstract]
            major_version=3, minor_version=3, forward_compatible=True, double_buffer=True
        )
        return pyglet.window.Window(*size, caption=title, resizable=True, config=config)
    except Exception as error:
        cause = str(error) or type(error).__name__
        raise GraphicsError(f"no OpenGL 3.3 window ({cause}); {OPENGL_CURE}") from None


class Viewer:
    """A resizable window. `save_screenshot` takes a frame and returns a line to show."""

    def __init__(
        self,
        title: str,
        size: tuple[int, int],
        save_screenshot: Callable[[NDArray[np.uint8]], str],
    ) -> None:
        self._window = _open_window(title, size)
        names: dict[str, Any] = {}
        if sys.platform == "linux":
            names = {"libgl": "libGL.so.1", "libx11": "libX11.so.6"}
        self.gpu = Gpu(moderngl.create_context(require=330, **names))
        self._save_screenshot = save_screenshot
        self._overlay = Overlay(self.gpu)
        self._target: Target | None = None
        self._target_settings: object = None
        self._held: set[str] = set()
        self._pressed: list[str] = []
        self._pilot: Pilot | None = None
        self._times = FrameTimes(keep=20)
        self._closed = self._mouse_held = self._show_help = False
        self._show_overlay = True
        self._notice = ("", 0.0)
        self._window.push_handlers(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._overlay.release()
        if self._target:
            self._target.release()
        self._window.close()

    def wait_for(self, work: Callable[[], _Result], status: Callable[[], str]) -> _Result:
        """Run `work`, which must not use OpenGL, on a thread, and show `status` meanwhile."""
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            while not wait([future], timeout=0.1).done:
                self._window.dispatch_events()
                size: tuple[int, int] = self._window.get_framebuffer_size()
                self.gpu.context.screen.clear(0.07, 0.09, 0.12, viewport=(0, 0, *size))
                self._overlay.set_text([status()], self._window.get_pixel_ratio())
                self._overlay.draw(size)
                self._window.flip()
            return future.result()

    def run(self, scene: Scene, path: CameraPath, speed: float = 20.0) -> None:
        """Show `scene`, starting along `path`, until the window closes. `speed` is in m/s."""
        pilot = self._pilot = Pilot(path, speed)
        last, refreshed = time.perf_counter(), 0.0
        while not self._closed:
            now = time.perf_counter()
            elapsed, last = now - last, now
            self._window.dispatch_events()
            # A tap that begins and ends within one slow frame still counts for that frame.
            pressed, self._pressed = self._pressed, []
            pilot.advance(min(elapsed, _LONGEST_STEP_SECONDS), self._held | set(pressed))
            pilot.pose = pilot.pose if pilot.touring else scene.confine(pilot.pose)
            for key in pressed:
                self._act(key, scene, pilot)
            scene.update()

            size: tuple[int, int] = self._window.get_framebuffer_size()
            if min(size) < 1:  # minimized
                time.sleep(_OVERLAY_SECONDS)
                continue
            target = self._fit_target(size, scene.samples)
            scene.draw(target, pilot.pose)
            if "P" in pressed or "F12" in pressed:
                self._notice = (self._save_screenshot(target.read()), now + _NOTICE_SECONDS)
            if pressed or now - refreshed > _OVERLAY_SECONDS:
                refreshed = now
                self._overlay.set_text(self._lines(scene, pilot), self._window.get_pixel_ratio())
            self.gpu.context.screen.scissor = (0, 0, *size)
            self.gpu.context.screen.use()
            target.present()
            self._overlay.draw(size)
            self._window.flip()
            self._times.add(1000 * (time.perf_counter() - now))

    def _fit_target(self, size: tuple[int, int], samples: int) -> Target:
        if self._target is None or self._target_settings != (size, samples):
            if self._target:
                self._target.release()
            self._target, self._target_settings = Target(self.gpu, size, samples), (size, samples)
        return self._target

    def _act(self, key: str, scene: Scene, pilot: Pilot) -> None:
        if key == "T":
            pilot.touring = not pilot.touring
        elif key in ("H", "F1"):
            self._show_help = not self._show_help
        elif key == "O":
            self._show_overlay = not self._show_overlay
        elif key in scene.actions():
            scene.actions()[key][1]()

    def _lines(self, scene: Scene, pilot: Pilot) -> list[str]:
        lines = []
        if self._show_overlay:
            frame_ms = max(self._times.summary()["median"], 0.1)
            megabytes = sum(self.gpu.bytes_by_resource().values()) / 1e6
            lines += [f"{1000 / frame_ms:.1f} FPS   {frame_ms:.1f} ms   GPU {megabytes:.0f} MB"]
            lines += scene.status()
            lines += [("Tour" if pilot.touring else f"{pilot.speed:.0f} m/s") + "   H for keys"]
        if self._show_help:
            lines += [*_HELP, *(f"{key}\t{text}" for key, (text, _) in scene.actions().items())]
        if time.perf_counter() < self._notice[1]:
            lines.append(self._notice[0])
        return lines

    def _hold_mouse(self, hold: bool) -> None:
        self._mouse_held = hold
        self._window.set_exclusive_mouse(hold)

    # pyglet calls the handlers below by name; True keeps its own from running too.

    def on_key_press(self, symbol: int, _modifiers: int) -> bool:
        key = _key_name(symbol)
        if key == "ESCAPE" and not self._mouse_held:
            self._closed = True
        elif key in ("ESCAPE", "TAB"):
            self._hold_mouse(not self._mouse_held)
        self._held.add(key)
        self._pressed.append(key)
        return True

    def on_key_release(self, symbol: int, _modifiers: int) -> None:
        self._held.discard(_key_name(symbol))

    def on_deactivate(self) -> None:
        self._held.clear()

    def on_mouse_drag(self, _x: int, _y: int, right: int, up: int, *_: int) -> None:
        if self._pilot:
            self._pilot.look(right, up)

    def on_mouse_motion(self, x: int, y: int, right: int, up: int) -> None:
        if self._mouse_held:
            self.on_mouse_drag(x, y, right, up)

    def on_mouse_scroll(self, _x: int, _y: int, _sideways: float, notches: float) -> None:
        if self._pilot:
            self._pilot.change_speed(notches)

    def on_close(self) -> bool:
        self._closed = True
        return True


def _key_name(symbol: int) -> str:
    from pyglet.window import key

    name = key.symbol_string(symbol).lstrip("_")
    return _KEY_CHARACTERS.get(name, name)
