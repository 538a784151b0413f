"""Geometry on the GPU with an origin of its own: a whole town, or one district."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine import Camera, Geometry, Mesh, Resources
from engine.gl.uniforms import Uniforms
from engine.scene.lights import LightMap
from engine.scene.materials import Material
from engine.scene.mesh import MeshItems
from engine.scene.world import Draw
from scenes.terrain.clearing import LEVEL, Raster


class Part:
    """`facades` are the uniforms of its walls. A part that is `distant` has no facades."""

    def __init__(
        self,
        resources: Resources,
        meshes: Mapping[str, Geometry],
        panels: NDArray[Any],
        ground_map: NDArray[np.uint8],
        reach: float,
        origin: ArrayLike = (0, 0, 0),
        distant: bool = False,
        ground: Raster = LEVEL,
    ) -> None:
        self.origin, self.distant = np.array(origin, float), distant
        self.meshes = {name: Mesh(resources, "geometry", mesh) for name, mesh in meshes.items()}
        self.foliage = meshes["foliage"]
        maps = (
            resources.texture("ground_map", one) for one in (ground_map, ground.values[..., None])
        )
        self.light_map = LightMap(next(maps), next(maps), 0.5 / reach)
        self.facades: tuple[Uniforms, ...] = ()
        self._outlines = panels["outline"].copy()
        self._outlines[~panels["solid"], 4] = -np.inf  # these hide nothing for certain

    def facing_walls(self, camera: Camera) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
        """The panels in view that face `camera`, and their outlines with it at x = y = 0."""
        items = self.meshes["walls"].select(camera)
        x, y, _ = camera.position
        ends = self._outlines.take(items, axis=0) - np.array([x, y, x, y, 0], np.float32)
        facing = ends[:, 2] * ends[:, 1] > ends[:, 3] * ends[:, 0]
        return items[facing], ends[facing]

    def draw(self, name: str, material: Material, items: NDArray[np.intp]) -> Draw:
        own = (self.light_map, *self.facades) if name == "walls" else (self.light_map,)
        return Draw(name, material, MeshItems(self.meshes[name], items), self.origin, own)
