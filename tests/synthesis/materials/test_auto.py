from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from synthesis import Synthesized, apply_coordinates, auto, detail_ratio, graphcut, read_image


def grid(width, height):
    return np.stack(np.indices((height, width), np.int32)[::-1], axis=-1)


def test_it_chooses_by_regularity_and_says_why(make_wall, blobs):
    grain = np.random.default_rng(0).integers(60, 200, (96, 96, 3), np.uint8)
    for exemplar, side, method, words in [
        (make_wall(220, 200), 260, "graphcut", "courses every 13 px"),
        (blobs, 300, "graphcut", "irregular"),
        (grain, 120, "graphcut", "fine grain"),
        (grain, 300, "parallel", "fine grain"),
    ]:
        made = auto.synthesize(exemplar, (side, side))
        assert made.method == method
        assert words in made.reason


def test_the_method_and_seed_that_it_names_give_its_result(blobs):
    made = auto.synthesize(blobs, (50, 40), seed=4)
    again = graphcut.synthesize(blobs, (50, 40), seed=made.seed)
    np.testing.assert_array_equal(made.image, again.image)


def test_courses_are_measured_as_straight_bent_or_broken(wall):
    courses, ruled = auto.analyse(wall).courses, grid(600, 260) % (130, 91)
    bent, broken = ruled.copy(), ruled.copy()
    bent[..., 1] += np.rint(4 + 4 * np.sin(np.arange(600) / 40)).astype(int)
    broken[:, 300:, 1] += 6
    assert courses(ruled) == pytest.approx((1, 0), abs=0.02)
    strongest = special.jv([0, 1, 2], 2 * np.pi * 4 / 13).max()  # of a phase-modulated wave
    assert courses(bent) == pytest.approx((strongest, 0), abs=0.04)
    assert courses(broken)[1] == pytest.approx(13 / 600, rel=0.1)


def test_it_turns_to_parallel_when_graphcut_breaks_the_courses(wall, ruled_rows, monkeypatch):
    def stepping(exemplar, size, **_):
        places = grid(*size)
        places[..., 1] += places[..., 0] // 60 * 6
        places %= np.int32([130, 91])
        return Synthesized(apply_coordinates(places, exemplar), places)

    monkeypatch.setattr(graphcut, "synthesize", stepping)
    made = auto.synthesize(wall, (300, 130))
    assert made.method == "parallel"
    assert ruled_rows(made.image) > 0.2


def test_uneven_light_is_seen_and_taken_out(make_wall):
    wall = make_wall(400, 300)
    y, x = np.indices(wall.shape[:2])
    shaded = (wall * 257.0 * np.exp(-x / 700 - ((y - 150) / 400) ** 2)[..., None]).astype(np.uint16)
    shaded = np.dstack([shaded, np.full(x.shape, 60_000, np.uint16)])
    assert auto.analyse(wall).uneven_light < 0.1 < 0.5 < auto.analyse(shaded).uneven_light
    evened = auto.even_light(shaded)
    gains = evened[..., 0] / wall[..., 0]
    assert gains.std() < 0.03 * gains.mean()
    np.testing.assert_array_equal(evened[..., 3], shaded[..., 3])


@pytest.mark.parametrize("name", ["brick_mixed.jpg", "landuse_map.png"])
def test_a_tile_of_a_photo_keeps_its_detail(samples, name):
    photo = read_image(samples / "textures" / name)[::2, ::2]
    made = auto.synthesize(photo, (400, 400), tileable=True)
    assert 0.85 < detail_ratio(made.image, photo) < 1.15
    assert ("courses" in made.reason) == name.startswith("brick")


def test_a_result_that_lost_its_detail_is_made_again(blobs, monkeypatch):
    synthesize = graphcut.synthesize

    def dull_at_first(*arguments, seed, **options):
        made = synthesize(*arguments, seed=seed, **options)
        return made if seed else replace(made, image=made.image // 2)

    monkeypatch.setattr(graphcut, "synthesize", dull_at_first)
    made = auto.synthesize(blobs, (120, 120))
    assert made.seed != 0 and detail_ratio(made.image, blobs) > 0.85
