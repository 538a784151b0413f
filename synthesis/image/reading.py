"""The one image reader. Pillow decodes up to 8 bits a channel, and OpenImageIO more."""

import functools
import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError
from PIL.ImageFile import ImageFile

from synthesis.core.errors import InputError
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import LUMA
from synthesis.image.deep_images import decode_deep, deep_bits, deep_profile
from synthesis.image.profiles import from_primaries, to_srgb

_HEIC_SUFFIXES = (".heic", ".heif", ".hif")
IMAGE_SUFFIXES = (
    ".png",
    ".jpg",
    ".jpeg",
    ".jfif",
    ".webp",
    ".avif",
    ".tif",
    ".tiff",
    ".bmp",
    *_HEIC_SUFFIXES,
)
_MOST_PIXELS = 250_000_000
# Not all of Pillow's: it opens EPS by running it in Ghostscript.
_FORMATS = "PNG JPEG BMP GIF PPM TIFF WEBP AVIF JPEG2000 PSD DDS QOI SGI PCX ICO TGA".split()  # noqa: SIM905
_CAMERA_SUFFIXES = (".dng", ".cr2", ".cr3", ".nef", ".arw", ".raf", ".orf")
_CAMERA_CURE = "Camera raw files are not read; export as JPEG or TIFF"
_HEIC_BRANDS = (b"ftyphei", b"ftyphev", b"ftypmif1", b"ftypmsf1")
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_EXR_MARK = b"v/1\x01"
_PNG_BIT_DEPTH_BYTE = 24
_NO_DATA = -30_000

_log = logging.getLogger(__name__)
_tell_once = functools.lru_cache(_log.warning)  # a folder may be listed twice
_warnings_lock = threading.Lock()  # their filters are the whole process's
# Pillow's own guard stops short of a 200-megapixel phone photo.
Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS and max(Image.MAX_IMAGE_PIXELS, _MOST_PIXELS)


def list_images(folder: str | Path) -> list[Path]:
    """The image files in `folder`, by name. Hidden and other files are passed over."""
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder}: {'not a folder' if folder.exists() else 'no such folder'}")
    try:
        files = [p for p in folder.iterdir() if not p.name.startswith(".") and p.is_file()]
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    # By the name as text, since Windows would order paths without their case.
    images = sorted((path for path in files if path.suffix.lower() in IMAGE_SUFFIXES), key=str)
    # A phone's HEIC and the JPEG exported from it are one photo.
    exported = {path.stem for path in images if path.suffix.lower() not in _HEIC_SUFFIXES}
    images = [p for p in images if p.suffix.lower() not in _HEIC_SUFFIXES or p.stem not in exported]
    stems = {path.stem for path in images}
    if left := [
        p.name for p in files if p.suffix.lower() in _CAMERA_SUFFIXES and p.stem not in stems
    ]:
        others = f" and {len(left) - 1} more" * (len(left) > 1)
        _tell_once(f"{folder}: passing over {min(left)}{others}. {_CAMERA_CURE}")
    return images


def read_image(path: str | Path, *, as_stored: bool = False) -> NDArray[Any]:
    """An upright `(H, W, C)` image: grey, grey and alpha, RGB or RGBA; uint8, or uint16.

    Colours go from an embedded profile to sRGB. `as_stored` is for maps whose values are not
    colours, such as labels, masks and normals: it leaves them as they are.
    """
    return _read(Path(path), as_stored=as_stored, own_type=False)


