"""The proxy: a labelled heightfield, water at height 0, and spheres for arches and rocks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine import CameraPath, Geometry
from synthesis.guided import STANDARD_LABELS

LABELS = tuple(STANDARD_LABELS)
_TILE = 8  # grid cells a side in one item of the mesh
_WORLD_METRES = 60_000.0  # how far the water, or the land's rim, is drawn out
_TO_SUN = np.array([-0.55, -0.5, 0.67])
_RELIEF = 0.42  # how much the proxy's own shape shades the photo
_VERTEX = np.dtype([("position", "f4", 3), ("first_labels", "u1", 4), ("last_labels", "u1", 4)])


@dataclass(frozen=True, eq=False)
class Proxy:
    """A place to paint. `heights[j, i]` and `labels[j, i]` are at x = `axis[i]`, y = `axis[j]`.

    `axis` rises, and may be denser where the camera goes. Labels index the standard ones; land
    under 0 is water. `spheres` is `(N, 4)` centres and radii, all rock.
    """

    axis: NDArray[np.float64]
    heights: NDArray[np.float64]
    labels: NDArray[np.uint8]
    spheres: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 4)))
    paths: Mapping[str, CameraPath] = field(default_factory=dict)

    def ground(self, x: float, y: float) -> float:
        """The height of the land, or of the water over it."""
        at = [[np.interp(value, self.axis, np.arange(len(self.axis)))] for value in (y, x)]
        return max(float(ndimage.map_coordinates(self.heights, at, order=1)[0]), 0.0)

    def label_names(self) -> set[str]:
        """The labels that can be seen."""
        names = {"sky", *(LABELS[label] for label in np.unique(self.labels[self.heights >= 0]))}
        names |= {"water"} if self.heights.min() < 0 else set()
        return names | ({"rock"} if len(self.spheres) else set())


def proxy_geometry(proxy: Proxy) -> Geometry:
    parts = [*_terrain(proxy), *_spheres(proxy.spheres)]
    if proxy.heights.min() < 0:
        corners = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]) * _WORLD_METRES
        water = _vertices(corners, np.eye(len(LABELS))[[LABELS.index("water")] * 4], np.ones(4))
        parts.append((water, np.array([(0, 1, 2), (0, 2, 3)])))
    firsts = np.cumsum([0, *(len(vertices) for vertices, _ in parts)])
    low, high = (
        np.array([end(vertices["position"], axis=0) for vertices, _ in parts])
        for end in (np.min, np.max)
    )
    spheres = np.column_stack([(low + high) / 2, np.linalg.norm(high - low, axis=1) / 2])
    return Geometry(
        np.concatenate([vertices for vertices, _ in parts]),
        np.concatenate(
            [faces + first for (_, faces), first in zip(parts, firsts, strict=False)]
        ).astype(np.uint32),
        np.cumsum([0, *(len(faces) for _, faces in parts)]),
        spheres.astype(np.float32),
        high[:, 2],
        np.tile(np.array([0, np.inf], np.float32), (len(parts), 1)),
    )


def _vertices(
    positions: NDArray[Any], weights: NDArray[Any], shading: NDArray[Any]
) -> NDArray[Any]:
    vertices = np.zeros(shading.shape, _VERTEX)
    vertices["position"] = positions
    packed = np.rint(255 * np.concatenate([weights, shading[..., None] / 2], axis=-1).clip(0, 1))
    vertices["first_labels"], vertices["last_labels"] = packed[..., :4], packed[..., 4:]
    return vertices


def _shading(normals: NDArray[Any]) -> NDArray[Any]:
    """1 on level ground. The photo has its own light, so this only hints at the shape."""
    facing = (normals * _TO_SUN).sum(axis=-1) / np.linalg.norm(normals, axis=-1)
    return np.asarray(1 + _RELIEF * np.maximum(facing - _TO_SUN[2], -0.7) * 0.8)


def _terrain(proxy: Proxy) -> list[tuple[NDArray[Any], NDArray[Any]]]:
    """Square tiles of the heightfield, with its rim drawn out to the horizon."""
    axis = np.concatenate([[-_WORLD_METRES], proxy.axis, [_WORLD_METRES]])
    heights, labels = np.pad(proxy.heights, 1, mode="edge"), np.pad(proxy.labels, 1, mode="edge")
    north, east = np.gradient(heights, axis, axis)
    shading = _shading(np.stack([-east, -north, np.ones_like(east)], axis=-1))
    weights = ndimage.gaussian_filter(np.eye(len(LABELS))[labels], (0.6, 0.6, 0))
    grid = _vertices(np.stack([*np.meshgrid(axis, axis), heights], axis=-1), weights, shading)
    tiles = []
    for top in range(0, len(axis) - 1, _TILE):
        for left in range(0, len(axis) - 1, _TILE):
            tile = grid[top : top + _TILE + 1, left : left + _TILE + 1]
            if tile["position"][..., 2].max() >= 0:
                index = np.arange(tile.size).reshape(tile.shape)
                a, b, c, d = (
                    part.ravel()
                    for part in (index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1])
                )
                tiles.append((tile.ravel(), np.stack([a, b, c, a, c, d], axis=1).reshape(-1, 3)))
    return tiles


def _spheres(spheres: NDArray[np.float64]) -> list[tuple[NDArray[Any], NDArray[Any]]]:
    if not len(spheres):
        return []
    import trimesh  # slow to import, and most places have no spheres

    ball = trimesh.creation.icosphere(subdivisions=1)
    normals, faces = np.asarray(ball.vertices), np.asarray(ball.faces)
    rock = np.eye(len(LABELS))[[LABELS.index("rock")] * len(normals)]
    # Shading each ball in full would show the chain's beads.
    shading = 0.6 + 0.4 * _shading(normals)
    return [(_vertices(s[:3] + 1.04 * s[3] * normals, rock, shading), faces) for s in spheres]
