"""The anchored method, on one small place with a mountain, a wood, a pond and a rock."""

import threading
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy import ndimage

from cutscape.bench.stability import Shot, likeness, popping, psnr, through_wider_lens
from engine import Gpu, Moment, Pose, render_frames
from scenes import Lighting
from scenes import landscape as land
from scenes.landscape.anchored import builder
from scenes.landscape.place.relief import form_map, make_relief, water_level_of
from scenes.landscape.proxy.sculpting import canopy
from scenes.landscape.proxy.shots import with_paths
from scenes.terrain.grid import WarpedGrid
from synthesis import InputError

pytestmark = pytest.mark.xdist_group("anchored")

SIZE = (480, 270)
SKY, ROCK, TREES, GRASS, WATER, OBJECT = 0, 1, 2, 3, 4, 7
OPENING = Pose((0, -300, 14), 0, 3, 42)
BOULDER = (-60, -170, 12, 12)


@pytest.fixture(scope="module")
def proxy():
    axis = np.linspace(-1000, 1000, 101)
    x, y = np.meshgrid(axis, axis)
    mountain = 260 * np.exp(-((x / 260) ** 2) - ((y - 600) / 200) ** 2)
    heights = 4 + mountain - 12 * np.exp(-((x / 50) ** 2) - ((y + 170) / 80) ** 2)
    labels = np.select([mountain > 25, np.hypot(x - 220, y) < 130], [ROCK, TREES], GRASS).astype(
        np.uint8
    )
    bare = land.Proxy(axis, heights + canopy(labels), labels, np.array([BOULDER], float))
    return with_paths(bare, [(0, -300, 10, 0), (5, -295, 10, 0)], 3)


@pytest.fixture(scope="module")
def shared(proxy, style):
    with Gpu() as gpu:
        scene = land.LandscapeScene(gpu, proxy, style)
        yield gpu, scene
        with gpu.context:
            scene.release()
        assert gpu.bytes_by_resource() == {}


@pytest.fixture
def scene(shared, proxy):
    gpu, scene = shared
    scene.proxy, scene.objects, scene.view, scene.lighting = proxy, (), "picture", Lighting()
    with gpu.context:
        yield scene


@pytest.fixture
def shoot(shared, scene):
    def last(*poses, size=SIZE, scene=scene):
        pictures = [target.read() for target in render_frames(shared[0], scene, poses, size)]
        return Shot(poses[-1], pictures[-1], *scene.layers())

    return last


def test_a_frame_depends_on_its_pose_alone(shared, proxy, style, scene, shoot):
    west, east = (Pose((x, -100, 40), -x / 2, -5) for x in (-300, 300))
    first = shoot(west, OPENING)
    assert set(np.unique(first.labels)) == {SKY, ROCK, TREES, GRASS, WATER}
    np.testing.assert_array_equal(shoot(east, OPENING).picture, first.picture)
    other = land.LandscapeScene(shared[0], proxy, style)
    np.testing.assert_array_equal(shoot(OPENING, scene=other).picture, first.picture)
    assert scene.statistics()["resynthesized"] == 0
    other.release()


def test_a_longer_lens_and_a_final_still_show_the_same_place(scene, shoot):
    wide, long = (
        shoot(replace(OPENING, pitch=6).with_focal_length(mm), size=(960, 540)) for mm in (30, 90)
    )
    assert through_wider_lens(wide.picture, long.picture, 3) > 0.8
    assert likeness(shoot(OPENING).picture, scene.final_still(SIZE).render()) > 0.8


def test_the_picture_moves_as_its_depth_says(shoot):
    old, new = (shoot(replace(OPENING, position=(x, -300, 14)), size=(640, 360)) for x in (0, 1.4))
    (popped, clear), (_, foliage) = popping(old, new)
    assert popped < 0.01 * clear and foliage > 1000
    # The measure does see a picture that slips.
    popped, clear = popping(replace(old, picture=np.roll(old.picture, 3, axis=1)), new)[0]
    assert popped > 0.05 * clear


