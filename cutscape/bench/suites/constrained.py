"""Constrained synthesis: its speed, its growth with area, and how well it restores a texture."""

import json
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
from cutscape.bench.layouts import Case, layout_cases, race_ebsynth
from cutscape.bench.processes import BASELINE, CUTSCAPE, Race, run_process
from cutscape.bench.stability import psnr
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


def _restore(texture: _Image) -> dict[str, _Image]:
    """One half is reduced, and restored from the other."""
    half = texture.shape[1] // 2
    side = min(_RESTORED_SIDE, half, len(texture)) // 4 * 4
    original = texture[:side, :side]
    small = _resized(original, side // 4)
    result = add_detail(small, [texture[:, half:]], 4).image
    return {"Bicubic": _resized(small, side), "Restored": result, "Original": original}


def _restoration(textures: dict[str, _Image], options: Options) -> Iterator[Finding]:
    kept, errors, details = {}, {}, {}  # the last two have bicubic's too
    for done, name in enumerate(list(textures)[: 1 if options.quick else None]):
        options.progress("Restoring textures", done, len(textures))
        bicubic, result, original = (pictures := _restore(textures[name])).values()
        kept[name] = psnr(*(_resized(one, len(one) // 4) for one in (result, original)))
        errors[name] = psnr(result, original), psnr(bicubic, original)
        details[name] = detail_ratio(result, original), detail_ratio(bicubic, original)
        if done % 5 == 0:
            yield Pictures(f"{name}, reduced 4 times", pictures)
    title = f"Restored 4x, PSNR against the input, lowest of {len(kept)}"
    yield Figure(title, min(kept.values()), "dB", "the method keeps its input", at_least=28)
    ours, plain = np.transpose(list(errors.values()))
    title = "Restored 4x, PSNR against the withheld original, median"
    beside = f"{ours.min():.1f} to {ours.max():.1f}; bicubic: {np.median(plain):.1f} dB"
    yield Figure(title, float(np.median(ours)), "dB", beside)
    for word, extreme in (("lowest", min), ("highest", max)):
        name = extreme(details, key=details.__getitem__)
        baseline = f"{name}; bicubic {details[name][1]:.2f}"
        yield Figure(f"Restored 4x, detail ratio, {word}", details[name][0], "", baseline, 0.8, 1.2)


def _command(arguments: str, images: dict[str, _Image]) -> tuple[float, float]:
    """The method's seconds and the peak megabytes of a command, in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        for name, image in images.items():
            write_image(Path(folder, f"{name}.png"), image)
        words = f"{arguments} -o @out.bmp --report @report.json".split()
        words = [str(Path(folder, word[1:])) if word[0] == "@" else word for word in words]
        run_process([*CUTSCAPE, *words])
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
    yield Figure.of(f"Texture by numbers, {side}²", times, "s", "paper: 297 s", at_most=6)
    if not options.quick:
        race = Race("Paint by cms", options, {"ebsynth": 8, BASELINE: 4})
        yield from race_ebsynth(race, square, "--method", "cms")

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
