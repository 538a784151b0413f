"""The built-in camera paths.

In a seeded town they keep to the two avenues until they are above `clearance`, so they never enter
a building, whatever the seed.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from engine import CameraPath, Pose
from scenes.city.plan.fly_through import fly_through, turned
from scenes.city.plan.streets import River
from scenes.city.plan.town import Building

_EYE_METRES = 2.2
_ROOF_MARGIN_METRES = 12.0  # above and beside a wall, for its roof and more
_ORBIT_BELOW_METRES = 350.0
_FEWEST_TO_FLY_OVER = 40  # buildings


def make_paths(
    east: complex,
    radius: float,
    clearance: float,
    river: River | None = None,
    buildings: Sequence[Building] = (),
    glazing: Sequence[float] = (),
) -> dict[str, CameraPath]:
    """Paths for a town whose first avenue runs along the unit vector `east`."""
    size = min(max(radius, 160.0), 800.0)
    high = clearance + 15

    def pose(x: float, y: float, z: float, yaw: float, pitch: float) -> Pose:
        """In the avenues' own frame: x along the first, y along the second."""
        return Pose((x, y, z), yaw, pitch)

    def path(*keys: tuple[float, Pose]) -> CameraPath:
        return turned(CameraPath([time for time, _ in keys], [key for _, key in keys]), east)

    opening = pose(0, -0.93 * size, 30 + 0.11 * size, 11, -9)
    tour = fly_through(east, size, opening, high, river, buildings, glazing)
    street = path(
        (0, pose(3, -0.8 * size, _EYE_METRES, 18, 7)),
        (20, pose(-3, -0.55 * size, _EYE_METRES, -22, 8)),
        (40, pose(3, -0.3 * size, _EYE_METRES, 20, 10)),
        (60, pose(0, 0, _EYE_METRES, 0, 16)),
    )
    first = pose(0, -0.6 * size, 14, 0, 0)
    loop = path(
        (0, first),
        (10, pose(0, -0.45 * size, 30, 90, -8)),
        (20, pose(0, -0.35 * size, 45, 180, -14)),
        (30, pose(0, -0.45 * size, 30, 270, -8)),
        (40, Pose(first.position, first.yaw + 360, first.pitch)),
    )
    return {"tour": tour, "still": path((0, opening)), "loop": loop, "street": street}


def make_paths_over(
    footprints: Sequence[Any], tops: Sequence[float], higher: float = 0.0
) -> dict[str, CameraPath]:
    """The same paths for buildings with no known streets: they keep above the roofs near them.

    A flight over the town is `higher` by that many metres.
    """
    tree, heights = shapely.STRtree(footprints), np.array(tops)
    centres = shapely.get_coordinates(shapely.centroid(footprints)) @ (1, 1j)
    left, bottom, right, top = shapely.total_bounds(footprints)

    def flown(
        points: NDArray[Any], yaws: NDArray[Any], above: NDArray[Any], pitches: Any, seconds: float
    ) -> CameraPath:
        """Each key clears the roofs along both of its legs, and a path never dips between keys."""
        legs = shapely.linestrings(
            np.stack([points[:-1], points[1:]], axis=1)[..., None].view(float)
        )
        leg, building = tree.query(legs, "dwithin", distance=_ROOF_MARGIN_METRES)
        floor = np.zeros(len(points))
        for end in (leg, leg + 1):
            np.maximum.at(floor, end, heights[building] + _ROOF_MARGIN_METRES)
        floor = ndimage.uniform_filter1d(
            ndimage.maximum_filter1d(floor, 9, mode="nearest"), 9, mode="nearest"
        )
        keys = zip(
            points.tolist(),
            np.maximum(floor, above).tolist(),
            yaws.tolist(),
            (pitches + 0 * yaws).tolist(),
            strict=True,
        )
        poses = [Pose((p.real, p.imag, z), yaw, pitch) for p, z, yaw, pitch in keys]
        return CameraPath(np.linspace(0, seconds, len(poses)).tolist(), poses)

    share = np.linspace(0, 1, 120)
    tall = float(np.percentile(heights, 95))
    size = max(right - left, top - bottom, 1.6 * heights.max())
    if size < _ORBIT_BELOW_METRES or len(footprints) < _FEWEST_TO_FLY_OVER:
        middle, radius = complex(left + right, bottom + top) / 2, 0.95 * size + 15
        turn = 25 + 360 * share
        points = middle - 1j * radius * np.exp(-1j * np.radians(turn))
        pitch = -math.degrees(math.atan2(0.4 * radius - 0.35 * tall, radius))
        tour = flown(points, turn, np.full(len(share), 0.4 * radius), pitch, 60)
    else:
        # Through the middles of slices along the longer axis, which follows a bent town too.
        axis = np.exp(0.5j * np.angle(((centres - centres.mean()) ** 2).sum()))
        slices = np.array_split(centres[np.argsort((centres / axis).real)], min(len(centres), 6))
        stops = [np.median(part.real) + 1j * np.median(part.imag) for part in slices]
        stops = [stops[0] - (60 + 3 * higher) * axis, *stops, stops[-1] + 30 * axis]
        stations = np.cumsum([0, *(np.abs(np.diff(stops)) + 1)])
        along = share * stations[-1]
        points = ndimage.gaussian_filter1d(np.interp(along, stations, stops), 5, mode="nearest")
        yaws = np.degrees(np.unwrap(np.angle(1j * np.gradient(points).conj())))
        low = np.sin(np.pi * share) ** 0.7
        tour = flown(
            points, yaws, tall + higher + 45 * (1 - low), -20 + 9 * low, max(stations[-1] / 22, 20)
        )

    start = tour.poses[0]
    circle = complex(*start.position[:2]) + 20 * (np.exp(2j * np.pi * share) - 1)
    round_trip = flown(
        circle, start.yaw + 360 * share, np.full(len(share), start.position[2]), start.pitch, 40
    )
    first = round_trip.poses[0]
    loop = CameraPath(
        round_trip.times, [*round_trip.poses[:-1], replace(first, yaw=first.yaw + 360)]
    )
    return {
        "tour": tour,
        "still": CameraPath([0], [start]),
        "loop": loop,
        "street": _longest_street(tree, centres, size),
    }


def _longest_street(tree: Any, centres: NDArray[Any], size: float) -> CameraPath:
    """The straight walk, clear of all walls, that has the most buildings beside it."""
    rng = np.random.default_rng(0)
    for length, spread in ((120, 25), (40, 25), (20, size)):
        starts = rng.choice(centres, 3000) + spread * (rng.normal(size=(3000, 2)) @ (1, 1j))
        ends = starts + length * np.exp(2j * np.pi * rng.random(3000))
        lines = shapely.linestrings(np.stack([starts, ends], axis=1)[..., None].view(float))
        score = 1.0 + np.bincount(
            tree.query(lines, "dwithin", distance=14)[0], minlength=len(lines)
        )
        score[tree.query(lines, "dwithin", distance=2.5)[0]] = 0
        if score.max() > 1:
            break
    start, end = starts[score.argmax()], ends[score.argmax()]
    yaw = 90 - math.degrees(cmath.phase(end - start))
    return CameraPath(
        [0, length / 2],
        [Pose((float(p.real), float(p.imag), _EYE_METRES), yaw, 8) for p in (start, end)],
    )
