"""The built-in camera paths.

Below `clearance` they keep to the two avenues, so they never enter a building, whatever the seed.
"""

import cmath
import math

from engine import CameraPath, Pose

_EYE_METRES = 2.2


def make_paths(east: complex, radius: float, clearance: float) -> dict[str, CameraPath]:
    """Paths for a town whose first avenue runs along the unit vector `east`."""
    turn = -math.degrees(cmath.phase(east))
    size = min(max(radius, 160.0), 800.0)
    high = clearance + 15

    def pose(x: float, y: float, z: float, yaw: float, pitch: float) -> Pose:
        """In the avenues' own frame: x along the first, y along the second."""
        point = east * complex(x, y)
        return Pose((point.real, point.imag, z), yaw + turn, pitch)

    def path(*keys: tuple[float, Pose]) -> CameraPath:
        return CameraPath([time for time, _ in keys], [key for _, key in keys])

    def facing_centre(degrees: float, distance: float, z: float) -> Pose:
        """From the compass bearing `degrees`."""
        x, y = (distance * f(math.radians(degrees)) for f in (math.sin, math.cos))
        return pose(x, y, z, degrees - 180, -math.degrees(math.atan2(z - 15, distance)))

    opening = pose(0, -0.93 * size, 30 + 0.11 * size, 11, -9)
    orbit = [(64 + 3 * i, facing_centre(90 + 15 * i, 0.8 * size, high + 25)) for i in range(1, 7)]
    tour = path(
        (0, opening),
        (8, pose(0, -0.68 * size, 24, -12, -6)),
        (16, pose(0, -0.48 * size, 5, 14, 3)),
        (25, pose(0, -0.26 * size, _EYE_METRES + 1, -16, 9)),
        (34, pose(0, -12, 5, 30, 15)),
        (37, pose(12, 0, 7, 78, 12)),
        (45, pose(0.3 * size, 0, 20, 104, -2)),
        (53, pose(0.6 * size, 0, 0.45 * high, 10, -14)),
        (64, facing_centre(90, 0.8 * size, high + 25)),
        *orbit,
        (92, opening),
    )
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
