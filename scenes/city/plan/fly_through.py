"""The seeded town's tour: in along the river, down the avenue at eye height, close past a facade, up
a tower, and out at dusk.

It is planned in the avenues' own frame, x along the first and y along the second. It keeps over the
river and the second avenue until it is above every roof.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from engine import CameraPath, Pose
from scenes.city.plan.streets import River
from scenes.city.plan.town import Building

_KEYS_PER_SECOND = 4
_EYE_METRES = 2.2  # over a van's roof
_FRONT_METRES = 14.5  # from the avenue's middle to its walls
_OVER_TREES_METRES = 14.5
_AFTERNOON, _EVENING, _DUSK = 15.0, 18.1, 19.3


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


def _tower(east: complex, buildings: Sequence[Building], beyond: float) -> tuple[complex, float]:
    """The middle and the top of the tallest on the avenue, not far past the place `beyond`."""
    best, score = complex(40, beyond + 30), 0.0
    top = 25.0
    for building in buildings:
        corners = shapely.get_coordinates(building.tiers[-1].footprint)[:-1] @ (1, 1j) / east
        middle, height = complex(corners.mean()), building.tiers[-1].top
        beside = np.abs(corners.real).min() < _FRONT_METRES + 14 and middle.imag > beyond + 30
        # The afternoon sun is on the walls that face west.
        if (
            beside
            and (own := height * (1 + 0.3 * (middle.real > 0)) - 0.25 * (middle.imag - beyond))
            > score
        ):
            best, score, top = middle, own, height
    return best, max(top, 25.0)


def fly_through(
    east: complex,
    size: float,
    opening: Pose,
    high: float,
    river: River | None,
    buildings: Sequence[Building],
) -> CameraPath:
    """With no `river` it comes down the avenue from `opening`. `high` is above every roof."""
    keys: list[tuple[float, Pose, float]] = []

    def key(
        seconds: float, point: complex, z: float, yaw: float, pitch: float, hour: float = _AFTERNOON
    ) -> None:
        keys.append(
            (
                seconds + (keys[-1][0] if keys else 0),
                Pose((point.real, point.imag, z), yaw, pitch),
                hour,
            )
        )

    gate = (river.bend / east).imag if river else -0.6 * size
    if river:
        bend, west = 1j * gate, river.ways[0] / east
        downstream, reach = 90 - math.degrees(cmath.phase(-west)), min(0.72 * size, 400)
        key(0, bend + west * reach, 34, downstream - 17, -1)
        key(9, bend + west * 0.55 * reach, 13, downstream - 13, 3)
        key(8, bend + west * 48, 12, downstream - 20, 4)
        key(4, bend + west * 7 + 9j, 9, 28, 3)
    else:
        key(0, complex(*opening.position[:2]), opening.position[2], opening.yaw, opening.pitch)
        key(13, 1j * (gate - 10), 16, -8, -3)
    start = gate + 48
    end = start + max(min(0.15 * size, 85), 30)
    key(5, 1j * start, _EYE_METRES, 6, 4)
    key((end - start) / 14, 0.5j * (start + end), _EYE_METRES, 24, 6)
    key((end - start) / 14, 1j * end, _EYE_METRES, 10, 8)

    tower, top = _tower(east, buildings, end + 45)
    side = math.copysign(1, tower.real)
    key(4.5, complex(1.5 * side, end + 14), _OVER_TREES_METRES, 30 * side, 2)
    key(3, complex(side * (_FRONT_METRES - 4.5), end + 24), _OVER_TREES_METRES + 0.5, 44 * side, -3)
    key(6, complex(side * (_FRONT_METRES - 4.5), end + 45), _OVER_TREES_METRES + 1.5, 40 * side, 4)
    foot = complex(-6 * side, max(tower.imag - 34, end + 52))
    facing = 90 - math.degrees(cmath.phase(tower - foot))
    facing = (facing + 180) % 360 - 180
    key(4 + (foot.imag - end - 45) / 16, foot, 0.15 * top + 17, 0.8 * facing, 24, 15.6)
    key(3 + top / 22, foot + 6j, top + 4, facing + 8 * side, -8, 17.3)
    high = max(high, top + 12)
    key(2.5 + (high - top) / 16, foot + 14j, high, facing + 45 * side, -17, _EVENING)

    # It backs away from the sunset, which puts the towers against it.
    sunset = 285 + math.degrees(cmath.phase(east)) - 360 * (side < 0)
    away = -1j * cmath.exp(-1j * math.radians(sunset - 12))
    key(9, 0.3 * size * away + 0.3 * foot, high + 8, sunset - 35 * side, -19, 18.75)
    key(13, 0.8 * size * away, high + 10, sunset - 12, -11, _DUSK)
    return turned(CameraPath(*zip(*keys, strict=True)), east)
