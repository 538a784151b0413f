"""Crags finer than the terrain's grid, for long lenses and close-ups.

Along silhouettes, edges that look long are halved, and vertices are displaced by noise that they
are then short enough to hold. An edge decides by its own two ends, so the mesh cannot crack.
"""

import math

import numpy as np
from numpy.typing import NDArray

from engine.kernels import kernel
from scenes.terrain.noise import value_noise

_Floats = NDArray[np.float32]
_EDGE_PIXELS = 13.0
_LEAST_WAVE_METRES = 0.35
_DEPTH = 0.13  # of a crag, over its wavelength
_GRAZING = 0.08  # the cosine to the eye, under which a face is near a silhouette
_MOST_PASSES = 4
_MOST_TRIANGLES = 60_000  # that a pass starts from


def tessellated(
    points: _Floats, triangles: NDArray[np.uint32], eye: NDArray[np.float64], pixel: float
) -> tuple[_Floats, NDArray[np.uint32], NDArray[np.intp]]:
    """Vertices, triangles, and the given triangle that each is a part of.

    `points` is `(N, 5)`: a position, how rocky it is from 0 to 1, and the longest wave in metres
    that the grid lacks there. `pixel` is in radians.
    """
    parents, grazing = np.arange(len(triangles)), np.zeros(len(points), np.float32)
    _find_silhouettes(points, triangles, eye, grazing)
    points = np.column_stack([points[:, :3], points[:, 3] * grazing, points[:, 4]])
    for _ in range(_MOST_PASSES):
        if len(triangles) > _MOST_TRIANGLES:
            break
        more = np.empty((len(points) + 3 * len(triangles), 5), np.float32)
        more[: len(points)] = points
        halves = np.empty((4 * len(triangles), 3), np.uint32)
        owners = np.empty(len(halves), np.intp)
        count, made = _halve_edges(more, len(points), triangles, eye, float(pixel), halves, owners)
        if count == len(points):
            break
        points, triangles, parents = more[:count], halves[:made], parents[owners[:made]]
    vertices = points[:, :3].copy()
    _displace(points, eye, float(pixel), vertices)
    return vertices, triangles, parents


@kernel(fastmath=True)
def _find_silhouettes(
    points: _Floats, triangles: NDArray[np.uint32], eye: NDArray[np.float64], grazing: _Floats
) -> None:
    """From 0 to 1 at each vertex: how nearly its triangles face both ways."""
    least, most = np.ones(len(points)), -np.ones(len(points))
    for number in range(len(triangles)):
        a, b, c = triangles[number, 0], triangles[number, 1], triangles[number, 2]
        facing = area = away = 0.0
        for axis in range(3):
            u, v = (axis + 1) % 3, (axis + 2) % 3
            normal = (points[b, u] - points[a, u]) * (points[c, v] - points[a, v])
            normal -= (points[b, v] - points[a, v]) * (points[c, u] - points[a, u])
            facing += normal * (eye[axis] - points[a, axis])
            area, away = area + normal * normal, away + (eye[axis] - points[a, axis]) ** 2
        cosine = facing / (math.sqrt(area * away) + 1e-9)
        for corner in (a, b, c):
            least[corner], most[corner] = min(least[corner], cosine), max(most[corner], cosine)
    for n in range(len(points)):
        grazing[n] = min(max(1 - max(least[n], -most[n]) / _GRAZING, 0.0), 1.0)


@kernel
def _halve_edges(
    points: _Floats,
    count: int,
    triangles: NDArray[np.uint32],
    eye: NDArray[np.float64],
    pixel: float,
    halves: NDArray[np.uint32],
    owners: NDArray[np.intp],
) -> tuple[int, int]:
    made, ring = 0, np.empty(6, np.int64)
    for number in range(len(triangles)):
        corners, first = 0, -1
        for side in range(3):
            a, b = triangles[number, side], triangles[number, (side + 1) % 3]
            ring[corners], corners = a, corners + 1
            if min(points[a, 3], points[b, 3]) == 0:
                continue
            length = away = 0.0
            for axis in range(3):
                length += (points[a, axis] - points[b, axis]) ** 2
                away += (0.5 * (points[a, axis] + points[b, axis]) - eye[axis]) ** 2
            longest = max(_EDGE_PIXELS * pixel * math.sqrt(away), 0.5 * _LEAST_WAVE_METRES)
            if length > longest**2 and points[a, 4] + points[b, 4] > 2 * longest:
                for column in range(5):
                    points[count, column] = 0.5 * (points[a, column] + points[b, column])
                ring[corners], first = count, corners
                corners, count = corners + 1, count + 1
        for fan in range(corners - 2):
            if corners == 6:  # three corners, and the middle
                a, b, c = (2 * fan + 5) % 6, 2 * fan, 2 * fan + 1
                a, b, c = (a, b, c) if fan < 3 else (1, 3, 5)
            else:
                a = max(first, 0)
                b, c = (a + fan + 1) % corners, (a + fan + 2) % corners
            halves[made, 0], halves[made, 1], halves[made, 2] = ring[a], ring[b], ring[c]
            owners[made], made = number, made + 1
    return count, made


@kernel
def _displace(points: _Floats, eye: NDArray[np.float64], pixel: float, vertices: _Floats) -> None:
    for n in range(len(points)):
        if points[n, 3] == 0:
            continue
        x, y, z = points[n, 0], points[n, 1], points[n, 2]
        away = math.sqrt((x - eye[0]) ** 2 + (y - eye[1]) ** 2 + (z - eye[2]) ** 2)
        finest = max(_EDGE_PIXELS * pixel * away, 0.5 * _LEAST_WAVE_METRES, points[n, 4] / 16)
        octave = math.ceil(math.log(points[n, 4]) / math.log(2.0))
        wave = 2.0**octave
        while wave > finest:
            weight = min(wave / finest - 1, 1.0) * min(2 * points[n, 4] / wave - 1, 1.0)
            u, v = (0.8 * x + 0.6 * y + 0.4 * z) / wave, (0.8 * y - 0.6 * x - 0.3 * z) / wave
            block = min(max(2.2 * value_noise(u, v, octave), -1.0), 1.0)  # ledges, and steps
            vertices[n, 2] += points[n, 3] * weight * _DEPTH * wave * block
            octave, wave = octave - 1, wave / 2
