"""Closed cells from a map of how much each pixel looks like a joint.

The paper thins a clean mask. A photograph's joints have gaps and its bricks have cracks, so we
flood the map instead, join the basins across their weakest borders first, and keep from that tree
the regions that last longest, are convex, and are of one size.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Labels = NDArray[np.int32]

SMALLEST_SIDE = 7.0  # working pixels
_LARGEST_SHARE = 0.12  # of the picture, for one cell
_FILL_RANGE = (0.80, 0.93)  # area over that of the ellipse of inertia; a rectangle has 0.955
_SIZE_SPREAD, _RUBBLE_SPREAD = 0.33, 0.9  # of the logarithm of a side
_SOUND = 0.3  # the least soundness of a cell that is learnt from
_ODD_SIZES = (0.2, 0.95)  # how far the logarithms of its sides may be off, for it to be used


@dataclass(frozen=True)
class Cells:
    labels: Labels  # (H, W)
    sound: NDArray[np.bool_]  # (N,) convex, and of the common size
    usable: NDArray[np.bool_]  # (N,) one whole texton, clear of the picture's edge
    score: float  # 0 to 1: the share in sound cells, times how their joints stand out
    side: float  # the common short side, in pixels


def moments_of(labels: Labels, count: int) -> NDArray[np.float64]:
    """`(count, 6)` sums of 1, x, y, xx, xy, yy over the pixel centres of each label."""
    y, x = np.indices(labels.shape).reshape(2, -1) + 0.5
    flat = labels.ravel()
    return np.stack([np.bincount(flat, w, count) for w in (None, x, y, x * x, x * y, y * y)], 1)


def inertia_of(moments: NDArray[np.float64]) -> tuple[Any, Any, Any]:
    """Each region's centroid as x + iy, and its means of |z|^2 and z^2 about that."""
    _, x, y, xx, xy, yy = (moments / np.maximum(moments[:, :1], 1)).T
    centres = x + 1j * y
    return centres, xx + yy - np.abs(centres) ** 2 + 1 / 6, xx - yy + 2j * xy - centres**2


def sides_of(moments: NDArray[np.float64]) -> NDArray[np.float64]:
    """`(N, 2)` short and long side of the rectangles with these moments."""
    _, spreads, squares = inertia_of(moments)
    return np.sqrt(6 * (spreads[:, None] + np.abs(squares)[:, None] * (-1, 1))).clip(1)


def convexity_of(moments: NDArray[np.float64]) -> NDArray[np.float64]:
    """`(N,)` 1 for rectangles and rounder shapes, down to 0 for ragged ones."""
    fill = moments[:, 0] / sides_of(moments).prod(axis=1) * 3 / np.pi
    return np.interp(fill, _FILL_RANGE, (0, 1))


def borders_of(labels: Labels) -> NDArray[np.bool_]:
    """The pixels on either side of a change of label."""
    border = np.zeros(labels.shape, bool)
    for marks, lines in ((border, labels), (border.T, labels.T)):
        change = lines[1:] != lines[:-1]
        marks[1:] |= change
        marks[:-1] |= change
    return border


def on_edge(labels: Labels, count: int) -> NDArray[np.bool_]:
    """`(count,)`: the labels that reach the picture's edge."""
    rim = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    return np.bincount(rim, minlength=count) > 0


def label_at(labels: NDArray[Any], points: NDArray[Any]) -> NDArray[Any]:
    """The label at each point x + iy; -1 outside the picture."""
    rows, columns = labels.shape
    x, y = points.real, points.imag
    found = labels[np.clip(y, 0, rows - 1).astype(int), np.clip(x, 0, columns - 1).astype(int)]
    return np.where((x >= 0) & (x < columns) & (y >= 0) & (y < rows), found, -1)


def _basins(height: NDArray[Any]) -> Labels:
    """Each pixel follows the steepest way down."""
    rows, columns = height.shape
    padded = np.pad(height, 1, constant_values=np.inf)
    lowest, step = height.copy(), np.zeros(height.shape, np.int32)
    for down, right in ((0, 1), (1, 0), (0, -1), (-1, 0)):
        beside = padded[1 + down : 1 + down + rows, 1 + right : 1 + right + columns]
        step[beside < lowest] = down * columns + right
        np.minimum(lowest, beside, out=lowest)
    goal = np.arange(height.size, dtype=np.int32) + step.ravel()
    while ((further := goal[goal]) != goal).any():
        goal = further
    return (np.cumsum(step.ravel() == 0, dtype=np.int32) - 1)[goal].reshape(height.shape)


class _Round(NamedTuple):
    """Pairs of regions that are joined at once."""

    firsts: NDArray[np.intp]
    seconds: NDArray[np.intp]
    joined: NDArray[np.intp]  # the numbers of the new regions
    levels: NDArray[np.float64]  # the mean strength of the borders that go


