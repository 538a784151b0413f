"""What the suites are given, and what they give back."""

import itertools
import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from cutscape.progress import ProgressLine

QUICK_BUILDINGS = 200
_TIME_UNITS = ("s", "ms", "FPS")
_BETTER = dict.fromkeys(("s", "ms", "B", "MB"), "lower") | dict.fromkeys(("FPS", "dB"), "higher")


@dataclass(frozen=True)
class Options:
    quick: bool
    facades: Path | None
    landscapes: Path | None
    textures: Path | None
    progress: ProgressLine
    repeats: int = 3  # of each timing
    moves: Path | None = None
    osm: Path | None = None
    facade_labels: Path | None = None
    baseline: Path | None = None  # the `cutscape` program of another installation


@dataclass(frozen=True)
class Figure:
    """A measurement, what it stands beside, and the bounds it should keep.

    `samples` are its repeats. `timed` marks a ratio of times, which its unit does not show.
    """

    name: str
    value: float
    unit: str
    baseline: str = ""
    at_least: float | None = None
    at_most: float | None = None
    samples: tuple[float, ...] = ()
    timed: bool = False

    @classmethod
    def of(
        cls,
        name: str,
        samples: Iterable[float],
        unit: str,
        baseline: str = "",
        **bounds: float | None,
    ) -> "Figure":
        """The median of repeated timings, or of ratios of them."""
        values = tuple(map(float, samples))
        return cls(
            name,
            statistics.median(values),
            unit,
            baseline,
            bounds.get("at_least"),
            bounds.get("at_most"),
            values,
            True,
        )

    @property
    def noisy(self) -> bool:
        """Whether it depends on how busy the machine is."""
        return self.timed or self.unit in _TIME_UNITS

    @property
    def better(self) -> str | None:
        """lower, higher, or None where neither is."""
        if (self.at_least is None) != (self.at_most is None):
            return "lower" if self.at_least is None else "higher"
        return _BETTER.get(self.unit)

    @property
    def met(self) -> bool | None:
        if self.at_least is None and self.at_most is None:
            return None
        return bool(
            (self.at_least is None or self.value >= self.at_least)
            and (self.at_most is None or self.value <= self.at_most)
        )


@dataclass(frozen=True)
class Chart:
    """Named values in one unit: a bar for each number, or a line for each list of them."""

    title: str
    unit: str
    values: Mapping[str, float] | Mapping[str, list[float]]


@dataclass(frozen=True)
class Pictures:
    """Shown side by side, each under its caption."""

    title: str
    images: Mapping[str, NDArray[Any]]


Finding = Figure | Chart | Pictures


def pool_rounds(rounds: list[list[Finding]]) -> list[Finding]:
    """The last round of a suite, each timing replaced by the median of its value in every round."""
    values: dict[str, list[float]] = {}
    for finding in itertools.chain(*rounds):
        if isinstance(finding, Figure) and finding.noisy and len(rounds) > 1:
            values.setdefault(finding.name, []).append(finding.value)
    return [
        replace(last, value=statistics.median(values[last.name]), samples=tuple(values[last.name]))
        if isinstance(last, Figure) and last.name in values
        else last
        for last in rounds[-1]
    ]


def in_turn(repeats: int, *works: Callable[[], object]) -> list[list[float]]:
    """Seconds for each of `works`, `repeats` times. They take turns, so a slow spell hits all."""
    rounds = [[seconds_for(work) for work in works] for _ in range(repeats)]
    return [list(times) for times in zip(*rounds, strict=True)]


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
