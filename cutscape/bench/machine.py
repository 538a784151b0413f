"""What a run was measured on, and a yardstick of how fast that machine was at the time."""

import os
import platform
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import numpy as np

from cutscape import __version__
from cutscape.bench.figure import Finding, seconds_for
from engine import Gpu

_LIBRARIES = ("numpy", "numba", "scipy", "moderngl", "pyglet")
_WORK_SECONDS = 0.2  # findings closer than this come from the same work


def describe_machine() -> dict[str, str | int | bool | None]:
    with Gpu() as gpu:
        graphics = {
            "renderer": gpu.renderer,
            "driver": gpu.context.info["GL_VERSION"],
            "software_renderer": gpu.is_software,
        }
    system = {
        "platform": platform.platform(),
        "processor": _processor(),
        "cores": os.cpu_count(),
        "python": platform.python_version(),
    }
    versions = {name: metadata.version(name) for name in _LIBRARIES}
    return {"cutscape": __version__, **system, **graphics, **versions}


def _processor() -> str:
    with suppress(OSError):
        if match := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return match[1]
    return platform.processor() or platform.machine()


def stolen_seconds() -> float:
    """The time that a virtual machine's host has kept from each core so far, where Linux tells."""
    with suppress(OSError, IndexError, ValueError):
        ticks = int(Path("/proc/stat").read_text().split(maxsplit=9)[8])
        return ticks / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)
    return 0.0


class Yardstick:
    """Times of a fixed job that runs none of Cutscape's code."""

    def __init__(self) -> None:
        self.milliseconds: list[float] = []
        self._values = np.random.default_rng(0).random(400_000)
        self._last = 0.0

    def between(self, findings: Iterable[Finding]) -> Iterator[Finding]:
        """Passes a suite's findings on, and takes a time before and after the work for each."""
        self._take()
        for finding in findings:
            if time.perf_counter() - self._last > _WORK_SECONDS:
                self._take()
            yield finding

    def _take(self) -> None:
        def job() -> None:
            np.sort(np.sin(self._values))
            sum(n * n for n in range(200_000))

        self.milliseconds.append(1000 * seconds_for(job))
        self._last = time.perf_counter()
