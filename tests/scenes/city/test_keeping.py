import shutil
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from PIL import Image

from engine import DataTable, Pose, render_frames
from scenes.city import (
    City,
    CityScene,
    CitySettings,
    CitySetup,
    CityView,
    Prop,
    WallEdit,
    read_city_scene,
    write_city_scene,
)
from synthesis import InputError
from synthesis.facade import Pin


@pytest.fixture
def settings(facade_folder, tmp_path):
    box = trimesh.creation.box((4, 4, 4))
    box.visual = trimesh.visual.TextureVisuals(
        np.full((8, 2), 0.5), image=Image.new("RGB", (8, 8), "magenta")
    )
    box.export(tmp_path / "box.glb")
    return CitySettings(40, 1, facade_folder, props=(Prop(tmp_path / "box.glb", (0, 0, 2), 30),))


def frame(gpu, scene, pose):
    return next(target.read() for target in render_frames(gpu, scene, [pose], (240, 160))).astype(
        int
    )


def facing(city):
    """The widest wall that a pose 8 m before it can see, and that pose."""
    panels = city._layout.panels
    for panel in panels[np.argsort(-city._layout.walls["size"][panels["wall"], 0])]:
        start, end = complex(*panel["outline"][:2]), complex(*panel["outline"][2:4])
        middle, height = (start + end) / 2, (panel["base"] + panel["outline"][4]) / 2
        eye = middle - 8j * (end - start) / abs(end - start)
        pose = Pose.looking_at((eye.real, eye.imag, height), (middle.real, middle.imag, height))
        if city.pick(pose.position, pose.axes()[2]) == panel["wall"]:
            return city.wall(int(panel["wall"])), pose
    raise AssertionError("no wall can be picked")


def test_a_prop_shows_with_its_texture(gpu, settings):
    pixel = frame(gpu, CityScene(gpu, City(settings)), Pose((0, -8, 2)))[80, 120]
    assert min(pixel[0], pixel[2]) > pixel[1] + 80


def test_an_edit_changes_one_wall_and_comes_back_from_both_kinds_of_file(
    gpu, settings, tmp_path, monkeypatch
):
    city = City(settings)
    wall, pose = facing(city)
    scene = CityScene(gpu, city)
    before, tables = frame(gpu, scene, pose), city._work.tables
    old = {name: array.copy() for name, array in tables.to_arrays().items()}

    sent, update = [], DataTable.update
    monkeypatch.setattr(
        DataTable, "update", lambda table, *args: (sent.append(args), update(table, *args))
    )
    pin = Pin(24, 56, 32, 48, 211, 56)
    city.edit(WallEdit(wall.at, 1, (pin,)))
    after = frame(gpu, scene, pose)
    assert np.abs(after - before).mean() > 1
    assert set(np.flatnonzero((tables.records != old["records"]).any(axis=1)) // 3) == {wall.number}
    assert [args[1:] for args in sent] == [
        (3 * wall.number, 3 * wall.number + 3),
        (len(old["strips"]),),
        (len(old["cuts"]),),
    ]
    edited = city.wall(wall.number).facade.coordinates()
    assert edited[0, 211:243, 0].tolist() == list(range(24, 56))
    np.testing.assert_array_equal(edited[:, 0, 1], wall.facade.coordinates()[:, 0, 1])

    setup = CitySetup(city.settings, CityView("tiled", 9.5), "high", "loop")
    write_city_scene(tmp_path / "deep" / "scene.toml", setup)
    read = read_city_scene(tmp_path / "deep" / "scene.toml")
    assert replace(read, settings=city.settings) == setup
    city.save(tmp_path / "town.city")
    for reopened in (City(read.settings), City.load(tmp_path / "town.city")):
        reopened.synthesize()
        assert reopened.settings.edits == city.settings.edits
        np.testing.assert_array_equal(frame(gpu, CityScene(gpu, reopened), pose), after)
    np.testing.assert_array_equal(frame(gpu, CityScene(gpu, City(settings)), pose), before)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[city]\nbuldings = 3", "city.buldings: unknown key; did you mean buildings"),
        ("[view]\nhour = 30", "view.hour: .*24"),
        ('[[props]]\nmodel = "gone.glb"', r"props.1.model: .*gone\.glb does not exist"),
        ("[[edits]]\nat = [1, 2]", "edits.1.at"),
    ],
)
def test_scene_faults_name_the_key(tmp_path, text, message):
    (tmp_path / "s.toml").write_text(f"version = 1\n{text}")
    with pytest.raises(InputError, match=f"s.toml: {message}"):
        read_city_scene(tmp_path / "s.toml")


def test_damaged_newer_and_pickled_archives_are_refused(facade_folder, tmp_path):
    City(CitySettings(2, facades=facade_folder)).save(whole := tmp_path / "whole.city")
    (tmp_path / "cut.city").write_bytes(whole.read_bytes()[:100_000])
    with zipfile.ZipFile(tmp_path / "new.city", "w") as archive:
        archive.writestr("city.json", '{"format": "cutscape city", "version": 99}')
    shutil.copy(whole, tmp_path / "pickle.city")
    with (
        zipfile.ZipFile(tmp_path / "pickle.city", "a") as archive,
        archive.open("extra/object.npy", "w") as member,
    ):
        np.save(member, np.array([{}]))
    for name, cause in (("cut", "damaged"), ("new", "version 99"), ("pickle", "pickled")):
        with pytest.raises(InputError, match=f"{name}.city: .*{cause}"):
            City.load(tmp_path / f"{name}.city")


@pytest.mark.parametrize(
    ("member", "damage", "cause"),
    [
        ("layout/traffic_links", lambda links: links + 100_000, "its traffic"),
        ("layout/traffic_measures", np.zeros_like, "its traffic"),
        ("layout/walks", lambda walks: walks[:, :3], "layout/walks"),
        ("source_surface/0", lambda surface: surface[1:], "a source's maps"),
        ("source_rooms/0", np.zeros_like, "a source's maps"),
    ],
)
def test_damaged_lanes_and_maps_are_refused(facade_folder, tmp_path, member, damage, cause):
    City(CitySettings(40, 1, facade_folder)).save(tmp_path / "whole.city")
    with (
        zipfile.ZipFile(tmp_path / "whole.city") as whole,
        zipfile.ZipFile(tmp_path / "bad.city", "w") as bad,
    ):
        for name in whole.namelist():
            with whole.open(name) as source, bad.open(name, "w") as copy:
                if name == f"{member}.npy":
                    np.save(copy, damage(np.load(source)))
                else:
                    shutil.copyfileobj(source, copy)
    with pytest.raises(InputError, match=f"bad.city: .*{cause}"):
        City.load(tmp_path / "bad.city")
