"""Texton meshes: time to analyse and to lay anew, detail and the wrap."""

import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.materials import paint_material
from cutscape.bench.figure import Figure, Finding, Options, Pictures, empty_cache, seconds_for
from cutscape.bench.wrap import wrap_edge
from engine import Gpu
from scenes.textons import GpuRasterizer
from synthesis import InputError, Synthesized, detail_ratio, list_images, read_image
from synthesis.textons import (
    ARRANGEMENTS,
    Layout,
    NoTextonsError,
    Textons,
    TextonSettings,
    analyse,
    arrange,
    rasterize,
)

_BUILT_IN = ("pavement", "clay_tiles", "slate", "cobbles")
_PAVED_WORDS = ("brick", "cobble", "pav", "sett", "slate", "stone", "tile")
_MOST_PHOTOS = 8
_TIMED_SIZE, _JUDGED_SIZE = (512, 512), (1024, 1024)


def _exemplars(options: Options) -> Iterator[tuple[str, NDArray[Any]]]:
    """Of a folder, the photos whose names promise textons; or all, if none does."""
    if options.textures is None:
        return ((name, paint_material(name)) for name in _BUILT_IN)
    paths = list_images(options.textures)
    paved = [path for path in paths if any(word in path.stem.lower() for word in _PAVED_WORDS)]
    return ((path.stem, read_image(path)) for path in (paved or paths)[:_MOST_PHOTOS])


def _analysed(options: Options) -> tuple[dict[str, Textons], dict[str, float]]:
    """The exemplars that have textons, and the seconds that each analysis took."""
    found: dict[str, Textons] = {}
    seconds = {}
    with empty_cache():
        y, x = np.indices((64, 64))
        squares = (x % 16 > 2) & (y % 16 > 2)
        rasterize(arrange(analyse(squares.astype(np.uint8), squares), (8, 8)))  # compiles kernels
        for name, image in _exemplars(options):
            options.progress(f"Analysing {name}")
            start = time.perf_counter()
            with suppress(NoTextonsError):
                found[name] = analyse(image)
            seconds[name] = time.perf_counter() - start
            if options.quick and found:
                break
    if not found:
        raise InputError(f"{options.textures}: has no photo with textons")
    return found, seconds


def _milliseconds(
    textons: Textons, arrangement: str, draw: Callable[[Layout], Synthesized], count: int
) -> float:
    """The median for a new layout and its picture, after one that warms up."""

    def lay(seed: int) -> None:
        draw(arrange(textons, _TIMED_SIZE, TextonSettings(arrangement), seed=seed))

    times = [seconds_for(partial(lay, seed)) for seed in range(count + 1)]
    return 1000 * statistics.median(times[1:])


def _extreme(
    title: str, values: dict[str, float], pick: Any, unit: str = "", **bounds: Any
) -> Figure:
    name = pick(values, key=values.__getitem__)
    return Figure(title, values[name], unit, name, **bounds)


def _speeds(found: dict[str, Textons], count: int) -> Iterator[Figure]:
    title = "A new 512x512 arrangement"
    times = {
        f"{name}, {arrangement}": _milliseconds(textons, arrangement, rasterize, count)
        for name, textons in found.items()
        for arrangement in ARRANGEMENTS
    }
    middle, paper = statistics.median(times.values()), "paper: 14 to 123 ms"
    yield Figure(f"{title}, median of {len(times)} cases", middle, "ms", paper, at_most=50)
    yield _extreme(f"{title}, slowest case", times, max, "ms")
    times, differing = {}, {}
    with Gpu() as gpu:
        for name, textons in found.items():
            with GpuRasterizer(gpu, textons) as rasterizer:
                times[name] = _milliseconds(textons, "example", rasterizer.rasterize, count)
                layout = arrange(textons, _TIMED_SIZE, TextonSettings("voronoi"))
                apart = rasterizer.rasterize(layout).coordinates != rasterize(layout).coordinates
                differing[name] = 100 * float(apart.any(axis=2).mean())
    yield Figure(f"{title} with OpenGL, median", statistics.median(times.values()), "ms")
    yield _extreme("Pixels in which OpenGL differs, most", differing, max, "%", at_most=0.1)


def _quality(found: dict[str, Textons]) -> Iterator[Figure]:
    details, others, wraps = {}, {}, {}
    for name, textons in found.items():
        for arrangement in ARRANGEMENTS:
            made = rasterize(arrange(textons, _JUDGED_SIZE, TextonSettings(arrangement)))
            ratio = detail_ratio(made.image, textons.exemplar)
            if arrangement == "example":
                details[name] = ratio
            else:
                others[f"{name}, {arrangement}"] = ratio
        wraps[name] = wrap_edge(rasterize(arrange(textons, _JUDGED_SIZE, tileable=True)).image)
    yield _extreme("Lowest detail ratio", details, min, at_least=0.85)
    yield _extreme("Highest detail ratio", details, max, at_most=1.15)
    yield _extreme("Lowest detail ratio in another arrangement", others, min)
    yield _extreme("Highest detail ratio in another arrangement", others, max)
    yield _extreme("Strongest wrap edge", wraps, max, "x", at_most=1)


def measure(options: Options) -> Iterator[Finding]:
    found, seconds = _analysed(options)
    yield Figure("Exemplars with textons", len(found), "", f"of {len(seconds)}")
    middle = statistics.median(seconds.values())
    yield Figure("Analysis, median", middle, "s", "paper: up to 5 minutes", at_most=5)
    yield _extreme("Analysis, slowest", seconds, max, "s")
    options.progress("Laying textons")
    yield from _speeds(found, 2 if options.quick else 7)
    yield from _quality(found)
    name, textons = next(iter(found.items()))
    shown = ("example", "herringbone", "voronoi")
    laid = {
        kind: rasterize(arrange(textons, _TIMED_SIZE, TextonSettings(kind))).image for kind in shown
    }
    yield Pictures(name, {"Exemplar": textons.exemplar} | laid)
