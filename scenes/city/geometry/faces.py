"""Collects flat-shaded faces with tiled materials, and turns them into geometry."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import mapbox_earcut
import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from assets.materials import MATERIAL_METRES
from engine import Geometry
from scenes.city.geometry.things import NO_THINGS, things_at
from scenes.city.plan.convex import rings_of
from scenes.terrain.clearing import LEVEL, Raster

Point = tuple[float, float, float]
Tint = Sequence[float]  # factors on the material's sRGB colour, up to 2

WHITE = (1.0, 1.0, 1.0)
_TILE_METRES = 110.0  # of an item of scattered faces
_LAYERS = {name: layer for layer, name in enumerate(MATERIAL_METRES)}
SOLID_VERTEX = [("position", "f4", 3), ("normal", "u1", 4), ("uv", "f4", 2), ("tint", "u1", 4)]


def at(point: complex, height: float) -> Point:
    return point.real, point.imag, height


def quads_to_geometry(
    vertices: NDArray[Any], items: NDArray[Any], ranges: ArrayLike, margin: ArrayLike = 0.0
) -> Geometry:
    """From `(Q, 4)` vertices and each quad's item, in rising order.

    A quad whose last vertex repeats its third is a triangle. `margin` widens each item's bounds.
    """
    if not len(items):
        spheres = np.empty((0, 4), np.float32)
        triangles = np.empty((0, 3), np.uint32)
        return Geometry(
            vertices.ravel(), triangles, np.zeros(1, int), spheres, spheres[:, 0], spheres[:, :2]
        )
    whole = vertices.view(f"V{vertices.itemsize}")  # far quicker to compare and copy than fields
    halves = np.stack([np.ones(len(items), bool), whole[:, 2] != whole[:, 3]], axis=1)
    corners = np.ones((len(items), 4), bool)
    corners[:, 3] = halves[:, 1]
    first = np.cumsum(corners.sum(axis=1)) - corners.sum(axis=1)
    triangles = (first[:, None, None] + np.array([[0, 1, 2], [0, 2, 3]]))[halves].astype(np.uint32)

    used, firsts = np.unique(items, return_index=True)
    starts = np.append(np.cumsum(halves.sum(axis=1)) - halves.sum(axis=1), len(triangles))
    positions = vertices["position"].reshape(-1, 3)
    low = np.minimum.reduceat(positions, 4 * firsts)
    high = np.maximum.reduceat(positions, 4 * firsts)
    radii = np.linalg.norm(high - low, axis=1) / 2 + margin
    spheres = np.column_stack([(low + high) / 2, radii]).astype(np.float32)
    tops = (high[:, 2] + margin).astype(np.float32)
    ranges = np.asarray(ranges, np.float32)
    ranges = ranges[used] if ranges.ndim == 2 else np.tile(ranges, (len(used), 1))
    kept = whole[corners].view(vertices.dtype)
    return Geometry(kept, triangles, starts[np.append(firsts, len(items))], spheres, tops, ranges)


def triangulate(area: Any) -> NDArray[np.float64]:
    """`(T, 3, 2)` anticlockwise triangles that cover any shapely area."""
    pieces = [np.empty((0, 3, 2))]
    for part in [area] if isinstance(area, shapely.Polygon) else shapely.get_parts(area):
        if isinstance(part, shapely.Polygon) and not part.is_empty:
            rings = [shapely.get_coordinates(ring)[:-1] for ring in rings_of(part)]
            ends = np.cumsum([len(ring) for ring in rings], dtype=np.uint32)
            points = np.concatenate(rings)
            pieces.append(points[mapbox_earcut.triangulate_float64(points, ends).reshape(-1, 3)])
    return _anticlockwise(np.concatenate(pieces))


def fine_triangles(polygons: Any) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """As `triangulate`, but well shaped and through every corner; and each one's polygon."""
    parts, owners = shapely.get_parts(
        shapely.constrained_delaunay_triangles(polygons), return_index=True
    )
    return _anticlockwise(shapely.get_coordinates(parts).reshape(-1, 4, 2)[:, :3]), owners


def _anticlockwise(triangles: NDArray[np.float64]) -> NDArray[np.float64]:
    clockwise = np.linalg.det(triangles[:, 1:] - triangles[:, :1]) < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    return triangles


def welded(geometry: Geometry) -> Geometry:
    """With equal vertices made one, so that each is shaded once."""
    whole = geometry.vertices.view(f"V{geometry.vertices.itemsize}")
    _, first, numbers = np.unique(whole, return_index=True, return_inverse=True)
    order = first.argsort()
    triangles = order.argsort()[numbers][geometry.triangles].astype(np.uint32)
    return replace(geometry, vertices=geometry.vertices[first[order]], triangles=triangles)


