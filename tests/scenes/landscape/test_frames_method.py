import threading
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from cutscape.bench.stability import follow, psnr
from engine import Pose, render_frames
from scenes.landscape import PLACE_NAMES, LandscapeScene, Proxy, load_style, make_place
from synthesis import InputError, write_image
from synthesis.guided import STANDARD_LABELS as LABELS
from synthesis.guided import Repainter

FramesScene = partial(LandscapeScene, method="frames")
SIZE = (512, 288)


@pytest.fixture
def scene(gpu, style):
    return FramesScene(gpu, make_place("lake"), style)


def frames(gpu, scene, poses):
    return [target.read() for target in render_frames(gpu, scene, poses, SIZE)]


def test_proxy_depth_and_labels_of_a_plane_and_a_sphere(gpu, style):
    flat = Proxy(
        np.linspace(-99, 99, 9),
        np.ones((9, 9)),
        np.full((9, 9), 3, np.uint8),
        np.array([(0, 50, 21, 5.0)]),
    )
    scene, pose = FramesScene(gpu, flat, style), Pose((0, 0, 11), field_of_view=90)
    frames(gpu, scene, [pose])
    labels, depth = scene.proxy_layers(pose)
    assert labels[[20, 115, 250], 256].tolist() == [0, 1, 3]
    assert depth[20, 256] == np.inf
    np.testing.assert_allclose(
        depth[200:, 30], 10 * 144 / (np.arange(200, 288) + 0.5 - 144), rtol=1e-3
    )
    assert depth[115, 256] == pytest.approx(45, abs=1)


def test_still_frames_are_identical_and_a_loop_closes(gpu, scene):
    start = scene.paths["still"].at(0)
    first, again, *around, last = frames(gpu, scene, [start, *scene.paths["loop"].spread(25)])
    np.testing.assert_array_equal(first, again)
    assert psnr(first, around[12]) < 25
    assert psnr(first, last) > 50
    scene.release()
    assert gpu.bytes_by_resource() == {}


def test_coming_back_beside_an_earlier_pose_recalls_its_picture(gpu, scene, style):
    start = scene.paths["still"].at(0)
    beside = replace(start, yaw=start.yaw + 0.5)
    direct = frames(gpu, scene, [start, beside])[-1]
    scene.forget()
    away = [replace(start, yaw=start.yaw + turn) for turn in (0, 50, 100, 150, 100, 50, 20)]
    assert psnr(direct, frames(gpu, scene, [*away, beside])[-1]) > 30


def test_a_walk_keeps_its_detail_and_pops_far_less_than_afresh(gpu, scene):
    poses = scene.paths["walk"].spread(300)[100:160]
    lowest, pops = follow(gpu, scene, poses, SIZE)
    assert scene.statistics()["resynthesized"] < 0.1
    assert min(lowest[label] for label in ("rock", "grass")) > 0.85
    assert 2.5 * np.mean(pops) < np.mean(follow(gpu, scene, poses[:2], SIZE, afresh=True)[1])


def test_the_skyline_is_as_rich_after_a_half_turn(gpu, scene):
    def roughness(view, poses):
        scene.view = view
        sky = (frames(gpu, scene, poses)[-1][:140] == (0, 160, 255)).all(axis=2)
        return np.abs(np.diff(sky.sum(axis=0))).mean()

    start = scene.paths["still"].at(0)
    turn = [replace(start, yaw=start.yaw + degrees) for degrees in range(0, 181, 2)]
    first = roughness("guide", turn[:1])
    assert first > 1.5 * roughness("proxy", turn[:1])
    assert roughness("guide", turn) > 0.85 * first


def test_the_camera_moves_on_while_resynthesis_is_held_up(gpu, style, monkeypatch):
    scene = FramesScene(gpu, make_place("lake"), style, background=True)
    start = scene.paths["still"].at(0)
    frames(gpu, scene, [start])
    scene._method._painters[style].collect(120)
    gate, repaint = threading.Event(), Repainter.repaint
    monkeypatch.setattr(Repainter, "repaint", lambda *args: gate.wait(120) and repaint(*args))
    try:
        _, _, turned = frames(gpu, scene, [replace(start, yaw=start.yaw + d) for d in (0, 1, 2)])
    finally:
        gate.set()
    scene.release()
    complete = FramesScene(gpu, make_place("lake"), style)
    assert psnr(turned, frames(gpu, complete, [start, replace(start, yaw=start.yaw + 2)])[1]) > 28


