"""Instances of models on the GPU: one draw call for each primitive of each model in view."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.gpu import Gpu
from engine.gl.instancing import InstancedMesh, MeshInstances
from engine.gl.resources import Resources
from engine.gl.uniforms import Sampler, Uniforms, Vec3
from engine.scene.camera import Camera
from engine.scene.lights import LightMap
from engine.scene.materials import MAP_NAMES, Material, TextureMap
from engine.scene.model import MODEL_VERTEX, Instances, Model, Primitive
from engine.scene.world import Draw

_INSTANCE = np.dtype([(f"{when}_{axis}", "f4", 4) for when in ("now", "before") for axis in "xyz"])


@dataclass(frozen=True, eq=False)
class _PbrUniforms(Uniforms):
    label: float
    metallic: float
    roughness: float
    emissive: Vec3
    normal_scale: float
    occlusion_strength: float
    alpha_cutoff: float
    base_colour_map: Sampler | None = None
    normal_map: Sampler | None = None
    metal_roughness_map: Sampler | None = None
    occlusion_map: Sampler | None = None
    emissive_map: Sampler | None = None


class InstancedModels:
    """Draws `instances`, which may be set between frames. A model is uploaded when first seen.

    Memory is booked to `name`. `label` goes into the labels pass. A `light_map` lies round 0, 0.
    """

    def __init__(
        self,
        gpu: Gpu,
        name: str,
        label: int,
        anisotropy: int = 1,
        light_map: LightMap | None = None,
    ) -> None:
        self.instances: Sequence[Instances] = ()
        self._resources, self._name, self._label = Resources(gpu), name, label
        self._anisotropy, self._light_map = anisotropy, light_map
        self._models: dict[Model, list[tuple[InstancedMesh, Material]]] = {}
        self._textures: dict[TextureMap, tuple[Sampler, NDArray[np.float32]]] = {}

    def release(self) -> None:
        self._resources.release()

    def corners(self) -> NDArray[np.float64]:
        """`(N, 8, 3)` of every instance's bounding box."""
        return np.concatenate([np.empty((0, 8, 3)), *(group.corners for group in self.instances)])

    def draws(self, camera: Camera) -> Iterator[Draw]:
        """Those in the frustum, for a view or a shadow map. Blended ones go furthest first."""
        for group in self.instances:
            if not len(seen := np.flatnonzero(camera.sees(group.spheres))):
                continue
            seen = seen[(group.spheres[seen, :3] @ camera.forward).argsort(kind="stable")]
            origin = group.transforms[seen[0], 3]
            before = group.transforms if group.previous is None else group.previous
            both = np.concatenate([group.transforms[seen], before[seen]], axis=2)
            both[:, 3] -= np.tile(origin, 2)
            rows = np.ascontiguousarray(both.swapaxes(1, 2), np.float32)
            lamps = (replace(self._light_map, light_map_origin=origin),) if self._light_map else ()
            if group.model not in self._models:
                self._models[group.model] = list(map(self._upload, group.model.primitives))
            for mesh, material in self._models[group.model]:
                copies = MeshInstances(mesh, rows[::-1] if material.alpha_mode == "blend" else rows)
                yield Draw(self._name, material, copies, origin, lamps)

    def _upload(self, primitive: Primitive) -> tuple[InstancedMesh, Material]:
        own, maps = primitive.material, dict[str, Any]()
        coordinates = [(f"{name}_uv", "f4", 2) for name in own.maps]
        vertices = np.empty(len(primitive.vertices), MODEL_VERTEX.descr + coordinates)
        for name in MODEL_VERTEX.names or ():
            vertices[name] = primitive.vertices[name]
        for name, picture in own.maps.items():
            maps[f"{name}_map"], scale = self._texture(picture)
            vertices[f"{name}_uv"] = primitive.uv[name] * scale
        factors = own.metallic, own.roughness, own.emissive, own.normal_scale
        uniforms = _PbrUniforms(
            self._label, *factors, own.occlusion_strength, own.alpha_cutoff, **maps
        )
        defines = {f"{name.upper()}_MAP": int(name in own.maps) for name in MAP_NAMES}
        defines |= {"SPECULAR": 2, "LIGHT_MAP": bool(self._light_map)}
        material = Material(
            "lib/pbr.vert", "lib/pbr.frag", defines, (uniforms,), own.double_sided, own.alpha_mode
        )
        return InstancedMesh(self._resources, self._name, vertices, _INSTANCE), material

    def _texture(self, picture: TextureMap) -> tuple[Sampler, NDArray[np.float32]]:
        if picture not in self._textures:
            pixels, scale = picture.unmirrored()  # moderngl has no mirrored wrap mode
            texture = self._resources.texture(
                self._name, pixels, mipmaps=True, anisotropy=self._anisotropy
            )
            texture.repeat_x, texture.repeat_y = (wrap != "clamp" for wrap in picture.wrap)
            if not picture.smooth:
                texture.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.NEAREST
            self._textures[picture] = texture, scale
        return self._textures[picture]
