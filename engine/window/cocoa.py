"""What macOS needs of a program that keeps its own frame loop.

pyglet sets these things up for `pyglet.app.run`. Left as they are, the application never finishes
launching, its events are read in the mode meant for dragging, and Cmd-Q, the Dock's Quit, Ctrl-C
and SIGTERM all end the process inside Cocoa, before anything can be saved.
"""

import functools
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_TERMINATE_CANCEL = 0
_MOST_EVENTS = 1000  # in one frame


@contextmanager
def own_signals() -> Iterator[None]:
    """Undoes the handlers that importing `pyglet.app` installs."""
    main = threading.current_thread() is threading.main_thread()
    before = {kind: signal.getsignal(kind) for kind in (signal.SIGINT, signal.SIGTERM) if main}
    try:
        yield
    finally:
        for kind, handler in before.items():
            if handler is not None:
                signal.signal(kind, handler)


@functools.cache
def _quit_delegate() -> Any:
    """An application delegate that makes quitting a request to close the windows."""
    from pyglet import app
    from pyglet.libs.darwin import cocoapy

    delegate = cocoapy.ObjCSubclass("NSObject", "CutscapeAppDelegate")

    @delegate.method(cocoapy.NSUIntegerEncoding + b"@")
    def applicationShouldTerminate_(_self: Any, _sender: Any) -> int:
        for window in list(app.windows):
            window.dispatch_event("on_close")
        return _TERMINATE_CANCEL

    return cocoapy.ObjCClass("CutscapeAppDelegate").alloc().init()


def cocoa_pump(window: Any) -> Callable[[], None]:
    """Launches the application. Returns what reads its events, as pyglet's own loop does."""
    from pyglet import app

    loop: Any = app.platform_event_loop
    loop.start()
    loop.NSApp.setDelegate_(_quit_delegate())

    def pump() -> None:
        for _ in range(_MOST_EVENTS):
            if loop.step(0.0):  # it timed out
                break
        window.dispatch_pending_events()

    return pump
