"""`cutscape paint`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape._options import Apply, Coords, Picture, Report, Seed


class Method(StrEnum):
    guided = "guided"


def paint(
    photo: Annotated[Path, typer.Argument(metavar="PHOTO", help="The photo to paint with.")],
    labels: Annotated[Path, typer.Option(metavar="L", help="Its label map.")],
    target: Annotated[Path, typer.Option(metavar="T", help="The layout, in the same colours.")],
    output: Picture,
    method: Annotated[Method, typer.Option(help="The synthesis method.")] = Method.guided,
    seed: Seed = 0,
    coords: Coords = None,
    apply: Apply = None,
    report: Report = None,
) -> None:
    """Paint a layout of labels with the detail of a labelled photo."""
    from cutscape._progress import ProgressLine
    from cutscape._report import Stopwatch, write_report
    from cutscape._results import Results
    from synthesis import detail_ratio, read_image

    watch = Stopwatch()
    with watch.stage("reading"):
        image, label_map, layout = map(read_image, (photo, labels, target))
        results = Results.parse(image, [photo, labels, target], output, coords, apply, report)

    from synthesis import guided

    with ProgressLine() as progress:
        progress("Analysing the photo")
        with watch.stage("analysis"):
            style = guided.Style(image, label_map, name=str(labels))
        progress("Painting (the first run also compiles kernels)")
        with watch.stage("synthesis"):
            painting = guided.paint(style, layout, seed=seed, name=str(target))
        with watch.stage("writing"):
            results.write(painting.image, lambda: painting.coordinates)
    if report:
        ratio = round(detail_ratio(painting.image, image), 4)
        write_report(
            report,
            watch,
            {"method": method.value, "size": layout.shape[1::-1], "detail_ratio": ratio},
        )
