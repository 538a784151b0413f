"""The patch methods: graphcut's speed beside its peers', and every method's detail and wrap."""

import importlib.util
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.materials import paint_material
from cutscape.bench.figure import Figure, Finding, Options, Pictures, in_turn
from cutscape.bench.processes import Command, Race
from cutscape.bench.wrap import wrap_edge
from synthesis import (
    Synthesized,
    detail_ratio,
    graphcut,
    list_images,
    quilting,
    read_image,
    to_rgb8,
    wang,
    write_image,
)

_BUILT_IN = ("cobbles", "clay_tiles", "pavement", "grass", "gravel", "asphalt")
_METHODS: dict[str, Callable[..., Synthesized]] = {
    "graphcut": graphcut.synthesize,
    "quilting": quilting.synthesize,
    "wang": wang.synthesize,
}
_PATIENCE_SECONDS = 30  # for a peer
# resynthesizer is under the GPL, so only this other process imports it. It only fills holes.
_RESYNTHESIZE = """
import sys
from PIL import Image
from resynthesizer import resynthesize
resynthesize(Image.open(sys.argv[1]), Image.open(sys.argv[2])).save(sys.argv[3])
"""


def _exemplars(options: Options) -> dict[str, NDArray[np.uint8]]:
    count = 2 if options.quick else None
    if options.textures is None:
        return {name: paint_material(name) for name in _BUILT_IN[:count]}
    return {path.stem: to_rgb8(read_image(path)) for path in list_images(options.textures)[:count]}


def _reduced(image: NDArray[np.uint8], side: int) -> NDArray[np.uint8]:
    """The middle square, at `side` pixels."""
    height, width = image.shape[:2]
    short = min(height, width)
    square = image[(height - short) // 2 :, (width - short) // 2 :][:short, :short]
    return np.asarray(Image.fromarray(square).resize((side, side), Image.Resampling.LANCZOS))


def _speeds(photo: NDArray[np.uint8], options: Options) -> Iterator[Finding]:
    side = 384 if options.quick else 1024
    exemplar, whole = _reduced(photo, 256), _reduced(photo, 512)
    gmic, has_resynthesizer = shutil.which("gmic"), importlib.util.find_spec("resynthesizer")
    graphcut.synthesize(exemplar, (64, 64))  # compiles the kernels, for the other processes too
    [times] = in_turn(options.repeats, lambda: graphcut.synthesize(exemplar, (side, side)))
    yield Figure.of(f"256 to {side} pixels, synthesis alone", times, "s", "thesis: minutes a patch")
    if options.quick:
        yield Pictures(
            "Graphcut",
            {"Exemplar": exemplar, "Result": graphcut.synthesize(exemplar, (side, side)).image},
        )
        return

    with tempfile.TemporaryDirectory() as folder:
        names = ("exemplar", "canvas", "blank", "photo", "hole", "out")
        source, canvas, blank, image, hole, out = (Path(folder, f"{n}.png") for n in names)
        pads = (0, side - 256), (0, side - 256), (0, 0)
        write_image(source, exemplar)
        write_image(canvas, np.pad(exemplar, pads))
        write_image(blank, np.pad(np.zeros_like(exemplar), pads, constant_values=255))
        write_image(image, whole)
        disc = np.hypot(*(np.indices((512, 512, 1))[:2] - 256)) < 100
        write_image(hole, 255 * disc.astype(np.uint8))

        def peers(filled: list[Path], *gmic_words: object) -> dict[str, Command | None]:
            resynthesize: list[object] = [sys.executable, "-c", _RESYNTHESIZE, *filled, out]
            return {
                "resynthesizer": resynthesize if has_resynthesizer else None,
                "G'MIC": [gmic, *gmic_words, "keep[0]", "output", out] if gmic else None,
            }

        race = Race(
            f"256 to {side} pixels",
            options,
            {"resynthesizer": 5, "G'MIC": 2},
            patience=_PATIENCE_SECONDS,
        )
        race.run(
            ["texture", source, "--method", "graphcut", "--size", f"{side}x{side}", "-o", out],
            peers([canvas, blank], source, "syntexturize_matchpatch", f"{side},{side}"),
        )
        yield from race.findings(most_seconds=3)
        race = Race(
            f"A hole of {disc.mean():.0%} in 512 pixels",
            options,
            {"G'MIC": 1.5},
            patience=_PATIENCE_SECONDS,
        )
        race.run(
            ["fill", image, "--mask", hole, "-o", out],
            peers([image, hole], image, hole, "inpaint_matchpatch[0]", "[1]"),
        )
        yield from race.findings()


def measure(options: Options) -> Iterator[Finding]:
    photos = _exemplars(options)
    yield from _speeds(next(iter(photos.values())), options)

    side, size = (192, (256, 256)) if options.quick else (384, (640, 640))
    exemplars = {name: _reduced(photo, side) for name, photo in photos.items()}
    for method, synthesize in _METHODS.items():
        details, wraps = {}, {}
        for done, (name, exemplar) in enumerate(exemplars.items()):
            options.progress(method, done, len(exemplars))
            image = synthesize(exemplar, size, tileable=True).image
            details[name], wraps[name] = detail_ratio(image, exemplar), wrap_edge(image)
        low, *_, high = sorted([*details] * 2, key=details.__getitem__)
        worst = max(wraps, key=wraps.__getitem__)
        title = f"{method}, {len(exemplars)} textures"
        yield Figure(f"{title}: lowest detail ratio", details[low], "", low, at_least=0.85)
        yield Figure(f"{title}: highest detail ratio", details[high], "", high, at_most=1.15)
        yield Figure(f"{title}: strongest wrap edge", wraps[worst], "x", worst, at_most=1)
