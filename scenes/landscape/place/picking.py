"""Where a ray meets a place's land, on the CPU."""

import numpy as np
from numpy.typing import NDArray

from scenes.landscape.place.place import Place
from scenes.landscape.place.solids import Solids

_Vector = NDArray[np.float64]
_STEPS = 2000


def first_hit(place: Place, eye: _Vector, ray: _Vector) -> _Vector | None:
    """Of the ground, the water or a solid. `ray` is a unit vector."""
    away = min(_ground_distance(place, eye, ray), _solid_distance(place.solids, eye, ray))
    return eye + away * ray if away < np.inf else None


def _ground_distance(place: Place, eye: _Vector, ray: _Vector) -> float:
    relief, along = place.relief, np.geomspace(0.1, 1e5, _STEPS)
    for _ in ("coarse", "fine"):
        x, y, z = (eye + along[:, None] * ray).T
        under = z <= np.maximum(relief.grid.sample(relief.heights, x, y), place.water_level)
        if not under.any():
            return np.inf
        first = int(under.argmax())
        along = np.linspace(along[max(first - 1, 0)], along[first], 200)
    return float(along[-1])


def _solid_distance(solids: Solids, eye: _Vector, ray: _Vector) -> float:
    """Moller and Trumbore's test."""
    a, b, c = np.moveaxis(solids[0]["position"][solids[1]] - eye, 1, 0)
    normals, across = np.cross(b - a, c - a), np.cross(ray, a)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = 1 / (normals @ ray)
        s, t = (np.einsum("nc,nc->n", edge, across) * scale for edge in (a - c, b - a))
        away = np.einsum("nc,nc->n", a, normals) * scale
        return float(away[(s >= 0) & (t >= 0) & (s + t <= 1) & (away > 0)].min(initial=np.inf))
