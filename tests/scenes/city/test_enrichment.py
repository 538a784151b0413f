from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from engine import Pose, render_frames
from scenes.city import (
    City,
    CityScene,
    CitySettings,
    CitySetup,
    read_city_scene,
    write_city_scene,
)
from scenes.city.sources.enrichment import _fitting_zoom, _wall_course, read_close_ups
from scenes.city.sources.source import load_source
from synthesis import InputError, constrained, detail_map, write_image


def frame(gpu, city):
    """From 1.5 m before the first wall."""
    panel = city._layout.panels[0]
    start, end = complex(*panel["outline"][:2]), complex(*panel["outline"][2:4])
    middle = (start + end) / 2
    eye = middle - 1.5j * (end - start) / abs(end - start)
    pose = Pose.looking_at((eye.real, eye.imag, 6), (middle.real, middle.imag, 6))
    city.synthesize()
    scene = CityScene(gpu, city)
    [picture] = [target.read() for target in render_frames(gpu, scene, [pose], (200, 150))]
    scene.release()
    return picture


def test_walls_gain_detail_in_place_and_keep_it(gpu, grid_facade, tmp_path, monkeypatch):
    (photos := tmp_path / "photos").mkdir()
    write_image(photos / "wall.png", grid_facade[:, :120].repeat(2, axis=0).repeat(2, axis=1))
    grain = np.random.default_rng(0).normal((190, 170, 140), 14, (100, 100, 3))
    write_image(sample := tmp_path / "render.png", grain.clip(0, 255).astype(np.uint8))
    settings = CitySettings(2, facades=photos, tiled_materials=True, enrich=sample, enrich_zoom=2)
    plain, rich = City(replace(settings, enrich=None)), City(settings)
    before, after = frame(gpu, plain), frame(gpu, rich)
    assert np.median(detail_map(after)) > 1.2 * np.median(detail_map(before))
    assert np.abs(ndimage.gaussian_filter(after - before.astype(float), (4, 4, 0))).mean() < 2
    for name, table in plain._work.tables.to_arrays().items():
        np.testing.assert_array_equal(rich._work.tables.to_arrays()[name], table)

    monkeypatch.setattr(constrained, "enrich", None)  # the cache and the file must do from here
    write_city_scene(tmp_path / "scene.toml", CitySetup(settings))
    City(read_city_scene(tmp_path / "scene.toml").settings).save(tmp_path / "town.city")
    np.testing.assert_array_equal(frame(gpu, City.load(tmp_path / "town.city")), after)


def test_a_close_up_is_scaled_so_that_its_courses_meet_the_walls(tmp_path):
    bricks = np.random.default_rng(0).integers(90, 150, (10, 4), np.uint8).repeat(40, 0)
    bricks = bricks.repeat(100, axis=1)
    bricks[np.arange(400) % 40 < 6] = 200
    write_image(tmp_path / "bricks.png", bricks)
    wall = load_source("brick_terrace")  # painted with courses of 4 texels
    [sample] = read_close_ups(tmp_path)
    scaled = sample.at_scale(3 * wall.texels_per_metre, _wall_course(wall))
    assert len(scaled) == pytest.approx(10 * 4 * 3, rel=0.03)
    (tmp_path / "bricks.toml").write_text("pixels_per_metre = 200")
    assert len(read_close_ups(tmp_path)[0].at_scale(100, 0.08)) == 200


def test_the_zoom_is_held_to_the_memory(caplog):
    wall = load_source("brick_terrace")
    assert [_fitting_zoom([wall] * count, None) for count in (1, 12, 60)] == [4, 3, 2]
    assert _fitting_zoom([wall] * 60, 4) == 2
    assert "using 2" in caplog.text
    with pytest.raises(InputError, match="graphics memory"):
        _fitting_zoom([wall] * 200, None)


def test_bad_close_ups_are_named(tmp_path):
    with pytest.raises(InputError, match="no images"):
        read_close_ups(tmp_path)
    for shape, words in (((4, 40, 3), "too small"), ((40, 40, 4), "wholly transparent")):
        write_image(tmp_path / "bad.png", np.zeros(shape, np.uint8))
        with pytest.raises(InputError, match=f"bad.png: .*{words}"):
            read_close_ups(tmp_path)
