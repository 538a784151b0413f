"""The city at ten times its size, and the endless city while it streams."""

import json
import tempfile
import time
from collections.abc import Generator, Iterator
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from cutscape.bench.figure import QUICK_BUILDINGS, Chart, Figure, Finding, Options, empty_cache
from cutscape.bench.frames import medians, take_own_turns
from cutscape.bench.processes import CUTSCAPE, run_process
from engine import FrameTimes, Gpu, Pose, render_frames
from scenes.city import City, CityScene, CitySettings, EndlessCity, EndlessScene

_SIZE, _QUICK_SIZE = (1280, 720), (640, 360)
_FACTOR = 10
_GROWING = ("geometry", "ground_map", "facade_records", "facade_strips", "facade_cuts")
_ROOM_BYTES, _QUICK_ROOM_BYTES = 310e6, 110e6  # of the budget, over what any city takes
_FLIGHT_SECONDS, _QUICK_FLIGHT_SECONDS = 45.0, 1.5
_FLIGHT_SPEED = 2.7  # times that of the path `street`, which makes about 20 m/s
_FLIGHT_HEIGHT = 45.0


def measure(options: Options) -> Iterator[Finding]:
    small = CitySettings(facades=options.facades)
    small = replace(small, buildings=QUICK_BUILDINGS // _FACTOR) if options.quick else small
    sizes = small, replace(small, buildings=_FACTOR * small.buildings)
    with nullcontext() if options.quick else empty_cache():
        if not options.quick:
            yield from _builds(sizes, options)
        with Gpu() as gpu:
            shared = yield from _street_frames(gpu, sizes, options)
            yield from _endless(gpu, small, shared, options)


def _build(settings: CitySettings) -> dict[str, Any]:
    """The report of a new process that makes the city and draws a frame."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        words = ["city", "--buildings", str(settings.buildings), "--quality", "low"]
        words += ["--facades", str(settings.facades)] if settings.facades else []
        run_process([*CUTSCAPE, *words, "--frames", "1", "--report", report])
        return dict(json.loads(report.read_text("utf-8")))


def _builds(sizes: tuple[CitySettings, ...], options: Options) -> Iterator[Figure]:
    """Sources, materials and analyses cost the same at any size, and are left out of the time."""
    options.progress("Making sources and materials")
    _build(replace(sizes[0], buildings=1))
    reports = []
    for settings in sizes:
        options.progress(f"Making {settings.buildings:,} buildings")
        reports.append(_build(settings))
    one, ten = (r["seconds"]["layout"] + r["seconds"]["synthesis"] for r in reports)
    both = f"{ten:.1f} s against {one:.1f} s"
    yield Figure("10x: layout and synthesis", ten / one, "x", both, at_most=_FACTOR, timed=True)
    one, ten = (report["peak_rss_bytes"] / 1e6 for report in reports)
    both = f"{ten:,.0f} MB against {one:,.0f} MB"
    yield Figure("10x: peak RAM", ten / one, "x", both, at_most=_FACTOR)


def _street_frames(
    gpu: Gpu, sizes: tuple[CitySettings, ...], options: Options
) -> Generator[Figure, None, int]:
    """Returns the bytes that a city of any size takes."""
    scenes, facades, held = [], [], []
    for settings in sizes:
        town = City(settings, options.progress)
        town.synthesize(options.progress)
        before = sum(gpu.bytes_by_resource().values())
        scenes.append(CityScene(gpu, town, "low"))
        # For its shadows.
        list(render_frames(gpu, scenes[-1], [town.paths["street"].at(0)], (64, 36)))
        facades.append(town.statistics()["facades"])
        held.append(sum(gpu.bytes_by_resource().values()) - before)
        if len(scenes) == 1:
            shared = held[0] - sum(gpu.bytes_by_resource()[label] for label in _GROWING)
    fewest = None if options.quick else 75_000
    yield Figure("10x: facades", facades[1], "", f"1x: {facades[0]:,}", at_least=fewest)
    one, ten = ((size - shared) / 1e6 for size in held)
    both = f"{ten:,.0f} MB against {one:,.0f} MB, beside {shared / 1e6:,.0f} MB at any size"
    yield Figure("10x: GPU bytes that grow", ten / one, "x", both, at_most=_FACTOR)

    # Each town is seen along its own avenue.
    count, size, repeats = (4, _QUICK_SIZE, 1) if options.quick else (40, _SIZE, options.repeats)
    routes = [scene.paths["street"].spread(count) for scene in scenes]
    small, large = map(medians, take_own_turns(gpu, scenes, routes, size, options, repeats))
    for scene in scenes:
        scene.release()
    yield Figure.of("1x: median street frame", small, "ms")
    yield Figure.of("10x: median street frame", large, "ms")
    ratios = (ten / one for one, ten in zip(small, large, strict=True))
    yield Figure.of("10x: street frame over 1x", ratios, "x", at_most=1.5)
    return shared


def _endless(gpu: Gpu, settings: CitySettings, shared: int, options: Options) -> Iterator[Finding]:
    """A flight in real time, drawn as a window draws it."""
    size, room, seconds = (
        (_QUICK_SIZE, _QUICK_ROOM_BYTES, _QUICK_FLIGHT_SECONDS)
        if options.quick
        else (_SIZE, _ROOM_BYTES, _FLIGHT_SECONDS)
    )
    city, times, edges = EndlessCity(settings, options.progress), FrameTimes(), []

    def pose_at(clock: float) -> Pose:
        pose = city.paths["street"].at(_FLIGHT_SPEED * clock)
        return replace(pose, position=(*pose.position[:2], _FLIGHT_HEIGHT), pitch=-6)

    def flight() -> Iterator[Pose]:
        start = time.perf_counter()
        while (clock := time.perf_counter() - start) < seconds:
            options.progress("Flying", int(clock), int(seconds))
            scene.update()
            yield pose_at(clock)

    scene = EndlessScene(gpu, city, "low", budget=round(shared + room, -6), size=size)
    try:
        start = time.perf_counter()
        scene.prepare(pose_at(0), options.progress)
        waited = time.perf_counter() - start
        list(render_frames(gpu, scene, [pose_at(0)], size))  # compiles shaders
        before = scene.statistics()["endless"]
        with closing(render_frames(gpu, scene, flight(), size, times)) as frames:
            edges = [scene.visibility for _ in frames]
        after = scene.statistics()["endless"]
    finally:
        scene.release()

    budget, frame = after["budget_bytes"] / 1e6, times.summary()
    moved = ", ".join(f"{after[name] - before[name]} {name}" for name in ("uploads", "evictions"))
    if not options.quick:  # which may have found them in the cache
        yield Figure("Endless: all districts of the first frame", waited, "s")
    yield Figure("Endless: most GPU bytes", after["most_gpu_bytes"] / 1e6, "MB", at_most=budget)
    yield Figure("Endless: median frame at 20 m/s", frame["median"], "ms", moved)
    yield Figure("Endless: worst frame", frame["max"], "ms", f"p95: {frame['p95']:.0f} ms")
    yield Figure("Endless: worst over median", frame["max"] / frame["median"], "x", timed=True)
    reach = f"when complete: {after['reach_metres']:,} m"
    yield Figure("Endless: least visibility", min(edges), "m", reach, timed=True)
    yield Chart("Endless: frames while streaming", "ms", {"frame": times.milliseconds})
