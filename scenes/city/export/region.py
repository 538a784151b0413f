"""The part of a city that is exported."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Region = tuple[float, float, float, float]  # west, south, east, north


def within(points: NDArray[Any], region: Region | None) -> NDArray[np.bool_]:
    if region is None:
        return np.ones(len(points), bool)
    return np.asarray(((points[:, :2] >= region[:2]) & (points[:, :2] <= region[2:])).all(axis=1))


def clipped(triangles: NDArray[Any], region: Region | None) -> NDArray[Any]:
    """`(T, 3, K)` corners, with x and y first, cut off at the region's sides."""
    for side, limit in enumerate(region or ()):
        depths = (triangles[..., side % 2] - limit) * (1 if side < 2 else -1)
        inside = (depths >= 0).sum(axis=1)
        pieces = [triangles[inside == 3]]
        for count in (1, 2):
            own, depth = triangles[inside == count], depths[inside == count]
            # The corner that is alone on its side goes first.
            order = ((depth >= 0) == (count == 1)).argmax(axis=1)[:, None] + np.arange(3)
            rows = np.arange(len(own))[:, None]
            a, b, c = own[rows, order % 3].transpose(1, 0, 2)
            at_a, at_b, at_c = depth[rows, order % 3].T[..., None]
            ab, ac = a + (b - a) * at_a / (at_a - at_b), a + (c - a) * at_a / (at_a - at_c)
            kept = [(a, ab, ac)] if count == 1 else [(ab, b, c), (ab, c, ac)]
            pieces += [np.stack(corners, axis=1) for corners in kept]
        triangles = np.concatenate(pieces)
    return triangles
