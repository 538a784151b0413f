"""A facade shot in perspective, brought head-on from its four corners."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.core.threads import map_threads
from synthesis.image.colour import opaque_pixels
from synthesis.image.masks import bleed

_SMALLEST_SIDE = 8


def rectify(
    image: NDArray[Any], corners: Sequence[tuple[float, float]]
) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """The quadrilateral with these x, y corners, in any order, as a rectangle; and its coordinates.

    Its proportions are the wall's own where the perspective gives them away.
    """
    return _warp(np.atleast_3d(image), *wall_matrix(image.shape[1::-1], corners))


def wall_matrix(
    image_size: tuple[int, ...], corners: Sequence[tuple[float, float]], beyond: float = 0.0
) -> tuple[NDArray[np.float64], tuple[int, int]]:
    """The homography from the rectangle's pixels to the image's, and the rectangle's size.

    Corners may lie `beyond` the image by that share of it.
    """
    width, height = image_size
    points = np.array(corners, float)
    if points.shape != (4, 2) or not (np.abs(points / image_size - 0.5) <= 0.5 + beyond).all():
        where = "in or near" if beyond else "within"
        raise InputError(f"corners: need four x, y points {where} the {width}x{height} image")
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
    size = max(round(rows * aspect), 1), max(round(rows), 1)
    # From the result's x, y, 1 to the image's, with pixel centres at halves.
    matrix = np.array([[1, 0, width / 2], [0, 1, height / 2], [0, 0, 1]]) @ np.column_stack(
        [across / size[0], down / size[1], origin]
    )
    return matrix / matrix[2, 2], size


def _warp(
    image: NDArray[Any], matrix: NDArray[np.float64], size: tuple[int, int]
) -> tuple[NDArray[Any], NDArray[np.int32]]:
    coordinates = np.empty((size[1], size[0], 2), np.int32)
    columns = np.arange(size[0]) + 0.5
    for row, line in enumerate(coordinates):
        x, y, w = matrix[:, :1] * columns + (matrix[:, 1:2] * (row + 0.5) + matrix[:, 2:])
        line[:, 0], line[:, 1] = (
            (x / w).clip(0, image.shape[1] - 1),
            (y / w).clip(0, len(image) - 1),
        )

    result = np.empty((size[1], size[0], image.shape[2]), image.dtype)
    count = 3 if image.shape[2] > 2 else 1
    colours = bleed(image[..., :count], opaque_pixels(image))
    terms = matrix.ravel()[:8].tolist()

    def resample(channel: int) -> None:
        band = Image.fromarray(colours[..., channel].astype(np.float32))
        values = np.asarray(
            band.transform(size, Image.Transform.PERSPECTIVE, terms, Image.Resampling.BICUBIC)
        )
        whole = image.dtype.kind != "f"
        result[..., channel] = (
            np.rint(values).clip(0, np.iinfo(image.dtype).max) if whole else values
        )

    list(map_threads(resample, range(count)))
    if image.shape[2] > count:  # not filtered, so that an opaque pixel's coordinates are opaque too
        result[..., -1] = apply_coordinates(coordinates, image[..., -1])
    return result, coordinates


def _aspect(across: NDArray[np.float64], down: NDArray[np.float64], diagonal: float) -> float:
    """The wall's edges meet at a right angle, which fixes the focal length and so their lengths."""
    focal = 0.8 * diagonal  # a usual lens, where two edges are too near parallel to tell
    if abs(across[2] * down[2]) > 1e-4:
        squared = -(across[:2] @ down[:2]) / (across[2] * down[2])
        focal = np.sqrt(squared) if (0.3 * diagonal) ** 2 < squared < (4 * diagonal) ** 2 else focal
    return float(np.linalg.norm(across * (1, 1, focal)) / np.linalg.norm(down * (1, 1, focal)))
