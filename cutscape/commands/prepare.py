"""`cutscape prepare`."""

from pathlib import Path
from typing import Annotated

import typer

from cutscape.options import Model, Report, choose_model


def prepare(
    photos: Annotated[
        list[Path], typer.Argument(metavar="PHOTO|FOLDER...", help="Snapshots of buildings.")
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FOLDER", help="For `city --facades`.")
    ],
    force: Annotated[
        bool, typer.Option("--force", help="Replace files there that you have corrected.")
    ] = False,
    model: Model = None,
    report: Report = None,
) -> None:
    """Turn snapshots into facades: rectified, cropped, cleared, and with their windows found."""
    from cutscape.output.report import Stopwatch

    watch = Stopwatch()
    choose_model(model)
    from cutscape.jobs.prepare import PrepareJob

    PrepareJob(photos, output, force, report).run(watch)
