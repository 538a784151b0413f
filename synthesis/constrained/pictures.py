"""The checks and the resampling that every use of the method needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.constrained.labels import Floats
from synthesis.core.errors import InputError
from synthesis.image.checks import check_size
from synthesis.image.colour import opaque_pixels, to_unit
from synthesis.image.conversion import LUMA
from synthesis.image.masks import bleed
from synthesis.image.resizing import middles, nearest

Size = tuple[int, int]  # width, height
LANCZOS, BICUBIC, BILINEAR, BOX = (
    Image.Resampling[name] for name in ("LANCZOS", "BICUBIC", "BILINEAR", "BOX")
)
_MOST_OUTPUT_PIXELS = 100_000_000
_SHAPE_TOLERANCE = 0.02


def size_of(image: NDArray[Any]) -> Size:
    return image.shape[1], image.shape[0]


def check_aligned(image: NDArray[Any], size: Size, name: str, other: str) -> None:
    """A map may have another size than what it describes, but not another shape."""
    width, height = size_of(image)
    if abs(width - height * size[0] / size[1]) > max(_SHAPE_TOLERANCE * width, 1):
        raise InputError(
            f"{name}: is {width}x{height}, a different shape from the {size[0]}x{size[1]} {other}"
        )


def check_output(size: Size, name: str) -> None:
    check_size(size, _MOST_OUTPUT_PIXELS, name)


def unit_rgb(image: NDArray[Any]) -> Floats:
    """`(H, W, 3)` from 0 to 1, without alpha."""
    return to_unit(image[..., :3] if image.shape[2] > 2 else image[..., :1].repeat(3, axis=2))


def luma(rgb: Floats) -> Floats:
    """`(H, W, 1)`."""
    return np.einsum("yxc,c->yx", rgb, LUMA)[..., None]


def resample(image: NDArray[Any], size: Size, how: Image.Resampling = LANCZOS) -> Floats:
    """`(H, W, C)` to `size`, as float32 in the image's own units."""
    if size_of(image) == size:
        return image.astype(np.float32)
    result = np.empty((size[1], size[0], image.shape[2]), np.float32)
    for channel in range(image.shape[2]):
        plane = Image.fromarray(np.ascontiguousarray(image[..., channel], np.float32))
        result[..., channel] = np.asarray(plane.resize(size, how))
    return result


def scaled(size: Size, factor: float) -> Size:
    return max(round(size[0] * factor), 1), max(round(size[1] * factor), 1)


def shrunk(image: NDArray[Any], size: Size) -> NDArray[Any]:
    """`resample` for pictures: the dtype is kept, and hidden colours stay hidden."""
    if size_of(image) == size:
        return image
    opaque = opaque_pixels(image)
    values = resample(bleed(image, opaque), size)
    if not opaque.all():  # a pixel is opaque if the one that its coordinates name is
        values[..., -1] = nearest(image[..., -1], size)
    if image.dtype.kind != "f":
        values = np.rint(values.clip(0, np.iinfo(image.dtype).max))
    return values.astype(image.dtype)


def rescale_coordinates(found: NDArray[np.int32], size: Size, original: Size) -> NDArray[np.int32]:
    """Coordinates in a copy of `size`, as coordinates in the original."""
    if size == original:
        return found
    x, y = middles(size, original)
    return np.stack([x[found[..., 0]], y[found[..., 1]]], axis=-1)


def blurred(image: Floats, sigma: float) -> Floats:
    """A Gaussian blur of `(H, W, C)`. A wide one is made at a smaller size."""
    if sigma < 4:
        return ndimage.gaussian_filter(image, (sigma, sigma, 0), truncate=3)
    small = resample(image, scaled(size_of(image), 2 / sigma), BOX)
    return resample(blurred(small, 1.9), size_of(image), BILINEAR)


def block_means(image: NDArray[Any], side: int) -> Floats:
    """`(H // side, W // side, C)`; what is left over at the right and the bottom is dropped."""
    image = np.atleast_3d(image)
    means = np.zeros((image.shape[0] // side, image.shape[1] // side, image.shape[2]), np.float32)
    for y, x in np.ndindex(side, side):
        means += image[y::side, x::side][: means.shape[0], : means.shape[1]]
    means /= side**2
    return means


def deeper(main: NDArray[Any], other: NDArray[Any]) -> Any:
    """The dtype of `main`, or 16 bits if only `other` has them."""
    return np.uint16 if (main.dtype, other.dtype) == (np.uint8, np.uint16) else main.dtype
