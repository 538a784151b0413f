"""A screened Poisson solve on any set of pixels, by multigrid-preconditioned conjugate gradients.

A coarse unknown joins the fine ones of one region within a 2x2 block, so no level mixes regions,
and the cost follows the number of unknowns rather than the size of the image.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

_Floats = NDArray[np.float32]
_DAMPING = np.float32(0.8)
_OVERSHOOT = np.float32(1.5)  # constant coarse cells underestimate a smooth error
_COARSEST_CELL = 64  # pixels; screening has ended all influence by this distance


def solve_poisson(
    pixels: NDArray[np.integer],
    edges: NDArray[np.integer],
    anchoring: _Floats,
    divergence: _Floats,
    iterations: int = 8,
) -> _Floats:
    """Solve `(L + diag(anchoring)) u = divergence`, where L is the Laplacian of `edges`.

    `pixels` is `(3, N)`: each unknown's y, x and region. `edges` is `(2, E)` pairs of unknowns.
    `anchoring` `(N,)` must be positive. `divergence` and the result are `(N, C)`.
    """
    count = len(anchoring)
    own = np.arange(count)
    diagonal = anchoring + np.bincount(edges.ravel(), minlength=count)
    values = np.concatenate([np.full(edges.size, -1), diagonal]).astype(np.float32)
    places = np.concatenate([*edges, own]), np.concatenate([*edges[::-1], own])
    matrix = sparse.csr_array((values, places), (count, count))
    levels = _coarsen(matrix, pixels)

    def dot(a: _Floats, b: _Floats) -> _Floats:
        return np.einsum("nc,nc->c", a, b) + np.float32(1e-20)

    solution, residual = np.zeros_like(divergence), divergence.copy()
    direction, fit = np.zeros_like(divergence), np.ones(divergence.shape[1], np.float32)
    for _ in range(iterations):
        smoothed = _cycle(levels, residual)
        fit, before = dot(residual, smoothed), fit
        direction = smoothed + direction * (fit / before)
        pushed = matrix @ direction
        length = fit / dot(direction, pushed)
        solution += length * direction
        residual -= length * pushed
    return solution


def _coarsen(matrix: Any, pixels: NDArray[np.integer]) -> list[tuple[Any, ...]]:
    """For each level: its matrix, its smoother, each unknown's coarse one, and the restriction."""
    levels = []
    y, x, region = pixels.astype(np.int64)
    for _ in range(_COARSEST_CELL.bit_length() - 1):
        y, x = y // 2, x // 2
        keys = (region << 40) + (y << 20) + x
        _, first, coarse = np.unique(keys, return_index=True, return_inverse=True)
        ones = np.ones(len(keys), np.float32)
        prolong = sparse.csr_array((ones, coarse, np.arange(len(keys) + 1)))
        restrict = prolong.T.tocsr()
        levels.append((matrix, _DAMPING / matrix.diagonal()[:, None], coarse, restrict))
        matrix = restrict @ matrix @ prolong
        y, x, region = y[first], x[first], region[first]
    return [*levels, (matrix, _DAMPING / matrix.diagonal()[:, None], None, None)]


def _cycle(levels: list[tuple[Any, ...]], residual: _Floats) -> _Floats:
    matrix, smoother, coarse, restrict = levels[0]
    error: _Floats = smoother * residual
    if coarse is not None:
        below = _cycle(levels[1:], restrict @ (residual - matrix @ error))
        error += (_OVERSHOOT * below).take(coarse, axis=0)
    error += smoother * (residual - matrix @ error)
    return error
