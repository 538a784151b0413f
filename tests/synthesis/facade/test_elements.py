import numpy as np
import pytest
from scipy import ndimage

from synthesis import apply_coordinates, read_image
from synthesis.facade import FacadeSynthesizer


@pytest.fixture(scope="module")
def door():
    """A wall, a frame, a tall fanlight, a plain leaf that reaches the ground, and a handle."""
    parts = np.zeros((200, 120), int)
    parts[15:, 18:102], parts[25:115, 28:92], parts[125:, 28:92] = 1, 2, 3
    parts[30:110:20, 28:92], parts[:, 58:62][25:115] = 1, 1
    parts[25:115, 28:92][np.hypot(*np.ogrid[-90:0, -32:32]) < 60] = 4
    colours = np.array(
        [(190, 170, 150), (245, 245, 240), (60, 90, 130), (110, 50, 30), (230, 200, 60)]
    )
    return (colours[parts] + np.random.default_rng(0).normal(0, 3, (200, 120, 3))).clip(
        0, 255
    ).astype("u1"), parts


def test_a_taller_door_gets_a_longer_leaf_and_keeps_its_one_fanlight(door):
    image, parts = door
    synthesizer = FacadeSynthesizer(image)
    assert synthesizer.kind == "element"
    shown = apply_coordinates(synthesizer.synthesize((120, 290)).coordinates(), parts)
    assert [ndimage.label(shown == part)[1] for part in (3, 4)] == [1, 1]
    assert (shown == 3).sum() > 1.6 * (parts == 3).sum()
    assert (shown == 4).sum() == pytest.approx((parts == 4).sum(), rel=0.1)


def test_facades_are_not_taken_for_elements(grid_facade, samples):
    from synthesis.facade.rhythm import is_element

    photos = [read_image(path) for path in (samples / "facades").glob("*.jpg")]
    assert not any(map(is_element, [grid_facade, *photos]))
