"""The energy and its moves, against the paper's equations written out plainly."""

from itertools import product

import numpy as np
import pytest

from synthesis.constrained.expansion import best_move, empty_labelling, expand
from synthesis.constrained.labels import Problem, label_through, locate, magnified
from synthesis.constrained.minimize import Plan, minimize
from synthesis.constrained.search import Search, spread_minima


def placed(image, orientation, x, y, shape):
    """A window of `image` about x, y, turned by numpy alone, and the label that should give it."""
    height, width = shape[::-1] if orientation & 4 else shape
    window = image[y : y + height, x : x + width]
    window = window[:: -1 if orientation & 2 else 1, :: -1 if orientation & 1 else 1]
    corner = x + (width - 1) * (orientation & 1), y + (height - 1) * (orientation >> 1 & 1)
    label = label_through(orientation, 0, 0, *corner)
    return window.swapaxes(0, 1) if orientation & 4 else window, label


def energy(problem, labellings, layers):
    """Equation 6 for `(N, H, W)` indices into `layers`, each a label's (S, Q) over the output."""
    colours, guides = (np.array(images, float) for images in zip(*layers, strict=True))
    misfit, r = np.square(guides - problem.constraint).sum(axis=3), problem.radius
    total = np.zeros(len(labellings))
    for y, x in np.ndindex(labellings.shape[1:]):
        own = labellings[:, y, x]
        around = misfit[:, max(y - r, 0) : y + r + 1, max(x - r, 0) : x + r + 1].sum(axis=(1, 2))
        total += problem.weight * around[own]
        for v, u in ((y + 1, x), (y, x + 1)):
            if v < labellings.shape[1] and u < labellings.shape[2]:
                for at in ((y, x), (v, u)):
                    apart = colours[(own, *at)] - colours[(labellings[:, v, u], *at)]
                    total += np.linalg.norm(apart, axis=1)
    return total


def random_problem(rng, source, shape, weight, radius):
    colours, guides = rng.random((*source, 3), np.float32), rng.random((*source, 2), np.float32)
    constraint = rng.random((*shape, 2), np.float32)
    return Problem(colours, guides, np.ones(source, bool), constraint, 1, weight, radius)


def test_an_expansion_equals_brute_force():
    shape, mixed = (3, 4), 0
    moves = np.array(list(product((False, True), repeat=12))).reshape(-1, *shape)
    for seed in range(12):
        rng = np.random.default_rng(seed)
        problem = random_problem(rng, (9, 9), shape, (12.0, 4.0)[seed % 2], seed % 2)
        state, layers, labels = empty_labelling(problem), [], []
        current = np.zeros(shape, int)
        for number, orientation in enumerate(rng.permutation(8)[:6].tolist()):
            where = orientation, *rng.integers(5, size=2).tolist(), shape
            (colours, label), (guides, _) = (placed(image, *where) for image in problem[:2])
            layers.append((colours, guides))
            labels.append(label)
            options = energy(problem, np.where(moves, number, current), layers)
            gain = expand(problem, state, label, (0, 0, *shape))
            current = (state.labels[..., None] == labels).argmax(axis=2)
            reached = energy(problem, current[None], layers)[0]
            assert reached == pytest.approx(options.min(), rel=1e-5)
            assert state.costs.sum() == pytest.approx(reached, rel=1e-5)
            assert number == 0 or gain == pytest.approx(options[0] - reached, abs=1e-3)
            mixed += 0 < (current == number).mean() < 1
    assert mixed > 20  # most cases are real cuts, not all or nothing


def test_a_move_with_irregular_edges_never_loses():
    rng, taken = np.random.default_rng(0), 0
    for _ in range(200):
        saving = rng.normal(-0.5, 1, (3, 3)).astype(np.float32)
        pairs = rng.random((3, 3, 2, 3), np.float32) * np.float32((1.5, 1, 1))
        free = rng.random((3, 3)) < 0.8
        chosen, gain = best_move(saving, pairs, free)
        truth = saving[chosen].sum()
        for y, x, way in np.ndindex(3, 3, 2):
            if y + way < 3 and x + 1 - way < 3:
                paid = np.append(pairs[y, x, way], 0).reshape(2, 2)
                truth += paid[0, 0] - paid[int(chosen[y, x]), int(chosen[y + way, x + 1 - way])]
        assert gain == pytest.approx(truth, abs=1e-4)
        assert gain >= -1e-5
        assert not chosen[~free].any()
        taken += chosen.any()
    assert taken > 100


def test_the_energy_of_a_whole_run_never_rises_and_is_the_true_one():
    problem = random_problem(np.random.default_rng(1), (40, 40), (28, 36), 1.0, 1)
    labels, energies, interrupted = minimize(problem, Plan(8, 6.0, 1.0, 8, 0))
    assert not interrupted
    assert len(energies) > 3
    assert (np.diff(energies) <= 0).all()
    assert energies[-1] < energies[0]
    used, indices = np.unique(labels, return_inverse=True)
    y, x = np.indices(labels.shape)
    found = [locate(label, x, y, (40, 40)) for label in used]
    layers = [[image[at[..., 1], at[..., 0]] for image in problem[:2]] for at in found]
    assert energy(problem, indices[None], layers)[0] == pytest.approx(energies[-1], rel=1e-4)


def test_the_search_ends_by_itself_once_nothing_improves():
    problem = random_problem(np.random.default_rng(2), (40, 40), (16, 16), 1.0, 1)
    problem = problem._replace(constraint=problem.guides[10:26, 7:23].copy())
    shares = []
    _, energies, _ = minimize(problem, Plan(8, 100.0, 1.0, 1, 0), lambda s, _: shares.append(s))
    assert energies[-1] < 1e-3
    assert shares[-1] < 0.1


@pytest.mark.parametrize("orientation", range(8))
def test_the_search_finds_a_turned_copy(orientation):
    rng = np.random.default_rng(orientation)
    problem = random_problem(rng, (50, 60), (8, 12), 1.0, 0)
    window, label = placed(problem.guides, orientation, 31, 17, (8, 12))
    problem = problem._replace(constraint=window.copy())
    search, state = Search(problem, 1, 1.0, 8), empty_labelling(problem)
    best = {search.candidates(state, (0, 0, 8, 12), rng)[0] for _ in range(60)}
    assert label in best

    larger = problem.guides.repeat(3, axis=0).repeat(3, axis=1)
    y, x = np.indices((24, 36))
    at = locate(magnified(np.int64(label), 3), x, y, larger.shape)
    expected = window.repeat(3, axis=0).repeat(3, axis=1)
    np.testing.assert_array_equal(larger[at[..., 1], at[..., 0]], expected)


def test_candidates_are_the_best_that_lie_apart():
    costs = np.ones((30, 30), np.float32)
    costs[5, 5], costs[6, 7], costs[20, 9], costs[5, 15] = 0.1, 0.2, 0.3, 0.4
    assert spread_minima(costs, 3, 10) == [(5, 5), (20, 9), (5, 15)]
