"""Which pairs of cuts become edges of the graph, and what they cost beyond their seam.

The paper prices a jump by the colours along its cuts alone. That finds invisible seams between
things that do not belong together: blank wall to blank wall, or half a window to a wider one. Here
a jump also pays for what surrounds the cuts, for breaking the rhythm of bays or floors, for passing
through openings, and for lowering the facade's detail.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import uintp
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.kernels import kernel
from synthesis.facade.cuts import Planes, search_cuts

# Colours are scaled so that two unrelated pixels differ by about 1; costs are in that unit.
_SEAM_WEIGHT = 1.5
_JUMP_COST = 0.1
_NEAR_WEIGHT = 0.5  # mismatch within an eighth of a period of the cuts
_WIDE_WEIGHT = 3.0  # squared mismatch within half a period, beyond that of the source's twin bays
_RHYTHM_WEIGHT = 40.0  # times the squared slip from where bays coincide, in periods
_SLIP_IN_OPENING_WEIGHT = 40.0  # times the slip, where the cut passes through windows
_OPENING_WEIGHT = 0.6
_DETAIL_WEIGHT = 3.0  # for each period of average detail lost
_ONE_OFF_WEIGHT = 1.0  # for each period repeated that has no twin in the source
_TONE_WEIGHT = 3.0  # a step in brightness along the whole cut shows more than its square says
_ALIKE_WEIGHT, _UNIQUE_WEIGHT = 2.0, 0.5  # where there is no rhythm

_TONE_ROWS = 16
_MOST_LANDINGS = 100  # natural ones; on a blank wall every column ties
_CHEAPEST_KEPT = 1600
_SHIFTS_KEPT = 1200
_CONTEXT_COLUMNS = 1024
_SEARCHED_COLUMNS = 1536  # at most; the chosen cuts are traced again at full size
_MOST_LEAVES = 128  # on a source that is searched reduced


@dataclass(frozen=True)
class Spacing:
    """The lengths, in source pixels, that rule the cuts along one axis."""

    length: int
    period: float
    first: int  # jumps leave and land from here...
    last: int  # ...to here, so what lies outside appears once, at its own end
    reach: int
    min_strip: int
    rhythmic: bool = True  # whether it has bays or floors


@dataclass(frozen=True)
class Jumps:
    """The graph's N start edges."""

    leaves: NDArray[np.int32]
    lands: NDArray[np.int32]
    bias: NDArray[np.float32]  # all of the cost but the seam
    seams: NDArray[np.float32]  # (N, stretches): the seam's cost a row, along each stretch of it

    def costs(self, row_use: NDArray[np.integer] | None = None) -> NDArray[np.float32]:
        """The edges' costs on the source, or on an image that shows its row y `row_use[y]` times.

        Cuts on the intermediate result follow those on the source strip by strip (section 4.1),
        so pricing them anew is a weighted sum.
        """
        stretches = self.seams.shape[1]
        weights: NDArray[Any] = np.ones(stretches)
        if row_use is not None:
            stretch = np.arange(len(row_use)) * stretches // len(row_use)
            weights = np.bincount(stretch, row_use, stretches)
        seam = np.einsum("js,s->j", self.seams, (weights / weights.sum()).astype(np.float32))
        return self.bias + np.float32(_SEAM_WEIGHT) * seam


