"""Pixels that Pillow would narrow or misread, decoded by OpenImageIO."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image

from synthesis.core.errors import InputError
from synthesis.core.files import unicode_name
from synthesis.image.colour import from_unit, linear_to_srgb, to_unit

_WHITE_IS_ZERO = 0

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class DeepImage:
    """A file's values in their own type, not yet upright."""

    path: Path
    values: NDArray[Any]  # grey or RGB, then alpha if there is one
    orientation: int
    white_is_zero: bool
    premultiplied: bool
    linear: bool = False

    @property
    def holds_measures(self) -> bool:
        """Whether its values are of a type that pictures lack: float, signed or 32-bit."""
        return self.values.dtype not in (np.uint8, np.uint16)

    def as_picture(self, as_stored: bool) -> tuple[NDArray[np.uint16], NDArray[np.uint16] | None]:
        """Grey or RGB, and alpha. Linear light becomes sRGB, unless it is wanted `as_stored`."""
        pixels = _to_16_bits(self.values, self.path)
        channels = 3 if pixels.shape[2] > 2 else 1
        colours = pixels[..., :channels]
        alpha = pixels[..., channels] if pixels.shape[2] > channels else None
        if alpha is not None and self.premultiplied:
            colours = from_unit(to_unit(colours) / to_unit(alpha.clip(1))[..., None], np.uint16)
        if self.linear and not as_stored:
            colours = from_unit(linear_to_srgb(to_unit(colours)), np.uint16)
        return ~colours if self.white_is_zero else colours, alpha


def decode_deep(
    path: Path, image: Image.Image | None, check_size: Callable[[Path, int, int], None]
) -> DeepImage:
    """`image` is the file as Pillow opened it. `check_size` sees the width and height first."""
    if image and image.mode[0] in "IF" and image.info.get("compression") in ("zstd", "lzma"):
        return _grey_tiff(path, image)
    import OpenImageIO as oiio

    hints = oiio.ImageSpec()
    hints.attribute("oiio:UnassociatedAlpha", 1)
    file = oiio.ImageInput.open(unicode_name(path), hints)
    if file is None:
        raise ValueError(oiio.geterror())
    try:
        spec, is_tiff = file.spec(), file.format_name() == "tiff"
        is_exr = file.format_name() == "openexr"
        check_size(path, spec.width, spec.height)
        if "LAB" in spec.get_string_attribute("tiff:ColorSpace"):
            raise InputError(f"{path}: Lab colour is read at 8 bits only; save it as RGB")
        channels = 3 if spec.nchannels > 2 else 1
        values = file.read_image(0, 0, 0, channels + (spec.alpha_channel == channels), spec.format)
        if values is None:
            raise ValueError(file.geterror())
        return DeepImage(
            path,
            values,
            spec.get_int_attribute("Orientation", 1),
            spec.getattribute("tiff:PhotometricInterpretation") == _WHITE_IS_ZERO,
            is_exr or (is_tiff and not spec.get_int_attribute("tiff:UnassociatedAlpha")),
            is_exr,
        )
    finally:
        file.close()


def _grey_tiff(path: Path, image: Any) -> DeepImage:
    """By Pillow, for the compressions of elevation data that OpenImageIO lacks."""
    tags, names = image.tag_v2, ExifTags.Base
    kind = " uif"[tags.get(names.SampleFormat, (1,))[0]]
    dtype = f"{kind}{(tags[names.BitsPerSample][0] + 7) // 8}"
    white_is_zero = tags.get(names.PhotometricInterpretation) == _WHITE_IS_ZERO
    return DeepImage(path, np.atleast_3d(np.array(image).astype(dtype)), 1, white_is_zero, False)


def deep_profile(path: Path) -> bytes | None:
    profile = _header(path).getattribute("ICCProfile")
    return None if profile is None else bytes(profile)


def deep_bits(path: Path) -> int:
    """Of one channel; 0 for a file that OpenImageIO does not know."""
    return int(8 * _header(path).format.size())


def _header(path: Path) -> Any:
    import OpenImageIO as oiio

    file = oiio.ImageBuf(unicode_name(path))
    spec = oiio.ImageSpec(file.spec())
    file.geterror()  # or it is printed
    return spec


def refuse_nan(values: NDArray[Any], path: Path) -> None:
    if values.dtype.kind == "f" and (unknown := np.isnan(values)).any():
        y, x = np.unravel_index(unknown.argmax(), unknown.shape)[:2]
        raise InputError(f"{path}: has values that are not numbers (NaN), the first at {x},{y}")


def _to_16_bits(values: NDArray[Any], path: Path) -> NDArray[np.uint16]:
    if values.dtype == np.uint16:
        return values
    if values.dtype.kind == "f":
        refuse_nan(values, path)
        if values.min() < -0.01 or values.max() > 1.01:
            _log.warning("%s: has values outside 0 to 1, which are clipped", path)
        return from_unit(values.clip(0, 1).astype(np.float32), np.uint16)
    if values.min() < 0:
        _log.warning("%s: has values under 0, which are clipped", path)
    # Programs store 16-bit pictures and labels as 32-bit numbers without scaling them.
    if values.itemsize > 2 and values.max() <= np.iinfo(np.uint16).max:
        return values.clip(0).astype(np.uint16)
    return from_unit(to_unit(values), np.uint16)
