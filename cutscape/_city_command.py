"""`cutscape city`."""

import re
from contextlib import ExitStack
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cutscape._options import (
    Fps,
    FrameOut,
    Frames,
    FrameSize,
    Quality,
    Report,
    given,
    parse_numbers,
)

if TYPE_CHECKING:
    from scenes.city import Material

_PATHS = ("tour", "still", "loop", "street")


class Textures(StrEnum):
    cuts = "cuts"
    tiled = "tiled"
    stretched = "stretched"
    baked = "baked"


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def _parse_material(text: str) -> "Material":
    from scenes.city import Material
    from synthesis import InputError

    match = re.fullmatch(r"([^=]+)=(.+?)(?:@(-?[0-9]*\.?[0-9]+)m?)?", text)
    if not match:
        raise InputError(f"--material: {text!r} is not SURFACE=FILE or SURFACE=FILE@METRES")
    try:
        metres = float(match[3]) if match[3] else None
        return Material(match[1].replace("-", "_"), Path(match[2]).expanduser(), metres)
    except InputError as error:
        raise InputError(f"--material: {error}") from None


def city(
    scene_file: Annotated[
        Path | None, typer.Argument(metavar="[SCENE.toml]", help="A scene; options override it.")
    ] = None,
    facades: Annotated[
        Path | None, _option("DIR", "Facade photos to use instead of the built-in ones.")
    ] = None,
    buildings: Annotated[int | None, _option("N", "The size of the town. [default: 1672]")] = None,
    endless: Annotated[
        bool, typer.Option("--endless", help="A city with no edge, made as you fly.")
    ] = False,
    gpu_budget: Annotated[
        float | None, _option("MB", "The most GPU memory that it takes. [default: 1000]")
    ] = None,
    footprints: Annotated[
        Path | None, _option("F.geojson", "Real buildings instead of the town.")
    ] = None,
    mesh: Annotated[Path | None, _option("F", "A massing model (OBJ, glTF, GLB) instead.")] = None,
    mesh_scale: Annotated[float | None, _option("M", "Metres in one of the model's units.")] = None,
    mesh_up: Annotated[str | None, _option("y|z", "The model's upward axis.")] = None,
    material: Annotated[
        list[str] | None,
        _option(
            "SURFACE=FILE[@METRES]",
            "A photo, and its width, for roads, pavements, squares, lawns, paths, ponds, roofs, "
            "slate_roofs, metal_roofs, flat_roofs or land.",
        ),
    ] = None,
    tiled_materials: Annotated[
        bool, typer.Option("--tiled-materials", help="Repeat ground and roof exemplars plainly.")
    ] = False,
    enrich: Annotated[
        Path | None, _option("DIR|FILE", "Close-ups of wall materials, for sharper facades.")
    ] = None,
    enrich_zoom: Annotated[
        int | None, _option("2|3|4", "How much they enlarge facades. [default: as fits]")
    ] = None,
    seed: Annotated[int | None, _option("S", "Another seed gives another town.")] = None,
    textures: Annotated[
        Textures | None, typer.Option(help="How walls are textured. [default: cuts]")
    ] = None,
    hour: Annotated[float | None, _option("H", "Time of day, 0 to 24. [default: 15]")] = None,
    show_cuts: Annotated[bool, typer.Option("--show-cuts", help="Draw the cuts.")] = False,
    size: FrameSize = "1280x720",
    quality: Annotated[
        Quality | None, typer.Option(help="[default: low in software, high on a GPU]")
    ] = None,
    path: Annotated[
        str | None, _option("NAME|FILE", f"{', '.join(_PATHS)}, or a TOML file.")
    ] = None,
    fps: Fps = None,
    frames: Frames = None,
    output: FrameOut = None,
    report: Report = None,
    save: Annotated[Path | None, _option("CITY", "Write the whole baked city as one file.")] = None,
    load: Annotated[Path | None, _option("CITY", "Open such a file, with no synthesis.")] = None,
    export: Annotated[
        Path | None, _option("F.glb", "Write a glTF file with baked textures.")
    ] = None,
    texture_budget: Annotated[
        float, _option("MILLIONS", "Texels in all of the export's textures.")
    ] = 64.0,
    region: Annotated[str | None, _option("W,S,E,N", "Export only this part, in metres.")] = None,
    scheduler: Annotated[
        str | None, _option("ADDRESS", "Make facades and frames on this Dask cluster.")
    ] = None,
) -> None:
    """Fly through a city in which every wall has its own facade.

    Opens a window, unless -o, --report, --save or --export is given.
    """
    from cutscape._progress import ProgressLine
    from cutscape._report import Stopwatch, write_report

    watch = Stopwatch()
    from cutscape._options import check_outputs
    from cutscape._precompile import precompiling
    from cutscape._showing import Showing
    from engine import Gpu
    from scenes.city import City, CityScene, CitySetup, export_glb, read_city_scene
    from synthesis import InputError, list_images

    making = given(
        facades=facades,
        buildings=buildings,
        footprints=footprints,
        mesh=mesh,
        mesh_scale=mesh_scale,
        mesh_up=mesh_up,
        material=material or None,
        tiled_materials=tiled_materials or None,
        enrich=enrich,
        enrich_zoom=enrich_zoom,
        seed=seed,
    )
    if endless:
        whole = given(buildings=buildings, footprints=footprints, mesh=mesh, load=load, save=save)
        whole |= given(mesh_scale=mesh_scale, mesh_up=mesh_up, export=export, scheduler=scheduler)
        if whole:
            other = next(iter(whole)).replace("_", "-")
            raise InputError(f"--endless: --{other} is for a city that can be made whole")
    if gpu_budget is not None and not endless:
        raise InputError("--gpu-budget: goes with --endless")
    if gpu_budget is not None and not 0 < gpu_budget < 1e9:
        raise InputError(f"--gpu-budget: {gpu_budget:g} is not a positive number of megabytes")
    if load and (making or scene_file):
        other = f"--{next(iter(making)).replace('_', '-')}" if making else "a scene file"
        raise InputError(f"--load: a baked city is already made, so {other} cannot change it")
    if export and export.suffix.lower() != ".glb":
        raise InputError(f"--export: {export} should end in .glb")
    if scheduler is not None and not (output or report or save or export):
        raise InputError("--scheduler: goes with --save, -o, --report or --export, not the window")
    if region and not export:
        raise InputError("--region: goes with --export")
    west, south, east, north = (
        parse_numbers("--region", region, "W,S,E,N", float) if region else (0, 0, 0, 0)
    )

    setup = read_city_scene(scene_file) if scene_file else CitySetup()
    if covers := [_parse_material(text) for text in making.pop("material", ())]:
        surfaces = {cover.surface for cover in covers}
        kept = [cover for cover in setup.settings.materials if cover.surface not in surfaces]
        making["materials"] = (*kept, *covers)
    loaded = City.load(load) if load else None
    if loaded:
        setup = CitySetup(view=loaded.view, quality=loaded.quality)
    view = replace(setup.view, **given(textures=textures, hour=hour, show_cuts=show_cuts or None))
    setup = replace(
        setup,
        settings=replace(setup.settings, **making),
        view=view,
        **given(quality=quality, path=path),
    )
    settings = setup.settings
    if enrich_zoom is not None and not settings.enrich:
        raise InputError("--enrich-zoom: goes with --enrich")
    inputs = [
        scene_file,
        settings.enrich,
        load,
        settings.footprints,
        settings.mesh,
        *(prop.model for prop in settings.props),
        *(file for cover in settings.materials for file in (cover.image, cover.mask)),
    ]
    inputs += list_images(settings.facades) if settings.facades else []
    inputs += list_images(settings.enrich) if settings.enrich and settings.enrich.is_dir() else []
    showing = Showing.parse(size, setup.path, _PATHS, frames, output, report, inputs)
    check_outputs(
        [save, export, report, showing.output.first_file if showing.output else None], inputs
    )

    if endless:
        from cutscape._endless_job import show_endless

        show_endless(setup, gpu_budget or 1000, showing, fps, report, watch)
        return

    def make(progress: ProgressLine) -> City:
        if loaded:
            return loaded
        with precompiling():
            return City(settings, progress)

    with ExitStack() as stack:
        if not (save or export) and (viewer := showing.open_window("city", fps)):
            from cutscape._editors._city_studio import CityPanels, CityStudio

            stack.enter_context(viewer)
            with ProgressLine() as progress:
                town = viewer.wait_for(lambda: make(progress), lambda: progress.text)
            studio = CityStudio(
                viewer, town, setup, showing.path_editor(), load or scene_file, bool(load)
            )
            stack.callback(studio.release)
            viewer.run(studio, showing.route(studio.paths), panels=CityPanels(studio))
            return

        drawing = bool(showing.output or report)
        gpu = stack.enter_context(Gpu()) if export or (drawing and scheduler is None) else None
        progress = stack.enter_context(ProgressLine())
        cluster = None
        if scheduler is not None:
            from cutscape._cluster import Cluster

            cluster = stack.enter_context(Cluster(scheduler, drawing, progress))
        town = make(progress)
        town.synthesize(progress, cluster)
        values: dict[str, Any] = {}
        if save:
            progress("Saving")
            with watch.stage("saving"):
                town.save(save, view, setup.quality)
        if gpu and export:
            progress("Exporting")
            with watch.stage("export"):
                values["export"] = written = export_glb(
                    gpu,
                    town,
                    export,
                    texture_budget,
                    (west, south, east, north) if region else None,
                )
            typer.echo(
                f"{export}: {written['facades']:,} facades at {written['texels_per_metre']:g} "
                f"texels a metre; {written['texels'] / 1e6:.1f} of {texture_budget:g} million"
            )
        if cluster and drawing:
            from cutscape._cluster_frames import render_on

            values |= render_on(
                cluster, town, save or load, setup.quality, view, showing, progress, watch
            )
            watch.seconds |= values["seconds"]
            write_report(report, watch, values | {"textures": view.textures})
        elif gpu and drawing:
            with watch.stage("upload"):
                scene = CityScene(gpu, town, setup.quality, view)
            stack.callback(scene.release)
            values |= showing.render(gpu, scene, progress, watch) | scene.statistics()
            watch.seconds |= values["seconds"]
            write_report(
                report, watch, values | {"quality": scene.quality, "textures": view.textures}
            )
