"""Depth of field and motion blur, by distributed sampling (Haeberli and Akeley 1990).

Each sample looks from another point of the aperture, at another time. So few would show as ghosts,
so each is also blurred over its own share of the aperture and of the time. A window has one sample,
and blurs it over the whole aperture.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.gl.uniforms import Uniforms
from engine.render.frame import Frame
from engine.scene.camera import Camera

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_OVERLAP = 1.7  # of the samples' shares of the aperture
_WIDEST_SHARE = 0.45  # of its radius; the shader limits how far it gathers
_MOST_TAPS = 160
_STRIDE = 5  # through the aperture's points, so that their distance does not rise with time


def aperture_radius(camera: Camera) -> float:
    """In metres."""
    pose = camera.pose
    return pose.focal_length / pose.f_stop / 2000 if pose.f_stop else 0.0


def aperture_samples(count: int) -> tuple[NDArray[np.float64], float]:
    """`(count, 2)` points, and the radius round each, that together spread as the unit disc."""
    share = min(_OVERLAP / math.sqrt(count), _WIDEST_SHARE)
    order = np.arange(count) * _STRIDE % count
    points = np.sqrt(order + 0.5) * np.exp(1j * _GOLDEN_ANGLE * order)
    points -= points.mean()
    points *= math.sqrt((1 - share**2) / 2 / np.mean(np.abs(points) ** 2))
    return np.column_stack([points.real, points.imag]), share


@dataclass(frozen=True, eq=False)
class _Defocus(Uniforms):
    far_blur: float  # the circle of confusion's radius at infinity, in pixels
    focus: float
    most_taps: float


def blur(frame: Frame, aperture_share: float, moving: bool, live: bool = False) -> None:
    """Blur the frame's colour over that share of the aperture, and along its motion vectors."""
    camera = frame.world.camera
    radius, focus = aperture_share * aperture_radius(camera), camera.pose.focus
    if radius or moving:
        taps = _MOST_TAPS // 8 if live else _MOST_TAPS
        defocus = _Defocus(radius / focus * frame.size[1] / 2 / camera.spread[1], focus, taps)
        with frame.gpu.timed("lens"):
            frame.filter("post/lens_blur.frag", defocus, MOTION=moving)
