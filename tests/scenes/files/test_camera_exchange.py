"""Cameras in TOML, .chan and glTF: out and back, and beside Blender's."""

import json
import struct
from dataclasses import replace

import numpy as np
import pytest
from other_programs import assert_valid_gltf, run_blender

from engine import Camera, CameraPath, Pose
from scenes import read_camera_path, write_camera_path
from scenes.io.cameras.arrays import path_from_rows, path_rows
from synthesis import InputError

FIRST = Pose((-30, -60, 8), 170, -5, 35, roll=12, f_stop=2.8, shutter=180, target=(1, 2, 3))
LAST = Pose((25, -40, 30), -30, -30, 70, roll=-200, sensor_height=14, focus_distance=4)
FILM = CameraPath([1, 1.5], [FIRST, LAST], [9, 10], 30000 / 1001)
PLAIN = CameraPath([0, 0.53], [Pose((0, 0, 2), 350), Pose((5, 9, 4), 400, 20, 30)])


def numbers(moment):
    pose = moment.pose
    lens = pose.field_of_view, pose.sensor_height, pose.shutter, pose.f_stop or 0
    focus = pose.focus if pose.f_stop else 0
    return [*pose.position, *np.ravel(pose.axes()), *lens, focus, moment.time, moment.hour or 0]


@pytest.mark.parametrize("suffix", [".toml", ".chan", ".glb", ".gltf"])
@pytest.mark.parametrize("path", [FILM, PLAIN, CameraPath([0], [LAST])])
def test_a_camera_comes_back_with_the_same_frames(tmp_path, suffix, path):
    write_camera_path(file := tmp_path / f"shot{suffix}", path)
    before, after = (list(map(numbers, own.film())) for own in (path, read_camera_path(file)))
    np.testing.assert_allclose(after, before, atol=2e-4 if "gl" in suffix else 1e-8)
    if suffix == ".glb":
        assert_valid_gltf(file)


def test_only_a_film_camera_needs_version_2(tmp_path):
    for path, version in ((PLAIN, 1), (FILM, 2)):
        write_camera_path(tmp_path / "a.toml", path)
        assert (tmp_path / "a.toml").read_text().startswith(f"version = {version}")
        back = path_from_rows(path_rows(path))
        assert (back.poses, back.hours, back.frame_rate) == (
            path.poses,
            path.hours,
            path.frame_rate,
        )


