import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow
from scipy.sparse.linalg import spsolve

from synthesis.core.mincut import cut_grid
from synthesis.core.poisson import solve_poisson


@pytest.mark.parametrize("seed", range(40))
def test_minimum_cut_equals_maximum_flow(seed):
    rng = np.random.default_rng(seed)
    shape = tuple(rng.integers(1, 25, 2))
    preference = rng.integers(-12, 13, shape) * (rng.random(shape) < rng.random())
    right, down = rng.integers(0, 7, (2, *shape))
    chosen = cut_grid(*(array.astype(np.float32) for array in (preference, right, down)))
    cost = np.where(chosen, -preference, preference).clip(0).sum()
    cost += (right[:, :-1] * np.diff(chosen, axis=1)).sum() + (
        down[:-1] * np.diff(chosen, axis=0)
    ).sum()

    count, index = preference.size, np.arange(preference.size).reshape(shape)
    graph = np.zeros((count + 2, count + 2), np.int32)
    graph[index[:, :-1], index[:, 1:]], graph[index[:-1], index[1:]] = right[:, :-1], down[:-1]
    graph += graph.T
    graph[count, :count], graph[:count, -1] = (
        preference.ravel().clip(0),
        (-preference).ravel().clip(0),
    )
    assert cost == maximum_flow(sparse.csr_array(graph), count, count + 1).flow_value


def test_poisson_equals_a_direct_solve_and_keeps_regions_apart():
    y, x = np.indices((70, 90)).reshape(2, -1)
    region = (y > 30 + 10 * np.sin(x / 9)).astype(int)
    index = np.arange(len(y)).reshape(70, 90)
    edges = np.hstack(
        [[index[:, :-1].ravel(), index[:, 1:].ravel()], [index[:-1].ravel(), index[1:].ravel()]]
    )
    edges = edges[:, region[edges[0]] == region[edges[1]]]
    anchoring = np.full(len(y), 1 / 256, np.float32)
    divergence = (np.random.default_rng(0).normal(size=(len(y), 2)) * region[:, None]).astype("f4")

    solution = solve_poisson(np.stack([y, x, region]), edges, anchoring, divergence, 8)
    links = sparse.coo_array((np.ones(edges.shape[1]), edges), (len(y),) * 2)
    exact = spsolve(
        (sparse.csgraph.laplacian(links + links.T) + sparse.diags(anchoring)).tocsc(), divergence
    )
    assert np.abs(solution - exact).max() < 0.01 * np.abs(exact).max()
    assert not solution[region == 0].any()
