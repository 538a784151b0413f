"""The figures behind `--report`."""

import json
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from synthesis import atomic_path

_VERSION = 1


class Stopwatch:
    """Seconds by stage."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}
        self._start = time.perf_counter()

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start

    def summary(self) -> dict[str, float]:
        seconds = self.seconds | {"total": time.perf_counter() - self._start}
        return {name: round(value, 4) for name, value in seconds.items()}


def _linux_bytes(field: str) -> int | None:
    if sys.platform != "linux":
        return None
    match = re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text("latin-1"))
    return 1024 * int(match[1]) if match else None


def rss_bytes() -> int:
    """Memory in use now, or where that is not known, at its peak."""
    return _linux_bytes("VmRSS") or peak_rss_bytes()


def peak_rss_bytes() -> int:
    if peak := _linux_bytes("VmHWM"):  # getrusage there includes the peak of the parent process
        return peak
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def write_json(path: Path, values: dict[str, Any]) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(json.dumps({"version": _VERSION} | values, indent=2) + "\n", "utf-8")


def write_report(path: Path | None, watch: Stopwatch, values: dict[str, Any]) -> None:
    if path:
        write_json(path, values | {"seconds": watch.summary(), "peak_rss_bytes": peak_rss_bytes()})
