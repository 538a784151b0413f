from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy import ndimage

from assets.materials import paint_material, paint_pieces
from engine import Pose, Resources, render_frames
from scenes.city import (
    City,
    CityScene,
    CitySettings,
    CitySetup,
    Material,
    export_glb,
    read_city_scene,
    write_city_scene,
)
from scenes.city.surfaces.flatten_illumination import without_landmarks
from scenes.city.surfaces.materials import read_exemplars, sheet_jobs
from scenes.city.surfaces.sheets import PACKING, PLACES
from synthesis import InputError, wang, write_image


def smooth_noise(side, colour):
    noise = ndimage.gaussian_filter(
        np.random.default_rng(0).normal(size=(side, side, 1)), (2, 2, 0)
    )
    return (colour + 25 * noise / noise.std()).clip(0, 255).astype(np.uint8)


def sheet_of(material):
    [exemplar] = [e for e in read_exemplars([material], False) if e.material is material]
    return sheet_jobs([exemplar])[0]()


def from_above(gpu, city):
    scene = CityScene(gpu, city, "low")
    pose = Pose((1500, 1500, 128), 0, -90, 90)  # a pixel to the metre
    [picture] = [target.read() for target in render_frames(gpu, scene, [pose], (256, 256))]
    scene.release()
    return picture.astype(float)


@pytest.fixture(scope="module")
def settings(tmp_path_factory, facade_folder):
    photo = tmp_path_factory.mktemp("materials") / "land.png"
    write_image(photo, smooth_noise(128, (170, 70, 170)))
    return CitySettings(5, facades=facade_folder, materials=(Material("land", photo, 64),))


def test_the_packing_holds_every_tile_beside_tiles_that_fit_it():
    assert sorted(PACKING.ravel()) == list(range(16))
    assert np.array_equal(PACKING >> 1 & 5, np.roll(PACKING, -1, 1) & 5)
    assert np.array_equal(PACKING >> 2, np.roll(PACKING, -1, 0) & 3)


def test_the_shader_chooses_the_tiles_that_the_library_does(gpu):
    from engine.gl.glsl import load_source

    main = """out vec4 o; void main() { vec2 uv = (gl_FragCoord.xy - 16.0) / 4.0;
        o = vec4(fract(uv + wang_shift(uv, 7u)), 0, 1); }"""
    resources = Resources(gpu)
    program = gpu.context.program(
        load_source("post/screen.vert", {}), load_source("city/wang.glsl", {}) + main
    )
    target = resources.framebuffer(resources.renderbuffer("test", (32, 32)))
    target.use()
    resources.draw_screen(program, {"u_wang_places": PLACES})
    x, y, _ = np.frombuffer(target.read(), np.uint8).reshape(32, 32, 3).transpose(2, 0, 1) // 64
    cells = np.arange(-16, 16)
    assert np.array_equal(PACKING[y, x], wang.choose_tiles(cells, cells[:, None], 2, seed=7))


@pytest.mark.parametrize(("surface", "method"), [("squares", "textons"), ("lawns", "wang")])
def test_tiles_differ_and_meet_without_a_step_in_any_order(surface, method):
    sheet = sheet_of(Material(surface))
    assert sheet["method"] == method
    grey = sheet["pixels"][..., :3].mean(axis=2)
    tiles = grey.reshape(4, 256, 4, 256).swapaxes(1, 2).reshape(16, 256, 256)
    tiles = tiles[np.argsort(PACKING, axis=None)]
    assert min(np.abs(tiles[n] - tiles[:n]).mean(axis=(1, 2)).min() for n in range(1, 16)) > 2

    def step(pairs):
        return np.mean([np.abs(tiles[a][:, -1] - tiles[b][:, 0]).mean() for a, b in pairs])

    fitting = [(a, b) for a in range(16) for b in range(16) if a >> 1 & 5 == b & 5]
    packed = zip(PACKING.ravel(), np.roll(PACKING, -1, 1).ravel(), strict=True)
    clashing = [(a, b) for a in range(16) for b in range(16) if a >> 1 & 5 == ~b & 5]
    assert step(fitting) < 1.05 * step(packed)
    assert step(fitting) < min(1.25 * np.abs(np.diff(grey)).mean(), 0.9 * step(clashing))


