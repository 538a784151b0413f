"""The split-sum table of GGX (Karis 2013): what a surface reflects of light from all round."""

import functools

import numpy as np
from numpy.typing import NDArray

_SIDE = 32  # `shaders/lib/brdf.glsl` has the same
_STRATA = 24  # along each of the two random numbers


@functools.cache
def brdf_table() -> NDArray[np.float16]:
    """`(roughness, cosine of the view, 2)`, both from 0 to 1: a factor on F0, and a term beside it.

    Microfacets are drawn from the visible normals (Dupuy and Benyoub 2023), which has little noise.
    """
    steps, strata = np.linspace(0, 1, _SIDE, dtype="f4"), (np.arange(_STRATA, dtype="f4") + 0.5)
    alpha = np.maximum(steps, 0.03)[:, None, None, None] ** 2
    view_z = np.maximum(steps, 0.02)[:, None, None]
    view_x = np.sqrt(1 - view_z**2)
    stretch = np.hypot(alpha * view_x, view_z)
    z = (1 - strata / _STRATA) * (1 + view_z / stretch) - view_z / stretch
    radius, turn = np.sqrt(np.maximum(1 - z * z, 0)), np.pi * strata[:, None] / _STRATA
    x = alpha * (radius * np.cos(turn) + alpha * view_x / stretch)
    y, z = alpha * radius * np.sin(turn), z + view_z / stretch
    length = np.sqrt(x * x + y * y + z * z)
    view_half = (view_x * x + view_z * z) / length
    light_z = np.maximum(2 * view_half * z / length - view_z, 0)

    def smith(cosine: NDArray[np.floating]) -> NDArray[np.floating]:
        return np.sqrt(alpha**2 + (1 - alpha**2) * cosine**2)

    shadowed = smith(view_z) * light_z + smith(light_z) * view_z
    weight = (smith(view_z) + view_z) * light_z / shadowed
    fresnel = (1 - view_half) ** 5
    parts = [(weight * share).mean(axis=(2, 3)) for share in (1 - fresnel, fresnel)]
    return np.stack(parts, axis=-1).astype(np.float16)