def unit_bytes(values: ArrayLike) -> NDArray[np.uint8]:
    return np.rint(np.clip(values, 0, 1) * 255).astype(np.uint8)


class Faces:
    """Faces join the item begun last. Corners go anticlockwise, seen from outside.

    Items that are not drawn from further than `beyond` are left out; `skipping` tells when.
    Copies stand on `ground`, and faces are added `lift` metres up. Those that are `draped` take the
    ground's normal where they lie on it, and their material from above.
    """

    def __init__(self, beyond: float = 0.0, ground: Raster = LEVEL, draped: bool = False) -> None:
        self._beyond, self.skipping = beyond, False
        self._ground, self._draped, self.lift = ground, draped, 0.0
        self._tiles: dict[tuple[complex, float], int] = {}
        self._roads: list[NDArray[Any]] = []
        self._ranges: list[tuple[float, float]] = []
        self._corners: list[Sequence[Point]] = []
        self._styles: list[tuple[float, ...]] = []  # item, layer, tint, finish, angle
        self._copies: list[tuple[NDArray[Any], NDArray[Any]]] = []
        self._models: dict[str, list[tuple[complex, complex, float]]] = {}

    def begin(self, far: float = math.inf, near: float = 0.0) -> None:
        """Start an item that is drawn between these distances."""
        self._ranges.append((near, far))
        self.skipping = far <= self._beyond

    def add(
        self, corners: Sequence[Point], material: str, tint: Tint = WHITE, grain: complex = 1
    ) -> None:
        """A triangle or a flat quad. On a level face the material runs along `grain`."""
        if self.skipping:
            return
        if self.lift:
            corners = [(x, y, z + self.lift) for x, y, z in corners]
        self._corners.append((*corners, corners[-1])[:4])
        angle = math.atan2(grain.imag, grain.real)
        self._styles.append((len(self._ranges) - 1, _LAYERS[material], *tint, 0.0, angle))

    def fill(
        self, area: Any, height: float, material: str, tint: Tint = WHITE, grain: complex = 1
    ) -> None:
        """Cover any shapely area with level, upward faces."""
        for triangle in triangulate(area).tolist():
            self.add([(x, y, height) for x, y in triangle], material, tint, grain)

    def band(
        self,
        lower: Sequence[complex],
        low: float,
        upper: Sequence[complex],
        high: float,
        material: str,
        tint: Tint = WHITE,
    ) -> None:
        """Join two closed rings of as many points. Upright, it faces out of anticlockwise rings."""
        for i in range(0 if self.skipping else len(lower)):
            corners = (
                at(lower[i - 1], low),
                at(lower[i], low),
                at(upper[i], high),
                at(upper[i - 1], high),
            )
            self.add(corners, material, tint)

    def box(
        self, middle: complex, along: complex, size: Point, base: float, material: str, tint: Tint
    ) -> None:
        """A box with no bottom, turned to the unit vector `along`."""
        length, width, height = size
        ring = [
            middle + along * complex(x * length, y * width) / 2
            for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))
        ]
        self.band(ring, base, ring, base + height, material, tint)
        self.add([at(p, base + height) for p in ring], material, tint, along)

    def stand(self, model: str, foot: complex, direction: complex, base: float) -> None:
        """One of the street's models."""
        self._models.setdefault(model, []).append((foot, direction, base + self.lift))

    def things(self) -> NDArray[Any]:
        """Those models, as `THING` rows."""
        places = {name: np.array(own).T for name, own in self._models.items()}
        rows = (things_at(name, own[0], own[1], own[2].real) for name, own in places.items())
        return np.concatenate([NO_THINGS, *rows])

    def copies(
        self,
        triangles: NDArray[Any],
        looks: NDArray[Any],
        places: NDArray[Any],
        distances: tuple[float, float],
    ) -> None:
        """Stamp `(T, 3, 3)` plaster triangles at N `places`: complex position, direction, height.

        `looks` is `(N or 1, T, 4)` tint and finish. Each copy is an item of its own.
        """
        position, direction, height = places.T[..., None, None]
        quads = triangles[:, (0, 1, 2, 2)]
        plan = position + direction * (quads[..., 0] + 1j * quads[..., 1])
        heights = (
            quads[..., 2] + height.real + (self._ground is not LEVEL and self._ground.at(plan))
        )
        corners = np.stack([plan.real, plan.imag, heights], axis=-1)
        styles = np.zeros((len(places), len(triangles), 7), np.float32)
        styles[..., 0] = len(self._ranges) + np.arange(len(places))[:, None]
        styles[..., 1], styles[..., 2:6] = _LAYERS["plaster"], looks
        self._ranges += [distances] * len(places)
        self._copies.append((corners.reshape(-1, 4, 3).astype(np.float32), styles.reshape(-1, 7)))

    def scatter(
        self,
        corners: NDArray[Any],
        material: str,
        tint: Tint,
        far: float = math.inf,
        road: NDArray[Any] | None = None,
    ) -> None:
        """`(N, 3 or 4, 3)` faces, each in the item of the tile where it lies.

        `road` has that field of their vertices, and is given for all faces or for none.
        """
        if far <= self._beyond:
            return
        quad = np.minimum(np.arange(4), corners.shape[1] - 1)
        cells = np.floor(corners[..., :2].mean(axis=1) / _TILE_METRES) @ (1, 1j)
        tiles, own = np.unique(cells, return_inverse=True)
        for key in ((tile, far) for tile in tiles.tolist()):
            if key not in self._tiles:
                self._tiles[key] = len(self._ranges)
                self._ranges.append((0.0, far))
        styles = np.tile(
            np.array([0, _LAYERS[material], *tint, 0, 0], np.float32), (len(corners), 1)
        )
        styles[:, 0] = np.array([self._tiles[tile, far] for tile in tiles.tolist()], int)[own]
        self._copies.append((corners[:, quad].astype(np.float32), styles))
        self._roads += [] if road is None else [road[:, quad]]

    def geometry(self, extra: NDArray[Any] | None = None) -> Geometry:
        """`extra` is `(faces, 4, 4)` for the vertices' `road` field."""
        own = (
            np.array(self._corners, np.float32).reshape(-1, 4, 3),
            np.array(self._styles, np.float32).reshape(-1, 7),
        )
        corners, styles = (np.concatenate(part) for part in zip(own, *self._copies, strict=True))
        order = np.argsort(styles[:, 0], kind="stable")
        corners, styles = corners[order], styles[order]
        extra = np.concatenate(self._roads)[order] if self._roads else extra
        normal = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        normal /= np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-12)
        # The material's rows run level, and its top points uphill.
        level = 1j * (normal[:, 0] + 1j * normal[:, 1])
        flat = normal[:, 2] > 0.5 if self._draped else np.abs(level) < 0.01
        level = np.where(flat, np.exp(1j * styles[:, 6]), level / np.maximum(np.abs(level), 1e-6))
        across = np.stack([level.real, level.imag, np.zeros_like(level.real)], axis=1)
        axes = np.stack(
            [across, np.cross(across, np.where(flat[:, None] & self._draped, (0, 0, 1), normal))],
            axis=1,
        )
        metres = np.array(list(MATERIAL_METRES.values()), np.float32)[styles[:, 1].astype(int)]

        vertices = np.zeros(
            (len(corners), 4), SOLID_VERTEX + [("road", "f4", 4)] * (extra is not None)
        )
        vertices["position"] = corners
        vertices["normal"] = unit_bytes(np.column_stack([normal / 2 + 0.5, styles[:, 5] / 255]))[
            :, None
        ]
        vertices["uv"] = corners @ (axes / metres[:, None, None]).swapaxes(1, 2)
        vertices["tint"] = unit_bytes(np.column_stack([styles[:, 2:5] / 2, styles[:, 1] / 255]))[
            :, None
        ]
        if extra is not None:
            vertices["road"] = extra
        if self._draped:
            self._smooth(vertices, flat)
        geometry = quads_to_geometry(vertices, styles[:, 0].astype(int), self._ranges)
        return welded(geometry) if self._draped else geometry

    def _smooth(self, vertices: NDArray[Any], upward: NDArray[np.bool_]) -> None:
        x, y, z = np.moveaxis(vertices["position"], 2, 0)
        ground, step = self._ground, 4.0
        rises = ground(x - step, y) - ground(x + step, y), ground(x, y - step) - ground(x, y + step)
        normals = np.dstack([*rises, 2 * step + 0 * z])
        lying = upward[:, None] & (np.abs(z - ground(x, y)) < 2)
        normals = unit_bytes(0.5 + 0.5 * normals / np.linalg.norm(normals, axis=2, keepdims=True))
        vertices["normal"][lying, :3] = normals[lying]
