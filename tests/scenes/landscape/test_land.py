"""Sculpting, imported land, and scene files: all without a GPU."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from engine import CameraPath, Pose
from scenes import landscape as land
from synthesis import InputError, write_image

ROCK, TREES, GRASS, GROUND, SNOW = 1, 2, 3, 5, 6
AXIS = np.linspace(-100, 100, 101)
X, Y = np.meshgrid(AXIS, AXIS)
FLAT = land.Proxy(AXIS, np.full(X.shape, 2.0), np.full(X.shape, GRASS, np.uint8))


def test_push_is_a_gaussian_that_ends_at_its_radius():
    pushed = land.push(FLAT, (20, -10), 30, 8)
    assert pushed.ground(20, -10) == pytest.approx(10)
    assert pushed.ground(20, 4) - 2 == pytest.approx(8 * np.exp(-4 * (14 / 30) ** 2), abs=0.1)
    assert (pushed.heights[np.hypot(X - 20, Y + 10) >= 30] == 2).all()
    assert (FLAT.heights == 2).all()
    np.testing.assert_allclose(land.push(pushed, (20, -10), 30, -8).heights, 2)


def test_smooth_and_flatten_work_only_under_the_brush():
    rough = replace(FLAT, heights=np.random.default_rng(0).normal(9, 1, X.shape))
    middle, outside = np.hypot(X, Y) < 8, np.hypot(X, Y) >= 40
    smooth, flat = land.smooth(rough, (0, 0), 40), land.flatten(rough, (0, 0, 5), 40)
    assert smooth.heights[middle].std() < 0.25
    np.testing.assert_allclose(flat.heights[middle], 5)
    for proxy in (smooth, flat):
        np.testing.assert_array_equal(proxy.heights[outside], rough.heights[outside])


def test_a_chain_has_no_gaps_and_takes_the_label_brush():
    chain = land.add_spheres(FLAT, [(0, 0, 2), (0, 0, 32), (40, 0, 32)], 4)
    centres = chain.spheres[:, :3]
    assert np.linalg.norm(np.diff(centres, axis=0), axis=1).max() < 2
    np.testing.assert_allclose(centres[[0, -1]], [(0, 0, 2), (40, 0, 32)], atol=1)
    painted = land.paint_label(chain, (40, 0, 32), 3, "snow")
    assert painted.sphere_labels[[0, -1]].tolist() == [ROCK, SNOW]
    assert (painted.labels == GRASS).all(), "the ground far below keeps its label"
    with pytest.raises(InputError, match="label: 'sky' is not one of"):
        land.paint_label(FLAT, (0, 0, 2), 9, "sky")


def test_painted_woods_grow_and_go_again():
    woods = land.paint_label(FLAT, (0, 0, 2), 30, "trees")
    assert woods.ground(0, 0) > 12
    np.testing.assert_allclose(land.paint_label(woods, (0, 0, 2), 40, "grass").heights, 2)


def test_rules_label_by_height_above_the_water_and_by_slope():
    heights = 10 + np.where(Y < 50, 0.5 * (X + 100), 0.5 * (X + 100) + 2 * (Y - 50))
    rules = land.LabelRules(shore=5, woods=30, tree_line=60, snow_line=80, steep=35)
    labels = land.label_by_rules(replace(FLAT, heights=heights, water_level=10), rules).labels
    assert labels[20, [2, 15, 45, 70, 95]].tolist() == [GROUND, GRASS, TREES, ROCK, SNOW]
    assert (labels[80:] == ROCK).all()


@pytest.mark.parametrize("kind", ["8.png", "16.png", "16.tif", "float.tif"])
def test_a_heightmap_comes_north_up_at_its_size(tmp_path, kind):
    y, x = np.mgrid[:100, :200]
    hill = np.exp(-((x - 150) ** 2 + (y - 25) ** 2) / 300)
    if kind == "float.tif":
        Image.fromarray((900 * hill - 40).astype(np.float32)).save(tmp_path / kind)
    else:
        depth = np.uint8 if kind == "8.png" else np.uint16
        write_image(tmp_path / kind, (hill * np.iinfo(depth).max).astype(depth))
    proxy = land.import_heightmap(tmp_path / kind, width=2000, relief=300, water=20)
    assert proxy.ground(505, 245) == pytest.approx(300, abs=10)
    assert proxy.ground(-500, -250) == 20
    assert {"water", "grass", "rock"} <= proxy.label_names()
    assert all(
        p.position[2] > proxy.ground(*p.position[:2]) for p in proxy.paths["tour"].spread(30)
    )


def test_sixteen_bits_are_not_stepped(tmp_path):
    ramp = np.tile(30_000 + np.arange(200), (200, 1)).astype(np.uint16)
    write_image(tmp_path / "ramp.png", ramp)
    proxy = land.import_heightmap(tmp_path / "ramp.png", width=2000, relief=10)
    assert (np.diff([proxy.ground(x, 0) for x in range(-900, -700, 20)]) > 0.05).all()


@pytest.mark.parametrize("suffix", ["glb", "obj", "stl", "ply"])
def test_a_mesh_keeps_its_size_and_can_be_stood_on(tmp_path, suffix):
    trimesh.creation.box((80, 30, 60)).export(tmp_path / f"block.{suffix}")
    proxy = land.import_mesh(tmp_path / f"block.{suffix}", up="y")
    np.testing.assert_allclose(np.ptp(proxy.triangles, axis=(0, 1)), (80, 60, 30), atol=1e-3)
    assert proxy.ground(3, 4, under=99) == pytest.approx(30)
    assert "rock" in proxy.label_names()


def test_a_named_part_takes_its_label(tmp_path):
    trimesh.Scene({"Snow_cap": trimesh.creation.box((80, 30, 60))}).export(tmp_path / "cap.glb")
    assert (land.import_mesh(tmp_path / "cap.glb").triangle_labels == SNOW).all()


def full_setup(folder):
    poses = [Pose((0, 1 / 3, 9), 10), Pose((5, 5, 9), 20).with_focal_length(85)]
    sculpted = land.add_spheres(land.push(land.make_place("arch"), (3, 4), 50, 0.1), [(1, 2, 3)], 2)
    return land.LandscapeSetup(
        style=(folder / "p.png", folder / "l.png"),
        compare="desert",
        hour=17.5,
        path="shot",
        sculpted=replace(sculpted, water_level=1.25),
        objects=(land.PlacedObject(folder / "a" / "m.glb", (1.5, 2), 30, 2),),
        shot=CameraPath([0, 2.5], poses),
        pose=poses[1],
    )


def test_a_scene_file_gives_everything_back_exactly(tmp_path):
    setup = full_setup(tmp_path)
    land.write_landscape_scene(tmp_path / "s.toml", setup)
    read = land.read_landscape_scene(tmp_path / "s.toml")
    assert replace(read, sculpted=setup.sculpted, shot=setup.shot) == setup
    assert (read.shot.times, read.shot.poses) == (setup.shot.times, setup.shot.poses)
    assert read.shot.poses[1].focal_length == pytest.approx(85)
    for ours, back in (
        (setup.sculpted, read.sculpted),
        (setup.sculpted.unedited, read.sculpted.unedited),
    ):
        for name in vars(ours).keys() - {"paths", "unedited"}:
            np.testing.assert_array_equal(getattr(back, name), getattr(ours, name))
    assert read.sculpted.paths["loop"].poses == setup.sculpted.paths["loop"].poses
    assert str(tmp_path) not in (tmp_path / "s.toml").read_text()


@given(st.floats(0, 1), st.text('Aa+="\n[0', max_size=2))
def test_a_damaged_scene_file_is_read_or_refused(tmp_path_factory, where, junk):
    path = tmp_path_factory.mktemp("damaged") / "s.toml"
    small = land.Proxy(AXIS[::25], FLAT.heights[::25, ::25], FLAT.labels[::25, ::25])
    land.write_landscape_scene(path, land.LandscapeSetup(sculpted=small, pose=Pose((1, 2, 3))))
    text = path.read_text()
    at = int(where * len(text))
    path.write_text(text[:at] + junk + text[at + 1 :])
    try:
        np.testing.assert_array_equal(land.read_landscape_scene(path).sculpted.heights, 2)
    except InputError as error:
        assert str(path) in str(error)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[[objects]]\nmodel = "m.glb"\nposition = [1]', "objects.1.position"),
        ('[landscape]\nhightmap = "h.png"', "did you mean heightmap"),
        ('[view]\npath = "shot"', "there are no shot.keys"),
        ("[[shot.keys]]\nposition = [0, 0, 9]\n" * 2, "keys.2.time"),
        ("[[shot.keys]]\nposition = [0, 0, 9]\nfocal_length = 35\nfield_of_view = 9", "not both"),
    ],
)
def test_scene_faults_name_their_key(tmp_path, text, cause):
    (tmp_path / "s.toml").write_text(f"version = 1\n{text}")
    with pytest.raises(InputError, match=cause):
        land.read_landscape_scene(tmp_path / "s.toml")
