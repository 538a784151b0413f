"""A screened Poisson solve on any set of pixels, by multigrid-preconditioned conjugate gradients.

A coarse unknown joins the fine ones of one region within a 2x2 block, so no level mixes regions,
and the cost follows the number of unknowns rather than the size of the image.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel

_Floats = NDArray[np.float32]
_Indices = NDArray[np.int32]
_DAMPING = np.float32(0.8)
_OVERSHOOT = np.float32(1.5)  # constant coarse cells underestimate a smooth error
_COARSEST_CELL = 64  # pixels; screening has ended all influence by this distance
_CHANNELS = 3  # that are solved together


class _Matrix(NamedTuple):
    """Compressed rows of a weighted graph's Laplacian, with its anchoring in the `diagonal`."""

    starts: _Indices
    neighbours: _Indices
    weights: _Floats
    diagonal: _Floats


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
    solution = np.zeros_like(divergence)
    if not len(anchoring):
        return solution
    pixels, edges = (np.array(indices, np.int32, order="C") for indices in (pixels, edges))
    matrices, parents = [_Matrix(*_laplacian(edges, anchoring.astype(np.float32)))], []
    for _ in range(_COARSEST_CELL.bit_length() - 1):
        pixels[:2] //= 2
        corner = pixels[:2].min(axis=1, keepdims=True)
        y, x = pixels[:2] - corner
        parent, first = _aggregate(y.astype(np.int64) * (x.max() + 1) + x, pixels[2])
        matrices.append(_Matrix(*_coarsened(matrices[-1], parent, len(first))))
        parents.append(parent)
        pixels = np.ascontiguousarray(pixels[:, first])
    for start in range(0, divergence.shape[1], _CHANNELS):
        own = solution[:, start : start + _CHANNELS]
        residual = np.zeros((len(own), _CHANNELS), np.float32)
        residual[:, : own.shape[1]] = divergence[:, start : start + _CHANNELS]
        own[:] = _conjugate_gradients(matrices, parents, residual, iterations)[:, : own.shape[1]]
    return solution


def _conjugate_gradients(
    matrices: list[_Matrix], parents: list[_Indices], residual: _Floats, iterations: int
) -> _Floats:
    solution, direction, pushed = (np.zeros_like(residual) for _ in range(3))
    fit = np.ones(_CHANNELS, np.float32)
    for _ in range(iterations):
        smoothed = _cycle(matrices, parents, residual)
        fit, before = _dot(residual, smoothed), fit
        _add_scaled(smoothed, direction, fit / before)
        direction = smoothed
        _multiply(matrices[0], direction, pushed)
        length = fit / _dot(direction, pushed)
        _add_scaled(solution, direction, length)
        _add_scaled(residual, pushed, -length)
    return solution


def _cycle(matrices: list[_Matrix], parents: list[_Indices], residual: _Floats) -> _Floats:
    """One V-cycle, with a damped Jacobi sweep on the way down and another on the way up."""
    matrix, error, pushed = matrices[0], np.zeros_like(residual), np.zeros_like(residual)
    _relax(matrix.diagonal, residual, pushed, error)
    if parents:
        coarse = np.zeros((len(matrices[1].diagonal), _CHANNELS), np.float32)
        _multiply(matrix, error, pushed)
        _restrict(parents[0], residual, pushed, coarse)
        _prolong(parents[0], _cycle(matrices[1:], parents[1:], coarse), error)
    _multiply(matrix, error, pushed)
    _relax(matrix.diagonal, residual, pushed, error)
    return error


@kernel
def _laplacian(edges: _Indices, diagonal: _Floats) -> tuple[_Indices, _Indices, _Floats, _Floats]:
    starts = np.zeros(len(diagonal) + 2, np.int32)
    for edge in range(edges.shape[1]):
        for end in range(2):
            starts[edges[end, edge] + 2] += 1
    for row in range(len(diagonal)):
        diagonal[row] += starts[row + 2]
        starts[row + 2] += starts[row + 1]
    neighbours, weights = np.zeros(edges.size, np.int32), np.zeros(edges.size, np.float32)
    for edge in range(edges.shape[1]):
        for end in range(2):
            at = starts[edges[end, edge] + 1]
            neighbours[at], weights[at] = edges[1 - end, edge], 1
            starts[edges[end, edge] + 1] += 1
    return starts, neighbours, weights, diagonal


