"""The upright walls of a massing model, and its other faces."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from scenes.city.geometry.faces import triangulate
from scenes.city.geometry.walls import Panel, join_panels
from scenes.city.plan.convex import unit
from scenes.city.settings import MOST_BUILDINGS, WIDEST_METRES
from scenes.io.models import read_model
from scenes.io.models.winding import wound_alike
from synthesis import InputError

_MOST_TRIANGLES = 1_000_000
_FLOOR_METRES = 0.3  # what stays under this is a floor, or a ground plane
_UPRIGHT = 0.04  # the most that a wall's normal points up or down
_SNAP_METRES = 0.02
_SMALLEST_WALL_METRES = (1.5, 2.0)  # wide and high; less is trim
_PLAUSIBLE_METRES = (2.5, 830.0)  # for the tallest building


@dataclass(frozen=True, eq=False)
class Massing:
    """Centred on x = y = 0 and standing on z = 0. A building is what touches in plan."""

    footprints: list[Any]
    tops: NDArray[np.float64]
    walls: list[list[Panel]]
    rest: NDArray[np.float64]  # (T, 3, 3) roofs, gables and trim
    rest_buildings: NDArray[np.intp]


def read_massing(path: Path, up: str | None, scale: float | None) -> Massing:
    import trimesh

    parts = read_model(path, up)
    triangles = np.concatenate([part.triangles for part in parts])
    if len(triangles) > _MOST_TRIANGLES:
        raise InputError(
            f"{path}: has {len(triangles):,} triangles; a massing model's limit is "
            f"{_MOST_TRIANGLES:,}"
        )
    low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    tallest = (high[2] - low[2]) * (scale or 1)
    if not _PLAUSIBLE_METRES[0] <= tallest <= _PLAUSIBLE_METRES[1]:
        raise InputError(
            f"{path}: would be {tallest:.3g} m tall; give the metres in one of its units with "
            "--mesh-scale, or its upward axis with --mesh-up"
        )
    if (widest := (high - low)[:2].max() * (scale or 1)) > WIDEST_METRES:
        raise InputError(f"{path}: would be {widest:,.0f} m wide; the limit is {WIDEST_METRES:,}")
    points = (triangles.reshape(-1, 3) - (*(low + high)[:2] / 2, low[2])) * (scale or 1)
    mesh = trimesh.Trimesh(points.round(4), np.arange(len(points)).reshape(-1, 3))
    mesh.update_faces(mesh.nondegenerate_faces())
    if not len(mesh.faces) or mesh.triangles[..., 2].max() <= _FLOOR_METRES:
        raise _no_walls(path)
    triangles = _outward(mesh)
    normals = np.cross(*np.moveaxis(triangles[:, 1:] - triangles[:, :1], 1, 0))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)

    raised = triangles[..., 2].max(axis=1) > _FLOOR_METRES
    triangles, normals = triangles[raised], normals[raised]
    shadows = shapely.buffer(
        shapely.convex_hull(shapely.multipoints(triangles[..., :2])), 0.05, quad_segs=1
    )
    footprints = list(shapely.get_parts(shapely.union_all(shadows).simplify(0.1)))
    if len(footprints) > MOST_BUILDINGS:
        raise InputError(f"{path}: has over the limit of {MOST_BUILDINGS:,} buildings")
    buildings = shapely.STRtree(footprints).nearest(shapely.points(triangles[..., :2].mean(axis=1)))
    tops = np.zeros(len(footprints))
    np.maximum.at(tops, buildings, triangles[..., 2].max(axis=1))

    upright = np.abs(normals[:, 2]) < _UPRIGHT
    rest, owners = [triangles[~upright]], [buildings[~upright]]
    triangles, normals, buildings = triangles[upright], normals[upright], buildings[upright]
    panels = []
    for group in _planes(triangles, normals, buildings):
        building = int(buildings[group[0]])
        for piece in _flatten(triangles[group], normals[group[0]], building):
            if isinstance(piece, Panel):
                panels.append(piece)
            else:
                rest.append(piece)
                owners.append(np.full(len(piece), building))

    walls = []
    for run in _chain(panels):
        if (
            sum(p.length for p in run) >= _SMALLEST_WALL_METRES[0]
            and run[0].top - run[0].base >= _SMALLEST_WALL_METRES[1]
        ):
            walls.append(run)
            continue
        for panel in run:
            shape = (
                panel.triangles
                if panel.triangles is not None
                else triangulate(shapely.box(0, panel.base, panel.length, panel.top))
            )
            rest.append(_raise(shape, panel.start, unit(panel.end - panel.start)))
            owners.append(np.full(len(shape), panel.building))
    if not walls:
        raise _no_walls(path)
    return Massing(footprints, tops, walls, np.concatenate(rest), np.concatenate(owners))


def _no_walls(path: Path) -> InputError:
    return InputError(f"{path}: has no upright walls; is --mesh-up right?")


def _outward(mesh: Any) -> NDArray[np.float64]:
    """The triangles, with every body that is inside out turned the right way."""
    triangles, body = wound_alike(mesh)
    middles = np.stack([np.bincount(body, axis) for axis in triangles.mean(axis=1).T], axis=1)
    volumes = np.linalg.det(triangles - (middles / np.bincount(body)[:, None])[body, None])
    inverted = (np.bincount(body, volumes) < -1e-3)[body]
    triangles[inverted] = triangles[inverted, ::-1]
    return triangles


def _planes(
    triangles: NDArray[Any], normals: NDArray[Any], buildings: NDArray[Any]
) -> list[NDArray[np.intp]]:
    """Groups of triangles that lie in one plane of one building, whether or not they are welded."""
    groups = []
    for building in np.unique(buildings):
        waiting = np.flatnonzero(buildings == building)
        while len(waiting):
            normal = normals[waiting[0]]
            off = np.abs((triangles[waiting] - triangles[waiting[0], 0]) @ normal).max(axis=1)
            same = (off < _SNAP_METRES) & (normals[waiting] @ normal > 0.999)
            same[0] = True
            groups.append(waiting[same])
            waiting = waiting[~same]
    return groups


def _raise(flat: NDArray[np.float64], origin: complex, along: complex) -> NDArray[np.float64]:
    plan = origin + along * flat[..., 0]
    return np.stack([plan.real, plan.imag, flat[..., 1]], axis=-1)


def _flatten(
    triangles: NDArray[Any], normal: NDArray[Any], building: int
) -> Iterator[Panel | NDArray[np.float64]]:
    """Each connected piece of a plane as a panel, and any gable above its eaves as triangles."""
    along, origin = 1j * unit(complex(*normal[:2])), complex(*triangles[0, 0, :2])
    metres = ((triangles[..., 0] + 1j * triangles[..., 1] - origin) / along).real
    pieces = shapely.polygons(np.stack([metres, triangles[..., 2]], axis=-1))
    whole = shapely.union_all(shapely.buffer(pieces, 1e-3, join_style="mitre")).buffer(
        -1e-3, join_style="mitre"
    )
    for piece in shapely.get_parts(whole.simplify(2e-3)):
        if piece.is_empty:
            continue
        left, base, right, top = piece.bounds
        corners = shapely.get_coordinates(piece.exterior)
        level = np.abs(np.diff(corners[:, 1])) < _SNAP_METRES
        if np.abs(np.diff(corners[:, 0]))[
            level & (corners[1:, 1] > top - _SNAP_METRES)
        ].sum() < 0.25 * (right - left):
            ends = (
                corners[np.abs(corners[:, 0] - side) < _SNAP_METRES, 1].max()
                for side in (left, right)
            )
            eaves = min(ends)
            yield _raise(
                triangulate(piece.intersection(shapely.box(left, eaves, right, top))), origin, along
            )
            piece, top = piece.intersection(shapely.box(left, base, right, eaves)), eaves
        if top - base > _SNAP_METRES and right - left > _SNAP_METRES:
            full = piece.area > 0.999 * (right - left) * (top - base)
            shape = None if full else triangulate(piece) - (left, 0)
            yield Panel(
                building,
                origin + along * left,
                origin + along * right,
                max(base, 0),
                top,
                full and base < 0.05,
                shape,
            )


def _chain(panels: list[Panel]) -> Iterator[list[Panel]]:
    """Panels of one height that follow end to end, divided into walls at their corners."""
    levels: dict[tuple[int, int, int], list[Panel]] = defaultdict(list)
    for panel in panels:
        levels[panel.building, round(panel.base * 20), round(panel.top * 20)].append(panel)
    for level in levels.values():
        starts, ends = (
            np.array([getattr(p, side) for p in level], complex).view(float).reshape(-1, 2)
            for side in ("start", "end")
        )
        following = {}
        for i, near in enumerate(KDTree(starts).query_ball_point(ends, 2 * _SNAP_METRES)):
            if gaps := [(abs(level[j].start - level[i].end), j) for j in near if j != i]:
                following[i] = min(gaps)[1]
        followed, seen = set(following.values()), set()
        for first in sorted(range(len(level)), key=lambda index: index in followed):
            chain, index = [], first
            while index >= 0 and index not in seen:
                seen.add(index)
                chain.append(level[index])
                index = following.get(index, -1)
            if chain:
                yield from join_panels(chain, closed=index == first)