def test_the_skyline_is_in_the_picture_and_in_the_depth_and_is_not_the_proxys(shoot):
    shot = shoot(OPENING)
    blue = np.abs(shot.picture - shot.picture[:, :1].astype(int)).max(axis=2) < 30
    skyline, painted = (shot.labels != SKY).argmax(axis=0)[180:300], (~blue).argmax(axis=0)[180:300]
    assert np.abs(skyline - painted).mean() < 0.8
    assert np.abs(skyline - ndimage.gaussian_filter1d(1.0 * skyline, 5)).mean() > 0.4


def test_further_hubs_paint_the_far_side_and_nothing_of_the_opening_view(scene, shoot):
    shares = []
    for pose in (OPENING, Pose((0, 1400, 150), 180, 0, 42)):
        scene.view = "picture"
        plain, scene.view = shoot(pose), "resynthesized"
        marked = np.abs(shoot(pose).picture.astype(int) - plain.picture).max(axis=2) > 25
        shares.append(marked[(plain.labels == ROCK) & (plain.depth > 400)].mean())
    assert shares[0] < 0.2 and shares[1] > 0.6


@pytest.mark.parametrize("azimuth", [90, 270])
def test_the_sun_lights_the_slopes_that_face_it(scene, shoot, azimuth):
    scene.lighting, towards = Lighting(sun=(azimuth, 30)), 1 if azimuth == 90 else -1
    shot = shoot(OPENING)
    mountain, grey = (shot.labels == ROCK) & (shot.depth > 400), shot.picture.mean(axis=2)
    east = scene.frame_passes(Moment(OPENING), SIZE).normals[..., 0]
    lit, shaded = (grey[mountain & (side * towards * east > 0.35)].mean() for side in (1, -1))
    assert lit > 1.4 * shaded


def test_a_boulder_casts_its_shadow_away_from_the_sun(scene, shoot):
    """20 m out is within its height over tan 30, and on grass to the north and to the south."""
    aside, tones = round(20 / (146 * np.tan(np.radians(20))) * 135), []
    for azimuth in (0, 180):
        scene.lighting = Lighting(sun=(azimuth, 30))
        above = shoot(Pose((*BOULDER[:2], 150), 0, -90, 40)).picture
        tones.append([above[135 + way * aside - 4 :][:8, 226:234].mean() for way in (-1, 1)])
    (north_lit, south_shaded), (north_shaded, south_lit) = tones
    assert north_shaded < 0.75 * north_lit and south_shaded < 0.75 * south_lit


def test_trees_have_their_true_size_and_one_can_stand_among_them(shoot):
    above = shoot(Pose((220, 0, 204), 0, -90, 20))
    assert 14 < (200 - above.depth).max() < 26
    inside = shoot(Pose((220, 0, 5.8), 30, 0, 60))
    level = inside.depth[135]
    assert (level < 15).any() and (level > 15).mean() > 0.4, "trunks, and room between them"


def test_water_mirrors_a_model_and_is_paler_where_it_is_shallow(scene, shoot, tmp_path):
    tower = trimesh.creation.box((6, 30, 6))
    tower.visual.vertex_colors = (255, 0, 0, 255)
    tower.export(tmp_path / "tower.glb")
    scene.objects = (land.PlacedObject(tmp_path / "tower.glb", (0, -120, 0)),)
    shot = shoot(Pose((0, -260, 8), 0, 0, 42))
    red = shot.picture[..., 0].astype(int) > shot.picture[..., 1].astype(int) + 25
    assert (red & (shot.labels == WATER)).sum() > 0.4 * (shot.labels == OBJECT).sum() > 100
    above = shoot(Pose((0, -170, 300), 0, -90, 40))
    inward = ndimage.distance_transform_edt(above.labels == WATER)
    green = above.picture[..., 1] / (above.picture[..., 2] + 1.0)
    assert green[(inward > 1) & (inward < 4)].mean() > green[inward > 25].mean() + 0.1


