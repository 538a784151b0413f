"""Two full-screen passes as vector code, for a software renderer.

Its shaders pay for every texel that they filter, so reading the frame back, filtering it here and
uploading it takes a fraction of their time. Pixels are RGBA in one `uint32`.
"""

import functools

import numpy as np
from numpy.typing import NDArray

from engine.kernels import kernel

Pixels = NDArray[np.uint32]
_Floats = NDArray[np.float32]

_FAINT, _LONGEST_STEP = np.float32(0.03), np.float32(0.85)  # as `post/smooth_edges.frag`
_KEYS = -0.75  # the cubic's slope at 1, as `post/enlarge.frag`
_WEIGHT_BITS = 7
_BIAS = 1 << 14  # keeps a 16-bit lane positive under the cubic's negative lobes
_ALTERNATE, _OPAQUE = np.uint32(0x00FF00FF), np.uint32(0xFF000000)


def smooth_edges(source: Pixels, by_alpha: bool, result: Pixels) -> None:
    """As `post/smooth_edges.frag`, whose two bilinear taps lie within the 3x3 pixels round each."""
    _smooth_edges(source, np.uint32(24 if by_alpha else 8), result)


def enlarge(source: Pixels, result: Pixels) -> None:
    """As `post/enlarge.frag`."""
    rows, columns = map(_cubic_taps, source.shape, result.shape)
    wide = np.empty((len(source), result.shape[1]), np.uint64)
    _widen(source, *columns, wide)
    _heighten(wide.view(np.uint16), *rows, result.view(np.uint8))


@functools.lru_cache(8)
def _cubic_taps(before: int, after: int) -> tuple[NDArray[np.uint32], NDArray[np.int32]]:
    """For each new pixel, four old ones and their weights."""
    at = (np.arange(after) + 0.5) * before / after - 0.5
    taps = np.floor(at)[:, None] + np.arange(-1, 3)
    t = np.abs(taps - at[:, None])
    inner, outer = ((_KEYS + 2) * t - _KEYS - 3) * t * t + 1, _KEYS * (t - 1) * (t - 2) ** 2
    sums = np.rint(np.where(t < 1, inner, outer).cumsum(axis=1) * (1 << _WEIGHT_BITS))
    return taps.clip(0, before - 1).astype(np.uint32), np.diff(sums, prepend=0).astype(np.int32)


@kernel
def _widen(
    source: Pixels, taps: NDArray[np.uint32], weights: NDArray[np.int32], wide: NDArray[np.uint64]
) -> None:
    """Into 16 bits a channel, all of which one multiplication weighs."""
    row = np.empty(source.shape[1], np.int64)
    for y in range(len(source)):
        for x in range(len(row)):
            pixel = np.int64(source[y, x])
            row[x] = pixel & 0xFF | (pixel & 0xFF00) << 8 | (pixel & 0xFF0000) << 16
        for x in range(len(taps)):
            total = _BIAS * 0x1_0001_0001 + ((_BIAS + (255 << _WEIGHT_BITS)) << 48)
            for tap in range(4):
                total += weights[x, tap] * row[taps[x, tap]]
            wide[y, x] = total


@kernel
def _heighten(
    wide: NDArray[np.uint16],
    taps: NDArray[np.uint32],
    weights: NDArray[np.int32],
    result: NDArray[np.uint8],
) -> None:
    start = (1 << 2 * _WEIGHT_BITS - 1) - (_BIAS << _WEIGHT_BITS)
    for y in range(len(result)):
        a, b, c, d = wide[taps[y, 0]], wide[taps[y, 1]], wide[taps[y, 2]], wide[taps[y, 3]]
        p, q, r, s, out = weights[y, 0], weights[y, 1], weights[y, 2], weights[y, 3], result[y]
        for x in range(len(out)):
            total = np.int32(start + p * a[x] + q * b[x] + r * c[x] + s * d[x])
            out[x] = min(max(np.int32(total >> 2 * _WEIGHT_BITS), np.int32(0)), np.int32(255))


