"""What is measured in a photo, against pictures whose answers are known."""

import logging

import numpy as np
import pytest
from scipy import ndimage

from scenes.landscape import load_style
from scenes.landscape.place.keyframes import cloned_landmarks
from scenes.landscape.style.look import draft_look
from scenes.landscape.style.photo_survey import PhotoSurvey
from scenes.landscape.style.rock_facets import rock_tile
from synthesis import write_image
from synthesis.guided import STANDARD_LABELS
from synthesis.guided.keyframes import UNPAINTED, Keyframe, magnify, paint_tile

Y, X = np.indices((160, 240))
NAMES = list(STANDARD_LABELS)
GRAIN = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=Y.shape), 0.8)[..., None] * 30


@pytest.fixture
def survey_of(tmp_path):
    def survey(**areas):
        """Each is a mask and its colours, over those before."""
        photo, labels = np.zeros((*Y.shape, 3)), np.zeros((*Y.shape, 3), np.uint8)
        for name, (mask, colours) in areas.items():
            photo[mask] = (colours + GRAIN * (name != "sky"))[mask]
            labels[mask] = STANDARD_LABELS[name]
        write_image(tmp_path / "p.png", photo.clip(0, 255).astype(np.uint8))
        write_image(tmp_path / "l.png", labels)
        return PhotoSurvey(load_style(tmp_path / "p.png", tmp_path / "l.png"))

    return survey


SKY, GRASS = (Y >= 0, (120, 160, 230)), (Y >= 110, (80, 130, 50))
PEAK = 20 + 0.8 * np.abs(X - 120) < Y


@pytest.mark.parametrize("side", [-1, 1])
def test_the_sun_is_on_the_side_of_the_bright_flank(survey_of, side):
    rock = np.where(side * (X - 120) > 0, 170, 80)[..., None]
    survey = survey_of(sky=SKY, rock=(PEAK, rock), grass=GRASS)
    assert side * np.sin(np.radians(survey.sun[0])) > 0.5
    assert survey.horizon_row == pytest.approx(110, abs=3)
    assert survey.metres_a_cell("grass", 0.2) > 2.5 * survey.metres_a_cell("grass", 0.9)


def test_blue_rock_is_far_and_red_rock_is_not(survey_of):
    horizon = np.array([0.4, 0.5, 0.8])
    far, near = (
        survey_of(sky=SKY, rock=(PEAK, colour), grass=GRASS).veil("rock", horizon)
        for colour in ((110, 130, 175), (175, 120, 90))
    )
    assert far[1] < 0.8 and far[0][2] > 2 * far[0][0]
    assert near[1] == 1 and not near[0].any()


def test_spires_are_conifers_and_water_at_the_horizon_is_the_sea(survey_of):
    woods = (Y > 60) & (Y < 110)
    upright, level = (
        survey_of(sky=SKY, grass=GRASS, trees=(woods, (30, 70, 35) + 25 * np.sin(axis)[..., None]))
        for axis in (X, Y)
    )
    assert (upright.conifer_share, level.conifer_share) == (1, 0)
    water = (Y > 80, (30, 70, 110))
    assert survey_of(sky=SKY, water=water).choppiness == 1
    assert survey_of(sky=SKY, rock=(Y > 50, (130, 120, 110)), water=water).choppiness < 0.4


def test_a_tile_leaves_out_a_cast_shadow_and_joins_up(survey_of):
    shadow = (np.abs(Y - 135) < 6) & (X < 110)
    survey = survey_of(sky=SKY, grass=(Y >= 80, np.where(shadow[..., None], 20, (80, 130, 50))))
    odd = survey.oddities("grass")
    assert odd[shadow].mean() > 0.9 and odd[Y >= 80].mean() < 0.3
    tile = paint_tile(survey.shown, survey.label_of("grass"), 0.2, 64, 0)
    assert (tile.labels != UNPAINTED).all()
    picture = magnify(tile, survey.photo(1), 1)[..., 1].astype(float)
    for axis in (0, 1):
        steps = np.abs(picture - np.roll(picture, 1, axis)).mean(axis=1 - axis)
        assert steps[0] < 1.3 * steps[1:].mean()


@pytest.mark.parametrize("colour", [(110, 120, 90), (-99, -99, -99), (400, -99, 400)])
@pytest.mark.parametrize("only", ["grass", "rock", "sky", "water"])
def test_a_photo_of_one_thing_gives_finite_numbers_and_a_notice(survey_of, caplog, only, colour):
    style = survey_of(**{only: (Y >= 0, colour)}).style
    look = draft_look(style)
    numbers = *vars(look.grades[0]).values(), look.sun, look.tile_metres, look.choppiness
    assert all(np.isfinite(values).all() for values in numbers)
    with caplog.at_level(logging.WARNING):
        style.stand_ins(NAMES, anchored=True)
    assert ("the sky is a fair one" in caplog.text) == (only != "sky")
    assert ("woods are left bare" in caplog.text) == (only != "grass")


def test_a_snow_patch_is_a_landmark_and_shows_once_in_a_view(survey_of):
    patch = np.hypot(X - 130, Y - 70) < 5
    rock = np.where(patch, 240, 100)[..., None]
    landmarks = survey_of(sky=SKY, rock=(PEAK, rock), grass=GRASS).landmarks
    assert landmarks.max() == 1 and landmarks[patch].all()
    assert not landmarks[np.hypot(X - 130, Y - 70) > 12].any()

    keyframe, columns = Keyframe.blank((40, 2000)), (100, 990, 1150)
    keyframe.labels[:], keyframe.coordinates[:] = 0, (120, 100)
    for column in columns:
        keyframe.coordinates[:, column : column + 40] = np.dstack([X, Y])[50:90, 110:150]
    cloned = cloned_landmarks(keyframe, landmarks)
    assert [cloned[20, column + 20] for column in columns] == [False, False, True]


@pytest.mark.parametrize("along", [0, 1])
def test_blocks_of_rock_run_as_the_photos_do_and_keep_its_mean(along):
    widths = np.roll((1.5, 12), along)
    grain = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(256, 256)), widths)
    tile = rock_tile(np.dstack([1 + 0.3 * grain / grain.std()] * 3).clip(0.1), True, 0)
    np.testing.assert_allclose(tile.mean(axis=(0, 1)), (0.25, 0.5, 0.5, 0.5), atol=1e-6)
    across, up = tile[..., 1].std(), tile[..., 2].std()
    assert (up > across) == (along == 0)
