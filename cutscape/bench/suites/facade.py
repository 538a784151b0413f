"""One facade from a cold cache, beside seam carving; and the detail that enlargements keep."""

import importlib.util
import statistics
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.facades import EXEMPLAR_NAMES
from cutscape.bench.figure import Figure, Finding, Options, Pictures, empty_cache, in_turn
from cutscape.jobs.facade import FacadeJob
from scenes.city.sources.source import load_source
from synthesis import detail_ratio, list_images, read_image, to_rgb8
from synthesis.facade import FacadeControl, FacadeSettings, FacadeSynthesizer

_SOURCE_SIDE = 512
_SIZE = (900, 640)
_ENLARGEMENT = (1.75, 1.4)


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


def measure(options: Options) -> Iterator[Finding]:
    names = list_images(options.facades) if options.facades else EXEMPLAR_NAMES[::-1]
    images = [
        to_rgb8(load_source(name).pixels if isinstance(name, str) else read_image(name))
        for name in names[: 3 if options.quick else None]
    ]
    reduced = Image.fromarray(images[0])
    reduced.thumbnail((_SOURCE_SIDE, _SOURCE_SIDE), Image.Resampling.LANCZOS)
    photo = np.asarray(reduced)

    options.progress("One facade")
    _resize(photo, _SIZE)
    [ours] = in_turn(2 + options.repeats, lambda: _resize(photo, _SIZE))
    job = "{}x{} to {}x{}, with analysis".format(*reduced.size, *_SIZE)
    shown = {"Source": photo, "Cuts": _resize(photo, _SIZE)}
    beside = "" if options.quick else 'for seam-carving: pip install ".[bench]"'
    if not options.quick and importlib.util.find_spec("seam_carving"):
        import seam_carving

        def carve() -> None:
            shown["Seam carving"] = seam_carving.resize(photo, _SIZE)

        options.progress("Seam carving")
        seam_carving.resize(photo[:32, :32], (40, 40))  # it compiles kernels too
        ours, theirs = in_turn(options.repeats, lambda: _resize(photo, _SIZE), carve)
        beside = f"seam-carving: {1000 * statistics.median(theirs):,.0f} ms"
        yield Figure.of("Speed over seam-carving", np.divide(theirs, ours), "x", at_least=40)
    yield Figure.of(job, np.multiply(1000, ours), "ms", beside)
    yield Pictures(job, shown)

    updates = (_editor_milliseconds(photo) for _ in range(1 if options.quick else options.repeats))
    yield Figure.of("Editor update, 95th percentile", updates, "ms", at_most=50)

    ratios: list[float] = []
    for image in images:
        options.progress("Enlargements", len(ratios), len(images))
        width, height = np.rint(np.multiply(image.shape[1::-1], _ENLARGEMENT)).astype(int).tolist()
        ratios.append(detail_ratio(_resize(image, (width, height)), image))
    name = f"Lowest detail ratio of {len(images)} at 1.75 x 1.4"
    yield Figure(name, min(ratios), "", f"highest: {max(ratios):.2f}", at_least=0.9)
