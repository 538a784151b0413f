"""The window's events, shared out between the panels, the camera and the scene."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.window.controls import Pilot

if TYPE_CHECKING:
    from engine.window.gui import Gui

_KEY_CHARACTERS = {"BRACKETLEFT": "[", "BRACKETRIGHT": "]", "COMMA": ",", "PERIOD": "."}
_BUTTONS = {1: 0, 4: 1, 2: 2}  # pyglet's left, right and middle, as ImGui numbers them
_COMMAND_KEYS = {"LCTRL", "RCTRL", "LCOMMAND", "RCOMMAND"}
_SHIFT = 1  # among pyglet's modifiers
_CLICK_POINTS = 4  # a press that moves less is a click, not a look


def _key_name(symbol: int | None) -> str:
    """Empty for a key that macOS has no symbol for, such as a Cyrillic letter."""
    from pyglet.window import key

    name = "" if symbol is None else key.symbol_string(symbol).lstrip("_")
    return _KEY_CHARACTERS.get(name, name)


@dataclass
class Events:
    """What has happened between two frames. Points are in the view, 0 to 1 from the top left."""

    pressed: list[str] = field(default_factory=list)
    clicked: tuple[float, float] | None = None
    drawn: list[tuple[float, float] | None] = field(default_factory=list)  # None ends a stroke
    dropped: list[Path] = field(default_factory=list)


class Input:
    """pyglet calls the `on_` methods by name; True keeps its own handlers from running too."""

    def __init__(self, window: Any, pump: Callable[[], None]) -> None:
        self.gui: Gui | None = None  # while panels show
        self.pilot: Pilot | None = None
        self.closed = False
        self.held: set[str] = set()
        self.events, self._coming = Events(), Events()
        self.view: tuple[float, float, float, float] | None = None  # the scene's part, in points
        self.tool = False  # the left button draws, and only the others look around
        self._drawing = self._pumping = False
        self._window, self._pump = window, pump
        self._mouse_held = False
        self._dragged: float | None = None  # since a press in the view
        window.push_handlers(self)

    def poll(self) -> None:
        """Take this frame's events."""
        self.pump()
        self.events, self._coming = self._coming, Events()

    def pump(self) -> None:
        """Read events, and keep them for the next frame. A signal's handler may call this."""
        if not self._pumping:
            self._pumping = True
            try:
                self._pump()
            finally:
                self._pumping = False

    def _on_internal_resize(self, *_: int) -> bool:
        """pyglet's own would set OpenGL's viewport, perhaps in the middle of a pass."""
        return True

    def on_file_drop(self, _x: int, _y: int, names: list[str]) -> None:
        self._coming.dropped += map(Path, names)

    def on_key_press(self, symbol: int | None, modifiers: int) -> bool:
        if not (key := _key_name(symbol)):
            return True
        if self.gui and (key != "ESCAPE" or self.gui.takes_keys):
            self.gui.key(key, True)
            if self.gui.takes_keys:
                return True
        if self.held & _COMMAND_KEYS:
            redo = key == "Z" and modifiers & _SHIFT
            self._coming.pressed.append("CTRL+Y" if redo else f"CTRL+{key}")
            return True
        if key == "ESCAPE" and not self._mouse_held:
            self.closed = True
        elif key in ("ESCAPE", "TAB") and self.pilot:
            self._mouse_held = not self._mouse_held
            self._window.set_exclusive_mouse(self._mouse_held)
        self.held.add(key)
        self._coming.pressed.append(key)
        return True

    def on_key_release(self, symbol: int | None, _modifiers: int) -> None:
        self.held.discard(key := _key_name(symbol))
        if key.endswith("COMMAND"):  # macOS reports no release while that is down
            self.held.clear()
        if self.gui:
            self.gui.key(key, False)

    def on_text(self, text: str) -> None:
        if self.gui and text.isprintable():
            self.gui.io.add_input_characters_utf8(text)

    def on_deactivate(self) -> None:
        self.held.clear()

    def on_mouse_motion(self, x: int, y: int, right: int, up: int) -> None:
        if self._mouse_held and self.pilot:
            self.pilot.look(right, up)
        elif self.gui:
            scale = self._window.scale  # pyglet counts pixels, and ImGui points
            self.gui.io.add_mouse_pos_event(x / scale, (self._window.height - 1 - y) / scale)

    def on_mouse_press(self, x: int, y: int, button: int, _modifiers: int) -> None:
        self._dragged = None if self.gui and self.gui.io.want_capture_mouse else 0.0
        if not (self._mouse_held or all(0 <= share <= 1 for share in self._in_view(x, y))):
            self._dragged = None
        if self.tool and button == 1 and self._dragged is not None and not self._mouse_held:
            self._drawing, self._dragged = True, None
            self._coming.drawn.append(self._in_view(x, y))
        elif self.gui:
            self.on_mouse_motion(x, y, 0, 0)
            self.gui.io.add_mouse_button_event(_BUTTONS.get(button, 2), True)

    def on_mouse_drag(self, x: int, y: int, right: int, up: int, *_: int) -> None:
        if self._drawing:
            self._coming.drawn.append(self._in_view(x, y))
        if self._dragged is None or self._mouse_held or not self.pilot:
            self.on_mouse_motion(x, y, right, up)
        else:
            self._dragged += abs(right) + abs(up)
            if self._dragged >= _CLICK_POINTS:
                self.pilot.look(right, up)

    def on_mouse_release(self, x: int, y: int, button: int, _modifiers: int) -> None:
        if self.gui:
            self.gui.io.add_mouse_button_event(_BUTTONS.get(button, 2), False)
        if self._dragged is not None and self._dragged < _CLICK_POINTS and button == 1:
            self._coming.clicked = (0.5, 0.5) if self._mouse_held else self._in_view(x, y)
        if self._drawing:
            self._coming.drawn.append(None)
        self._drawing, self._dragged = False, None

    def _in_view(self, x: int, y: int) -> tuple[float, float]:
        width, height, scale = self._window.width, self._window.height, self._window.scale
        left, top, wide, high = (
            (scale * n for n in self.view) if self.view else (0, 0, width, height)
        )
        return (x + 0.5 - left) / wide, (height - y - 0.5 - top) / high

    def on_mouse_scroll(self, _x: int, _y: int, sideways: float, notches: float) -> None:
        if self.gui and self.gui.io.want_capture_mouse:
            self.gui.io.add_mouse_wheel_event(sideways, notches)
        elif self.pilot:
            self.pilot.change_speed(notches)

    def on_close(self) -> bool:
        self.closed = True
        return True
