"""The loop of searches and expansions (Ramanarayanan and Bala, section IV-C).

The paper improves one place at a time. Here a round takes the worst places whose windows do not
touch, so that threads share them and the result does not depend on how many there are.
"""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.constrained.expansion import Window, empty_labelling, expand
from synthesis.constrained.labels import EMPTY, Labels, Problem, centres, label_through, locate
from synthesis.constrained.search import Search
from synthesis.constrained.settings import Progress
from synthesis.core.threads import map_threads

HISTORY = 10  # the paper's h, for each 512x512 cells
_TOLERANCE = 0.02  # the paper's t, as a share of a typical seam across one patch
_WINDOW_MARGIN = 0.25  # of a patch: how far an expansion reaches beyond what was matched
_ROUND_SHARE = 0.2  # of the places: only the worst are taken in a round
_MOST_FAILURES = 3  # at one place
_SEARCHED_PIXELS = 30_000  # that the source is reduced to, where the patches allow it
_TEMPLATE_SIDES = 4, 10  # the fewest and the most reduced pixels across a patch
_ROUGH_TRIES = 12
_COVERING_COUNTS = 25  # at most: times that uses of the source are counted during the covering


@dataclass(frozen=True)
class Plan:
    """How to search. `wanted` `(H, W)` marks the cells that matter; None is all of them.

    `hints` `(H, W, 2)` gives each cell a source x, y that is likely to suit it.
    """

    patch: int  # cells a side
    searches: float  # at most, for each patch of area, after the first covering
    seam_cost: float  # of a typical boundary between two cells
    orientations: int
    seed: int
    wanted: NDArray[np.bool_] | None = None
    hints: NDArray[np.int32] | None = None


class _Place(NamedTuple):
    y: int
    x: int
    side: int


def minimize(
    problem: Problem, plan: Plan, progress: Progress | None = None
) -> tuple[Labels, list[float], bool]:
    """Each cell's label, the energy after each round, and whether `progress` ended the run."""
    run = _Run(problem, plan)
    energies: list[float] = []
    interrupted = False
    with closing(run.steps(energies)) as steps:  # closing waits for the visits under way
        for _ in steps:
            if progress and progress(min(run.done / run.most, 1.0), run.energy):
                interrupted = True
                break
    if interrupted:
        energies.append(run.measure())
    return _fill_roughly(problem, run.state.labels, plan), energies, interrupted


