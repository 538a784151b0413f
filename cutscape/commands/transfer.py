"""`cutscape transfer`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape.jobs.minimizing import Agreement, Effort, Minimizing, Neighbourhood, Turns
from cutscape.options import Apply, ApplyNormal, Coords, Picture, Report, Seed, given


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
    apply_normal: ApplyNormal = None,
    report: Report = None,
) -> None:
    """Make a picture out of a texture, or filter it as an example pair shows."""
    from cutscape.inputs import read_source, read_target, shared_gamut
    from cutscape.output.report import Stopwatch
    from cutscape.output.results import Results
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
            tinted = colours is Colours.picture or (unfiltered and colours is None)
            gamut = shared_gamut(output, target if tinted else texture)
            material = read_source(texture, None if tinted else gamut)
            picture = read_target(target, gamut if tinted else None)
            before = read_image(unfiltered) if unfiltered else None
            inputs = [texture, target, unfiltered]
            results = Results.parse(
                material, inputs, output, coords, apply, report, normals=apply_normal, gamut=gamut
            )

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
