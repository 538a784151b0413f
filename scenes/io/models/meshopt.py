"""Decodes a buffer view of `EXT_meshopt_compression` or `KHR_meshopt_compression`.

The format is Khronos's. Its Python bindings have no wheels, so they would need a C++ compiler.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.kernels import kernel

_Bytes = NDArray[np.uint8]
_HEADERS = {"ATTRIBUTES": (0xA0, 0xA1), "TRIANGLES": (0xE1,), "INDICES": (0xD1,)}
_GROUP = 16  # elements; also the length of both FIFOs
# The bits of a delta for each code of a group: in version 1's first two controls, and in version 0.
_WIDTHS = np.array([(0, 1, 2, 4), (1, 2, 4, 8), (0, 2, 4, 8)])
_ALL_ZERO, _LITERAL = 2, 3  # version 1's other controls
_OVERRUN = 512  # bytes that a kernel may read before it finds that it is past the end
_DAMAGED = "its meshopt data is damaged"


def decode_meshopt(data: bytes, count: int, stride: int, mode: str, filtered: str) -> bytes:
    """`count` elements of `stride` bytes. Raises `ValueError`."""
    if not data or data[0] not in _HEADERS.get(mode, ()):
        raise ValueError("its meshopt data is of an unknown kind")
    stream = np.frombuffer(data + bytes(_OVERRUN), np.uint8)
    if mode == "ATTRIBUTES":
        if stride % 4 or not 0 < stride <= 256 or filtered not in _FILTERS:
            raise ValueError(_DAMAGED)
        return bytes(_FILTERS[filtered](_attributes(stream, len(data), count, stride)).tobytes())
    triangles = mode == "TRIANGLES"
    end, indices = len(data) - (_GROUP if triangles else 4), np.zeros(count, np.int64)
    fits = stride in (2, 4) and count // (3 if triangles else 1) < end
    if not fits or (_triangles if triangles else _sequence)(stream, end, indices) != end:
        raise ValueError(_DAMAGED)
    return indices.astype(f"<u{stride}").tobytes()


def _attributes(stream: _Bytes, length: int, count: int, stride: int) -> _Bytes:
    version = int(stream[0]) & 1
    tail = stride + version * stride // 4
    end = length - max(tail, 32 - 8 * version)
    deltas = np.zeros((count + _GROUP, stride), np.uint8)
    if end < 1 or _unpack_deltas(stream, end, version, count, _WIDTHS, deltas) != end:
        raise ValueError(_DAMAGED)
    first, channels = np.split(stream[length - tail : length], [stride])
    elements = np.empty((count, stride), np.uint8)
    for number, channel in enumerate(channels.tolist() or [0] * (stride // 4)):
        if channel & 15 > 2:
            raise ValueError(_DAMAGED)
        own, kind = slice(4 * number, 4 * number + 4), np.dtype(f"<u{1 << (channel & 15)}")
        steps, base = deltas[:count, own].copy().view(kind), first[own].view(kind)
        if kind.itemsize == 4:
            turn = channel >> 4
            values = base ^ np.bitwise_xor.accumulate(steps >> turn | steps << (-turn % 32))
        else:
            values = base + ((steps >> 1) ^ -(steps & 1)).cumsum(axis=0, dtype=kind)
        elements[:, own] = values.view(np.uint8)
    return elements


@kernel
def _unpack_deltas(
    stream: _Bytes, end: int, version: int, count: int, widths: NDArray[np.int64], deltas: _Bytes
) -> int:
    """Returns where it stopped."""
    stride, at = deltas.shape[1], 1
    most = min(8192 // stride // _GROUP * _GROUP, 256)
    for first in range(0, count, most):
        size, controls = min(most, count - first), at
        groups, at = -(-size // _GROUP), at + version * stride // 4
        for byte in range(stride):
            if at > end:
                return -1
            control = stream[controls + byte // 4] >> 2 * (byte % 4) & 3 if version else 0
            if control == _LITERAL:
                for n in range(size):
                    deltas[first + n, byte] = stream[at + n]
                at += size
            elif control != _ALL_ZERO:
                codes, at = at, at - (-groups // 4)
                for group in range(groups):
                    code = stream[codes + group // 4] >> 2 * (group % 4) & 3
                    bits, packed = widths[control if version else 2, code], at
                    full, at = (1 << bits) - 1, at + 2 * bits
                    for n in range(_GROUP if bits else 0):
                        shift = n % 8 if bits == 1 else 8 - bits - n * bits % 8
                        delta = stream[packed + n * bits // 8] >> shift & full
                        if delta == full and bits < 8:
                            delta, at = stream[at], at + 1
                        deltas[first + _GROUP * group + n, byte] = delta
    return at


@kernel
def _leb128(stream: _Bytes, at: int) -> tuple[int, int]:
    """A number, and where the next begins."""
    value = 0
    for n in range(5):
        value |= (stream[at + n] & 127) << 7 * n
        if stream[at + n] < 128:
            break
    return value, at + n + 1


@kernel
def _sequence(stream: _Bytes, end: int, indices: NDArray[np.int64]) -> int:
    at, last = 1, np.zeros(2, np.int64)
    for n in range(len(indices)):
        if at > end:
            return -1
        value, at = _leb128(stream, at)
        last[value & 1] += (value >> 2) ^ -(value >> 1 & 1)
        indices[n] = last[value & 1]
    return at


@kernel
def _triangles(stream: _Bytes, end: int, indices: NDArray[np.int64]) -> int:
    edges, vertices = np.zeros((_GROUP, 2), np.int64), np.zeros(_GROUP, np.int64)
    edge_count = vertex_count = fresh = last = 0
    at = 1 + len(indices) // 3
    for first in range(0, len(indices) - 2, 3):
        if at > end:
            return -1
        code = int(stream[1 + first // 3])
        on_edge, seen = code < 0xF0, vertex_count
        # For each corner: 0 for a fresh index, 15 for one in the data, or else its age in the FIFO.
        if on_edge:
            indices[first], indices[first + 1] = edges[(edge_count - 1 - (code >> 4)) % _GROUP]
            sources, seen = code & 15, seen - 1
        elif code < 0xFE:
            sources = int(stream[end + (code & 15)])
        else:
            sources, at = int(stream[at]), at + 1
            fresh = fresh if sources else 0
            sources |= 0xF00 * (code & 1)
        for corner in range(2 * on_edge, 3):
            source, is_new = sources >> 4 * (2 - corner) & 15, True
            if source == 0:
                index, fresh = fresh, fresh + 1
            elif source == 15:
                value, at = _leb128(stream, at)
                index = last = last + ((value >> 1) ^ -(value & 1))
            elif on_edge and source >= 13:
                index = last = last + 2 * source - 27
            else:
                index, is_new = vertices[(seen - source) % _GROUP], False
            indices[first + corner] = index
            if is_new:
                vertices[vertex_count % _GROUP], vertex_count = index, vertex_count + 1
        for corner in range(int(on_edge), 3):
            edges[edge_count % _GROUP, 0] = indices[first + (corner + 1) % 3]
            edges[edge_count % _GROUP, 1] = indices[first + corner]
            edge_count += 1
    return at


def _four(elements: _Bytes, kind: str) -> NDArray[Any]:
    if elements.shape[1] not in (4, 8):
        raise ValueError(_DAMAGED)
    return elements.view(f"<{kind}{elements.shape[1] // 4}")


def _octahedral(elements: _Bytes) -> NDArray[Any]:
    values = _four(elements, "i")
    flat = values[:, :2] / np.maximum(values[:, 2:3], 1)
    z = 1 - np.abs(flat).sum(axis=1, keepdims=True)
    vectors = np.hstack([flat - np.copysign(np.minimum(z, 0), flat), z])
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    values[:, :3] = np.rint(np.iinfo(values.dtype).max * vectors / lengths)
    return values


def _quaternion(elements: _Bytes) -> NDArray[Any]:
    values = _four(elements, "i")
    others = values[:, :3] / (values[:, 3:] | 3) / 2**0.5
    largest = np.sqrt(np.maximum(1 - (others**2).sum(axis=1, keepdims=True), 0))
    places = ((values[:, 3:] & 3) + np.arange(4)) % 4
    np.put_along_axis(values, places, np.rint(32767 * np.hstack([largest, others])), axis=1)
    return values


def _exponential(elements: _Bytes) -> NDArray[Any]:
    words = elements.view("<i4")
    return np.asarray(np.ldexp((words << 8 >> 8).astype("<f4"), words >> 24))


def _colour(elements: _Bytes) -> NDArray[Any]:
    values = _four(elements, "u")
    (luma, _, _, alpha), (_, orange, green, _) = values.T.astype(int), _four(elements, "i").T
    full = np.maximum((1 << np.frexp(alpha)[1]) - 1, 1)
    alpha = (alpha & full >> 1) << 1 | alpha & 1
    colours = np.column_stack([luma + orange - green, luma + green, luma - orange - green, alpha])
    values[:] = np.rint(np.iinfo(values.dtype).max * (colours / full[:, None]).clip(0, 1))
    return values


_FILTERS: dict[str, Any] = {
    "NONE": np.asarray,
    "OCTAHEDRAL": _octahedral,
    "QUATERNION": _quaternion,
    "EXPONENTIAL": _exponential,
    "COLOR": _colour,
}
