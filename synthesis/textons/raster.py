"""Rasterization (Dischler and Zara 2006, section 5). `shaders/synthesis/texton.frag` is its twin.

As in the paper, only the index mask is stretched, and no colour ever is. The paper takes all colour
from the subtexture fields, which loses a brick's own cracks and stains. We copy small patches of
the texton itself, unstretched, to where the stretch would put them, and turn to a field only where
a patch strays into another subtexture.
"""

import math

import numpy as np
from numpy.typing import NDArray

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.kernels import kernel
from synthesis.core.result import Synthesized
from synthesis.core.threads import map_threads
from synthesis.textons.fields import FIELD_SIDE, GROUND_SIDE
from synthesis.textons.fitting import fit_triangles, tiles_of
from synthesis.textons.layout import Layout
from synthesis.textons.mesh import Window

_SLIGHT_STRAY = 3  # pixels; a patch that strays less may cross into another subtexture


@kernel
def _field_entry(subtexture: int, x: int, y: int) -> int:
    if subtexture <= 0:
        return y % GROUND_SIDE * GROUND_SIDE + x % GROUND_SIDE
    row = (subtexture - 1) * FIELD_SIDE + y % FIELD_SIDE
    return GROUND_SIDE**2 + row * FIELD_SIDE + x % FIELD_SIDE


@kernel
def _class_at(index: NDArray[np.int16], box: NDArray[np.int64], x: int, y: int) -> int:
    if not (box[0] <= x < box[2] and box[1] <= y < box[3]):
        return -1
    row = (y - box[1]) * index.shape[0] // (box[3] - box[1])
    return index[row, (x - box[0]) * index.shape[1] // (box[2] - box[0])]


@kernel
def _span(t: NDArray[np.float32], y: float) -> tuple[float, float]:
    """Where a row enters and leaves a triangle."""
    low, high = 1e9, -1e9
    for a in range(0, 6, 2):
        b = (a + 2) % 6
        if (t[a + 1] < y) != (t[b + 1] < y):
            x = (float(t[a]) * (t[b + 1] - y) + float(t[b]) * (y - t[a + 1])) / (
                t[b + 1] - t[a + 1]
            )
            low, high = min(low, x), max(high, x)
    return low, high


@kernel
def _draw(
    triangles: NDArray[np.float32],
    index: NDArray[np.int16],
    box: NDArray[np.int64],
    fields: NDArray[np.int32],
    patches: NDArray[np.float32],
    out: NDArray[np.int32],
) -> None:
    side = len(patches)
    for number in range(len(triangles)):
        t = triangles[number]
        top, bottom = math.ceil(min(t[1], t[3], t[5]) - 0.5), math.ceil(max(t[1], t[3], t[5]) - 0.5)
        for y in range(max(top, 0), min(bottom, out.shape[0])):
            low, high = _span(t, y + 0.5)
            for x in range(max(math.ceil(low - 0.5), 0), min(math.ceil(high - 0.5), out.shape[1])):
                i, j = x - int(t[6]), y - int(t[7])
                u = t[8] + t[10] * (i + 0.5) + t[12] * (j + 0.5)
                v = t[9] + t[11] * (i + 0.5) + t[13] * (j + 0.5)
                row, column = (j + 3 * int(t[19])) % side, (i + int(t[19])) % side
                dx, dy = patches[row, column, 0], patches[row, column, 1]
                off_u = t[14] * dx + t[16] * dy + patches[row, column, 2] * t[18]
                off_v = t[15] * dx + t[17] * dy + patches[row, column, 3] * t[18]
                source_x, source_y = math.floor(u + off_u), math.floor(v + off_v)
                stray = max(abs(off_u), abs(off_v))
                if stray > 1:
                    wanted = _class_at(index, box, math.floor(u), math.floor(v))
                    found = _class_at(index, box, source_x, source_y)
                    if found < 0 or (found != wanted and stray > _SLIGHT_STRAY):
                        source_x, source_y = math.floor(u), math.floor(v)
                        across = int(patches[row, column, 2] * GROUND_SIDE)
                        down = int(patches[row, column, 3] * GROUND_SIDE)
                        entry = _field_entry(wanted, i + across, j + down)  # hides its repeat
                        if stray > _SLIGHT_STRAY and wanted >= 0 and fields[entry, 0] >= 0:
                            source_x, source_y = fields[entry, 0], fields[entry, 1]
                out[y, x, 0] = min(max(source_x, box[0]), box[2] - 1)
                out[y, x, 1] = min(max(source_y, box[1]), box[3] - 1)


def colour(layout: Layout, coordinates: NDArray[np.int32]) -> Synthesized:
    """The picture that a rasterizer's `(H, W, 2)` coordinates stand for."""
    levelled, stand_ins = layout.textons.levelled, layout.textons.stand_ins
    if stand_ins is not None:
        coordinates = apply_coordinates(coordinates, stand_ins)
    image = np.empty((*coordinates.shape[:2], levelled.shape[2]), levelled.dtype)
    pixels = levelled.reshape(-1, levelled.shape[2])
    for row in range(0, len(image), 256):
        x, y = coordinates[row : row + 256].transpose(2, 0, 1)
        image[row : row + 256] = pixels.take(y * levelled.shape[1] + x, axis=0)
    return Synthesized(image, coordinates)


def rasterize(layout: Layout, window: Window | None = None) -> Synthesized:
    """Draw a layout, or the left, top, width and height of `window` in it, without OpenGL."""
    textons, window = layout.textons, window or (0, 0, *layout.size)
    tiles = tiles_of(window)
    coordinates = np.empty((window[3], window[2], 2), np.int32)
    ground = textons.fields[: GROUND_SIDE**2].reshape(GROUND_SIDE, GROUND_SIDE, 2)

    def draw(task: tuple[Window, tuple[slice, slice]]) -> None:
        left, top, width, height = task[0]
        tile = ground[np.arange(top, top + height) % GROUND_SIDE]
        tile = tile.take(np.arange(left, left + width) % GROUND_SIDE, axis=1)
        triangles = fit_triangles(layout, task[0])
        _draw(triangles, textons.index, textons.box, textons.fields, textons.patches, tile)
        coordinates[task[1]] = tile

    list(map_threads(draw, tiles) if len(tiles) > 1 else map(draw, tiles))
    return colour(layout, coordinates)
