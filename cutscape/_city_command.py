"""`cutscape city`."""

from contextlib import ExitStack
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from cutscape._options import FrameOut, Frames, FrameSize, Quality, Report, Seed

_PATHS = ("tour", "still", "loop", "street")


class Textures(StrEnum):
    cuts = "cuts"
    tiled = "tiled"
    stretched = "stretched"
    baked = "baked"


def city(
    facades: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Facade photos to use instead of the built-in ones."),
    ] = None,
    buildings: Annotated[int, typer.Option(metavar="N", help="The size of the town.")] = 1672,
    textures: Annotated[Textures, typer.Option(help="How walls are textured.")] = Textures.cuts,
    hour: Annotated[float, typer.Option(metavar="H", help="Time of day, 0 to 24.")] = 15.0,
    show_cuts: Annotated[bool, typer.Option("--show-cuts", help="Draw the cuts.")] = False,
    size: FrameSize = "1280x720",
    quality: Annotated[
        Quality | None, typer.Option(help="[default: low in software, high on a GPU]")
    ] = None,
    seed: Seed = 0,
    path: Annotated[
        str, typer.Option(metavar="NAME|FILE", help=f"{', '.join(_PATHS)}, or a TOML file.")
    ] = "tour",
    frames: Frames = None,
    output: FrameOut = None,
    report: Report = None,
) -> None:
    """Fly through a city in which every wall has its own facade.

    Opens a window, or renders offscreen with -o or --report.
    """
    from cutscape._progress import ProgressLine
    from cutscape._report import Stopwatch, write_report

    watch = Stopwatch()
    from cutscape._showing import Showing
    from engine import Gpu
    from scenes.city import City, CityScene, CitySettings, CityView
    from synthesis import list_images

    photos = list_images(facades) if facades else []
    showing = Showing.parse(size, path, _PATHS, frames, output, report, photos)
    settings = CitySettings(buildings, seed, facades)
    view = CityView(textures.value, hour, show_cuts)
    preset = quality.value if quality else None
    with ExitStack() as stack:
        if viewer := showing.open_window("city"):
            stack.enter_context(viewer)
            with ProgressLine() as progress:
                town = viewer.wait_for(lambda: City(settings, progress), lambda: progress.text)
            scene = CityScene(viewer.gpu, town, preset, view)
            stack.callback(scene.release)
            viewer.run(scene, showing.route(scene.paths))
            return
        gpu, progress = stack.enter_context(Gpu()), stack.enter_context(ProgressLine())
        town = City(settings, progress)
        town.synthesize(progress)
        with watch.stage("upload"):
            scene = CityScene(gpu, town, preset, view)
        stack.callback(scene.release)
        values = showing.render(gpu, scene, progress, watch) | scene.statistics()
        watch.seconds |= values["seconds"]
        write_report(report, watch, values | {"quality": scene.quality, "textures": view.textures})
