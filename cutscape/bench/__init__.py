"""The benchmark runner. Each suite is a module that yields figures, charts and pictures."""

import time
from dataclasses import replace
from pathlib import Path

from rich.console import Console

from cutscape.bench import compare
from cutscape.bench.figure import Chart, Finding, Options, pool_rounds
from cutscape.bench.machine import Yardstick, describe_machine, stolen_seconds
from cutscape.bench.page import write_page
from cutscape.bench.prepare import prepare
from cutscape.bench.results import COLUMNS, Run, cells, number, read_run, table, write_data
from cutscape.bench.suites import (
    city,
    cluster,
    constrained,
    facade,
    flights,
    graphcut,
    landscape,
    maps,
    materials,
    paint,
    parallel,
    previs,
    scale,
    start,
    textons,
    vision,
)
from cutscape.progress import ProgressLine
from cutscape.terminal import say
from synthesis import InputError, check_writable

__all__ = ["Options", "compare_runs", "run_suites"]

_STOLEN_SHARE = 0.03  # from which it is worth a warning
_SUITES = {
    "start": start.measure,
    "facade": facade.measure,
    "city": city.measure,
    "flights": flights.measure,
    "scale": scale.measure,
    "cluster": cluster.measure,
    "maps": maps.measure,
    "paint": paint.measure,
    "landscape": landscape.measure,
    "previs": previs.measure,
    "vision": vision.measure,
    "graphcut": graphcut.measure,
    "parallel": parallel.measure,
    "textons": textons.measure,
    "materials": materials.measure,
    "constrained": constrained.measure,
}


def _console() -> Console:
    return Console(markup=False, highlight=False, width=None if Console().is_terminal else 160)


def run_suites(names: list[str], options: Options, output: Path | None, rounds: int = 1) -> None:
    """The files are written after each suite, so an interrupted run keeps those that are done."""
    if output:
        check_writable(output / "bench.json")
    console, run = _console(), Run(describe_machine(), options.quick)
    say(", ".join(f"{key} {value}" for key, value in run.machine.items()))
    if options.quick:
        with ProgressLine() as progress:
            prepare(names, replace(options, progress=progress))
    found: dict[str, list[list[Finding]]] = {name: [] for name in names}
    for name in names * rounds:
        start, stolen, yardstick = time.perf_counter(), stolen_seconds(), Yardstick()
        with ProgressLine() as progress:
            findings = _SUITES[name](replace(options, progress=progress))
            found[name].append(list(yardstick.between(findings)))
        run.suites[name] = pool_rounds(found[name])
        run.yardstick.setdefault(name, []).extend(yardstick.milliseconds)
        seconds = time.perf_counter() - start
        share = min(round((stolen_seconds() - stolen) / seconds, 3), 1)
        run.seconds[name] = round(run.seconds.get(name, 0) + seconds, 1)
        run.stolen[name] = max(run.stolen.get(name, 0), share)
        if len(found[name]) == rounds:
            _print_suite(console, run, name)
        if output:
            write_data(output, run)
            write_page(output / "bench.html", run)
    if output:
        say(f"Wrote {output / 'bench.html'}, with bench.json and bench.csv beside it")


def _print_suite(console: Console, run: Run, name: str) -> None:
    title = name + " (quick: smaller than the targets' cases)" * run.quick
    console.print(table(title, COLUMNS, list(map(cells, run.figures(name)))))
    for chart in run.suites[name]:
        if isinstance(chart, Chart):
            bars = [f"{k} {number(v)}" for k, v in chart.values.items() if not isinstance(v, list)]
            if bars:
                say(f"{chart.title}, {chart.unit}: {', '.join(bars)}")
    if run.stolen[name] > _STOLEN_SHARE:
        say(f"The host gave {run.stolen[name]:.0%} of the cores' time to other machines.")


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
            say(f"{key} differs: {a.machine.get(key)}, then {b.machine.get(key)}")
    for name in shared:
        changes = compare.compare_suite(a, b, name)
        console.print(table(name, compare.COLUMNS, [change.cells() for change in changes]))
        verdicts += [change.verdict for change in changes]
    say(", ".join(f"{verdicts.count(word)} {word}" for word in dict.fromkeys(verdicts)))
    if "machine" in verdicts:
        say("The machine's speed varied. To tell smaller changes, run with --rounds 3.")
    return verdicts.count("REGRESSION")
