"""The camera paths that come with a place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate

from engine import CameraPath, Pose
from scenes.landscape.proxy.proxy import Proxy

PATH_NAMES = ("tour", "still", "loop", "walk", "crane", "truck", "skim")
Station = tuple[float, float, float, float, float]  # x, y, height above the ground, yaw and pitch

_FIELD_OF_VIEW = 42.0
_WALKING_EYE_METRES = 1.8
_KEYS = 25  # enough to follow the ground


def with_paths(
    proxy: Proxy,
    opening: Sequence[tuple[float, float, float, float]],
    pitch: float,
    tour: Sequence[Station] = (),
    truck: Sequence[Station] = (),
    skim: Sequence[Station] = (),
) -> Proxy:
    """`opening` is a few stations without their pitch: the opening view, and a short way on.

    `tour` goes on from the opening view. A shot that is not given is laid out along that view.
    """
    near = np.column_stack([opening, np.full(len(opening), pitch)])
    x, y, above, yaw, _ = first = near[0]
    # A view from higher up is of larger things.
    step = 8 * max(above, 6) * np.exp(1j * np.radians(90 - yaw))

    def station(ahead: float, right: float, height: float, turn: float, tilt: float) -> Station:
        at = complex(x, y) + step * complex(ahead, -right)
        return at.real, at.imag, height, yaw + turn, pitch + tilt

    low, high = max(0.4 * above, 2), 4 * abs(step)
    turns = np.linspace(0, 2 * np.pi, 9)
    loop = first + np.column_stack(
        [8 * np.sin(turns), 8 - 8 * np.cos(turns), 0 * turns, np.degrees(turns), 0 * turns]
    )
    loop[-1] = x, y, above, yaw + 360, pitch
    walk = first + 0.25 * (near - first)
    walk[:, 2] = _WALKING_EYE_METRES
    onward = (
        station(1, 0, low, 0, 2),
        station(2, 0.8, above, -8, 0),
        station(2, 2, high / 2, -20, -12),
    )
    paths = {
        "tour": _path(proxy, [first, *(tour or onward)], 40),
        "still": CameraPath([0], [_pose(proxy, *first.tolist())]),
        "loop": _path(proxy, loop, 40),
        "walk": _path(proxy, walk, 25),
        "crane": _path(
            proxy,
            [
                station(0, 0, low, 0, 0),
                station(0, 0, high / 3, 0, -8),
                station(0.5, 0, high, 0, -22),
            ],
            10,
        ),
        "truck": _path(
            proxy, truck or [station(0, -1, above, 6, 0), station(0, 1, above, -6, 0)], 10
        ),
        "skim": _path(proxy, skim or [station(0, 0, low, 0, 0), station(2, 0, low, 0, 0)], 10),
    }
    return replace(proxy, paths=paths, unedited=None)


def _pose(proxy: Proxy, x: float, y: float, above: float, yaw: float, pitch: float) -> Pose:
    return Pose((x, y, proxy.ground(x, y, np.inf) + above), yaw, pitch, _FIELD_OF_VIEW)


def _path(proxy: Proxy, stations: ArrayLike, seconds: float) -> CameraPath:
    keys, shares = np.array(stations, float), np.linspace(0, 1, _KEYS)
    dense = interpolate.PchipInterpolator(np.linspace(0, 1, len(keys)), keys)(shares)
    dense[[0, -1]] = keys[[0, -1]]
    return CameraPath((seconds * shares).tolist(), [_pose(proxy, *key) for key in dense.tolist()])
