"""Frames through the command line, beside another installation and beside Panda3D."""

import importlib.util
import json
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from cutscape.bench.figure import QUICK_BUILDINGS, Figure, Finding, Options, Pictures
from cutscape.bench.moves import moves_in
from cutscape.bench.processes import BASELINE, CUTSCAPE, OURS, Command, programs, run_process
from cutscape.bench.window import display, watch_window
from engine import CameraPath, Pose
from scenes import write_camera_path
from scenes.city import City, CitySettings
from synthesis import read_image

_Reports = dict[str, list[dict[str, Any]]]  # by program
_CITY_FRAMES, _MOVE_FRAMES, _FRAME_RATE = 60, 24, 24
_PANDA_TARGETS = {"plain": 2, "PBR with shadows": 6}


def measure(options: Options) -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from _city(folder, options)
        if not options.quick:
            yield from _landscape(folder, options)


def _reports(
    words: Command, folder: Path, options: Options, repeats: int, **variables: str
) -> _Reports:
    reports: _Reports = {name: [] for name in programs(options)}
    for _ in range(repeats):
        for name, program in programs(options).items():
            options.progress(f"Flying: {words[0]}, {name}")
            run_process([*program, *words, "--report", folder / "report.json"], variables)
            reports[name].append(json.loads((folder / "report.json").read_text("utf-8")))
    return reports


def _milliseconds(reports: list[dict[str, Any]]) -> list[float]:
    return [report["frame_ms"]["median"] for report in reports]


def _beside_baseline(title: str, reports: _Reports, least: float) -> Iterator[Figure]:
    ours = _milliseconds(reports[OURS])
    yield Figure.of(f"{title}: median frame", ours, "ms")
    if BASELINE in reports:
        theirs = _milliseconds(reports[BASELINE])
        name, beside = f"{title}: speed over {BASELINE}", f"{statistics.median(theirs):.1f} ms"
        yield Figure.of(name, np.divide(theirs, ours), "x", beside, at_least=least)


def _along(poses: list[Pose], folder: Path) -> Command:
    """The options that render them, from a path of version 1."""
    plain = [Pose(one.position, one.yaw, one.pitch, one.field_of_view) for one in poses]
    write_camera_path(
        folder / "path.toml", CameraPath([n / _FRAME_RATE for n in range(len(plain))], plain)
    )
    return "--path", folder / "path.toml", "--frames", len(plain)


def _city(folder: Path, options: Options) -> Iterator[Finding]:
    """From a scene file of version 1, so that every release has the same streets."""
    settings = CitySettings(QUICK_BUILDINGS) if options.quick else CitySettings()
    tour = City(settings, options.progress).paths["tour"]
    poses = tour.spread(2 if options.quick else _CITY_FRAMES)
    (scene := folder / "city.toml").write_text("version = 1\n", "utf-8")
    town: Command = "city", scene, "--buildings", settings.buildings
    flight: Command = *town, *_along(poses, folder), "--quality"
    repeats = 1 if options.quick else options.repeats
    low = _reports([*flight, "low"], folder, options, repeats)
    yield from _beside_baseline("City, low, along the tour", low, 1.5)
    held = {name: sum(own[0]["gpu_bytes"].values()) / 1e6 for name, own in low.items()}
    beside = f"{BASELINE}: {held[BASELINE]:.0f} MB" if BASELINE in held else ""
    yield Figure("City, low: all GPU memory", held[OURS], "MB", beside, at_most=250)
    if options.quick:
        return
    if "llvmpipe" in low[OURS][0]["renderer"]:  # Mesa can then skip all of the GPU's work
        idle = _reports([*flight, "high"], folder, options, repeats, GALLIUM_NOOP="1")
        yield from _beside_baseline("City, high, the CPU's side", idle, 1.5)
        yield from _idle_window()
    if all(map(importlib.util.find_spec, ("panda3d", "gltf", "simplepbr"))):
        options.progress("Exporting the city")
        run_process([*CUTSCAPE, *town, "--export", folder / "city.glb"])
        yield from _beside_panda(folder, poses, _milliseconds(low[OURS]), options)


def _idle_window() -> Iterator[Figure]:
    """A file at `high` has eight samples a frame, and a window one."""
    with display() as screen:
        if screen is not None:
            variables = screen | {"GALLIUM_NOOP": "1", "CUTSCAPE_GPU": "hardware"}
            frames = watch_window(["city", "--quality", "high"], variables, 40)
            milliseconds = 1000 * float(np.median(np.diff([one.seconds for one in frames])))
            yield Figure("City, high, the CPU's side of a window's frame", milliseconds, "ms")


def _beside_panda(
    folder: Path, poses: list[Pose], ours: list[float], options: Options
) -> Iterator[Finding]:
    views = [[*one.position, one.yaw, one.pitch, one.field_of_view] for one in poses]
    (folder / "views.json").write_text(json.dumps(views), "utf-8")
    script, shown = Path(__file__).parents[1] / "panda_peer.py", {}
    for mode, least in _PANDA_TARGETS.items():
        options.progress(f"Panda3D, {mode}")
        with display() as screen:
            if screen is None:
                return
            run_process([sys.executable, "-P", script, folder, mode], screen)
        theirs = statistics.median(json.loads((folder / "panda.json").read_text("utf-8")))
        title = f"City, low: speed over Panda3D, {mode}"
        yield Figure.of(title, np.divide(theirs, ours), "x", f"{theirs:.0f} ms", at_least=least)
        shown[mode] = read_image(folder / "panda.png")
    yield Pictures("The exported city in Panda3D", shown)


def _landscape(folder: Path, options: Options) -> Iterator[Finding]:
    """Consecutive frames from the middle of each move. The spread is that over the moves."""
    reports: _Reports = {name: [] for name in programs(options)}
    for place, moves in moves_in(options.moves).items():
        for move in moves.values():
            poses = move.spread(round(move.duration * _FRAME_RATE) + 1)
            flight = _along(poses[max(len(poses) - _MOVE_FRAMES, 0) // 2 :][:_MOVE_FRAMES], folder)
            words = "landscape", place, *flight, "--quality", "low"
            for name, own in _reports(words, folder, options, 1).items():
                reports[name] += own
    yield from _beside_baseline(f"Landscape, low, on {len(reports[OURS])} moves", reports, 2)