@pytest.mark.parametrize("name", PLACE_NAMES)
def test_paths_stay_above_ground_and_walking_follows_it(gpu, style, name):
    place = make_place(name)
    for path in place.paths.values():
        assert all(p.position[2] > place.ground(*p.position[:2]) + 1.4 for p in path.spread(100))
    scene = FramesScene(gpu, place, style)
    assert scene.confine(Pose((5, 5, 90))).position[2] == 90
    scene.actions()["F"][1]()
    assert scene.confine(Pose((5, 5, 90))).position[2] == pytest.approx(place.ground(5, 5) + 1.8)


def test_a_camera_under_ground_is_lifted_with_a_notice(gpu, scene, caplog):
    frame = frames(gpu, scene, [Pose((0, -60, -20))])[0]
    assert "lifted" in caplog.text
    assert frame[-20:, :, 1].mean() > frame[-20:, :, 2].mean(), "grass below, not sky"


def test_missing_labels_fall_back_with_a_notice(style, caplog):
    assert style.stand_ins({"trees", "rock"})["trees"] == "grass"
    assert [record.getMessage() for record in caplog.records] == [
        "photo.png lacks some labels: trees is painted as grass"
    ]


def test_a_style_file_names_other_colours(files, valley):
    write_image(files / "own.png", valley[1] // 2 + 7)
    text = 'version = 1\nphoto = "photo.png"\nlabels = "own.png"\n'
    (files / "plain.toml").write_text(text)
    (files / "named.toml").write_text(text + '[colours]\nsky = "#075786"\nrock = "#4d3425"')
    assert set(load_style(files / "named.toml").labels) == {"sky", "rock"}
    with pytest.raises(InputError, match=r"own\.png: none of .*#075786.* is a known label"):
        load_style(files / "plain.toml")


@pytest.mark.parametrize("name", ["beach_estuary", "snow_mountains"])
def test_photos_without_a_layout_make_landscapes(gpu, samples, name):
    folder = samples / "landscapes"
    scene = FramesScene(
        gpu, make_place("island"), load_style(folder / f"{name}.jpg", folder / f"{name}.labels.png")
    )
    frame = frames(gpu, scene, scene.paths["tour"].spread(40)[:3])[-1]
    assert frame[:30, :, 2].mean() > frame[:30, :, 0].mean() + 20, "a blue sky"
    assert frame.std() > 20


@pytest.mark.parametrize("method", ["frames", "anchored"])
def test_all_seven_labels_show_their_own_colours_in_one_view(gpu, seven_labels, tmp_path, method):
    photo, colours = seven_labels
    for name, image in (("photo.png", photo), ("labels.png", colours)):
        write_image(tmp_path / name, image)
    axis = np.linspace(-900, 900, 91)
    x, y = np.meshgrid(axis, axis)
    peak = 260 * np.exp(-((x / 260) ** 2) - ((y - 500) / 200) ** 2)
    heights = 4 + peak - 12 * np.exp(-((x / 60) ** 2) - ((y + 130) / 70) ** 2)
    spots = [peak > 160, peak > 25, np.hypot(x - 150, y) < 110, np.hypot(x + 30, y + 240) < 40]
    place = Proxy(axis, heights, np.select(spots, [6, 1, 2, 5], 3).astype(np.uint8))
    style = load_style(tmp_path / "photo.png", tmp_path / "labels.png")
    scene = LandscapeScene(gpu, place, style, method=method)
    (frame,) = frames(gpu, scene, [Pose((0, -330, 25), 0, 3)])
    labels = scene.layers()[0]
    tones = np.array([photo[(colours == one).all(axis=2)].mean(axis=0) for one in LABELS.values()])
    for label, name in enumerate(LABELS):
        assert (labels == label).mean() > 0.005, name
        misses = np.linalg.norm(tones - np.median(frame[labels == label], axis=0), axis=1)
        assert misses.argmin() == label or name == "water", name  # which mirrors the rest
