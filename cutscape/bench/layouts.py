"""The layouts that the painting suites use, and painting one beside ebsynth."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from assets.styles import PAINTED_STYLES
from cutscape.bench.figure import Figure, Finding, Options
from cutscape.bench.processes import Race
from scenes.landscape.style.styles import painted_style
from synthesis import (
    InputError,
    list_images,
    read_image,
    to_rgb8,
    write_image,
)

Case = tuple[NDArray[Any], ...]  # photo, labels, layout
_SIZE = (756, 472)
_MOST_COLOURS = 16  # a layout with more is a soft guide, which has no one right label


def _built_in(name: str) -> Case:
    photo, labels = (Image.fromarray(image) for image in painted_style(name))
    small = np.asarray(labels.resize(_SIZE, Image.Resampling.NEAREST))
    y, x = np.mgrid[: _SIZE[1], : _SIZE[0]]
    waved = (y + 25 * np.sin(x / 70) * np.sin(np.pi * y / len(small))).astype(int)
    layout = small[waved.clip(0, len(small) - 1), x[:, ::-1]]
    return np.asarray(photo.resize(_SIZE, Image.Resampling.LANCZOS)), small, layout


def _from_folder(folder: Path) -> list[Case]:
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


def layout_cases(options: Options) -> Iterable[Case]:
    """From the user's folder, or else made of the painted styles."""
    if options.landscapes:
        return _from_folder(options.landscapes)
    return [_built_in(name) for name in PAINTED_STYLES[: 1 if options.quick else None]]


def race_ebsynth(race: Race, case: Case, *words: str) -> Iterator[Finding]:
    """`words` are further options of `paint`."""
    with tempfile.TemporaryDirectory() as folder:
        photo, labels, layout, output = (Path(folder, f"{n}.png") for n in range(4))
        for path, image in zip((photo, labels, layout), case, strict=True):
            write_image(path, image)
        program = shutil.which("ebsynth")
        peer = [program, "-style", photo, "-guide", labels, layout, "-output", output]
        race.run(
            ["paint", photo, "--labels", labels, "--target", layout, *words, "-o", output],
            {"ebsynth": peer if program else None},
        )
    for found in race.findings():  # the one with the target keeps its name of the first release
        if isinstance(found, Figure) and found.name.endswith("ebsynth") and found.at_least:
            found = replace(
                found, name="Speed over ebsynth", baseline=f"{found.name}; {found.baseline}"
            )
        yield found