def find_jumps(planes: Planes, spacing: Spacing) -> Jumps:
    """Search and price all pairs, and keep a varied set."""
    if spacing.last <= spacing.first:
        none = np.empty(0, np.int32)
        return Jumps(none, none, np.empty(0, np.float32), np.empty((0, 1), np.float32))
    factor = -(-spacing.length // _SEARCHED_COLUMNS)
    apart = max(spacing.reach, spacing.length // _MOST_LEAVES if factor > 1 else 0)
    leaves = np.arange(spacing.first, spacing.last + 1, apart, dtype=np.int32)
    lands = np.arange(spacing.first, spacing.last + 1, dtype=np.int32)
    so_far, landing = _search(planes, leaves, lands, spacing.reach, factor)
    bias = _price(planes[:3], spacing, planes[3].mean(axis=0), leaves, lands)
    totals = np.take_along_axis(so_far[:, -1], landing, axis=1)
    leave, land = _select(bias + _SEAM_WEIGHT * totals, leaves, lands, spacing)
    kept = so_far[leave, :, landing[leave, land]]
    seams = np.diff(kept, axis=1, prepend=np.float32(0)) * so_far.shape[1]
    return Jumps(leaves[leave], lands[land], bias[leave, land], seams)


def _search(
    planes: Planes, leaves: NDArray[np.int32], lands: NDArray[np.int32], reach: int, factor: int
) -> tuple[NDArray[np.float32], NDArray[np.int32]]:
    """`search_cuts` on means of `factor` columns, and each pair's landing among those."""
    width, reach = planes.shape[2] // factor, max(reach // factor, 1)
    small = planes[..., : width * factor].reshape(4, -1, width, factor).mean(axis=3)
    starts = (leaves // factor).clip(reach, width - 1 - reach)
    landing = starts[:, None] + (lands - leaves[:, None] + factor // 2) // factor
    return search_cuts(small, starts, reach), landing.clip(reach, width - 1 - reach)


def _price(
    planes: Planes,
    spacing: Spacing,
    openings: NDArray[np.float32],
    leaves: NDArray[np.int32],
    lands: NDArray[np.int32],
) -> NDArray[np.float32]:
    """`(leaves, lands)`: everything a jump costs except its seam."""
    period = spacing.period
    along = np.abs(np.diff(planes, axis=1, prepend=planes[:, :1])).sum(axis=0)
    across = np.abs(np.diff(planes, axis=2, prepend=planes[:, :, :1])).sum(axis=0)
    edges = np.hypot(along, across)
    near, wide = _context(planes, edges, leaves, period)

    # Even twin bays differ in a photograph. Only what exceeds that difference is a mismatch.
    apart = np.abs(np.arange(spacing.length) - leaves[:, None]) > 0.6 * period
    typical = float(np.median(wide))
    twins = np.where(apart, wide, typical).min(axis=1)
    usual = float(np.percentile(twins, 25))
    spread = max(typical - usual, 1e-3)
    aligned, slip = _natural_alignments(wide, np.maximum(wide - usual, 0) / spread, period)
    aligned, slip, near = aligned[:, lands], slip[:, lands], near[:, lands]
    one_off = np.cumsum(np.interp(lands, leaves, np.maximum(twins - usual, 0) / spread)) / period
    repeated = np.maximum(one_off[leaves - lands[0], None] - one_off, 0)

    busy = np.sqrt((along**2).mean(axis=0)) if not openings.any() else openings
    busy = ndimage.uniform_filter1d(busy, 2 * spacing.reach + 1)
    low, high = np.percentile(busy[lands], (5, 80))
    busy = np.clip((busy - low) / max(high - low, 1e-6), 0, 1)
    crossing = np.maximum(busy[leaves, None], busy[lands])

    sampled = ndimage.uniform_filter1d(planes.sum(axis=0), spacing.reach | 1, axis=1)
    sampled = np.ascontiguousarray(sampled[:: -(-len(sampled) // _TONE_ROWS)].T)
    steps = np.sort(sampled[leaves, None] - sampled[lands], axis=2)
    tone = np.abs(steps[..., steps.shape[2] // 2]) / np.sqrt(3)

    detail = edges.mean(axis=0)
    surplus = np.cumsum(detail / max(detail[lands].mean(), 1e-6) - 1) / period
    lost = np.maximum(surplus[lands] - surplus[leaves, None], 0)
    if not spacing.rhythmic:
        # As in the paper, what looks alike may be joined. What is unique is kept, and kept single.
        unique = np.abs(one_off[leaves - lands[0], None] - one_off)
        costs = _JUMP_COST + _ALIKE_WEIGHT * (near + wide[:, lands]) + _TONE_WEIGHT * tone
        return np.asarray(costs + _UNIQUE_WEIGHT * unique, np.float32)
    return (
        _JUMP_COST
        + _NEAR_WEIGHT * near
        + _TONE_WEIGHT * tone
        + aligned
        + crossing * (_OPENING_WEIGHT + _SLIP_IN_OPENING_WEIGHT * slip)
        + _DETAIL_WEIGHT * lost
        + _ONE_OFF_WEIGHT * repeated
    ).astype(np.float32)


def _context(
    planes: Planes, edges: NDArray[np.float32], leaves: NDArray[np.int32], period: float
) -> list[NDArray[np.float32]]:
    """`(leaves, W)` twice: how two columns' surroundings differ, close by and over a period.

    Edge strength counts beside colour, because it is alike in windows that reflect unlike things.
    """
    stride = -(-planes.shape[2] // _CONTEXT_COLUMNS)
    outlines = ndimage.uniform_filter(np.sqrt(edges), (3, int(period / 16) | 1))
    outlines *= 0.5 / max(float(outlines.std()), 1e-3)
    paired = 0.35 * (planes[:, ::2] + np.roll(planes, -1, axis=1)[:, ::2])
    soft = np.concatenate([ndimage.uniform_filter1d(paired, 3 * stride), outlines[None, ::2]])
    columns = np.ascontiguousarray(soft[..., ::stride].reshape(4 * soft.shape[1], -1), np.float32)
    width = columns.shape[1]
    diagonal_sums = np.zeros((width + 1, width + 1), np.float32)
    _sum_diagonals(columns / np.float32(np.sqrt(soft.shape[1])), diagonal_sums)
    a, b = leaves[:, None] // stride, np.arange(planes.shape[2]) // stride
    means = []
    for radius in (period / 8, period / 2):
        before = np.minimum(np.minimum(a, b), int(radius / stride))
        after = np.minimum(width - np.maximum(a, b), int(radius / stride) + 1)
        total = diagonal_sums[a + after, b + after] - diagonal_sums[a - before, b - before]
        means.append((total / (before + after)).astype(np.float32))
    return means


@kernel(fastmath=True)
def _sum_diagonals(columns: NDArray[np.float32], sums: NDArray[np.float32]) -> None:
    """`sums[a, b]` gets the squared distances of all pairs of columns before a and b, in step."""
    features, width = columns.shape
    for a in range(width):
        for b in range(width - a):
            sums[a + 1, uintp(a + b + 1)] = sums[a, uintp(a + b)]
        for f in range(0, features, 2):
            first, second = columns[f, a], columns[f + 1, a]
            for b in range(width - a):
                one, two = columns[f, uintp(a + b)] - first, columns[f + 1, uintp(a + b)] - second
                sums[a + 1, uintp(a + b + 1)] += one * one + two * two
    for a in range(width + 1):
        for b in range(a):
            sums[a, b] = sums[b, a]


def _natural_alignments(
    wide: NDArray[np.float32], excess: NDArray[np.float32], period: float
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """The cost of each jump as a slip from a landing where bays coincide, and the slip in periods.

    The cost is convex in the slip, so a size between two whole numbers of bays is made up a little
    on every pier rather than all on one.
    """
    natural = wide <= ndimage.minimum_filter1d(wide, int(1.2 * period) | 1, axis=1)
    index = np.arange(wide.shape[1])
    costs, slips = np.empty_like(wide), np.empty_like(wide)
    for row, mismatch in enumerate(excess):
        landings = np.flatnonzero(natural[row])
        landings = landings[:: len(landings) // _MOST_LANDINGS + 1]
        slip = np.abs(index - landings[:, None]) / period
        cost = _WIDE_WEIGHT * mismatch[landings, None] ** 2 + _RHYTHM_WEIGHT * slip**2
        best = cost.argmin(axis=0)
        costs[row], slips[row] = cost[best, index], slip[best, index]
    return costs, slips


def _select(
    costs: NDArray[np.float32],
    leaves: NDArray[np.int32],
    lands: NDArray[np.int32],
    spacing: Spacing,
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Indices of the best pair for each shift, and of the cheapest that are not near twins."""
    leave, land = (grid.ravel() for grid in np.indices(costs.shape))
    order = np.argsort(costs.ravel(), kind="stable")
    leave, land = leave[order], land[order]
    shift = lands[land] - leaves[leave]
    leave, land, shift = leave[shift != 0], land[shift != 0], shift[shift != 0]

    def firsts(groups: NDArray[np.integer]) -> NDArray[np.intp]:
        groups = groups - groups.min()
        first = np.full(groups.max() + 1, len(groups))
        np.minimum.at(first, groups, np.arange(len(groups)))
        return np.sort(first[first < len(groups)])

    grain = -(-spacing.length // _CONTEXT_COLUMNS)
    place = (leaves[leave] / (spacing.period / 2)).astype(np.int64)
    spread = firsts(place * 4 * spacing.length + shift // grain)[:_CHEAPEST_KEPT]
    per_shift = firsts(shift)
    # Every forward shift stays, dear or not: they are the only way to the narrowest sizes.
    forward = per_shift[shift[per_shift] > 0]
    # Every pier can be widened or narrowed, even by a lot: between two pins it may be the only one.
    near = np.flatnonzero(np.abs(shift) < 0.4 * spacing.period)
    piers = (
        near[firsts((place * 4 * spacing.length + shift // max(spacing.reach // 3, 1))[near])]
        if len(near)
        else near
    )
    kept = np.unique(np.concatenate([spread, per_shift[:_SHIFTS_KEPT], forward, piers]))
    return leave[kept], land[kept]
