"""`cutscape studio`."""

from pathlib import Path
from typing import Annotated

import typer

from cutscape.options import Fps, FrameSize, Model, choose_model, parse_size


def studio(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A photo, map, terrain or scene.")
    ] = None,
    size: FrameSize = "1280x720",
    fps: Fps = None,
    model: Model = None,
) -> None:
    """Go from a photo to a video in one window."""
    from cutscape.editors.studio.app import Studio
    from cutscape.output.showing import LONGEST_SIDE, scene_window
    from synthesis import InputError

    if file and not file.exists():
        raise InputError(f"{file}: no such file")
    choose_model(model)
    film = parse_size(size, LONGEST_SIDE)
    Studio(scene_window("studio", film, fps), film).run(file)
