from functools import cache

import numpy as np
import pytest

from assets.materials import MATERIAL_METRES, paint_countryside, paint_foliage, paint_material

material = cache(paint_material)
each_material = pytest.mark.parametrize("name", MATERIAL_METRES)


@pytest.fixture(scope="module")
def countryside():
    return paint_countryside()


@pytest.fixture(scope="module")
def clumps():
    sheet = paint_foliage()
    assert (sheet.shape, sheet.dtype) == ((512, 512, 4), np.uint8)
    return [cell for row in np.vsplit(sheet, 2) for cell in np.hsplit(row, 2)]


def wrap_excess(image, axis):
    """The step across the wrap over the largest step inside, as a joint may lie on the wrap."""
    grey = image.mean(axis=2, dtype=np.float32)
    steps = np.abs(np.roll(grey, -1, axis) - grey).mean(axis=1 - axis)
    return steps[-1] / steps[:-1].max()


@each_material
def test_material_is_deterministic(name):
    assert (material(name).shape, material(name).dtype) == ((512, 512, 3), np.uint8)
    assert np.array_equal(material(name), paint_material(name))


@each_material
@pytest.mark.parametrize("axis", [0, 1])
def test_material_has_no_seam(name, axis):
    assert wrap_excess(material(name), axis) < 1.15


@each_material
def test_material_has_no_blotch_to_reveal_the_tiling(name):
    blocks = material(name).reshape(4, 128, 4, 128, 3).mean(axis=(1, 3, 4))
    assert blocks.std() < 0.02 * blocks.mean()


@pytest.mark.parametrize(("name", "level"), [("asphalt", 90), ("plaster", 225)])
def test_material_brightness(name, level):
    assert material(name).mean() == pytest.approx(level, abs=4)


def test_unknown_material_names_the_choices():
    with pytest.raises(ValueError, match=r"'thatch'.*asphalt"):
        paint_material("thatch")


def test_countryside_is_deterministic(countryside):
    assert (countryside.shape, countryside.dtype) == ((2048, 2048, 3), np.uint8)
    assert np.array_equal(countryside, paint_countryside())


@pytest.mark.parametrize("axis", [0, 1])
def test_countryside_has_no_seam_but_a_crop_of_it_has(countryside, axis):
    assert wrap_excess(countryside, axis) < 1.15
    assert wrap_excess(countryside[:1500, :1500], axis) > 1.5


def test_foliage_is_deterministic():
    assert np.array_equal(paint_foliage(), paint_foliage())


def test_clumps_are_dense_in_the_middle_and_clear_at_the_rim(clumps):
    for clump in clumps:
        alpha = clump[..., 3]
        assert alpha.sum() == alpha[6:-6, 6:-6].sum()
        assert (alpha[88:168, 88:168] >= 128).mean() > 0.9


def test_leaf_colour_is_bled_under_transparent_texels(clumps):
    for clump in clumps:
        leaves, hidden = clump[clump[..., 3] >= 128, :3], clump[clump[..., 3] == 0, :3]
        assert leaves.mean(axis=0) == pytest.approx((85, 110, 55), abs=3)
        assert hidden.mean(axis=0) == pytest.approx(leaves.mean(axis=0), abs=15)
        assert hidden[:, 1].min() >= leaves[:, 1].min()
