"""A hub, which is a viewpoint that the world fixes, and what it sees of the land.

It is drawn on the CPU, so that a worker thread can do it and every machine gets the same.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.kernels import kernel
from scenes.landscape.place.relief import COVERS, Relief
from scenes.landscape.place.solids import Solids
from scenes.landscape.proxy.proxy import LABELS

_Floats = NDArray[np.float32]
FULL_COLUMNS = 2304
# About a photo's on its sheet, so things keep their size.
CELLS_A_RADIAN = FULL_COLUMNS / (2 * math.pi)
_LABEL_OF = np.array([LABELS.index(name) for name in (*COVERS, "grass", "water")], np.uint8)


@dataclass(frozen=True)
class Hub:
    """Its cells are even in angle. `yaw` is their middle and `top` their first row, in radians."""

    position: tuple[float, float, float]
    yaw: float
    top: float
    shape: tuple[int, int]  # rows and columns

    def project(self, points: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """The row, column and distance of `(..., 3)` points. Cell centres are at halves."""
        x, y, z = np.moveaxis(points - np.array(self.position, points.dtype), -1, 0)
        level = np.hypot(x, y)
        turn = (np.arctan2(x, y) - self.yaw + math.pi) % (2 * math.pi) - math.pi
        row = (self.top - np.arctan2(z, level)) * CELLS_A_RADIAN
        return row, turn * CELLS_A_RADIAN + self.shape[1] / 2, np.hypot(level, z)

    def points(self, rows: NDArray[Any], columns: NDArray[Any], away: NDArray[Any]) -> NDArray[Any]:
        """`(N, 3)`, that far through those cells."""
        up = self.top - (rows + 0.5) / CELLS_A_RADIAN
        turn = self.yaw + (columns + 0.5 - self.shape[1] / 2) / CELLS_A_RADIAN
        rays = np.column_stack([np.cos(up) * np.sin(turn), np.cos(up) * np.cos(turn), np.sin(up)])
        return np.asarray(self.position + rays * away[:, None])


@dataclass(frozen=True, eq=False)
class Sight:
    """For each of a hub's cells: its standard label, and the distance, which is 0 in the sky."""

    labels: NDArray[np.uint8]
    distances: _Floats
    solid: NDArray[np.bool_]


def sight_from(hub: Hub, relief: Relief, solids: Solids, water_level: float) -> Sight:
    sight = Sight(*(np.zeros(hub.shape, kind) for kind in (np.uint8, np.float32, np.bool_)))
    grid, eye = relief.grid, np.array(hub.position)
    warp, view = (grid.centre, grid.scale, grid.rate), (eye, hub.yaw, hub.top)
    _march(
        relief.heights,
        relief.cover,
        *warp,
        float(water_level),
        *view,
        sight.labels,
        sight.distances,
    )
    vertices, faces = solids
    if len(faces):
        cover = vertices["cover"][faces[:, 0]]
        labels = _LABEL_OF[
            np.column_stack([cover, 255 - cover.sum(axis=1, dtype=int)]).argmax(axis=1)
        ]
        corners = np.column_stack(hub.project(vertices["position"]))[faces]
        _rasterize(corners.astype(np.float32), labels, *vars(sight).values())
    return sight


@kernel(fastmath=True)
def _march(
    heights: _Floats,
    cover: NDArray[np.uint8],
    centre: float,
    scale: float,
    rate: float,
    water_level: float,
    eye: NDArray[np.float64],
    yaw: float,
    top: float,
    labels: NDArray[np.uint8],
    distances: _Floats,
) -> None:
    """Outward along each column, the land fills the rows that it rises into."""
    rows, columns = labels.shape
    half, reach = (len(heights) - 1) / 2, scale * math.sinh(rate)
    tangents = np.tan(np.maximum(top - (np.arange(rows) + 0.5) / CELLS_A_RADIAN, -1.55))
    for column in range(columns):
        turn = yaw + (column + 0.5 - columns / 2) / CELLS_A_RADIAN
        east, north, along, row = math.sin(turn), math.cos(turn), 1.0, rows - 1
        while row >= 0 and along < 2.5 * reach:
            x, y = eye[0] - centre + east * along, eye[1] - centre + north * along
            radius = math.sqrt(x * x + y * y) + 1e-6
            shrink = min(math.asinh(radius / scale) / rate, 0.999) / radius
            u, v = (x * shrink + 1) * half, (y * shrink + 1) * half
            i, j = int(u), int(v)
            low = heights[j, i] + (u - i) * (heights[j, i + 1] - heights[j, i])
            high = heights[j + 1, i] + (u - i) * (heights[j + 1, i + 1] - heights[j + 1, i])
            z = low + (v - j) * (high - low)
            rise = max(z, water_level) - eye[2]
            while row >= 0 and rise >= tangents[row] * along:
                best, most, grass = 0, 0, 255
                for channel in range(4):
                    grass -= cover[j, i, channel]
                    if cover[j, i, channel] > most:
                        best, most = channel, cover[j, i, channel]
                labels[row, column] = _LABEL_OF[
                    5 if z < water_level else 4 if grass > most else best
                ]
                distances[row, column] = along * math.sqrt(1 + tangents[row] ** 2)
                row -= 1
            along += 0.8 * math.sqrt(radius * radius + scale * scale) * rate / half


@kernel(fastmath=True)
def _rasterize(
    triangles: _Floats,
    kinds: NDArray[np.uint8],
    labels: NDArray[np.uint8],
    distances: _Floats,
    solid: NDArray[np.bool_],
) -> None:
    """A corner is its row, column and distance. Edges are taken as straight."""
    rows, columns = labels.shape
    for number in range(len(triangles)):
        a, b, c = triangles[number, 0], triangles[number, 1], triangles[number, 2]
        left, right = min(a[1], b[1], c[1]), max(a[1], b[1], c[1])
        area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
        if abs(area) < 1e-9 or right - left > FULL_COLUMNS / 2:
            continue
        for row in range(
            max(int(min(a[0], b[0], c[0])), 0), min(int(max(a[0], b[0], c[0])) + 1, rows)
        ):
            for column in range(max(int(left), 0), min(int(right) + 1, columns)):
                down, across = row + 0.5 - a[0], column + 0.5 - a[1]
                s = (down * (c[1] - a[1]) - across * (c[0] - a[0])) / area
                t = (across * (b[0] - a[0]) - down * (b[1] - a[1])) / area
                away = a[2] + s * (b[2] - a[2]) + t * (c[2] - a[2])
                if s >= 0 and t >= 0 and s + t <= 1 and not 0 < distances[row, column] < away:
                    labels[row, column], distances[row, column] = kinds[number], away
                    solid[row, column] = True
