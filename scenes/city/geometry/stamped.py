"""What is modelled with trimesh and stamped among the solids: fountains and tree trunks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from scenes.city.geometry import finishes
from scenes.city.geometry.faces import Faces

_Part = tuple[Any, tuple[float, float, float, float]]  # a trimesh mesh; its tint and finish

_STONE = (0.72, 0.7, 0.65, finishes.PROP)
_BARK = (0.33, 0.28, 0.23, finishes.BARK)
_WATER = (0.2, 0.32, 0.33, finishes.WATER)


def _hull(sections: Sequence[tuple[float, float, float]]) -> Any:
    """The convex solid through (x, half width, z) points, mirrored across its middle."""
    return trimesh.convex.convex_hull(
        np.array([(x, side * y, z) for x, y, z in sections for side in (1, -1)])
    )


def _turned(profile: Sequence[tuple[float, float]], sections: int) -> Any:
    return trimesh.creation.revolve(np.array(profile), sections=sections)


def _stamp(
    faces: Faces,
    parts: Sequence[_Part],
    places: NDArray[np.complex128],
    distances: tuple[float, float],
) -> None:
    triangles = np.concatenate([mesh.triangles for mesh, _ in parts])
    looks = np.concatenate([np.tile(look, (len(mesh.faces), 1)) for mesh, look in parts])
    shown = np.concatenate([mesh.face_normals[:, 2] > -0.99 for mesh, _ in parts])
    faces.copies(triangles[shown], looks[None, shown], places.reshape(-1, 3), distances)


def add_fountains(faces: Faces, middles: Sequence[complex]) -> None:
    basin = _turned([(5.7, 0), (5.5, 0.5), (5.65, 0.55), (5.6, 0.68), (5.0, 0.68), (5.0, 0.3)], 32)
    water = _turned([(5.0, 0.42), (0, 0.42)], 32)
    bowls = [
        (1.1, 0.3),
        (1.0, 0.8),
        (0.45, 1.0),
        (0.4, 1.6),
        (1.6, 1.9),
        (2.3, 2.3),
        (2.3, 2.45),
        (0.35, 2.4),
        (0.25, 3.7),
        (1.1, 4.1),
        (0.2, 4.2),
        (0, 5.6),
    ]
    parts = [(basin, _STONE), (water, _WATER), (_turned(bowls, 20), _STONE)]
    _stamp(faces, parts, np.array([(middle, 1, 0) for middle in middles]), (0, 900))


def add_trunks(faces: Faces, feet: NDArray[np.complex128], rng: np.random.Generator) -> None:
    limbs = [
        (_hull([(0, 0.1, 2.6), (0.12 * side, 0.0, 2.4), (1.1 * side, 0.0, 5.4)]), _BARK)
        for side in (1, -1)
    ]
    trunk = _turned([(0.24, 0), (0.13, 3.2), (0, 6.0)], 5)
    turns = np.exp(2j * np.pi * rng.random(len(feet))) * rng.uniform(0.8, 1.25, len(feet))
    places = np.stack([feet, turns, np.zeros_like(feet)], axis=1)
    _stamp(faces, [(trunk, _BARK), *limbs], places, (0, 150))
