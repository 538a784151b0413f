import itertools

import numpy as np
import pytest

from synthesis.graphcut.entire import overlap_costs
from synthesis.patchwork.canvas import FREE, NEW, OLD, coordinate_grid
from synthesis.patchwork.seams import cut, merge, seam_costs
from synthesis.patchwork.swatch import Swatch
from synthesis.quilting.boundary import cheapest_path


def swatch_of(image, weights=None):
    return Swatch(image, np.ones(image.shape[:2], bool), 8, weights)


@pytest.mark.parametrize("seed", range(4))
def test_the_cut_is_the_cheapest_of_all_with_old_seams_counted(seed):
    rng = np.random.default_rng(seed)
    swatch = swatch_of(rng.integers(0, 256, (40, 40, 3), np.uint8))
    old = coordinate_grid(3, 5, 2, 2)
    old[1:, 2:] = coordinate_grid(2, 3, 20, 9)
    states = np.tile(np.int8((OLD, FREE, FREE, FREE, NEW)), (3, 1))

    def cost(taken):
        return seam_costs(swatch, merge(old, (11, 30), taken), 1).sum()

    choices = itertools.product((False, True), repeat=9)
    every = [np.column_stack([[False] * 3, np.reshape(c, (3, 3)), [True] * 3]) for c in choices]
    assert cost(cut(swatch, old, (11, 30), states, 1)) == pytest.approx(min(map(cost, every)), 1e-4)


def test_a_seam_costs_less_among_edges_and_more_where_weighted():
    image = np.full((20, 60, 3), 100, np.uint8)
    image[:, 15:30] = image[:, 45:] = 130
    image[:, 30:][:, np.arange(30) % 3 == 0] += 70
    flat, busy = (
        np.hstack([coordinate_grid(4, 2, x, 8), coordinate_grid(4, 2, x + 17, 8)]) for x in (5, 35)
    )
    plain, weighted = swatch_of(image), swatch_of(image, np.ones((20, 60), np.float32))
    assert seam_costs(plain, busy, 1).sum() < 0.7 * seam_costs(plain, flat, 1).sum()
    assert seam_costs(weighted, flat, 1).sum() > 10 * seam_costs(plain, flat, 1).sum()


def test_the_boundary_path_is_the_cheapest_of_all():
    errors = np.random.default_rng(0).random((6, 4), np.float32)
    paths = [p for p in itertools.product(range(4), repeat=6) if np.abs(np.diff(p)).max() <= 1]
    assert tuple(cheapest_path(errors)) == min(paths, key=lambda p: errors[range(6), p].sum())


def test_entire_patch_costs_are_mean_squares_over_the_overlap():
    rng = np.random.default_rng(0)
    under, over = rng.random((9, 10, 3), np.float32), rng.random((4, 5, 3), np.float32)
    known, usable = rng.random((9, 10)) < 0.7, rng.random((4, 5)) < 0.8
    costs, areas = overlap_costs(under, known, over, usable)
    for y, x in np.ndindex(costs.shape):
        both = known[y : y + 4, x : x + 5] & usable
        squares = np.square(under[y : y + 4, x : x + 5] - over).sum(axis=2)[both]
        assert (costs[y, x], areas[y, x]) == pytest.approx((squares.mean(), both.sum()), abs=1e-3)
