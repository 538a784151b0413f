"""sRGB, linear light and CIELAB (D65), in which equal distances look about equally different."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float32]
_RGB_TO_XYZ = np.array(
    [
        [0.4124564, 0.3575761, 0.1804375],
        [0.2126729, 0.7151522, 0.0721750],
        [0.0193339, 0.1191920, 0.9503041],
    ]
)
_TO_RELATIVE_XYZ = _RGB_TO_XYZ / _RGB_TO_XYZ.sum(axis=1, keepdims=True)  # white becomes 1, 1, 1
_ROOTS_TO_LAB = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])
_LAB_OFFSET = np.array([16, 0, 0], np.float32)
_KNEE = 6 / 29  # below this cube root the curve is a straight line


def to_unit(image: NDArray[Any]) -> _Floats:
    """A uint8, uint16 or 0 to 1 float image as float32 from 0 to 1, with the same shape."""
    top = 1 if image.dtype.kind == "f" else np.iinfo(image.dtype).max
    return np.divide(image, top, dtype=np.float32)


def from_unit(values: NDArray[Any], dtype: Any) -> NDArray[Any]:
    """The inverse of `to_unit`: clipped, and rounded for a whole-number `dtype`."""
    values = values.clip(0, 1)
    if np.dtype(dtype).kind == "f":
        return values.astype(dtype)
    values *= np.iinfo(dtype).max
    return np.rint(values, out=values).astype(dtype)


def opaque_pixels(image: NDArray[Any]) -> NDArray[np.bool_]:
    """`(H, W)`: the pixels that may serve as a source, which are those at least half opaque."""
    image = np.atleast_3d(image)
    if image.shape[2] in (2, 4):
        return to_unit(image[..., -1]) >= 0.5
    return np.ones(image.shape[:2], bool)


def to_lab(image: NDArray[Any]) -> _Floats:
    """`(H, W, 3)` L (0 to 100), a, b of an sRGB image of 1 to 4 channels. Alpha is dropped."""
    image = np.atleast_3d(image)
    rgb = to_unit(image[..., :3] if image.shape[2] >= 3 else image[..., :1].repeat(3, axis=2))
    xyz = _transform(srgb_to_linear(rgb), _TO_RELATIVE_XYZ)
    roots = np.where(xyz > _KNEE**3, np.cbrt(xyz), xyz / (3 * _KNEE**2) + 4 / 29)
    return _transform(roots, _ROOTS_TO_LAB) - _LAB_OFFSET


def srgb_to_linear(srgb: NDArray[Any]) -> NDArray[Any]:
    return np.where(srgb > 0.04045, ((srgb.clip(0) + 0.055) / 1.055) ** 2.4, srgb / 12.92)


def linear_to_srgb(linear: NDArray[Any]) -> NDArray[Any]:
    """Linear light as sRGB, clipped to 0 to 1."""
    linear = linear.clip(0, 1)
    return np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)


def _transform(colours: NDArray[Any], matrix: NDArray[np.float64]) -> _Floats:
    # Not a matrix product, whose rounding may follow the thread count of the BLAS library.
    columns = matrix.T.astype(np.float32)
    colours = colours.astype(np.float32, copy=False)
    return sum((colours[..., n, None] * columns[n] for n in (1, 2)), colours[..., :1] * columns[0])
