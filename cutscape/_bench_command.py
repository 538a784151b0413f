"""`cutscape bench`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Suite(StrEnum):
    facade = "facade"
    city = "city"


def bench(
    suites: Annotated[
        list[Suite] | None, typer.Argument(metavar="[SUITE]...", help="facade, city; all if none.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Smaller cases, fewer repeats.")] = False,
    facades: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Facade photos to use instead of the built-in ones."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FOLDER", help="Gets bench.json.")
    ] = None,
) -> None:
    """Measure speed and memory, each beside its baseline."""
    from cutscape._bench import run_suites

    run_suites([suite.value for suite in dict.fromkeys(suites or Suite)], quick, facades, output)
