"""Crags finer than the heightfield: a relief laid over the view, with its own shadows."""

import numpy as np
from scipy import ndimage

from assets.styles.frame import SUN
from assets.styles.noise import Field, Noise, ramp
from assets.styles.terrain import Surface

_SHADOW_REACH = (1, 2, 3, 5, 7, 10, 14, 19, 26)  # samples toward the sun
_SHADOW_CLIMB = 0.75  # relief that a sunbeam clears per sample


def joints(noise: Noise, u: Field, v: Field, sizes: tuple[float, ...], tall: float) -> Field:
    """Relief of blocks `sizes` wide and `tall` times as high, in the units of `u` and `v`."""
    u, v = u + 1.6 * noise.rough(u / 45, v / 45), v + 3 * noise.rough(v / 40 + 5, u / 40)
    relief = np.zeros_like(u)
    for number, size in enumerate(sizes):
        lean = 0.12 * (-1) ** number
        relief += size * noise.facets((u + lean * v) / size + 3 * number, v / (size * tall))
    return relief


def light_relief(surface: Surface, relief: Field) -> tuple[Field, Field, Field]:
    """Light `relief`, in samples toward the camera. Returns normals, sunlight and sky light."""
    down, right = np.gradient(relief)
    normal = surface.normal.copy()
    normal[..., 0] -= right
    normal[..., 1] += down
    normal /= np.linalg.norm(normal, axis=2, keepdims=True)
    blocked = np.zeros_like(relief)
    for reach in _SHADOW_REACH:
        rows = round(0.8 * reach)
        above = relief[:-rows, :-reach] - relief[rows:, reach:] - _SHADOW_CLIMB * reach
        np.maximum(blocked[rows:, reach:], above, out=blocked[rows:, reach:])
    sunlit = np.maximum(normal @ SUN, 0) * surface.sunlit * ramp(blocked, 1.0, 0.0)
    hollow = sum((ndimage.uniform_filter(relief, size) - relief) / size for size in (5, 15, 41))
    openness = np.clip(0.8 - 1.5 * hollow, 0.15, 1.2) * (0.8 + 0.3 * normal[..., 1])
    return normal, sunlit, openness
