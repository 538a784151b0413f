"""The map of an endless city: where its districts lie, and how built-up each place is.

Districts are the cells of an uneven lattice that slow waves bend, so the grain of the streets turns
as one travels. Everything here depends on the seed and the place alone.
"""

import cmath
import math
from functools import lru_cache
from itertools import product
from random import Random

import numpy as np
from numpy.typing import NDArray

Cell = tuple[int, int]  # of the lattice: its column and its row

SIDE_METRES = 380.0  # of a district, on average
_LINE_JITTER = 0.17  # of that
_CORNER_JITTER_METRES = 20.0
_BEND = 0.13  # radians, the most that one wave turns a street
_WAVE_METRES = (2300.0, 3100.0, 4300.0, 5900.0)
_CENTRE_SPACING_METRES = 1700.0


class Map:
    """Column 0 and row 0 of the lattice are avenues, which cross in the middle of a downtown."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        random = self.random("waves")
        self._waves = [
            (
                cmath.rect(math.tau / metres, random.uniform(0, math.tau)),
                random.uniform(0, math.tau),
            )
            for metres in _WAVE_METRES
        ]
        self.corner = lru_cache(4096)(self._corner)
        self._centre = lru_cache(256)(self._make_centre)

    def random(self, *what: object) -> Random:
        """The same numbers whenever `what` is the same."""
        return Random(f"endless {self.seed} {what}")

    def line(self, axis: int, number: int) -> float:
        """Where a line of the lattice lies before it is bent."""
        jitter = self.random("line", axis, number).uniform(-1, 1) * _LINE_JITTER
        return SIDE_METRES * (number + jitter * bool(number))

    def outline(self, cell: Cell) -> list[complex]:
        """Its corners, anticlockwise from the south-west."""
        return [self.corner(cell[0] + x, cell[1] + y) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]

    def origin(self, cell: Cell) -> complex:
        """The point from which a district's geometry is measured."""
        return sum(self.outline(cell)) / 4

    def cells_near(
        self, point: complex, metres: float
    ) -> tuple[list[Cell], NDArray[np.complex128]]:
        """All that come within `metres` of `point`, and their `(N, 4)` outlines."""
        unbent = point
        for _ in range(8):
            unbent = point - self._bend(unbent)
        span = math.ceil((1 + _BEND * len(self._waves)) * metres / SIDE_METRES) + 1
        column, row = (math.floor(value / SIDE_METRES) for value in (unbent.real, unbent.imag))
        steps = range(-span, span + 1)
        cells = [(column + x, row + y) for x, y in product(steps, steps)]
        outlines = np.array([self.outline(cell) for cell in cells])
        near = np.flatnonzero(distances_to(outlines, point) < metres)
        return [cells[index] for index in near], outlines[near]

    def remoteness(self, point: complex) -> float:
        """0 in the middle of the greatest downtown, and about 1 among houses in gardens."""
        swell = sum(
            math.sin(1.7 * (point * wave.conjugate()).imag + 3 * phase)
            for wave, phase in self._waves
        )
        remoteness = min(0.77 + 0.11 * swell, 1.05)
        near = point / _CENTRE_SPACING_METRES
        for x, y in product((-1, 0, 1), repeat=2):
            middle, radius, least = self._centre(round(near.real) + x, round(near.imag) + y)
            remoteness = min(remoteness, math.hypot(abs(point - middle) / radius, least))
        return remoteness

    def _make_centre(self, column: int, row: int) -> tuple[complex, float, float]:
        """A downtown's middle, its radius, and its remoteness there."""
        if not (column or row):
            return 0j, 750.0, 0.0
        random = self.random("centre", column, row)
        place = complex(column + random.uniform(-0.35, 0.35), row + random.uniform(-0.35, 0.35))
        least = 0.4 * random.random() ** 2
        return place * _CENTRE_SPACING_METRES, random.uniform(500, 1000), least

    def _bend(self, point: complex) -> complex:
        """Each wave shears, so no land is gained or lost. The origin stays."""
        shift = 0j
        for wave, phase in self._waves:
            swing = math.sin((point * wave.conjugate()).real + phase) - math.sin(phase)
            shift += 1j * _BEND * swing / wave.conjugate()
        return shift

    def _corner(self, column: int, row: int) -> complex:
        point = complex(self.line(0, column), self.line(1, row))
        random = self.random("corner", column, row)
        jitter = complex(random.uniform(-1, 1), random.uniform(-1, 1)) * bool(column and row)
        return point + self._bend(point) + _CORNER_JITTER_METRES * jitter


def distances_to(outlines: NDArray[np.complex128], point: complex) -> NDArray[np.float64]:
    """From `point` to each of `(N, 4)` convex, anticlockwise outlines; 0 inside."""
    edges = np.roll(outlines, -1, axis=1) - outlines
    along = (point - outlines) / edges
    nearest = np.abs((along - along.real.clip(0, 1)) * edges).min(axis=1)
    return np.where((along.imag >= 0).all(axis=1), 0.0, nearest)
