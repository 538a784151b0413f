from dataclasses import dataclass

import numpy as np
import pytest
from scipy import ndimage

from synthesis.textons import analyse


@dataclass
class Wall:
    """A picture made from a map of cells, with the truth about it."""

    image: np.ndarray
    bricks: np.ndarray  # a number from 1 for each brick, 0 on the joints

    @property
    def mask(self):
        return self.bricks > 0

    def under(self, made):
        return self.bricks[made.coordinates[..., 1], made.coordinates[..., 0]]


@pytest.fixture(scope="session")
def build_wall():
    def build(cells):
        """Grainy bricks of their own colours, in pale joints 4 pixels wide."""
        rng = np.random.default_rng(0)
        cells = np.unique(cells, return_inverse=True)[1].reshape(cells.shape) + 1
        inside = ndimage.maximum_filter(cells, 5) == ndimage.minimum_filter(cells, 5)
        colours = rng.uniform((120, 50, 30), (180, 100, 70), (cells.max() + 1, 3))
        colours[0] = 205, 200, 185
        grain = ndimage.gaussian_filter(rng.normal(0, 22, cells.shape), 0.7)[..., None]
        bricks = cells * inside
        return Wall((colours[bricks] + grain).clip(0, 255).astype(np.uint8), bricks)

    return build


@pytest.fixture(scope="session")
def wall(build_wall):
    """256x216 of running bond in 56x24 cells, of which 28 are whole."""
    y, x = np.indices((216, 256))
    row = (y + 12) // 24
    return build_wall(100 * row + (x + 10 + 28 * (row % 2)) // 56)


@pytest.fixture(scope="session")
def textons(wall):
    return analyse(wall.image, wall.mask)
