"""Snapshots of painted walls through a known camera, with the model and with none."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from cutscape.bench.snapshots import take_snapshot
from cutscape.training.facade_photos import read_labelled, split
from scenes.city.sources.source import load_source, source_names
from synthesis import read_image
from synthesis.vision import PARTS, NoFacadeError, prepare_facade
from synthesis.vision.facade_structure import WALL, WINDOW, find_storeys, relief_of
from synthesis.vision.line_segments import find_segments
from synthesis.vision.occluders import Inpainting
from synthesis.vision.wall_outline import _best_rectangle


@pytest.fixture(scope="module")
def walls():
    return [load_source(name).pixels[..., :3].copy() for name in source_names(None)[:7:3]]


@pytest.mark.parametrize("degrees", [0, 7, 22.5, 45, 100])
def test_an_edge_has_its_angle(degrees):
    y, x = np.indices((300, 400)) - np.array([150, 200])[:, None, None]
    across = y * np.cos(np.radians(degrees)) - x * np.sin(np.radians(degrees))
    segments = find_segments(np.uint8(128 + 80 * np.tanh(across))[..., None].repeat(3, axis=2))
    dx, dy = segments.directions[segments.lengths.argmax()]
    assert (np.degrees(np.arctan2(dy, dx)) - degrees + 90) % 180 == pytest.approx(90, abs=0.1)
    assert segments.lengths.max() > 0.5


def test_the_best_rectangle_against_brute_force():
    scores = np.random.default_rng(1).normal(size=(6, 7))
    boxes = np.ndindex(6, 7, 7, 8)
    best = max(scores[a:b, c:d].sum() for a, b, c, d in boxes if a < b and c < d)
    assert scores[_best_rectangle(scores)].sum() == pytest.approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_a_snapshot_comes_out_level_in_true_proportions(walls, seed):
    snapshot = take_snapshot(walls[seed], [], seed, (1000, 750))
    facade = prepare_facade(snapshot.pixels)
    skew, stretch, own, found = snapshot.judge(
        facade.corners, np.divide(*facade.pixels.shape[1::-1])
    )
    assert facade.resampled and not facade.by_model
    assert skew < 1 and stretch < 0.04
    assert own > 0.85 and found > 0.6


def test_the_model_leaves_out_neighbours(walls, model):
    snapshot = take_snapshot(walls[0], walls[1:], 5, (1000, 750))
    facade = prepare_facade(snapshot.pixels)
    skew, _, own, found = snapshot.judge(facade.corners, 1)
    assert facade.by_model and skew < 1 and own > 0.9 and found > 0.75
    assert facade.count(WINDOW) >= 6


def test_a_head_on_photo_keeps_its_pixels(walls):
    facade = prepare_facade(walls[0], clean=False)
    (left, top), (right, bottom) = facade.corners[::2].astype(int)
    assert not facade.resampled and facade.pixels.size > 0.8 * walls[0].size
    np.testing.assert_array_equal(facade.pixels, walls[0][top:bottom, left:right])


def test_what_is_no_facade_is_refused(valley):
    noise = np.random.default_rng(0).integers(256, size=(200, 200, 3), dtype=np.uint8)
    for picture in (valley[0], noise, np.zeros((90, 90, 1), np.uint16)):
        with pytest.raises(NoFacadeError, match=r"p\.jpg: is no facade"):
            prepare_facade(picture, "p.jpg")
    with pytest.raises(NoFacadeError, match="200x9 is too small"):
        prepare_facade(noise[:9])


def test_a_hole_is_filled_from_another_bay(grid_facade):
    wall = grid_facade.repeat(2, axis=0).repeat(2, axis=1)
    hidden, holes = Image.fromarray(wall), np.zeros(grid_facade.shape[:2], bool)
    ImageDraw.Draw(hidden).ellipse((190, 120, 290, 250), (0, 200, 0))
    holes[56:130, 90:150] = True
    filled = Inpainting(np.asarray(hidden), holes).fill(np.asarray(hidden))
    assert np.abs(filled.astype(int) - wall).max() < 30
    np.testing.assert_array_equal(filled[:, :170], wall[:, :170])


def test_floors_base_cornice_and_relief_follow_from_the_windows(grid_facade):
    parts = np.where(grid_facade.max(axis=2) < 50, WINDOW, WALL).astype(np.uint8)
    storeys = find_storeys(grid_facade, parts)
    assert storeys.floor == 40 and storeys.rows == (40, 80, 120, 160)
    assert (storeys.street, storeys.cornice) == pytest.approx((50, 20), abs=3)
    relief = relief_of(parts, 12)
    assert relief[40, 20] < -0.1 and relief[60, 40] == 0


def test_windows_of_photos_that_were_not_trained_on(samples, model):
    both = either = 0
    for photo in split(samples / "facade_labels")[1][3:7]:
        rgb, labels = read_labelled(photo)
        found = prepare_facade(rgb, whole=True, clean=False).windows > 0
        true = labels == PARTS.index("window")
        both, either = both + (found & true).sum(), either + (found | true).sum()
    assert both / either > 0.7


def test_a_tree_in_front_goes_and_a_texture_is_refused(samples, model):
    wall = read_image(samples / "facades" / "classic_cmp_b0205.jpg").copy()
    wood = read_image(samples / "landscapes" / "desert_mesa.jpg")[385:455, 570:690]
    hidden = wall.copy()
    hidden[150:220, 250:370] = wood
    filled = prepare_facade(hidden, whole=True).pixels
    before, after = (
        np.abs(one[150:220, 250:370] - wall[150:220, 250:370].astype(int)).mean()
        for one in (hidden, filled)
    )
    assert after < 0.4 * before
    with pytest.raises(NoFacadeError, match="few or no windows"):
        prepare_facade(read_image(samples / "textures" / "brick_mixed.jpg"))
