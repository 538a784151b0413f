"""Checks of the arrays, sizes and numbers that a method is given. Each raises `InputError`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.image.colour import opaque_pixels

MOST_PIXELS = 16_384**2  # of a result


def check_range(name: str, value: float, least: float, most: float) -> None:
    """`value` is from `least` to `most`, and so is not NaN."""
    if not least <= value <= most:
        raise InputError(f"{name}: {value} is outside {least} to {most}")


def check_size(size: tuple[int, int], most_pixels: int = MOST_PIXELS, name: str = "size") -> None:
    """`size` is a width and a height in whole pixels, that a method can hold."""
    if len(size) != 2 or not all(isinstance(side, int | np.integer) and side > 0 for side in size):
        raise InputError(f"{name}: {size} is not a width and a height of at least 1 pixel")
    if int(size[0]) * int(size[1]) > most_pixels:
        raise InputError(
            f"{name}: a result of {size[0]}x{size[1]} is over this method's limit of "
            f"{most_pixels:,} pixels"
        )


def check_patch_count(count: float, most: int, name: str, side: int) -> None:
    """Time follows the number of patches, which small ones make endless."""
    if count > most:
        raise InputError(
            f"{name}: needs {count:,.0f} patches of {side} pixels, over this method's limit of "
            f"{most:,}; use larger patches, a larger source or a smaller result"
        )


def checked_image(image: NDArray[Any], name: str) -> NDArray[Any]:
    """`image` as `(H, W, C)`, if it is one."""
    image = np.atleast_3d(image)
    if image.ndim != 3 or not image.size or image.shape[2] > 4:
        raise InputError(f"{name}: shape {image.shape} is not (H, W) or (H, W, 1 to 4)")
    if image.dtype not in (np.uint8, np.uint16) and image.dtype.kind != "f":
        raise InputError(f"{name}: dtype {image.dtype} is not uint8, uint16 or float")
    if image.dtype.kind == "f" and not np.isfinite(image).all():
        raise InputError(f"{name}: has values that are not finite")
    return image


def checked_mask(mask: NDArray[Any], image: NDArray[Any], name: str) -> NDArray[Any]:
    """`mask` as `(H, W, C)`, if it is a picture or booleans of the size of `image`."""
    mask = checked_image(mask.view(np.uint8) if mask.dtype == bool else mask, name)
    if mask.shape[:2] != image.shape[:2]:
        sizes = (*mask.shape[1::-1], *image.shape[1::-1])
        raise InputError("{}: is {}x{} but the source is {}x{}".format(name, *sizes))
    return mask


def usable_pixels(image: NDArray[Any], name: str) -> NDArray[np.bool_]:
    """`(H, W)`: the `opaque_pixels` of a source, if it has any."""
    if not (usable := opaque_pixels(image)).any():
        raise InputError(f"{name}: every pixel is transparent, or less than half opaque")
    return usable
