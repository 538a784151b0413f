"""Camera paths over a map: along its real streets, and in from below a town on a slope."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from engine import CameraPath, Pose
from scenes.city.maps.ways import Way, node_of
from scenes.terrain.clearing import Raster

_EYE_METRES, _METRES_A_SECOND, _KEY_METRES = 2.2, 6.0, 4.0
_WALK_METRES = 700.0
_STARTS = 40
_BESIDE_METRES = 20.0
_TOUR_KEYS = 90


def _yaws(directions: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(np.degrees(np.unwrap(np.angle(1j * directions.conj()))))


def street_path(
    ways: Sequence[Way], footprints: Sequence[Any], ground: Raster
) -> CameraPath | None:
    """The straightest way on, from whichever street then has the most buildings beside it."""
    buildings = shapely.STRtree(footprints)
    roads = [way for way in ways if way.on_ground and way.is_street]
    roads = [way for way in roads if not len(buildings.query(way.line, "dwithin", distance=1.0))]
    if not roads:
        return None
    lines = [way.line for way in roads]
    scores = np.bincount(
        buildings.query(lines, "dwithin", distance=_BESIDE_METRES)[0], minlength=len(roads)
    )
    onward = defaultdict(list)
    for number, way in enumerate(roads):
        for points in (way.points, way.points[::-1]):
            for n, point in enumerate(points[:-1].tolist()):
                onward[node_of(point)].append((number, points[n:]))

    def walk(number: int) -> tuple[int, NDArray[Any]]:
        points, used = roads[number].points, {number}
        while np.abs(np.diff(points)).sum() < _WALK_METRES:
            heading = points[-1] - points[-2]
            turns = [
                (abs(np.angle((line[1] - line[0]) / heading)), other, line)
                for other, line in onward[node_of(points[-1])]
                if other not in used
            ]
            turn, other, line = min(turns, key=lambda turn: turn[:2], default=(np.pi, 0, points))
            if turn > 1.8:
                break
            points, used = np.append(points, line[1:]), used | {other}
        line = shapely.linestrings(points.real, points.imag)
        return len(buildings.query(line, "dwithin", distance=_BESIDE_METRES)), points

    best = Way(
        max(
            map(walk, np.argsort(-scores, kind="stable")[:_STARTS].tolist()), key=lambda one: one[0]
        )[1],
        "road",
        0,
    )
    stations = np.linspace(0, best.stations[-1], int(best.stations[-1] / _KEY_METRES) + 2)
    points, directions = best.at(stations)
    points = ndimage.gaussian_filter1d(points, 0.6, mode="nearest")
    yaws = ndimage.gaussian_filter1d(_yaws(directions), 2.5, mode="nearest")
    heights = ground.at(points)
    climb = ndimage.gaussian_filter1d(np.degrees(np.arctan(np.gradient(heights, stations))), 4)
    poses = [
        Pose((p.real, p.imag, z + _EYE_METRES), yaw, 5 + pitch)
        for p, z, yaw, pitch in zip(
            points.tolist(), heights.tolist(), yaws.tolist(), climb.tolist(), strict=True
        )
    ]
    return CameraPath((stations / _METRES_A_SECOND).tolist(), poses)


def uphill_paths(
    footprints: Sequence[Any], tops: Sequence[float], land: Raster
) -> dict[str, CameraPath]:
    """`tour`, `still` and `loop`, which open on the town with the high ground behind it."""
    centres = shapely.get_coordinates(shapely.centroid(footprints)) @ (1, 1j)
    middle = np.median(centres.real) + 1j * np.median(centres.imag)
    size = max(float(np.percentile(np.abs(centres - middle), 75)), 120.0)
    compass = np.exp(2j * np.pi * np.arange(24) / 24)
    uphill = (land.at(middle + size * np.outer((0.5, 1, 1.5), compass)) * compass).sum()
    uphill = uphill / abs(uphill) if abs(uphill) > 1 else 1j
    floor, share = float(land.at(middle)), np.linspace(0, 1, _TOUR_KEYS)
    tree = shapely.STRtree(footprints)

    def flown(points: NDArray[Any], yaws: NDArray[Any], heights: Any, seconds: float) -> CameraPath:
        least = land.at(points[:, None] + 40 * compass).max(axis=1) + 30
        point, building = tree.query(
            shapely.points(points.real, points.imag), "dwithin", distance=0.1 * size + 30
        )
        np.maximum.at(least, point, np.array(tops)[building] + 15)
        least = ndimage.uniform_filter1d(
            ndimage.maximum_filter1d(least, 11, mode="wrap"), 11, mode="wrap"
        )
        heights = np.maximum(heights, least)
        heights[-1] = heights[0]
        pitches = 5 - np.degrees(np.arctan2(heights - floor, np.abs(middle - points)))
        keys = zip(points.tolist(), heights.tolist(), yaws.tolist(), pitches.tolist(), strict=True)
        return CameraPath(
            (seconds * share).tolist(),
            [Pose((p.real, p.imag, z), *angles) for p, z, *angles in keys],
        )

    turn = 2 * np.pi * share
    points = middle - uphill * size * (0.9 + 0.35 * np.cos(turn)) * np.exp(0.95j * np.sin(turn))
    tour = flown(points, _yaws(middle - points), floor + size * (0.15 + 0.02 * np.cos(turn)), 80)
    start = tour.poses[0]
    loop = flown(
        points[0] + 20 * (np.exp(1j * turn) - 1), start.yaw + 360 * share, start.position[2], 40
    )
    loop = CameraPath(loop.times, [*loop.poses[:-1], replace(loop.poses[0], yaw=start.yaw + 360)])
    return {"tour": tour, "still": CameraPath([0], [start]), "loop": loop}