def _read(path: Path, *, as_stored: bool, own_type: bool) -> NDArray[Any]:
    colours: NDArray[Any]
    alpha: NDArray[Any] | None
    with _opened(path) as image:
        if image is None or _is_deep(image, path):
            deep = decode_deep(path, image, _check_pixels)
            if own_type and deep.holds_measures and (image is None or image.format == "TIFF"):
                return _upright(deep.values, deep.orientation)
            colours, alpha = deep.as_picture(as_stored)
            orientation = (
                _orientation(image) if image and image.format == "PNG" else deep.orientation
            )
        else:
            colours, alpha = _decode(image, path)
            orientation = _orientation(image)
            if not (as_stored or image.info.get("icc_profile")):
                colours = from_primaries(colours, image.info.get("nclx_profile", {}))
        if (profile := _profile(image, path)) and (colours.shape[2] == 4 or not as_stored):
            try:
                colours = to_srgb(colours, profile)
            except ValueError as error:
                _log.warning("%s: taken as sRGB, not by its colour profile: %s", path, error)
        if colours.shape[2] == 4:  # CMYK, with no profile to say which inks
            colours = np.array(
                Image.frombytes("CMYK", colours.shape[1::-1], colours).convert("RGB")
            )
    return _upright(colours if alpha is None else np.dstack([colours, alpha]), orientation)


def read_profile(path: str | Path) -> bytes | None:
    """The ICC profile of the values that `read_image` gives `as_stored`, if there is one."""
    with _opened(Path(path)) as image:
        return None if image and image.mode == "CMYK" else _profile(image, Path(path))


def read_focal_length(path: str | Path) -> float | None:
    """In millimetres of a 36x24 frame, if the camera noted it and the picture is not cropped."""
    with suppress(Exception), _opened(Path(path)) as image, _quietly():
        assert image
        tags, names = image.getexif().get_ifd(ExifTags.IFD.Exif), ExifTags.Base
        taken = sorted((tags[names.ExifImageWidth], tags[names.ExifImageHeight]))
        if abs(taken[0] / taken[1] - min(image.size) / max(image.size)) < 0.01:
            return float(tags[names.FocalLengthIn35mmFilm]) or None
    return None


def read_map(path: str | Path) -> NDArray[Any]:
    """As `read_image` with `as_stored`, but float, signed and 32-bit values keep their type."""
    return _read(Path(path), as_stored=True, own_type=True)


def read_heights(path: str | Path) -> NDArray[np.float32]:
    """`(H, W)` values of a grey image, or the brightness of a coloured one. A float or signed
    TIFF keeps its own values. Holes (transparent, not a number, under -30,000) take the lowest.
    """
    pixels = read_map(path)
    with np.errstate(over="ignore", invalid="ignore"):  # no data may be marked by -1e308
        grey = pixels[..., :3] @ LUMA if pixels.shape[2] > 2 else pixels[..., 0]
        values = np.where(opaque_pixels(pixels), grey.astype(np.float32), np.float32(np.nan))
    known = np.isfinite(values) & (values > _NO_DATA)
    if not known.any():
        raise InputError(f"{path}: has no heights; every pixel is transparent or marked as no data")
    return np.where(known, values, values[known].min())


@contextmanager
def _opened(path: Path) -> Iterator[ImageFile | None]:
    """The file, not yet decoded; None for OpenEXR, or a TIFF in a layout that Pillow lacks.

    Whatever a decoder raises meanwhile becomes an `InputError`.
    """
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder, not an image")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: is a pipe or a device, not an image file")
        start = _first_bytes(path)
        if path.suffix.lower() in _CAMERA_SUFFIXES and start.startswith(_TIFF_MARKS):
            raise InputError(f"{path}: {_CAMERA_CURE}")  # or its thumbnail would be read
        # Given a name, Pillow maps the file, and then scrambles a TIFF that has to be turned.
        with path.open("rb") as file:
            try:
                with _quietly():
                    image = Image.open(file, formats=_formats_for(start))
                _check_pixels(path, *image.size)
            except UnidentifiedImageError:
                if not start.startswith((*_TIFF_MARKS, _EXR_MARK)):
                    raise InputError(f"{path}: {_why_unknown(path, start)}") from None
                image = None
            yield image
    except (InputError, MemoryError):
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except Image.DecompressionBombError:
        raise InputError(f"{path}: is over the limit of {_MOST_PIXELS:,} pixels") from None
    except Exception as error:  # decoders raise all kinds on damaged data
        cause = getattr(error, "strerror", None) or str(error).partition("\n")[0] or "damaged"
        raise InputError(f"{path}: cannot be read: {cause}") from None


