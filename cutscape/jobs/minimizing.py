"""What the commands of constrained synthesis share: options, the energy shown, and Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutscape.naming import flags, naming
from cutscape.options import given
from cutscape.terminal import say

if TYPE_CHECKING:
    from cutscape.output.report import Stopwatch
    from cutscape.output.results import Results
    from synthesis.constrained import Minimized, Settings

_TERMINAL_SECONDS, _LOG_SECONDS = 0.1, 2.0  # between two reports of the energy


class Orientations(StrEnum):
    upright = "upright"
    mirrored = "mirrored"
    all = "all"


Agreement = Annotated[
    float | None,
    typer.Option(
        "--agreement",
        "-K",
        metavar="K",
        help="Larger follows the constraint, smaller hides seams. [default: automatic]",
    ),
]
Neighbourhood = Annotated[
    int | None,
    typer.Option(
        "--neighbourhood",
        "-N",
        metavar="N",
        help="A radius in pixels: larger keeps structures, smaller follows curves. "
        "[default: automatic]",
    ),
]
Turns = Annotated[
    Orientations | None,
    typer.Option(help="Whether patches may be mirrored, or also turned by quarters."),
]
Effort = Annotated[
    float | None, typer.Option(metavar="E", help="Scales the number of searches. [default: 1]")
]


class Minimizing:
    """One run of a command. `names` gives the file or option behind each of the method's inputs."""

    def __init__(self, watch: "Stopwatch", names: Mapping[str, object], **options: Any) -> None:
        from cutscape.progress import ProgressLine

        self._watch, self._options = watch, given(**options)
        self._names = flags(*options) | dict(names)
        self._line, self._shown, self._stopping = ProgressLine(), 0.0, False
        self._started = self._searching = 0.0
        self._interval = _TERMINAL_SECONDS if sys.stderr.isatty() else _LOG_SECONDS

    def start(self) -> "Settings":
        """The settings for the method, whose time is counted from now."""
        from synthesis.constrained import Settings

        self._started = time.perf_counter()
        return Settings(**self._options)

    def progress(self, share: float, energy: float) -> bool:
        """For the method: shows the energy, and says whether Ctrl-C was pressed."""
        self._searching = self._searching or time.perf_counter()
        if time.monotonic() - self._shown > self._interval:
            self._shown = time.monotonic()
            self._line(f"Synthesizing, {share:.0%}: energy {energy:,.0f}", int(100 * share), 100)
        return self._stopping

    @contextmanager
    def running(self) -> Iterator[None]:
        """Within this the first Ctrl-C ends the search, and the second ends the command."""

        def stop(*_: object) -> None:
            if self._stopping:
                raise KeyboardInterrupt
            self._stopping = True

        main = threading.current_thread() is threading.main_thread()
        before = signal.signal(signal.SIGINT, stop) if main else None
        try:
            with self._line, naming(self._names):
                self._line("Analysing (the first run also compiles kernels)")
                yield
        finally:
            if main:
                signal.signal(signal.SIGINT, before)

    def write(
        self, result: "Minimized", results: "Results", report: Path | None, **values: Any
    ) -> None:
        from cutscape.output.report import write_report

        now = time.perf_counter()
        searching = self._searching or now
        self._watch.seconds |= {"analysis": searching - self._started, "synthesis": now - searching}
        self._line("Writing")
        with self._watch.stage("writing"):
            results.write(result.image, lambda: result.coordinates, turning=True)
        values |= {
            "method": "cms",
            "size": result.image.shape[1::-1],
            "agreement": result.agreement,
            "neighbourhood": result.neighbourhood,
            "energies": [round(energy, 3) for energy in result.energies],
            "interrupted": result.interrupted,
        }
        write_report(report, self._watch, values)
        if result.interrupted:
            say(
                f"cutscape: interrupted; wrote the best result so far to {results.output}", err=True
            )
        else:
            blur = f" --blur {result.blur:.2g}" if result.blur else ""
            say(
                f"{results.output}: -K {result.agreement:g} -N {result.neighbourhood}{blur}, "
                f"energy {result.energies[-1]:,.0f}"
            )
