"""The built-in camera paths. Below the highest roofs they keep to the avenue that runs north."""

import cmath
import math

import numpy as np

from engine import CameraPath, Pose
from scenes.city.endless.district_map import SIDE_METRES, Map

TOP_METRES = 230.0  # above every roof
_KEYS_PER_SECOND = 2
_ROWS = 8  # of districts each way, along which the avenue is traced
_EYE = 2.2

# Seconds; metres right of the avenue, along it and up; yaw from its direction, and pitch.
_OPENING = (0, -720, 105, 11, -9)
_KEYS: dict[str, list[tuple[float, ...]]] = {
    "still": [(0, *_OPENING)],
    "tour": [
        (0, *_OPENING),
        (12, 0, -520, 26, -12, -6),
        (22, 0, -370, 5, 14, 3),
        (38, 0, -150, _EYE + 1, -16, 9),
        (50, 0, 20, 6, 24, 14),
        (66, 0, 330, 30, -14, -4),
        (86, 0, 760, 70, 25, -9),
        (104, 0, 1130, TOP_METRES + 10, 70, -19),
        (116, 260, 1150, TOP_METRES + 20, 160, -19),
        (144, 420, 250, TOP_METRES + 20, 215, -19),
        (168, 260, -600, TOP_METRES + 20, 300, -19),
        (180, 0, -880, TOP_METRES + 10, 355, -18),
        (192, 0, -720, 105, 371, -9),
    ],
    "street": [
        (0, 3, -600, _EYE, 18, 7),
        (40, -3, -300, _EYE, -22, 8),
        (80, 3, 0, _EYE, 20, 10),
        (120, -3, 300, _EYE, -18, 8),
        (160, 0, 600, _EYE, 0, 8),
    ],
    "loop": [
        (0, 0, -450, 14, 0, 0),
        (20, 0, -100, 30, 90, -8),
        (40, 0, 250, 45, 180, -14),
        (60, 0, -100, 30, 270, -8),
        (80, 0, -450, 14, 360, 0),
    ],
}


def make_paths(world: Map) -> dict[str, CameraPath]:
    rows = np.arange(-_ROWS, _ROWS + 1)
    corners = np.array([world.corner(0, row) for row in rows.tolist()])
    stations = np.append(0, np.abs(np.diff(corners)).cumsum())
    stations -= stations[_ROWS]

    def avenue(along: float) -> complex:
        return complex(np.interp(along, stations, corners))

    def placed(pose: Pose) -> Pose:
        right, along, height = pose.position
        north = avenue(along + SIDE_METRES / 4) - avenue(along - SIDE_METRES / 4)
        point, turn = avenue(along) + right, math.degrees(cmath.phase(1j / north))
        return Pose((point.real, point.imag, height), pose.yaw + turn, pose.pitch)

    paths = {}
    for name, keys in _KEYS.items():
        curve = CameraPath(
            [k[0] for k in keys], [Pose((x, y, z), a, b) for _, x, y, z, a, b in keys]
        )
        poses = [placed(pose) for pose in curve.spread(int(_KEYS_PER_SECOND * curve.duration) + 1)]
        paths[name] = CameraPath(np.linspace(0, curve.duration, len(poses)).tolist(), poses)
    return paths
