"""The interface blocks that every shader of a frame shares."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.gl.uniforms import InterfaceBlock, Mat4, Vec2, Vec3, Vec4
from engine.scene.camera import Camera
from engine.scene.lights import LUMA
from engine.scene.world import World

_CLOUD_TILE_METRES = 4096.0  # `shaders/lib/clouds.glsl` has the same
_CLOUD_DRIFT = np.array([7.0, 2.5])  # metres a second
_RESCATTERED = 0.6  # of the sunlight that haze takes, which arrives as skylight
_FOG_ALBEDO = 0.45
_FARTHEST_METRES = 1e9


@dataclass(frozen=True, eq=False)
class CameraBlock(InterfaceBlock):
    """`shaders/lib/camera.glsl`."""

    view_projection: Mat4
    previous_view_projection: Mat4
    eye: Vec3
    time: float
    right: Vec3
    sample_number: float
    up: Vec3
    forward: Vec3
    view_spread: Vec2
    view_pixels: Vec2
    jitter: Vec2

    @classmethod
    def of(
        cls,
        camera: Camera,
        previous: Camera,
        size: tuple[int, int],
        time: float,
        jitter: tuple[float, float] = (0.0, 0.0),
        sample_number: int = 0,
    ) -> Self:
        """`jitter` is in pixels."""
        shift: NDArray[np.float64] = 2 * np.divide(jitter, size)
        matrix = camera.view_projection.copy()
        matrix[:, :2] += matrix[:, 3:] * shift
        axes = camera.position, time, camera.right, sample_number, camera.up, camera.forward
        return cls(matrix, previous.view_projection, *axes, camera.spread, size, shift)


@dataclass(frozen=True, eq=False)
class SkyBlock(InterfaceBlock):
    """`shaders/lib/sky.glsl`."""

    to_sun: Vec3
    night: float
    sun_light: Vec3
    exposure: float
    sky_light: Vec3
    extinction: float
    bounce_light: Vec3
    sky_optical_depth: float
    zenith: Vec3
    haze_falloff: float
    horizon: Vec3
    haze_base: float
    glow: Vec3
    eye_haze: float
    ground: Vec3
    edge: float
    cloud_light: Vec3
    cloud_shift: Vec2
    haze_tint: Vec3
    haze_onset: float

    @classmethod
    def of(cls, world: World, time: float, origin: NDArray[np.float64]) -> Self:
        """Shaders measure positions from `origin`."""
        sky, haze, sun = world.sky, world.haze, world.sky.sun
        eye_haze = math.exp(-max(world.camera.position[2] - haze.base, 0) / haze.scale_height)
        overhead = haze.excess_extinction * haze.scale_height
        through = math.exp(-overhead / max(sun.direction[2], 0.05))
        scattered = _RESCATTERED * (1 - through) * sun.colour * sun.direction[2]
        # Droplets, unlike air, scatter every colour alike.
        grey = max(sky.horizon @ LUMA, _FOG_ALBEDO * sky.level_light() @ LUMA)
        horizon = sky.horizon + (1 - math.exp(-overhead)) * (grey - sky.horizon)
        return cls(
            to_sun=sun.direction,
            night=sky.night,
            sun_light=through * sun.colour,
            exposure=2.0**world.film.exposure,
            sky_light=sky.light + scattered,
            extinction=haze.extinction,
            bounce_light=sky.bounce,
            sky_optical_depth=overhead * eye_haze,
            zenith=sky.zenith,
            haze_falloff=1 / haze.scale_height,
            horizon=horizon,
            haze_base=haze.base,
            glow=sky.glow,
            eye_haze=eye_haze,
            ground=sky.ground,
            edge=min(haze.edge, _FARTHEST_METRES),
            cloud_light=sky.cloud,
            cloud_shift=(_CLOUD_DRIFT * time - origin[:2]) / _CLOUD_TILE_METRES % 1,
            haze_tint=haze.tint,
            haze_onset=haze.onset,
        )


@dataclass(frozen=True, eq=False)
class ShadowBlock(InterfaceBlock):
    """`shaders/lib/shadow.glsl`. The arrays have a row for each of up to four cascades."""

    to_light: Mat4
    cascade_bounds: Mat4
    cascade_places: Mat4
    cascade_texel_metres: Vec4
    shadow_roll: Vec4
    shadow_texel: Vec2
