"""Watching a command's window: when it shows each frame of its scene, and at what size."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

_WATCHED = """
import logging, sys
log = logging.getLogger("engine.window.viewer")
log.setLevel(logging.DEBUG)
log.addHandler(logging.StreamHandler(sys.stdout))
log.propagate = False
from cutscape._main import main
main()
"""


@dataclass(frozen=True)
class Shown:
    seconds: float  # since the process was started
    rows: int


@contextmanager
def display() -> Iterator[dict[str, str] | None]:
    """The variables that lead to the desktop, or else to a virtual screen. None with neither."""
    if sys.platform != "linux" or os.environ.get("DISPLAY"):
        yield {}
    elif not shutil.which("Xvfb"):
        yield None
    else:
        with virtual_screen() as name:
            yield {"DISPLAY": name}


@contextmanager
def virtual_screen() -> Iterator[str]:
    """The name of a new Xvfb display."""
    screen = "-screen", "0", "1280x800x24"
    words = ["Xvfb", "-displayfd", "1", *screen, "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def watch_window(words: list[str], variables: Mapping[str, str], seconds: float) -> list[Shown]:
    """The first frame that reaches the screen, and those of the `seconds` after it."""
    command, start = [sys.executable, "-c", _WATCHED, *words], time.perf_counter()
    frames: list[Shown] = []
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, **variables},
    ) as process:
        line = ""
        for line in process.stdout or ():
            if line.startswith("Shown "):
                frames.append(Shown(time.perf_counter() - start, int(line.split()[-1])))
                if frames[-1].seconds >= frames[0].seconds + seconds:
                    process.terminate()
                    process.communicate()
                    return frames
    raise OSError(f"{words[0]}: its window closed early. {line.strip()}")
