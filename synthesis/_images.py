"""The one image reader and writer."""

import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, PngImagePlugin, UnidentifiedImageError

from synthesis._errors import InputError
from synthesis._files import atomic_path, check_writable

_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff", ".bmp")
_DEEP_SUFFIXES = (".png", ".tif", ".tiff")
_LONGEST_SIDE = {".jpg": 65500, ".jpeg": 65500, ".webp": 16383}
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
_NOTE = "Cutscape"
_NO_DATA = -30_000
_PNG_BIT_DEPTH_BYTE = 24
_TIFF_BITS_PER_SAMPLE = 258
_TIFF_DESCRIPTION = 270


def list_images(folder: str | Path) -> list[Path]:
    """The image files in `folder`, by name. Hidden and other files are passed over."""
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder}: {'not a folder' if folder.exists() else 'no such folder'}")
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith(".") and path.is_file()
    )


def read_image(path: str | Path) -> NDArray[Any]:
    """An upright `(H, W, C)` image: grey, grey and alpha, RGB or RGBA; uint8, or uint16."""
    path = Path(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(path) as image:
                pixels = _read_deep(path) if _is_deep(image, path) else _read_shallow(image)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder, not an image") from None
    except UnidentifiedImageError:
        with suppress(ValueError):  # Pillow lacks some TIFF layouts, such as 16-bit grey and alpha
            if path.suffix.lower() in (".tif", ".tiff"):
                return _read_deep(path)
        raise InputError(f"{path}: not an image, or a damaged one") from None
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
    return np.atleast_3d(pixels)


def read_heights(path: str | Path) -> NDArray[np.float32]:
    """`(H, W)` values of a grey image, or the brightness of a coloured one. A float or signed
    TIFF keeps its own values, and its holes (not a number, or under -30,000) take the lowest.
    """
    with (
        suppress(OSError, SyntaxError, ValueError, Image.DecompressionBombError),
        Image.open(path) as image,
    ):
        if image.format == "TIFF" and image.mode in ("F", "I"):
            values = np.array(image, np.float32)
            known = np.isfinite(values) & (values > _NO_DATA)
            return np.where(
                known, values, values[known].min(initial=values.max(initial=0, where=known))
            )
    pixels = read_image(path).astype(np.float32)
    return np.ascontiguousarray(pixels[..., :3] @ _LUMA if pixels.shape[2] > 2 else pixels[..., 0])


def _is_deep(image: Image.Image, path: Path) -> bool:
    """Whether the file has more than 8 bits a channel, which Pillow would reduce for colour."""
    if image.format == "PNG":
        with path.open("rb") as file:
            return file.read(_PNG_BIT_DEPTH_BYTE + 1)[-1] == 16
    bits = getattr(image, "tag_v2", {}).get(_TIFF_BITS_PER_SAMPLE, 8)
    return bool(np.max(bits) > 8) or image.mode.startswith(("I", "F"))


def _read_shallow(image: Image.Image) -> NDArray[np.uint8]:
    upright = ImageOps.exif_transpose(image)
    colour = "L" if upright.mode in ("1", "L", "LA") else "RGB"
    return np.array(upright.convert(colour + "A" * upright.has_transparency_data))


def _read_deep(path: Path) -> NDArray[np.uint16]:
    import OpenImageIO as oiio

    hints = oiio.ImageSpec()
    hints.attribute("oiio:UnassociatedAlpha", 1)
    buffer = oiio.ImageBuf(str(path), 0, 0, hints)
    if not buffer.read(force=True):
        raise ValueError(buffer.geterror().partition("\n")[0])
    return np.asarray(oiio.ImageBufAlgo.reorient(buffer).get_pixels(oiio.UINT16))[..., :4]


def check_image_path(path: str | Path) -> None:
    """Raise `InputError` now if `write_image` would refuse `path`."""
    check_writable(path)
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: unknown image type; use one of {', '.join(_SUFFIXES)}")


def write_image(path: str | Path, image: NDArray[Any], note: str = "") -> None:
    """Write atomically. PNG and TIFF keep 16 bits; JPEG and BMP drop alpha.

    An 8-bit PNG keeps `note` as text.
    """
    check_image_path(path)
    suffix = Path(path).suffix.lower()
    image = np.atleast_3d(image)
    if max(image.shape[:2]) > _LONGEST_SIDE.get(suffix, np.inf):
        raise InputError(f"{path}: {suffix} holds at most {_LONGEST_SIDE[suffix]} pixels a side")
    with atomic_path(path) as scratch:
        if image.dtype == np.uint16 and suffix in _DEEP_SUFFIXES:
            _write_deep(scratch, image)
            return
        pixels = to_rgb8(image) if suffix in (".jpg", ".jpeg", ".bmp") else _to_8_bits(image)
        options: dict[str, Any] = {".png": {"compress_level": 3}, ".tif": {}, ".tiff": {}}.get(
            suffix, {"quality": 95}
        )
        if note:
            options["pnginfo"] = PngImagePlugin.PngInfo()
            options["pnginfo"].add_text(_NOTE, note)
        Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels).save(scratch, **options)


