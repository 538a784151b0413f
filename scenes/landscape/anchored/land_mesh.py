"""The land's triangles for one view, sorted by what their shader has to be able to draw."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Camera
from engine.kernels import kernel
from scenes.landscape.place.place import Place
from scenes.terrain.adaptive_mesh import AdaptiveMesh
from scenes.terrain.grid import Window
from scenes.terrain.horizon import Horizon
from scenes.terrain.tessellation import tessellated

SOFT, ROCK, WATER, FLOOR = 1, 2, 4, 8  # the last is that of far woods, which has no detail
# Nearest first, as a rule. Each is a shader to compile, so there are few.
KINDS = (SOFT, SOFT | WATER, WATER, SOFT | ROCK | WATER, FLOOR, SOFT | ROCK, ROCK)
_KIND_OF = np.array([0, 0, 6, 5, 2, 1, 3, 3, 4, 0, 5, 5, 1, 1, 3, 3], np.uint8)
_BLOCK = 2  # samples a side
_SHORE_LEVELS = (84, 142)  # of the form map's height: 1.3 m under the water, and 0.4 m over
_HORIZON_METRES = 150_000.0
_RING = 48
_MOST_ERROR = 2.5  # of the tolerance, in a hollow that is still morphing
_ERROR_PIXELS = 3.6  # at most; the bounds are loose, and most of the land is much closer
_FLOOR_PIXEL_METRES = 0.2
_WAVE_SAMPLES, _DRY_METRES = 1.3, 1.5  # crags are under that wide, and that far over the water


class LandMesh:
    """Water is the part of the heightfield that is raised to its level, so the two cannot fight."""

    def __init__(self, place: Place) -> None:
        side = place.relief.grid.side
        self._mesh, self._side = AdaptiveMesh(side), side
        self._holds = np.zeros((side // _BLOCK, side // _BLOCK, 4), np.int32)
        self.follow(place, place.relief.grid.whole)

    def follow(self, place: Place, window: Window) -> None:
        """Take in what has changed within `window`."""
        grid, level = place.relief.grid, place.water_level
        self._relief, self._level, self._bare = place.relief, level, not place.tree_count
        self._mesh.place(
            window, *grid.points(window), np.maximum(place.relief.heights[window], level)
        )
        rows, columns = ((side.start // _BLOCK, -(-(side.stop - 1) // _BLOCK)) for side in window)
        _survey(place.relief.cover, place.form, *rows, *columns, self._holds)
        self._sums = np.pad(
            self._holds.cumsum(0, np.int32).cumsum(1, np.int32), ((1, 0), (1, 0), (0, 0))
        )
        # Beyond the grid the land is level, out to the horizon.
        turns = 2 * np.pi * np.arange(_RING) / _RING
        ring = np.column_stack([np.cos(turns), np.sin(turns)])
        points = grid.centre + np.vstack(
            [0.995 * grid.reach * ring, max(_HORIZON_METRES, 9 * grid.reach) * ring]
        )
        rim = float(place.relief.heights[0, 0])
        self._skirt = np.insert(points, 2, max(rim, level), axis=1).astype(np.float32)
        a, b = np.arange(_RING), np.roll(np.arange(_RING), -1)
        self._skirt_faces = np.column_stack([a, a + _RING, b + _RING, a, b + _RING, b]).reshape(
            -1, 3
        )
        self._skirt_kind = KINDS.index(WATER if rim < level else SOFT)

    def in_view(
        self, camera: Camera, pixel: float, horizon: Horizon, crags: bool
    ) -> tuple[NDArray[Any], dict[int, NDArray[np.uint32]]]:
        """Vertices, and the triangles of each of `KINDS`, for pixels of that many radians."""
        vertices, triangles, samples = self._mesh.extract(
            camera, _ERROR_PIXELS * pixel, 0.0, horizon
        )
        kinds = np.empty(len(triangles), np.uint8)
        near = ((vertices - camera.position) ** 2).sum(axis=1) < (_FLOOR_PIXEL_METRES / pixel) ** 2
        _classify(triangles, samples, near | self._bare, self._side, self._sums, kinds)
        if crags:
            points = self._craggy(vertices, samples)
            vertices, triangles, parents = tessellated(points, triangles, camera.position, pixel)
            kinds = kinds[parents]
        groups = [triangles[kinds == number] for number in range(len(KINDS))]
        skirt = (self._skirt_faces + len(vertices)).astype(np.uint32)
        groups[self._skirt_kind] = np.vstack([groups[self._skirt_kind], skirt])
        found = {kind: group for kind, group in zip(KINDS, groups, strict=True) if len(group)}
        return np.vstack([vertices, self._skirt]), found

    def _craggy(self, vertices: NDArray[Any], samples: NDArray[np.int32]) -> NDArray[np.float32]:
        """As `tessellated` takes them."""
        rock = self._relief.cover.reshape(-1, 4)[samples, 0] / np.float32(127) - 1
        rock = rock.clip(0, 1) * (vertices[:, 2] > self._level + _DRY_METRES)
        wave = _WAVE_SAMPLES * self._relief.grid.spacing(vertices[:, 0], vertices[:, 1])
        return np.column_stack([vertices, rock, wave]).astype(np.float32)

    def casters(self, sun: Camera, metres: float) -> tuple[NDArray[Any], NDArray[np.uint32]]:
        """With a tolerance of `metres`, and sunk by its error, so that no slope shades itself."""
        vertices, triangles, _ = self._mesh.extract(sun, 0.0, metres)
        vertices[:, 2] -= _MOST_ERROR * metres
        return vertices, triangles


@kernel
def _survey(
    cover: NDArray[np.uint8],
    form: NDArray[np.uint8],
    top: int,
    bottom: int,
    left: int,
    right: int,
    holds: NDArray[np.int32],
) -> None:
    """Whether each block has soft ground, rock, water and woods."""
    for row in range(top, bottom):
        for column in range(left, right):
            soft = rock = water = floor = False
            for y in range(row * _BLOCK, (row + 1) * _BLOCK + 1):
                for x in range(column * _BLOCK, (column + 1) * _BLOCK + 1):
                    dry = form[y, x, 3] > _SHORE_LEVELS[0]
                    soft |= dry and int(cover[y, x, 0]) + cover[y, x, 3] < 225
                    floor |= dry and cover[y, x, 3] > 12
                    rock |= dry and (cover[y, x, 0] > 12 or cover[y, x, 1] > 12)
                    water |= form[y, x, 3] < _SHORE_LEVELS[1]
            holds[row, column, 0], holds[row, column, 1], holds[row, column, 2] = soft, rock, water
            holds[row, column, 3] = floor


@kernel
def _classify(
    triangles: NDArray[np.uint32],
    samples: NDArray[np.int32],
    near: NDArray[np.bool_],
    side: int,
    sums: NDArray[np.int32],
    kinds: NDArray[np.uint8],
) -> None:
    for number in range(len(triangles)):
        top = left = side
        bottom = right = 0
        for corner in range(3):
            row, column = divmod(samples[triangles[number, corner]], side)
            top, bottom, left, right = (
                min(top, row),
                max(bottom, row),
                min(left, column),
                max(right, column),
            )
        top, left, bottom, right = (
            top // _BLOCK,
            left // _BLOCK,
            -(-bottom // _BLOCK),
            -(-right // _BLOCK),
        )
        holds = 0
        for bit in range(4):
            inside = sums[bottom, right, bit] - sums[top, right, bit] - sums[bottom, left, bit]
            holds |= (inside + sums[top, left, bit] > 0) << bit
        for corner in range(3):
            holds |= SOFT * (holds >= FLOOR and near[triangles[number, corner]])
        kinds[number] = _KIND_OF[holds]
