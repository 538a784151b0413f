"""Which trees of a wood a view needs: frustum, thinning by size on screen, and occlusion."""

import math

import numpy as np
from numpy.typing import NDArray

from engine import Camera
from engine.kernels import kernel
from scenes.terrain.horizon import NO_HORIZON, Horizon, is_hidden
from scenes.vegetation.library import FIRST

# A tree's row. RANK is from 0 to 1, and the low ones stay longest as the wood recedes.
X, Y, Z, HEIGHT, RADIUS, NUMBER, TURN, RANK, RED, GREEN, BLUE, SHOWN = range(12)
COVERED = RANK  # of a tree in view: the share of its card, from the foot, that nearer ones hide
COLUMNS = 12

_Floats = NDArray[np.float32]
_FIRST_BROADLEAF, _FIRST_LOW = FIRST["broadleaf"], FIRST["tussock"]
_TILE_METRES = 160.0
_CELLS = (320, 180)  # of the occlusion buffer
_CORE_CLEARNESS = 0.16  # of a crown's middle
_HIDDEN, _COVER_MARGIN = 0.03, 0.06
_DEEP_METRES = 110.0
_FADE = 0.3  # of a rank, over which a tree goes


def _tiles(trees: _Floats) -> NDArray[np.float64]:
    columns, rows = (np.floor(trees[:, axis] / _TILE_METRES).astype(float) for axis in (X, Y))
    return np.asarray(columns + 2**16 * rows)


def in_tile_order(trees: _Floats) -> _Floats:
    """As a `Wood` keeps them. It is quick where most are in that order already."""
    return trees.take(np.argsort(_tiles(trees) + 0.5 * trees[:, RANK], kind="stable"), axis=0)


class Wood:
    """`(N, COLUMNS)` trees, in tiles."""

    def __init__(self, trees: _Floats) -> None:
        self.trees = in_tile_order(trees)
        tiles = _tiles(self.trees)
        self._starts = np.append(np.flatnonzero(np.diff(tiles, prepend=np.inf)), len(trees))
        self._spheres = np.empty((len(self._starts) - 1, 5), np.float32)
        _bound(self.trees, self._starts, self._spheres)

    def in_view(
        self, camera: Camera, least_angle: float, horizon: Horizon
    ) -> tuple[_Floats, _Floats]:
        """Those that show, nearest first, and their distances.

        Where trees look smaller than `least_angle`, fewer and wider ones stand for them.
        """
        found, distances = self.in_frustum(camera, camera.position, least_angle, horizon)
        order = distances.argsort()
        if camera.pose.roll % 360:  # the test of one tree behind another takes them as upright
            return found[order], distances[order]
        shown = np.empty(len(order), np.bool_)
        focal = 0.5 * _CELLS[0] / camera.spread[0], 0.5 * _CELLS[1] / camera.spread[1]
        _unhidden(found, order, camera.view_projection, *focal, camera.up[2], shown)
        return found[order[shown]], distances[order[shown]]

    def in_frustum(
        self,
        camera: Camera,
        eye: NDArray[np.float64],
        least_angle: float,
        horizon: Horizon = NO_HORIZON,
    ) -> tuple[_Floats, _Floats]:
        seen = np.flatnonzero(camera.sees(self._spheres[:, :4].astype(float)))
        most = int((self._starts[seen + 1] - self._starts[seen]).sum())
        found, distances = np.empty((most, COLUMNS), np.float32), np.empty(most, np.float32)
        view = camera.planes, eye, float(least_angle), horizon
        count = _gather(self.trees, self._starts, self._spheres, seen, *view, found, distances)
        return found[:count], distances[:count]


@kernel
def _bound(trees: _Floats, starts: NDArray[np.int64], spheres: _Floats) -> None:
    """A sphere round each tile, and then its tallest tree."""
    for tile in range(len(spheres)):
        low, high = trees[starts[tile], :4].copy(), trees[starts[tile], :4].copy()
        for tree in range(starts[tile], starts[tile + 1]):
            for axis in range(4):
                low[axis], high[axis] = (
                    min(low[axis], trees[tree, axis]),
                    max(high[axis], trees[tree, axis]),
                )
        across = math.sqrt(
            (high[X] - low[X]) ** 2 + (high[Y] - low[Y]) ** 2 + (high[Z] - low[Z]) ** 2
        )
        for axis in range(3):
            spheres[tile, axis] = 0.5 * (low[axis] + high[axis])
        spheres[tile, 3], spheres[tile, 4] = 0.5 * across + 1.5 * high[HEIGHT], high[HEIGHT]


