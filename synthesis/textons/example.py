"""The arrangement map of the example itself (Dischler and Zara 2006, section 4).

The paper takes a periodic map as given. Most photographs have none, so we make one. Courses are
laid anew with the example's heights, lengths and bond. A layout with neither courses nor a motif is
pieced together from groups of the example's own cells.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.image.masks import bleed
from synthesis.textons.analysis import SQUARE, Textons
from synthesis.textons.bonds import Room, voronoi
from synthesis.textons.courses import Courses, find_courses, lay_courses
from synthesis.textons.drawing import repeating_polygons
from synthesis.textons.mesh import Mesh
from synthesis.textons.motif import repeated

_BRICK = 2.5  # length over width
_TRIES = 48
_SKETCH_SIDE = 10  # pixels across a cell, while groups are pieced together
_SLIVER = 0.25 * _SKETCH_SIDE**2  # pixels; anything smaller is no cell
_GROUP_CELLS = 4.5  # across one group
_MOST_GROUPS = 5  # across the map, which then repeats


class _Source:
    """The example's cells at the size of a sketch. Pairs of numbers are rows, then columns."""

    def __init__(self, textons: Textons, step: float) -> None:
        left, top, right, bottom = textons.box
        self.extent = np.rint(np.array((bottom - top, right - left)) / step).astype(int).clip(1)
        rows, columns = (
            ((np.arange(n) + 0.5) * m / n).astype(int)
            for n, m in zip(self.extent, textons.labels.shape, strict=True)
        )
        labels = textons.labels[rows][:, columns]
        large = np.bincount(labels.ravel()) >= _SLIVER
        self.count = int(large.sum())
        self.labels = bleed(labels, large[labels]) if self.count else labels
        areas = np.maximum(np.bincount(self.labels.ravel()), 1)
        self._middles = [
            (np.bincount(self.labels.ravel(), at.ravel()) / areas).astype(np.int32)[self.labels]
            for at in np.indices(labels.shape)
        ]

    def groups(self, corners: Any, span: Any, margin: Any, stride: int) -> tuple[Any, Any]:
        """Windows of `span` and its `margin`, and where in them a cell's middle is in the span."""
        rows, columns = (np.arange(-m, s + m, stride) for m, s in zip(margin, span, strict=True))
        top, left = corners.T[..., None, None]
        window = (top + rows[:, None]) * self.extent[1] + left + columns
        y, x = self._middles[0].take(window) - top, self._middles[1].take(window) - left
        return window, (y >= 0) & (y < span[0]) & (x >= 0) & (x < span[1])


def _sketch(source: _Source, shape: Any, counts: Any, margin: Any, rng: Generator) -> Any:
    """A repeating map of groups, each laid where it fits best; -1 where none or two lie."""
    sketch, cover = np.full(shape, -1), np.zeros(shape, int)
    settled = np.zeros(shape, bool)
    for number, place in enumerate(np.ndindex(*counts)):
        low, high = ((np.array(place) + end) * shape // counts for end in (0, 1))
        settled[low[0] : high[0], low[1] : high[1]] = True
        rows, columns = (
            np.arange(low[a] - margin[a], high[a] + margin[a]) % shape[a] for a in (0, 1)
        )
        corners = rng.integers(margin, source.extent - margin - (high - low) + 1, (_TRIES, 2))
        coarse = np.ix_(rows[::2], columns[::2])
        filled, taken = cover[coarse] > 0, source.groups(corners, high - low, margin, 2)[1]
        best = (taken & filled | ~taken & (settled[coarse] & ~filled)).sum(axis=(1, 2)).argmin()
        window, taken = source.groups(corners[best], high - low, margin, 1)
        v, u = np.nonzero(taken)
        cells = source.labels.take(window[taken])
        sketch[rows[v], columns[u]] = cells + number * (int(source.labels.max()) + 1)
        np.add.at(cover, (rows[v], columns[u]), 1)
    return np.where(cover == 1, sketch, -1)


def _piece_together(textons: Textons, room: Room, rng: Generator) -> Mesh | None:
    """Groups of whole cells are laid on a small repeating sketch where they overlap least."""
    step = textons.side / _SKETCH_SIDE  # pixels of the result in one of the sketch
    source = _Source(textons, step)
    if source.count < 9:
        return None
    extents = [np.ptp(along, axis=1) for along in (textons.outlines.imag, textons.outlines.real)]
    piece = 0.9 * np.median(extents, axis=1) / step
    margin = np.minimum(np.ceil(0.8 * piece), source.extent // 4).astype(int)
    group = np.minimum(_GROUP_CELLS * piece, 0.7 * (source.extent - 2 * margin))
    period = room.size[::-1] + (1.2 * piece * step).astype(int) * (not room.tileable)
    laps = np.ceil(period / step / group / _MOST_GROUPS).astype(int)
    shape = np.rint(period / step / laps).astype(int)
    if (shape < 2.5 * piece).any():
        return None
    sketch = _settle(_sketch(source, shape, np.ceil(shape / group).astype(int), margin, rng))
    polygons = repeating_polygons(sketch, int(np.max(extents) / step / 2) + _SKETCH_SIDE // 2, 1.5)
    down, across = period / laps
    placed = [
        (p.real / shape[1] + column) * across + 1j * (p.imag / shape[0] + row) * down
        for row, column in np.ndindex(*laps)
        for p in polygons
    ]
    return Mesh.of(placed, (int(period[1]), int(period[0]))) if placed else None


def _settle(sketch: NDArray[np.int64]) -> NDArray[np.int64]:
    """Share out what is bare or claimed twice (-1): slivers go, and wide holes get a new cell."""
    pad = _SKETCH_SIDE
    inside = (slice(pad, -pad),) * 2
    kept = np.bincount(sketch.ravel() + 1) >= _SLIVER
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
    return bleed(padded, padded >= 0)[inside]


def example(textons: Textons, room: Room, rng: Generator) -> Mesh:
    """A new map that is laid as the example is."""
    courses = find_courses(textons, upright=False) or find_courses(textons, upright=True)
    square = abs(textons.squareness) > SQUARE
    # One rectangle in a repeat of courses, or two alike, is a plain bond, and better laid anew.
    plain = 1 + (courses.stagger is not None) if courses and square else 0
    if len(textons.motif_starts) - 1 > plain and (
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
