"""A traced place's photo, projected onto it from where it was taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from engine import Camera, Resources
from engine.gl.uniforms import Mat4, Sampler, Uniforms, Vec3, Vec4
from engine.scene.materials import Material
from engine.scene.world import Draw
from scenes.landscape.proxy.proxy import ProjectedPhoto


@dataclass(frozen=True, eq=False)
class _Projection(Uniforms):
    """For `shaders/landscape/anchored/projection.glsl`."""

    projected_photo: Sampler
    projected_nearness: Sampler
    projected_sky: Sampler
    projector_axes: Mat4
    projector_baseline: Vec3
    projector_bounds: Vec4


class Projector:
    def __init__(self, resources: Resources, photo: ProjectedPhoto) -> None:
        self._photo = photo
        pixels = np.insert(photo.pixels, 3, 255, axis=2)
        self._pixels = resources.texture("keyframes", pixels, mipmaps=True)
        nearness = np.dstack([photo.nearness, ndimage.maximum_filter(photo.nearness, (7, 3))])
        self._nearness = resources.texture("keyframes", nearness.astype("f4"))
        self._sky = resources.texture("keyframes", photo.sky.astype("f4"))

    def over(self, draws: Sequence[Draw], camera: Camera) -> list[Draw]:
        """The same, with materials that show the photo where it still holds."""
        block = self._block(camera)
        return [replace(draw, material=_projected(draw.material, block)) for draw in draws]

    def over_sky(self, dome: Material, camera: Camera) -> Material:
        return _projected(dome, self._block(camera))

    def _block(self, camera: Camera) -> _Projection:
        pose, (wide, high, *bounds) = self._photo.pose, self._photo.bounds.tolist()
        axes = np.eye(4)
        axes[:3, :3] = np.transpose(pose.axes()) / (wide, high, 1)
        texel = 2 * high / len(self._photo.pixels)
        baseline = camera.position - pose.position
        maps = self._pixels, self._nearness, self._sky
        return _Projection(*maps, axes, baseline, (*bounds, texel))


def _projected(material: Material, block: _Projection) -> Material:
    defines = {**material.defines, "PROJECTED": 1}
    return replace(material, defines=defines, uniforms=(*material.uniforms, block))
