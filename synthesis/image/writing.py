"""The one image writer."""

import io
import logging
import struct
import warnings
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, PngImagePlugin, TiffImagePlugin

from synthesis.core.errors import InputError
from synthesis.core.files import atomic_path, check_writable, unicode_name
from synthesis.image.colour import opaque_pixels, to_unit
from synthesis.image.conversion import to_8_bits, to_rgb8
from synthesis.image.reading import read_map, read_profile

_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".bmp")
_DEEP_SUFFIXES = (".png", ".tif", ".tiff")
_OPAQUE_SUFFIXES = (".jpg", ".jpeg", ".bmp")
_LONGEST_SIDE = {".jpg": 65500, ".jpeg": 65500, ".webp": 16383}
_OIIO_TYPES = {
    "float16": "half",
    "float32": "float",
    "float64": "double",
    "int32": "int",
    "uint32": "uint",
}
_NOTE = "Cutscape"

_log = logging.getLogger(__name__)


def check_image_path(path: str | Path) -> None:
    """Raise `InputError` now if `write_image` would refuse `path`."""
    check_writable(path)
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: unknown image type; use one of {', '.join(_SUFFIXES)}")


def write_image(
    path: str | Path, image: NDArray[Any], note: str = "", *, profile_of: str | Path | None = None
) -> None:
    """Write atomically. PNG and TIFF keep 16 bits; JPEG and BMP drop alpha.

    An 8-bit PNG keeps `note` as text. `profile_of` is the file that the values were read from,
    as stored, and lends its colour profile.
    """
    check_image_path(path)
    suffix = Path(path).suffix.lower()
    image = np.atleast_3d(image)
    if max(image.shape[:2]) > _LONGEST_SIDE.get(suffix, np.inf):
        raise InputError(f"{path}: {suffix} holds at most {_LONGEST_SIDE[suffix]} pixels a side")
    profile = read_profile(profile_of) if profile_of else None
    with atomic_path(path) as scratch:
        if image.dtype == np.uint16 and suffix in _DEEP_SUFFIXES:
            _write_deep(scratch, image, profile)
            return
        if image.dtype == np.uint16:
            _log.warning("%s: holds 8 bits of the 16; PNG and TIFF keep them all", path)
        if suffix in _OPAQUE_SUFFIXES and not opaque_pixels(image).all():
            _log.warning("%s: holds no transparency; PNG, TIFF and WebP keep it", path)
        pixels = to_rgb8(image) if suffix in _OPAQUE_SUFFIXES else to_8_bits(image)
        options: dict[str, Any] = {".png": {"compress_level": 3}, ".tif": {}, ".tiff": {}}.get(
            suffix, {"quality": 95}
        )
        if profile and (image.shape[2] > 2 or suffix in _DEEP_SUFFIXES):  # else grey becomes RGB
            options["icc_profile"] = profile
        if note:
            options["pnginfo"] = PngImagePlugin.PngInfo()
            options["pnginfo"].add_text(_NOTE, note)
        _save(scratch, Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels), options)


def write_map(
    path: str | Path, values: NDArray[Any], *, profile_of: str | Path | None = None
) -> None:
    """As `write_image`, but float, signed and 32-bit values keep their type, in a TIFF.

    OpenEXR holds floats: 8-bit and 16-bit values go there from 0 to 1.
    """
    if Path(path).suffix.lower() == ".exr":
        values = np.atleast_3d(to_unit(values) if values.dtype in (np.uint8, np.uint16) else values)
        names = ("Y", "YA", "RGB", "RGBA")[values.shape[2] - 1]
        write_layers(path, dict(zip(names, np.moveaxis(values, 2, 0), strict=True)), {})
        return
    if values.dtype in (np.uint8, np.uint16):
        write_image(path, values, profile_of=profile_of)
        return
    if Path(path).suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"{path}: only .tif and .exr hold {values.dtype} values")
    with atomic_path(path) as scratch:
        profile = read_profile(profile_of) if profile_of else None
        _write_deep(scratch, np.atleast_3d(values), profile)


def write_depths(path: str | Path, depths: NDArray[np.float32], note: str = "") -> None:
    """`(H, W)` values, or `(H, W, 3)` vectors, as a 32-bit float TIFF, atomically."""
    with atomic_path(path) as scratch:
        _write_deep(scratch, np.atleast_3d(depths), None, note)


