"""Parallel synthesis against the thesis's times, and the pictures of the default method."""

import statistics
import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.materials import MATERIAL_METRES, paint_material
from cutscape.bench.figure import Figure, Finding, Options, Pictures, empty_cache, seconds_for
from cutscape.bench.wrap import wrap_edge
from engine import Gpu
from scenes.materials import GpuSynthesizer
from synthesis import auto, detail_ratio, list_images, parallel, read_image, to_rgb8

_Cases = dict[str, NDArray[Any]]
_EXEMPLAR_SIDE = 256
_WINDOW = (512, 512)
_TIMED = 5  # exemplars
_QUICK = 1


def _exemplars(options: Options) -> _Cases:
    count = _QUICK if options.quick else None
    if not options.textures:
        return {name: paint_material(name) for name in list(MATERIAL_METRES)[:count]}
    paths = list_images(options.textures)
    return {path.name: read_image(path) for path in paths[:count]}


def _middle(image: NDArray[Any]) -> NDArray[np.uint8]:
    top, left = (max(0, side - _EXEMPLAR_SIDE) // 2 for side in image.shape[:2])
    return to_rgb8(image[top : top + _EXEMPLAR_SIDE, left : left + _EXEMPLAR_SIDE])


def _window_seconds(synthesizer: parallel.Synthesizer) -> float:
    windows = (partial(synthesizer.synthesize, _WINDOW, seed=seed) for seed in range(3))
    return statistics.median(map(seconds_for, windows))


def _speed(cases: _Cases, options: Options) -> Iterator[Figure]:
    crops = [_middle(image) for image in cases.values()][:: -(-len(cases) // _TIMED)]
    options.progress("Compiling kernels")
    parallel.synthesize(crops[0][:64, :64], (64, 64))
    analyses, on_cpu, on_gpu, differing = [], [], [], 0
    with Gpu() as gpu:
        for done, crop in enumerate(crops):
            options.progress("Parallel synthesis", done, len(crops))
            analyses.append(seconds_for(partial(parallel.analyse, crop)))
            twin = parallel.Synthesizer(parallel.analyse(crop))
            with GpuSynthesizer(gpu, twin.analysis) as shaders:
                ours, theirs = (made.synthesize(_WINDOW).coordinates for made in (twin, shaders))
                differing += int((ours != theirs).any(axis=2).sum())
                on_cpu.append(_window_seconds(twin))
                on_gpu.append(_window_seconds(shaders))
        software = gpu.is_software
    name = f"Analysis with similarity sets, 256x256, slowest of {len(crops)}"
    yield Figure(name, max(analyses), "s", "thesis: 3 hours", at_most=3)
    yield Figure.of("512x512 in numba, median", on_cpu, "s", at_most=0.3)
    yield Figure.of(
        "512x512 in shaders, median",
        on_gpu,
        "s",
        "software renderer, so numba is the default" * software,
        at_most=None if software else 0.3,
    )
    yield Figure("Pixels in which the two differ", differing, "", at_most=0)


def _quality(cases: _Cases, options: Options) -> Iterator[Finding]:
    side = 512 if options.quick else 1280
    ratios, edges, courses, times = [], [], [], []
    for done, (name, image) in enumerate(cases.items()):
        options.progress("The default method", done, len(cases))
        start = time.perf_counter()
        regularity = auto.analyse(image)
        for tileable, size in ((False, (side, side)), (True, (side * 3 // 5,) * 2)):
            made = auto.Synthesizer(regularity).synthesize(size, tileable=tileable)
            if not tileable:
                times.append(time.perf_counter() - start)
            case = f"{name}{', tileable' * tileable}, {made.method}"
            if not tileable and done % 4 == 0:
                yield Pictures(name, {"Exemplar": image, f"auto chose {made.method}": made.image})
            ratios.append((detail_ratio(made.image, image), case))
            if tileable:
                edges.append((wrap_edge(made.image), case))
            if regularity.ruled:
                courses.append((regularity.courses(made.coordinates)[0], case))

    def figure(name: str, worst: tuple[float, str], **bounds: Any) -> Figure:
        return Figure(name, worst[0], "", worst[1], **bounds)

    yield Figure.of(f"auto, {side}x{side}, median", times, "s")
    yield figure(f"auto: lowest detail ratio of {len(ratios)}", min(ratios), at_least=0.85)
    yield figure("auto: highest detail ratio", max(ratios), at_most=1.15)
    yield figure("auto: wrap edge over interior, highest", max(edges), at_most=1)
    if courses:
        yield figure(
            f"auto: straightness of courses (1 is ruled), lowest of {len(courses)}", min(courses)
        )


def measure(options: Options) -> Iterator[Finding]:
    cases = _exemplars(options)
    with empty_cache():
        yield from _speed(cases, options)
        yield from _quality(cases, options)
