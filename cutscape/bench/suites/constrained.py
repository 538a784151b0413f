"""Constrained synthesis: its speed, its growth with area, and how well it restores a texture."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.materials import paint_material
from cutscape.bench.figure import Figure, Finding, Options, Pictures, seconds_for
from cutscape.bench.layouts import Case, ebsynth_seconds, layout_cases
from synthesis import InputError, detail_ratio, list_images, read_image, to_rgb8, write_image
from synthesis.constrained import add_detail, paint_by_numbers

_Image = NDArray[Any]
_MATERIALS = ("cobbles", "gravel", "clay_tiles", "slate", "grass", "asphalt")
_RESTORED_SIDE = 320  # pixels, at most
_SMALLEST_TEXTURE = 64
_MOST_TEXTURES = 16
_FLAT_SHARE = 0.9  # of neighbouring pixels equal: a map of labels, which has no detail to restore


def _resized(image: _Image, side: int, how: str = "BICUBIC") -> _Image:
    return np.asarray(Image.fromarray(image).resize((side, side), Image.Resampling[how]))


def _textures(options: Options) -> dict[str, _Image]:
    if not options.textures:
        return {name: paint_material(name) for name in _MATERIALS[: 1 if options.quick else None]}
    images = {
        path.stem: to_rgb8(read_image(path))
        for path in list_images(options.textures)[:_MOST_TEXTURES]
    }
    images = {
        name: image
        for name, image in images.items()
        if min(image.shape[:2]) >= _SMALLEST_TEXTURE
        and (image[1:] == image[:-1]).all(axis=2).mean() < _FLAT_SHARE
    }
    if not images:
        raise InputError(f"{options.textures}: has no texture of {_SMALLEST_TEXTURE} pixels a side")
    return images


def _restore(texture: _Image) -> tuple[tuple[float, float, float], dict[str, _Image]]:
    """PSNR against the input, the result's and bicubic's detail ratios; and the pictures."""
    half = texture.shape[1] // 2
    side = min(_RESTORED_SIDE, half, len(texture)) // 4 * 4
    original = texture[:side, :side]
    small = _resized(original, side // 4)
    result = add_detail(small, [texture[:, half:]], 4).image
    error = np.square(_resized(result, side // 4).astype(float) - small).mean()
    ratios = detail_ratio(result, original), detail_ratio(_resized(small, side), original)
    pictures = {"Bicubic": _resized(small, side), "Restored": result, "Original": original}
    return (float(10 * np.log10(255**2 / max(error, 1e-3))), *ratios), pictures


def _restoration(textures: dict[str, _Image], options: Options) -> Iterator[Finding]:
    results: dict[str, tuple[float, float, float]] = {}
    for name in list(textures)[: 1 if options.quick else None]:
        options.progress("Restoring textures", len(results), len(textures))
        results[name], pictures = _restore(textures[name])
        if len(results) % 5 == 1:
            yield Pictures(f"{name}, reduced 4 times", pictures)
    name = min(results, key=lambda name: results[name][0])
    title = f"Restored 4x, PSNR against the input, lowest of {len(results)}"
    yield Figure(title, results[name][0], "dB", name, at_least=28)
    for word, extreme in (("lowest", min), ("highest", max)):
        name = extreme(results, key=lambda name: results[name][1])
        _, ratio, bicubic = results[name]
        baseline = f"{name}; bicubic {bicubic:.2f}"
        yield Figure(f"Restored 4x, detail ratio, {word}", ratio, "", baseline, 0.8, 1.2)


def _command(arguments: str, images: dict[str, _Image]) -> tuple[float, float]:
    """The method's seconds and the peak megabytes of a command, in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        for name, image in images.items():
            write_image(Path(folder, f"{name}.png"), image)
        words = f"{arguments} -o @out.bmp --report @report.json".split()
        words = [str(Path(folder, word[1:])) if word[0] == "@" else word for word in words]
        subprocess.run([sys.executable, "-m", "cutscape", *words], capture_output=True, check=True)
        report = json.loads(Path(folder, "report.json").read_text("utf-8"))
    seconds = report["seconds"]
    return seconds["analysis"] + seconds["synthesis"], report["peak_rss_bytes"] / 1e6


def _paint_at(case: Case, side: int) -> tuple[float, float]:
    images = {"photo": case[0], "labels": case[1], "target": _resized(case[2], side, "NEAREST")}
    arguments = "paint @photo.png --labels @labels.png --target @target.png --method cms"
    return _command(arguments, images)


def _detail_at(texture: _Image, side: int) -> tuple[float, float]:
    small = _resized(texture[:512, :512], 128)
    small = np.pad(small, ((0, side // 4), (0, side // 4), (0, 0)), "symmetric")
    images = {"small": small[: side // 4, : side // 4], "sample": texture[-512:, -512:]}
    return _command("detail @small.png --source @sample.png --zoom 4", images)


def _growth(name: str, runs: dict[int, tuple[float, float]]) -> Iterator[Figure]:
    """The steepest rise between two sizes, as a power of the area: 1 is linear."""
    sides = list(runs)
    for column, (what, unit) in enumerate((("time", "s"), ("peak memory", "MB"))):
        values = [run[column] for run in runs.values()]
        power = (np.diff(np.log(values)) / np.diff(2 * np.log(sides))).max()
        listed = ", ".join(f"{s}²: {v:,.1f} {unit}" for s, v in zip(sides, values, strict=True))
        title = f"{name}, {what} as a power of area"
        yield Figure(title, float(power), "", listed, at_most=1.15, timed=unit == "s")


def measure(options: Options) -> Iterator[Finding]:
    photo, labels, layout = case = next(iter(layout_cases(options)))
    textures = _textures(options)
    brick = next((n for n in textures if "brick" in n), next(iter(textures)))
    texture, repeats = textures[brick], 1 if options.quick else options.repeats
    options.progress("Compiling kernels")
    paint_by_numbers(photo, labels, _resized(layout, 64, "NEAREST"))

    options.progress("Texture by numbers")
    side = 160 if options.quick else 512
    square = photo, labels, _resized(layout, side, "NEAREST")
    times = [seconds_for(partial(paint_by_numbers, *square)) for _ in range(repeats)]
    painting = Figure.of(f"Texture by numbers, {side}²", times, "s", "paper: 297 s", at_most=6)
    yield painting
    if program := shutil.which("ebsynth"):
        options.progress("ebsynth")
        peer = ebsynth_seconds(program, square)
        speed = peer / painting.value
        yield Figure("Speed over ebsynth", speed, "x", f"{peer:.1f} s", at_least=5, timed=True)

    options.progress("Detail")
    side = 205 if options.quick else 609
    small = _resized(texture[:side, :side], round(side / 5))
    zooming = partial(add_detail, small, [texture[-512:, -512:]], side / len(small))
    times = [seconds_for(zooming) for _ in range(repeats)]
    yield Figure.of(f"Detail at 5x, {side}²", times, "s", "paper: 146 s", at_most=5)
    yield from _restoration(textures, options)

    if not options.quick:
        options.progress("Growth with area")
        sides = (512, 2048, 4096)
        yield from _growth("By numbers", {side: _paint_at(case, side) for side in sides})
        yield from _growth("Detail", {side: _detail_at(texture, side) for side in sides[1:]})