@contextmanager
def _quietly() -> Iterator[None]:
    """Pillow warns of odd metadata, which cameras write all the time."""
    with _warnings_lock, warnings.catch_warnings(action="ignore"):
        yield


def _formats_for(start: bytes) -> list[str]:
    if not start[4:].startswith(_HEIC_BRANDS):
        return _FORMATS
    import pi_heif  # slow to import

    pi_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
    return [*_FORMATS, "HEIF"]


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_PNG_BIT_DEPTH_BYTE + 1)


def _why_unknown(path: Path, start: bytes) -> str:
    if path.suffix.lower() in _CAMERA_SUFFIXES:
        return _CAMERA_CURE
    return "not an image, or a damaged one" if start else "is empty"


def _check_pixels(path: Path, width: int, height: int) -> None:
    if width * height > _MOST_PIXELS:
        raise InputError(f"{path}: {width}x{height} is over the limit of {_MOST_PIXELS:,} pixels")


def _is_deep(image: ImageFile, path: Path) -> bool:
    if image.format == "PNG":
        return _first_bytes(path)[-1] == 16
    if image.format == "TIFF":
        tags = getattr(image, "tag_v2", {})
        signed = np.max(tags.get(ExifTags.Base.SampleFormat, 1)) > 1
        return bool(signed or np.max(tags.get(ExifTags.Base.BitsPerSample, 8)) > 8)
    if image.format == "PPM" and isinstance(settings := image.tile[0].args, tuple):
        return image.mode == "F" or settings[-1] > 255
    if image.format == "SGI":
        return _first_bytes(path)[3] == 2
    if image.format == "JPEG2000":  # Pillow does not tell, and turns 16-bit white into black
        return deep_bits(path) > 8
    return image.mode.startswith(("I", "F"))


def _decode(image: Image.Image, path: Path) -> tuple[NDArray[np.uint8], NDArray[np.uint8] | None]:
    """Grey, RGB or CMYK, and alpha."""
    image.load()
    if image.format == "PNG" and image.mode == "L" and "transparency" in image.info:
        # Pillow scales 2-bit and 4-bit greys, but not the one that is transparent.
        levels = 2 ** _first_bytes(path)[-1] - 1
        image.info["transparency"] = (image.info["transparency"] & levels) * (255 // levels)
    mode = {"1": "L", "L": "L", "LA": "L", "CMYK": "CMYK"}.get(image.mode, "RGB")
    if image.has_transparency_data:
        pixels = np.asarray(image.convert(f"{mode}A"))
        return pixels[..., :-1], pixels[..., -1]
    return np.atleast_3d(np.array(image if image.mode == mode else image.convert(mode))), None


def _profile(image: Image.Image | None, path: Path) -> bytes | None:
    if image is None:
        return deep_profile(path)
    # Pillow gives Lab the profile that it converts by.
    return None if image.mode == "LAB" else image.info.get("icc_profile")


def _orientation(image: Image.Image) -> object:
    """Once a TIFF is decoded, Pillow has turned it and dropped the tag."""
    with suppress(Exception), _quietly():  # damaged metadata is no reason to refuse the pixels
        return image.getexif().get(ExifTags.Base.Orientation)
    return None


def _upright(pixels: NDArray[Any], orientation: object) -> NDArray[Any]:
    pixels = pixels.swapaxes(0, 1) if orientation in (5, 6, 7, 8) else pixels
    pixels = pixels[:, ::-1] if orientation in (2, 3, 6, 7) else pixels
    return np.ascontiguousarray(pixels[::-1] if orientation in (3, 4, 7, 8) else pixels)