class _Run:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem, self._plan = problem, plan
        self.state = empty_labelling(problem)
        self._shape = shape = self.state.labels.shape
        self._wanted = np.ones(shape, bool) if plan.wanted is None else plan.wanted
        fitting = np.sqrt(problem.usable.size / _SEARCHED_PIXELS) / problem.step
        pitch = min(
            max(round(fitting), plan.patch / _TEMPLATE_SIDES[1]), plan.patch / _TEMPLATE_SIDES[0]
        )
        self._hints_only = plan.hints is not None and fitting > 2 * pitch
        pitch = min(round(pitch), min(problem.usable.shape) // problem.step, *shape)
        self._search = Search(problem, max(pitch, 1), plan.seam_cost, plan.orientations)
        self._waves = self._covering()
        covering = sum(map(len, self._waves))
        area = self._wanted.sum() / plan.patch**2
        self.done, self.most = 0, max(covering + int(np.ceil(plan.searches * max(area, 4))), 1)
        self.energy = self.measure()  # less the gain of each visit since

    def measure(self) -> float:
        return float(self.state.costs.sum(dtype=np.float64))

    def steps(self, energies: list[float]) -> Generator[None, None, None]:
        """Does the work, pausing after each search. The energy after each round is appended."""
        rng = np.random.default_rng(self._plan.seed % 2**64)
        due = 0.0
        for wave in self._waves:
            if self.done >= due:
                self._search.count(self.state.labels, rng)
                due = self.done + sum(map(len, self._waves)) / _COVERING_COUNTS
            for _ in self._visit_all(wave):
                yield
        energies.append(self.measure())

        block = max(self._plan.patch // 2, 1)
        starts = [np.arange(0, side, block) for side in self._shape]
        visits, failures = np.zeros((2, len(starts[0]), len(starts[1])), int)
        tolerance = _TOLERANCE * self._plan.seam_cost * self._plan.patch
        history, failed = HISTORY * max(self._wanted.size / 512**2, 1), 0
        while self.done < self.most and failed < history:
            self._search.count(self.state.labels, rng)
            costs = self.state.costs
            errors = (costs[..., 0] + costs[..., 1] + costs[..., 2]) * self._wanted
            sums = np.add.reduceat(np.add.reduceat(errors, starts[0]), starts[1], axis=1)
            # A place that has had its turns yields to others nearly as bad.
            urgency = sums * 0.7**visits * 0.7**failures * (failures < _MOST_FAILURES)
            places = self._worst(urgency * (sums > tolerance), errors, block, visits)
            if not places:
                break
            for place, gain in zip(places, self._visit_all(places), strict=True):
                at = place.y // block, place.x // block
                visits[at] += 1
                failures[at] += gain <= tolerance
                failed = failed + 1 if gain <= tolerance else 0
                yield
            energies.append(self.measure())

    def _covering(self) -> list[list[_Place]]:
        """The dummy label makes all places equally bad; they are taken as a front from a corner."""
        patch = self._plan.patch
        waves: dict[int, list[_Place]] = {}
        for row, y in enumerate(range(0, self._shape[0], patch)):
            for column, x in enumerate(range(0, self._shape[1], patch)):
                if self._wanted[y : y + patch, x : x + patch].any():
                    place = _Place(y + patch // 2, x + patch // 2, patch)
                    waves.setdefault(column + 3 * row, []).append(place)
        return [waves[number] for number in sorted(waves)]

    def _worst(
        self, urgency: NDArray[Any], errors: NDArray[Any], block: int, visits: NDArray[Any]
    ) -> list[_Place]:
        """The worst cell of each of the worst blocks, worst first, where windows stay apart."""
        order = np.argsort(-urgency, axis=None, kind="stable")
        order = order[: min(int(_ROUND_SHARE * order.size) + 1, np.count_nonzero(urgency))]
        taken, places = np.zeros(self._shape, bool), []
        for row, column in zip(*np.divmod(order, urgency.shape[1]), strict=True):
            y, x = int(row) * block, int(column) * block
            if taken[y, x]:
                continue
            within = errors[y : y + block, x : x + block]
            down, across = divmod(int(within.argmax()), within.shape[1])
            share = (0.75, 0.5, 1.0, 0.5)[visits[row, column] % 4]
            place = _Place(y + down, x + across, max(round(share * self._plan.patch), 1))
            top, left, bottom, right = self._windows(place)[1]
            if not taken[top:bottom, left:right].any():
                taken[max(top - 2, 0) : bottom + 2, max(left - 2, 0) : right + 2] = True
                places.append(place)
        return places[: self.most - self.done]

    def _windows(self, place: _Place) -> tuple[Window, Window]:
        """The cells that are matched, and the wider ones that may change."""

        def around(margin: int) -> Window:
            top, left = place.y - place.side // 2 - margin, place.x - place.side // 2 - margin
            side = place.side + 2 * margin
            bottom, right = min(top + side, self._shape[0]), min(left + side, self._shape[1])
            return max(top, 0), max(left, 0), bottom, right

        margin = int(_WINDOW_MARGIN * self._plan.patch)
        return around(margin // 2), around(margin)

    def _visit_all(self, places: list[_Place]) -> Iterator[float]:
        numbered = list(enumerate(places, self.done))
        for gain in (map_threads if len(places) > 1 else map)(self._visit, numbered):
            self.done += 1
            self.energy = max(self.energy - gain, 0.0)
            yield gain

    def _visit(self, numbered: tuple[int, _Place]) -> float:
        rng = np.random.default_rng([self._plan.seed % 2**64, numbered[0]])
        matched, window = self._windows(numbered[1])
        labels = self._hinted(matched, rng)
        if not self._hints_only:
            labels += self._search.candidates(self.state, matched, rng)
        labels = self._unmirrored(labels + self._nearby(window, rng), window)
        return sum(
            expand(self._problem, self.state, label, window) for label in dict.fromkeys(labels)
        )

    def _unmirrored(self, labels: list[int], window: Window) -> list[int]:
        """Without those that would meet their own mirror image: that costs nothing, but shows."""
        problem, pitch = self._problem, max(self._plan.patch // 5, 1)
        reach = (pitch + 2) * problem.step
        if self._plan.orientations == 1 or min(problem.usable.shape) < 8 * reach:
            return labels
        y, x = np.ogrid[window[0] : window[2] : pitch, window[1] : window[3] : pitch]
        present, offered = self.state.labels[y, x], np.array(labels, np.int64)[:, None, None]
        own, theirs = (
            locate(these, x * problem.step, y * problem.step, problem.usable.shape)
            for these in (present, offered)
        )
        turned = (present != EMPTY) & ((present ^ offered) & 7 != 0)
        meeting = (turned & (np.abs(own - theirs) < reach).all(axis=3)).any(axis=(1, 2))
        return list(compress(labels, ~meeting)) or labels

    def _nearby(self, window: Window, rng: np.random.Generator) -> list[int]:
        """Labels from the window's rim: their patches may reach further than their own windows."""
        top, left, bottom, right = window
        y, x = rng.integers((top, left), (bottom, right))
        rim = self.state.labels[(y, y, top, bottom - 1), (left, right - 1, x, x)]
        return rng.permutation(rim[rim != EMPTY])[:2].tolist()

    def _hinted(self, window: Window, rng: np.random.Generator) -> list[int]:
        hints, step = self._plan.hints, self._problem.step
        if hints is None:
            return []
        y, x = rng.integers(window[:2], window[2:], (8, 2)).T
        sources = hints[y, x].astype(np.int64).T
        pixels = x * step + step // 2, y * step + step // 2
        labels = [
            label_through(n, *pixels, *sources) for n in range(min(self._plan.orientations, 2))
        ]
        return self._search.best_of(self.state, window, np.unique(labels).tolist())


def _fill_roughly(problem: Problem, labels: Labels, plan: Plan) -> Labels:
    """Give the cells that no patch reached the best of a few tilings of the source."""
    rows, columns = np.nonzero(labels == EMPTY)
    if not len(rows):
        return labels
    y, x = (centres(max(labels.shape), problem.step)[cells] for cells in (rows, columns))
    nearest = ndimage.distance_transform_edt(
        ~problem.usable, return_distances=False, return_indices=True
    ).astype(np.int64)
    wish, least = problem.constraint[rows, columns], np.full(len(rows), np.inf)
    height, width = problem.usable.shape
    rng = np.random.default_rng(plan.seed % 2**64)
    for _ in range(_ROUGH_TRIES if plan.wanted is None else 1):
        v, u = nearest[:, (y + rng.integers(height)) % height, (x + rng.integers(width)) % width]
        costs = np.square(problem.guides[v, u] - wish).sum(axis=1)
        better = costs < 0.5 * least
        least[better] = costs[better]
        labels[rows[better], columns[better]] = label_through(0, x, y, u, v)[better]
    return labels
