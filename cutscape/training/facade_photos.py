"""The CMP Facade Database's photos and labels, split by building, and their variants."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from synthesis import InputError, read_image, to_rgb8
from synthesis.vision.dinov2 import fitted

_RUN, _RUNS = 4, 5  # photos of one building have near numbers, so whole runs are held out
_VARIANTS = ((2200, False), (1300, True), (1700, True), (900, False))  # tokens; whether mirrored


def split(folder: Path) -> tuple[list[Path], list[Path]]:
    """The photos to train on, and those held out."""
    photos = sorted(p for p in folder.glob("*.jpg") if p.with_suffix(".labels.png").exists())
    if not photos:
        raise InputError(f"{folder}: has no NAME.jpg with a NAME.labels.png")
    held = [photo for n, photo in enumerate(photos) if n // _RUN % _RUNS == 2]
    return [photo for photo in photos if photo not in held], held


def read_labelled(photo: Path) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """The labels number `PARTS` from 0; the files' palettes number them from 1."""
    with Image.open(photo.with_suffix(".labels.png")) as labels:
        return to_rgb8(read_image(photo)), np.asarray(labels) - np.uint8(1)


def variants(photo: Path) -> Iterator[tuple[NDArray[np.uint8], NDArray[np.uint8]]]:
    """Fitted pictures at several scales, the last two in another light and a little stretched."""
    rgb, labels = read_labelled(photo)
    rng = np.random.default_rng(list(photo.stem.encode()))
    for number, (tokens, mirrored) in enumerate(_VARIANTS):
        picture = rgb
        if number >= 2:
            light = (rgb / 255) ** np.exp(rng.normal(0, 0.25)) * np.exp(rng.normal(0, 0.08, 3))
            size = round(rgb.shape[1] * np.exp(rng.normal(0, 0.15))), len(rgb)
            picture = np.asarray(Image.fromarray(np.uint8(255 * light.clip(0, 1))).resize(size))
        picture, step = fitted(picture, tokens), -1 if mirrored else 1
        truth = Image.fromarray(labels).resize(picture.shape[1::-1], Image.Resampling.NEAREST)
        yield np.ascontiguousarray(picture[:, ::step]), np.asarray(truth)[:, ::step]
