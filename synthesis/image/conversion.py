"""Images of any depth and channels, as the 8-bit RGB and the luma that analyses work on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError

LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def to_8_bits(image: NDArray[Any]) -> NDArray[np.uint8]:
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
    return np.ascontiguousarray(to_8_bits(colour))


def luminance(image: NDArray[Any]) -> NDArray[np.float32]:
    """`(H, W)` luma from 0 to 255."""
    return np.einsum("yxc,c->yx", to_rgb8(image).astype(np.float32), LUMA)
