"""People on the pavements at any time.

They go round the outlines of the free pavement. Those on one outline share a pace and a direction,
and outlines keep apart, so nobody meets anybody.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.kernels import kernel
from scenes.terrain.clearing import LEVEL, Raster

_Floats = NDArray[np.float64]
_ELBOW_ROOM_METRES = 0.5  # from a walker's middle to a wall or a post
_PASSING_METRES = 0.62  # between those who go opposite ways
_SHORTEST_METRES, _STEEPEST, _DRAPING_METRES = 45.0, 0.25, 3.0
_SLOT_METRES, _DAWDLE_METRES, _DAWDLE_SECONDS = 3.2, 1.0, (35.0, 70.0)
_TAKEN_SHARE, _MOST_SLOTS_A_POINT = 0.2, 100
_PACE = (1.15, 1.45)  # metres a second
_LOOK_AHEAD_METRES = 0.45


def plan_walks(
    pavements: Sequence[Any], obstacles: Sequence[Any], ground: Raster
) -> NDArray[np.float32]:
    """Closed lines, as rows of x, y, z and the line's number."""
    parts, tree = shapely.get_parts(pavements), shapely.STRtree(obstacles)
    free = [
        part.difference(shapely.union_all(tree.geometries[tree.query(part, "intersects")]))
        for part in parts[shapely.length(parts) > _SHORTEST_METRES]
    ]
    wide = shapely.buffer(free, -_ELBOW_ROOM_METRES - _PASSING_METRES / 2, quad_segs=2)
    opened = shapely.buffer(shapely.simplify(wide, 0.03), _PASSING_METRES / 2, quad_segs=2)
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(opened)))
    rings = rings[shapely.length(rings) > _SHORTEST_METRES]
    rings = rings if ground is LEVEL else shapely.segmentize(rings, _DRAPING_METRES)
    points, numbers = shapely.get_coordinates(rings, return_index=True)
    rows = np.column_stack([points, ground.at(points @ (1, 1j)), numbers])
    steps = np.diff(rows, axis=0)
    steep = np.abs(steps[:, 2]) > _STEEPEST * np.hypot(steps[:, 0], steps[:, 1]) + 0.02
    return rows[~np.isin(numbers, numbers[1:][steep & (steps[:, 3] == 0)])].astype(np.float32)


class Pedestrians:
    """`walks` is as `plan_walks` gives it, and not empty."""

    def __init__(self, walks: NDArray[np.float32], rng: np.random.Generator) -> None:
        self._points = np.ascontiguousarray(walks[:, :3].T, float)
        self._stations = np.append(0, np.hypot(*np.diff(self._points[:2])).cumsum())
        first = np.flatnonzero(np.diff(walks[:, 3], prepend=np.nan))
        last = np.append(first[1:], len(walks)) - 1
        lengths = self._stations[last] - self._stations[first]
        slots = np.minimum(lengths // _SLOT_METRES, _MOST_SLOTS_A_POINT * (last - first))
        line = np.arange(len(first)).repeat(slots.astype(int))
        slot = np.arange(len(line)) - (slots.cumsum() - slots)[line]
        taken = rng.random(len(line)) < _TAKEN_SHARE * rng.uniform(0.4, 1.6, len(first))[line]
        line, self._begun = line[taken], slot[taken] * _SLOT_METRES
        self.count = len(line)
        self._ends = np.column_stack([first, last])
        self._pace = rng.uniform(*_PACE, len(first))[line]
        self._dawdle = 2 * np.pi / rng.uniform(*_DAWDLE_SECONDS, self.count)
        self._line = line
        self._low, self._high = (
            extreme.reduceat(walks[:, :2], first) for extreme in (np.minimum, np.maximum)
        )

    def near(self, low: NDArray[Any], high: NDArray[Any]) -> NDArray[np.intp]:
        """Those who ever come between these x and y."""
        lines = np.asarray(((self._high > low[:2]) & (self._low < high[:2])).all(axis=1))
        return np.flatnonzero(lines[self._line])

    def at(self, time: float, who: NDArray[np.intp]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Rows of x, y, z and heading; and the metres walked."""
        lag = _DAWDLE_METRES * np.sin(self._dawdle[who] * time + self._begun[who])
        walked, places = self._begun[who] + self._pace[who] * time + lag, np.empty((len(who), 4))
        _place(self._points, self._stations, self._ends[self._line[who]], walked, places)
        return places, walked


@kernel
def _place(
    points: _Floats, stations: _Floats, ends: NDArray[np.intp], walked: _Floats, places: _Floats
) -> None:
    """`ends` has each walker's first and last point."""
    found = np.empty((3, 3))  # behind, at and ahead of the walker
    for n in range(len(walked)):
        start, length = stations[ends[n, 0]], stations[ends[n, 1]] - stations[ends[n, 0]]
        for step in range(3):
            at = walked[n] + (step - 1) * _LOOK_AHEAD_METRES
            at = start + at - length * math.floor(at / length)
            low, high = ends[n, 0], ends[n, 1]
            while high - low > 1:
                middle = (low + high) >> 1
                low, high = (middle, high) if stations[middle] <= at else (low, middle)
            share = (at - stations[low]) / max(stations[high] - stations[low], 1e-9)
            for axis in range(3):
                found[step, axis] = (1 - share) * points[axis, low] + share * points[axis, high]
        for axis in range(3):
            places[n, axis] = found[1, axis]
        places[n, 3] = math.atan2(found[2, 1] - found[0, 1], found[2, 0] - found[0, 0])
