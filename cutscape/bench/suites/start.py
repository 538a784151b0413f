"""Starting up, each time in a new process: with nothing cached, warm, and in a window."""

import json
import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cutscape.bench.figure import (
    QUICK_BUILDINGS,
    Chart,
    Figure,
    Finding,
    Options,
    in_turn,
    seconds_for,
)
from cutscape.bench.processes import CUTSCAPE, run_process
from cutscape.bench.window import Shown, display, watch_window

_WATCHED_SECONDS = 60
_CACHES = ("CUTSCAPE_CACHE", "NUMBA_CACHE_DIR", "MESA_SHADER_CACHE_DIR")


def measure(options: Options) -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        one_frame = ["--quality", "low", "--frames", "1", "--report", str(report)]
        town = ["city", *(["--facades", str(options.facades)] if options.facades else [])]
        city = [*town, *one_frame]
        environment = dict(os.environ)

        def last() -> dict[str, Any]:
            return dict(json.loads(report.read_text("utf-8")))

        def start(words: list[str]) -> None:
            run_process([*CUTSCAPE, *words], environment)

        [helps] = in_turn(options.repeats + 1, partial(start, ["--help"]))
        yield Figure.of("--help", helps[1:], "s", at_most=0.3)
        if options.quick:
            city += ["--buildings", str(QUICK_BUILDINGS)]
        else:
            environment |= {name: str(Path(folder, name)) for name in _CACHES}
            options.progress("City, with nothing compiled")
            seconds = seconds_for(partial(start, city))
            yield Figure("City, nothing compiled or cached: every facade made", seconds, "s")
            options.progress("City, with an empty cache")
            environment["CUTSCAPE_CACHE"] += "-again"
            before = os.times()
            seconds = seconds_for(partial(start, city))
            yield from _cold_city(seconds, last(), bool(options.facades))
            if worked := sum(os.times()[2:4]) - sum(before[2:4]):  # Windows does not tell
                yield Figure("City, empty cache: cores in use", worked / seconds, "", timed=True)
        options.progress("City, warm")
        [warm] = in_turn(options.repeats, partial(start, city))
        yield Figure.of("City, warm", warm, "s", at_most=3)
        yield Figure("City, warm: peak RAM", last()["peak_rss_bytes"] / 1e6, "MB", at_most=1500)
        if not options.quick:
            options.progress("Landscape")
            [(cold, *warm)] = in_turn(
                1 + options.repeats, partial(start, ["landscape", *one_frame])
            )
            yield Figure("Landscape: its kernels not compiled, nothing cached", cold, "s")
            yield Figure.of("Landscape, warm", warm, "s")
            warmed = {name: environment[name] for name in _CACHES}
            yield from _windows(town, warmed, options)


def _windows(city: list[str], warmed: dict[str, str], options: Options) -> Iterator[Finding]:
    """Only where there is a display, or Xvfb."""
    with display() as screen, tempfile.TemporaryDirectory() as folder:
        if screen is None:
            return
        options.progress("Windows")
        cold = {name: str(Path(folder, name)) for name in _CACHES}
        [first] = watch_window(city, screen | cold, 0)
        name, beside = "City, nothing compiled or cached: first picture", "seen in its window"
        yield Figure(name, first.seconds, "s", beside, at_most=12)
        for words in (city, ["landscape"]):
            frames = watch_window(words, screen | warmed, _WATCHED_SECONDS)
            firsts = (watch_window(words, screen | warmed, 0)[0] for _ in range(options.repeats))
            title, most = words[0].capitalize(), 2 if words is city else None
            waits = [first.seconds for first in firsts]
            yield Figure.of(f"{title}, warm: first picture", waits, "s", beside, at_most=most)
            yield from _pacing(f"{title} window, on its tour", frames)


def _pacing(title: str, frames: list[Shown]) -> Iterator[Finding]:
    steps, rows = 1000 * np.diff([one.seconds for one in frames]), [one.rows for one in frames]
    beside = f"as it opens by default; {np.median(rows):.0f} of {max(rows)} rows"
    rate = 1000 / float(np.median(steps))
    yield Figure(f"{title}: frame rate", rate, "FPS", beside, at_least=24)
    yield Figure(f"{title}: p95", float(np.percentile(steps, 95)), "ms")
    yield Chart(f"{title}: frames", "ms", {"shown": steps.round(1).tolist()})


def _cold_city(seconds: float, report: dict[str, Any], photos: bool) -> Iterator[Figure]:
    stages = report["seconds"]
    work = stages["analysis"] + stages["synthesis"] + stages["sources"] * photos
    listed = ", ".join(f"{name} {value:.1f}" for name, value in stages.items() if name != "total")
    yield Figure("City, compiled but with an empty cache", seconds, "s", listed)
    each = 1000 * work / report["facades"]
    yield Figure("A facade, with analysis", each, "ms", "paper: 625 ms", at_most=10)
    yield Figure("City, empty cache: peak RAM", report["peak_rss_bytes"] / 1e6, "MB", at_most=1500)
