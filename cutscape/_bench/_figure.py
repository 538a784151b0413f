"""What the suites are given, and what they give back."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cutscape._progress import ProgressLine


@dataclass(frozen=True)
class Options:
    quick: bool
    facades: Path | None
    landscapes: Path | None
    textures: Path | None
    progress: ProgressLine


@dataclass(frozen=True)
class Figure:
    """A measurement, what it stands beside, and the bounds it should keep."""

    name: str
    value: float
    unit: str
    baseline: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool | None:
        if self.at_least is None and self.at_most is None:
            return None
        return bool(
            (self.at_least is None or self.value >= self.at_least)
            and (self.at_most is None or self.value <= self.at_most)
        )


def seconds_for(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


@contextmanager
def empty_cache() -> Iterator[None]:
    """Within this, here and in child processes, the cache starts empty and is then thrown away."""
    before = os.environ.get("CUTSCAPE_CACHE")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["CUTSCAPE_CACHE"] = folder
        try:
            yield
        finally:
            del os.environ["CUTSCAPE_CACHE"]
            if before is not None:
                os.environ["CUTSCAPE_CACHE"] = before
