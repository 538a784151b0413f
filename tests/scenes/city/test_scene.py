import time

import numpy as np
import pytest

from engine import Horizon, Moment, Pose, render_frames
from engine.scene.sky import solar_direction
from scenes.city import City, CityScene, CitySettings, CityView
from scenes.city.geometry.trees import crowns_in, make_crowns
from scenes.labels import LABEL_VALUES

SIZE = (320, 180)


@pytest.fixture(scope="module")
def city():
    town = City(CitySettings(buildings=120, seed=3))
    town.synthesize()
    return town


def frames(gpu, scene, poses, size=SIZE):
    return [target.read().astype(int) for target in render_frames(gpu, scene, poses, size)]


@pytest.mark.parametrize("quality", ["low", "medium", "high"])
def test_a_frame_depends_only_on_its_pose(gpu, city, quality):
    scene = CityScene(gpu, city, quality)
    first, *_, last = frames(gpu, scene, city.paths["loop"].spread(5))
    assert np.abs(first - last).mean() < 0.01
    assert first[:20, :, 2].mean() > first[:20, :, 0].mean(), "the sky is blue"
    assert first.std() > 25
    scene.release()
    assert gpu.bytes_by_resource() == {}


def test_culling_hides_nothing_that_shows(gpu, city, monkeypatch):
    scene = CityScene(gpu, city, "low")
    poses = city.paths["tour"].spread(12)
    culled = frames(gpu, scene, poses)
    monkeypatch.setattr(Horizon, "shows", lambda _, spheres, tops: np.ones(len(tops), bool))
    for fast, whole in zip(culled, frames(gpu, scene, poses), strict=True):
        assert (np.abs(fast - whole).max(axis=2) > 8).mean() < 1e-3


def test_cuts_look_like_their_baked_copy_and_unlike_the_rest(gpu, city):
    scene, pictures = CityScene(gpu, city, "low"), {}
    for mode in ("cuts", "baked", "tiled", "stretched"):
        scene.view = CityView(textures=mode)
        pictures[mode] = frames(gpu, scene, [city.paths["street"].at(45)])[0]
    error = {mode: np.abs(picture - pictures["cuts"]).mean() for mode, picture in pictures.items()}
    assert 0 < 3 * error["baked"] < min(error["tiled"], error["stretched"])


def test_cuts_shimmer_no_more_than_a_plain_texture(gpu, city):
    scene, flicker = CityScene(gpu, city, "medium"), {}
    start = city.paths["street"].at(40)
    poses = [Pose(start.position, start.yaw + 0.04 * step, start.pitch) for step in range(6)]
    for mode in ("cuts", "tiled"):
        scene.view = CityView(textures=mode)
        flicker[mode] = np.abs(np.diff(frames(gpu, scene, poses), n=2, axis=0)).mean()
    assert flicker["cuts"] < 1.15 * flicker["tiled"]


def test_night_is_dark_with_lit_windows(gpu, city):
    scene = CityScene(gpu, city, "low", CityView(hour=23))
    upper = frames(gpu, scene, [city.paths["street"].at(50)])[0][:90]
    assert np.median(upper) < 50
    assert ((upper[..., 0] > 130) & (upper[..., 0] > upper[..., 2] + 20)).mean() > 0.005


def test_a_wall_casts_its_shadow_where_the_sun_puts_it(gpu, facade_folder):
    town = City(CitySettings(buildings=1, facades=facade_folder))
    left, bottom, right, top, height = town._layout.panels["outline"].T
    roof = np.array([(left + right).mean() / 2, (bottom + top).mean() / 2, height.max()])
    scene = CityScene(gpu, town, "medium")

    def ground_brightness(hour, cast_at):
        sun = solar_direction(cast_at)
        x, y, _ = roof - sun * roof[2] / sun[2]
        scene.view = CityView(hour=hour)
        return frames(gpu, scene, [Pose((x, y, 1.5), 0, -90)], (16, 16))[0].mean()

    for hour, other in ((8, 16), (16, 8)):
        assert ground_brightness(hour, hour) < 0.85 * ground_brightness(other, hour)


def test_streaming_fills_nearest_first_and_ends_as_bulk_does(gpu, facade_folder, monkeypatch):
    settings = CitySettings(buildings=150, facades=facade_folder)
    monkeypatch.setattr("scenes.city.facades.bulk_synthesis.store_arrays", lambda *_: None)
    streamed = City(settings)
    scene = CityScene(gpu, streamed, "low")
    walls, pose = streamed._layout.walls, streamed.paths["street"].at(10)
    order, put = [], streamed._work.tables.put
    monkeypatch.setattr(
        streamed._work.tables, "put", lambda i, *rest: (order.append(i), put(i, *rest))
    )
    before = frames(gpu, scene, [pose])[0]
    deadline = time.monotonic() + 120
    while not streamed._work.done and time.monotonic() < deadline:
        scene.update()
        frames(gpu, scene, [pose], (32, 18))
    after = frames(gpu, scene, [pose])[0]
    assert np.abs(after - before).mean() > 1
    nearest = np.linalg.norm(walls["middle"] - pose.position, axis=1).argmin()
    assert walls["batch"][order[0]] == walls["batch"][nearest]

    monkeypatch.undo()
    bulk = City(settings)
    assert not bulk._work.done
    bulk.synthesize()
    cached = City(settings)
    assert cached._work.done
    np.testing.assert_array_equal(frames(gpu, CityScene(gpu, cached, "low"), [pose])[0], after)


@pytest.mark.parametrize("count", [0, 5])
def test_a_stored_crown_gives_back_its_tree(count):
    rng = np.random.default_rng(0)
    feet, radii = rng.uniform(-500, 500, (count, 2)), rng.uniform(2, 5, count)
    found, sizes, _ = crowns_in(make_crowns(feet @ (1, 1j), radii, rng))
    np.testing.assert_allclose(found, np.insert(feet, 2, 0, axis=1), atol=1e-3)
    np.testing.assert_allclose(sizes, radii, atol=1e-5)


def test_trees_with_branches_stand_where_the_plain_ones_do(gpu, city):
    pose, shown = city.paths["street"].at(3), []
    for quality in ("low", "medium"):
        scene = CityScene(gpu, city, quality)
        shown.append(scene.frame_passes(Moment(pose), SIZE).labels == LABEL_VALUES["trees"])
        scene.release()
    assert shown[0].mean() > 0.02
    assert 0.6 < (shown[0] & shown[1]).sum() / (shown[0] | shown[1]).sum() < 0.98
