"""`cutscape transfer`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape.jobs.minimizing import Agreement, Effort, Minimizing, Neighbourhood, Turns
from cutscape.options import Apply, Coords, Picture, Report, Seed, given


class Colours(StrEnum):
    texture = "texture"
    picture = "picture"


def transfer(
    texture: Annotated[
        Path, typer.Argument(metavar="TEXTURE", help="The material, or a filter's example.")
    ],
    target: Annotated[Path, typer.Option(metavar="PICTURE", help="What the result is to show.")],
    output: Picture,
    unfiltered: Annotated[
        Path | None,
        typer.Option(metavar="BEFORE", help="What TEXTURE was before an artistic filter."),
    ] = None,
    colours: Annotated[
        Colours | None,
        typer.Option(help="Whose are kept. [default: texture, or picture under a filter]"),
    ] = None,
    scale: Annotated[
        float, typer.Option(metavar="F", help="Reduce the texture, for a finer grain.")
    ] = 1.0,
    agreement: Agreement = None,
    neighbourhood: Neighbourhood = None,
    orientations: Turns = None,
    effort: Effort = None,
    seed: Seed = 0,
    coords: Coords = None,
    apply: Apply = None,
    report: Report = None,
) -> None:
    """Make a picture out of a texture, or filter it as an example pair shows."""
    from cutscape.output.report import Stopwatch
    from cutscape.output.results import Results, read_target
    from synthesis import read_image

    watch = Stopwatch()
    run = Minimizing(
        watch,
        {"texture": texture, "target": target, "unfiltered": unfiltered, "scale": "--scale"},
        agreement=agreement,
        neighbourhood=neighbourhood,
        orientations=orientations,
        effort=effort,
        seed=seed,
    )
    with run.running():
        with watch.stage("reading"):
            material, picture = read_image(texture), read_target(target)
            before = read_image(unfiltered) if unfiltered else None
            inputs = [texture, target, unfiltered]
            results = Results.parse(material, inputs, output, coords, apply, report)

        from synthesis import constrained

        result = constrained.transfer(
            material,
            picture,
            unfiltered=before,
            scale=scale,
            settings=run.start(),
            progress=run.progress,
            **given(colours=colours),
        )
        run.write(result, results, report)
