"""Comparing a frame with its reference image. `--regenerate-references` rewrites those that differ.

A frame that differs is left in `out/references/`, beside its reference and the amplified diff.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

from synthesis import read_image, write_image

IMAGES = Path(__file__).parents[1] / "references" / "images"
DIFFS = Path(__file__).parents[2] / "out" / "references"
_AMPLIFICATION = 8
# Drivers and processors round differently, which moves single edge pixels; a blur forgives that.
_BLUR_PIXELS = 1.0
_MEAN_LEVELS = 0.6
_OUTLIER_LEVELS, _OUTLIER_SHARE = 10, 0.002


@dataclass(frozen=True)
class Difference:
    mean_levels: float
    outlier_share: float

    @property
    def tolerated(self):
        return self.mean_levels <= _MEAN_LEVELS and self.outlier_share <= _OUTLIER_SHARE


def difference(name, frame, ignored):
    """`ignored` is `(H, W)`: the pixels that may differ."""
    error = frame.astype(float) - read_image(IMAGES / f"{name}.png")
    error[ignored] = 0
    error = np.abs(ndimage.gaussian_filter(error, (_BLUR_PIXELS, _BLUR_PIXELS, 0)))
    return Difference(float(error.mean()), float((error.max(axis=2) > _OUTLIER_LEVELS).mean()))


def check(name, frame, ignored, regenerate):
    path = IMAGES / f"{name}.png"
    found = difference(name, frame, ignored) if path.exists() else None
    if found and found.tolerated:
        return
    diff = DIFFS / path.name
    if found:
        reference = read_image(path)
        amplified = (_AMPLIFICATION * np.abs(frame.astype(int) - reference)).clip(0, 255)
        write_image(diff, np.hstack([reference, frame, amplified.astype(np.uint8)]))
    if not regenerate:
        cause = f"{found}; look at {diff}" if found else "has no reference image"
        raise AssertionError(f"{name}: {cause}. If it is right, pass --regenerate-references")
    write_image(path, frame)
