"""What the first release saved opens whole, from another folder and with none of its cache."""

import json
import shutil
import zipfile

import numpy as np
import pytest
from PIL import Image

from engine import Pose, render_frames
from scenes import read_camera_path
from scenes.city import (
    City,
    CityScene,
    CityView,
    Material,
    Prop,
    WallEdit,
    read_city_scene,
    write_city_scene,
)
from scenes.city.sources.source import load_source
from scenes.io.models import read_model
from scenes.landscape import (
    PlacedObject,
    load_style,
    read_landscape_scene,
    write_landscape_scene,
    write_style,
)
from synthesis import read_image, read_note
from synthesis.facade import FacadeHints, Pin

KEYS = (0, 2.5), (Pose((5, -40, 12), 0, -5), Pose((25, -30, 20), -30, -15, 35))
EDITS = (WallEdit((-3, 0, 6), 3, (Pin(24, 56, 32, 48, 150, 56),)),)


def test_a_camera_path(v1):
    path = read_camera_path(v1 / "path.toml")
    assert (path.times, path.poses) == KEYS


def test_a_city_scene_and_a_sidecar(v1):
    setup = read_city_scene(v1 / "city.toml")
    settings = setup.settings
    assert (setup.view, setup.quality, setup.path) == (CityView(hour=9.5), "low", v1 / "path.toml")
    assert (settings.facades, settings.footprints) == (v1 / "facades", v1 / "two.geojson")
    assert (settings.seed, settings.edits) == (7, EDITS)
    assert settings.props == (Prop(v1 / "box.glb", (7, -6, 1), 30, 1.5, "y"),)
    assert settings.materials[-1] == Material("land", v1 / "green.png", 4, "tiled")
    assert len(settings.materials) == 11
    source = load_source(v1 / "facades" / "grid.png")
    assert (source.texels_per_metre, source.storeys, source.pitched) == (24, (2, 6), False)
    assert source.hints == FacadeHints(80, 100, 40)


def test_a_baked_city(v1, gpu):
    city = City.load(v1 / "town.city")
    assert (city.view, city.quality, city.path) == (CityView(hour=9.5), "low", "tour")
    assert (city.settings.seed, city.settings.edits) == (7, EDITS)
    counts = city.statistics()
    assert (counts["buildings"], counts["facades"], counts["baked_bytes"]) == (2, 8, 2_405_376)

    [frame] = (t.read() for t in render_frames(gpu, CityScene(gpu, city), KEYS[1][:1], (160, 90)))
    prop, street, cornice = frame[[68, 63, 24], [85, 100, 103]].astype(int)
    assert min(prop[0], prop[2]) > prop[1] + 60
    assert (street.argmax(), cornice.argmax()) == (0, 2)

    city.save(v1 / "again.city")
    with zipfile.ZipFile(v1 / "town.city") as old, zipfile.ZipFile(v1 / "again.city") as new:
        kept = [name for name in old.namelist()[1:] if not name.startswith("props/")]
        assert all(old.read(name) == new.read(name) for name in kept)
        before, after = (json.loads(file.read("city.json")) for file in (old, new))
        assert (before | {"version": 2}).items() <= after.items()
    again = CityScene(gpu, City.load(v1 / "again.city"))
    for target in render_frames(gpu, again, KEYS[1][:1], (160, 90)):
        np.testing.assert_array_equal(target.read(), frame)


def test_a_landscape_scene_with_its_sculpted_land(v1):
    setup = read_landscape_scene(v1 / "landscape.toml")
    assert (setup.style, setup.seed, setup.hour) == (v1 / "valley.style.toml", 5, 13)
    assert (setup.quality, setup.path, setup.pose) == ("medium", "shot", Pose((1, 2, 30), 15, -3))
    assert setup.objects == (PlacedObject(v1 / "box.glb", (5, -15), 45, 2),)
    land = setup.make_proxy()
    for path in (setup.shot, land.paths["walk"]):
        assert (path.times, path.poses) == KEYS
    assert land.axis.tolist() == list(range(-400, 401, 100))
    assert (8 * land.heights).ravel().tolist() == list(range(81))
    assert (land.water_level, land.spheres.tolist()) == (0.5, [[0, 90, 20, 15]])
    assert land.triangles.tolist() == [[[30, 60, 5], [60, 60, 5], [45, 60, 40]]]
    assert land.label_names() == {"sky", "rock", "grass", "water"}


def test_a_style(v1):
    style = load_style(v1 / "valley.style.toml")
    assert (set(style.labels), list(style.hours)) == ({"sky", "rock", "grass"}, [11, 19])


def test_a_shot_and_a_glb(v1):
    notes = {read_note(file) for file in (v1 / "shot").rglob("0000?.*")}
    assert len(notes) == 1
    assert None not in notes
    assert read_image(v1 / "shot/labels/00000.png")[0, 0].tolist() == [0, 160, 255]
    assert np.asarray(Image.open(v1 / "shot/depth/00000.tif"))[0, 0] == 1e6

    alone = shutil.move(v1 / "town.glb", v1.parent)
    [walls] = (part for part in read_model(v1.parent / alone) if "facades" in part.names)
    assert walls.triangles.max(axis=(0, 1)) == pytest.approx((20, 14, 18))
    assert walls.surface().image.width > 500


def test_what_is_saved_now_moves_with_its_folder(v1, tmp_path):
    (v1 / "valley.png").rename(tmp_path / "elsewhere.png")
    (v1 / "valley.png").symlink_to(tmp_path / "elsewhere.png")
    write_style(v1 / "new/s.toml", v1 / "valley.png", v1 / "valley.labels.png")
    write_city_scene(v1 / "new/c.toml", read_city_scene(v1 / "city.toml"))
    write_landscape_scene(v1 / "new/l.toml", read_landscape_scene(v1 / "landscape.toml"))
    (tmp_path / "deeper").mkdir()
    moved = v1.rename(tmp_path / "deeper" / "moved")
    assert "sky" in load_style(moved / "new/s.toml").labels
    assert len(read_city_scene(moved / "new/c.toml").files()) == 17
    named = {file.name for file in read_landscape_scene(moved / "new/l.toml").files()}
    assert named == {"box.glb", *(file.name for file in moved.glob("valley.*"))}
