"""A facade shot in perspective, brought head-on from its four corners."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis._errors import InputError

_SMALLEST_SIDE = 8


def rectify(
    image: NDArray[Any], corners: Sequence[tuple[float, float]]
) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """The quadrilateral with these x, y corners, in any order, as a rectangle; and its coordinates.

    Its proportions are the wall's own where the perspective gives them away.
    """
    height, width = image.shape[:2]
    points = np.array(corners, float)
    if points.shape != (4, 2) or not ((points >= 0) & (points <= (width, height))).all():
        raise InputError(f"corners: need four x, y points within the {width}x{height} image")
    around = points - points.mean(axis=0)
    points = points[np.argsort(np.arctan2(around[:, 1], around[:, 0]))]
    points = np.roll(points, -points.sum(axis=1).argmin(), axis=0)
    sides = np.roll(points, -1, axis=0) - points
    lengths = np.linalg.norm(sides, axis=1)
    turns = sides[:, 0] * np.roll(sides[:, 1], -1) - sides[:, 1] * np.roll(sides[:, 0], -1)
    if lengths.min() < _SMALLEST_SIDE or (turns < 0.05 * lengths * np.roll(lengths, -1)).any():
        raise InputError("corners: do not make a convex four-sided shape")

    # From the unit square to the image, about the image's centre.
    homogeneous = np.column_stack([points - (width / 2, height / 2), np.ones(4)])
    weights = np.linalg.solve((homogeneous[[1, 3, 0]] * [[1], [1], [-1]]).T, homogeneous[2])
    right, down, origin = homogeneous[[1, 3, 0]] * weights[:, None]
    across, down = right - origin, down - origin
    aspect = _aspect(across, down, float(np.hypot(width, height)))
    rows = max(lengths[1], lengths[3], max(lengths[0], lengths[2]) / aspect)
    rows = min(rows, 2 * np.sqrt(width * height / aspect))
    u, v = ((np.arange(n) + 0.5) / n for n in (max(round(rows * aspect), 1), max(round(rows), 1)))
    x, y, w = (origin[i] + across[i] * u + down[i] * v[:, None] for i in range(3))
    where = np.array([y / w + height / 2 - 0.5, x / w + width / 2 - 0.5])

    bands = np.moveaxis(np.atleast_3d(image), 2, 0)
    result = np.dstack(
        [ndimage.map_coordinates(band, where, np.float32, mode="nearest") for band in bands]
    )
    if image.dtype.kind != "f":
        result = np.rint(result).clip(0, np.iinfo(image.dtype).max)
    coordinates = np.rint(np.moveaxis(where[::-1], 0, 2)).clip(0, (width - 1, height - 1))
    return result.astype(image.dtype), coordinates.astype(np.int32)


def _aspect(across: NDArray[np.float64], down: NDArray[np.float64], diagonal: float) -> float:
    """The wall's edges meet at a right angle, which fixes the focal length and so their lengths."""
    focal = 0.8 * diagonal  # a usual lens, where two edges are too near parallel to tell
    if abs(across[2] * down[2]) > 1e-4:
        squared = -(across[:2] @ down[:2]) / (across[2] * down[2])
        focal = np.sqrt(squared) if (0.3 * diagonal) ** 2 < squared < (4 * diagonal) ** 2 else focal
    return float(np.linalg.norm(across * (1, 1, focal)) / np.linalg.norm(down * (1, 1, focal)))