@kernel(fastmath=True)
def _smooth_edges(source: Pixels, shift: np.uint32, result: Pixels) -> None:
    height, width = source.shape
    blocks = (width + 1) // 2
    # For the block's lower and upper corners: each pixel's own, and the step across its block.
    own, steps = np.empty((2, 2 * blocks), np.float32), np.empty((2, 2 * blocks), np.float32)
    sums = np.empty(2 * blocks + 2, np.float32)
    for y in range(-1, height):
        if y < 0 or y % 2 == 0:
            side = (y + 2) // 2 % 2
            a, b = source[min(y + 1, height - 1)], source[min(y + 2, height - 1) * (y >= 0)]
            for x in range(width):
                both = np.int32((a[x] >> shift & 255) + (b[x] >> shift & 255))
                sums[x + 1] = np.float32(both) * np.float32(1 / 1020)
            sums[0], sums[width + 1], sums[-1] = sums[1], sums[width], sums[width]
            corners, across = own[side], steps[side]
            for n in range(blocks):
                left, right = sums[2 * n] + sums[2 * n + 1], sums[2 * n + 2] + sums[2 * n + 3]
                corners[2 * n], corners[2 * n + 1] = left, right
                across[2 * n] = across[2 * n + 1] = right - left
        if y >= 0:
            rows = source[max(y - 1, 0)], source[y], source[min(y + 1, height - 1)]
            lower = y // 2 % 2
            _smooth_row(*rows, steps[(y + 1) // 2 % 2], own[lower], own[1 - lower], result[y])


@kernel(fastmath=True)
def _smooth_row(
    below: Pixels,
    row: Pixels,
    above: Pixels,
    across: _Floats,
    lower: _Floats,
    upper: _Floats,
    out: Pixels,
) -> None:
    zero, one, two, whole = np.float32(0), np.float32(1), np.float32(2), np.float32(128)
    for x in range(len(row) - 2):
        dx, dy = across[x + 1], upper[x + 1] - lower[x + 1]
        strong, weak = max(abs(dx), abs(dy)), min(abs(dx), abs(dy))
        fade = min(max((strong - _FAINT) * np.float32(1 / (3 * _FAINT)), zero), one)
        slowness = max(two * weak + _FAINT, (strong + np.float32(1e-4)) / _LONGEST_STEP)
        reach = np.divide(fade * fade * (one + two - two * fade), slowness)
        u, v = abs(dy) * reach, abs(dx) * reach
        slant = np.uint32(np.int32(whole * u * v + np.float32(0.5)))
        level = np.uint32(np.int32(whole * u * (one - v) + np.float32(0.5)))
        upright = np.uint32(np.int32(whole * v * (one - u) + np.float32(0.5)))
        middle = np.uint32(2 * (128 - slant - level - upright))
        corners = below[x], above[x + 2], above[x], below[x + 2]
        first = corners[0] if dx * dy < 0 else corners[2]
        second = corners[1] if dx * dy < 0 else corners[3]
        pixel = _OPAQUE
        for shift in range(0, 16, 8):  # red with blue, and then green
            total = np.uint32(
                0x80_0080
                + middle * (row[x + 1] >> shift & _ALTERNATE)
                + level * ((row[x] >> shift & _ALTERNATE) + (row[x + 2] >> shift & _ALTERNATE))
                + upright * (below[x + 1] >> shift & _ALTERNATE)
                + upright * (above[x + 1] >> shift & _ALTERNATE)
                + slant * ((first >> shift & _ALTERNATE) + (second >> shift & _ALTERNATE))
            )
            pixel = np.uint32(pixel | (total >> 8 & _ALTERNATE) << shift)
        out[x + 1] = pixel
    out[0], out[-1] = row[0] | _OPAQUE, row[-1] | _OPAQUE
