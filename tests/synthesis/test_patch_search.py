import numpy as np
import pytest

from synthesis.core.patch_search import PatchSearch
from synthesis.image.colour import to_lab


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("shape", [(5, 7), (1, 1), (19, 23)])
def test_costs_equal_brute_force(shape, weighted):
    rng = np.random.default_rng(0)
    source, template = rng.random((19, 23, 3)) * 100, rng.random((*shape, 3)) * 100
    weights = rng.random(shape) if weighted else None
    windows = np.lib.stride_tricks.sliding_window_view(source, template.shape)[:, :, 0]
    squares = np.square(windows - template).sum(axis=-1)
    expected = (squares * (weights if weighted else 1)).sum(axis=(2, 3))
    costs = PatchSearch(source).costs(template, weights)
    np.testing.assert_allclose(costs, expected, rtol=1e-4, atol=0.05)


def test_windows_with_an_unusable_pixel_cost_infinity():
    usable = np.ones((8, 8), bool)
    usable[4, 5] = False
    costs = PatchSearch(np.zeros((8, 8, 1)), usable).costs(np.zeros((2, 3, 1)))
    assert np.argwhere(np.isinf(costs)).tolist() == [[y, x] for y in (3, 4) for x in (3, 4, 5)]


def test_lab_has_the_published_values():
    colours = np.array([[(255, 255, 255), (255, 0, 0), (0, 0, 255)]], np.uint8)
    published = [(100, 0, 0), (53.24, 80.09, 67.20), (32.30, 79.19, -107.86)]
    np.testing.assert_allclose(to_lab(colours)[0], published, atol=0.02)
    dark = to_lab(np.full((1, 1), 10, np.uint8))  # on the straight parts of both curves
    np.testing.assert_allclose(dark[0, 0], (903.3 * 10 / 255 / 12.92, 0, 0), atol=0.01)
