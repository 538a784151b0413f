"""Courses of bricks or setts: finding them in an example, and laying new ones like them."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from synthesis.textons.analysis import Textons
from synthesis.textons.bonds import Room
from synthesis.textons.mesh import Mesh, mesh_of_boxes

_Floats = NDArray[np.float64]

_LEVEL = 0.16  # of a cell's height, by which its neighbour in a course may differ
_COURSED_SHARE = 0.75
_REGULAR_SPREAD = 0.08  # of a length: joints that stray less than this keep to a bond
_REGULAR_SHARE = 0.7  # of the cells and of the courses, that must be of one length for that
_BONDS = (0, 1 / 4, 1 / 3, 1 / 2)
_TRIES = 24


@dataclass(frozen=True)
class Courses:
    rows: list[_Floats]  # for each course in turn, `(n, 2)` lengths and heights
    stagger: float | None  # of a length, from one course to the next; None where it is random
    upright: bool  # they run down the picture


def find_courses(textons: Textons, upright: bool) -> Courses | None:
    """Whether neighbours lie level with each other, across the picture or down it."""
    order = slice(None, None, -1 if upright else 1)

    def beside(step: tuple[float, float]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        steps = (textons.sizes * step[order]) @ (1, 1j) * textons.tilt
        others = textons.at(textons.centres + steps)
        ones = np.flatnonzero((others >= 0) & (others != np.arange(len(others))))
        return ones, others[ones]

    level, sizes = textons.centres / textons.tilt, textons.sizes[:, order]
    (x, y), (lengths, heights) = (level.real, level.imag)[order], sizes.T
    ones, others = beside((0.75, 0))
    if len(ones) < 2:
        return None
    run, rise = x[others] - x[ones], y[others] - y[ones]
    slope = np.clip(np.median(rise / np.maximum(run, 1)), -0.12, 0.12)
    misfit = np.abs(rise - slope * run) + np.abs(heights[others] - heights[ones]) / 2
    if np.mean(misfit < _LEVEL * heights[ones] + 0.03 * lengths[ones]) < _COURSED_SHARE:
        return None

    y = y - slope * x
    down = np.argsort(y)
    rows = np.split(sizes[down], 1 + np.flatnonzero(np.diff(y[down]) > 0.4 * np.median(heights)))
    ones, others = beside((0.2, 0.9))
    length = np.median(lengths)
    alike = min(
        np.mean(np.abs(each / length - 1) < 2 * _REGULAR_SPREAD)
        for each in (lengths, np.array([np.median(row[:, 0]) for row in rows]))
    )
    if len(ones) and alike > _REGULAR_SHARE:
        staggers = np.abs(((x[others] - x[ones]) / length + 0.5) % 1 - 0.5)
        stagger = float(np.median(staggers))
        if np.median(np.abs(staggers - stagger)) < _REGULAR_SPREAD:
            return Courses(rows, min(_BONDS, key=lambda b: abs(b - stagger) - 0.1 * b), upright)
    return Courses(rows, None, upright)


def _breaking_joints(
    lengths: _Floats, width: int, beside: list[_Floats], rng: Generator
) -> _Floats:
    """Joints for a course, kept away from those of the courses `beside` it, as a mason does."""
    count = max(round(width / lengths.mean()), 1)
    tries = np.cumsum(rng.choice(lengths, (_TRIES, count)), axis=1)
    strains = np.abs(np.log(tries[:, -1] / width))
    tries = (tries / tries[:, -1:] + rng.random((_TRIES, 1))) * width
    clashes = np.zeros(_TRIES)
    for other in beside:
        marks = np.sort(other % width)
        marks = np.concatenate([marks[-1:] - width, marks, marks[:1] + width])
        after = np.searchsorted(marks, tries % width).clip(1)
        gaps = np.minimum(marks[after] - tries % width, tries % width - marks[after - 1])
        clashes += np.exp(-gaps / (0.12 * lengths.mean())).mean(axis=1)
    return tries[(clashes + strains).argmin()]


def lay_courses(courses: Courses, room: Room, rng: Generator) -> Mesh:
    """New courses with the example's lengths, heights and bond."""
    room = room.turned() if courses.upright else room
    sizes = np.concatenate(courses.rows)
    length, height = np.median(sizes, axis=0)
    # Down the example's courses and back up, so that two kinds which take turns go on doing so.
    models = courses.rows + courses.rows[-2:0:-1]
    heights = np.array([np.median(model[:, 1]) for model in models])
    if courses.stagger is not None:
        heights = (heights + 2 * height) / 3
    together = 2 if courses.stagger or not room.tileable else 1
    columns, width = room.fit(0, length)
    groups, depth = room.fit(1, together * heights.mean())
    picks = (rng.integers(len(models)) + np.arange(groups * together)) % len(models)
    beds = np.cumsum([0, *heights[picks]]) * depth / heights[picks].sum()
    slack = min(float(np.median(np.abs(sizes[:, 0] / length - 1))), _REGULAR_SPREAD)
    rows: list[_Floats] = []
    boxes = []
    for row, pick in enumerate(picks):
        if courses.stagger is None:
            beside = rows[-1:] + rows[:1] * (row == len(picks) - 1)
            lefts = _breaking_joints(models[pick][:, 0], width, beside, rng)
        else:
            lefts = np.arange(columns) + rng.normal(0, slack, columns).clip(-0.25, 0.25)
            lefts = (lefts + courses.stagger * (row % 2)) * width / columns
        rows.append(lefts)
        sides = lefts, beds[row], np.append(lefts[1:], lefts[0] + width), beds[row + 1]
        boxes.append(np.stack(np.broadcast_arrays(*sides), axis=1))
    if courses.upright:
        return mesh_of_boxes(np.concatenate(boxes)[:, [1, 0, 3, 2]], (depth, width))
    return mesh_of_boxes(np.concatenate(boxes), (width, depth))
