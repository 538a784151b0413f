from functools import cache

import numpy as np
import pytest
from scipy import ndimage

from assets.facades import EXEMPLAR_NAMES, paint_exemplar

painted = cache(paint_exemplar)
every_exemplar = pytest.mark.parametrize("name", EXEMPLAR_NAMES)


def texels(exemplar):
    """The cornice, floor and street heights in texels."""
    metres = (exemplar.cornice_height, exemplar.floor_height, exemplar.street_height)
    exact = np.array(metres) * exemplar.texels_per_metre
    np.testing.assert_allclose(exact, exact.round())
    return exact.round().astype(int)


def upper_floors(exemplar):
    """(floors, rows, W, 4)"""
    cornice, floor, street = texels(exemplar)
    return exemplar.pixels[cornice:-street].reshape(-1, floor, *exemplar.pixels.shape[1:])


def test_painting_is_deterministic():
    name = "stone_boulevard"
    np.testing.assert_array_equal(paint_exemplar(name).pixels, painted(name).pixels)


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(ValueError, match=r"'igloo'.*brick_terrace.*glass_blue"):
        paint_exemplar("igloo")


def test_every_building_height_has_a_choice_of_styles():
    ranges = [painted(name).storeys for name in EXEMPLAR_NAMES]
    for storeys in range(2, 43):
        assert sum(low <= storeys <= high for low, high in ranges) >= 2


@every_exemplar
def test_the_height_is_a_crown_whole_floors_and_a_street(name):
    exemplar = painted(name)
    assert exemplar.pixels.dtype == np.uint8
    assert exemplar.pixels.shape[2] == 4
    assert max(exemplar.pixels.shape) <= 1024
    assert len(upper_floors(exemplar)) >= 3


@every_exemplar
def test_the_picture_repeats_at_the_floor_height(name):
    exemplar = painted(name)
    cornice, floor, street = texels(exemplar)
    profile = exemplar.pixels[cornice:-street].mean(axis=1)
    shifts = range(floor // 2, floor * 3 // 2)
    errors = [np.abs(profile[shift:] - profile[:-shift]).mean() for shift in shifts]
    assert shifts[np.argmin(errors)] == floor


@every_exemplar
def test_floors_differ_but_match_in_tone(name):
    floors = upper_floors(painted(name))
    assert not np.array_equal(floors[0], floors[1])
    never_glass = (floors[..., 3] == 0).all(axis=0)
    assert np.ptp([floor[never_glass, :3].mean() for floor in floors]) < 10


@every_exemplar
def test_glass_comes_in_separate_windows(name):
    exemplar = painted(name)
    cornice, floor, _ = texels(exemplar)
    glass = exemplar.pixels[..., 3] > 100
    assert 0.07 < glass.mean() < 0.7
    assert not glass[:cornice].any()
    assert not glass[:, [0, -1]].any()
    for rows, columns in ndimage.find_objects(ndimage.label(glass)[0]):
        assert rows.stop - rows.start < floor
        assert columns.stop - columns.start < 3.6 * exemplar.texels_per_metre
