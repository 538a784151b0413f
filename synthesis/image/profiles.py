"""Embedded ICC profiles: colours as stored, to sRGB.

LittleCMS does the work, through Pillow, which takes only 8 bits a channel. The usual profiles are
three curves and a matrix (ICC.1:2010, annex F), and those are applied here to keep 16 bits.
"""

import functools
import io
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageCms

from synthesis.image.colour import from_unit, linear_to_srgb, srgb_to_linear, to_unit

_MODES = {1: "L", 3: "RGB", 4: "CMYK"}
_SPACES = {1: b"GRAY", 3: b"RGB ", 4: b"CMYK"}
_SAME_LEVELS = 2  # the many profiles called sRGB differ from each other by this much
_BAND_PIXELS = 1 << 18
# The x and y of red, green and blue, by their numbers in ITU-T H.273: sRGB, BT.2020, Display P3.
_PRIMARIES = {
    1: ((0.64, 0.33), (0.3, 0.6), (0.15, 0.06)),
    9: ((0.708, 0.292), (0.17, 0.797), (0.131, 0.046)),
    12: ((0.68, 0.32), (0.265, 0.69), (0.15, 0.06)),
}
_D65 = (0.3127, 0.329)


def to_srgb(colours: NDArray[Any], profile: bytes) -> NDArray[Any]:
    """Grey or sRGB from `(H, W, 1 or 3)` uint8 or uint16, or from uint8 CMYK.

    Raises ValueError if the profile is damaged or is for other channels.
    """
    channels = colours.shape[2]
    if profile[16:20] != _SPACES[channels]:
        raise ValueError("it is damaged, or for another kind of image")
    try:
        if _is_srgb(profile, channels):
            return colours
        if colours.dtype == np.uint8:
            return _convert(colours, profile)
        result, rows = np.empty_like(colours), max(_BAND_PIXELS // colours.shape[1], 1)
        for top in range(0, len(colours), rows):
            result[top : top + rows] = _convert_deep(colours[top : top + rows], profile)
    except (OSError, ImageCms.PyCMSError, struct.error, KeyError):
        raise ValueError("it is damaged") from None
    return result


def is_other_rgb(profile: bytes) -> bool:
    """Whether it is a sound profile for RGB that is not sRGB."""
    try:
        return profile[16:20] == _SPACES[3] and not _is_srgb(profile, 3)
    except (OSError, ImageCms.PyCMSError):
        return False


def from_primaries(colours: NDArray[np.uint8], coding: Mapping[str, Any]) -> NDArray[np.uint8]:
    """sRGB from a HEIC's RGB, whose `coding` may name a wide gamut in place of a profile."""
    number = coding.get("color_primaries", 1)
    if number == 1 or number not in _PRIMARIES or colours.shape[2] != 3:
        return colours

    def to_xyz(number: int) -> NDArray[np.float64]:
        columns = np.array([(x / y, 1, (1 - x - y) / y) for x, y in (*_PRIMARIES[number], _D65)]).T
        return np.asarray(columns[:, :3] * np.linalg.solve(columns[:, :3], columns[:, 3]))

    matrix = np.linalg.solve(to_xyz(1), to_xyz(number)).astype(np.float32)
    linear = srgb_to_linear(to_unit(np.arange(256, dtype=np.uint8)))
    bands = np.array_split(colours, colours.size // (3 * _BAND_PIXELS) + 1)
    light = (np.einsum("yxc,dc->yxd", linear[band], matrix) for band in bands)
    return np.vstack([from_unit(linear_to_srgb(band), np.uint8) for band in light])


@functools.lru_cache(8)
def _transform(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform:
    return ImageCms.buildTransform(
        io.BytesIO(profile),
        ImageCms.createProfile("sRGB"),
        mode,
        "RGB",
        ImageCms.Intent.RELATIVE_COLORIMETRIC,
        # Threads may share a transform only if it caches nothing.
        ImageCms.Flags.BLACKPOINTCOMPENSATION | ImageCms.Flags.NOCACHE,
    )


def _convert(colours: NDArray[np.uint8], profile: bytes) -> NDArray[np.uint8]:
    height, width, channels = colours.shape
    image = Image.frombytes(_MODES[channels], (width, height), colours.tobytes())
    rgb = np.array(_transform(profile, image.mode).apply(image))
    return np.ascontiguousarray(rgb[..., 1:2]) if channels == 1 else rgb


def _is_srgb(profile: bytes, channels: int) -> bool:
    if channels == 4:
        return False
    levels = 15 * np.indices((18,) * channels, np.uint8).reshape(channels, 1, -1).transpose(1, 2, 0)
    return bool(np.abs(_convert(levels, profile) - levels.astype(int)).max() <= _SAME_LEVELS)


def _convert_deep(colours: NDArray[np.uint16], profile: bytes) -> NDArray[np.uint16]:
    if shaper := _curves_and_matrix(profile):
        curves, matrix = shaper
        light = [curve[colours[..., n]] for n, curve in enumerate(curves)]
        linear = np.stack([sum(map(np.multiply, light, row)) for row in matrix], -1)
        return np.rint(65535 * linear_to_srgb(linear)).astype(np.uint16)
    # A profile of tables: the upper 8 bits go through it, and the rest is added back.
    coarse = (colours // 257).astype(np.uint8)
    converted = 257 * _convert(coarse, profile).astype(np.int32) + colours % 257
    return converted.clip(0, 65535).astype(np.uint16)


@functools.lru_cache(2)
def _curves_and_matrix(profile: bytes) -> tuple[list[NDArray[np.float32]], NDArray[Any]] | None:
    """Each channel's light at all 65,536 levels, and the matrix from those to linear sRGB."""
    tags = _tags(profile)
    if b"A2B0" in tags:
        return None
    if profile[16:20] == _SPACES[1]:
        return [_curve(tags[b"kTRC"])], np.ones((1, 1), np.float32)
    srgb = _tags(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    ours, theirs = (
        np.array([struct.unpack_from(">3i", of[name], 8) for name in (b"rXYZ", b"gXYZ", b"bXYZ")]).T
        for of in (srgb, tags)
    )
    curves = [_curve(tags[name]) for name in (b"rTRC", b"gTRC", b"bTRC")]
    return curves, np.linalg.solve(ours, theirs).astype(np.float32)


def _tags(profile: bytes) -> dict[bytes, bytes]:
    (count,) = struct.unpack_from(">I", profile, 128)
    table = struct.iter_unpack(">4sII", profile[132 : 132 + 12 * count])
    return {name: profile[start : start + size] for name, start, size in table}


def _curve(tag: bytes) -> NDArray[np.float32]:
    x = np.linspace(0, 1, 65536)
    if tag.startswith(b"curv"):
        (count,) = struct.unpack_from(">I", tag, 8)
        table = np.frombuffer(tag, ">u2", count, 12)
        if count > 1:
            return np.interp(x, np.linspace(0, 1, count), table / 65535).astype(np.float32)
        return (x ** (table[0] / 256 if count else 1)).astype(np.float32)
    (kind,) = struct.unpack_from(">H", tag, 8)
    given = np.frombuffer(tag, ">i4", {0: 1, 1: 3, 2: 4, 3: 5, 4: 7}[kind], 12) / 65536
    gamma, a, b, c, d, e, f = given.tolist() + [0, 1, 0, 0, 0, 0, 0][len(given) :]
    power = np.maximum(a * x + b, 0) ** gamma
    return (power + c if kind < 3 else np.where(x >= d, power + e, c * x + f)).astype(np.float32)