def write_depths(path: str | Path, depths: NDArray[np.float32], note: str = "") -> None:
    """`(H, W)` values as a 32-bit float TIFF, atomically."""
    with atomic_path(path) as scratch:
        Image.fromarray(depths).save(
            scratch, "TIFF", compression="tiff_adobe_deflate", description=note
        )


def read_note(path: str | Path) -> str | None:
    """The `note` that an image was written with; None if there is none, or the file is damaged."""
    with (
        suppress(OSError, SyntaxError, ValueError, Image.DecompressionBombError),
        Image.open(path) as image,
    ):
        image.verify()
        return getattr(image, "tag_v2", {}).get(_TIFF_DESCRIPTION) or image.info.get(_NOTE)
    return None


def _write_deep(path: Path, image: NDArray[np.uint16]) -> None:
    import OpenImageIO as oiio

    height, width, channels = image.shape
    spec = oiio.ImageSpec(width, height, channels, oiio.UINT16)
    spec.alpha_channel = channels - 1 if channels in (2, 4) else -1
    spec.attribute("oiio:UnassociatedAlpha", 1)
    output = oiio.ImageOutput.create(str(path))
    assert output, "OpenImageIO always writes PNG and TIFF"
    pixels = np.ascontiguousarray(image)
    if not (output.open(str(path), spec) and output.write_image(pixels) and output.close()):
        raise OSError(output.geterror())


def _to_8_bits(image: NDArray[Any]) -> NDArray[np.uint8]:
    if image.dtype == np.uint8:
        return image
    if image.dtype == np.uint16:
        return ((image.astype(np.uint32) + 128) // 257).astype(np.uint8)
    return np.clip(image * 255.0 + 0.5, 0, 255).astype(np.uint8)


def to_rgb8(image: NDArray[Any]) -> NDArray[np.uint8]:
    """`(H, W, 3)` uint8 from a uint8, uint16 or 0 to 1 float image of 1 to 4 channels."""
    image = np.atleast_3d(image)
    if image.ndim != 3 or not image.size or image.shape[2] > 4:
        raise InputError(f"image: shape {image.shape} is not (H, W) or (H, W, 1 to 4)")
    if image.dtype not in (np.uint8, np.uint16) and image.dtype.kind != "f":
        raise InputError(f"image: dtype {image.dtype} is not uint8, uint16 or float")
    colour = image[..., :3] if image.shape[2] >= 3 else image[..., :1].repeat(3, axis=2)
    return np.ascontiguousarray(_to_8_bits(colour))


def luminance(image: NDArray[Any]) -> NDArray[np.float32]:
    """`(H, W)` luma from 0 to 255."""
    return np.einsum("yxc,c->yx", to_rgb8(image).astype(np.float32), _LUMA)
