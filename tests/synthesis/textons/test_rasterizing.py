import numpy as np
import pytest
from scipy import ndimage

from synthesis import InputError, apply_coordinates, detail_ratio
from synthesis.textons import ARRANGEMENTS, TextonSettings, arrange, rasterize, synthesize


def test_a_stretched_brick_keeps_its_grain_and_its_joint(wall, textons):
    y, x = np.indices((192, 336))
    drawing = np.uint8(255) * ((y % 48 == 0) | (x % 168 == 0))  # cells 3 times as long, 2 as high
    made = rasterize(arrange(textons, (336, 192), TextonSettings(drawing), tileable=True))
    bricks = wall.under(made) > 0
    grains = []
    for image, inside in ((made.image, bricks), (wall.image, wall.mask)):
        slopes = np.abs(np.gradient(image[..., 0].astype(float)))
        grains.append(slopes[:, ndimage.binary_erosion(inside, iterations=4)].mean(axis=1))
    np.testing.assert_allclose(*grains, rtol=0.15)  # plain stretching gives a half and a third
    assert 1 - bricks.mean() == pytest.approx(1 - 44 * 164 / (48 * 168), abs=0.03)


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_a_cell_shows_its_own_texton_and_a_tile_repeats_exactly(wall, textons, arrangement):
    layout = arrange(textons, (336, 288), TextonSettings(arrangement), tileable=True)
    made = rasterize(layout)
    assert 0.85 < detail_ratio(made.image, wall.image) < 1.15
    own = wall.bricks[textons.centres.imag.astype(int), textons.centres.real.astype(int)]
    shown = wall.under(made)
    for x, y in np.random.default_rng(0).integers(0, 288, (60, 2)):
        cell, _ = layout.cell_at(complex(x + 0.5, y + 0.5))
        assert shown[y, x] in (0, own[layout.choices[cell]])
    beyond = rasterize(layout, (-100, 200, 336, 288)).coordinates
    np.testing.assert_array_equal(beyond, np.roll(made.coordinates, (-200, 100), (0, 1)))
    for axis in (0, 1):
        steps = np.abs(made.image.astype(int) - np.roll(made.image, 1, axis)).mean((1 - axis, 2))
        assert steps[0] < np.percentile(steps[1:], 75)


def test_the_picture_is_its_coordinates_but_for_the_tone_of_the_joints(wall, textons):
    made = rasterize(arrange(textons, (300, 200)))
    change = np.abs(made.image.astype(int) - apply_coordinates(made.coordinates, wall.image))
    assert not change[ndimage.binary_erosion(wall.under(made) > 0, iterations=4)].any()
    assert change.max() < 12


def test_one_seed_gives_one_result_at_any_thread_count(wall, monkeypatch, tmp_path):
    results = []
    for threads, seed in ((1, 5), (3, 5), (3, -5)):
        monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
        monkeypatch.setenv("CUTSCAPE_CACHE", str(tmp_path / str(threads)))
        results.append(synthesize(wall.image[:120, :180], (1100, 80), seed=seed).image)
    np.testing.assert_array_equal(results[0], results[1])
    assert (results[0] != results[2]).mean() > 0.5


@pytest.mark.parametrize("tileable", [False, True])
def test_an_edit_changes_only_the_window_that_it_names(textons, tileable):
    layout = arrange(textons, (300, 200), TextonSettings("voronoi"), tileable=tileable)
    before = rasterize(layout).coordinates
    assert layout.change_from(layout) is None
    for point in (150 + 100j, 2 + 3j, 299 + 90j):
        vertex, place = layout.vertex_near(point)
        cell, _ = layout.cell_at(point)
        moved = layout.with_vertex_moved(vertex, 1 - 0.5j)
        assert moved.vertex_near(place + 1 - 0.5j) == (vertex, pytest.approx(place + 1 - 0.5j))
        for edited in (moved, layout.with_texton(cell, (layout.choices[cell] + 1) % len(textons))):
            left, top, width, height = window = edited.change_from(layout)
            patched = before.copy()
            patched[top : top + height, left : left + width] = rasterize(edited, window).coordinates
            np.testing.assert_array_equal(patched, rasterize(edited).coordinates)
            assert (patched != before).any()
            assert tileable or width * height < 0.5 * 300 * 200


def test_impossible_edits_are_refused(textons):
    layout = arrange(textons, (300, 200))
    with pytest.raises(InputError, match="would fold a cell"):
        layout.with_vertex_moved(layout.vertex_near(150 + 100j)[0], 60j)
    with pytest.raises(InputError, match="texton: 99 is outside"):
        layout.with_texton(0, 99)
    with pytest.raises(InputError, match="vertex: -1 is outside"):
        layout.with_vertex_moved(-1, 1)
