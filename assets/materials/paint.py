"""Periodic noise, masks and colour mixing shared by the painters.

Pictures are float (H, W, 3) in sRGB levels, 0 to 255; masks and noise are (H, W). Painters work
in sRGB because their colours and contrasts are chosen by eye.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw
from scipy import fft, ndimage

Floats = NDArray[np.floating]
Colour = tuple[int, int, int]

TILE_PX = 512
_CRACK_STEP_PX = 2.5


def noise(
    rng: Generator, finest: float, coarsest: float, *, stretch: float = 1.0, size: int = TILE_PX
) -> Floats:
    """Periodic unit-variance noise with equal contrast per octave between two wavelengths (px).

    Longer waves are cut off steeply, because they are what gives a repeated tile away.
    `stretch` lengthens the features down the image.
    """
    down = fft.fftfreq(size).astype(np.float32)[:, None] * stretch
    across = fft.rfftfreq(size).astype(np.float32)
    squared = down**2 + across**2
    squared[0, 0] = 1.0
    high_pass = (squared * coarsest**2) ** 2
    gain = high_pass / (1 + high_pass) / (1 + (squared * finest**2) ** 2) / np.sqrt(squared)
    gain[0, 0] = 0.0
    white = rng.standard_normal((*gain.shape, 2), dtype=np.float32).view(np.complex64)[..., 0]
    field = fft.irfft2(white * gain, s=(size, size))
    return field / field.std()


def grain(rng: Generator, size: int = TILE_PX) -> Floats:
    """Unit-variance white noise, for detail smaller than a texel."""
    return rng.standard_normal((size, size), dtype=np.float32)


def ramp(values: Floats, start: float, end: float) -> Floats:
    """Rise smoothly from 0 at `start` to 1 at `end`, which may be the smaller of the two."""
    along = np.clip((values - start) / (end - start), 0, 1)
    return along * along * (3 - 2 * along)


def blur(mask: Floats, sigma_px: float) -> Floats:
    """Gaussian blur that wraps around the tile."""
    return ndimage.gaussian_filter(mask, sigma_px, mode="wrap", truncate=3.0)


def shade(colour: ArrayLike, change: Floats) -> Floats:
    """Brighten or darken a colour or a picture by the fraction `change`."""
    return np.asarray(colour, np.float32) * (1 + change[..., None])


def mix(picture: Floats, colour: ArrayLike, cover: Floats) -> Floats:
    """Lay a colour or a second picture over `picture` with opacity `cover`."""
    return picture + (np.asarray(colour, np.float32) - picture) * cover[..., None]


def pick_colours(rng: Generator, palette: Sequence[Colour], count: int, spread: float) -> Floats:
    """(count, 3) blends of palette pairs, their brightness varied by the fraction `spread`."""
    first, second = rng.choice(np.array(palette, np.float32), (2, count))
    blends = mix(first, second, rng.uniform(0, 0.5, count))
    return shade(blends, rng.normal(0, spread, count)).astype(np.float32)


def wrap_shifts(points: Floats, size: int, margin: float = 4.0) -> list[Floats]:
    """The (x, y) shifts by whole tiles that bring some of the (N, 2) points onto the tile."""
    left, top = ((points.min(axis=0) - margin) // size).astype(int)
    right, bottom = ((points.max(axis=0) + margin) // size).astype(int)
    return [
        np.array([x, y], float) * -size
        for x in range(left, right + 1)
        for y in range(top, bottom + 1)
    ]


def strokes(lines: Sequence[Floats], width_px: int = 1, size: int = TILE_PX) -> Floats:
    """A mask of (N, 2) polylines in (x, y) px that wrap around the tile."""
    image = Image.new("L", (size, size))
    draw = ImageDraw.Draw(image)
    for line in lines:
        for shift in wrap_shifts(line, size):
            draw.line(np.floor(line + shift).ravel().tolist(), fill=1, width=width_px)
    return np.asarray(image, np.float32)


def cracks(rng: Generator, count: int, length_px: float) -> Floats:
    """A mask of jagged hairlines that fade in and out."""
    steps = int(length_px / _CRACK_STEP_PX)
    heading = rng.uniform(0, 2 * np.pi, (count, 1)) + rng.normal(0, 0.55, (count, steps))
    heading += rng.normal(0, 0.1, (count, steps)).cumsum(axis=1)
    walks = _CRACK_STEP_PX * np.stack([np.cos(heading), np.sin(heading)], -1).cumsum(axis=1)
    walks += rng.uniform(0, TILE_PX, (count, 1, 2))
    return 1.8 * blur(strokes(list(walks)), 0.55) * ramp(noise(rng, 8, 70), -1.5, 1.2)


def specks(rng: Generator, density: float, sigma_px: float) -> Floats:
    """A mask of soft dots of varied strength, `density` of them to a texel."""
    draws = rng.random((TILE_PX, TILE_PX), dtype=np.float32)
    dots = np.where(draws < density, draws / density, 0)
    return np.minimum(blur(dots, sigma_px) * (2 * np.pi * sigma_px**2), 1)


def to_bytes(picture: Floats) -> NDArray[np.uint8]:
    """Round a picture to 8 bits."""
    return np.clip(picture + 0.5, 0, 255).astype(np.uint8)
