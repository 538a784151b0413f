"""What a run was measured on, and a yardstick of how fast that machine was at the time."""

import os
import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import numpy as np

from cutscape import __version__
from cutscape._bench._figure import seconds_for
from engine import Gpu

_LIBRARIES = ("numpy", "numba", "scipy", "moderngl", "pyglet")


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


def yardstick_ms() -> float:
    """The time of a fixed job that runs none of Cutscape's code."""
    values = np.random.default_rng(0).random(400_000)

    def job() -> None:
        np.sort(np.sin(values))
        sum(n * n for n in range(200_000))

    return 1000 * float(np.median([seconds_for(job) for _ in range(7)]))
