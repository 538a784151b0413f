"""The seeded town's river, with its quays and arched bridges; and the hills on its horizon."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from engine import Geometry
from scenes.city.geometry.faces import (
    SOLID_VERTEX,
    Faces,
    at,
    quads_to_geometry,
    unit_bytes,
    welded,
)
from scenes.city.plan.convex import dot, polygon, unit
from scenes.city.plan.streets import River
from scenes.terrain.erosion import erosion
from scenes.terrain.noise import fractal_noise, smoothstep

WATER_LEVEL = -4.0
_STONE, _QUAY, _VAULT = (
    ("pavement", (1.12, 1.07, 0.96)),
    ("pavement", (0.98, 0.94, 0.86)),
    ("plaster", (0.5, 0.48, 0.44)),
)
_SPAN_METRES, _VAULT_METRES, _PIER_SHARE = 19.0, 14.0, 0.06
_COURSE_METRES = np.geomspace(30, 14_000, 46)  # out from the town
_HILL_RINGS, _HILL_SPOKES, _SECTOR_SPOKES = np.geomspace(1900, 7200, 20), 320, 8
_HILL_METRES = 520.0
_WOODED = np.array([0.52, 0.62, 0.6])


def banks(river: River, radius: float) -> tuple[NDArray[Any], NDArray[Any]]:
    """The south and the north, from west to east: straight in the town, and winding beyond."""
    reaches = []
    for way, sway in zip(river.ways, (0.3, -0.26), strict=True):
        bends = (
            sway
            * _COURSE_METRES
            * np.sin(_COURSE_METRES / 420)
            * smoothstep(_COURSE_METRES, 0, 900)
        )
        along = 1.25 * radius + 150 + _COURSE_METRES + 1j * 260 * np.tanh(bends / 260)
        reaches.append(
            river.bend + way * np.append(np.linspace(0, 1, 8)[1:] * (1.25 * radius + 150), along)
        )
    middle = np.concatenate([reaches[0][::-1], [river.bend], reaches[1]])
    return middle - river.to_bank, middle + river.to_bank


def water_area(south: NDArray[Any], north: NDArray[Any]) -> Any:
    return polygon([*south.tolist(), *north[::-1].tolist()])


def add_water(
    water: Faces, paved: Faces, south: NDArray[Any], north: NDArray[Any], town: Any
) -> None:
    """Its banks are stone within `town`."""
    for (a, d), (b, c) in pairwise(zip(south.tolist(), north.tolist(), strict=True)):
        water.begin()
        water.add([at(point, WATER_LEVEL) for point in (a, b, c, d)], "water", (1.0, 1.0, 0.95))
        paved.begin()
        for start, end, inward in ((b, a, unit(d - a)), (d, c, unit(a - d))):
            stone = town.intersects(shapely.LineString([(p.real, p.imag) for p in (start, end)]))
            foot = inward * (0.5 if stone else 7)
            top = -0.2 * stone  # under the streets that cross it
            corners = (
                at(start + foot, WATER_LEVEL),
                at(end + foot, WATER_LEVEL),
                at(end, top),
                at(start, top),
            )
            paved.add(corners, *(_QUAY if stone else ("grass", (0.9, 0.9, 0.85))))


def add_bridges(solids: Faces, river: River, water: Any, paved: Any) -> None:
    """A parapet wherever the area `paved` meets open water, and arches where it crosses."""
    inner = water.buffer(-0.5, join_style="mitre")
    for part in shapely.get_parts(shapely.orient_polygons(water.difference(paved).simplify(0.05))):
        for a, b in pairwise((shapely.get_coordinates(part.exterior) @ (1, 1j)).tolist()):
            middle = shapely.Point((a + b).real / 2, (a + b).imag / 2)
            if abs(b - a) < 1 or paved.distance(middle) > 0.2:
                continue
            solids.begin()
            solids.box((a + b) / 2, unit(b - a), (abs(b - a) + 0.5, 0.5, 1.2), -0.2, *_STONE)
            if inner.contains(middle):
                flow = max(river.ways, key=lambda way: dot(way, a + b - 2 * river.bend))
                _add_arches(solids, b, a, flow * np.sign(dot(flow, -1j * (b - a))))


def _add_arches(solids: Faces, left: complex, right: complex, under: complex) -> None:
    """`under` is the river's direction in beneath the deck."""
    count = max(round(abs(right - left) / _SPAN_METRES), 1)
    angles = np.linspace(0, np.pi, 11)
    shares = np.concatenate([[0], 0.5 - (0.5 - _PIER_SHARE) * np.cos(angles), [1]])
    heights = WATER_LEVEL + np.pad(np.sin(angles), 1) * (-0.75 - WATER_LEVEL)
    for span in range(count):
        points = left + (right - left) * (span + shares) / count
        for (a, low), (b, high) in pairwise(zip(points.tolist(), heights.tolist(), strict=True)):
            solids.add((at(a, low), at(b, high), at(b, 0), at(a, 0)), *_STONE)
            back = under * _VAULT_METRES
            solids.add((at(a + back, low), at(b + back, high), at(b, high), at(a, low)), *_VAULT)
        if span:
            solids.box(points[0], under * (1 + 1j) / 2**0.5, (1.7, 1.7, 2.6), WATER_LEVEL, *_STONE)


