import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import ImageGrab

from cutscape.bench.window import virtual_screen
from synthesis import read_image

PATIENCE_SECONDS = 120


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return result


class Session:
    """`cutscape` in a real window, driven by real events."""

    def __init__(self, display, folder, arguments):
        self.display, self.folder, self.started = display, folder, False
        self.environment = os.environ | {"DISPLAY": display}
        command = [sys.executable, "-m", "cutscape", *map(str, arguments)]
        self.process = subprocess.Popen(command, cwd=folder, env=self.environment)
        self.window = self.until(lambda: self.send("search --onlyvisible --name Cutscape")).split()[
            0
        ]
        self.send(f"windowmove {self.window} 0 0 windowfocus {self.window} mousemove 200 150")

    def until(self, condition):
        def alive_and_true():
            assert self.process.poll() is None, "the application ended"
            return condition()

        return wait_until(alive_and_true)

    def send(self, words):
        command = ["xdotool", *words.split()]
        done = subprocess.run(
            command, env=self.environment, capture_output=True, text=True, check=False
        )
        return done.stdout

    def click(self, x, y):
        self.send(f"mousemove {x} {y} sleep 0.8 click 1 sleep 0.8")

    def drag(self, x, y, to_x, to_y):
        self.send(f"mousemove {x} {y} sleep 0.6 mousedown 1 sleep 0.5")
        self.send(f"mousemove {to_x} {to_y} sleep 0.6 mouseup 1 sleep 0.5")

    def saved(self, name, action):
        """The file `name`, once `action` has written it anew."""
        path = self.folder / name
        before = path.stat().st_ino if path.exists() else None
        action()
        self.until(lambda: path.exists() and path.stat().st_ino != before)
        return path

    def screen(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display)).astype(int)

    def screenshot(self):
        """The frame that the application itself saves."""
        if not self.started:  # wait out the dark start screen
            self.started = self.until(lambda: self.screen()[150:300, 300:450].mean() > 40)
        before = set(self.folder.glob("cutscape-*.png"))
        self.send("key p")
        [path] = self.until(lambda: set(self.folder.glob("cutscape-*.png")) - before)
        return read_image(path).astype(int)

    def quit(self):
        self.send("key Escape")
        return self.process.wait(PATIENCE_SECONDS)


@pytest.fixture
def display():
    if not all(map(shutil.which, ("Xvfb", "xdotool", "xrdb"))):
        assert not os.environ.get("CI"), "CI must test the real window"
        pytest.skip("needs Xvfb, xdotool and xrdb")
    with virtual_screen() as name:
        yield name


@pytest.fixture
def launch(tmp_path, display):
    sessions = []

    def start(*arguments, dpi=None):
        if dpi:
            setting = ["xrdb", "-display", display, "-nocpp", "-merge"]
            subprocess.run(setting, input=f"Xft.dpi: {dpi}\n", text=True, check=True)
        sessions.append(Session(display, tmp_path, arguments))
        return sessions[-1]

    yield start
    for session in sessions:
        session.process.kill()
        session.process.wait()
