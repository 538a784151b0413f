"""The arrangement map of the example itself (Dischler and Zara 2006, section 4).

The paper takes a periodic map as given. A photograph's is not periodic, so we make one. Courses are
laid anew with the example's heights, lengths and bond. Any other layout is pieced together from
groups of the example's own cells.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.textons._analysis import Textons
from synthesis.textons._bonds import Room, voronoi
from synthesis.textons._cells import spread_labels
from synthesis.textons._drawing import repeating_polygons
from synthesis.textons._mesh import Mesh, mesh_of_boxes

_LEVEL = 0.16  # of a cell's height, by which its neighbour in a course may differ
_COURSED_SHARE = 0.75
_REGULAR_SPREAD = 0.12  # of a length: joints that stray less than this keep to a bond
_TRIES = 24
_SKETCH_SIDE = 10  # pixels across a cell, while groups are pieced together
_GROUP_CELLS = 4.5  # across one group
_MOST_GROUPS = 5  # across the map, which then repeats


@dataclass(frozen=True)
class _Courses:
    lengths: NDArray[np.float64]
    heights: NDArray[np.float64]
    stagger: float | None  # of a length, from one course to the next; None where it is random


def _find_courses(textons: Textons, upright: bool) -> _Courses | None:
    """Whether neighbours lie level with each other, across the picture or down it."""
    order = slice(None, None, -1 if upright else 1)
    centres = np.stack([textons.centres.real, textons.centres.imag], axis=1)
    numbers = np.full(textons.labels.max() + 1, -1)
    numbers[textons.cell_of] = np.arange(len(textons))
    shape = np.array(textons.labels.shape[::-1])

    def beside(step: tuple[float, float]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        places = centres + textons.sizes * step[order] - textons.box[:2]
        x, y = (places * shape // (textons.box[2:] - textons.box[:2])).clip(0, shape - 1).T
        others = numbers[textons.labels[y.astype(int), x.astype(int)]]
        ones = np.flatnonzero((others >= 0) & (others != np.arange(len(others))))
        return ones, others[ones]

    (x, y), (lengths, heights) = centres.T[order], textons.sizes.T[order]
    ones, others = beside((0.75, 0))
    if len(ones) < 2:
        return None
    run, rise = x[others] - x[ones], y[others] - y[ones]
    tilt = np.clip(np.median(rise / np.maximum(run, 1)), -0.12, 0.12)
    misfit = np.abs(rise - tilt * run) + np.abs(heights[others] - heights[ones]) / 2
    if (
        np.mean(misfit < (_LEVEL + 0.03 * lengths[ones] / heights[ones]) * heights[ones])
        < _COURSED_SHARE
    ):
        return None
    ones, others = beside((0.2, 0.9))
    length = np.median(lengths)
    if len(ones) and np.median(np.abs(lengths / length - 1)) < _REGULAR_SPREAD / 1.5:
        staggers = np.abs(((x[others] - x[ones]) / length + 0.5) % 1 - 0.5)
        stagger = float(np.median(staggers))
        if np.median(np.abs(staggers - stagger)) < _REGULAR_SPREAD / 1.5:
            nearest = min(
                (0, 1 / 4, 1 / 3, 1 / 2), key=lambda bond: abs(bond - stagger) - 0.1 * bond
            )
            return _Courses(lengths, heights, nearest)
    return _Courses(lengths, heights, None)


def _divide(
    total: float, count: int, samples: NDArray[np.float64], rng: Generator
) -> NDArray[np.float64]:
    """`count + 1` marks from 0 to `total`, with steps in proportion to random `samples`."""
    marks = np.concatenate([[0], np.cumsum(rng.choice(samples, count))])
    return marks * total / marks[-1]


def _lay_courses(
    courses: _Courses, room: Room, rng: Generator
) -> tuple[NDArray[np.float64], tuple[int, int]]:
    regular = courses.stagger is not None
    length = float(np.median(courses.lengths) if regular else courses.lengths.mean())
    height = float(np.median(courses.heights))
    columns, width = room.fit(0, length)
    together = 2 if courses.stagger else 1
    groups, depth = room.fit(1, together * height)
    beds = _divide(depth, groups * together, (courses.heights + 2 * height) / 3, rng)
    slack = min(float(np.median(np.abs(courses.lengths / length - 1))), _REGULAR_SPREAD)
    rows: list[NDArray[np.float64]] = []
    for row in range(len(beds) - 1):
        if courses.stagger is not None:
            places = np.arange(columns) + courses.stagger * (row % 2)
            rows.append(
                (places + rng.normal(0, slack, columns).clip(-0.25, 0.25)) * width / columns
            )
            continue
        # A mason keeps joints away from those of the course below.
        tries = np.cumsum(rng.choice(courses.lengths, (_TRIES, columns)), axis=1)
        tries = (tries / tries[:, -1:] + rng.random((_TRIES, 1))) * width
        clashes = np.zeros(_TRIES)
        for other in rows[-1:] + rows[:1] * (row == len(beds) - 2):
            marks = np.sort(other % width)
            marks = np.concatenate([marks[-1:] - width, marks, marks[:1] + width])
            after = np.searchsorted(marks, tries % width).clip(1)
            gaps = np.minimum(marks[after] - tries % width, tries % width - marks[after - 1])
            clashes += np.exp(-gaps / (0.12 * length)).sum(axis=1)
        rows.append(tries[clashes.argmin()])
    lefts = np.array(rows)
    rights = np.concatenate([lefts[:, 1:], lefts[:, :1] + width], axis=1)
    boxes = np.stack(np.broadcast_arrays(lefts, beds[:-1, None], rights, beds[1:, None]), axis=2)
    return boxes.reshape(-1, 4), (width, depth)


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

    piece = np.median(textons.sizes, axis=0)[::-1] / step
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
            rng.integers(margin[a], extent[a] - spans[a][-1], 2 * _TRIES)[:, None, None]
            for a in (0, 1)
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
    if courses := _find_courses(textons, upright=False):
        return mesh_of_boxes(*_lay_courses(courses, room, rng))
    if courses := _find_courses(textons, upright=True):
        boxes, (height, width) = _lay_courses(courses, room.turned(), rng)
        return mesh_of_boxes(boxes[:, [1, 0, 3, 2]], (width, height))
    mesh = _piece_together(textons, room, rng)
    # Too few cells in the example, or room for too few in the result, to show any layout.
    return voronoi(np.median(textons.sizes, axis=0), room, rng) if mesh is None else mesh
