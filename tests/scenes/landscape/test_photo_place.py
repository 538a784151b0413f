"""The place that is traced from a photo."""

from dataclasses import replace

import numpy as np
import pytest

from cutscape.bench.stability import psnr
from engine import render_frames
from scenes import Lighting
from scenes import landscape as land
from scenes.landscape.style.styles import style_of_arrays
from scenes.landscape.traced.photo_depth import ROCK, SKY, WATER, PhotoLayout, level_distances
from synthesis.guided import STANDARD_LABELS

SIZE = (320, 240)


def test_level_water_is_where_a_ray_meets_it_and_hazy_rock_is_far():
    tangents = np.linspace(0.3, -0.4, 141)
    column = np.select([tangents > 0.2, tangents > -0.02, tangents > -0.25], [SKY, ROCK, WATER], 3)
    labels = column.astype(np.uint8)[:, None].repeat(12, axis=1)
    distances, water = level_distances(PhotoLayout(labels, tangents, 5.0, 1.0))
    heights = 5 + tangents * distances[:, 6]
    assert -1.5 < water < 0
    np.testing.assert_allclose(heights[column == WATER], water, atol=0.35)
    assert (np.diff(distances, axis=0) <= 0).all()
    assert distances[column == ROCK].min() > 1000
    near, _ = level_distances(PhotoLayout(labels, tangents, 5.0, 0.0))
    assert near[column == ROCK].max() < 1000


def test_it_opens_as_the_photo_and_the_camera_moves_into_it(gpu, style, valley):
    proxy = land.photo_place(style, SIZE[0] / SIZE[1])
    scene = land.LandscapeScene(gpu, proxy, style)
    opening = proxy.paths["still"].at(0)

    def frame(pose):
        return next(target.read() for target in render_frames(gpu, scene, [pose], SIZE))

    assert psnr(frame(opening), valley[0]) > 30
    labels, depth = scene.layers()
    assert ((labels == SKY) == (valley[1] == (0, 160, 255)).all(axis=2)).mean() > 0.97
    assert (labels[95:118] == ROCK).mean() > 0.85 and (labels[212:] == WATER).mean() > 0.8
    assert np.median(depth[100]) > 5 * np.median(depth[180])

    assert proxy.paths["walk"].poses[0] == proxy.paths["tour"].poses[0] == opening
    moved = frame(proxy.paths["walk"].poses[-1])
    assert psnr(moved[:45], valley[0][:45]) > 30 > psnr(moved[140:], valley[0][140:])
    assert frame(replace(opening, yaw=180))[140:].std() > 5
    scene.lighting = Lighting(sun=(90, 5))
    assert psnr(frame(opening), valley[0]) < 22
    scene.release()
    assert gpu.bytes_by_resource() == {}


def test_a_scene_file_keeps_it_sculpted_or_not(tmp_path, files):
    setup = land.LandscapeSetup("photo", (files / "photo.png", files / "labels.png"))
    land.write_landscape_scene(tmp_path / "a.toml", setup)
    proxy = land.read_landscape_scene(tmp_path / "a.toml").make_proxy()
    assert proxy.traced and proxy.photo
    assert proxy.paths["still"].at(0).field_of_view == pytest.approx(30, abs=0.5)
    sculpted = land.push(proxy, (0, 30, 0), 3, 10)
    land.write_landscape_scene(tmp_path / "b.toml", replace(setup, sculpted=sculpted))
    again = land.read_landscape_scene(tmp_path / "b.toml").make_proxy()
    assert again.traced and again.unedited.traced and not (again.photo or sculpted.photo)
    np.testing.assert_array_equal(again.heights, sculpted.heights)


@pytest.mark.parametrize(
    "bands", ["sky", "water", "trees", "rock", "sky water", "water sky", "sky snow rock sky grass"]
)
def test_any_layout_gives_land_under_the_camera(valley, bands):
    colours = np.array([STANDARD_LABELS[name] for name in bands.split()], np.uint8)
    labels = colours[np.arange(240) * len(colours) // 240, None].repeat(90, axis=1)
    proxy = land.photo_place(style_of_arrays(valley[0][:, :90], labels))
    assert np.isfinite(proxy.heights).all() and np.isfinite(proxy.photo.nearness).all()
    assert proxy.paths["still"].at(0).position[2] > proxy.ground(0, 0) + 1
