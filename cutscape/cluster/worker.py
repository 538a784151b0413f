"""What runs on a Dask worker, whatever the job."""

import asyncio
import functools
import hashlib
import importlib.metadata
import pickle
import sys
import threading
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any

from cutscape import __version__
from engine import Gpu, GraphicsError

_PACKAGES = ("cutscape", "engine", "scenes", "shaders", "synthesis")
_SOURCE_SUFFIXES = (".py", ".glsl", ".vert", ".frag")
_LIBRARIES = ("distributed", "numba", "numpy", "scipy")


class ClusterError(OSError):
    """The cluster cannot do the work. The message is one line with the cure."""


@functools.cache
def release() -> str:
    """The version, with a digest of the code, since checkouts of one version differ."""
    digest = hashlib.sha256()
    for package in _PACKAGES:
        for path in sorted(Path(str(files(package))).rglob("*"), key=lambda path: path.parts):
            if path.suffix in _SOURCE_SUFFIXES:
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} ({digest.hexdigest()[:8]})"


def libraries() -> dict[str, str]:
    """The versions of what else decides the results, or whether a worker is understood."""
    python = {"Python": f"{sys.version_info.major}.{sys.version_info.minor}"}
    return python | {name: importlib.metadata.version(name) for name in _LIBRARIES}


async def describe(drawing: bool) -> dict[str, Any]:
    """What the client checks of a worker. Every release must answer with at least `release`."""

    def look() -> dict[str, Any]:
        facts = {"release": release(), "libraries": libraries()}
        if not drawing:
            return facts
        try:
            with Gpu() as gpu:
                return facts | {"renderer": gpu.renderer, "software": gpu.is_software}
        except GraphicsError as error:
            return facts | {"fault": str(error)}

    return await asyncio.to_thread(look)  # the worker's own thread must keep answering


class Parcel:
    """A job's `work`, which travels to each worker once and is unpacked there on first use.

    Items and results are pickled here too, so that the scheduler never needs Cutscape. What `work`
    builds up lives as long as the parcel, which Dask drops when the client is done or gone.
    """

    def __init__(self, made_by: str, pickled_work: bytes) -> None:
        self._made_by, self._pickled_work = made_by, pickled_work
        self._work: Callable[[Any], Any] | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (self._made_by, self._pickled_work)

    def __sizeof__(self) -> int:
        return len(self._pickled_work)

    def __call__(self, pickled_item: bytes) -> bytes:
        # Dask may move a task to a worker so new that the client has not checked it yet.
        if self._made_by != release():
            raise ClusterError(
                f"it has Cutscape {release()}, not {self._made_by}; install the same on both"
            )
        with self._lock:
            if self._work is None:
                self._work = pickle.loads(self._pickled_work)
        return pickle.dumps(self._work(pickle.loads(pickled_item)))
