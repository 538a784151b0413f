import numpy as np
import pytest
from scipy import ndimage

from synthesis import detail_ratio
from synthesis.constrained import restore
from synthesis.constrained.restoration import estimate_blur


def carpet(seed):
    """Medallions of fine rings, at places that differ with the seed."""
    rng = np.random.default_rng(seed)
    y, x = np.indices((144, 144))
    away = np.full(y.shape, 99.0)
    for middle in np.ndindex(3, 3):
        row, column = 24 + 48 * np.array(middle) + rng.integers(-5, 6, 2)
        away = np.minimum(away, np.hypot(y - row, x - column))
    grey = np.where(away < 17, 170 + 70 * np.cos(1.5 * away), 50) + rng.normal(0, 3, y.shape)
    return (grey[..., None] * (1, 0.8, 0.6)).clip(0, 255).astype(np.uint8)


def blurred(image, sigma):
    noise = np.random.default_rng(0).normal(0, 1, image.shape)
    return np.rint(ndimage.gaussian_filter(image * 1.0, (sigma, sigma, 0)) + noise).astype("u1")


@pytest.mark.parametrize("sigma", [1.5, 3, 6])
def test_the_blur_is_found_through_noise(sigma):
    soft, sharp = (np.float32(one / 255) for one in (blurred(carpet(0), sigma), carpet(1)))
    assert estimate_blur(soft, sharp) == pytest.approx(sigma, rel=0.2)


def test_rings_that_the_blur_removed_come_back_in_their_places():
    truth = carpet(0)
    soft = blurred(truth, 3)
    restored = restore(soft, [carpet(1)]).image
    before, after = (np.square(one - truth.astype(float)).mean() for one in (soft, restored))
    assert after < 0.5 * before and 0.8 < detail_ratio(restored, truth) < 1.2
