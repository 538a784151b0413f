"""`cutscape landscape`."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from cutscape.options import (
    Around,
    Date,
    ExportCamera,
    ExportGlb,
    Exposure,
    Fps,
    FrameOut,
    FrameRate,
    Frames,
    FrameSize,
    HazeKm,
    Model,
    Passes,
    Quality,
    Report,
    SunPlace,
    TextureBudget,
    choose_model,
    chosen_lighting,
    given,
    option,
    parse_around,
    parse_frame_rate,
)

_PATHS = ("tour", "still", "loop", "walk", "crane", "truck", "skim")


class View(StrEnum):
    picture = "picture"
    proxy = "proxy"
    guide = "guide"
    depth = "depth"
    distortion = "distortion"
    resynthesized = "resynthesized"


class Method(StrEnum):
    anchored = "anchored"
    frames = "frames"


class Up(StrEnum):
    y = "y"
    z = "z"


def landscape(
    place: Annotated[
        str,
        typer.Argument(
            metavar="[SCENE]", help="lake, island, arch, plain, photo, or a scene file."
        ),
    ] = "lake",
    style: Annotated[
        str | None, option("NAME|FILE", "picos, aitzgorri, alpine, desert, or a style file.")
    ] = None,
    photo: Annotated[Path | None, option("P", "Your own photo...")] = None,
    labels: Annotated[
        Path | None, option("L", "...and its label map. [default: automatic]")
    ] = None,
    model: Model = None,
    compare: Annotated[str | None, option("NAME|FILE", "A second style, side by side.")] = None,
    hour: Annotated[float | None, option("H", "Time of day. [default: the photo's light]")] = None,
    sun: SunPlace = None,
    date: Date = None,
    haze: HazeKm = None,
    exposure: Exposure = None,
    heightmap: Annotated[
        Path | None, option("FILE", "Your own land, as elevation data or a grey image...")
    ] = None,
    mesh: Annotated[Path | None, option("FILE", "...or as a mesh.")] = None,
    width: Annotated[
        float | None, option("METRES", "Of that land, or of the part picked. [default: its own]")
    ] = None,
    relief: Annotated[
        float | None, option("METRES", "From the heightmap's low to its high. [default: its own]")
    ] = None,
    around: Around = None,
    water: Annotated[
        float | None, option("METRES", "Water, above that land's lowest point.")
    ] = None,
    up: Annotated[Up | None, typer.Option(help="The mesh's upward axis.")] = None,
    edit: Annotated[bool, typer.Option("--edit", help="Start with the panels open.")] = False,
    method: Annotated[
        Method | None,
        typer.Option(help="A lasting place, or the paper's frame by frame. [default: anchored]"),
    ] = None,
    view: Annotated[View, typer.Option(help="What to show.")] = View.picture,
    size: FrameSize = "1280x720",
    quality: Annotated[
        Quality | None,
        typer.Option(help="Shadows and anti-aliasing. [default: high for a picture, else low]"),
    ] = None,
    seed: Annotated[int | None, option("S", "Another seed gives another result.")] = None,
    path: Annotated[
        str | None,
        option("NAME|FILE", f"{', '.join(_PATHS)}, the scene's shot, or a camera's file."),
    ] = None,
    fps: Fps = None,
    frames: Frames = None,
    frame_rate: FrameRate = None,
    output: FrameOut = None,
    passes: Passes = None,
    final: Annotated[
        bool, typer.Option("--final", help="One still, up to 4K, at the best quality.")
    ] = False,
    report: Report = None,
    export: ExportGlb = None,
    export_camera: ExportCamera = None,
    texture_budget: TextureBudget = 64.0,
) -> None:
    """Shape a place, and walk through it painted from a photo.

    Opens a window, unless -o, --report or an export is given.
    """
    from cutscape.output.report import Stopwatch

    watch = Stopwatch()
    from cutscape.jobs.landscape import LandscapeJob
    from cutscape.output.showing import Showing
    from scenes.io.gltf_staging import check_texture_budget
    from scenes.landscape import PLACE_NAMES, LandscapeSetup, read_landscape_scene
    from scenes.landscape.traced.photo_place import PHOTO_PLACE
    from synthesis import InputError

    if (labels and not photo) or (photo and style):
        raise InputError("--photo and --labels go together, in place of --style")
    if photo and not photo.is_file():
        raise InputError(f"{photo}: no such file")
    choose_model(model)
    if hour is not None and not 0 <= hour <= 24:
        raise InputError(f"--hour: {hour} is outside 0 to 24")
    if edit and (output or report or export or export_camera):
        raise InputError("--edit: opens the window, so it takes no -o, --report or export")
    if export and export.suffix.lower() != ".glb":
        raise InputError(f"--export: {export} should end in .glb")
    check_texture_budget(texture_budget)
    is_file = Path(place).suffix or (
        place not in (*PLACE_NAMES, PHOTO_PLACE) and Path(place).is_file()
    )
    file = Path(place) if is_file else None
    setup = read_landscape_scene(file) if file else LandscapeSetup(place)
    if heightmap or mesh:
        unset: dict[str, Any] = dict.fromkeys(
            ("sculpted", "width", "relief", "water", "up", "around")
        )
        setup = replace(setup, heightmap=heightmap, mesh=mesh, **unset)
    land = given(width=width, relief=relief, water=water, up=up, around=parse_around(around))
    if land and setup.sculpted:
        raise InputError(f"--{next(iter(land))}: {file} is sculpted; change its land in the window")
    names = _PATHS + ("shot",) * bool(setup.shot)
    files: dict[str, Any] = {
        key: Path(text) if Path(text).suffix else text
        for key, text in given(style=style, compare=compare, path=path).items()
    }
    look = (photo, labels) if photo and labels else photo
    setup = replace(
        setup,
        **land
        | files
        | given(style=look, hour=hour, seed=seed, quality=quality, method=method and method.value),
    )
    setup = replace(
        setup, lighting=chosen_lighting(setup.lighting, hour, sun, date, haze, exposure)
    )
    inputs = [file, *setup.files()]
    showing = Showing.parse(
        size,
        setup.path,
        names,
        frames,
        output,
        report,
        inputs,
        [export],
        passes,
        parse_frame_rate(frame_rate),
        export_camera,
    )
    if export and setup.method == "frames":
        raise InputError("--export: needs the lasting place of --method anchored")

    if quality is None and setup.quality == "low" and not final:  # as every saved scene says
        setup = replace(setup, quality=showing.usual_quality or "low")
    job = LandscapeJob(setup, showing, view.value, final)
    if viewer := showing.open_window("landscape", fps, edit):
        job.edit(viewer, file, edit, at_saved_pose=not path)
    else:
        job.render(watch, report, export, texture_budget)