@pytest.mark.parametrize("view", ["proxy", "guide", "depth", "distortion"])
def test_the_other_views(scene, shoot, view):
    plain, scene.view = shoot(OPENING), view
    shot = shoot(OPENING)
    if view == "guide":
        assert shot.picture[[5, -5], 20].tolist() == [[0, 160, 255], [120, 220, 60]]
    elif view == "depth":
        assert shot.picture[-5, 20, 0] == pytest.approx(
            255 * (1 - np.log2(shot.depth[-5, 20]) / 14), abs=2
        )
    else:
        assert psnr(shot.picture, plain.picture) < 30


def test_picking_agrees_with_the_depth(scene, shoot):
    shot = shoot(OPENING)
    for row, column in ((250, 100), (100, 240), (175, 240), (150, 75)):
        at = scene.pick((column + 0.5) / SIZE[0], (row + 0.5) / SIZE[1])
        depth = (at - OPENING.position) @ OPENING.axes()[2]
        near = shot.depth[row - 2 : row + 3, column]
        assert 0.99 * near.min() < depth < 1.01 * near.max()
    assert scene.pick(0.05, 0.05) is None


def test_an_edit_changes_only_its_own_land_however_it_is_reached(
    shared, proxy, style, scene, shoot, tmp_path
):
    before = shoot(OPENING)
    scene.proxy = first = land.push(proxy, (-170, 480), 130, 90)
    once = shoot(OPENING)
    changed = np.abs(once.picture.astype(int) - before.picture).max(axis=2) > 6
    assert changed[:, :240].mean() > 0.01 and changed[:135, 270:].mean() < 0.002
    scene.proxy = both = land.paint_label(first, (150, -150, 4), 40, "trees")
    twice = shoot(OPENING)
    assert psnr(twice.picture[:130, :240], once.picture[:130, :240]) > 45
    assert (twice.labels == TREES).sum() >= (once.labels == TREES).sum()

    land.write_landscape_scene(tmp_path / "s.toml", land.LandscapeSetup(sculpted=both))
    opened = land.LandscapeScene(
        shared[0], land.read_landscape_scene(tmp_path / "s.toml").make_proxy(), style
    )
    assert psnr(shoot(OPENING, scene=opened).picture, twice.picture) > 45
    opened.release()
    scene.proxy = proxy
    np.testing.assert_array_equal(shoot(OPENING).picture, before.picture)


def test_land_at_the_waters_level_is_dry_and_land_labelled_as_water_is_wet():
    axis = np.linspace(-100, 100, 21)
    level = land.Proxy(axis, np.zeros((21, 21)), np.full((21, 21), GRASS, np.uint8))
    pond = land.paint_label(level, (0, 0, 0), 30, "water")
    relief = make_relief(pond, WarpedGrid.round_axis(axis, 65), 0)
    over = form_map(relief, water_level_of(pond), relief.grid.whole)[..., 3]
    away = np.hypot(*relief.grid.points(relief.grid.whole))
    assert over[away < 18].max() < 110 and over[away > 45].min() > 170


def test_a_window_shows_a_draft_and_then_the_same_picture(shared, proxy, style, shoot, monkeypatch):
    expected, release, make = shoot(OPENING), threading.Event(), builder.make_place_of
    monkeypatch.setattr(builder, "make_place_of", lambda *what: release.wait(60) and make(*what))
    live = land.LandscapeScene(shared[0], proxy, style, background=True)
    with pytest.raises(InputError, match="draw a frame first"):
        live.layers()
    draft = shoot(OPENING, scene=live)
    assert not live.settled and (draft.labels == expected.labels).mean() > 0.9
    release.set()
    while not live.settled:
        live.update()
        shot = shoot(OPENING, scene=live)
    np.testing.assert_array_equal(shot.picture, expected.picture)
    live.release()


def test_every_built_in_shot_stays_above_its_land_and_is_a_real_move():
    for name in land.PLACE_NAMES:
        place = land.make_place(name)
        for shot in ("tour", "crane", "truck", "skim"):
            path = place.paths[shot]
            points = np.array([pose.position for pose in path.spread(60)])
            assert np.linalg.norm(np.diff(points, axis=0), axis=1).sum() > 80
            assert all(z > place.ground(x, y) for x, y, z in points), (name, shot)
        assert place.paths["tour"].at(0) == place.paths["still"].at(0)
