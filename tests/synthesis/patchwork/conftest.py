import numpy as np
import pytest


@pytest.fixture(scope="session")
def bricks():
    """96x128: courses of 12 pixels in running bond, each brick its own red, in pale mortar."""
    rng = np.random.default_rng(0)
    y, x = np.indices((96, 128))
    along = x + 12 * (y // 12 % 2)
    image = rng.uniform((120, 40, 30), (190, 90, 70), (8, 7, 3))[y // 12, along // 24]
    image[(y % 12 < 2) | (along % 24 < 2)] = 225
    return (image + rng.normal(0, 4, image.shape)).clip(0, 255).astype(np.uint8)


@pytest.fixture(scope="session")
def clouds():
    """128x128 smooth noise, in which any bad seam is a step far above the rest."""
    from scipy import ndimage

    noise = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(128, 128, 1)), (3, 3, 0))
    return (128 + 35 * noise / noise.std() * (1, 0.9, 0.7)).clip(0, 255).astype(np.uint8)
