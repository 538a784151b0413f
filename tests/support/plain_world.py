"""Boxes, balls and cards under a plain sky, for tests of the renderer whose answers are known."""

from dataclasses import replace

import numpy as np
import trimesh

from engine import Camera, Moment, Target
from engine.render.presets import PRESETS
from engine.render.renderer import Renderer
from engine.render.tone_curve import inverse_tone_map
from engine.scene.instanced_models import InstancedModels
from engine.scene.lights import Haze, Sky, Sun
from engine.scene.materials import PbrMaterial
from engine.scene.model import MODEL_VERTEX, Instances, Model, Primitive, upright_transform
from engine.scene.sky import sun_direction
from engine.scene.world import ShadowCasters, World

LABEL, NO_HAZE = 7, Haze(1e12)


def model(mesh, colour=(1, 1, 1, 1), smooth=False, uv=None, **material):
    vertices = np.zeros((len(mesh.faces), 3), MODEL_VERTEX)
    vertices["position"], vertices["colour"] = mesh.triangles, colour
    vertices["normal"] = mesh.vertex_normals[mesh.faces] if smooth else mesh.face_normals[:, None]
    coordinates = {name: uv[mesh.faces].reshape(-1, 2) for name in material.get("maps", ())}
    return Model((Primitive(vertices.ravel(), PbrMaterial(**material), coordinates),))


def box(size, **more):
    return model(trimesh.creation.box(size), **more)


def ball(**more):
    return model(trimesh.creation.icosphere(4), smooth=True, **more)


def card(repeats=1, **more):
    """2 m square, facing south, with u to the east and v downward."""
    corners = np.array([(-1, 0, 1), (-1, 0, -1), (1, 0, -1), (1, 0, 1)])
    uv = repeats * np.array([(0, 0), (0, 1), (1, 1), (1, 0)], np.float32)
    return model(trimesh.Trimesh(corners, [(0, 1, 2), (0, 2, 3)], process=False), uv=uv, **more)


def at(shape, position=(0, 0, 0), yaw=0, before=None):
    previous = None if before is None else upright_transform(before, yaw, 1)[None]
    return Instances(shape, upright_transform(position, yaw, 1)[None], previous)


def even_sky(level, sun=0.0, azimuth=180, elevation=45):
    """The same radiance from every direction, and a sun."""
    light, dark = np.full(3, float(level)), np.zeros(3)
    beam = Sun(sun_direction(azimuth, elevation), np.full(3, float(sun)))
    return Sky(beam, light, light, light, light, dark, light, light)


class PlainScene:
    def __init__(self, gpu, instances, sky, quality="low", size=(160, 120), live=False, **preset):
        self.sky, self.haze, self.size, self.more = sky, NO_HAZE, size, {}
        self._models = InstancedModels(gpu, "models", LABEL)
        self._models.instances = instances
        self._renderer = Renderer(gpu, replace(PRESETS[quality], **preset))
        self._target = Target(gpu, size, live=live)

    def _world(self, pose):
        camera, corners = Camera.perspective(pose, self.size, 0.1, 1e5), self._models.corners()
        casters = ShadowCasters(
            np.array([corners.min(axis=(0, 1)), corners.max(axis=(0, 1))]),
            lambda sun, _: self._models.draws(sun),
            lambda *_: 0,
            pose.position[2],
        )
        draws = list(self._models.draws(camera))
        return World(camera, self.sky, draws, self.haze, None, casters, **self.more)

    def picture(self, pose):
        self._renderer.render(self._world(pose), self._target)
        self._target.resolve()
        return self._target.read().astype(int)

    def radiance(self, pose):
        return inverse_tone_map(self.picture(pose) / 255)

    def passes(self, pose, previous=None):
        return self._renderer.frame_passes(self._world(pose), self.size, Moment(pose, 0, previous))