def test_a_chan_file_of_another_program(tmp_path):
    lines = "# a comment\r\n1001 1 2 3 0 -90 0\r\n\r\n1003\t1 2 3 10 -90 -5 30 7\r\n"
    (tmp_path / "a.chan").write_text(lines, "utf-16")
    path = read_camera_path(tmp_path / "a.chan", 25)
    assert path.times == pytest.approx((40.04, 40.12))
    first, last = path.poses
    assert (first.position, first.field_of_view) == ((1, -3, 2), 50)
    assert (last.yaw, last.pitch, last.roll, last.field_of_view) == pytest.approx((90, 10, 5, 30))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.chan", "", "has no frames"),
        ("a.chan", "1 2 3", "line 1: '1 2 3' is not frame"),
        ("a.chan", "1 nan 0 0 0 0 0", "line 1"),
        ("a.chan", "2 0 0 0 0 0 0\n2 0 0 0 0 0 0", "line 2: frame 2 is not after 2"),
        ("a.chan", "1 0 0 0 0 0 0 0", "field_of_view"),
        ("a.gltf", '{"nodes": [{}]}', "has no camera"),
        ("a.gltf", '{"nodes": [{"camera": 0}], "cameras": [{"orthographic": {}}]}', "orthographic"),
        ("a.gltf", '{"nodes": [{"camera": 3}]}', "not a readable"),
        (
            "a.toml",
            "version = 2\nkeys = [{position = [1, 2, 3], target = [1, 2, 3]}]",
            "own position",
        ),
        ("a.toml", "version = 2\nkeys = [{position = [1, 2, 3], f_stop = 0}]", "keys.1.f_stop"),
        ("a.toml", "version = 3\nkeys = []", "upgrade Cutscape"),
    ],
)
def test_faults_name_the_file_and_the_cause(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_camera_path(tmp_path / name)


BLENDER = """
import json, addon_utils
from mathutils import Vector
from bpy_extras.object_utils import world_to_camera_view
scene = bpy.context.scene
scene.render.resolution_x, scene.render.resolution_y, scene.render.fps = 960, 540, 24
points, found = json.load(open("points.json")), {}

def project(name, camera):
    found[name] = []
    for frame in range(13):
        scene.frame_set(frame)
        seen = [world_to_camera_view(scene, camera, Vector(point)) for point in points]
        found[name].append([(960 * p.x, 540 * (1 - p.y)) for p in seen])

bpy.ops.import_scene.gltf(filepath="fixed.glb")
project("fixed.glb", next(one for one in scene.objects if one.type == "CAMERA"))
bpy.ops.wm.read_factory_settings(use_empty=True)
scene = bpy.context.scene
scene.render.resolution_x, scene.render.resolution_y = 960, 540
scene.frame_start, scene.frame_end = 0, 12
addon_utils.enable("io_anim_nuke_chan")
bpy.ops.object.camera_add()
camera = bpy.context.object
bpy.ops.import_scene.import_chan(filepath="zoom.chan", rotation_order="ZXY", z_up=True)
camera.data.sensor_fit = "VERTICAL"
project("zoom.chan", camera)

# A rig of Blender's own: a camera on a turning arm.
bpy.ops.wm.read_factory_settings(use_empty=True)
scene = bpy.context.scene
scene.render.resolution_x, scene.render.resolution_y, scene.render.fps = 960, 540, 25
scene.frame_start, scene.frame_end = 0, 12
bpy.ops.object.empty_add(location=(2, 3, 0))
arm = bpy.context.object
bpy.ops.object.camera_add(location=(0, -60, 15), rotation=(1.35, 0.2, 0.1))
camera = bpy.context.object
camera.parent, camera.data.lens = arm, 28
for frame, turn in ((0, 0), (12, 2)):
    arm.rotation_euler.z = turn
    arm.keyframe_insert("rotation_euler", frame=frame)
project("rig.glb", camera)
bpy.ops.export_scene.gltf(filepath="rig.glb", export_cameras=True)
json.dump(found, open("found.json", "w"))
"""


def test_blender_projects_points_where_we_do(tmp_path):
    zoom = CameraPath([0, 0.5], [FIRST, LAST])
    fixed = CameraPath([0, 0.5], [FIRST, replace(LAST, field_of_view=35)])
    write_camera_path(tmp_path / "zoom.chan", zoom)
    write_camera_path(tmp_path / "fixed.glb", fixed)
    points = np.random.default_rng(0).uniform(-12, 12, (9, 3))
    (tmp_path / "points.json").write_text(json.dumps(points.tolist()))
    run_blender(BLENDER, tmp_path)
    found, rig = (
        json.loads((tmp_path / "found.json").read_text()),
        read_camera_path(tmp_path / "rig.glb"),
    )
    assert rig.frame_rate == 25
    for name, path in {"zoom.chan": zoom, "fixed.glb": fixed, "rig.glb": rig}.items():
        for moment, theirs in zip(path.film(), found[name], strict=True):
            camera = Camera.perspective(moment.pose, (960, 540), 1, 2)
            clip = np.insert(points, 3, 1, axis=1) @ camera.view_projection
            ours = (clip[:, :2] / clip[:, 3:] * (1, -1) + 1) * (480, 270)
            np.testing.assert_allclose(theirs, ours, atol=0.05, err_msg=name)


def test_a_zoom_is_an_animation_of_the_lens(tmp_path):
    write_camera_path(tmp_path / "a.glb", PLAIN)
    data = (tmp_path / "a.glb").read_bytes()
    tree = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])
    target = tree["animations"][0]["channels"][2]["target"]
    assert target["extensions"]["KHR_animation_pointer"]["pointer"] == "/cameras/0/perspective/yfov"
