"""Before a first quick run: compiling kernels and painting pictures, in two processes.

The suites would do it as they went, but on one core, and some of it inside their timings.
"""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

import numpy as np

from assets.styles import PAINTED_STYLES
from cutscape.bench.figure import QUICK_BUILDINGS, Options
from cutscape.precompile import compiled_key, precompiling
from engine import Gpu, render_frames
from scenes.city import City, CitySettings
from scenes.landscape import LandscapeScene, load_style, make_place, style_names
from scenes.landscape.style.styles import painted_style
from synthesis import graphcut, load_arrays, parallel, quilting, store_arrays
from synthesis.constrained import add_detail
from synthesis.labelling import UNMARKED, Labeller


def _city(facades: Path | None) -> None:
    with precompiling():
        town = City(CitySettings(QUICK_BUILDINGS, facades=facades))
    town.synthesize()


def _landscape(_: Path | None) -> None:
    with Gpu() as gpu:
        scene = LandscapeScene(gpu, make_place("lake"), load_style(style_names()[0]))
        list(render_frames(gpu, scene, scene.paths["tour"].spread(300)[:2], (160, 90)))
        scene.release()


def _methods(_: Path | None) -> None:
    noise = np.random.default_rng(0).integers(256, size=(64, 64, 3), dtype=np.uint8)
    for method in (parallel, graphcut, quilting):
        method.synthesize(noise, (64, 64))
    add_detail(noise[:16, :16], [noise], 2)


def _labelling(_: Path | None) -> None:
    photo = painted_style(PAINTED_STYLES[0])[0][::8, ::8]
    strokes = np.full(photo.shape[:2], UNMARKED, np.uint8)
    strokes[:4], strokes[-4:] = 0, 1
    Labeller(photo).segment(strokes, sky=0)


# Each job, longest first, and the suites that need it.
_JOBS: dict[Callable[[Path | None], None], set[str]] = {
    _city: {"start", "city", "flights", "scale", "maps", "materials"},
    _landscape: {"paint", "landscape", "previs"},
    _methods: {"graphcut", "parallel", "constrained"},
    _labelling: {"paint", "previs", "constrained"},
}


def prepare(suites: list[str], options: Options) -> None:
    keys = {
        job: compiled_key("cutscape.bench", job.__name__, options.facades)
        for job, users in _JOBS.items()
        if users.intersection(suites)
    }
    jobs = [job for job, key in keys.items() if load_arrays(key) is None]
    if not jobs:
        return
    stage = "Compiling kernels and painting pictures"
    options.progress(stage, 0, len(jobs))
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        running = {pool.submit(job, options.facades): job for job in jobs}
        for done, future in enumerate(as_completed(running), 1):
            future.result()
            store_arrays(keys[running[future]], {})
            options.progress(stage, done, len(jobs))
