"""Builds a model from lofted, turned and flat parts. Metres: x ahead, y to the left, z up."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assets.street.atlas import Atlas, Ink, Panel

# `axle` is x and z of the axle that a wheel turns on; z is 0 for what does not turn, and -1 for
# what is there only while a car is driven. A number plate's x is the step in u to the next one.
# A person has the limb, and minus the scale.
STREET_VERTEX = np.dtype(
    [("position", "f4", 3), ("normal", "f4", 3), ("uv", "f4", 2), ("axle", "f4", 2)]
)


def _unit(vectors: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12))


def quads_of(grid: NDArray[Any]) -> NDArray[Any]:
    """`(A - 1, B - 1, 4, C)` corners of an `(A, B, C)` grid."""
    return np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)


def face_normals(quads: NDArray[Any]) -> NDArray[np.float64]:
    return _unit(np.cross(quads[..., 2, :] - quads[..., 0, :], quads[..., 3, :] - quads[..., 1, :]))


def smooth_normals(grid: NDArray[Any]) -> NDArray[np.float64]:
    """At each point of a grid, the mean of its faces'."""
    faces = np.pad(face_normals(quads_of(grid)), ((1, 1), (1, 1), (0, 0)))
    return _unit(quads_of(faces).sum(axis=2))


class Model:
    """Quads go anticlockwise, seen from outside."""

    def __init__(self, atlas: Atlas) -> None:
        self.atlas, self._quads = atlas, list[NDArray[Any]]()

    def add(
        self, quads: ArrayLike, uv: ArrayLike, normals: Any = None, axle: ArrayLike = (0, 0)
    ) -> None:
        """`(..., 4, 3)`. With no `normals` they are flat."""
        corners = np.asarray(quads, float)
        vertices = np.zeros(corners.shape[:-1], STREET_VERTEX)
        vertices["position"], vertices["uv"], vertices["axle"] = corners, uv, axle
        vertices["normal"] = face_normals(corners)[..., None, :] if normals is None else normals
        self._quads.append(vertices.reshape(-1, 4))

    @contextmanager
    def of_driver(self) -> Iterator[None]:
        first = len(self._quads)
        yield
        for quads in self._quads[first:]:
            quads["axle"] = 0, -1

    def box(self, low: ArrayLike, high: ArrayLike, ink: Ink) -> None:
        corners = np.where(np.indices((2, 2, 2)).transpose(1, 2, 3, 0), high, low)
        for axis in range(3):
            ends = np.moveaxis(corners, (axis, (axis + 1) % 3, (axis + 2) % 3), (0, 1, 2))
            self.add([quads_of(ends[0])[..., ::-1, :], quads_of(ends[1])], self.atlas.swatch(ink))

    def tube(self, points: ArrayLike, radii: ArrayLike, ink: Ink, sides: int) -> None:
        """Round a line in the plane of x and z, or of y and z; or else a straight one."""
        line = np.asarray(points, float)
        ways = np.gradient(line, axis=0)
        straight = np.linalg.matrix_rank(line - line[0], 1e-6) < 2
        ways = _unit(np.tile(line[-1] - line[0], (len(line), 1)) if straight else ways)
        aside = np.eye(3)[np.abs(ways).max(axis=0).argmin()]
        first = _unit(np.cross(ways, aside))[:, None]
        turns = np.linspace(0, 2 * np.pi, sides + 1)[:, None]
        out = np.cos(turns) * first + np.sin(turns) * np.cross(ways[:, None], first)
        radius = np.broadcast_to(radii, len(line))[:, None, None]
        quads = quads_of(line[:, None] + radius * out)[..., ::-1, :]
        # Smooth round it, and creased along it.
        faces, out = face_normals(quads)[:, :, None], quads_of(out)[..., ::-1, :]
        along = (faces * ways[:-1, None, None]).sum(axis=3, keepdims=True)
        normals = along * ways[:-1, None, None] + np.sqrt(np.maximum(1 - along**2, 0)) * out
        self.add(quads, self.atlas.swatch(ink), _unit(normals))

    def turned(
        self,
        profile: Sequence[tuple[float, float]],
        ink: Ink,
        sides: int,
        foot: tuple[float, float] = (0.0, 0.0),
    ) -> None:
        """Upright, through radii and heights from the bottom up."""
        self.tube([(*foot, z) for _, z in profile], [r for r, _ in profile], ink, sides)

    def plate(
        self, middle: ArrayLike, right: ArrayLike, up: ArrayLike, outline: ArrayLike, face: Panel
    ) -> None:
        """A convex, anticlockwise `outline` in the metres of `face`. It has one side."""
        ring = np.asarray(outline, float)
        fan = np.array([ring[[0, n, n + 1, n + 1]] for n in range(1, len(ring) - 1)])
        self.add(middle + fan @ np.array([right, up]), face.uv(fan))

    def indexed(self) -> tuple[NDArray[Any], NDArray[np.uint32]]:
        """Its vertices, each once, and its triangles."""
        corners = np.concatenate(self._quads)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
        edges = corners["position"][:, 1:] - corners["position"][:, :1]
        corners = corners[np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) > 1e-7].ravel()
        whole = corners.view(np.float32).reshape(len(corners), -1).round(5) + 0
        _, first, numbers = np.unique(whole, axis=0, return_index=True, return_inverse=True)
        order = first.argsort()
        return corners[first[order]], order.argsort()[numbers].reshape(-1, 3).astype(np.uint32)


def circle(radius: float, sides: int) -> NDArray[np.float64]:
    turns = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    return radius * np.column_stack([np.cos(turns), np.sin(turns)])
