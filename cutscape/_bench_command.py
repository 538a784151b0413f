"""`cutscape bench`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Suite(StrEnum):
    facade = "facade"
    city = "city"
    paint = "paint"
    landscape = "landscape"
    previs = "previs"
    graphcut = "graphcut"
    parallel = "parallel"
    textons = "textons"
    materials = "materials"
    constrained = "constrained"


def bench(
    suites: Annotated[
        list[Suite] | None,
        typer.Argument(metavar="[SUITE]...", help=f"{', '.join(Suite)}; all if none."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Smaller cases, fewer repeats.")] = False,
    facades: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Facade photos to use instead of the built-in ones."),
    ] = None,
    landscapes: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Photos with NAME.labels.png and NAME.target.png."),
    ] = None,
    textures: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Material photos to use instead of the built-in ones."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FOLDER", help="Gets bench.json.")
    ] = None,
) -> None:
    """Measure speed and memory, each beside its baseline."""
    from cutscape._bench import run_suites

    run_suites(
        [suite.value for suite in dict.fromkeys(suites or Suite)],
        quick,
        facades,
        landscapes,
        textures,
        output,
    )
