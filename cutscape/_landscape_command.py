"""`cutscape landscape`."""

from contextlib import ExitStack
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape._options import FrameOut, Frames, FrameSize, Quality, Report, given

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
    place: Annotated[
        str, typer.Argument(metavar="[SCENE]", help="lake, island, arch, or a scene file.")
    ] = "lake",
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
        Quality | None, typer.Option(help="How hard new patches are sought. [default: low]")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="S", help="Another seed gives another result.")
    ] = None,
    path: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help=f"{', '.join(_PATHS)}, or a TOML file.")
    ] = None,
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
    from scenes import landscape as land
    from synthesis import InputError

    if (photo is None) != (labels is None) or (photo and style):
        raise InputError("--photo and --labels go together, in place of --style")
    setup = land.read_landscape_scene(place) if Path(place).suffix else land.LandscapeSetup(place)
    setup = replace(setup, **given(style=photo or style, seed=seed, quality=quality, path=path))
    inputs = [Path(place), labels, Path(setup.style) if setup.style else None]
    showing = Showing.parse(size, setup.path, _PATHS, frames, output, report, inputs)
    proxy = land.make_place(setup.place)

    def load(progress: ProgressLine) -> land.LandscapeStyle:
        progress("Analysing the photo")
        with watch.stage("analysis"):
            return land.load_style(
                setup.style or _BEST_STYLE.get(setup.place) or land.style_names()[0], labels
            )

    with ExitStack() as stack:

        def show(gpu: Gpu, look: land.LandscapeStyle, background: bool) -> land.LandscapeScene:
            scene = land.LandscapeScene(
                gpu,
                proxy,
                look,
                setup.quality,
                seed=setup.seed,
                view=view.value,
                background=background,
            )
            stack.callback(scene.release)
            return scene

        if viewer := showing.open_window("landscape"):
            stack.enter_context(viewer)
            with ProgressLine() as progress:
                look = viewer.wait_for(lambda: load(progress), lambda: progress.text)
            scene, paths = show(viewer.gpu, look, background=True), showing.path_editor()
            stack.callback(paths.rescue)
            viewer.run(scene, showing.route(scene.paths), _METRES_A_SECOND, paths)
            return
        gpu, progress = stack.enter_context(Gpu()), stack.enter_context(ProgressLine())
        scene = show(gpu, load(progress), background=False)
        values = showing.render(gpu, scene, progress, watch) | scene.statistics()
        write_report(report, watch, values | {"quality": scene.quality})
