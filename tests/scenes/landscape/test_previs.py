"""Edits, objects and looks, as they are drawn."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import trimesh
from scipy import ndimage

from cutscape.bench.stability import psnr
from engine import Pose, render_frames
from scenes import landscape as land
from synthesis import InputError, write_image

SIZE = (512, 288)
SKY, ROCK, GRASS, OBJECT = 0, 1, 3, 7
FramesScene = partial(land.LandscapeScene, method="frames")
POSE = Pose((0, -100, 8), field_of_view=40)


def frame(gpu, scene, pose=POSE):
    [picture] = [target.read().astype(int) for target in render_frames(gpu, scene, [pose], SIZE)]
    return picture


@pytest.fixture(scope="module")
def flat():
    axis = np.linspace(-400, 400, 81)
    return land.Proxy(axis, np.ones((81, 81)), np.full((81, 81), GRASS, np.uint8))


@pytest.fixture(scope="module")
def red_cube(tmp_path_factory):
    cube = trimesh.creation.box()
    cube.visual.vertex_colors = (202, 2, 2, 255)  # linear, as glTF has them: sRGB 230, 20, 20
    path = tmp_path_factory.mktemp("model") / "cube.glb"
    cube.export(path)
    return path


def test_an_edit_changes_only_the_pixels_round_it(gpu, style, flat):
    scene = FramesScene(gpu, flat, style)
    before, was = frame(gpu, scene), scene.proxy_layers(POSE)[0]
    at = scene.pick(0.25, 0.6)
    assert at[2] == pytest.approx(1, abs=0.01)
    assert at[1] + 100 == pytest.approx(7 / (0.2 * np.tan(np.radians(20))), rel=0.01)
    assert scene.pick(0.5, 0.2) is None

    scene.proxy = land.add_spheres(flat, [at, at + np.array((0, 0, 20))], 4)
    changed = (frame(gpu, scene) != before).any(axis=2)
    touched = scene.proxy_layers(POSE)[0] != was
    assert changed[touched].mean() > 0.95
    assert not changed[ndimage.distance_transform_edt(~touched) > 16].any()
    assert (scene.layers()[0][touched] == ROCK).mean() > 0.8

    scene.proxy = flat
    frame(gpu, scene)
    assert not (scene.layers()[0] == ROCK).any(), "undoing leaves no crumbs"
    scene.release()
    assert gpu.bytes_by_resource() == {}


def test_an_object_has_its_true_outline_and_depth_and_a_shadow(gpu, style, flat, red_cube):
    scene = FramesScene(gpu, flat, style)
    bare = frame(gpu, scene)
    scene.objects = (land.PlacedObject(red_cube, (0, -45), scale=10),)
    picture = frame(gpu, scene)
    labels, depth = scene.layers()
    side = 10 / 50 * 144 / np.tan(np.radians(20))
    assert (labels == OBJECT).sum() == pytest.approx(side**2, rel=0.04)
    np.testing.assert_allclose(np.median(depth[labels == OBJECT]), 50, rtol=1e-3)
    red, green, _ = picture[labels == OBJECT].mean(axis=0)
    assert red > 2 * green
    around = ~ndimage.binary_dilation(labels == OBJECT, iterations=2)
    darker = (bare - picture).mean(axis=2) * around
    assert darker.min() == 0
    assert (darker > 10).sum() > 100
    assert not darker[:140].any(), "the sky takes no shadow"


def test_the_synthesized_skyline_hides_an_object(gpu, style, flat, red_cube):
    ridge = land.add_spheres(flat, [(-60, 0, 4), (60, 0, 4)], 9)
    scene = FramesScene(gpu, ridge, style)
    frame(gpu, scene)
    sky, smooth_sky = scene.layers()[0] == SKY, scene.proxy_layers(POSE)[0] == SKY
    scene.objects = (land.PlacedObject(red_cube, (0, 150), scale=100),)
    picture = frame(gpu, scene)
    red, near = picture[..., 0] > 1.6 * picture[..., 1], np.s_[90:160, 170:340]
    assert (sky != smooth_sky)[near].sum() > 200, "the photo's crags stand out from the proxy"
    assert (red != sky)[near].sum() < 0.4 * (red != smooth_sky)[near].sum()


def test_a_missing_model_is_named_and_nothing_is_held(gpu, style, flat, tmp_path):
    with pytest.raises(InputError, match=r"gone\.glb: no such file"):
        FramesScene(gpu, flat, style, objects=[land.PlacedObject(tmp_path / "gone.glb", (0, 0))])
    assert gpu.bytes_by_resource() == {}


@pytest.mark.parametrize("name", ["BoxTextured.gltf", "kenney_house/building-type-a.obj"])
def test_sample_models_show_their_textures(gpu, style, flat, samples, name):
    placed = land.PlacedObject(samples / "models" / name, (0, -60), 30, 10)
    scene = FramesScene(gpu, flat, style, objects=[placed])
    shown = frame(gpu, scene)[scene.layers()[0] == OBJECT]
    assert (shown[:, 1] - shown[:, 0]).std() > 10


def style_file(files, name, text):
    (files / name).write_text(f'version = 1\nphoto = "photo.png"\nlabels = "labels.png"\n{text}')
    return land.load_style(files / name)


def test_hours_relight_the_same_synthesis(gpu, files, valley, flat):
    gain = np.array([0.9, 0.5, 0.4])
    write_image(files / "dusk.png", (valley[0] * gain).astype(np.uint8))
    style = style_file(files, "hours.toml", '[[hours]]\nhour = 20\nphoto = "dusk.png"')
    scene, shown = FramesScene(gpu, flat, style), {}
    for scene.hour in (12, 16, 20):
        shown[scene.hour] = frame(gpu, scene)
    assert psnr(shown[20], shown[12] * gain) > 35
    assert psnr(shown[16], (shown[12] + shown[20]) / 2) > 40
    assert scene.statistics()["resynthesized"] == 0


def test_a_style_takes_its_rock_from_another_photo_and_compares(gpu, files, valley, style):
    write_image(files / "red.png", (valley[0] * (1, 0.35, 0.35)).astype(np.uint8))
    mixed = style_file(
        files, "mixed.toml", '[[photos]]\nphoto = "red.png"\nlabels = "labels.png"\ntake = ["rock"]'
    )
    place = land.make_place("lake")
    pose, scene = place.paths["still"].at(0), FramesScene(gpu, place, mixed)
    alone, labels = frame(gpu, scene, pose), scene.layers()[0]
    rock, grass, sky = (np.median(alone[labels == label], axis=0) for label in (ROCK, GRASS, SKY))
    assert rock[0] > 1.6 * rock[1]
    assert grass[1] > 1.4 * grass[0]
    assert sky[2] > 200

    scene.style, scene.compare = style, mixed
    both = frame(gpu, scene, pose)[72:216]
    assert psnr(both[:, 256:], alone.reshape(144, 2, 256, 2, 3).mean(axis=(1, 3))) > 30
    assert psnr(both[:, 256:], both[:, :256]) < 22


def test_a_checkpoint_goes_on_with_the_same_frames(gpu, style):
    place = land.make_place("lake")
    start = place.paths["still"].at(0)
    poses = [replace(start, yaw=start.yaw + turn) for turn in (0, 55, 30, 10)]
    scene, other = (FramesScene(gpu, place, style) for _ in range(2))
    for pose in poses[:2]:
        frame(gpu, scene, pose)
    other.restore(SIZE, {name: array.copy() for name, array in scene.checkpoint().items()})
    for pose in poses[2:]:
        np.testing.assert_array_equal(frame(gpu, other, pose), frame(gpu, scene, pose))
    assert other.fingerprint() == scene.fingerprint()
    other.proxy = land.push(place, (0, 0), 20, 1)
    assert other.fingerprint() != scene.fingerprint()
