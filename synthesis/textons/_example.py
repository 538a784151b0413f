"""The arrangement map of the example itself (Dischler and Zara 2006, section 4).

The paper takes a periodic map as given. Most photographs have none, so we make one. Courses are laid
anew with the example's heights, lengths and bond. A layout with neither courses nor a motif is
pieced together from groups of the example's own cells.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.textons._analysis import SQUARE, Textons
from synthesis.textons._bonds import Room, voronoi
from synthesis.textons._cells import spread_labels
from synthesis.textons._courses import Courses, find_courses, lay_courses
from synthesis.textons._drawing import repeating_polygons
from synthesis.textons._mesh import Mesh
from synthesis.textons._motif import repeated

_BRICK = 2.5  # length over width
_TRIES = 48
_SKETCH_SIDE = 10  # pixels across a cell, while groups are pieced together
_GROUP_CELLS = 4.5  # across one group
_MOST_GROUPS = 5  # across the map, which then repeats


def _piece_together(textons: Textons, room: Room, rng: Generator) -> Mesh | None:
    """Groups of whole cells are laid on a small repeating sketch where they overlap least."""
    step = textons.side / _SKETCH_SIDE  # pixels of the result in one of the sketch
    extent = np.rint((textons.box[2:] - textons.box[:2]) / step).astype(int)[::-1]
    picks = [
        ((np.arange(n) + 0.5) * m / n).astype(int)
        for n, m in zip(extent, textons.labels.shape, strict=True)
    ]
    source = textons.labels[np.ix_(*picks)]
    areas = np.bincount(source.ravel())
    if (areas > 0.25 * _SKETCH_SIDE**2).sum() < 9:
        return None
    source = spread_labels(source, areas[source] < 0.25 * _SKETCH_SIDE**2)
    areas = np.maximum(np.bincount(source.ravel()), 1)
    middles = [
        (np.bincount(source.ravel(), at.ravel()) / areas)[source] for at in np.indices(source.shape)
    ]

    extents = [np.ptp(along, axis=1) for along in (textons.outlines.imag, textons.outlines.real)]
    piece = 0.9 * np.median(extents, axis=1) / step
    margin = np.minimum(np.ceil(0.8 * piece), extent // 4).astype(int)
    group = np.minimum(_GROUP_CELLS * piece, 0.7 * (extent - 2 * margin))
    counts, laps, shape, period = [], [], [], []
    for axis in (0, 1):
        length = room.size[1 - axis] + (0 if room.tileable else int(2 * piece[axis] * step))
        laps.append(int(np.ceil(length / step / group[axis] / _MOST_GROUPS)))
        shape.append(max(round(length / step / laps[-1]), 2))
        counts.append(int(np.ceil(shape[-1] / group[axis])))
        period.append(length)
    if (np.array(shape) < 2 * piece).any():
        return None

    sketch, cover = np.full(shape, -1), np.zeros(shape, int)
    settled = np.zeros(shape, bool)
    for number, place in enumerate(np.ndindex(*counts)):
        low, high = ((np.array(place) + end) * shape // counts for end in (0, 1))
        spans = [np.arange(-margin[a], high[a] - low[a] + margin[a]) for a in (0, 1)]
        target = np.ix_(*((low[a] + spans[a]) % shape[a] for a in (0, 1)))
        settled[low[0] : high[0], low[1] : high[1]] = True
        ys, xs = (
            rng.integers(margin[a], extent[a] - spans[a][-1], _TRIES)[:, None, None] for a in (0, 1)
        )
        window = ys + spans[0][:, None], xs + spans[1]
        y, x = middles[0][window] - ys, middles[1][window] - xs
        taken = (y >= 0) & (y < high[0] - low[0]) & (x >= 0) & (x < high[1] - low[1])
        filled = cover[target] > 0
        best = np.where(taken, filled, settled[target] & ~filled).sum(axis=(1, 2)).argmin()
        v, u = np.nonzero(taken[best])
        spots = target[0][v, 0], target[1][0, u]
        sketch[spots] = source[window[0][best, v, 0], window[1][best, 0, u]] + number * len(areas)
        np.add.at(cover, spots, 1)

    polygons = repeating_polygons(
        _settle(np.where(cover == 1, sketch, -1)), int(2 * piece.max()), 1.5
    )
    across, down = period[1] / laps[1], period[0] / laps[0]
    placed = [
        (p.real / shape[1] + column) * across + 1j * (p.imag / shape[0] + row) * down
        for row, column in np.ndindex(*laps)
        for p in polygons
    ]
    return Mesh.of(placed, (period[1], period[0])) if placed else None


def _settle(sketch: NDArray[np.int64]) -> NDArray[np.int64]:
    """Share out what is bare or claimed twice (-1): slivers go, and wide holes get a new cell."""
    pad = 2 * _SKETCH_SIDE
    inside = (slice(pad, -pad),) * 2
    kept = np.bincount(sketch.ravel() + 1) >= 0.25 * _SKETCH_SIDE**2
    sketch = np.where(kept[sketch + 1], sketch, -1)
    padded = np.pad(sketch, pad, mode="wrap")
    depth = ndimage.distance_transform_edt(padded < 0)
    peaks = (depth == ndimage.maximum_filter(depth, _SKETCH_SIDE)) & (depth > 0.33 * _SKETCH_SIDE)
    y, x = np.indices((2 * pad + 1, 2 * pad + 1)) - pad
    for row, column in np.argwhere(peaks[inside]):
        if sketch[row, column] < 0:
            disc = np.hypot(x, y) < 0.8 * depth[inside][row, column]
            sketch[(row + y[disc]) % len(sketch), (column + x[disc]) % sketch.shape[1]] = (
                sketch.max() + 1
            )
    padded = np.pad(sketch, pad, mode="wrap")
    return spread_labels(padded, padded < 0)[inside]


def example(textons: Textons, room: Room, rng: Generator) -> Mesh:
    """A new map that is laid as the example is."""
    courses = find_courses(textons, upright=False) or find_courses(textons, upright=True)
    square = abs(textons.squareness) > SQUARE
    # One or two rectangles in a repeat of courses are a plain bond, which is better laid anew.
    if len(textons.motif_starts) > (3 if courses and square else 0) and (
        mesh := repeated(textons.lattice, textons.motif, textons.motif_starts, room)
    ):
        return mesh
    if not courses and square and max(textons.piece) > _BRICK * min(textons.piece):
        # Bricks seen askew, whose courses do not show.
        courses = Courses([np.sort(textons.sizes)[:, ::-1]], None, bool(textons.piece.argmax()))
    if courses:
        return lay_courses(courses, room, rng)
    # With too few cells in the example, or room for too few in the result, no layout shows.
    return _piece_together(textons, room, rng) or voronoi(textons.piece, room, rng)
