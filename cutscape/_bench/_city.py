"""The city: cold and warm starts as a user runs them, then frames of cuts and tiles in turn."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cutscape._bench._figure import Figure, Options, empty_cache
from engine import FrameTimes, Gpu, Pose, render_frames
from scenes.city import City, CityScene, CitySettings, CityView
from synthesis import InputError

_SIZE = (1280, 720)


def _start(settings: CitySettings) -> tuple[float, dict[str, Any]]:
    """Seconds for a new process to render one frame, and its report."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        command = [sys.executable, "-m", "cutscape", "city", "--quality", "low", "--frames", "1"]
        command += ["--buildings", str(settings.buildings), "--report", str(report)]
        command += ["--facades", str(settings.facades)] if settings.facades else []
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2].removeprefix("cutscape: ")
            raise (InputError if done.returncode == 2 else OSError)(cause)
        return seconds, json.loads(report.read_text("utf-8"))


def frames_in_turn(
    gpu: Gpu, scenes: list[CityScene], poses: list[Pose], options: Options
) -> list[dict[str, float]]:
    """Each scene's frame times. They take turns frame by frame, and each redraws its shadows."""
    times, runs = [FrameTimes() for _ in scenes], []
    for scene, kept in zip(scenes, times, strict=True):
        list(render_frames(gpu, scene, poses[:: len(poses) // 3], _SIZE))  # compiles shaders
        runs.append(render_frames(gpu, scene, poses, _SIZE, kept))
    for done, _ in enumerate(zip(*runs, strict=True)):
        options.progress("Frames", done, len(poses))
    return [kept.summary() for kept in times]


def _frame_times(settings: CitySettings, options: Options) -> dict[str, dict[str, float]]:
    modes, town = ("cuts", "tiled"), City(settings)
    poses = town.paths["tour"].spread(10 if options.quick else 120)
    with Gpu() as gpu:
        scenes = [CityScene(gpu, town, "low", CityView(textures=mode)) for mode in modes]
        summaries = frames_in_turn(gpu, scenes, poses, options)
        for scene in scenes:
            scene.release()
    return dict(zip(modes, summaries, strict=True))


def measure(options: Options) -> Iterator[Figure]:
    settings = CitySettings(facades=options.facades)
    if options.quick:
        settings = CitySettings(400, facades=options.facades)
    options.progress("Compiling kernels")
    with empty_cache():
        _start(CitySettings(1, facades=options.facades))
    with empty_cache():
        options.progress("Cold start")
        cold, report = _start(settings)
        options.progress("Warm start")
        warm, _ = _start(settings)
        frames = _frame_times(settings, options)

    count, held, seconds = report["facades"], report["facade_bytes"], report["seconds"]
    work = seconds["analysis"] + seconds["synthesis"] + seconds["sources"] * bool(options.facades)
    yield Figure("Facades", count, "", "paper: 7,488", at_least=None if options.quick else 7488)
    yield Figure("A facade, with analysis", 1000 * work / count, "ms", "paper: 625 ms", at_most=10)
    yield Figure("Distinct facades", 100 * report["unique_facades"] / count, "%", at_least=95)
    yield Figure("Start from the cache", warm, "s", f"empty cache: {cold:.1f} s", at_most=5)
    yield Figure("GPU bytes a facade", held / count, "B", "paper: 8 KB", at_most=2000)
    yield Figure("Fewest texels a metre", report["texels_per_metre"]["min"], "", at_least=24)
    baked = f"{held / 1e6:.1f} MB against {report['baked_bytes'] / 1e6:,.0f} MB; paper: 115 x"
    yield Figure("Smaller than baked", report["baked_bytes"] / held, "x", baked, at_least=300)
    yield Figure("Peak RAM, empty cache", report["peak_rss_bytes"] / 1e6, "MB", at_most=1500)
    cuts, tiled = frames["cuts"], frames["tiled"]
    yield Figure("Median frame, cuts", cuts["median"], "ms", f"tiled: {tiled['median']:.1f} ms")
    yield Figure("95th percentile frame", cuts["p95"], "ms", f"tiled: {tiled['p95']:.1f} ms")
    yield Figure("Frame time over tiled", cuts["median"] / tiled["median"], "x", at_most=1.5)
    yield Figure("1280x720, low quality", 1000 / cuts["median"], "FPS", at_least=10)
