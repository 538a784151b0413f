"""Opening a pyglet window with an OpenGL 3.3 context."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from engine.gl.gpu import OPENGL_CURE, GraphicsError
from engine.window.cocoa import cocoa_pump, own_signals


class NoDisplayError(GraphicsError):
    """There is no display to open a window on."""


def event_pump(window: Any) -> Callable[[], None]:
    """What hands the window's waiting events to its handlers."""
    return cocoa_pump(window) if sys.platform == "darwin" else window.dispatch_events


@own_signals()
def open_window(title: str, size: tuple[int, int]) -> Any:
    try:
        import pyglet

        pyglet.options["shadow_window"] = False
        pyglet.options["debug_gl"] = False
        pyglet.options["dpi_scaling"] = "scaled"  # as large on a HiDPI screen as on any other
        screen = pyglet.display.get_display().get_default_screen()
    except ImportError as error:
        raise GraphicsError(f"no window: {error}; {OPENGL_CURE}") from None
    except Exception as error:  # each platform has its own
        raise NoDisplayError(f"no display ({error}); run it on a desktop, or set DISPLAY") from None
    try:
        config = pyglet.gl.Config(  # type: ignore[abstract]
            major_version=3, minor_version=3, forward_compatible=True, double_buffer=True
        )
        room = np.array([screen.width, screen.height]) / screen.get_scale()
        width, height = (min((room / size).min(), 1) * np.array(size)).astype(int).tolist()
        return pyglet.window.Window(
            width, height, caption=title, resizable=True, config=config, file_drops=True
        )
    except Exception as error:
        cause = str(error) or type(error).__name__
        raise GraphicsError(f"no OpenGL 3.3 window ({cause}); {OPENGL_CURE}") from None
