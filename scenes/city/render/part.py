"""Geometry on the GPU with an origin of its own: a whole town, or one district."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine import Camera, Geometry, Mesh, Resources

_SHADOW_MATRICES = ("u_shadow_matrix", "u_near_shadow_matrix")


class Part:
    """`uniforms` are its own. The walls of a part that is `distant` have no facades."""

    def __init__(
        self,
        resources: Resources,
        meshes: Mapping[str, Geometry],
        panels: NDArray[Any],
        ground_map: NDArray[np.uint8],
        reach: float,
        origin: ArrayLike = (0, 0, 0),
        distant: bool = False,
    ) -> None:
        self.origin, self.distant = np.array(origin, float), distant
        self.meshes = {name: Mesh(resources, "geometry", mesh) for name, mesh in meshes.items()}
        self.uniforms: dict[str, Any] = {
            "u_ground_map": resources.texture("ground_map", ground_map),
            "u_ground_map_scale": 0.5 / reach,
        }
        self._outlines = panels["outline"].copy()
        self._outlines[~panels["solid"], 4] = -np.inf  # these hide nothing for certain

    def facing_walls(self, camera: Camera) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
        """The panels in view that face `camera`, and their outlines with it at x = y = 0."""
        items = self.meshes["walls"].select(camera)
        x, y, _ = camera.position
        ends = self._outlines.take(items, axis=0) - np.array([x, y, x, y, 0], np.float32)
        facing = ends[:, 2] * ends[:, 1] > ends[:, 3] * ends[:, 0]
        return items[facing], ends[facing]

    def uniforms_for(self, camera: Camera, shared: Mapping[str, Any]) -> dict[str, Any]:
        """All that differs from part to part. `camera` is relative to the origin already."""
        own = self.uniforms | {
            "u_view_projection": camera.view_projection,
            "u_eye": camera.position,
        }
        for name in shared.keys() & _SHADOW_MATRICES:
            own[name] = matrix = shared[name].copy()
            matrix[3] += self.origin @ matrix[:3]
        return own