def _merge_tree(basins: Labels, strength: NDArray[Any]) -> list[_Round]:
    """Join regions whose border is the weakest of both, until one is left.

    That gives the tree that taking the one weakest border at a time would give.
    """
    count = int(basins.max()) + 1
    ends, values = [], []
    for lines, level in ((basins, strength), (basins.T, strength.T)):
        change = lines[1:] != lines[:-1]
        ends.append(np.stack([lines[1:][change], lines[:-1][change]]))
        values.append(np.maximum(level[1:][change], level[:-1][change]))
    a, b = np.concatenate(ends, axis=1).astype(np.int64)
    sums = np.concatenate(values)
    lengths: NDArray[Any] = np.ones(len(a))
    names, weakest = np.arange(2 * count), np.zeros(2 * count, np.intp)
    rounds = []
    while len(a):
        pairs, which = np.unique(np.minimum(a, b) << 32 | np.maximum(a, b), return_inverse=True)
        sums, lengths = np.bincount(which, sums), np.bincount(which, lengths)
        # Ties are broken at random: in order, a flat area would join one basin a round.
        order = np.argsort(sums / lengths + pairs % 1009 * 617 % 1009 * 1e-9, kind="stable")
        (a, b), sums, lengths = np.divmod(pairs[order], 1 << 32), sums[order], lengths[order]
        ranks = np.arange(len(a))
        weakest[a] = weakest[b] = len(a)
        np.minimum.at(weakest, a, ranks)
        np.minimum.at(weakest, b, ranks)
        going = (weakest[a] == ranks) & (weakest[b] == ranks)
        joined = count + np.arange(going.sum())
        count += len(joined)
        rounds.append(_Round(a[going], b[going], joined, sums[going] / lengths[going]))
        names[a[going]] = names[b[going]] = joined
        a, b, sums, lengths = names[a[~going]], names[b[~going]], sums[~going], lengths[~going]
    return rounds


def _best_cut(rounds: list[_Round], worth: NDArray[Any]) -> NDArray[np.intp]:
    """For each region, the one that holds it among the disjoint ones worth most together."""
    best, kept = worth.copy(), np.ones(len(worth), bool)
    for a, b, joined, _ in rounds:
        kept[joined] = best[joined] >= best[a] + best[b]
        best[joined] = np.maximum(best[joined], best[a] + best[b])
    owner = np.where(kept, np.arange(len(worth)), -1)
    for a, b, joined, _ in reversed(rounds):
        taken = owner[joined] >= 0
        owner[a[taken]] = owner[b[taken]] = owner[joined[taken]]
    return owner


def _likeness(
    sides: NDArray[Any], usual: NDArray[Any], spread: float = _SIZE_SPREAD
) -> NDArray[np.float64]:
    return np.exp(-0.5 * ((np.log(sides / usual) / spread) ** 2).sum(axis=-1))


def find_cells(height: NDArray[Any], strength: NDArray[Any], rubble: bool = False) -> Cells:
    """Borders follow the crests of `height`, and are as firm as their mean `strength` (0 to 1).

    The stones of `rubble` are of all sizes.
    """
    basins = _basins(height)
    count = int(basins.max()) + 1
    rounds = _merge_tree(basins, strength)
    moments = np.pad(moments_of(basins, count), ((0, count - 1), (0, 0)))
    cut_off = on_edge(basins, len(moments))
    born, ended = np.zeros((2, len(moments)))
    born[:count] = np.bincount(basins.ravel(), strength.ravel()) / moments[:count, 0]
    for a, b, region, level in rounds:
        moments[region], cut_off[region] = moments[a] + moments[b], cut_off[a] | cut_off[b]
        born[region] = ended[a] = ended[b] = level
    area, sides = moments[:, 0], sides_of(moments)
    shape = convexity_of(moments) * (sides[:, 0] >= SMALLEST_SIDE)
    shape *= area < _LARGEST_SHARE * basins.size
    life = (ended - born).clip(0)

    votes = area * shape * life * ~cut_off
    voters = np.argsort(-votes, kind="stable")[:600]
    support = (_likeness(sides[voters, None], sides[voters]) * votes[voters]).sum(axis=1)
    usual = sides[voters[support.argmax()]]
    whole = np.where(cut_off[:, None], np.maximum(sides, usual), sides)
    likeness = _likeness(whole, usual, _RUBBLE_SPREAD if rubble else _SIZE_SPREAD)
    likeness[cut_off] *= np.minimum(area[cut_off] / usual.prod(), 1) ** 0.5
    soundness = shape * likeness**0.5

    regions, owner = np.unique(
        _best_cut(rounds, area * shape * (0.1 + likeness) * (life + 0.1 * ended))[:count],
        return_inverse=True,
    )
    score = (area * soundness * life)[regions].sum() / basins.size
    sound = soundness[regions] > _SOUND
    # Headers among stretchers are half as long, but as high and as clearly jointed.
    odd = (np.abs(np.log(sides / usual)) < _ODD_SIZES).all(axis=1) & (shape > 0.6)
    odd &= life > 0.6 * np.median(life[regions][sound]) if sound.any() else False
    usable = (sound | odd[regions]) & ~cut_off[regions]
    return Cells(owner.astype(np.int32)[basins], sound, usable, float(score), float(usual[0]))
