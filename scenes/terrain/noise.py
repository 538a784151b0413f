"""Noise that is a function of position alone, so that any part of a world can be made by itself."""

import math
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.kernels import kernel

_Floats = NDArray[np.float32]


@njit(inline="always")
def hashed(x: int, y: int, z: int) -> float:
    """From 0 to 1."""
    mixed = (x * 0x9E3779B1 + y * 0x85EBCA77 + z * 0x27D4EB2F) & 0xFFFFFFFF
    mixed = ((mixed ^ (mixed >> 15)) * 0x2C1B3C6D) & 0xFFFFFFFF
    mixed = ((mixed ^ (mixed >> 13)) * 0x297A2D39) & 0xFFFFFFFF
    return (mixed ^ (mixed >> 16)) / 4294967296.0


@njit(inline="always")
def value_noise(x: float, y: float, layer: int) -> float:
    """Smooth, from -1 to 1, with features one unit apart."""
    i, j = math.floor(x), math.floor(y)
    u, v = x - i, y - j
    u, v = u * u * (3 - 2 * u), v * v * (3 - 2 * v)
    low = hashed(i, j, layer) * (1 - u) + hashed(i + 1, j, layer) * u
    high = hashed(i, j + 1, layer) * (1 - u) + hashed(i + 1, j + 1, layer) * u
    return 2 * (low + v * (high - low)) - 1


@kernel(fastmath=True)
def _fractal(x: _Floats, y: _Floats, octaves: int, gain: float, seed: int, out: _Floats) -> None:
    for n in range(len(out)):
        u, v, total, weight, power = float(x[n]), float(y[n]), 0.0, 1.0, 0.0
        for octave in range(octaves):
            u, v = 0.8 * u + 0.6 * v, 0.8 * v - 0.6 * u  # which hides the lattice
            total += weight * value_noise(u, v, seed + octave)
            u, v, power, weight = 2.1 * u, 2.1 * v, power + weight * weight, weight * gain
        out[n] = total / (0.43 * math.sqrt(power))


def fractal_noise(
    x: NDArray[Any], y: NDArray[Any], metres: float, octaves: int, seed: int, gain: float = 0.55
) -> _Floats:
    """Of unit deviation. Its largest features are `metres` apart."""
    out = np.empty(x.shape, np.float32)
    u, v = (np.divide(axis, metres, dtype=np.float32).ravel() for axis in (x, y))
    _fractal(u, v, octaves, float(gain), 16 * seed, out.reshape(-1))
    return out


@kernel
def _random_at(column: NDArray[np.int64], row: NDArray[np.int64], seed: int, out: _Floats) -> None:
    for n in range(len(out)):
        for value in range(out.shape[1]):
            out[n, value] = hashed(column[n], row[n], seed + value)


def random_at(column: NDArray[Any], row: NDArray[Any], count: int, seed: int) -> _Floats:
    """`(N, count)` from 0 to 1, for N cells of a lattice."""
    out = np.empty((len(column), count), np.float32)
    _random_at(column.astype(np.int64), row.astype(np.int64), 16 * seed, out)
    return out


@kernel(fastmath=True)
def _solid(points: _Floats, seed: int, out: _Floats) -> None:
    for n in range(len(out)):
        x, y, z = points[n, 0], points[n, 1], points[n, 2]
        layer = math.floor(z)
        share = (z - layer) ** 2 * (3 - 2 * (z - layer))
        low = value_noise(x, y, seed + 31 * layer)
        out[n] = low + share * (value_noise(x, y, seed + 31 * layer + 31) - low)


def solid_noise(points: NDArray[Any], seed: int) -> _Floats:
    """One octave from -1 to 1, at `(N, 3)` points."""
    out = np.empty(len(points), np.float32)
    _solid(np.ascontiguousarray(points, np.float32), seed, out)
    return out


def smoothstep(values: NDArray[Any], start: Any, end: Any) -> NDArray[Any]:
    share = np.clip((values - start) / (end - start), 0, 1)
    return np.asarray(share * share * (3 - 2 * share))
