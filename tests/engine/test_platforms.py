"""What macOS, Windows and other drivers do differently, with stand-ins for them."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pyglet
import pytest
from pyglet.event import EventDispatcher

import shaders
from engine.window import cocoa, opening
from engine.window.input import Input

W, LCOMMAND = 0x77, 0xFFED


class Window(EventDispatcher):
    def __init__(self):
        self.queue = []

    def dispatch_event(self, *event):
        self.queue.append(event)

    def dispatch_pending_events(self):
        while self.queue:
            super().dispatch_event(*self.queue.pop(0))


for name in ("on_close", "on_key_press", "on_key_release"):
    Window.register_event_type(name)


@pytest.fixture
def mac(monkeypatch):
    """Cocoa as pyglet wraps it. An event is a function, and is delivered only after launching."""
    monkeypatch.setitem(pyglet.options, "shadow_window", False)
    pytest.importorskip("pyglet.window.key")
    window, methods, events, loop = Window(), {}, [], mock.Mock()
    loop.step = lambda _: not (events and loop.start.called) or bool(events.pop(0)())
    subclass = SimpleNamespace(method=lambda _: lambda f: methods.setdefault(f.__name__, f))
    cocoapy = mock.Mock(NSUIntegerEncoding=b"Q", ObjCSubclass=lambda *_: subclass)
    app = SimpleNamespace(platform_event_loop=loop, windows=[window])
    monkeypatch.setitem(vars(pyglet), "app", app)
    monkeypatch.setitem(sys.modules, "pyglet.libs.darwin", SimpleNamespace(cocoapy=cocoapy))
    monkeypatch.setattr(opening, "sys", SimpleNamespace(platform="darwin"))

    def terminate():
        asked = loop.NSApp.setDelegate_.called and methods["applicationShouldTerminate_"]
        assert asked and asked(None, None) == 0, "Cocoa would have ended the process"

    cocoa._quit_delegate.cache_clear()
    keys = Input(window, opening.event_pump(window))
    yield SimpleNamespace(input=keys, window=window, events=events, terminate=terminate)
    cocoa._quit_delegate.cache_clear()


def test_cmd_q_asks_the_window_to_close(mac):
    mac.events += [lambda: mac.window.dispatch_event("on_key_press", W, 0), mac.terminate]
    mac.input.poll()
    assert mac.input.closed and mac.input.events.pressed == ["W"]


def test_a_key_with_no_symbol_is_ignored_and_none_sticks_under_cmd(mac):
    for symbol in (None, W, LCOMMAND):
        mac.window.dispatch_event("on_key_press", symbol, 0)
    for symbol in (None, LCOMMAND):
        mac.window.dispatch_event("on_key_release", symbol, 0)
    mac.input.poll()
    assert mac.input.events.pressed == ["W", "LCOMMAND"] and not mac.input.held


def test_opening_a_window_leaves_the_signals_as_they_were(monkeypatch):
    def get_display():
        signal.signal(signal.SIGTERM, lambda *_: None)  # as pyglet's Cocoa loop does
        raise RuntimeError

    before = signal.getsignal(signal.SIGTERM)
    monkeypatch.setitem(vars(pyglet), "display", SimpleNamespace(get_display=get_display))
    with pytest.raises(opening.NoDisplayError):
        opening.open_window("test", (8, 8))
    assert signal.getsignal(signal.SIGTERM) is before


def with_opengl(version, script):
    variables = {k: v for k, v in os.environ.items() if k != "MESA_GLSL_VERSION_OVERRIDE"}
    variables |= {"MESA_GL_VERSION_OVERRIDE": version}
    support = f"import sys; sys.path.insert(0, {str(Path(__file__).parents[1] / 'support')!r})\n"
    command = [sys.executable, "-c", support + script]
    return subprocess.run(command, env=variables, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(("version", "works"), [("3.3COMPAT", True), ("2.1", False)])
def test_a_legacy_context_draws_or_is_refused_with_the_cure(version, works):
    done = with_opengl(version, "from cutscape._main import run; run(['doctor'])")
    assert bool(re.search(r"ok +shaders", done.stdout)) == works, done.stdout
    assert works or "OpenGL 3.3 is not available" in done.stdout


def test_the_sanitizer_finds_undefined_calls_and_only_those():
    script = """
import pytest, shader_sanitizer
from engine import Gpu, Resources, Target
from engine.gl import glsl
read = glsl.read_source
glsl.read_source = lambda name: read(name) if name != "test.frag" else '''out vec4 o;
void main() { float x = gl_FragCoord.x;
o = vec4(smoothstep(0.0, 9.0, x) + sqrt(x) + fwidth(x));
o += smoothstep(x, 2.0, 1.0);
if (x < 1.0) discard;
o += dFdx(x); }'''
sanitizer = shader_sanitizer.Sanitizer(pytest.MonkeyPatch())
with Gpu() as gpu:
    Target(gpu, (4, 4)).framebuffer.use()
    Resources(gpu).full_screen("test.frag")
print(sorted(sanitizer.faults))
"""
    done = with_opengl("4.5", script)
    assert done.stdout.strip() == "['test.frag:4 smoothstep', 'test.frag:6 dFdx']", done.stderr


def test_no_smoothstep_has_reversed_edges():
    number = r"\s*(-?[\d.]+(?:e-?\d+)?)\s*"
    calls = [
        (file.name, float(low), float(high))
        for file in Path(shaders.__file__).parent.rglob("*")
        if file.suffix in (".glsl", ".vert", ".frag")
        for low, high in re.findall(rf"smoothstep\({number},{number},", file.read_text("utf-8"))
    ]
    assert len(calls) > 50 and not [call for call in calls if call[1] >= call[2]]


def test_the_shader_that_only_windows_use_goes_to_the_reference_compiler_too():
    from engine.gl import resources

    assert resources.load_source("ui/overlay.frag", {}).startswith("#version 330 core")