@kernel
def _aggregate(cells: NDArray[np.int64], regions: _Indices) -> tuple[_Indices, _Indices]:
    """Numbers the pairs of cell and region: each unknown's number, and each number's first."""
    count, buckets = 0, 2 * len(cells) + 1
    table = np.zeros(buckets, np.int32)  # of hashes, chained through `earlier`; 0 is none
    parent, first = np.zeros(len(cells), np.int32), np.zeros(len(cells), np.int32)
    earlier = np.zeros(len(cells), np.int32)
    for own in range(len(cells)):
        bucket = cells[own] % buckets
        found = table[bucket] - 1
        while found >= 0 and (
            cells[first[found]] != cells[own] or regions[first[found]] != regions[own]
        ):
            found = earlier[found] - 1
        if found < 0:
            found, first[count], earlier[count], table[bucket] = (
                count,
                own,
                table[bucket],
                count + 1,
            )
            count += 1
        parent[own] = found
    return parent, first[:count]


@kernel
def _coarsened(
    fine: _Matrix, parent: _Indices, count: int
) -> tuple[_Indices, _Indices, _Floats, _Floats]:
    """The Galerkin product, for cells of constant value."""
    last, earlier = np.zeros(count, np.int32), np.zeros(len(parent), np.int32)
    for own in range(len(parent)):
        earlier[own], last[parent[own]] = last[parent[own]], own + 1
    starts, diagonal = np.zeros(count + 1, np.int32), np.zeros(count, np.float32)
    room, filled = len(fine.weights), 0
    neighbours, weights = np.zeros(room, np.int32), np.zeros(room, np.float32)
    for row in range(count):
        own = last[row] - 1
        while own >= 0:
            diagonal[row] += fine.diagonal[own]
            for edge in range(fine.starts[own], fine.starts[own + 1]):
                other, at = parent[fine.neighbours[edge]], np.int64(starts[row])
                if other == row:
                    diagonal[row] -= fine.weights[edge]
                    continue
                while at < filled and neighbours[at] != other:
                    at += 1
                neighbours[at], filled = other, filled + (at == filled)
                weights[at] += fine.weights[edge]
            own = earlier[own] - 1
        starts[row + 1] = filled
    return starts, neighbours[:filled], weights[:filled], diagonal


@kernel(fastmath=True)
def _multiply(matrix: _Matrix, vector: _Floats, product: _Floats) -> None:
    starts, neighbours, weights, diagonal = matrix
    for row in range(len(diagonal)):
        own = diagonal[row]
        red, green, blue = own * vector[row, 0], own * vector[row, 1], own * vector[row, 2]
        for edge in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
            other, weight = np.uint32(neighbours[edge]), weights[edge]
            red -= weight * vector[other, 0]
            green -= weight * vector[other, 1]
            blue -= weight * vector[other, 2]
        product[row, 0], product[row, 1], product[row, 2] = red, green, blue


@kernel(fastmath=True)
def _relax(diagonal: _Floats, residual: _Floats, pushed: _Floats, error: _Floats) -> None:
    for row in range(len(diagonal)):
        share = _DAMPING / diagonal[row]
        for channel in range(_CHANNELS):
            error[row, channel] += share * (residual[row, channel] - pushed[row, channel])


@kernel
def _restrict(parent: _Indices, residual: _Floats, pushed: _Floats, coarse: _Floats) -> None:
    for row in range(len(parent)):
        for channel in range(_CHANNELS):
            coarse[parent[row], channel] += residual[row, channel] - pushed[row, channel]


@kernel
def _prolong(parent: _Indices, coarse: _Floats, error: _Floats) -> None:
    for row in range(len(parent)):
        for channel in range(_CHANNELS):
            error[row, channel] += _OVERSHOOT * coarse[parent[row], channel]


@kernel(fastmath=True)
def _dot(a: _Floats, b: _Floats) -> _Floats:
    red = green = blue = 1e-20
    for row in range(len(a)):
        red += a[row, 0] * b[row, 0]
        green += a[row, 1] * b[row, 1]
        blue += a[row, 2] * b[row, 2]
    sums = np.zeros(_CHANNELS, np.float32)
    sums[0], sums[1], sums[2] = red, green, blue
    return sums


@kernel(fastmath=True)
def _add_scaled(total: _Floats, vector: _Floats, factors: _Floats) -> None:
    for row in range(len(total)):
        for channel in range(_CHANNELS):
            total[row, channel] += factors[channel] * vector[row, channel]