@kernel(fastmath=True)
def _gather(
    trees: _Floats,
    starts: NDArray[np.int64],
    spheres: _Floats,
    tiles: NDArray[np.intp],
    planes: NDArray[np.float64],
    eye: NDArray[np.float64],
    least_angle: float,
    horizon: Horizon,
    found: _Floats,
    distances: _Floats,
) -> int:
    count = 0
    for tile in tiles:
        apart = math.hypot(spheres[tile, 0] - eye[0], spheres[tile, 1] - eye[1]) - spheres[tile, 3]
        most = (spheres[tile, 4] / (least_angle * max(apart, 1.0) + 1e-9)) ** 2
        for tree in range(starts[tile], starts[tile + 1]):
            height, rank = trees[tree, HEIGHT], trees[tree, RANK]
            if (1 - _FADE) * rank > most:
                break
            x, y, z = trees[tree, X], trees[tree, Y], trees[tree, Z] + 0.5 * height
            away = math.sqrt((x - eye[0]) ** 2 + (y - eye[1]) ** 2 + (z - eye[2]) ** 2)
            kept = (min(spheres[tile, 4], 2.5 * height) / (least_angle * away + 1e-9)) ** 2
            shown = min((kept / (rank + 1e-6) - 1) / _FADE + 1, 1.0)
            widest = 2.3 if trees[tree, NUMBER] < _FIRST_LOW else 1.25
            radius = trees[tree, RADIUS] * min(max(kept**-0.35, 1.0), widest)
            for plane in range(4):
                inward = planes[plane, 0] * x + planes[plane, 1] * y + planes[plane, 2] * z
                if inward + planes[plane, 3] < -0.55 * height - 0.5 * radius:
                    shown = 0.0
            if shown > 0 and not is_hidden(horizon, x, y, z + 0.5 * height, radius):
                for column in range(COLUMNS):
                    found[count, column] = trees[tree, column]
                found[count, COVERED] = 0.0
                found[count, RADIUS], found[count, SHOWN], distances[count] = radius, shown, away
                count += 1
    return count


@kernel(fastmath=True)
def _unhidden(
    trees: _Floats,
    order: NDArray[np.intp],
    matrix: NDArray[np.float64],
    focal_x: float,
    focal_y: float,
    upright: float,
    shown: NDArray[np.bool_],
) -> None:
    """Front to back, each crown dims a coarse picture of how much still shows through."""
    columns, rows = _CELLS
    clear = np.ones((rows, columns), np.float32)
    for place in range(len(order)):
        tree = trees[order[place]]
        x, y, z = tree[X], tree[Y], tree[Z] + 0.5 * tree[HEIGHT]
        depth = x * matrix[0, 3] + y * matrix[1, 3] + z * matrix[2, 3] + matrix[3, 3]
        shown[place] = depth < 1.5 * tree[HEIGHT]
        if shown[place]:
            continue
        u = (x * matrix[0, 0] + y * matrix[1, 0] + z * matrix[2, 0] + matrix[3, 0]) / depth
        v = (x * matrix[0, 1] + y * matrix[1, 1] + z * matrix[2, 1] + matrix[3, 1]) / depth
        u, v = 0.5 * columns * (u + 1), 0.5 * rows * (v + 1)
        wide, tall = tree[RADIUS] * focal_x / depth, 0.5 * tree[HEIGHT] * focal_y / depth
        # A cone for a conifer. What is low down is trunks in deep shade, which nobody misses.
        taper = 0.35 if tree[NUMBER] < _FIRST_BROADLEAF and upright > 0.9 else 1.5
        lowest = v - tall * (0.45 if depth > _DEEP_METRES else 1.0)
        for row in range(max(int(lowest), 0), min(int(v + tall), rows - 1) + 1):
            half = wide * min(0.3 + taper * (v + tall - row) / tall, 0.85)
            for column in range(max(int(u - half), 0), min(int(u + half) + 1, columns)):
                shown[place] |= clear[row, column] > _HIDDEN
            if shown[place]:
                if row > int(lowest) and upright > 0.97:
                    tree[COVERED] = max(0.5 + 0.5 * (row - 1 - v) / tall - _COVER_MARGIN, 0.0)
                break
        if not shown[place] or tree[SHOWN] < 1:
            continue
        low, high = v - 0.6 * tall * upright, v + 0.85 * tall * upright
        for row in range(max(int(low + 1), 0), min(int(high), rows)):
            half = 0.62 * wide * min(3 * taper * (high - row - 0.5) / (high - low), 1.0)
            for column in range(max(int(u - half + 0.5), 0), min(int(u + half + 0.5), columns)):
                clear[row, column] *= _CORE_CLEARNESS
