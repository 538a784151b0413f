import numpy as np
import pytest

from synthesis.facade.paths import UNREACHED, PathTable, Taste

LENGTH, MIN_STRIP, LONGEST = 20, 4, 44


def random_graph(seed):
    rng = np.random.default_rng(seed)
    leaves, lands = np.array([rng.choice(np.arange(2, 19), 2, False) for _ in range(7)], "i4").T
    return leaves.copy(), lands.copy(), rng.uniform(0.1, 1, 7).astype(np.float32)


def columns_of(path, leaves, lands):
    starts, ends = [0, *lands[list(path)]], [*leaves[list(path)], LENGTH]
    return np.concatenate([np.arange(a, b) for a, b in zip(starts, ends, strict=True)])


def every_path(leaves, lands, path=(), start=0, width=0):
    if width + LENGTH - start <= LONGEST:
        yield path
    for jump, leave in enumerate(leaves):
        if (not path or leave - start >= MIN_STRIP) and width + leave - start <= LONGEST:
            yield from every_path(leaves, lands, (*path, jump), lands[jump], width + leave - start)


def most_repeats(columns, window):
    return max(np.bincount(columns[i : i + window]).max() for i in range(len(columns)))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("window", "limit"), [(1, 1), (14, 2)])
def test_every_size_equals_brute_force(seed, window, limit):
    leaves, lands, costs = random_graph(seed)
    cheapest, allowed = {}, {}
    for path in every_path(leaves, lands):
        columns, cost = columns_of(path, leaves, lands), costs[list(path)].sum()
        cheapest[len(columns)] = min(cost, cheapest.get(len(columns), np.inf))
        if most_repeats(columns, window) <= limit:
            allowed[len(columns)] = min(cost, allowed.get(len(columns), np.inf))

    table = PathTable(leaves, lands, costs, LENGTH, MIN_STRIP, LONGEST)
    assert set(np.flatnonzero(table.size_costs < UNREACHED)) == set(cheapest)
    for size, cost in cheapest.items():
        assert table.size_costs[size] == pytest.approx(cost, abs=1e-5)
        path = table.walk(size, Taste(5.0, window, limit, 0.0, 0.0, beam=400), seed=0)
        columns = columns_of(path, leaves, lands)
        assert len(columns) == size
        if size in allowed:
            assert most_repeats(columns, window) <= limit
            assert costs[path].sum() == pytest.approx(allowed[size], abs=1e-5)
