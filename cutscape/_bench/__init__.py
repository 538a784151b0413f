"""The benchmark runner. Each suite is a module that yields figures, charts and pictures."""

import time
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from cutscape._bench import (
    _city,
    _compare,
    _constrained,
    _facade,
    _graphcut,
    _landscape,
    _materials,
    _paint,
    _parallel,
    _previs,
    _scale,
    _start,
    _textons,
)
from cutscape._bench._figure import Chart, Options
from cutscape._bench._machine import describe_machine, yardstick_ms
from cutscape._bench._page import write_page
from cutscape._bench._results import COLUMNS, Run, cells, number, read_run, table, write_data
from cutscape._progress import ProgressLine
from synthesis import InputError, check_writable

__all__ = ["Options", "compare_runs", "run_suites"]

_SUITES = {
    "start": _start.measure,
    "facade": _facade.measure,
    "city": _city.measure,
    "scale": _scale.measure,
    "paint": _paint.measure,
    "landscape": _landscape.measure,
    "previs": _previs.measure,
    "graphcut": _graphcut.measure,
    "parallel": _parallel.measure,
    "textons": _textons.measure,
    "materials": _materials.measure,
    "constrained": _constrained.measure,
}


def _console() -> Console:
    return Console(markup=False, highlight=False, width=None if Console().is_terminal else 160)


def run_suites(names: list[str], options: Options, output: Path | None) -> None:
    """The files are written after each suite, so an interrupted run keeps those that are done."""
    if output:
        check_writable(output / "bench.json")
    console, run = _console(), Run(describe_machine(), options.quick)
    console.print(", ".join(f"{key} {value}" for key, value in run.machine.items()))
    for name in names:
        start, before = time.perf_counter(), yardstick_ms()
        with ProgressLine() as progress:
            run.suites[name] = list(_SUITES[name](replace(options, progress=progress)))
        run.yardstick[name] = [before, yardstick_ms()]
        run.seconds[name] = round(time.perf_counter() - start, 1)
        title = name + " (quick: smaller than the targets' cases)" * options.quick
        console.print(table(title, COLUMNS, list(map(cells, run.figures(name)))))
        for chart in run.suites[name]:
            if isinstance(chart, Chart):
                bars = [
                    f"{key} {number(v)}"
                    for key, v in chart.values.items()
                    if not isinstance(v, list)
                ]
                if bars:
                    console.print(f"{chart.title}, {chart.unit}: {', '.join(bars)}")
        if output:
            write_data(output, run)
            write_page(output / "bench.html", run)
    if output:
        console.print(f"Wrote {output / 'bench.html'}, with bench.json and bench.csv beside it")


def compare_runs(first: Path, second: Path) -> int:
    """Print what changed, and return the number of regressions."""
    a, b = read_run(first), read_run(second)
    shared = [name for name in a.suites if name in b.suites]
    if a.quick != b.quick:
        raise InputError(f"{first if a.quick else second}: is a quick run, and the other is not")
    if not shared:
        raise InputError(f"{first} and {second}: have no suite in common")
    console, verdicts = _console(), []
    for key in a.machine | b.machine:
        if a.machine.get(key) != b.machine.get(key):
            console.print(f"{key} differs: {a.machine.get(key)}, then {b.machine.get(key)}")
    for name in shared:
        changes = _compare.compare_suite(a, b, name)
        console.print(table(name, _compare.COLUMNS, [change.cells() for change in changes]))
        verdicts += [change.verdict for change in changes]
    console.print(", ".join(f"{verdicts.count(word)} {word}" for word in dict.fromkeys(verdicts)))
    return verdicts.count("REGRESSION")
