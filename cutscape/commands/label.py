"""`cutscape label`."""

from pathlib import Path
from typing import Annotated

import typer

from cutscape.options import Model, Report, check_outputs, choose_model
from cutscape.terminal import say

_WINDOW = (1180, 740)


def label(
    photo: Annotated[Path, typer.Argument(metavar="PHOTO", help="A landscape photo or painting.")],
    scribbles: Annotated[
        Path | None,
        typer.Option(metavar="S", help="Strokes in the standard colours; then no window opens."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="LABELS.png", help="[default: the photo's name.labels.png]"
        ),
    ] = None,
    style: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="The style file. [default: beside the labels]"),
    ] = None,
    auto: Annotated[
        bool, typer.Option("--auto", help="With no window; any --scribbles correct the result.")
    ] = False,
    edit: Annotated[bool, typer.Option("--edit", help="Open the window all the same.")] = False,
    model: Model = None,
    report: Report = None,
) -> None:
    """Label a photo, automatically or with a few strokes, and save it as a landscape style."""
    from cutscape.editors.label_session import LabelFiles, LabelSession
    from cutscape.output.report import Stopwatch, write_report
    from cutscape.progress import ProgressLine
    from synthesis import InputError

    watch, windowed = Stopwatch(), edit or not (scribbles or auto)
    if not photo.is_file():
        raise InputError(f"{photo}: no such file")
    files = LabelFiles.beside(photo, output, style) if output else LabelFiles.here(photo, style)
    check_outputs([files.labels, files.style, report], [photo, scribbles])
    check_outputs([files.scribbles], [photo])
    choose_model(model)

    def analyse() -> LabelSession:
        with watch.stage("analysis"):
            return LabelSession.open(files, scribbles, auto or not scribbles)

    if windowed:
        from cutscape.editors.label_view import LabelPanels
        from cutscape.output.showing import save_screenshot
        from engine import NoDisplayError, Viewer

        try:
            viewer = Viewer(f"Cutscape label {photo.name}", _WINDOW, save_screenshot)
        except NoDisplayError as error:
            raise InputError(f"{error}. --auto or --scribbles labels with no window") from None
        with viewer:
            session = viewer.wait_for(analyse, lambda: "Analysing the photo")
            viewer.run_panels(LabelPanels(session))
        session.close()
        if session.unsaved:
            say(f"Not saved; the strokes are in {files.scribbles}, and return next time")
    else:
        with ProgressLine() as progress:
            progress("Labelling")
            session = analyse()
            with watch.stage("synthesis"):
                message = session.save()
        say(message)
    write_report(report, watch, {"size": session.size, "shares": session.shares})
