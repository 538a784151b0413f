"""`cutscape paint`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape.jobs.minimizing import Agreement, Effort, Minimizing, Neighbourhood, Turns
from cutscape.options import Apply, ApplyNormal, Coords, Picture, Report, Seed, given


class Method(StrEnum):
    guided = "guided"
    cms = "cms"


def paint(
    photo: Annotated[Path, typer.Argument(metavar="PHOTO", help="The photo to paint with.")],
    labels: Annotated[Path, typer.Option(metavar="L", help="Its label map.")],
    target: Annotated[Path, typer.Option(metavar="T", help="The layout, in the same colours.")],
    output: Picture,
    method: Annotated[
        Method,
        typer.Option(
            help="guided is quick; cms copies whole patches, and takes the next four options."
        ),
    ] = Method.guided,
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
    """Paint a layout of labels with the detail of a labelled photo."""
    from cutscape.inputs import read_source, shared_gamut
    from cutscape.output.report import Stopwatch, write_report
    from cutscape.output.results import Results
    from cutscape.progress import ProgressLine
    from synthesis import InputError, detail_ratio, read_image

    tuning = given(
        agreement=agreement, neighbourhood=neighbourhood, orientations=orientations, effort=effort
    )
    if tuning and method != Method.cms:
        raise InputError(f"--{next(iter(tuning))}: goes with --method cms")
    watch = Stopwatch()
    with watch.stage("reading"):
        image = read_source(photo, gamut := shared_gamut(output, photo))
        label_map, layout = (read_image(path, as_stored=True) for path in (labels, target))
        results = Results.parse(
            image,
            [photo, labels, target],
            output,
            coords,
            apply,
            report,
            normals=apply_normal,
            gamut=gamut,
        )

    if method == Method.cms:
        names = {"photo": photo, "labels": labels, "target": target}
        run = Minimizing(watch, names, seed=seed, **tuning)
        with run.running():
            from synthesis.constrained import paint_by_numbers

            result = paint_by_numbers(
                image, label_map, layout, settings=run.start(), progress=run.progress
            )
            ratio = round(detail_ratio(result.image, image), 4) if report else None
            run.write(result, results, report, detail_ratio=ratio)
        return

    from synthesis import guided

    with ProgressLine() as progress:
        progress("Analysing the photo")
        with watch.stage("analysis"):
            style = guided.Style(image, label_map, name=str(labels), photo_name=str(photo))
        progress("Painting (the first run also compiles kernels)")
        with watch.stage("synthesis"):
            painting = guided.paint(style, layout, seed=seed, name=str(target))
        with watch.stage("writing"):
            results.write(painting.image, lambda: painting.coordinates, turning=True)
    if report:
        ratio = round(detail_ratio(painting.image, image), 4)
        write_report(
            report,
            watch,
            {"method": method.value, "size": layout.shape[1::-1], "detail_ratio": ratio},
        )
