"""View-dependent refinement by longest-edge bisection (Lindstrom and Pascucci 2002).

Each sample has an error and a radius that bound those of all its descendants, so the mesh cannot
crack. A new vertex morphs out of its parents' edge, so it cannot pop. The mesh depends on the view
alone, and comes out nearest first.
"""

import math

import numpy as np
from numpy.typing import NDArray

from engine import Camera
from engine.kernels import kernel
from scenes.terrain.grid import Window
from scenes.terrain.horizon import NO_HORIZON, Horizon, is_hidden

_Floats = NDArray[np.float32]
_ERROR, _RADIUS, _TOP = 3, 4, 5  # after x, y and z
_HOLLOW = 0.5  # how much an error in a hollow counts, which is never on the skyline
_MOST_VERTICES = 400_000


class AdaptiveMesh:
    """Of a `(side, side)` grid of points, where `side` is a power of two plus one."""

    def __init__(self, side: int) -> None:
        self._nodes = np.zeros((side, side, 6), np.float32)
        self._numbers = np.zeros(side * side, np.int32)
        self._owners = np.zeros(_MOST_VERTICES, np.int32)
        self._vertices = np.empty((_MOST_VERTICES, 3), np.float32)
        self._triangles = np.empty((2 * _MOST_VERTICES, 3), np.uint32)

    def place(self, window: Window, x: _Floats, y: _Floats, z: _Floats) -> None:
        for axis, values in enumerate((x, y, z)):
            self._nodes[(*window, axis)] = values
        _nest(self._nodes, window[0].start, window[0].stop, window[1].start, window[1].stop)

    def extract(
        self, camera: Camera, per_metre: float, fixed: float = 0.0, horizon: Horizon = NO_HORIZON
    ) -> tuple[_Floats, NDArray[np.uint32], NDArray[np.int32]]:
        """Vertices and triangles in the camera's view, and each vertex's flat index in the grid.

        The error is at most `fixed` metres, plus `per_metre` for each metre from the camera.
        """
        found = self._numbers, self._owners, self._vertices, self._triangles
        while True:
            view = camera.planes, camera.position, float(per_metre), float(fixed), horizon
            vertices, triangles = _refine(
                self._nodes.reshape(-1, 6), len(self._nodes), *view, *found
            )
            if vertices >= 0:
                made = self._vertices[:vertices], self._triangles[:triangles]
                return made[0].copy(), made[1].copy(), self._owners[:vertices].copy()
            per_metre, fixed = 1.5 * per_metre, 1.5 * fixed


@kernel(fastmath=True)
def _bound(nodes: _Floats, row: int, column: int, down: int, across: int, step: int) -> None:
    """The sample halves the edge that runs `down` and `across` from it both ways."""
    side, x, y, z = len(nodes), nodes[row, column, 0], nodes[row, column, 1], nodes[row, column, 2]
    ends = nodes[row + down, column + across, 2] + nodes[row - down, column - across, 2]
    error, radius, top = max(z - 0.5 * ends, _HOLLOW * (0.5 * ends - z)), 0.0, z
    centre = down != 0 and across != 0
    for child in range(4):
        a, b = 1 - 2 * (child % 2), child // 2
        if centre:
            r, c = row + a * b * step, column + a * (1 - b) * step
        elif step > 1:
            r, c = row + a * step // 2, column + (1 - 2 * b) * step // 2
        else:  # it has no children, and reaches its neighbours
            r, c = row + a * b, column + a * (1 - b)
        if 0 <= r < side and 0 <= c < side:
            dx, dy, dz = nodes[r, c, 0] - x, nodes[r, c, 1] - y, nodes[r, c, 2] - z
            apart = math.sqrt(dx * dx + dy * dy + dz * dz)
            if centre or step > 1:
                error, apart = max(error, nodes[r, c, _ERROR]), apart + nodes[r, c, _RADIUS]
                top = max(top, nodes[r, c, _TOP])
            radius, top = max(radius, apart), max(top, nodes[r, c, 2])
    nodes[row, column, _TOP] = top
    # A margin, so that rounding never lets a child in before its parent.
    nodes[row, column, _ERROR], nodes[row, column, _RADIUS] = 1.001 * error, 1.001 * radius


