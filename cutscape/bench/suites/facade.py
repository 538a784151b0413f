"""One facade from a cold cache, beside seam carving; and the detail that enlargements keep."""

import importlib.util
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.facades import EXEMPLAR_NAMES
from cutscape.bench.figure import (
    Figure,
    Finding,
    Options,
    Pictures,
    empty_cache,
    in_turn,
    seconds_for,
)
from cutscape.bench.processes import Race
from cutscape.jobs.facade import FacadeJob
from scenes.city.sources.source import load_source
from synthesis import detail_ratio, list_images, read_image, to_rgb8, write_image
from synthesis.facade import FacadeControl, FacadeSettings, FacadeSynthesizer

_SOURCE_SIDE = 512
_SIZE = (900, 640)
_ENLARGEMENT = (1.75, 1.4)
_CARVE = """
import sys, numpy, seam_carving
from PIL import Image
photo, size = numpy.asarray(Image.open(sys.argv[1])), tuple(map(int, sys.argv[3:]))
Image.fromarray(seam_carving.resize(photo, size)).save(sys.argv[2], compress_level=3)
"""


def _resize(image: NDArray[np.uint8], size: tuple[int, int]) -> NDArray[Any]:
    with empty_cache():
        return FacadeSynthesizer(image).synthesize(size).render(image)


def _editor_milliseconds(photo: NDArray[np.uint8]) -> float:
    """Dragging the corner out to `_SIZE`, and then a pinned feature across the result."""
    session = FacadeJob(
        photo, "photo", None, FacadeControl(), FacadeSettings(), 0, on_gpu=False
    ).session(None)
    times = []
    for width, height in np.linspace(session.design.size, _SIZE, 30).astype(int).tolist():
        session.resize(width, height)
        times.append(session.milliseconds)
    session.pin_result(100, 300, 160, 380)
    for x in range(100, 700, 20):
        session.move_pin(0, x, 300)
        times.append(session.milliseconds)
    return float(np.percentile(times, 95))


def _reduced(image: NDArray[np.uint8]) -> NDArray[np.uint8]:
    reduced = Image.fromarray(image)
    reduced.thumbnail((_SOURCE_SIDE, _SOURCE_SIDE), Image.Resampling.LANCZOS)
    return np.asarray(reduced)


def _calls(photos: list[NDArray[np.uint8]], options: Options) -> Iterator[Figure]:
    """Both are warm. The spread is that over the photos."""
    import seam_carving

    seam_carving.resize(photos[0][:32, :32], (40, 40))  # it compiles kernels too
    ours: list[float] = []
    theirs: list[float] = []
    for photo in photos:
        options.progress("Seam carving", len(ours), len(photos))
        ours.append(np.median(in_turn(options.repeats, partial(_resize, photo, _SIZE))))
        theirs.append(seconds_for(partial(seam_carving.resize, photo, _SIZE)))
    yield Figure.of(f"A library call, over {len(photos)} photos", np.multiply(1000, ours), "ms")
    beside = f"as library calls; seam-carving: {1000 * np.median(theirs):,.0f} ms"
    yield Figure.of("Speed over seam-carving", np.divide(theirs, ours), "x", beside, at_least=40)


def _commands(
    photos: list[NDArray[np.uint8]], carving: bool, options: Options
) -> Iterator[Finding]:
    race = Race("One facade", replace(options, repeats=1), {"seam-carving": 40})
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "source.png"), Path(folder, "out.png")
        peer = [sys.executable, "-c", _CARVE, source, out, *_SIZE]
        for photo in photos:
            write_image(source, photo)
            words = ["facade", source, "--size", "{}x{}".format(*_SIZE), "-o", out]
            race.run(words, {"seam-carving": peer if carving else None})
    yield from race.findings()


def measure(options: Options) -> Iterator[Finding]:
    names = list_images(options.facades) if options.facades else EXEMPLAR_NAMES[::-1]
    images = [
        to_rgb8(load_source(name).pixels if isinstance(name, str) else read_image(name))
        for name in names[: 3 if options.quick else None]
    ]
    photos = list(map(_reduced, images))
    photo = photos[0]

    options.progress("One facade")
    shown = {"Source": photo, "Cuts": _resize(photo, _SIZE)}
    [ours] = in_turn(2 + options.repeats, lambda: _resize(photo, _SIZE))
    job = "{}x{} to {}x{}, with analysis".format(*photo.shape[1::-1], *_SIZE)
    yield Figure.of(job, np.multiply(1000, ours), "ms")
    yield Pictures(job, shown)
    carving = not options.quick and bool(importlib.util.find_spec("seam_carving"))
    if carving:
        yield from _calls(photos, options)
    yield from _commands(photos[: 1 if options.quick else None], carving, options)

    updates = (_editor_milliseconds(photo) for _ in range(1 if options.quick else options.repeats))
    yield Figure.of("Editor update, 95th percentile", updates, "ms", at_most=50)

    ratios: list[float] = []
    for image in images:
        options.progress("Enlargements", len(ratios), len(images))
        width, height = np.rint(np.multiply(image.shape[1::-1], _ENLARGEMENT)).astype(int).tolist()
        ratios.append(detail_ratio(_resize(image, (width, height)), image))
    name = f"Lowest detail ratio of {len(images)} at 1.75 x 1.4"
    yield Figure(name, min(ratios), "", f"highest: {max(ratios):.2f}", at_least=0.9)
