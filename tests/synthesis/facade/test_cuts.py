from itertools import product

import numpy as np
import pytest

from synthesis.facade.cuts import BEND_COST, search_cuts, trace_cuts
from synthesis.facade.jumps import _sum_diagonals


def cost_of(planes, leave, land, bend):
    rows, bend = np.arange(planes.shape[1]), np.asarray(bend, int)
    a, b = planes[:, rows, leave + bend], planes[:, rows, land + bend]
    squared = ((a[:3] - b[:3]) ** 2).sum(axis=0)
    return (squared + squared**2 + a[3] + b[3]).sum() + BEND_COST * np.abs(np.diff(bend)).sum()


@pytest.mark.parametrize("seed", range(3))
def test_search_and_trace_equal_brute_force(seed):
    planes = np.random.default_rng(seed).random((4, 4, 11), np.float32)
    leaves = np.array([2, 5, 8], np.int32)
    costs = search_cuts(planes, leaves, 2)[:, -1]
    bends = [b for b in product(range(-2, 3), repeat=4) if np.abs(np.diff(b)).max() <= 2]
    for (row, leave), land in product(enumerate(leaves), range(2, 9)):
        best = min(cost_of(planes, leave, land, bend) for bend in bends)
        assert costs[row, land] * 4 == pytest.approx(best, rel=1e-4)
        traced = trace_cuts(planes, leaves[row : row + 1], np.array([land], np.int32), 2)[0]
        assert cost_of(planes, leave, land, traced) == pytest.approx(best, rel=1e-4)


def test_search_agrees_with_trace_across_blocks_of_landings():
    planes = np.random.default_rng(1).random((4, 20, 600), np.float32)
    lands = np.arange(3, 597, dtype=np.int32)
    bends = trace_cuts(planes, np.full_like(lands, 40), lands, 3)
    traced = [cost_of(planes, 40, land, bend) for land, bend in zip(lands, bends, strict=True)]
    swept = search_cuts(planes, np.array([40], np.int32), 3)[0, -1, lands]
    np.testing.assert_allclose(swept * 20, traced, rtol=1e-4)


def test_diagonal_sums_equal_brute_force():
    columns = np.random.default_rng(2).random((4, 7), np.float32)
    sums = np.zeros((8, 8), np.float32)
    _sum_diagonals(columns, sums)
    for a, b in product(range(8), repeat=2):
        pairs = [columns[:, a - k] - columns[:, b - k] for k in range(1, min(a, b) + 1)]
        assert sums[a, b] == pytest.approx(np.square(pairs).sum(), abs=1e-5)
