"""The proxy: a labelled heightfield, level water, and spheres and meshes for what overhangs."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, spatial

from engine import CameraPath, Geometry, Pose
from synthesis.guided import STANDARD_LABELS

LABELS = tuple(STANDARD_LABELS)
TO_SUN = np.array([-0.55, -0.5, 0.67])
_MOST_SIDE = 260  # of a heightfield that is drawn whole
_TILE = 8  # grid cells a side in one item of the mesh
_WORLD_METRES = 60_000.0  # how far the water, or the land's rim, is drawn out
_RELIEF = 0.42  # how much the proxy's own shape shades the photo
_VERTEX = np.dtype(
    [
        ("position", "f4", 3),
        ("normal", "u1", 4),
        ("first_labels", "u1", 4),
        ("last_labels", "u1", 4),
    ]
)
_ONE_HOT = np.eye(len(LABELS), dtype=np.float32)

_Part = tuple[NDArray[Any], NDArray[Any]]  # vertices and faces


@dataclass(frozen=True)
class Dem:
    """The elevation data that a proxy has within `half_width` metres of its middle.

    `origin` is that middle's latitude and longitude, if known, and `altitude` that of height 0.
    """

    spacing: float
    half_width: float
    origin: tuple[float, float] | None = None
    altitude: float = 0.0


@dataclass(frozen=True, eq=False)
class ProjectedPhoto:
    """The photo that land was traced from, at `pose`, and the `labels` of its style.

    `nearness` is inverse distances, by falling tangent of elevation and by azimuth. On that grid,
    `sky` is the sRGB of the sky behind the land, and the greatest nearness round about. `bounds` is
    half the photo's width and height one metre ahead; then half those azimuths, and the first and
    the last tangent.
    """

    pixels: NDArray[np.uint8]
    nearness: NDArray[np.float64]
    sky: NDArray[np.float64]
    pose: Pose
    bounds: NDArray[np.float64]
    labels: NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Proxy:
    """A place to paint. `heights[j, i]` and `labels[j, i]` are at x = `axis[i]`, y = `axis[j]`.

    `axis` rises, and may be denser where the camera goes. Labels index the standard ones; land
    under `water_level` is water. `spheres` is `(N, 4)` centres and radii, all rock unless
    `sphere_labels` has one for each. `triangles` is `(T, 3, 3)`, with `(T,)` `triangle_labels`.
    `unedited` is the proxy that this was sculpted from, whose look it keeps wherever they agree.
    Land with a `dem` keeps its ridges, and is eroded only below that spacing. Land that is
    `traced` keeps its skyline, and shows its `photo` until it is sculpted.
    """

    axis: NDArray[np.float64]
    heights: NDArray[np.float64]
    labels: NDArray[np.uint8]
    spheres: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 4)))
    paths: Mapping[str, CameraPath] = field(default_factory=dict)
    water_level: float = 0.0
    sphere_labels: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))
    triangles: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 3, 3), np.float32))
    triangle_labels: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))
    unedited: "Proxy | None" = field(default=None, repr=False)
    dem: Dem | None = None
    traced: bool = False
    photo: ProjectedPhoto | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if len(self.sphere_labels) != len(self.spheres):
            rock = np.full(len(self.spheres), LABELS.index("rock"), np.uint8)
            object.__setattr__(self, "sphere_labels", rock)

    def ground(self, x: float, y: float, under: float = -np.inf) -> float:
        """The height of the land or of the water over it; or of a triangle `under` that height."""
        at = [[np.interp(value, self.axis, np.arange(len(self.axis)))] for value in (y, x)]
        level = max(float(ndimage.map_coordinates(self.heights, at, order=1)[0]), self.water_level)
        if len(self.triangles) and under > level:
            floors = _heights_over(self.triangles, x, y)
            return float(floors[floors <= under].max(initial=level))
        return level

    def label_names(self) -> set[str]:
        """The labels that can be seen."""
        dry = self.heights >= self.water_level
        used = np.unique(
            np.concatenate([self.labels[dry], self.sphere_labels, self.triangle_labels])
        )
        return {"sky", *(LABELS[label] for label in used)} | (set() if dry.all() else {"water"})


def decimated(proxy: Proxy) -> Proxy:
    """With every nth sample of a large heightfield."""
    side = len(proxy.axis)
    kept = np.rint(np.linspace(0, side - 1, min(side, _MOST_SIDE))).astype(int)
    heights, labels = (field[np.ix_(kept, kept)] for field in (proxy.heights, proxy.labels))
    return replace(proxy, axis=proxy.axis[kept], heights=heights, labels=labels)


def _heights_over(triangles: NDArray[np.float32], x: float, y: float) -> NDArray[np.float64]:
    """Where the vertical through x, y meets the triangles."""
    left = triangles[..., 0] <= x
    near = triangles[(left[:, 0] != left[:, 1]) | (left[:, 0] != left[:, 2])] - (x, y, 0)
    a, b = np.roll(near, -1, axis=1), np.roll(near, -2, axis=1)
    areas = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    inside = ((areas >= 0).all(axis=1) | (areas <= 0).all(axis=1)) & areas.any(axis=1)
    return np.asarray((areas * near[..., 2]).sum(axis=1)[inside] / areas.sum(axis=1)[inside])


def proxy_geometry(proxy: Proxy) -> Geometry:
    parts = [*_terrain(decimated(proxy)), *_spheres(proxy), *_mesh(proxy)]
    if proxy.heights.min() < proxy.water_level:
        corners = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]) * _WORLD_METRES
        corners[:, 2] = proxy.water_level
        water = _vertices(corners, _ONE_HOT[[LABELS.index("water")] * 4], np.array([0, 0, 1.0]))
        parts.append((water, np.array([(0, 1, 2), (0, 2, 3)])))
    firsts = np.cumsum([0, *(len(vertices) for vertices, _ in parts)])
    every = np.concatenate([vertices.view(np.uint8) for vertices, _ in parts]).view(_VERTEX)
    low, high = (end.reduceat(every["position"], firsts[:-1]) for end in (np.minimum, np.maximum))
    spheres = np.column_stack([(low + high) / 2, np.linalg.norm(high - low, axis=1) / 2])
    return Geometry(
        every,
        np.concatenate(
            [faces + first for (_, faces), first in zip(parts, firsts, strict=False)]
        ).astype(np.uint32),
        np.cumsum([0, *(len(faces) for _, faces in parts)]),
        spheres.astype(np.float32),
        high[:, 2],
        np.tile(np.array([0, np.inf], np.float32), (len(parts), 1)),
    )


def _vertices(
    positions: NDArray[Any], weights: NDArray[Any], normals: NDArray[Any], relief: float = 1.0
) -> NDArray[Any]:
    vertices = np.zeros(positions.shape[:-1], _VERTEX)
    normals = np.broadcast_to(normals, positions.shape)
    vertices["position"], shading = positions, 1 + relief * (_shading(normals) - 1)
    unit = normals / np.linalg.norm(normals, axis=-1, keepdims=True)
    vertices["normal"][..., :3] = np.rint(128 + 127 * unit)
    packed = np.rint(255 * np.concatenate([weights, shading[..., None] / 2], axis=-1).clip(0, 1))
    vertices["first_labels"], vertices["last_labels"] = packed[..., :4], packed[..., 4:]
    return vertices


def _shading(normals: NDArray[Any]) -> NDArray[Any]:
    """1 on level ground. The photo has its own light, so this only hints at the shape."""
    facing = (normals * TO_SUN).sum(axis=-1) / np.linalg.norm(normals, axis=-1)
    return np.asarray(1 + _RELIEF * np.maximum(facing - TO_SUN[2], -0.7) * 0.8)


def _terrain(proxy: Proxy) -> list[_Part]:
    """Square tiles of the heightfield, with its rim drawn out to the horizon."""
    reach = max(_WORLD_METRES, 2 * np.abs(proxy.axis).max())
    axis = np.concatenate([[-reach], proxy.axis, [reach]])
    heights, labels = np.pad(proxy.heights, 1, mode="edge"), np.pad(proxy.labels, 1, mode="edge")
    north, east = np.gradient(heights, axis, axis)
    normals = np.stack([-east, -north, np.ones_like(east)], axis=-1)
    weights = ndimage.gaussian_filter(_ONE_HOT[labels], (0.6, 0.6, 0))
    grid = _vertices(np.stack([*np.meshgrid(axis, axis), heights], axis=-1), weights, normals)
    starts = range(0, len(axis) - 1, _TILE)
    tiles = (np.s_[y : y + _TILE + 1, x : x + _TILE + 1] for y in starts for x in starts)
    return [
        (grid[tile].ravel(), _grid_faces(*heights[tile].shape))
        for tile in tiles
        if heights[tile].max() >= proxy.water_level
    ]


@functools.cache
def _grid_faces(rows: int, columns: int) -> NDArray[np.intp]:
    index = np.arange(rows * columns).reshape(rows, columns)
    a, b, c, d = index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3)


@functools.cache
def _ball() -> _Part:
    """42 even directions, and their faces seen from outside."""
    steps = np.arange(42) + 0.5
    z, turns = 1 - steps / 21, steps * np.pi * (3 - np.sqrt(5))
    normals = np.column_stack([*(np.sqrt(1 - z * z) * (np.cos(turns), np.sin(turns))), z])
    faces = spatial.ConvexHull(normals).simplices
    return normals, np.where(np.linalg.det(normals[faces])[:, None] > 0, faces, faces[:, ::-1])


def _spheres(proxy: Proxy) -> list[_Part]:
    normals, faces = _ball()
    positions = proxy.spheres[:, None, :3] + 1.04 * proxy.spheres[:, None, 3:] * normals
    weights = _ONE_HOT[proxy.sphere_labels][:, None].repeat(len(normals), axis=1)
    # Shading each ball in full would show the chain's beads.
    return [(ball, faces) for ball in _vertices(positions, weights, normals, relief=0.4)]


def welded(proxy: Proxy) -> tuple[NDArray[Any], ...]:
    """Its triangles as vertices and faces; and each vertex's normal and share of each label."""
    corners = np.ascontiguousarray(proxy.triangles, np.float32).reshape(-1, 3)
    _, first, numbers = np.unique(
        corners.view("V12").ravel(), return_index=True, return_inverse=True
    )
    a, b, c = np.moveaxis(proxy.triangles, 1, 0)
    normals = np.cross(b - a, c - a)
    areas = np.linalg.norm(normals, axis=1, keepdims=True) + 1e-12
    values = np.hstack([normals, _ONE_HOT[proxy.triangle_labels] * areas, areas]).repeat(3, axis=0)
    sums = np.stack([np.bincount(numbers, column) for column in values.T], axis=1)
    normals = sums[:, :3] + np.array([0, 0, 1e-9])
    return corners[first], numbers.reshape(-1, 3), normals, sums[:, 3:-1] / sums[:, -1:]


def _mesh(proxy: Proxy) -> list[_Part]:
    """Welded, so labels and shading run smoothly; and with both sides, whatever its winding."""
    if not len(proxy.triangles):
        return []
    positions, faces, normals, shares = welded(proxy)
    return [(_vertices(positions, shares, normals), np.vstack([faces, faces[:, ::-1]]))]
