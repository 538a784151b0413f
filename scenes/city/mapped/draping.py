"""A map's ground as one watertight mesh over its heights.

All outlines are noded together, with a lattice for the slopes, so that neighbours share every
vertex. Nothing lies on anything else, and so nothing fights for depth.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.geometry.faces import Faces, fine_triangles
from scenes.city.geometry.ground import KERB_RANGE, KERB_TINT, ROAD_LEVEL
from scenes.city.geometry.hillside import STONE
from scenes.city.mapped.land_use import LandUse, way_cover
from scenes.city.mapped.lanes import RAIL, Strip
from scenes.city.maps.areas import LAWN, SEA, Cover
from scenes.terrain.clearing import Raster

_CELL_METRES = (192.0, 16.0)  # on level ground, and on a terrain
_MOST_CELLS = 400  # a side
_SNAP_METRES = 0.02
_OVERHANG_METRES = 0.4  # of a strip, past the kerb
_SKIRT_METRES = 7.0  # under the rim of a town on a terrain
_KERB_METRES = 0.3  # a higher step is a wall
_QUAY_METRES = 2.5  # over the lowest ground
_REVETMENT, _STEEPEST_PAVING = Cover(*STONE), 0.42
_NOTHING = -1


@dataclass(frozen=True, eq=False)
class Surfaces:
    """`lanes` has the marked faces, for `shaders/city/lane_paint.glsl`."""

    paved: Faces
    lanes: Faces
    water: Faces


def _lattice(outline: Any, metres: float) -> Any:
    low, high = np.reshape(outline.bounds, (2, 2))
    metres = max(metres, (high - low).max() / _MOST_CELLS)
    xs, ys = (
        np.arange(a // metres, b / metres + 1) * metres for a, b in zip(low, high, strict=True)
    )
    lines = [[(x, ys[0]), (x, ys[-1])] for x in xs] + [[(xs[0], y), (xs[-1], y)] for y in ys]
    return shapely.multilinestrings(lines).intersection(outline)


def _first_holding(shapes: Any, points: Any) -> NDArray[np.intp]:
    """For each point, the first of `shapes` that it lies in, or `_NOTHING`."""
    shape, point = shapely.STRtree(points).query(np.array(shapes, object), "contains")
    found = np.full(len(points), len(shapes))
    np.minimum.at(found, point, shape)
    return np.where(found < len(shapes), found, _NOTHING)


def drape(use: LandUse, strips: Sequence[Strip], ground: Raster | None, surfaces: Surfaces) -> None:
    """With no `ground` it is level, and the sea is a part of it."""
    areas = [(shape, cover) for shape, cover in use.areas if cover is not SEA or not ground]
    shapes, covers = [shape for shape, _ in areas], [cover for _, cover in areas]
    ballast = way_cover("rail", "gravel")
    beds = shapely.union_all(
        [use.carriageway, *(shape for shape, cover in areas if cover == ballast)]
    )
    corners = np.array(
        [one.corners(one.half + _OVERHANG_METRES * (one.code > RAIL)) for one in strips], complex
    )
    rings = shapely.linearrings(corners.reshape(-1, 4, 1).view(float))
    outlines = shapely.multilinestrings(rings)
    lines = [*shapely.boundary(shapes), _lattice(use.outline, _CELL_METRES[bool(ground)])]
    lines += [outlines.intersection(beds.buffer(_SNAP_METRES, quad_segs=1))] if strips else []
    noded = shapely.union_all(lines, grid_size=_SNAP_METRES)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
    inner = shapely.point_on_surface(faces)
    area = _first_holding(shapes, inner)
    slivers = np.flatnonzero(area == _NOTHING)  # between outlines that were simplified apart
    near, nearest = shapely.STRtree(shapes).query_nearest(inner[slivers], 0.5, all_matches=False)
    area[slivers[near]] = np.where(shapely.area(faces[slivers[near]]) < 20, nearest, _NOTHING)
    strip = _first_holding(shapely.make_valid(shapely.polygons(rings)), inner)

    triangles, face = fine_triangles(faces[area != _NOTHING])
    area, strip = area[area != _NOTHING][face], strip[area != _NOTHING][face]
    levels = np.array([cover.level for cover in covers])[area]
    heights = ground(triangles[..., 0], triangles[..., 1]) if ground else 0 * triangles[..., 0]
    points = np.dstack([triangles, heights + levels[:, None]])
    kinds = list(dict.fromkeys([*covers, _REVETMENT]))
    kind = np.array([kinds.index(cover) for cover in covers])[area]
    normals = np.cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0])
    paved = np.array(
        [cover.material in ("pavement", "cobbles") and not cover.level for cover in covers]
    )
    kind[paved[area] & (np.hypot(*normals.T[:2]) > _STEEPEST_PAVING * normals[:, 2])] = (
        len(kinds) - 1
    )
    for number, cover in enumerate(kinds):
        own = kind == number
        marked = own & (strip != _NOTHING) & (cover.level == ROAD_LEVEL or cover == ballast)
        marked &= cover.material != "water"
        look = cover.material, cover.tint
        (surfaces.water if cover.material == "water" else surfaces.paved).scatter(
            points[own & ~marked], *look
        )
        surfaces.lanes.scatter(
            points[marked], *look, road=_road_fields(strips, strip[marked], triangles[marked])
        )
    wet = np.array([cover is SEA for cover in covers])[area]
    _add_steps(
        surfaces.paved,
        triangles,
        heights,
        levels,
        np.where(wet, levels, -_SKIRT_METRES if ground else 0),
        float(heights.min()) + _QUAY_METRES if use.sea.area else -np.inf,
    )


def _road_fields(
    strips: Sequence[Strip], numbers: NDArray[Any], triangles: NDArray[Any]
) -> NDArray[Any]:
    """At each corner: metres to the right and along, the half width and the code."""
    table = np.array([(s.start, s.end, s.station, s.half, s.code) for s in strips], complex)
    start, end, station, half, code = table.reshape(-1, 5)[numbers].T[..., None]
    own = (triangles @ (1, 1j) - start) * np.abs(end - start) / (end - start)
    return np.dstack(np.broadcast_arrays(-own.imag, own.real + station.real, half.real, code.real))


def _add_steps(
    faces: Faces,
    triangles: NDArray[Any],
    heights: NDArray[Any],
    levels: NDArray[Any],
    beyond: NDArray[Any],
    quay: float,
) -> None:
    """Kerbs and quays, where a neighbour lies lower. `beyond` is the level past the rim.

    A rim that is lower than `quay` is upright.
    """
    _, corner = np.unique(triangles.reshape(-1, 2) @ (1, 1j), return_inverse=True)
    first, second = corner.reshape(-1, 3), np.roll(corner.reshape(-1, 3), -1, axis=1)
    edges, twins = ((a * len(corner) + b).ravel() for a, b in ((first, second), (second, first)))
    order = edges.argsort()
    twin = order[np.searchsorted(edges, twins, sorter=order).clip(0, len(edges) - 1)]
    rim, own = edges[twin] != twins, levels.repeat(3)
    other = np.where(rim, beyond.repeat(3), own[twin])
    a = np.dstack([triangles, heights])
    a, b = a.reshape(-1, 3), np.roll(a, -1, axis=1).reshape(-1, 3)
    up = np.array([0, 0, 1.0])
    # A step up to the rim is seen from within, and so is the same quad.
    steps = (own > other) | (rim & (own < other))
    low, high = other[steps, None] * up, own[steps, None] * up
    quads = np.stack([a[steps] + low, b[steps] + low, b[steps] + high, a[steps] + high], axis=1)
    kerbs = np.abs(own - other)[steps] < _KERB_METRES
    faces.scatter(quads[kerbs], "plaster", KERB_TINT, far=2 * KERB_RANGE)
    banks = (rim & (other == -_SKIRT_METRES) & (a[:, 2] > quay))[steps]
    faces.scatter(quads[~kerbs & ~banks], *STONE)
    # Inland, the rim of a town runs down into its terrain.
    along = quads[banks, 1, :2] - quads[banks, 0, :2]
    outward = along[:, ::-1] * (1, -1) / np.linalg.norm(along, axis=1, keepdims=True)
    quads[banks, :2, :2] += 0.8 * _SKIRT_METRES * outward[:, None]
    faces.scatter(quads[banks], LAWN.material, LAWN.tint)
