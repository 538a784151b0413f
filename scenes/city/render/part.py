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
from scenes.city.geometry.finishes import without_bark
from scenes.city.render.neighbours import upload_neighbours
from scenes.city.render.population import Population
from scenes.terrain.clearing import LEVEL, Raster
from synthesis.facade import CutTables


class Part:
    """`arrays` are its layout's, and `facades` the uniforms of its `tables`.

    A part that is `distant` has no facades. One that is `deep` is for a preset with relief.
    """

    def __init__(
        self,
        resources: Resources,
        meshes: Mapping[str, Geometry],
        arrays: Mapping[str, NDArray[Any]],
        tables: CutTables,
        seed: int,
        deep: bool,
        reach: float,
        origin: ArrayLike = (0, 0, 0),
        distant: bool = False,
        ground: Raster = LEVEL,
    ) -> None:
        self.origin, self.distant, self.tables = np.array(origin, float), distant, tables
        self.meshes = {name: Mesh(resources, "geometry", mesh) for name, mesh in meshes.items()}
        self.geometries, panels = meshes, arrays["panels"]
        self.wall_of_panel, self.walls = panels["wall"], meshes["walls"]
        self.barkless = without_bark(meshes["solids"])
        self.population = Population(arrays, seed)
        pictures = arrays["ground_map"], ground.values[..., None]
        maps = (resources.texture("ground_map", one) for one in pictures)
        self.light_map = LightMap(next(maps), next(maps), 0.5 / reach)
        self.facades: tuple[Uniforms, ...] = ()
        near = deep and not distant
        self._neighbours = (
            (upload_neighbours(resources, self.walls, panels, reach),) if near else ()
        )
        self._outlines = panels["outline"].copy()
        self._outlines[~panels["solid"], 4] = -np.inf  # these hide nothing for certain

    @property
    def uniforms(self) -> tuple[Uniforms, ...]:
        return self.light_map, *self.facades, *self._neighbours

    def facing_walls(self, camera: Camera) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
        """The panels in view that face `camera`, and their outlines with it at x = y = 0."""
        items = self.meshes["walls"].select(camera)
        x, y, _ = camera.position
        ends = self._outlines.take(items, axis=0) - np.array([x, y, x, y, 0], np.float32)
        facing = ends[:, 2] * ends[:, 1] > ends[:, 3] * ends[:, 0]
        return items[facing], ends[facing]

    def draw(self, name: str, material: Material, items: NDArray[np.intp], *more: Uniforms) -> Draw:
        shape = MeshItems(self.meshes[name], items)
        return Draw(name, material, shape, self.origin, (*self.uniforms, *more))
