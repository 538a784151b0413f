"""Static meshes made of items that are culled and sorted every frame.

Drawing nearest first lets the depth test reject hidden pixels before they are shaded, which costs
less than a depth pass where triangles are dear, as on a software renderer.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine._camera import Camera
from engine._gpu import Resources
from engine._occlusion import Horizon

_FORMATS = {"float32": "f4", "uint8": "f1", "int32": "i4"}


@dataclass(frozen=True, eq=False)
class Geometry:
    """Triangles grouped into N items.

    `vertices` is a structured array; a field `name` feeds the attribute `in_name`.
    """

    vertices: NDArray[Any]
    triangles: NDArray[np.uint32]  # (T, 3), item after item
    starts: NDArray[np.int64]  # (N + 1,) each item's first triangle
    spheres: NDArray[np.float32]  # (N, 4) centre and radius
    tops: NDArray[np.float32]  # (N,) the highest z
    ranges: NDArray[np.float32]  # (N, 2) the distances between which an item is drawn


class Mesh:
    """A `Geometry` on the GPU."""

    def __init__(self, resources: Resources, label: str, geometry: Geometry) -> None:
        self._resources, self._geometry = resources, geometry
        self._centres = np.ascontiguousarray(geometry.spheres[:, :3].T)
        self._radii = np.ascontiguousarray(geometry.spheres[:, 3])
        self._counts = np.diff(geometry.starts)
        self._arrays: dict[int, moderngl.VertexArray] = {}
        if len(geometry.triangles):
            self._vertices = resources.buffer(label, geometry.vertices)
            self._indices = resources.buffer(label, geometry.triangles, dynamic=True)

    def select(
        self, camera: Camera, detail: float = 1.0, horizon: Horizon | None = None
    ) -> NDArray[np.intp]:
        """The items in view and in range, nearest first. `detail` scales the ranges."""
        items = np.flatnonzero(camera.sees(self._centres, self._radii))
        offsets = self._centres[:, items] - camera.position.astype(np.float32)[:, None]
        distance = np.sqrt((offsets * offsets).sum(axis=0))
        near, far = self._geometry.ranges[items].T * detail
        wanted = (distance >= near) & (distance < far)
        items = items[wanted][np.argsort(distance[wanted])]
        return items if horizon is None else self.unhidden(items, horizon)

    def unhidden(self, items: NDArray[np.intp], horizon: Horizon) -> NDArray[np.intp]:
        """Those of `items` that may show over `horizon`."""
        geometry = self._geometry
        return items[horizon.shows(geometry.spheres.take(items, axis=0), geometry.tops[items])]

    def select_as_from(self, camera: Camera, distance: float) -> NDArray[np.intp]:
        """The items in view that would be drawn if all were `distance` away."""
        near, far = self._geometry.ranges.T
        in_range = (distance >= near) & (distance < far)
        return np.flatnonzero(in_range & camera.sees(self._centres, self._radii))

    def draw(
        self, program: moderngl.Program, uniforms: Mapping[str, Any], items: NDArray[np.intp]
    ) -> None:
        """Draw `items`, in that order, with one call."""
        counts = self._counts[items]
        total = int(counts.sum())
        if not total:
            return
        shift = self._geometry.starts[items] - (np.cumsum(counts) - counts)
        chosen = self._geometry.triangles.take(np.arange(total) + np.repeat(shift, counts), axis=0)
        self._indices.orphan()
        self._indices.write(chosen)
        self._resources.bind(program, uniforms)
        self._array(program).render(moderngl.TRIANGLES, vertices=3 * total)

    def _array(self, program: moderngl.Program) -> moderngl.VertexArray:
        if program.glo not in self._arrays:
            layout, names = [], []
            dtype = self._geometry.vertices.dtype
            for field in dtype.names or ():
                if program.get(f"in_{field}", None) is None:
                    layout.append(f"{dtype[field].itemsize}x")
                else:
                    count = int(np.prod(dtype[field].shape))
                    layout.append(f"{count}{_FORMATS[dtype[field].base.name]}")
                    names.append(f"in_{field}")
            array = self._resources.gpu.context.vertex_array(
                program, [(self._vertices, " ".join(layout), *names)], self._indices
            )
            self._arrays[program.glo] = self._resources.own(array)
        return self._arrays[program.glo]
