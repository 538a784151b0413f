"""The similarity sets of k-coherence (5.4): for each place, two distant ones that look like it.

The thesis searches exhaustively, for hours. Here places are sorted along Z-order curves through
their leading components, so that neighbours in the order look alike, and what they find spreads
to the places beside them. Matches keep the lattice's phase, so no jump leaves its course.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.core.pyramids import stack_stride
from synthesis.parallel.neighbourhoods import COMPONENTS

_APART = 0.05  # of the exemplar's side: the least length of a jump, as in the paper
_PHASE_TOLERANCE = 6  # 256ths of a cycle
_CURVE_SHIFTS = (107, 150)  # one for each curve, so that their cells' walls differ
_CURVE_REACH = 6  # places compared on each side in the order
_SORTED_COMPONENTS = 6
_SORTED_BITS = 6
_MOST_SORTED = 150_000  # places on a curve; the others are reached by spreading
_WORST = 2**30


def similarity_sets(
    descriptors: NDArray[np.int8], guide: NDArray[np.uint8], waves: NDArray[Any], level: int
) -> NDArray[np.int16]:
    """`(h, w, 2, 2)`: two x, y offsets in exemplar pixels for each place; zero for no match."""
    stride = stack_stride(level)
    height, width = descriptors.shape[:2]
    places = np.ascontiguousarray(guide[::stride, ::stride])
    # Mirrored borders have neighbourhoods that no real place has, so nothing jumps to them.
    rim = 2 ** (level + 1) // stride
    open_ = np.zeros((height, width), bool)
    open_[rim:-rim, rim:-rim] = places[rim:-rim, rim:-rim, 1] > level
    slack = _PHASE_TOLERANCE + int(128 * stride * np.abs(waves).sum(axis=1).max(initial=0))
    apart = max(2, round(_APART * min(height, width)))

    jumps = np.zeros((height, width, 2, 2), np.int16)
    costs = np.full((height, width, 2), _WORST, np.int32)
    rng = np.random.default_rng(0)
    for curve in range(len(_CURVE_SHIFTS)):
        chosen = np.flatnonzero(rng.random(open_.size, np.float32) < _MOST_SORTED / open_.size)
        keys = _curve_keys(descriptors, places, chosen, slack, curve)
        order = chosen[np.argsort(keys, kind="stable")]
        _search(descriptors, places, open_, order, jumps, costs, apart, slack, 1 - 2 * (curve % 2))
    if stride == 1 or not len(waves):
        return jumps * np.int16(stride)

    # A coarse grid leaves the end of a jump a little out of phase.
    y, x = np.indices((height, width))[..., None]
    lag = (places[y, x] - places[y + jumps[..., 1], x + jumps[..., 0]]).view(np.int8)
    nudge = np.einsum("yxjn,an->yxja", lag[..., 2 : 2 + len(waves)] / 256, np.linalg.pinv(waves))
    return np.rint(jumps * stride + nudge).astype(np.int16)


@kernel
def _curve_keys(
    descriptors: NDArray[np.int8],
    places: NDArray[np.uint8],
    chosen: NDArray[np.int64],
    slack: int,
    curve: int,
) -> NDArray[np.int64]:
    keys = np.empty(len(chosen), np.int64)
    for index in range(len(chosen)):
        y, x = divmod(chosen[index], descriptors.shape[1])
        key = 0
        for wave in range(2):
            key = key << 8 | (places[y, x, 2 + wave] + curve * slack // 2) // slack
        for bit in range(7, 7 - _SORTED_BITS, -1):
            for component in range(_SORTED_COMPONENTS):
                value = descriptors[y, x, component] + _CURVE_SHIFTS[curve]
                key = key << 1 | (value >> bit & 1)
        keys[index] = key
    return keys


@kernel
def _search(
    descriptors: NDArray[np.int8],
    places: NDArray[np.uint8],
    open_: NDArray[np.bool_],
    order: NDArray[np.int64],
    jumps: NDArray[np.int16],
    costs: NDArray[np.int32],
    apart: int,
    slack: int,
    way: int,
) -> None:
    """Offer each place its neighbours in `order`, then the matches of those beside it."""
    height, width = open_.shape
    count = len(order)
    rows, columns = np.empty(count, np.int16), np.empty(count, np.int16)
    for index in range(count):
        rows[index], columns[index] = order[index] // width, order[index] % width
    for spreading in range(2):
        y, x = (0, -1) if way > 0 else (height - 1, width)
        for index in range(height * width if spreading else count):
            if spreading:
                x += way
                if not 0 <= x < width:
                    y, x = y + way, x - way * width
            else:
                y, x = rows[index], columns[index]
            for offer in range(4 if spreading else 2 * _CURVE_REACH + 1):
                if spreading:
                    beside_y = min(max(y - way * (offer & 1), 0), height - 1)
                    beside_x = min(max(x - way * (~offer & 1), 0), width - 1)
                    dx = int(jumps[beside_y, beside_x, offer >> 1, 0])
                    dy = int(jumps[beside_y, beside_x, offer >> 1, 1])
                else:
                    other = min(max(index + offer - _CURVE_REACH, 0), count - 1)
                    dx, dy = columns[other] - x, rows[other] - y
                v, u = y + dy, x + dx
                if max(abs(dx), abs(dy)) < apart or not (0 <= v < height and 0 <= u < width):
                    continue
                first = np.int8(np.int32(places[v, u, 2]) - np.int32(places[y, x, 2]))
                second = np.int8(np.int32(places[v, u, 3]) - np.int32(places[y, x, 3]))
                if not open_[v, u] or max(abs(int(first)), abs(int(second))) > slack:
                    continue
                cost = np.int32(0)
                for component in range(COMPONENTS):
                    step = np.int32(descriptors[y, x, component] - descriptors[v, u, component])
                    cost = np.int32(cost + step * step)
                if cost >= costs[y, x, 1]:
                    continue
                best = jumps[y, x, 0, 0], jumps[y, x, 0, 1]
                distinct = max(abs(dx - best[0]), abs(dy - best[1])) >= apart
                slot = 0 if cost < costs[y, x, 0] else 1
                if distinct and slot == 0:
                    jumps[y, x, 1, 0], jumps[y, x, 1, 1] = best[0], best[1]
                    costs[y, x, 1] = costs[y, x, 0]
                if distinct or slot == 0:
                    jumps[y, x, slot, 0], jumps[y, x, slot, 1], costs[y, x, slot] = dx, dy, cost
