"""Cameras, EXR files, videos and the landscape's GLB, through the command line."""

import json
import subprocess
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import trimesh
from other_programs import assert_valid_gltf

from cutscape._main import run
from cutscape.output.video import find_ffmpeg
from engine.render.tone_curve import inverse_tone_map
from scenes import read_camera_path
from synthesis import read_image, read_map, write_image

SHOT = """version = 2
[[keys]]
position = [2, -40, 12]
target = [20, 10, 8]
roll = 10
[[keys]]
time = 0.13
position = [4, -39, 12]
yaw = 30
roll = -5
focal_length = 35
"""


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shot.toml").write_text(SHOT)


@pytest.fixture(params=["city", "landscape"])
def scene(request, facade_folder, valley):
    if request.param == "city":
        return f"city --facades {facade_folder} --buildings 60 --size 240x136 --quality low"
    for name, image in zip(("photo.png", "labels.png"), valley, strict=True):
        write_image(name, image)
    return "landscape plain --photo photo.png --labels labels.png --size 240x136 --quality low"


def test_a_camera_that_goes_out_and_comes_back_gives_the_same_frames(scene):
    assert run(f"{scene} --path shot.toml -o ours/ --export-camera c.chan".split()) == 0
    assert run(f"{scene} --path shot.toml --export-camera c.glb".split()) == 0
    for kind in ("chan", "glb"):
        assert run(f"{scene} --path c.{kind} -o {kind}/".split()) == 0
        assert len(list(Path(kind).glob("*.png"))) == 4
        for frame in Path("ours").glob("*.png"):
            change = read_image(frame).astype(int) - read_image(Path(kind, frame.name))
            assert np.abs(change).mean() < 0.02


def test_an_exr_has_linear_colour_every_pass_and_the_camera(scene):
    line = f"{scene} --path shot.toml --frame-rate 29.97 --frames 2"
    assert run(f"{line} -o f/ --passes depth,normals,motion".split()) == 0
    assert run(f"{line} -o shot.####.exr".split()) == 0
    image = oiio.ImageBuf("shot.0001.exr")
    spec, pixels = image.spec(), image.get_pixels(oiio.FLOAT)

    def layer(*names):
        return pixels[..., [spec.channelnames.index(name) for name in names]]

    shown = inverse_tone_map(read_image("f/00001.png") / 255)
    assert np.median(np.abs(layer(*"RGB") / (shown + 1e-3) - 1)) < 0.06
    np.testing.assert_array_equal(layer("Z").ravel(), read_map("f/depth/00001.tif").ravel())
    np.testing.assert_array_equal(layer("N.X", "N.Y", "N.Z"), read_map("f/normals/00001.tif"))
    motion = read_map("f/motion/00001.tif")[..., :2]
    np.testing.assert_array_equal(layer("backward.u", "backward.v"), motion * (-1, 1))
    assert len(np.unique(layer("label.id"))) > 1
    assert spec.getattribute("FramesPerSecond") == (30000, 1001)
    assert spec.getattribute("nominalFocalLength") == pytest.approx(35)

    pose = read_camera_path("shot.toml").poses[-1]
    point = np.append(pose.position + 7 * pose.ray(0.2, 0.9, 240 / 136), 1)
    assert (point @ np.reshape(spec.getattribute("worldToCamera"), (4, 4)))[2] == pytest.approx(
        7, 1e-4
    )
    place = point @ np.reshape(spec.getattribute("worldToNDC"), (4, 4))
    np.testing.assert_allclose(place[:2] / place[3], (0.2, 0.9), atol=1e-4)


def test_a_video_has_its_rate_and_all_its_colour_tags(facade_folder):
    city = f"city --facades {facade_folder} --buildings 60 --size 64x36 --path shot.toml"
    assert run(f"{city} --frame-rate 23.976 -o a.mp4".split()) == 0
    told = subprocess.run([find_ffmpeg(), "-i", "a.mp4"], capture_output=True, text=True).stderr
    assert "yuv420p(tv, bt709/bt709/iec61966-2-1" in told
    assert "23.98 fps" in told


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("city --frame-rate nan", "--frame-rate: 'nan' is not from 1 to 1000"),
        ("city --frame-rate 24/0", "--frame-rate"),
        ("city --export-camera a.fbx", "--export-camera: a.fbx should end in .chan or .glb"),
        ("city --export a.glb --export-camera a.glb", "a.glb: is also another output"),
        ("city -o a.exr --frames 3", "write NAME.####.exr"),
        ("city --export-kit .", "holds other files"),
        ("city --endless --export-kit kit", "--export-kit is for a city that can be made whole"),
        ("landscape --export a.obj", "should end in .glb"),
        ("landscape --export a.glb --method frames", "--method anchored"),
        ("landscape --final -o a.exr", "--final"),
    ],
)
def test_bad_options_are_refused_before_any_work(line, cause, capsys):
    assert run(line.split()) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("scene", ["landscape"], indirect=True)
def test_the_landscape_exports_the_land_that_it_draws(scene):
    line = f"{scene.replace('plain', 'lake')} --path still -o a.png --passes depth,labels"
    assert run(f"{line} --export a.glb --texture-budget 2 --report r.json".split()) == 0
    assert 1.5e6 < json.loads(Path("r.json").read_text())["export"]["texels"] <= 2e6
    meshes, pose = trimesh.load_scene("a.glb").geometry, read_camera_path("a.glb").poses[0]
    assert {"Sky", "Water", "Wood 1", "Terrain 8"} <= meshes.keys()

    # No vertex in view lies much before the frame's depth, and many lie on it.
    points = np.vstack([meshes[f"Terrain {n}"].vertices for n in range(1, 9)])[:, [0, 2, 1]]
    x, y, z = ((points * (1, -1, 1) - pose.position) @ np.transpose(pose.axes())).T
    focal = 68 / np.tan(np.radians(pose.field_of_view) / 2)
    seen = (z > 5) & (abs(x) * focal < 119 * z) & (abs(y) * focal < 67 * z)
    pixels = (
        (68 - focal * y[seen] / z[seen]).astype(int),
        (120 + focal * x[seen] / z[seen]).astype(int),
    )
    ratio = z[seen] / read_map("a.depth.tif").reshape(136, 240)[pixels]
    assert (ratio < 0.7).mean() < 0.03 and (abs(ratio - 1) < 0.05).mean() > 0.25
    assert_valid_gltf("a.glb")
