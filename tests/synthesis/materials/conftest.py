import numpy as np
import pytest
from scipy import ndimage


@pytest.fixture(scope="session")
def make_wall():
    """Running bond in many reds. Only the mortar is bright in blue."""

    def make(width=150, height=110, course=13, seed=0):
        rng = np.random.default_rng(seed)
        y, x = np.indices((height, width))
        row = y // course
        along = x + row % 2 * course
        tones = rng.uniform(0.7, 1.2, (height, width))[row, along // (2 * course)]
        image = tones[..., None] * (170, 80, 50)
        image[(y % course < 3) | (along % (2 * course) < 2)] = 190
        return (image + rng.normal(0, 4, image.shape)).clip(0, 255).astype(np.uint8)

    return make


@pytest.fixture(scope="session")
def wall(make_wall):
    return make_wall()


@pytest.fixture(scope="session")
def blobs():
    """90x70 of smooth coloured noise, in which any seam is a step."""
    noise = ndimage.gaussian_filter(
        np.random.default_rng(1).normal(size=(70, 90, 3)), (2.5, 2.5, 0)
    )
    return (128 + 35 * noise / noise.std()).clip(0, 255).astype(np.uint8)


@pytest.fixture(scope="session")
def ruled_rows():
    """The share of a wall's rows that are mortar from end to end. The exemplar has 3 in 13."""
    return lambda image: ((image[..., 2] > 130).mean(axis=1) > 0.85).mean()
