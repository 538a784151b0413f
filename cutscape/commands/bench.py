"""`cutscape bench`."""

import shutil
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Suite(StrEnum):
    start = "start"
    facade = "facade"
    city = "city"
    flights = "flights"
    scale = "scale"
    cluster = "cluster"
    maps = "maps"
    paint = "paint"
    landscape = "landscape"
    previs = "previs"
    vision = "vision"
    graphcut = "graphcut"
    parallel = "parallel"
    textons = "textons"
    materials = "materials"
    constrained = "constrained"


def bench(
    suites: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SUITE]...", help=f"{', '.join(Suite)}; all if none. Or: compare A B."
        ),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Smaller cases.")] = False,
    repeats: Annotated[int, typer.Option(metavar="N", min=1, max=100, help="Of each timing.")] = 3,
    rounds: Annotated[
        int, typer.Option(metavar="N", min=1, max=100, help="Of all the suites, in turn.")
    ] = 1,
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
    moves: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Camera paths named PLACE.MOVE.toml, for the landscape."),
    ] = None,
    osm: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A map to use instead of a made-up one."),
    ] = None,
    facade_labels: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The CMP database's photos and labels, for vision."),
    ] = None,
    baseline: Annotated[
        Path | None,
        typer.Option(metavar="PROGRAM", help="Another installation's cutscape, to run in turns."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="FOLDER", help="Gets bench.html, .json and .csv."),
    ] = None,
) -> None:
    """Measure speed and memory, each beside its baseline.

    `bench compare A B` takes the folders of two runs, and exits with 1 on a regression.
    """
    from cutscape.bench import Options, compare_runs, run_suites
    from cutscape.progress import ProgressLine
    from synthesis import InputError, list_images

    names = suites or [suite.value for suite in Suite]
    if names[0] == "compare":
        if len(names) != 3:
            raise InputError("compare: takes two runs, A and B")
        raise typer.Exit(bool(compare_runs(Path(names[1]), Path(names[2]))))
    for name in names:
        if name not in Suite.__members__:
            raise InputError(f"suite: {name!r} is not one of {', '.join(Suite)}")
    for folder in filter(None, (facades, landscapes, textures, facade_labels)):
        if not list_images(folder):
            raise InputError(f"{folder}: has no images")
    if moves and not any(moves.glob("*.*.toml")):
        raise InputError(f"{moves}: has no camera paths named PLACE.MOVE.toml")
    if osm and not osm.is_file():
        raise InputError(f"{osm}: no such file")
    program = baseline and shutil.which(baseline.absolute())
    if baseline and not program:
        raise InputError(f"--baseline: {baseline} is not a program; name its bin/cutscape")
    inputs = moves, osm, facade_labels, Path(program) if program else None
    options = Options(quick, facades, landscapes, textures, ProgressLine(), repeats, *inputs)
    run_suites(list(dict.fromkeys(names)), options, output, rounds)
