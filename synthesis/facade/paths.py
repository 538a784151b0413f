"""The exact-size shortest path (Lefebvre et al. 2010, sections 3.2, 3.3 and 4.2).

Output position only grows along a path, so a sweep in output order replaces Dijkstra's heap and
fills one table for all sizes. What depends on a path's history (the repetition limit, monotony,
the seed) is left to a beam search that walks back from the wanted size, with the table as its
estimate of the cost to go. A strip is at least `min_strip` wide, which rules out smears.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit, uintp
from numpy.typing import NDArray

from synthesis.core.kernels import kernel

UNREACHED = np.float32(1e30)
_OVER_LIMIT = 1e3  # the repetition limit gives way only where no path can keep it
_LIKENESS = 2.0 / 100  # for each period, and each hundredth that it matters
_MEMORY_LENGTHS = 4  # source lengths of output over which a jump counts towards monotony

_Ints = NDArray[np.int32]
_Floats = NDArray[np.float32]


@dataclass(frozen=True)
class Taste:
    """How the walk back chooses among paths. Lengths are in pixels."""

    period: float  # jumps that leave and land within half of this count as the same
    repetition_window: int
    repetition_limit: int
    monotony: float  # cost of making the same jump as just before
    noise: float  # largest seeded cost added to a jump
    beam: int


class PathTable:
    """The cheapest assembly of a source `length` wide, for every size up to `longest`.

    Jumps may lie beyond either end, for a stretch between two pins. The first and last strips are
    at least `margin` wide.
    """

    def __init__(
        self,
        leaves: _Ints,
        lands: _Ints,
        costs: _Floats,
        length: int,
        min_strip: int,
        longest: int,
        margin: int = 0,
    ) -> None:
        self._leaves, self._lands, self._costs = leaves, lands, costs
        self._length, self._min_strip, self._margin = length, min_strip, margin
        columns = np.unique(leaves)
        self._rows = np.searchsorted(columns, leaves).astype(np.int32)
        onward = np.searchsorted(columns, lands + min_strip).astype(np.int32)
        # arrive[r, z]: the cheapest way to stand at source column `columns[r]` and output
        # position z, on a strip already wide enough to end there.
        self._arrive = np.full((len(columns), longest + 1), UNREACHED, np.float32)
        self.size_costs: _Floats = np.full(longest + 1, UNREACHED, np.float32)
        first = np.searchsorted(columns, margin)
        if first < len(columns) and columns[first] <= longest:
            self._arrive[first, columns[first]] = 0
        if 0 <= length <= longest:
            self.size_costs[length] = 0
        _fill(
            columns,
            self._rows,
            onward,
            lands,
            costs,
            length,
            min_strip,
            margin,
            self._arrive,
            self.size_costs,
        )

    def walk(self, size: int, taste: Taste, seed: int, shunned: _Ints | None = None) -> _Ints:
        """The jumps, as indices in output order, of a path to a reachable `size`.

        `shunned` is `(N, size, 2)`: the offsets of earlier results, which this should not follow,
        and how much each position matters, in hundredths.
        """

        def search(drift: float) -> tuple[float, _Ints]:
            return _walk(
                self._arrive,
                self._rows,
                self._leaves,
                self._lands,
                self._costs,
                self._length,
                self._min_strip,
                self._margin,
                np.empty((0, size, 2), np.int32)
                if shunned is None
                else np.ascontiguousarray(shunned, np.int32),
                size,
                float(taste.period),
                taste.repetition_window,
                taste.repetition_limit,
                float(taste.monotony),
                float(taste.noise),
                drift,
                taste.beam,
                seed % 2**31,
            )

        # The table knows nothing of history costs, so the beam favours paths that have come the
        # least far. A second walk expects those costs at the rate that the first one met.
        first = search(0.0)
        extra = max(first[0] - float(self.size_costs[size]), 0.0) % _OVER_LIMIT
        return min(first, search(extra / size), key=lambda walk: walk[0])[1]


@kernel(fastmath=True)
def _fill(
    columns: _Ints,
    rows: _Ints,
    onward: _Ints,
    lands: _Ints,
    costs: _Floats,
    length: int,
    min_strip: int,
    margin: int,
    arrive: _Floats,
    size_costs: _Floats,
) -> None:
    sizes = len(size_costs)
    # A jump lands at least `min_strip` before it can leave again, so a block that long depends
    # only on earlier blocks and each edge relaxes all of it in one vector loop.
    for start in range(0, sizes, min_strip):
        stop = min(start + min_strip, sizes)
        for jump in range(len(rows)):
            source, target, cost = uintp(rows[jump]), uintp(onward[jump]), costs[jump]
            if target < len(columns):
                gain = columns[target] - lands[jump]
                first = max(start, gain)
                for i in range(stop - first):
                    z, back = uintp(first + i), uintp(first + i - gain)
                    arrive[target, z] = min(arrive[target, z], arrive[source, back] + cost)
        for row in range(1, len(columns)):
            gain = columns[row] - columns[row - 1]
            for at in range(max(start, gain), stop):
                arrive[row, at] = min(arrive[row, at], arrive[row - 1, at - gain])
    for jump in range(len(rows)):
        source, gain, cost = uintp(rows[jump]), length - lands[jump], costs[jump]
        for i in range(sizes - gain if gain >= margin else 0):
            z = uintp(i + gain)
            size_costs[z] = min(size_costs[z], arrive[source, i] + cost)


@njit(inline="always")
def _unit_hash(seed: int, a: int, b: int, c: int) -> float:
    mixed = (seed + 0x9E3779B1 * (a + 1) + 0x85EBCA6B * b + 0xC2B2AE35 * c) & 0x7FFFFFFF
    for _ in range(2):
        mixed = ((mixed ^ (mixed >> 15)) * 0x2C1B3C6D) & 0x7FFFFFFF
    return (mixed ^ (mixed >> 13)) / 2.0**31


# Columns of a trail, which has one row for each strip from the output's end backwards.
_JUMP, _START, _END, _OFFSET = range(4)


@kernel
def _over_limit(trails: _Ints, trail: int, depth: int, start: Any, window: int, limit: int) -> bool:
    """Whether strip `depth`, begun at `start`, shows a column too often within one window.

    A column shows at itself plus its strip's offset, so offsets alone give the distances.
    """
    end, offset = trails[trail, depth, _END], trails[trail, depth, _OFFSET]
    oldest = depth
    while oldest > 0:
        if trails[trail, oldest - 1, _START] + trails[trail, oldest - 1, _OFFSET] >= (
            end + offset + window
        ):
            break
        oldest -= 1
    if depth - oldest < limit:
        return False
    for probe in range(oldest, depth):
        column = max(start, trails[trail, probe, _START])
        count = 0
        for other in range(oldest, depth):
            if (
                trails[trail, other, _START] <= column < min(end, trails[trail, other, _END])
                and trails[trail, other, _OFFSET] - offset < window
            ):
                count += 1
        if count >= limit:
            return True
    return False


@kernel
def _likeness(shunned: _Ints, start: Any, end: Any, offset: Any, period: float) -> float:
    """The cost of a strip for showing, in the same place, what earlier results show (5.2)."""
    stride, alike = max(int(period / 3), 1), 0
    for result in range(len(shunned)):
        for at in range(start + offset, end + offset, stride):
            alike += shunned[result, at, 1] * (abs(shunned[result, at, 0] - offset) < period / 2)
    return _LIKENESS * alike * stride / period


@kernel
def _walk(
    arrive: _Floats,
    rows: _Ints,
    leaves: _Ints,
    lands: _Ints,
    costs: _Floats,
    length: int,
    min_strip: int,
    margin: int,
    shunned: _Ints,
    size: int,
    period: float,
    window: int,
    limit: int,
    monotony: float,
    noise: float,
    drift: float,
    beam: int,
    seed: int,
) -> tuple[float, _Ints]:
    deepest = size // min_strip + 4
    trails = np.empty((beam, deepest, 4), np.int32)
    grown = np.empty((beam, deepest, 4), np.int32)
    best = np.empty(deepest, np.int32)
    paid, promise, price = np.empty(beam), np.empty(beam), np.empty(beam)
    parent, choice = np.empty(beam, np.int32), np.empty(beam, np.int32)
    trails[0, 0, _END], trails[0, 0, _OFFSET], paid[0] = length, size - length, 0.0
    alive, depth, best_depth, best_cost = 1, 0, 0, UNREACHED / 2.0
    while alive:
        kept = 0
        for trail in range(alive):
            end, offset = trails[trail, depth, _END], trails[trail, depth, _OFFSET]
            # This strip can run back to the source's own start.
            if offset == 0 and end >= (margin if depth else 0):
                total = paid[trail] + _OVER_LIMIT * _over_limit(
                    trails, trail, depth, np.int64(0), window, limit
                )
                total += _likeness(shunned, np.int64(0), end, offset, period)
                if total < best_cost:
                    best_cost, best_depth = total, depth
                    for i in range(depth):
                        best[i] = trails[trail, depth - 1 - i, _JUMP]
            latest = end - (min_strip if depth else margin)
            for jump in range(len(rows)):
                land = np.int64(lands[jump])
                if land > latest or land + offset < 0:
                    continue
                here, cost = land + offset, paid[trail] + costs[jump]
                to_go = arrive[rows[jump], here] + drift * here
                bar = promise[beam - 1] if kept == beam else UNREACHED / 2.0
                bar = min(bar, best_cost + drift * here)
                if cost + to_go >= bar:
                    continue
                leave = leaves[jump]
                slight = abs(leave - land) < period / 2
                if slight:  # it only puts off the next real jump, and that jump's monotony
                    to_go += monotony
                cost += noise * _unit_hash(
                    seed, int(here / period), int(leave / period), int(land / period)
                )
                cost += 0.3 * noise * _unit_hash(seed, depth, jump, -1)  # among near twins
                for strip in range(depth - 1, -1, -1):
                    earlier = trails[trail, strip, _JUMP]
                    age = lands[earlier] + trails[trail, strip, _OFFSET] - here
                    if slight or age > _MEMORY_LENGTHS * length:
                        break
                    apart = abs(leaves[earlier] - leave)
                    shift_apart = abs(lands[earlier] - leaves[earlier] - land + leave)
                    if shift_apart < 0.5 * period:
                        alike = 1.0 if apart < 0.75 * period else 0.5
                        cost += monotony * alike * (1 - age / (_MEMORY_LENGTHS * length))
                if len(shunned):
                    cost += _likeness(shunned, land, end, offset, period)
                if cost + to_go < bar and _over_limit(trails, trail, depth, land, window, limit):
                    cost += _OVER_LIMIT
                if cost + to_go < bar and leave > land:  # the strip before it may be doomed already
                    trails[trail, depth, _START], trails[trail, depth + 1, _END] = land, leave
                    trails[trail, depth + 1, _OFFSET] = offset + land - leave
                    shortest = max(leave - min_strip, 0)
                    to_go += _OVER_LIMIT * _over_limit(
                        trails, trail, depth + 1, shortest, window, limit
                    )
                if cost + to_go >= bar:
                    continue
                kept = min(kept + 1, beam)
                slot = kept - 1
                while slot and promise[slot - 1] > cost + to_go:
                    promise[slot], price[slot] = promise[slot - 1], price[slot - 1]
                    parent[slot], choice[slot] = parent[slot - 1], choice[slot - 1]
                    slot -= 1
                promise[slot], price[slot] = cost + to_go, cost
                parent[slot], choice[slot] = trail, jump
        for slot in range(kept):
            jump = choice[slot]
            for i in range(depth + 1):
                for field in range(4):
                    grown[slot, i, field] = trails[parent[slot], i, field]
            grown[slot, depth, _JUMP], grown[slot, depth, _START] = jump, lands[jump]
            grown[slot, depth + 1, _END] = leaves[jump]
            grown[slot, depth + 1, _OFFSET] = (
                grown[slot, depth, _OFFSET] + lands[jump] - leaves[jump]
            )
            paid[slot] = price[slot]
        trails, grown = grown, trails
        alive, depth = kept, depth + 1
    return float(best_cost), best[:best_depth]
