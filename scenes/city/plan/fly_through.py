"""The seeded town's tour: in along the river, down the avenue at eye height, close past a facade,
up a tower, and out at dusk.

It is planned in the avenues' own frame, x along the first and y along the second. It keeps over the
river and the avenues whenever it is under the highest roof.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine import CameraPath, Pose
from scenes.city.plan.convex import points_of
from scenes.city.plan.streets import River
from scenes.city.plan.town import Building

_KEYS_PER_SECOND = 4
_EYE_METRES = 2.2  # over a van's roof
_FRONT_METRES = 14.5  # from the avenue's middle to its walls
_OVER_TREES_METRES = 14.5
_AFTERNOON, _EVENING, _DUSK = 15.0, 18.0, 19.2


def turned(curve: CameraPath, east: complex) -> CameraPath:
    """From the avenues' frame to the world's. It is joined in the first, to keep to the avenues."""
    turn = -math.degrees(cmath.phase(east))
    times = np.linspace(0, curve.duration, int(_KEYS_PER_SECOND * curve.duration) + 1).tolist()
    poses = []
    for own in map(curve.at, times):
        point = east * complex(*own.position[:2])
        poses.append(
            replace(own, position=(point.real, point.imag, own.position[2]), yaw=own.yaw + turn)
        )
    return CameraPath(
        times, poses, np.interp(times, curve.times, curve.hours).tolist() if curve.hours else ()
    )


@dataclass(frozen=True)
class _Front:
    """A building on the second avenue: its `side` of it, where its front runs, and its heights."""

    side: float
    first: float
    last: float
    eaves: float
    top: float
    middle: complex  # of its top tier
    masonry: float


def _fronts(east: complex, buildings: Sequence[Building], glazing: Sequence[float]) -> list[_Front]:
    fronts = []
    for building in buildings:
        lowest, highest = building.tiers[0], building.tiers[-1]
        foot, head = (np.array(points_of(t.footprint.exterior)) / east for t in (lowest, highest))
        if len(near := foot[np.abs(foot.real) < _FRONT_METRES + 3]) > 1:
            side, span = np.sign(foot.real.mean()), (near.imag.min(), near.imag.max())
            masonry = 1 - glazing[building.source]
            fronts.append(_Front(side, *span, lowest.top, highest.top, head.mean(), masonry))
    return fronts


class _Keys:
    def __init__(self) -> None:
        self.rows: list[tuple[float, Pose, float]] = []
        self.point, self.hour = 0j, _AFTERNOON

    def add(self, seconds: float, point: complex, z: float, yaw: float, pitch: float) -> None:
        """That long after the last."""
        time = seconds + (self.rows[-1][0] if self.rows else 0)
        pose = Pose((float(point.real), float(point.imag), float(z)), float(yaw), pitch)
        self.rows.append((float(time), pose, self.hour))
        self.point = point

    def go(self, speed: float, point: complex, z: float, yaw: float, pitch: float) -> None:
        """At that many metres a second."""
        metres = math.dist(self.rows[-1][1].position, (point.real, point.imag, z))
        self.add(max(metres / speed, 2.5), point, z, yaw, pitch)


def fly_through(
    east: complex,
    size: float,
    opening: Pose,
    high: float,
    river: River | None,
    buildings: Sequence[Building],
    glazing: Sequence[float],
) -> CameraPath:
    """With no `river` it comes down the avenue from `opening`.

    `high` is above every roof. `glazing` is the share of each source that is glass.
    """
    keys, gate = _Keys(), (river.bend / east).imag if river else -0.6 * size
    if river:
        bend, west = 1j * gate, river.ways[0] / east
        downstream, reach = 90 - math.degrees(cmath.phase(-west)), min(0.72 * size, 400)
        keys.add(0, bend + west * reach, 34, downstream - 17, -1)
        keys.go(21, bend + west * 0.55 * reach, 13, downstream - 13, 3)
        keys.go(20, bend + west * 48, 12, downstream - 20, 4)
        keys.go(11, bend + west * 7 + 9j, 9, 28, 3)
    else:
        keys.add(0, complex(*opening.position[:2]), opening.position[2], opening.yaw, opening.pitch)
        keys.go(16, 1j * (gate - 10), 16, -8, -3)
    start = gate + 45
    keys.go(9, 1j * start, _EYE_METRES, 4, 4)

    # Stone shows more relief than glass, and the afternoon sun is on the walls that face west.
    fronts = [one for one in _fronts(east, buildings, glazing) if one.first > start + 0.2 * size]
    wall = max(
        (one for one in fronts if one.last - one.first > 10 and one.eaves > _OVER_TREES_METRES),
        key=lambda one: one.masonry + 0.06 * one.side - 0.0016 * one.first,
        default=_Front(1, start + 70, start + 95, 15, 15, complex(30, start + 80), 1),
    )
    side, close = wall.side, wall.side * (_FRONT_METRES - 4.5)
    keys.go(8, 0.5j * (start + wall.first - 28), _EYE_METRES, 22, 6)
    keys.go(8, 1j * (wall.first - 28), _EYE_METRES, 10 * side, 8)
    keys.go(5, complex(1.5 * side, wall.first - 15), _OVER_TREES_METRES - 1, 32 * side, 4)
    keys.go(4, complex(close, wall.first - 4), _OVER_TREES_METRES, 30 * side, -6)
    last = max(min(wall.last - 12, wall.first + 18), wall.first + 2)
    keys.go(4, complex(close, last), _OVER_TREES_METRES + 1, 33 * side, 0)

    tower = max(
        (one for one in fronts if one.middle.imag > last + 30),
        key=lambda one: one.top - 0.2 * one.middle.imag,
        default=replace(wall, middle=complex(30 * side, last + 60)),
    )
    foot, top = complex(-7 * tower.side, max(tower.middle.imag - 45, last + 14)), max(tower.top, 30)
    facing = math.degrees(cmath.phase(1j / (tower.middle - foot)))
    keys.hour = 15.5
    keys.go(11, foot, 0.12 * top + 17, 0.85 * facing, 24)
    keys.hour = 17.0
    keys.go(13, foot + 6j, top + 3, facing, -7)
    keys.hour = _EVENING
    high = max(high, top + 10)
    keys.go(14, foot + 12j, high, facing - 25, -22)

    # It backs away from the sunset, and sinks over the first avenue to put the towers on the sky.
    sunset = -75 + math.degrees(cmath.phase(east))
    keys.hour = 18.7
    keys.add(8, 0.35 * size, high + 5, -80, -21)
    keys.hour = _DUSK
    keys.add(13, 0.85 * size, max(0.42 * high, 35), (sunset - 90) / 2, 0)
    times, poses, hours = zip(*keys.rows, strict=True)
    return turned(CameraPath(times, poses, hours), east)
