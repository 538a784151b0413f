"""The city: cut tables beside tiled, stretched and baked textures, in speed, memory and error."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from cutscape.bench.figure import QUICK_BUILDINGS, Chart, Figure, Finding, Options, Pictures
from cutscape.bench.frames import frame_figures, ledger_chart, medians, pass_charts, take_turns
from cutscape.bench.stability import psnr
from cutscape.bench.street import effect_costs, night_twinkle
from engine import Gpu, Pose, Scene, render_frames
from scenes.city import City, CityScene, CitySettings, CityView
from scenes.city.view import EFFECTS

_SIZE, _PAPER_SIZE, _QUICK_SIZE = (1280, 720), (1600, 1200), (640, 360)
_MODES = ("cuts", "tiled", "stretched", "baked")
_LOW_TOUR = "low, along the tour"
_BAKED_SIDE = 16_384  # or the GPU's limit; with mipmaps it takes 1.4 GB
_WHOLLY_BAKED_BUILDINGS = 14  # so few that their facades fit an atlas at full size
_SUPERSAMPLING = 4


def frames_in_turn(
    gpu: Gpu, scenes: Sequence[Scene], poses: list[Pose], options: Options
) -> list[dict[str, float]]:
    """Each scene's frame times. They take turns frame by frame, and each redraws its shadows."""
    size = _QUICK_SIZE if options.quick else _SIZE
    return [times.summary() for (times,) in take_turns(gpu, scenes, poses, size, options)]


def _frame(gpu: Gpu, scene: CityScene, pose: Pose, size: tuple[int, int]) -> NDArray[np.uint8]:
    [frame] = [target.read() for target in render_frames(gpu, scene, [pose], size)]
    return frame


def measure(options: Options) -> Iterator[Finding]:
    settings = CitySettings(facades=options.facades)
    town = City(
        replace(settings, buildings=QUICK_BUILDINGS) if options.quick else settings,
        options.progress,
    )
    town.synthesize(options.progress)
    with Gpu() as gpu:
        yield from _modes(gpu, town, options)
        size = _QUICK_SIZE if options.quick else _SIZE
        if not options.quick:
            yield from _presets(gpu, town, options)
        yield from effect_costs(gpu, town, size, options)
        yield from night_twinkle(gpu, town, size, options)
    with Gpu() as gpu:
        few = replace(settings, buildings=4 if options.quick else _WHOLLY_BAKED_BUILDINGS)
        yield from _image_error(gpu, City(few), options)


def _modes(gpu: Gpu, town: City, options: Options) -> Iterator[Finding]:
    size = _QUICK_SIZE if options.quick else _SIZE
    moments = town.paths["tour"].spread_moments(5 if options.quick else 100)
    poses = [replace(moment, hour=None) for moment in moments]  # a new sun redraws every shadow
    scenes = [CityScene(gpu, town, "low")]
    [held] = [gpu.bytes_by_resource() for _ in render_frames(gpu, scenes[0], poses[:1], size)]
    facts = scenes[0].statistics()
    side = 2048 if options.quick else _BAKED_SIDE
    scenes += [CityScene(gpu, town, "low", CityView(mode), baked_side=side) for mode in _MODES[1:]]

    count, tables, whole = facts["facades"], facts["facade_bytes"], facts["baked_bytes"]
    yield Figure("Facades", count, "", "paper: 7,488", at_least=None if options.quick else 7488)
    yield Figure("Distinct facades", 100 * facts["unique_facades"] / count, "%", at_least=95)
    yield Figure("Fewest texels a metre", facts["texels_per_metre"]["min"], "", at_least=24)
    yield Figure("GPU bytes a facade", tables / count, "B", "paper: 8 KB", at_most=2000)
    beside = f"{tables / 1e6:.1f} MB against {whole / 1e6:,.0f} MB; paper: 115 x"
    walls = tables + facts["source_bytes"]
    yield Figure("Smaller than baked in full, with the sources", whole / walls, "x")
    whole_scene = sum(held.values()) / 1e6
    yield Figure("The whole scene on the GPU", whole_scene, "MB", "low, with shadows and a frame")
    yield Figure("Smaller than baked in full", whole / tables, "x", beside, at_least=300)

    times = dict(
        zip(_MODES, take_turns(gpu, scenes, poses, size, options, options.repeats), strict=True)
    )
    atlas, sources = gpu.bytes_by_resource()["facade_baked"], facts["source_bytes"]
    kept = min(np.sqrt(atlas / (4 * 4 / 3) / (whole / 3)), 1)
    memory = {"cuts": tables + sources, "tiled": sources, "stretched": sources, "baked": atlas}
    notes = {"cuts": "tables and sources", "baked": f"holds {kept:.0%} of the resolution, at best"}
    for mode in _MODES:
        yield Figure(f"{mode}: wall textures", memory[mode] / 1e6, "MB", notes.get(mode, "sources"))
    title = "{}x{}".format(*size)
    yield from frame_figures(f"{title}, cuts", times["cuts"], _LOW_TOUR)
    yield Figure.of(
        f"{title}, cuts: frame rate",
        np.divide(1000, medians(times["cuts"])),
        "FPS",
        _LOW_TOUR,
        at_least=10,
    )
    for mode in _MODES[1:]:
        ours, theirs = medians(times["cuts"]), medians(times[mode])
        beside = f"{mode}: {np.median(theirs):.1f} ms"
        bound = 1.5 if mode == "tiled" else None
        yield Figure.of(
            f"Frame time of cuts over {mode}", np.divide(ours, theirs), "x", beside, at_most=bound
        )
    if not options.quick:
        cuts, tiled = take_turns(gpu, scenes[:2], poses[::4], _PAPER_SIZE, options, options.repeats)
        rate = 1000 / np.median(medians(tiled))
        beside = f"{_LOW_TOUR}; tiled: {rate:.1f} FPS; paper: 195 FPS on a GPU"
        yield Figure.of(
            "The paper's 1600x1200, cuts", np.divide(1000, medians(cuts)), "FPS", beside
        )

    yield Chart(
        f"Frames, {_LOW_TOUR}", "ms", {mode: times[mode][-1].milliseconds for mode in _MODES}
    )
    yield ledger_chart(held)
    yield from pass_charts(gpu, scenes[0], poses[::3], size)
    street = town.paths["street"].at(0)
    frames = {
        mode: _frame(gpu, scene, street, size) for mode, scene in zip(_MODES, scenes, strict=True)
    }
    yield Pictures("A street", frames)
    for scene in scenes:
        scene.release()


