"""`cutscape landscape`."""

from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape._options import FrameOut, Frames, FrameSize, Quality, Report, Seed

_PATHS = ("tour", "still", "loop", "walk")
_METRES_A_SECOND = 4.0
_BEST_STYLE = {"arch": "desert"}  # where no photo suits the place


class View(StrEnum):
    picture = "picture"
    proxy = "proxy"
    guide = "guide"
    depth = "depth"
    distortion = "distortion"
    resynthesized = "resynthesized"


def landscape(
    place: Annotated[str, typer.Argument(metavar="[SCENE]", help="lake, island or arch.")] = "lake",
    style: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|FILE", help="picos, aitzgorri, alpine, desert, or a style file."
        ),
    ] = None,
    photo: Annotated[Path | None, typer.Option(metavar="P", help="Your own photo...")] = None,
    labels: Annotated[Path | None, typer.Option(metavar="L", help="...and its label map.")] = None,
    view: Annotated[View, typer.Option(help="What to show.")] = View.picture,
    size: FrameSize = "1280x720",
    quality: Annotated[
        Quality, typer.Option(help="How hard new patches are sought.")
    ] = Quality.low,
    seed: Seed = 0,
    path: Annotated[
        str, typer.Option(metavar="NAME|FILE", help=f"{', '.join(_PATHS)}, or a TOML file.")
    ] = "tour",
    frames: Frames = None,
    output: FrameOut = None,
    report: Report = None,
) -> None:
    """Walk through a crude proxy painted from one photo.

    Opens a window, or renders offscreen with -o or --report.
    """
    from cutscape._progress import ProgressLine
    from cutscape._report import Stopwatch, write_report

    watch = Stopwatch()
    from cutscape._showing import Showing
    from engine import Gpu
    from scenes.landscape import LandscapeScene, LandscapeStyle, load_style, make_place, style_names
    from synthesis import InputError

    if (photo is None) != (labels is None) or (photo and style):
        raise InputError("--photo and --labels go together, in place of --style")
    inputs = [photo, labels, Path(style) if style else None]
    showing = Showing.parse(size, path, _PATHS, frames, output, report, inputs)
    proxy = make_place(place)

    def load(progress: ProgressLine) -> LandscapeStyle:
        progress("Analysing the photo")
        with watch.stage("analysis"):
            return load_style(photo or style or _BEST_STYLE.get(place) or style_names()[0], labels)

    with ExitStack() as stack:
        if viewer := showing.open_window("landscape"):
            stack.enter_context(viewer)
            with ProgressLine() as progress:
                look = viewer.wait_for(lambda: load(progress), lambda: progress.text)
            scene = LandscapeScene(
                viewer.gpu, proxy, look, quality.value, seed=seed, view=view.value, background=True
            )
            stack.callback(scene.release)
            viewer.run(scene, showing.route(scene.paths), _METRES_A_SECOND)
            return
        gpu, progress = stack.enter_context(Gpu()), stack.enter_context(ProgressLine())
        scene = LandscapeScene(
            gpu, proxy, load(progress), quality.value, seed=seed, view=view.value
        )
        stack.callback(scene.release)
        values = showing.render(gpu, scene, progress, watch) | scene.statistics()
        write_report(report, watch, values | {"quality": scene.quality})
