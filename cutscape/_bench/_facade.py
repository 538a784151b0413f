"""One facade from a cold cache, beside seam carving; and the detail that enlargements keep."""

import statistics
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.facades import EXEMPLAR_NAMES, paint_exemplar
from cutscape._bench._figure import Figure, Options, empty_cache, seconds_for
from cutscape._facade_job import FacadeJob
from synthesis import InputError, detail_ratio, list_images, read_image, to_rgb8
from synthesis.facade import FacadeControl, FacadeSettings, FacadeSynthesizer

_SOURCE_SIDE = 512
_SIZE = (900, 640)
_ENLARGEMENT = (1.75, 1.4)


def _resize(image: NDArray[np.uint8], size: tuple[int, int]) -> NDArray[Any]:
    with empty_cache():
        return FacadeSynthesizer(image).synthesize(size).render(image)


def _editor_milliseconds(photo: NDArray[np.uint8]) -> float:
    """Dragging the corner out to `_SIZE`, and then a pinned feature across the result."""
    session = FacadeJob(photo, None, FacadeControl(), FacadeSettings(), 0, on_gpu=False).session(
        None
    )
    times = []
    for width, height in np.linspace(session.design.size, _SIZE, 30).astype(int).tolist():
        session.resize(width, height)
        times.append(session.milliseconds)
    session.pin_result(100, 300, 160, 380)
    for x in range(100, 700, 20):
        session.move_pin(0, x, 300)
        times.append(session.milliseconds)
    return float(np.percentile(times, 95))


def measure(options: Options) -> Iterator[Figure]:
    names = list_images(options.facades) if options.facades else EXEMPLAR_NAMES[::-1]
    if not names:
        raise InputError(f"{options.facades}: no images in this folder")
    images = [
        to_rgb8(paint_exemplar(name).pixels if isinstance(name, str) else read_image(name))
        for name in names[: 3 if options.quick else None]
    ]
    reduced = Image.fromarray(images[0])
    reduced.thumbnail((_SOURCE_SIDE, _SOURCE_SIDE), Image.Resampling.LANCZOS)
    photo = np.asarray(reduced)

    options.progress("One facade")
    _resize(photo, _SIZE)
    ours = statistics.median(seconds_for(lambda: _resize(photo, _SIZE)) for _ in range(5))
    job = "{}x{} to {}x{}, with analysis".format(*reduced.size, *_SIZE)
    try:
        import seam_carving
    except ImportError:
        yield Figure(job, 1000 * ours, "ms", 'for seam-carving: pip install ".[bench]"')
    else:
        options.progress("Seam carving")
        seam_carving.resize(photo[:32, :32], (40, 40))  # it compiles kernels too
        theirs = seconds_for(lambda: seam_carving.resize(photo, _SIZE))
        yield Figure(job, 1000 * ours, "ms", f"seam-carving: {1000 * theirs:,.0f} ms")
        yield Figure("Speed over seam-carving", theirs / ours, "x", at_least=40)

    yield Figure("Editor update, 95th percentile", _editor_milliseconds(photo), "ms", at_most=50)

    ratios: list[float] = []
    for image in images:
        options.progress("Enlargements", len(ratios), len(images))
        width, height = np.rint(np.multiply(image.shape[1::-1], _ENLARGEMENT)).astype(int).tolist()
        ratios.append(detail_ratio(_resize(image, (width, height)), image))
    name = f"Lowest detail ratio of {len(images)} at 1.75 x 1.4"
    yield Figure(name, min(ratios), "", f"highest: {max(ratios):.2f}", at_least=0.9)
