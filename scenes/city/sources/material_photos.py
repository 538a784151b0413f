"""Photos of a material, as RGBA in which every pixel is either opaque or never to be shown."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from synthesis import InputError, bleed, opaque_pixels, read_image, to_rgb8

_Bytes = NDArray[np.uint8]


def read_sample(path: Path, role: str, smallest_side: int) -> _Bytes:
    """`(H, W, 4)`, with an alpha of 0 or 255. `role` is what it serves as, for errors."""
    image = read_image(path)
    height, width = image.shape[:2]
    if min(height, width) < smallest_side:
        raise InputError(
            f"{path}: {width}x{height} is too small for a {role}; "
            f"each side needs {smallest_side} pixels"
        )
    opaque = opaque_pixels(image)
    if not opaque.any():
        raise InputError(f"{path}: is wholly transparent, so it is of no use as a {role}")
    if (count := np.count_nonzero(opaque)) < smallest_side**2 / 4:
        raise InputError(f"{path}: is too transparent for a {role}; opaque pixels: {count}")
    return np.dstack([to_rgb8(image), opaque * np.uint8(255)])


def resized_sample(sample: _Bytes, size: tuple[int, int]) -> _Bytes:
    """At `size`, with the nearest opaque colour under each transparent pixel."""
    picture = Image.fromarray(sample)
    # Pillow weighs colours by alpha, which is slow, and needless where all is opaque.
    picture = picture.convert("RGB") if sample[..., 3].all() else picture
    pixels = np.asarray(picture.resize(size, Image.Resampling.LANCZOS, reducing_gap=2))
    opaque = opaque_pixels(pixels)
    return np.dstack([bleed(pixels[..., :3], opaque), opaque * np.uint8(255)])
