"""Stills from layouts: time, sharpness and obedience, beside ebsynth where it is installed."""

import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.styles import PAINTED_STYLES, paint_style
from cutscape._bench._figure import Figure, Options, empty_cache, seconds_for
from synthesis import (
    InputError,
    apply_coordinates,
    detail_ratio,
    list_images,
    read_image,
    to_rgb8,
    write_image,
)
from synthesis.guided import Painting, Style, paint

_Case = tuple[NDArray[Any], ...]  # photo, labels, layout
_SIZE = (756, 472)
_MOST_COLOURS = 16  # a layout with more is a soft guide, which has no one right label


def _built_in(name: str) -> _Case:
    photo, labels = (Image.fromarray(image) for image in paint_style(name))
    small = np.asarray(labels.resize(_SIZE, Image.Resampling.NEAREST))
    y, x = np.mgrid[: _SIZE[1], : _SIZE[0]]
    waved = (y + 25 * np.sin(x / 70) * np.sin(np.pi * y / len(small))).astype(int)
    layout = small[waved.clip(0, len(small) - 1), x[:, ::-1]]
    return np.asarray(photo.resize(_SIZE, Image.Resampling.LANCZOS)), small, layout


def _from_folder(folder: Path) -> list[_Case]:
    cases = []
    for path in list_images(folder):
        maps = [path.with_suffix(f".{kind}.png") for kind in ("labels", "target")]
        if all(file.is_file() for file in maps):
            cases.append(tuple(to_rgb8(read_image(file)) for file in (path, *maps)))
    cases = [case for case in cases if Image.fromarray(case[2]).getcolors(_MOST_COLOURS)]
    if not cases:
        raise InputError(
            f"{folder}: has no photo with a NAME.labels.png and a flat NAME.target.png"
        )
    return cases


def _paint_anew(photo: NDArray[Any], labels: NDArray[Any], layout: NDArray[Any]) -> Painting:
    return paint(Style(photo, labels), layout)


def _ebsynth_seconds(program: str, case: _Case) -> float:
    with tempfile.TemporaryDirectory() as folder:
        photo, labels, layout, output = (str(Path(folder, f"{n}.png")) for n in range(4))
        for path, image in zip((photo, labels, layout), case, strict=True):
            write_image(path, image)
        command = [program, "-style", photo, "-guide", labels, layout, "-output", output]
        return seconds_for(lambda: subprocess.run(command, capture_output=True, check=True))


def measure(options: Options) -> Iterator[Figure]:
    cases = (
        _from_folder(options.landscapes) if options.landscapes else map(_built_in, PAINTED_STYLES)
    )
    analyses, times, ratios, obedience, peer = [], [], [], [], None
    with empty_cache():
        for photo, labels, layout in cases:
            options.progress("Painting")
            analyses.append(seconds_for(partial(Style, photo, labels)))
            again = partial(_paint_anew, photo, labels, layout)
            painting = again()
            times.append(
                statistics.median(seconds_for(again) for _ in range(1 if options.quick else 3))
            )
            ratios.append(detail_ratio(painting.image, photo))
            if labels.shape == photo.shape:
                obedience.append(
                    (apply_coordinates(painting.coordinates, labels) == layout).all(axis=2).mean()
                )
            if peer is None and (program := shutil.which("ebsynth")):
                options.progress("ebsynth")
                peer = _ebsynth_seconds(program, (photo, labels, layout))
            if options.quick:
                break

    count = len(times)
    yield Figure("Analysis, median", statistics.median(analyses), "s", at_most=5)
    baseline = f"ebsynth, first case: {peer:.1f} s" if peer else "no ebsynth on PATH"
    yield Figure(
        f"Paint, analysis cached, slowest of {count}", max(times), "s", baseline, at_most=1
    )
    if peer:
        yield Figure("Speed over ebsynth", peer / times[0], "x", at_least=40)
    yield Figure("Lowest detail ratio", min(ratios), "", at_least=0.85)
    yield Figure("Highest detail ratio", max(ratios), "", at_most=1.25)
    if obedience:
        yield Figure(
            "Pixels from the label asked for, lowest", 100 * min(obedience), "%", at_least=90
        )
