"""Models with physically based materials, and their instances, as arrays."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from engine.scene.materials import PbrMaterial

MODEL_VERTEX = np.dtype([("position", "f4", 3), ("normal", "f4", 3), ("colour", "f4", 4)])


@dataclass(frozen=True, eq=False)
class Primitive:
    """Three `MODEL_VERTEX` for each triangle, with linear colours; `(V, 2)` `uv` for each map."""

    vertices: NDArray[np.void]
    material: PbrMaterial
    uv: Mapping[str, NDArray[np.float32]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Model:
    primitives: tuple[Primitive, ...]

    @cached_property
    def bounds(self) -> NDArray[np.float64]:
        """`(2, 3)`: its lowest and highest x, y and z."""
        points = np.concatenate([part.vertices["position"] for part in self.primitives])
        return np.array([points.min(axis=0), points.max(axis=0)], float)

    @property
    def triangles(self) -> int:
        return sum(len(part.vertices) for part in self.primitives) // 3


@dataclass(frozen=True, eq=False)
class Instances:
    """A model in N places. A point's row (x, y, z, 1) times one of `(N, 4, 3)` `transforms` is its
    place in the world. `previous` are those of the frame before, for instances that move.
    """

    model: Model
    transforms: NDArray[np.float64]
    previous: NDArray[np.float64] | None = None

    @cached_property
    def corners(self) -> NDArray[np.float64]:
        """`(N, 8, 3)` of each one's bounding box."""
        box = np.array(list(itertools.product(*self.model.bounds.T, [1])))
        return np.asarray(box @ self.transforms)

    @cached_property
    def spheres(self) -> NDArray[np.float64]:
        """`(N, 4)` centres and radii."""
        middles = self.corners.mean(axis=1)
        radii = np.linalg.norm(self.corners - middles[:, None], axis=2).max(axis=1)
        return np.column_stack([middles, radii])


def upright_transform(position: ArrayLike, yaw: float, scale: float) -> NDArray[np.float64]:
    """`(4, 3)`: scaled, turned `yaw` degrees clockwise, and moved."""
    cos, sin = np.cos(np.radians(yaw)), np.sin(np.radians(yaw))
    return np.vstack([scale * np.array([(cos, -sin, 0), (sin, cos, 0), (0, 0, 1)]), position])
