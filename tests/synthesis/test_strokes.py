import numpy as np
import pytest

from synthesis.graphcut import fill
from synthesis.image.strokes import marked_pixels, stroke_levels

Y, X = np.indices((40, 48))
DISC = np.hypot(X - 20, Y - 18) < 8


def painted(inside, outside, dtype=np.uint8):
    return np.where(DISC[..., None], inside, outside).astype(dtype)


@pytest.mark.parametrize(
    "mask",
    [
        DISC,
        painted(1, 0),
        painted(255, 0, np.uint16),
        painted(65535, 0, np.uint16),
        painted(1.0, 0.0, np.float32),
        painted((100, 0, 0), (2, 1, 3)),
        painted((0, 0, 0, 255), (255, 255, 255, 0)),
        painted((255, 255), (255, 0)),
        painted((0, 0, 255, 90), 0),
        painted((255, 255), (0, 255)),
        painted((255, 255), (0, 255)) * (X[..., None] > 3).astype(np.uint8),
    ],
)
def test_a_mask_marks_the_same_however_it_is_painted(mask):
    np.testing.assert_array_equal(marked_pixels(mask), DISC)


def test_weights_keep_their_grades_as_grey_or_as_opacity():
    ramp = (5 * X).astype(np.uint8)
    np.testing.assert_array_equal(stroke_levels(ramp), ramp)
    np.testing.assert_array_equal(stroke_levels(np.dstack([0 * ramp, ramp])), ramp)


@pytest.fixture
def photo():
    return np.random.default_rng(0).integers(0, 256, (40, 48, 3), np.uint8)


def moved(made):
    return (made.coordinates != np.dstack([X, Y])).any(axis=2)


def test_a_copy_of_the_photo_marks_what_is_erased_from_it_or_cut_out(photo):
    for alpha in (painted(0, 255), painted(255, 0)):
        np.testing.assert_array_equal(moved(fill(photo, np.dstack([photo, alpha]))), DISC)


def test_the_rim_of_a_soft_eraser_is_filled_too(photo):
    alpha = (40 * (np.hypot(X - 20, Y - 18) - 3)).clip(0, 255).astype(np.uint8)
    assert fill(np.dstack([photo, alpha])).image[..., 3].min() >= 250