def write_layers(
    path: str | Path, channels: Mapping[str, NDArray[Any]], attributes: Mapping[str, Any]
) -> None:
    """`(H, W)` half or float channels as one OpenEXR file, atomically.

    An attribute is text, a number, a `Fraction`, a pair of numbers or a 4x4 matrix.
    """
    import OpenImageIO as oiio

    pixels = np.dstack([values.astype(np.float32) for values in channels.values()])
    spec = oiio.ImageSpec(pixels.shape[1], pixels.shape[0], len(channels), "float")
    spec.channelnames = list(channels)
    kinds = ("half" if values.dtype == np.float16 else "float" for values in channels.values())
    spec.channelformats = list(map(oiio.TypeDesc, kinds))
    spec.attribute("compression", "zip")
    spec.attribute("DateTime", "")
    for name, value in attributes.items():
        if isinstance(value, Fraction):
            spec.attribute(name, "rational", (value.numerator, value.denominator))
        elif isinstance(value, str | int | float):
            spec.attribute(name, value)
        else:
            numbers = tuple(np.ravel(value).astype(float).tolist())
            spec.attribute(
                name, "matrix" if len(numbers) == 16 else f"float[{len(numbers)}]", numbers
            )
    with atomic_path(path) as scratch:
        output = oiio.ImageOutput.create(name := unicode_name(scratch))
        assert output, "OpenImageIO always writes OpenEXR"
        if not (output.open(name, spec) and output.write_image(pixels) and output.close()):
            raise OSError(output.geterror())
        written = oiio.ImageBuf(name)
        if not written.read(force=True):  # it can miss a full disk
            raise OSError(written.geterror())


def _save(path: Path, image: Image.Image, options: dict[str, Any]) -> None:
    """Through memory: writing to a file itself, Pillow misses that the disk is full."""
    encoded = io.BytesIO()
    encoded.name = path.name  # gives the format
    image.save(encoded, **options)
    path.write_bytes(encoded.getbuffer())


def read_note(path: str | Path) -> str | None:
    """The `note` that an image was written with; None if there is none, or the file is damaged."""
    with (
        suppress(OSError, SyntaxError, ValueError, Image.DecompressionBombError),
        Image.open(path, formats=("PNG", "TIFF")) as image,
    ):
        image.verify()
        return getattr(image, "tag_v2", {}).get(ExifTags.Base.ImageDescription) or image.info.get(
            _NOTE
        )
    return _note_of_vectors(Path(path)) if Path(path).suffix.lower() in (".tif", ".tiff") else None


def _note_of_vectors(path: Path) -> str | None:
    """Pillow opens no TIFF that has several channels of floats, but it reads the tags."""
    with suppress(OSError, SyntaxError, ValueError, struct.error), path.open("rb") as file:
        tags = TiffImagePlugin.ImageFileDirectory_v2(file.read(8))
        file.seek(tags.next)
        with warnings.catch_warnings(action="ignore"):
            tags.load(file)
        return tags.get(ExifTags.Base.ImageDescription)
    return None


def _write_deep(path: Path, image: NDArray[Any], profile: bytes | None, note: str = "") -> None:
    import OpenImageIO as oiio

    height, width, channels = image.shape
    kind = _OIIO_TYPES.get(image.dtype.name, image.dtype.name)
    spec = oiio.ImageSpec(width, height, channels, kind)
    spec.attribute("tiff:half", 1)  # or it is widened
    if image.dtype != np.uint16:
        spec.attribute("tiff:Predictor", 1)  # none: many readers lack the one for floats
    spec.alpha_channel = channels - 1 if channels in (2, 4) else -1
    spec.attribute("oiio:UnassociatedAlpha", 1)
    spec.attribute("DateTime", "")  # or the same picture would not be the same file
    if note:
        spec.attribute("ImageDescription", note)
    if profile:
        spec.attribute("ICCProfile", f"uint8[{len(profile)}]", np.frombuffer(profile, np.uint8))
    output = oiio.ImageOutput.create(unicode_name(path))
    assert output, "OpenImageIO always writes PNG and TIFF"
    pixels = np.ascontiguousarray(image)
    if not (
        output.open(unicode_name(path), spec) and output.write_image(pixels) and output.close()
    ):
        raise OSError(output.geterror())
    # OpenImageIO, too, can miss a full disk. So the file must read back, and have room to grow.
    with suppress(InputError):
        if np.array_equal(read_map(path), image, equal_nan=True):
            with path.open("r+b") as file:
                size = file.seek(0, io.SEEK_END)
                file.write(b"\0")
                file.flush()
                file.truncate(size)
            return
    raise OSError("it was cut short; the disk may be full")
