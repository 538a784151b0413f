"""Balconies, cornices, sills and awnings, each where its wall's cuts put it.

A facade stores none: they are found from its strip lists when its wall comes near.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.facades.maps import PROUDEST_METRES, Fitting
from engine import Geometry
from synthesis.facade.placement import PackedFacade

# As `shaders/city/fitting.vert` takes them. `foot[3]` is a share of the range, until it is drawn.
FITTING = np.dtype(
    [
        ("foot", "f4", 4),
        ("size", "f4", 4),
        ("along", "f4", 2),
        ("box", "f4", 4),
        ("tint", "u1", 4),
        ("facade", "i4"),
        ("kind", "i4"),
    ]
)
FITTING_VERTEX = np.dtype([("position", "f4", 3), ("normal", "f4", 4)])
_SHALLOW_RANGE = 0.45  # for those that the relief shows nearly as well
_VALANCE = 0.27  # of an awning's height
# Each profile runs upward, as shares of the depth and the height.
_PROFILES: dict[Fitting, Sequence[tuple[float, float]]] = {
    Fitting.LEDGE: ((0, 0), (1, 0), (1, 1), (0, 1)),
    Fitting.CORNICE: (
        *((0, 0), (0.45, 0), (0.55, 0.2), (0.72, 0.5), (0.93, 0.52), (0.93, 0.8)),
        *((1, 0.9), (1, 1), (0, 1)),
    ),
    Fitting.RAILING: ((1, 0), (1, 1)),
    Fitting.PARAPET: ((1, 0), (1, 1)),
    Fitting.AWNING: ((1, 0), (1, _VALANCE), (0.5, 0.59), (0, 1)),
}
_ENDS: dict[Fitting, Sequence[tuple[float, float]]] = {
    Fitting.RAILING: ((0, 0), (1, 0), (1, 1), (0, 1)),
    Fitting.PARAPET: ((0, 0), (1, 0), (1, 1), (0, 1)),
    Fitting.AWNING: ((0, _VALANCE), (1, _VALANCE), (0.5, 0.59), (0, 1)),
}


def fitting_mesh(kind: Fitting) -> NDArray[Any]:
    """Three vertices a triangle: its profile drawn along the wall, and an end on each side."""
    profile, end = _PROFILES[kind], _ENDS.get(kind, _PROFILES[kind])
    triangles: list[tuple[Any, ...]] = []
    for low, high in pairwise(profile):
        quad = (-0.5, *low), (0.5, *low), (0.5, *high), (-0.5, *high)
        triangles += [quad[:3], (quad[0], *quad[2:])]
    for side in (-1, 1):
        fan = [(end[-1], *end[n : n + 2])[::side] for n in range(len(end) - 2)]
        triangles += [tuple((side / 2, *point) for point in corners) for corners in fan]
    vertices = np.zeros((len(triangles), 3), FITTING_VERTEX)
    vertices["position"] = corners = np.array(triangles)
    # Along, out and up are left-handed.
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 1] - corners[:, 0])
    vertices["normal"][..., :3] = (normals / np.linalg.norm(normals, axis=1)[:, None])[:, None]
    vertices["normal"][..., 3] = np.sign(corners[..., 0]) * (kind == Fitting.CORNICE)
    return vertices.ravel()


def fittings_on(
    walls: Geometry, panel: int, facade: PackedFacade, fittings: NDArray[np.float32], width: int
) -> NDArray[Any]:
    """`FITTING` rows for one panel. `fittings` are those of a source that is `width` wide."""
    corners = walls.vertices[walls.triangles[walls.starts[panel] : walls.starts[panel + 1]]]
    texels = corners["uv"] * facade.size
    edges = texels[:, 1:] - texels[:, :1]
    kept = np.abs(np.linalg.det(edges)) > 1
    if not (len(fittings) and kept.any()):
        return np.zeros(0, FITTING)
    corners, texels, inverses = corners[kept], texels[kept], np.linalg.inv(edges[kept])
    first, last = texels[..., 0].min(), texels[..., 0].max()

    middles, halves = (
        (fittings[:, 2:4] + fittings[:, :2]) / 2,
        np.diff(fittings[:, :4].reshape(-1, 2, 2), axis=1)[:, 0] / 2,
    )
    running = np.flatnonzero(halves[:, 0] > 0.49 * width)
    single = np.flatnonzero(halves[:, 0] <= 0.49 * width)
    which, at = facade.copies(middles[single])
    bands, rows = facade.row_copies(middles[running, 1])
    rows[:, 0], halves[running, 0] = (first + last) / 2, (last - first) / 2
    which, at = np.append(single[which], running[bands]), np.vstack([at, rows])

    # A set-back wall, a gable or a wall on a slope shows only a part of its facade.
    shares = np.einsum("ntj,tjk->ntk", at[:, None] - texels[:, 0], inverses)
    inside = (shares >= -1e-6).all(axis=2) & (shares.sum(axis=2) <= 1 + 1e-6)
    shown = inside.any(axis=1)
    which, at, triangle = which[shown], at[shown], inside[shown].argmax(axis=1)
    low = np.maximum(at - halves[which], (min(first, 0), 0))
    high = np.minimum(at + halves[which], facade.size)
    metres = inverses @ (corners["position"][:, 1:] - corners["position"][:, :1])  # for a texel
    foot = np.column_stack([(low[:, 0] + high[:, 0]) / 2, high[:, 1]]) - texels[triangle, 0]
    across = np.hypot(*metres[triangle, 0, :2].T)

    found, look = np.zeros(len(which), FITTING), corners[0, 0]
    kind, depth = fittings[which, 4:].T
    found["foot"][:, :3] = corners["position"][triangle, 0]
    found["foot"][:, :3] += np.einsum("nj,njk->nk", foot, metres[triangle])
    shallow = (depth <= PROUDEST_METRES) & (kind <= Fitting.CORNICE)
    found["foot"][:, 3] = np.where(shallow, _SHALLOW_RANGE, 1)
    # Hardly any two share a depth, so that overlapping ones do not fight for it.
    found["size"] = np.column_stack(
        [
            across * (high - low)[:, 0],
            depth + 0.004 + 0.001 * (look["facade"] % 7),
            -metres[triangle, 1, 2] * (high - low)[:, 1],
            across * at[:, 0],
        ]
    )
    found["along"], found["box"] = look["normal"][::-1] * (-1, 1), np.hstack([low, high])
    found["tint"], found["facade"], found["kind"] = look["tint"], look["facade"], kind
    return found