@kernel
def _nest(nodes: _Floats, top: int, bottom: int, left: int, right: int) -> None:
    side, step = len(nodes), 1
    while step < side - 1:
        rows = max(top // step - 4, 0), min(bottom // step + 5, (side - 1) // step + 1)
        columns = max(left // step - 4, 0), min(right // step + 5, (side - 1) // step + 1)
        for centres in range(2):
            for j in range(rows[0], rows[1]):
                for i in range(columns[0], columns[1]):
                    if j % 2 + i % 2 == 1 + centres:
                        lean = 1 - 2 * centres * ((j // 2 + i // 2) % 2)
                        _bound(nodes, j * step, i * step, j % 2 * step, i % 2 * step * lean, step)
        step *= 2


@kernel(fastmath=True)
def _refine(
    nodes: _Floats,
    side: int,
    planes: NDArray[np.float64],
    eye: NDArray[np.float64],
    per_metre: float,
    fixed: float,
    horizon: Horizon,
    numbers: NDArray[np.int32],
    owners: NDArray[np.int32],
    vertices: _Floats,
    triangles: NDArray[np.uint32],
) -> tuple[int, int]:
    """`owners` has each vertex's sample, and `numbers` its inverse, among stale entries."""
    owners[0], owners[1], owners[2], owners[3] = 0, side - 1, side * side - 1, side * (side - 1)
    for corner in range(4):
        for axis in range(3):
            vertices[corner, axis] = nodes[owners[corner], axis]
    stack = np.empty((128, 5), np.int32)  # the apex, the two ends, levels left, planes to test
    levels = 2 * int(math.log2(side - 1) + 0.5)
    stack[0, 0], stack[0, 1], stack[0, 2], stack[0, 3], stack[0, 4] = 1, 2, 0, levels, 15
    stack[1, 0], stack[1, 1], stack[1, 2], stack[1, 3], stack[1, 4] = 3, 0, 2, levels, 15
    count, made, depth = 4, 0, 2
    while depth:
        depth -= 1
        apex, first, second = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        level, crossed = stack[depth, 3], stack[depth, 4]
        if count == len(vertices) or made == len(triangles):
            return -1, -1
        middle, morph = (owners[first] + owners[second]) // 2, 0.0
        if level:
            x, y, z, radius = (
                nodes[middle, 0],
                nodes[middle, 1],
                nodes[middle, 2],
                nodes[middle, _RADIUS],
            )
            for plane in range(4):
                if crossed >= 0 and crossed >> plane & 1:
                    inward = planes[plane, 0] * x + planes[plane, 1] * y + planes[plane, 2] * z
                    inward += planes[plane, 3]
                    crossed = -1 if inward < -radius else crossed & ~((inward > radius) << plane)
            if crossed < 0 or (level % 2 and is_hidden(horizon, x, y, nodes[middle, _TOP], radius)):
                continue
            away = math.sqrt((x - eye[0]) ** 2 + (y - eye[1]) ** 2 + (z - eye[2]) ** 2) - radius
            morph = 2 * (nodes[middle, _ERROR] / (fixed + per_metre * max(away, 1.0)) - 0.7)
        if morph <= 0:
            triangles[made, 0], triangles[made, 1], triangles[made, 2] = apex, first, second
            made += 1
            continue
        new = numbers[middle]
        if not (4 <= new < count and owners[new] == middle):
            new, numbers[middle], owners[count] = count, count, middle
            count += 1
            for axis in range(3):
                between = 0.5 * (vertices[first, axis] + vertices[second, axis])
                vertices[new, axis] = between + min(morph, 1.0) * (nodes[middle, axis] - between)
        towards = (vertices[first, 0] - vertices[second, 0]) * (eye[0] - vertices[new, 0])
        towards += (vertices[first, 1] - vertices[second, 1]) * (eye[1] - vertices[new, 1])
        near, far = (depth + 1, depth) if towards > 0 else (depth, depth + 1)
        stack[near, 0], stack[near, 1], stack[near, 2] = new, apex, first
        stack[far, 0], stack[far, 1], stack[far, 2] = new, second, apex
        stack[near, 3] = stack[far, 3] = level - 1
        stack[near, 4] = stack[far, 4] = crossed
        depth += 2
    return count, made
