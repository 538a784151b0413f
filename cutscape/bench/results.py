"""A run's results: as a table, as JSON and CSV, and read back. See `docs/reference/formats.md`."""

import csv
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, ValidationError
from rich.table import Table
from rich.text import Text

from cutscape.bench.figure import Chart, Figure, Finding
from cutscape.output.report import write_json
from cutscape.terminal import printable
from synthesis import InputError, atomic_path

COLUMNS = ("Figure", "Measured", "Spread", "Baseline", "Target")
_FORMULA_STARTS = tuple("=+-@\t\r")


@dataclass
class Run:
    """`yardstick` has, for each suite, the yardstick's milliseconds before, during and after it.

    `stolen` has the largest share of the cores' time that the host kept back in a round of it.
    """

    machine: dict[str, Any]
    quick: bool
    suites: dict[str, list[Finding]] = field(default_factory=dict)
    yardstick: dict[str, list[float]] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)
    stolen: dict[str, float] = field(default_factory=dict)

    def figures(self, suite: str) -> list[Figure]:
        return [finding for finding in self.suites[suite] if isinstance(finding, Figure)]


class _RunFile(BaseModel):
    version: Literal[1]
    machine: dict[str, Any]
    quick: bool
    suites: dict[str, list[Figure]]
    yardstick_ms: dict[str, list[float]]
    stolen: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def cells(figure: Figure) -> tuple[str, ...]:
    """Under `COLUMNS`."""
    bounds = (("at least", figure.at_least), ("at most", figure.at_most))
    target = ", ".join(f"{words} {bound:,g}" for words, bound in bounds if bound is not None)
    verdict = {True: ": met", False: ": MISSED", None: ""}[figure.met]
    samples, spread = figure.samples, ""
    if len(samples) > 1:
        spread = f"{number(min(samples))} to {number(max(samples))}, n={len(samples)}"
    measured = f"{number(figure.value)} {figure.unit}".strip()
    return figure.name, measured, spread, figure.baseline, target + verdict


def table(title: str, columns: tuple[str, ...], rows: list[tuple[str, ...]]) -> Table:
    made = Table(*columns, title=Text(printable(title)), title_justify="left")
    for row in rows:
        made.add_row(*(Text(printable(cell)) for cell in row))
    return made


def write_data(folder: Path, run: Run) -> None:
    """`bench.json` and `bench.csv`."""
    suites = {
        name: [asdict(f) | {"met": f.met, "better": f.better} for f in run.figures(name)]
        for name in run.suites
    }
    charts = {
        name: [asdict(finding) for finding in findings if isinstance(finding, Chart)]
        for name, findings in run.suites.items()
    }
    values = {"machine": run.machine, "quick": run.quick, "suites": suites, "charts": charts}
    values |= {"yardstick_ms": run.yardstick, "seconds": run.seconds, "stolen": run.stolen}
    write_json(folder / "bench.json", values)

    header = "suite figure value unit lowest highest repeats baseline at_least at_most met"
    with (
        atomic_path(folder / "bench.csv") as scratch,
        scratch.open("w", newline="", encoding="utf-8-sig", errors="replace") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(header.split())
        for suite in run.suites:
            for f in run.figures(suite):
                samples = f.samples or (f.value,)
                row = suite, f.name, f.value, f.unit, min(samples), max(samples), len(samples)
                writer.writerow(map(_as_text, (*row, f.baseline, f.at_least, f.at_most, f.met)))


def _as_text(cell: object) -> object:
    """A spreadsheet would run a file name that looks like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def read_run(path: Path) -> Run:
    """From `bench.json`, or the folder that holds it."""
    path = path / "bench.json" if path.is_dir() else path
    try:
        file = _RunFile.model_validate(json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        cause = f": {where}: {fault['msg'].partition(' or instance of')[0]}" if where else ""
        raise InputError(f"{path}: not a benchmark's results{cause}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    suites: dict[str, list[Finding]] = {name: list(found) for name, found in file.suites.items()}
    return Run(file.machine, file.quick, suites, file.yardstick_ms, stolen=file.stolen)
