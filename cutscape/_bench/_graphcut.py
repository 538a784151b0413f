"""The patch methods: graphcut's speed beside its peers', and every method's detail and wrap."""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.materials import paint_material
from cutscape._bench._figure import Figure, Options, seconds_for
from synthesis import (
    InputError,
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
_PATIENCE_SECONDS = 30  # for a peer, whose time then counts as this
# resynthesizer is under the GPL, so only this other process imports it. It only fills holes.
_RESYNTHESIZE = """
import sys
from PIL import Image
from resynthesizer import resynthesize
resynthesize(Image.open(sys.argv[1]), Image.open(sys.argv[2])).save(sys.argv[3])
"""


def _exemplars(folder: Path | None) -> dict[str, NDArray[np.uint8]]:
    if folder is None:
        return {name: paint_material(name) for name in _BUILT_IN}
    if not (paths := list_images(folder)):
        raise InputError(f"{folder}: has no images")
    return {path.stem: to_rgb8(read_image(path)) for path in paths}


def _reduced(image: NDArray[np.uint8], side: int) -> NDArray[np.uint8]:
    """The middle square, at `side` pixels."""
    height, width = image.shape[:2]
    short = min(height, width)
    square = image[(height - short) // 2 :, (width - short) // 2 :][:short, :short]
    return np.asarray(Image.fromarray(square).resize((side, side), Image.Resampling.LANCZOS))


def _run(*command: object, patience: float | None = None) -> float:
    """Seconds for a whole process, or `patience` if it was stopped then."""
    start = time.perf_counter()
    try:
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, timeout=patience, check=False
        )
    except subprocess.TimeoutExpired as stopped:
        return stopped.timeout
    if done.returncode:
        cause = (done.stderr or done.stdout).strip().rpartition("\n")[2]
        raise OSError(f"{command[0]} failed: {cause}")
    return time.perf_counter() - start


def _beside_peers(
    job: str, ours: list[object], peers: dict[str, list[object]], options: Options, targets: bool
) -> Iterator[Figure]:
    options.progress(job)
    command = sys.executable, "-m", "cutscape", *ours
    target = 3 if targets else None
    runs = [_run(*command) for _ in range(options.repeats)]
    absent = ", ".join(f"no {name} installed" for name, peer in peers.items() if not peer)
    yield (own := Figure.of(f"{job}, whole process", runs, "s", absent, at_most=target))
    for name, peer in peers.items():
        if peer:
            options.progress(f"{job}, {name}")
            seconds = _run(*peer, patience=_PATIENCE_SECONDS)
            took = f"{name}: {'stopped after ' * (seconds == _PATIENCE_SECONDS)}{seconds:.1f} s"
            title, least = f"{job}, speed over {name}", 5 if targets else None
            yield Figure(title, seconds / own.value, "x", took, at_least=least, timed=True)


def _speeds(photo: NDArray[np.uint8], options: Options) -> Iterator[Figure]:
    side = 384 if options.quick else 1024
    exemplar, whole = _reduced(photo, 256), _reduced(photo, 512)
    gmic, has_resynthesizer = shutil.which("gmic"), importlib.util.find_spec("resynthesizer")
    graphcut.synthesize(exemplar, (64, 64))  # compiles the kernels, for the other processes too
    seconds = seconds_for(lambda: graphcut.synthesize(exemplar, (side, side)))
    yield Figure(f"256 to {side} pixels, synthesis alone", seconds, "s", "thesis: minutes a patch")

    with tempfile.TemporaryDirectory() as folder:
        names = ("exemplar", "canvas", "blank", "photo", "hole", "out")
        source, canvas, blank, image, hole, out = (Path(folder, f"{n}.png") for n in names)
        pads = (0, side - 256), (0, side - 256), (0, 0)
        write_image(source, exemplar)
        write_image(canvas, np.pad(exemplar, pads))
        write_image(blank, np.pad(np.zeros_like(exemplar), pads, constant_values=255))
        write_image(image, whole)
        disc = np.hypot(*(np.indices((512, 512, 1))[:2] - 256)) < (40 if options.quick else 100)
        write_image(hole, 255 * disc.astype(np.uint8))

        def peers(filled: list[Path], *gmic_words: object) -> dict[str, list[object]]:
            resynthesize: list[object] = [sys.executable, "-c", _RESYNTHESIZE, *filled, out]
            return {
                "resynthesizer": resynthesize if has_resynthesizer else [],
                "G'MIC": [gmic, *gmic_words, "keep[0]", "output", out] if gmic else [],
            }

        yield from _beside_peers(
            f"256 to {side} pixels",
            ["texture", source, "--method", "graphcut", "--size", f"{side}x{side}", "-o", out],
            peers([canvas, blank], source, "syntexturize_matchpatch", f"{side},{side}"),
            options,
            targets=not options.quick,
        )
        yield from _beside_peers(
            f"A hole of {disc.mean():.0%} in 512 pixels",
            ["fill", image, "--mask", hole, "-o", out],
            peers([image, hole], image, hole, "inpaint_matchpatch[0]", "[1]"),
            options,
            targets=False,
        )


def _wrap_edge(image: NDArray[Any]) -> float:
    """The step across the wrap over the mean step inside, along the worse axis."""
    grey = image.mean(axis=2)
    steps = [np.abs(grey - np.roll(grey, 1, axis)).mean(axis=1 - axis) for axis in range(2)]
    return max(float(step[0] / max(step[1:].mean(), 1e-6)) for step in steps)


def measure(options: Options) -> Iterator[Figure]:
    photos = _exemplars(options.textures)
    yield from _speeds(next(iter(photos.values())), options)

    side, size = (192, (256, 256)) if options.quick else (384, (640, 640))
    exemplars = {name: _reduced(photo, side) for name, photo in photos.items()}
    for method, synthesize in _METHODS.items():
        details, wraps = {}, {}
        for done, (name, exemplar) in enumerate(exemplars.items()):
            options.progress(method, done, len(exemplars))
            image = synthesize(exemplar, size, tileable=True).image
            details[name], wraps[name] = detail_ratio(image, exemplar), _wrap_edge(image)
        low, *_, high = sorted([*details] * 2, key=details.__getitem__)
        worst = max(wraps, key=wraps.__getitem__)
        title = f"{method}, {len(exemplars)} textures"
        yield Figure(f"{title}: lowest detail ratio", details[low], "", low, at_least=0.85)
        yield Figure(f"{title}: highest detail ratio", details[high], "", high, at_most=1.15)
        yield Figure(f"{title}: strongest wrap edge", wraps[worst], "x", worst, at_most=1)