def test_a_photo_covers_the_land_at_its_scale_and_does_not_repeat(gpu, settings):
    varied, plain = (
        from_above(gpu, City(replace(settings, tiled_materials=tiled))) for tiled in (False, True)
    )
    assert varied[..., 0].mean() > varied[..., 1].mean() + 50

    def likeness(picture, shift):
        return np.corrcoef(picture[:, shift:, 0].ravel(), picture[:, :-shift, 0].ravel())[0, 1]

    assert likeness(plain, 64) > 0.9
    assert max(likeness(varied, shift) for shift in range(8, 130)) < 0.4
    assert likeness(varied, 1) == pytest.approx(likeness(plain, 1), abs=0.08)


def test_materials_come_back_from_every_kind_of_file(gpu, settings, tmp_path):
    write_city_scene(tmp_path / "scene.toml", CitySetup(settings))
    [read] = read_city_scene(tmp_path / "scene.toml").settings.materials
    assert replace(read, image=read.image.resolve()) == settings.materials[0]
    city = City(settings)
    city.save(tmp_path / "town.city")
    loaded = City.load(tmp_path / "town.city")
    assert np.array_equal(from_above(gpu, loaded), from_above(gpu, city))
    assert loaded.statistics()["materials"]["roofs"] == "textons"

    export_glb(gpu, loaded, tmp_path / "town.glb", 2)
    land = trimesh.load(tmp_path / "town.glb").geometry["Land"]
    red, green, _ = np.asarray(land.visual.material.baseColorTexture).mean(axis=(0, 1))
    assert red > green + 80
    sheet_metres = np.ptp(land.vertices[:, 0]) / np.ptp(land.visual.uv[:, 0])
    assert sheet_metres == pytest.approx(4 * 32, rel=0.15)


@pytest.mark.parametrize("name", ["pavement", "cobbles", "clay_tiles", "slate"])
def test_a_painted_mask_lies_on_its_painted_joints(name):
    grey, pieces = paint_material(name).mean(axis=2), paint_pieces(name)
    assert grey[~pieces].mean() < 0.85 * grey[pieces].mean()


def test_a_landmark_is_filled_in_and_a_plain_photo_left_alone():
    photo = np.dstack(
        [smooth_noise(200, (90, 90, 90)).clip(40, 140), np.full((200, 200), 255, np.uint8)]
    )
    assert np.array_equal(without_landmarks(photo), photo)
    photo[90:104, 60:74, :3] = (255, 0, 0)
    assert without_landmarks(photo)[..., 0].max() < 220


@pytest.mark.parametrize("shape", [(32, 32, 1), (33, 700, 4)])
def test_odd_photos_without_textons_get_tiles(shape, tmp_path):
    image = np.full(shape, 51400, np.uint16)
    image[:, 600:] = 0  # transparent, and never to be shown
    write_image(tmp_path / "flat.png", image)
    sheet = sheet_of(Material("lawns", tmp_path / "flat.png"))
    assert np.abs(sheet["pixels"][..., :3].astype(int) - 200).max() <= 8


def test_faults_are_named(tmp_path):
    write_image(tmp_path / "flat.png", np.full((64, 64, 3), 90, np.uint8))
    with pytest.raises(InputError, match=r"flat\.png: has no textons"):
        sheet_of(Material("squares", tmp_path / "flat.png", arrangement="herringbone"))
    (tmp_path / "scene.toml").write_text('version = 1\n[materials.roads]\nmethod = "best"')
    with pytest.raises(InputError, match=r"materials\.roads: method: 'best'"):
        read_city_scene(tmp_path / "scene.toml")
