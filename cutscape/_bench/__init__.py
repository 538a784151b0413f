"""The benchmark runner. Each suite is a module that yields `Figure`s."""

import os
import platform
from dataclasses import asdict
from pathlib import Path

from rich.console import Console
from rich.table import Table
from rich.text import Text

from cutscape import __version__
from cutscape._bench import (
    _city,
    _constrained,
    _facade,
    _graphcut,
    _landscape,
    _materials,
    _paint,
    _parallel,
    _previs,
    _textons,
)
from cutscape._bench._figure import Figure, Options
from cutscape._progress import ProgressLine
from cutscape._report import write_json
from engine import Gpu
from synthesis import check_writable

__all__ = ["run_suites"]

_SUITES = {
    "facade": _facade.measure,
    "city": _city.measure,
    "paint": _paint.measure,
    "landscape": _landscape.measure,
    "previs": _previs.measure,
    "graphcut": _graphcut.measure,
    "parallel": _parallel.measure,
    "textons": _textons.measure,
    "materials": _materials.measure,
    "constrained": _constrained.measure,
}


def run_suites(
    names: list[str],
    quick: bool,
    facades: Path | None,
    landscapes: Path | None,
    textures: Path | None,
    output: Path | None,
) -> None:
    if output:
        check_writable(output / "bench.json")
    with Gpu() as gpu:
        machine = {
            "cutscape": __version__,
            "platform": platform.platform(terse=True),
            "python": platform.python_version(),
            "cores": os.cpu_count(),
            "renderer": gpu.renderer,
        }
    console, results = Console(), {}
    console.print(", ".join(f"{key} {value}" for key, value in machine.items()), markup=False)
    for name in names:
        with ProgressLine() as progress:
            figures = list(_SUITES[name](Options(quick, facades, landscapes, textures, progress)))
        console.print(_table(name + " (quick: smaller than the targets' cases)" * quick, figures))
        results[name] = [asdict(figure) | {"met": figure.met} for figure in figures]
    if output:
        write_json(output / "bench.json", {"machine": machine, "quick": quick, "suites": results})


def _table(title: str, figures: list[Figure]) -> Table:
    table = Table("Figure", "Measured", "Baseline", "Target", title=title, title_justify="left")
    for figure in figures:
        bounds = (("at least", figure.at_least), ("at most", figure.at_most))
        target = ", ".join(f"{words} {bound:,g}" for words, bound in bounds if bound is not None)
        verdict = {True: ": met", False: ": MISSED", None: ""}[figure.met]
        value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
        cells = figure.name, f"{value} {figure.unit}", figure.baseline, target + verdict
        table.add_row(*map(Text, cells))
    return table
