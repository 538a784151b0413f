"""`cutscape city`."""

import re
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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
    parse_numbers,
)

if TYPE_CHECKING:
    from cutscape.jobs.city import GlbRequest
    from scenes.city import CitySettings, CitySetup, Material

_PATHS = ("tour", "still", "loop", "street")
_VILLAGE_BUILDINGS = 240


class Textures(StrEnum):
    cuts = "cuts"
    tiled = "tiled"
    stretched = "stretched"
    baked = "baked"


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
        Path | None, option("DIR", "Facade photos to use instead of the built-in ones.")
    ] = None,
    model: Model = None,
    buildings: Annotated[
        int | None, option("N", "The size of the town. [default: 1672, or 240 on a terrain]")
    ] = None,
    endless: Annotated[
        bool, typer.Option("--endless", help="A city with no edge, made as you fly.")
    ] = False,
    gpu_budget: Annotated[
        float | None, option("MB", "The most GPU memory that it takes. [default: 1000]")
    ] = None,
    footprints: Annotated[
        Path | None, option("F.geojson", "Real buildings instead of the town.")
    ] = None,
    osm: Annotated[
        Path | None, option("F.osm|F.osm.pbf", "A real town, from an OpenStreetMap extract.")
    ] = None,
    around: Around = None,
    width: Annotated[
        float | None, option("METRES", "Of the part picked. [default: 2000 of a map]")
    ] = None,
    terrain: Annotated[
        str | None, option("DEM|PLACE", "Elevation data to stand on, or lake, island, arch, plain.")
    ] = None,
    style: Annotated[str | None, option("NAME|FILE", "The terrain's, as for a landscape.")] = None,
    river: Annotated[
        bool | None,
        typer.Option("--river/--no-river", help="A river and hills for the town. [default: river]"),
    ] = None,
    mesh: Annotated[Path | None, option("F", "A massing model (OBJ, glTF, GLB) instead.")] = None,
    mesh_scale: Annotated[float | None, option("M", "Metres in one of the model's units.")] = None,
    mesh_up: Annotated[str | None, option("y|z", "The model's upward axis.")] = None,
    material: Annotated[
        list[str] | None,
        option(
            "SURFACE=FILE[@METRES]",
            "A photo, and its width, for roads, pavements, squares, lawns, paths, ponds, roofs, "
            "slate_roofs, metal_roofs, flat_roofs or land.",
        ),
    ] = None,
    tiled_materials: Annotated[
        bool, typer.Option("--tiled-materials", help="Repeat ground and roof exemplars plainly.")
    ] = False,
    enrich: Annotated[
        Path | None, option("DIR|FILE", "Close-ups of wall materials, for sharper facades.")
    ] = None,
    enrich_zoom: Annotated[
        int | None, option("2|3|4", "How much they enlarge facades. [default: as fits]")
    ] = None,
    seed: Annotated[int | None, option("S", "Another seed gives another town.")] = None,
    textures: Annotated[
        Textures | None, typer.Option(help="How walls are textured. [default: cuts]")
    ] = None,
    hour: Annotated[float | None, option("H", "Time of day, 0 to 24. [default: 15]")] = None,
    sun: SunPlace = None,
    date: Date = None,
    haze: HazeKm = None,
    exposure: Exposure = None,
    show_cuts: Annotated[bool, typer.Option("--show-cuts", help="Draw the cuts.")] = False,
    without: Annotated[
        str | None,
        option(
            "EFFECT,...",
            "Leave out relief, rooms, fittings, neighbours, traffic, people, wear, bounce, wind "
            "or cloud_shadows.",
        ),
    ] = None,
    size: FrameSize = "1280x720",
    quality: Annotated[
        Quality | None, typer.Option(help="[default: high for a picture or on a GPU, else low]")
    ] = None,
    path: Annotated[
        str | None, option("NAME|FILE", f"{', '.join(_PATHS)}, or a TOML, .chan or glTF file.")
    ] = None,
    fps: Fps = None,
    frames: Frames = None,
    frame_rate: FrameRate = None,
    output: FrameOut = None,
    passes: Passes = None,
    report: Report = None,
    save: Annotated[Path | None, option("CITY", "Write the whole baked city as one file.")] = None,
    load: Annotated[Path | None, option("CITY", "Open such a file, with no synthesis.")] = None,
    export: ExportGlb = None,
    export_camera: ExportCamera = None,
    export_kit: Annotated[
        Path | None, option("FOLDER", "Write the cut tables for another engine, and a web page.")
    ] = None,
    texture_budget: TextureBudget = 64.0,
    region: Annotated[str | None, option("W,S,E,N", "Export only this part, in metres.")] = None,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Make facades and frames on this Dask cluster.")
    ] = None,
) -> None:
    """Fly through a city in which every wall has its own facade.

    Opens a window, unless -o, --report, --save or an export is given.
    """
    from cutscape.output.report import Stopwatch

    watch = Stopwatch()
    choose_model(model)
    from cutscape.jobs.city import CityJob
    from cutscape.output.showing import Showing
    from scenes.city import City, CitySetup, read_city_scene
    from scenes.city.export.kit import check_kit_folder
    from synthesis import InputError

    making = given(
        facades=facades,
        buildings=buildings,
        footprints=footprints,
        osm=osm,
        around=parse_around(around),
        width=width,
        terrain=terrain,
        style=style,
        river=river,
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
        whole |= given(export_kit=export_kit)
        whole |= given(
            osm=osm, around=around, width=width, terrain=terrain, style=style, river=river
        )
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
    if scheduler is not None and not (output or report or save or export or export_kit):
        raise InputError("--scheduler: goes with --save, -o, --report or --export, not the window")
    if scene_file and scene_file.suffix.lower() == ".city":
        raise InputError(f"{scene_file}: a baked city is opened with --load")
    glb = _glb_request(export, texture_budget, region)
    if export_kit:
        check_kit_folder(export_kit)

    loaded = City.load(load) if load else None
    setup = read_city_scene(scene_file) if scene_file else CitySetup(_usual(terrain, endless))
    if loaded:
        setup = CitySetup(view=loaded.view, quality=loaded.quality)
    viewing = given(textures=textures, hour=hour, show_cuts=show_cuts or None)
    if without is not None:
        viewing["without"] = tuple(filter(None, without.replace("-", "_").split(",")))
    viewing["lighting"] = chosen_lighting(setup.view.lighting, hour, sun, date, haze, exposure)
    setup = replace(_overridden(setup, making, viewing), **given(quality=quality, path=path))
    route = loaded.path if loaded and path is None else setup.path
    route = setup.shot if route == "shot" and setup.shot else route
    inputs = [scene_file, load, *setup.files()]
    showing = Showing.parse(
        size,
        route,
        _PATHS,
        frames,
        output,
        report,
        inputs,
        [save, export, export_kit and export_kit / "kit.json"],
        passes,
        parse_frame_rate(frame_rate),
        export_camera,
    )

    showing.time_lapse = hour is None
    own_sun = bool(terrain) and not (scene_file or given(hour=hour, sun=sun, date=date))
    job = CityJob(setup, showing, load or scene_file, loaded, own_sun)
    if endless:
        from cutscape.jobs.endless import show_endless

        show_endless(setup, gpu_budget or 1000, showing, fps, report, watch)
    elif viewer := showing.open_window("city", fps):
        job.edit(viewer)
    else:
        job.write(save, glb, export_kit, report, scheduler, watch)


def _usual(terrain: str | None, endless: bool) -> "CitySettings":
    """With no scene file. A file has a river only if it says so, and so keeps its plan."""
    from scenes.city import CitySettings

    return CitySettings(_VILLAGE_BUILDINGS) if terrain else CitySettings(river=not endless)


def _overridden(setup: "CitySetup", making: dict[str, Any], viewing: dict[str, Any]) -> "CitySetup":
    """With the options laid over its settings and its view."""
    from synthesis import InputError

    making = dict(making)
    if covers := [_parse_material(text) for text in making.pop("material", ())]:
        surfaces = {cover.surface for cover in covers}
        kept = [cover for cover in setup.settings.materials if cover.surface not in surfaces]
        making["materials"] = (*kept, *covers)
    settings = replace(setup.settings, **making)
    if "enrich_zoom" in making and not settings.enrich:
        raise InputError("--enrich-zoom: goes with --enrich")
    return replace(setup, settings=settings, view=replace(setup.view, **viewing))


def _glb_request(path: Path | None, budget: float, region: str | None) -> "GlbRequest | None":
    from cutscape.jobs.city import GlbRequest
    from scenes.city import check_glb_options
    from synthesis import InputError

    if path is None:
        if region:
            raise InputError("--region: goes with --export")
        return None
    if path.suffix.lower() != ".glb":
        raise InputError(f"--export: {path} should end in .glb")
    box: Any = tuple(parse_numbers("--region", region, "W,S,E,N", float)) if region else None
    check_glb_options(budget, box)
    return GlbRequest(path, budget, box)
