"""Heights from files that do not say where they lie: images, RGB packings, EXR and raw 16-bit."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.scene.lights import LUMA
from scenes.io.text import read_bytes
from synthesis import InputError, opaque_pixels, read_map
from synthesis.image.deep_images import decode_deep

RAW_SUFFIXES = (".r16", ".raw", ".hgt")
PLAUSIBLE_METRES = (-12_000.0, 30_000.0)  # beyond is a mark for no data, declared or not
_RAW_MEGABYTES = 600
_MOST_PIXELS = 300_000_000
_LEAST_METRES = 8.0  # of relief; floats with less are shares of a height, such as 0 to 1
# Metres for one step of the 24-bit number, metres at zero, and the reds that the Earth has.
_PACKINGS = {"Terrarium": (1 / 256, -32768.0, (85, 163)), "Terrain-RGB": (0.1, -10_000.0, (1, 2))}


def read_height_image(path: Path) -> tuple[NDArray[np.float32], bool]:
    """`(H, W)` with north up and NaN for no data; and whether the values are metres."""
    suffix = path.suffix.lower()
    if suffix in RAW_SUFFIXES:
        return _raw(path), suffix == ".hgt"
    pixels = _exr(path) if suffix == ".exr" else read_map(path)
    with np.errstate(over="ignore", invalid="ignore"):  # no data may be marked by -1e308
        values = pixels[..., :3] @ LUMA if pixels.shape[2] > 2 else pixels[..., 0]
        metres = pixels.dtype.kind in "fi"
        if pixels.dtype == np.uint8 and pixels.shape[2] > 2:
            values, metres = _unpacked(pixels[..., :3], values)
        values = values.astype(np.float32)
    known = opaque_pixels(pixels) & (values > PLAUSIBLE_METRES[0]) & (values < 1e30)
    metres = bool(metres and known.any() and np.ptp(values[known]) >= _LEAST_METRES)
    return np.where(known, values, np.float32(np.nan)), metres


def _roughness(values: NDArray[Any]) -> float:
    """The steps between neighbours, over the spread of all."""
    steps = sum(np.abs(np.diff(values, axis=axis)).sum() for axis in (0, 1))
    return float(steps / values.size / (values.std() + 1e-9))


def _unpacked(rgb: NDArray[np.uint8], brightness: NDArray[Any]) -> tuple[NDArray[Any], bool]:
    """The channels of a packed height wrap round, and only their 24-bit number is smooth."""
    if np.abs(np.diff(rgb.astype(np.int16), axis=2)).mean() < 2:
        return brightness, False
    number = rgb @ np.array([65536.0, 256.0, 1.0])
    gain = _roughness(brightness) / (_roughness(number) + 1e-9)
    reds = np.percentile(rgb[..., 0], (2, 98))
    for step, zero, (low, high) in _PACKINGS.values():
        if gain > (0.99 if np.ptp(reds) < 2 else 1.5) and low <= reds[0] <= reds[1] <= high:
            return zero + step * number, True
    return number if gain > 3 else brightness, False


def _raw(path: Path) -> NDArray[np.float32]:
    """A square with no header, in whichever byte order is the smoother."""
    data = read_bytes(path, _RAW_MEGABYTES)
    side = math.isqrt(len(data) // 2)
    if side < 2 or 2 * side * side != len(data):
        raise InputError(
            f"{path}: {len(data):,} bytes is not a square of 16-bit heights; is it cut short?"
        )
    kinds = (">i2",) if path.suffix.lower() == ".hgt" else ("<u2", ">u2")
    readings = (np.frombuffer(data, kind).reshape(side, side).astype(np.float32) for kind in kinds)
    values = min(readings, key=_roughness)
    return np.where(values > PLAUSIBLE_METRES[0], values, np.float32(np.nan))


def _exr(path: Path) -> NDArray[Any]:
    def check_size(_: Path, width: int, height: int) -> None:
        if width * height > _MOST_PIXELS:
            raise InputError(f"{path}: is over the limit of {_MOST_PIXELS:,} pixels")

    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        values = decode_deep(path, None, check_size).values.astype(np.float32)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{path}: is not an EXR image, or is damaged or cut short") from None
    # Some programs leave the height in red, and the other channels empty.
    return values[..., :1] if values.shape[2] > 2 and not values[..., 1:3].any() else values
