"""Cities from maps: the wait for a picture, the frame beside the seeded town's, and large files."""

import json
import logging
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from cutscape.bench import grid_map
from cutscape.bench.figure import (
    QUICK_BUILDINGS,
    Figure,
    Finding,
    Options,
    empty_cache,
)
from cutscape.bench.frames import medians, take_own_turns
from cutscape.bench.processes import CUTSCAPE, run_process
from engine import Gpu
from scenes.city import City, CityScene, CitySettings

_log = logging.getLogger(__name__)


def _first_picture(folder: Path, *words: object) -> tuple[float, float]:
    """Seconds and peak megabytes of the whole command, in a new process."""
    report = folder / "report.json"
    command = ["city", "--quality", "low", "--frames", 1, "--report", report, *words]
    seconds = run_process([*CUTSCAPE, *command])
    return seconds, json.loads(report.read_text("utf-8"))["peak_rss_bytes"] / 1e6


def measure(options: Options) -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not options.quick:
            yield from _rough_polygons(folder, options)
        if not find_spec("osmium"):
            _log.warning("maps: OpenStreetMap files are left out, since the maps extra is missing")
            return
        town = options.osm or folder / "town.osm.pbf"
        if not options.osm:
            grid_map.write_grid(town, 3 if options.quick else 12)
        yield from _frames(town, options)
        if options.quick:
            return
        options.progress("The map, with an empty cache")
        with empty_cache():
            cold, warm = (_first_picture(folder, "--osm", town)[0] for _ in range(2))
            new = _first_picture(folder, "--osm", shutil.copy(town, folder / "new"), "--seed", 1)[0]
        beside = "the built-in facades and materials are painted too"
        yield Figure(
            "First picture, compiled but with an empty cache", cold, "s", beside, at_most=20
        )
        beside = "read, laid out and every facade made"
        yield Figure("First picture of a new map", new, "s", beside, at_most=20)
        yield Figure("First picture, warm", warm, "s")
        for blocks in (100, 400):
            options.progress("A window from a large extract")
            nodes = grid_map.write_grid(path := folder / f"{blocks}.osm.pbf", blocks)
            around = "{},{}".format(*grid_map.MIDDLE)
            seconds, held = _first_picture(folder, "--osm", path, "--around", around)
            name = f"2 km out of {nodes:,} nodes: peak RAM"
            yield Figure(name, held, "MB", f"in {seconds:.0f} s", at_most=2000)


def _rough_polygons(folder: Path, options: Options) -> Iterator[Figure]:
    options.progress("Rough polygons")
    for corners in (500, 5000, 50_000, 500_000):
        grid_map.write_rough_polygon(path := folder / f"{corners}.geojson", corners)
        seconds, held = _first_picture(folder, "--footprints", path)
        if corners > 500:  # the first fills the caches
            yield Figure(f"One polygon of {corners:,} corners", seconds, "s", f"in {held:.0f} MB")


def _frames(path: Path, options: Options) -> Iterator[Figure]:
    seeded = CitySettings(river=True)
    seeded = replace(seeded, buildings=QUICK_BUILDINGS) if options.quick else seeded
    towns = [City(settings, options.progress) for settings in (CitySettings(osm=path), seeded)]
    for town in towns:
        town.synthesize(options.progress)
    size, count = ((640, 360), 3) if options.quick else ((1280, 720), 20)
    with Gpu() as gpu:
        scenes = [CityScene(gpu, town, "low") for town in towns]
        for route in ("tour", "street"):
            poses = [town.paths[route].spread(count) for town in towns]
            times = take_own_turns(gpu, scenes, poses, size, options, options.repeats)
            ours, theirs = map(medians, times)
            beside = f"{np.median(ours):.0f} ms; the seeded town: {np.median(theirs):.0f} ms"
            name = f"Frame time over the seeded town's, {route}"
            yield Figure.of(name, np.divide(ours, theirs), "x", beside, at_most=1.5)
