"""`cutscape join`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape.naming import flags, naming
from cutscape.options import Apply, ApplyNormal, Coords, Picture, Report, given, parse_numbers


class Side(StrEnum):
    right = "right"
    left = "left"
    below = "below"
    above = "above"


class Blend(StrEnum):
    none = "none"
    feather = "feather"
    multiresolution = "multiresolution"


_Keep = Annotated[Path | None, typer.Option(metavar="M", help="White marks what must stay.")]


def join(
    first: Annotated[Path, typer.Argument(metavar="FIRST", help="An image.")],
    second: Annotated[Path, typer.Argument(metavar="SECOND", help="The image to join to it.")],
    output: Picture,
    side: Annotated[
        Side | None, typer.Option(help="Where to seek the second's place. [default: right]")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="X,Y", help="Or its top left, from the first's.")
    ] = None,
    keep_first: _Keep = None,
    keep_second: _Keep = None,
    blend: Annotated[Blend, typer.Option(help="How the seam is hidden.")] = Blend.multiresolution,
    seed: Annotated[int, typer.Option(metavar="S", help="Every seed finds the one best seam.")] = 0,
    coords: Coords = None,
    apply: Apply = None,
    apply_normal: ApplyNormal = None,
    report: Report = None,
) -> None:
    """Join two images along the best seam through their overlap.

    --coords and --apply take the two as one picture, the second to the right of the first.
    """
    from cutscape.inputs import read_mask, read_source, shared_gamut
    from cutscape.output.report import Stopwatch, write_report
    from cutscape.output.results import Results
    from cutscape.progress import ProgressLine
    from synthesis import InputError, graphcut

    watch = Stopwatch()
    if at and side:
        raise InputError("--at and --side: give one or the other")
    place = tuple(parse_numbers("--at", at, "X,Y", int)) if at else None
    settings = graphcut.JoinSettings(**given(at=place, side=side, blend=blend))
    with watch.stage("reading"):
        gamut = shared_gamut(output, first, second)
        one, other = read_source(first, gamut), read_source(second, gamut)
        masks = [
            read_mask(path, image) if path else None
            for path, image in ((keep_first, one), (keep_second, other))
        ]
        inputs = [first, second, keep_first, keep_second]
        both = graphcut.side_by_side(one, other)
        results = Results.parse(
            both, inputs, output, coords, apply, report, normals=apply_normal, gamut=gamut
        )

    names = flags("at", "keep-first", "keep-second") | {"first": first, "second": second}
    with ProgressLine() as progress, naming(names):
        progress("Finding the seam (the first run also compiles kernels)")
        with watch.stage("synthesis"):
            made = graphcut.join(one, other, settings, keep_first=masks[0], keep_second=masks[1])
        with watch.stage("writing"):
            results.write(made.image, lambda: made.coordinates)
    write_report(report, watch, {"size": made.image.shape[1::-1]})
