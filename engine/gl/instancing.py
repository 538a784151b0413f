"""One mesh, drawn once for each row of an array that the CPU makes for the view."""

from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.resources import Resources
from engine.gl.vertex_layout import attributes


class InstancedMesh:
    """With no `triangles`, each has three `vertices` of its own. Rows are of the dtype `row`."""

    def __init__(
        self,
        resources: Resources,
        label: str,
        vertices: NDArray[Any],
        row: np.dtype[Any],
        triangles: NDArray[np.uint32] | None = None,
    ) -> None:
        self._resources, self._label, self._dtype, self._row = resources, label, vertices.dtype, row
        self._count = len(vertices) if triangles is None else triangles.size
        self._vertices = resources.buffer(label, vertices)
        self._indices = None if triangles is None else resources.buffer(label, triangles)
        self._rows = resources.buffer(label, np.zeros(1, row), dynamic=True)
        self._arrays: dict[moderngl.Program, moderngl.VertexArray] = {}
        self._held: object = None

    def render(self, program: moderngl.Program, rows: NDArray[Any]) -> None:
        """`rows` must not change once given."""
        resources = self._resources
        if rows.nbytes > self._rows.size:
            for thing in (*self._arrays.values(), self._rows):
                resources.drop(thing)
            room = np.zeros(2 * len(rows), self._row)
            self._arrays, self._rows = {}, resources.buffer(self._label, room, dynamic=True)
        if program not in self._arrays:
            content = attributes(program, self._vertices, self._dtype)
            content += attributes(program, self._rows, self._row, "/i")
            made = resources.gpu.context.vertex_array(program, content, self._indices)
            self._arrays[program] = resources.own(made)
        if rows is not self._held:
            self._rows.orphan()
            self._rows.write(np.ascontiguousarray(rows).view(np.uint8))
            self._held = rows
        self._arrays[program].render(moderngl.TRIANGLES, self._count, instances=len(rows))


@dataclass(frozen=True, eq=False)
class MeshInstances:
    """A `Shape`."""

    mesh: InstancedMesh
    rows: NDArray[Any]

    def render(self, program: moderngl.Program) -> None:
        self.mesh.render(program, self.rows)