def _presets(gpu: Gpu, town: City, options: Options) -> Iterator[Finding]:
    """As a window draws them. A GPU has the time for many more frames."""
    moments = town.paths["tour"].spread_moments(20 if gpu.is_software else 600)
    moments, plots = [replace(moment, hour=None) for moment in moments], {}
    for quality in ("medium", "high"):
        scene = CityScene(gpu, town, quality)
        [times] = take_turns(gpu, [scene], moments, _SIZE, options, live=True)
        title, plots[quality] = f"1280x720, {quality}, along the tour", times[0].milliseconds
        yield Figure.of(f"{title}: frame rate", np.divide(1000, medians(times)), "FPS")
        yield from frame_figures(title, times)
        shown = render_frames(gpu, scene, moments[:1], _SIZE, live=True)
        [held] = [gpu.bytes_by_resource() for _ in shown]
        yield Figure(f"{title}: all GPU memory", sum(held.values()) / 1e6, "MB")
        scene.release()
    yield Chart("Frames along the tour, by preset", "ms", plots)
    yield replace(ledger_chart(held), title="GPU memory by resource, at high")


def _image_error(gpu: Gpu, town: City, options: Options) -> Iterator[Finding]:
    """On flat walls only, against facades baked in full and drawn with 16 samples a pixel."""
    options.progress("Image error")
    town.synthesize()
    width, height = size = (240, 136) if options.quick else _QUICK_SIZE
    scene = CityScene(gpu, town, "medium", baked_side=_BAKED_SIDE)
    wall = max(map(town.wall, range(12)), key=lambda wall: np.ptp(wall.outline, axis=0)[:2].sum())
    start, end = wall.outline[:2, :2]
    along = (end - start) / np.linalg.norm(end - start)
    views = {"close": (0, 7), "grazing": (22, 4), "far": (30, 110)}  # metres along it, and off it

    for view, (aside, off) in list(views.items())[: 1 if options.quick else None]:
        eye = np.add(wall.at, (*(aside * along + off * along[::-1] * (1, -1)), off / 4))
        pose, frames = Pose.looking_at(eye, wall.at), {}
        for mode in ("cuts", "baked", "stretched"):
            scene.view = CityView(mode, without=EFFECTS)
            frames[mode] = _frame(gpu, scene, pose, size)
        scene.view = CityView("baked", without=EFFECTS)
        large = _frame(gpu, scene, pose, (_SUPERSAMPLING * width, _SUPERSAMPLING * height))
        truth = np.asarray(Image.fromarray(large).reduce(_SUPERSAMPLING))
        walls = ndimage.binary_erosion((frames["stretched"] != frames["baked"]).any(axis=2))
        ours, plain = (psnr(frames[mode][walls], truth[walls]) for mode in ("cuts", "baked"))
        yield Figure(
            f"Walls against the reference, {view}", ours, "dB", f"a baked texture: {plain:.1f} dB"
        )
        error = (4 * np.abs(frames["cuts"] - truth.astype(int)) * walls[..., None]).clip(0, 255)
        images = {
            "Cuts": frames["cuts"],
            "Reference": truth,
            "Error on walls, 4 times": error.astype(np.uint8),
        }
        yield Pictures(f"The filtered shader, {view}", images)
    scene.release()
