"""Static meshes made of items that are culled and sorted every frame.

Drawing nearest first lets the depth test reject hidden pixels before they are shaded, which costs
less than a depth pass where triangles are dear, as on a software renderer.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.resources import Resources
from engine.gl.ring_buffer import RingBuffer
from engine.gl.vertex_layout import attributes
from engine.kernels import kernel
from engine.scene.camera import Camera
from engine.scene.occlusion_culling import Horizon

_GROUP = 32  # items that are culled together before each is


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


@dataclass(frozen=True, eq=False)
class MeshItems:
    """A `Shape`: some of a mesh's items, in the order in which they are drawn."""

    mesh: "Mesh"
    items: NDArray[np.intp]

    def render(self, program: moderngl.Program) -> None:
        self.mesh.render_shape(program, self)


class Mesh:
    """A `Geometry` on the GPU. Culling is quickest where neighbours in it are near each other."""

    def __init__(self, resources: Resources, label: str, geometry: Geometry) -> None:
        self._resources, self._geometry = resources, geometry
        self._items = np.column_stack([geometry.spheres, geometry.ranges]).astype(np.float32)
        self._groups = _bound_groups(self._items)
        self._counts = np.diff(geometry.starts)
        self._arrays: dict[moderngl.Program, moderngl.VertexArray] = {}
        if len(geometry.triangles):
            self._vertices = resources.buffer(label, geometry.vertices)
            self._indices = RingBuffer(resources, label, geometry.triangles)

    def select(
        self, camera: Camera, detail: float = 1.0, horizon: Horizon | None = None
    ) -> NDArray[np.intp]:
        """The items in view and in range, nearest first. `detail` scales the ranges."""
        items, distances = self._cull(camera, 1 / detail, 0.0)
        if horizon is not None:
            shown = self._shown(items, horizon)
            items, distances = items[shown], distances[shown]
        return items[distances.argsort()]

    def unhidden(self, items: NDArray[np.intp], horizon: Horizon) -> NDArray[np.intp]:
        """Those of `items` that may show over `horizon`."""
        return items[self._shown(items, horizon)]

    def select_as_from(self, camera: Camera, distance: float) -> NDArray[np.intp]:
        """The items in view that would be drawn if all were `distance` away."""
        return self._cull(camera, 0.0, distance)[0]

    def draw(
        self,
        program: moderngl.Program,
        uniforms: Mapping[str, Any],
        items: NDArray[np.intp],
        *,
        bound: bool = False,
    ) -> None:
        """Draw `items`, in that order, with one call.

        If `program` was `bound` for the last draw, `uniforms` need only hold what differs.
        """
        if not self._counts[items].any():
            return
        if bound:
            _rebind(program, uniforms)
        else:
            self._resources.bind(program, uniforms)
        self.render(program, items)

    def render(self, program: moderngl.Program, items: NDArray[np.intp]) -> None:
        """As `draw`, with a program whose uniforms are set."""
        self.render_shape(program, MeshItems(self, items))

    def render_shape(self, program: moderngl.Program, shape: MeshItems) -> None:
        """As `render`. A shape that is drawn again is not uploaded again."""
        if len(self._geometry.triangles) and (
            span := self._indices.span(shape, lambda: self._triangles(shape.items))
        ):
            self._array(program).render(moderngl.TRIANGLES, 3 * len(span), 3 * span.start)

    def _triangles(self, items: NDArray[np.intp]) -> NDArray[np.uint32]:
        chosen = np.empty((int(self._counts[items].sum()), 3), np.uint32)
        _gather(self._geometry.triangles, self._geometry.starts, items, chosen)
        return chosen

    def _cull(
        self, camera: Camera, scale: float, added: float
    ) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
        items = np.empty(len(self._items), np.intp)
        distances = np.empty(len(items), np.float32)
        view = camera.planes, camera.position, float(scale), float(added)
        count = _cull(self._groups, self._items, *view, items, distances)
        return items[:count], distances[:count]

    def _shown(self, items: NDArray[np.intp], horizon: Horizon) -> NDArray[np.bool_]:
        geometry = self._geometry
        return horizon.shows(geometry.spheres.take(items, axis=0), geometry.tops[items])

    def _array(self, program: moderngl.Program) -> moderngl.VertexArray:
        if program not in self._arrays:
            content = attributes(program, self._vertices, self._geometry.vertices.dtype)
            array = self._resources.gpu.context.vertex_array(program, content, self._indices.buffer)
            self._arrays[program] = self._resources.own(array)
        return self._arrays[program]


def _rebind(program: moderngl.Program, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        member: Any = program.get(name, None)
        if member is None:
            continue
        if hasattr(value, "use"):
            value.use(member.value)
        elif isinstance(value, np.ndarray):
            member.write(value.astype(np.float32).tobytes())
        else:
            member.value = value


def _bound_groups(items: NDArray[np.float32]) -> NDArray[np.float32]:
    """For each run of `_GROUP` items: a sphere round them all, and the longest of their ranges."""
    firsts = np.arange(0, len(items), _GROUP)
    low = np.minimum.reduceat(items[:, :3] - items[:, 3:4], firsts)
    high = np.maximum.reduceat(items[:, :3] + items[:, 3:4], firsts)
    radii = np.linalg.norm(high - low, axis=1) / 2
    return np.column_stack([(low + high) / 2, radii, np.maximum.reduceat(items[:, 5], firsts)])


@kernel
def _distance_in_view(
    spheres: NDArray[np.float32], row: int, planes: NDArray[np.float64], eye: NDArray[np.float64]
) -> float:
    """From the eye to the sphere's centre, or -1 if all of it is out of view."""
    x, y, z = spheres[row, 0], spheres[row, 1], spheres[row, 2]
    for side in range(6):
        depth = planes[side, 0] * x + planes[side, 1] * y + planes[side, 2] * z + planes[side, 3]
        if depth + spheres[row, 3] <= 0:
            return -1.0
    x, y, z = x - eye[0], y - eye[1], z - eye[2]
    return math.sqrt(x * x + y * y + z * z)


@kernel
def _cull(
    groups: NDArray[np.float32],
    items: NDArray[np.float32],
    planes: NDArray[np.float64],
    eye: NDArray[np.float64],
    scale: float,
    added: float,
    found: NDArray[np.intp],
    distances: NDArray[np.float32],
) -> int:
    """An item is in range by its distance times `scale`, plus `added`."""
    count = 0
    for group in range(len(groups)):
        distance = _distance_in_view(groups, group, planes, eye)
        if distance < 0 or (distance - groups[group, 3]) * scale + added >= groups[group, 4]:
            continue
        for item in range(group * _GROUP, min((group + 1) * _GROUP, len(items))):
            distance = _distance_in_view(items, item, planes, eye)
            if distance >= 0 and items[item, 4] <= distance * scale + added < items[item, 5]:
                found[count], distances[count] = item, distance
                count += 1
    return count


@kernel
def _gather(
    triangles: NDArray[np.uint32],
    starts: NDArray[np.int64],
    items: NDArray[np.intp],
    chosen: NDArray[np.uint32],
) -> None:
    count = 0
    for item in items:
        for triangle in range(starts[item], starts[item + 1]):
            for corner in range(3):
                chosen[count, corner] = triangles[triangle, corner]
            count += 1