def hills(radius: float, water: Any, seed: int, tile_metres: float) -> Geometry:
    """A ring of them that rises out of the level fields, and leaves the river its valley."""
    turns = np.exp(2j * np.pi * (np.arange(_HILL_SPOKES + 1) % _HILL_SPOKES) / _HILL_SPOKES)
    points = np.outer(turns, radius + _HILL_RINGS)
    x, y, seed = points.real.astype(np.float32), points.imag.astype(np.float32), seed % 2**24
    valley = smoothstep(shapely.distance(water, shapely.points(x, y)), 120, 1700)

    def heights(x: Any, y: Any) -> NDArray[Any]:
        rise = smoothstep(np.hypot(x, y) - radius, _HILL_RINGS[0], 5200) * valley
        return np.asarray(
            _HILL_METRES * rise * (0.55 + 0.2 * fractal_noise(x, y, 2100, 3, seed)).clip(0.1)
        )

    z = heights(x, y)
    slopes: Any = tuple((heights(x + 40 * east, y + 40 * (1 - east)) - z) / 20 for east in (1, 0))
    z = (
        z
        + erosion(
            (x, y),
            slopes,
            0.55 + 0 * z,
            np.float32(0.035) * np.hypot(x, y),
            0.4 * z + 1,
            1300,
            seed,
        )
        - 3
    )
    grid = np.dstack([x, y, z])
    around = np.roll(grid[:-1], -1, axis=0) - np.roll(grid[:-1], 1, axis=0)
    normals = np.cross(np.gradient(grid, axis=1), np.vstack([around, around[:1]]))
    wooded = smoothstep(z + 45 * fractal_noise(x, y, 600, 3, seed + 1), 40, 130)[..., None]

    vertices = np.zeros(points.shape, SOLID_VERTEX)
    vertices["position"], vertices["uv"] = grid, grid[..., :2] / tile_metres
    vertices["normal"][..., :3] = unit_bytes(
        0.5 + 0.5 * normals / np.linalg.norm(normals, axis=2, keepdims=True)
    )
    vertices["tint"][..., :3] = unit_bytes((1 + wooded * (_WOODED - 1)) / 2)
    quads = np.stack(
        [vertices[:-1, :-1], vertices[:-1, 1:], vertices[1:, 1:], vertices[1:, :-1]], axis=2
    )
    items = np.arange(_HILL_SPOKES).repeat(len(_HILL_RINGS) - 1) // _SECTOR_SPOKES
    return welded(quads_to_geometry(quads.reshape(-1, 4), items, (0, np.inf)))
