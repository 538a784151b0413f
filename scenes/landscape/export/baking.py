"""A place's own shaders, run into textures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Camera, Gpu, Pose, Resources, Target
from engine.gl.stream import Stream, StreamedShape
from engine.render.presets import PRESETS
from engine.render.renderer import Renderer
from engine.scene.materials import Material
from engine.scene.world import Draw, World
from scenes.landscape.anchored.materials import LandMaterials
from scenes.landscape.anchored.outdoors import Outdoors
from scenes.landscape.place.place import Place

_LAND = "landscape/anchored/terrain.vert", "landscape/anchored/land.frag"
_DEFINES = {"BAKE": 1, "SOFT": 1, "ROCK": 1, "DETAIL": 1, "WATER": 0, "MIRRORED": 0}


class PlaceBaker:
    """Rock is baked as it looks from `eye`. Row 0 of a picture is at v = 0."""

    def __init__(self, gpu: Gpu, place: Place, air: Outdoors, eye: NDArray[np.float64]) -> None:
        self._gpu, self._air, self._resources = gpu, air, Resources(gpu)
        self._blocks = LandMaterials(self._resources, place).blocks(place, place.atlas, air)
        self._renderer = self._resources.own(Renderer(gpu, PRESETS["low"]))
        self._camera = Camera.perspective(Pose(tuple(eye.tolist())), (1, 1), 1, 2)

    def release(self) -> None:
        self._resources.release()

    def albedo(
        self, vertices: NDArray[Any], triangles: NDArray[Any], size: tuple[int, int]
    ) -> NDArray[np.uint8]:
        """Of vertices with a `chart`: the heightfield's, or if they have normals the solids'."""
        solid = "normal" in (vertices.dtype.names or ())
        material = Material(*_LAND, _DEFINES | {"SOLID": solid}, self._blocks, double_sided=True)
        stream = Stream(self._resources, "land", vertices.dtype)
        shape = StreamedShape(stream, vertices, triangles.astype(np.uint32))
        return self._draw(size, [Draw("land", material, shape)], None)[::-1]

    def sky(self, size: tuple[int, int]) -> NDArray[np.uint8]:
        """As it is shown, from the zenith down to the horizon."""
        shaders = "post/screen.vert", "landscape/anchored/sky.frag"
        return self._draw(size, [], Material(*shaders, {"PANORAMA": 1}, self._blocks))

    def _draw(
        self, size: tuple[int, int], draws: list[Draw], dome: Material | None
    ) -> NDArray[np.uint8]:
        target, air = Target(self._gpu, size), self._air
        try:
            self._renderer.render(World(self._camera, air.sky, draws, air.haze, dome=dome), target)
            return target.read()
        finally:
            target.release()
