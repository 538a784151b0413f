"""Geometry that the CPU makes anew for each view."""

from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.resources import Resources
from engine.gl.ring_buffer import RingBuffer
from engine.gl.vertex_layout import attributes

_MOST_QUADS = 1 << 15  # in one call, which bounds the buffers


def quad_triangles(count: int) -> NDArray[np.uint32]:
    """`(2 * count, 3)` indices for quads of four vertices each."""
    corners = 4 * np.arange(count)[:, None] + np.array([0, 1, 2, 0, 2, 3])
    return corners.reshape(-1, 3).astype(np.uint32)


class Stream:
    """Buffers for vertices of `dtype`, which grow to the most that they are given."""

    def __init__(self, resources: Resources, label: str, dtype: np.dtype[Any]) -> None:
        self._resources, self._label, self._dtype = resources, label, dtype
        self._buffers: list[moderngl.Buffer] = []
        self._held: list[object] = [None, None]
        self._arrays: dict[moderngl.Program, moderngl.VertexArray] = {}

    def render(
        self, program: moderngl.Program, vertices: NDArray[Any], triangles: NDArray[Any]
    ) -> None:
        """An array must not change once given."""
        data, count = (vertices, triangles), triangles.size
        if not count:
            return
        sizes = [buffer.size for buffer in self._buffers] or [0, 0]
        if any(array.nbytes > size for array, size in zip(data, sizes, strict=True)):
            self._grow([max(3 * a.nbytes // 2, size) for a, size in zip(data, sizes, strict=True)])
        for slot, (buffer, array) in enumerate(zip(self._buffers, data, strict=True)):
            if self._held[slot] is not array:
                # In software the last draw has read the buffer already.
                if not self._resources.gpu.is_software:
                    buffer.orphan()
                buffer.write(np.ascontiguousarray(array).view(np.uint8))
                self._held[slot] = array
        if program not in self._arrays:
            content = attributes(program, self._buffers[0], self._dtype)
            made = self._resources.gpu.context.vertex_array(program, content, self._buffers[1])
            self._arrays[program] = self._resources.own(made)
        self._arrays[program].render(moderngl.TRIANGLES, vertices=count)

    def _grow(self, sizes: list[int]) -> None:
        for old in (*self._arrays.values(), *self._buffers):
            self._resources.drop(old)
        self._arrays, self._held = {}, [None, None]
        self._buffers = [
            self._resources.buffer(self._label, np.zeros(size, np.uint8), dynamic=True)
            for size in sizes
        ]


@dataclass(frozen=True, eq=False)
class StreamedShape:
    """A `Shape`, as `Stream.render` takes it."""

    stream: Stream
    vertices: NDArray[Any]
    triangles: NDArray[np.uint32]

    def render(self, program: moderngl.Program) -> None:
        self.stream.render(program, self.vertices, self.triangles)


class QuadStream:
    """Quads whose four corners share one row of `dtype`, and differ by `gl_VertexID % 4`."""

    def __init__(self, resources: Resources, label: str, dtype: np.dtype[Any]) -> None:
        self._resources, self._label, self._dtype = resources, label, dtype
        self._held: tuple[RingBuffer, moderngl.Buffer] | None = None
        self._arrays: dict[moderngl.Program, moderngl.VertexArray] = {}

    def render(self, program: moderngl.Program, quads: "Quads") -> None:
        if not 0 < len(quads.rows) <= _MOST_QUADS:
            for first in range(0, len(quads.rows), _MOST_QUADS):
                self.render(program, Quads(self, quads.rows[first : first + _MOST_QUADS]))
            return
        ring, indices = self._with_room(len(quads.rows))
        span = ring.span(quads, lambda: quads.rows.repeat(4, axis=0).reshape(len(quads.rows), -1))
        if program not in self._arrays:
            content = attributes(program, ring.buffer, self._dtype)
            made = self._resources.gpu.context.vertex_array(program, content, indices)
            self._arrays[program] = self._resources.own(made)
        self._arrays[program].render(moderngl.TRIANGLES, 6 * len(span), 6 * span.start)

    def _with_room(self, count: int) -> tuple[RingBuffer, moderngl.Buffer]:
        if self._held and self._held[0].capacity < count:
            for old in (*self._arrays.values(), self._held[0].buffer, self._held[1]):
                self._resources.drop(old)
            self._arrays, self._held = {}, None
        if not self._held:
            room = np.zeros((min(2 * count, _MOST_QUADS), 4), self._dtype)
            indices = self._resources.buffer(self._label, quad_triangles(len(room)))
            self._held = RingBuffer(self._resources, self._label, room), indices
        return self._held


@dataclass(frozen=True, eq=False)
class Quads:
    """A `Shape`."""

    stream: QuadStream
    rows: NDArray[Any]

    def render(self, program: moderngl.Program) -> None:
        self.stream.render(program, self)
