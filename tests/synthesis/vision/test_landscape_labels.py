import numpy as np
import pytest

from synthesis import read_image
from synthesis.image.profiles import from_primaries
from synthesis.labelling import UNMARKED, Labeller
from synthesis.vision import label_landscape

SKY, ROCK, GRASS, GROUND = 0, 1, 3, 5


def agreement(samples, name):
    photo, truth = (
        read_image(samples / "landscapes" / f"{name}.{end}") for end in ("jpg", "labels.png")
    )
    return (label_landscape(photo) == truth[..., :3]).all(axis=2).mean()


@pytest.mark.parametrize("name", ["alpine_meadow", "mountain_lake_forest"])
def test_photos_that_were_not_trained_on(samples, model, name):
    assert agreement(samples, name) > 0.88


def test_the_classical_method_finds_sky_and_grass(valley):
    labels, truth = label_landscape(valley[0]), valley[1]
    assert (labels[:50] == truth[:50]).all(axis=2).mean() > 0.95
    assert (labels[165:195] == truth[165:195]).all(axis=2).mean() > 0.7


def test_a_stroke_corrects_the_guess_under_it_and_nothing_else(valley):
    rows = np.repeat([SKY, ROCK, GROUND, 4], [7, 5, 8, 4])
    chances = np.eye(7, dtype=np.float32)[rows][:, None].repeat(32, axis=1)
    labeller, strokes = (
        Labeller(valley[0], guess=lambda _: chances),
        np.full((240, 320), UNMARKED, np.uint8),
    )
    before = labeller.segment(strokes)
    assert (before[135:195] == GROUND).mean() > 0.95 and (before[:50] == SKY).all()
    strokes[160:163, 40:280] = GRASS
    after = labeller.segment(strokes)
    assert (after[135:195] == GRASS).mean() > 0.9
    assert (after == before)[before != GROUND].mean() > 0.99


def test_heic_opens_in_srgb(samples):
    photo = read_image(samples / "cases" / "pictures" / "phone.heic")
    red, green, _ = photo[100:104, 60:66].mean(axis=(0, 1))
    assert photo.shape == (300, 185, 3) and red > 1.4 * green
    # sRGB's red and a grey, as Display P3 stores them.
    stored = np.array([[(234, 51, 35), (128, 128, 128)]], np.uint8)
    shown = from_primaries(stored, {"color_primaries": 12})
    np.testing.assert_allclose(shown, [[(255, 0, 0), (128, 128, 128)]], atol=3)
