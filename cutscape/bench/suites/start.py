"""Starting up, each time in a new process: with nothing compiled or cached, and warm."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from cutscape.bench.figure import QUICK_BUILDINGS, Figure, Finding, Options, in_turn, seconds_for
from synthesis import InputError

_CACHES = ("CUTSCAPE_CACHE", "NUMBA_CACHE_DIR", "MESA_SHADER_CACHE_DIR")


def run_cutscape(words: list[str], environment: Mapping[str, str]) -> None:
    command = [sys.executable, "-m", "cutscape", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=environment)
    if done.returncode:
        cause = done.stderr.strip().rpartition("\n")[2].removeprefix("cutscape: ")
        raise (InputError if done.returncode == 2 else OSError)(cause)


def measure(options: Options) -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        one_frame = ["--quality", "low", "--frames", "1", "--report", str(report)]
        city = [
            "city",
            *one_frame,
            *(["--facades", str(options.facades)] if options.facades else []),
        ]
        environment = dict(os.environ)

        def last() -> dict[str, Any]:
            return dict(json.loads(report.read_text("utf-8")))

        def start(words: list[str]) -> None:
            run_cutscape(words, environment)

        [helps] = in_turn(options.repeats + 1, partial(start, ["--help"]))
        yield Figure.of("--help", helps[1:], "s", at_most=0.3)
        if options.quick:
            city += ["--buildings", str(QUICK_BUILDINGS)]
        else:
            environment |= {name: str(Path(folder, name)) for name in _CACHES}
            options.progress("City, with nothing compiled")
            seconds = seconds_for(partial(start, city))
            later = sum(last()["seconds"][stage] for stage in ("analysis", "synthesis"))
            name = "City, nothing compiled or cached"
            beside = "all but the facades, which a window streams in afterwards"
            yield Figure(f"{name}: first picture", seconds - later, "s", beside, at_most=30)
            yield Figure(f"{name}: every facade made", seconds, "s")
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


def _cold_city(seconds: float, report: dict[str, Any], photos: bool) -> Iterator[Figure]:
    stages = report["seconds"]
    work = stages["analysis"] + stages["synthesis"] + stages["sources"] * photos
    listed = ", ".join(f"{name} {value:.1f}" for name, value in stages.items() if name != "total")
    yield Figure("City, compiled but with an empty cache", seconds, "s", listed)
    each = 1000 * work / report["facades"]
    yield Figure("A facade, with analysis", each, "ms", "paper: 625 ms", at_most=10)
    yield Figure("City, empty cache: peak RAM", report["peak_rss_bytes"] / 1e6, "MB", at_most=1500)
