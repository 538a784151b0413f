"""`cutscape fill`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cutscape.naming import flags, naming
from cutscape.options import (
    Apply,
    ApplyNormal,
    Coords,
    Picture,
    Report,
    Seed,
    parse_numbers,
    parse_size,
)
from cutscape.terminal import say

_LONGEST_SIDE = 16384


def fill(
    image: Annotated[Path, typer.Argument(metavar="IN", help="The image to mend or extend.")],
    output: Picture,
    mask: Annotated[
        Path | None,
        typer.Option(metavar="M", help="White is replaced. [default: what is transparent]"),
    ] = None,
    size: Annotated[str | None, typer.Option(metavar="WxH", help="Extend it to this.")] = None,
    at: Annotated[
        str | None, typer.Option(metavar="X,Y", help="Its top left in --size. [default: centred]")
    ] = None,
    patch: Annotated[
        int | None, typer.Option(metavar="PX", help="A patch's side. [default: by the holes]")
    ] = None,
    margin: Annotated[
        int, typer.Option(metavar="PX", help="How far outside the holes seams may run.")
    ] = 0,
    refinement: Annotated[int, typer.Option(metavar="N", help="Passes over the worst seams.")] = 3,
    blend: Annotated[bool, typer.Option(help="Even out steps in tone between patches.")] = True,
    tileable: Annotated[
        bool, typer.Option("--tileable", help="Redo the border too, so that opposite edges meet.")
    ] = False,
    seed: Seed = 0,
    coords: Coords = None,
    apply: Apply = None,
    apply_normal: ApplyNormal = None,
    report: Report = None,
) -> None:
    """Fill holes in an image, or extend it, with patches of the rest."""
    from cutscape.inputs import read_mask, read_source, shared_gamut
    from cutscape.output.report import Stopwatch, write_report
    from cutscape.output.results import Results
    from cutscape.progress import ProgressLine
    from synthesis import InputError, detail_ratio

    watch = Stopwatch()
    if at and not size:
        raise InputError("--at: goes with --size")
    extent = parse_size(size, _LONGEST_SIDE) if size else None
    x, y = parse_numbers("--at", at, "X,Y", int) if at else (0, 0)
    with watch.stage("reading"):
        source = read_source(image, gamut := shared_gamut(output, image))
        holes = read_mask(mask, source) if mask else None
        results = Results.parse(
            source, [image, mask], output, coords, apply, report, normals=apply_normal, gamut=gamut
        )
    if not (mask or size or tileable) and source.shape[2] not in (2, 4):
        raise InputError(f"{image}: has no transparency to fill; give --mask, --size or --tileable")

    from synthesis import graphcut

    names = flags("tileable", "size", "at", "patch", "margin", "refinement") | {
        "image": image,
        "mask": mask or image,
    }
    with ProgressLine() as progress, naming(names):
        progress("Analysing the image (the first run also compiles kernels)")
        with watch.stage("synthesis"):
            made = graphcut.fill(
                source,
                holes,
                graphcut.FillSettings(patch, margin, refinement, blend),
                size=extent,
                at=(x, y) if at else None,
                seed=seed,
                tileable=tileable,
                progress=progress,
            )
        with watch.stage("writing"):
            results.write(made.image, lambda: made.coordinates)
    if made.image.shape == source.shape and _unmoved(made.coordinates):
        cause = f"{mask} marks nothing" if mask else f"{image} has nothing transparent"
        say(f"cutscape: {cause}, so {output} is a plain copy", err=True)
    if report:
        ratio = round(detail_ratio(made.image, source), 4)
        write_report(report, watch, {"size": made.image.shape[1::-1], "detail_ratio": ratio})


def _unmoved(coordinates: Any) -> bool:
    x, y = coordinates[..., 0], coordinates[..., 1].T
    return all((places == range(places.shape[1])).all() for places in (x, y))
