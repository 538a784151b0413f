"""Round trips; and a changed file gives a value or an `InputError`, and nothing else."""

import io
import re
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import trimesh
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine import CameraPath, Pose
from scenes import read_camera_path, write_camera_path
from scenes.city import (
    City,
    CitySettings,
    CitySetup,
    CityView,
    Prop,
    WallEdit,
    read_city_scene,
    write_city_scene,
)
from scenes.city.maps.geojson import read_footprints
from scenes.city.sources.photo_files import Sidecar
from scenes.io.models import read_model
from scenes.io.toml_file import read_toml
from scenes.landscape import LandscapeSetup, Proxy, read_landscape_scene, write_landscape_scene
from scenes.landscape.style.style_file import files_of_style
from synthesis import InputError
from synthesis.facade import Pin

ODD = [b"nan", b"inf", b"-1", b"0", b"1e30", b"1e-320", b"9" * 30, b"true", b"null", b"[]", b"{}"]
ODD += [b'""', b'"\\u0000"', b"\\", b"\xff\xfe", b"\n", b"[[0]]", b""]
one_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
metres = st.floats(-1e6, 1e6)
points = st.tuples(metres, metres, metres)
poses = st.builds(Pose, points, metres, st.floats(-90, 90), st.floats(1, 170))
paths = st.lists(st.tuples(st.floats(0.001, 99), poses), min_size=1, max_size=4).map(
    lambda keys: CameraPath(np.cumsum([gap for gap, _ in keys]).tolist(), [p for _, p in keys])
)


def mutated(data, random):
    """With a word replaced, a byte changed, or a stretch cut out."""
    for _ in range(random.randint(1, 2)):
        kind, at = random.randrange(5), random.randrange(len(data) + 1)
        if kind < 3 and (words := list(re.finditer(rb'"[^"\n]*"|[-+\w.]+', data))):
            word = random.choice(words)
            data = data[: word.start()] + random.choice(ODD) + data[word.end() :]
        elif kind == 3:
            data = data[:at] + random.randbytes(1) + data[at + 1 :]
        else:
            data = data[:at] + data[at + random.choice((1, 9, len(data))) :]
    return data


def rewritten(path, name, change):
    """The archive's members, with one changed and its checksum right, in a new archive."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(path.with_stem("new"), "w") as new:
        for member in old.namelist():
            if (
                data := change(old.read(member)) if member == name else old.read(member)
            ) is not None:
                new.writestr(member, data)
    return path.with_stem("new")


def with_array(change):
    def changed(data):
        np.save(file := io.BytesIO(), change(np.load(io.BytesIO(data))))
        return file.getvalue()

    return changed


@pytest.fixture
def baked(v1):
    """With its pictures cut down, to be quick."""
    for name in ("materials", "countryside", "foliage", "clouds"):
        corner = with_array(lambda pixels: pixels[..., :4, :4, :])
        rewritten(v1 / "town.city", f"pictures/{name}.npy", corner).replace(v1 / "town.city")
    return v1 / "town.city"


@one_folder
@given(paths)
def test_a_camera_path_comes_back(tmp_path, path):
    write_camera_path(tmp_path / "p.toml", path)
    read = read_camera_path(tmp_path / "p.toml")
    assert (read.times, read.poses) == (path.times, path.poses)
    assert np.isfinite([pose.position for pose in read.spread(5)]).all()


@given(
    st.text(st.sampled_from("aé壁 #'=[.~%"), min_size=1, max_size=6),
    st.integers(),
    points,
    st.builds(Pin, *[st.integers(0, 9999)] * 6),
    st.floats(0, 24),
)
def test_a_city_scene_comes_back(name, seed, at, pin, hour):
    with tempfile.TemporaryDirectory() as folder:
        (model := Path(folder, f"{name}.obj")).touch()
        made = CitySettings(9, seed, props=(Prop(model, at),), edits=(WallEdit(at, seed, (pin,)),))
        write_city_scene(Path(folder, "s.toml"), setup := CitySetup(made, CityView(hour=hour)))
        assert read_city_scene(Path(folder, "s.toml")) == setup


@one_folder
@given(st.integers(2, 6), st.integers(0, 3), paths)
def test_sculpted_land_comes_back(tmp_path, side, count, path):
    rng = np.random.default_rng([side, count])
    arrays = {
        "axis": np.cumsum(rng.uniform(1, 9, side)),
        "heights": rng.normal(size=(side, side)),
        "labels": rng.integers(0, 7, (side, side), np.uint8),
        "spheres": rng.random((count, 4)),
        "triangles": rng.random((count, 3, 3), np.float32),
        "triangle_labels": rng.integers(0, 7, count, np.uint8),
    }
    setup = LandscapeSetup(sculpted=Proxy(paths={"tour": path}, **arrays))
    write_landscape_scene(tmp_path / "l.toml", setup)
    land = read_landscape_scene(tmp_path / "l.toml").sculpted
    assert land.paths["tour"].poses == path.poses
    for name, array in arrays.items():
        np.testing.assert_array_equal(getattr(land, name), array, strict=True)


def surfaces(path):
    return [part.surface() for part in read_model(path)]


READERS = {
    "city.toml": lambda path: read_city_scene(path).files(),
    "landscape.toml": lambda path: read_landscape_scene(path).files(),
    "path.toml": lambda path: read_camera_path(path).spread(3),
    "valley.style.toml": files_of_style,
    "facades/grid.toml": lambda path: read_toml(path, Sidecar),
    "two.geojson": read_footprints,
    "material.mtl": lambda path: surfaces(path.with_name("box.obj")),
} | {f"box.{kind}": surfaces for kind in ("glb", "gltf", "obj", "stl", "ply", "off")}


@pytest.mark.parametrize("name", READERS)
def test_a_changed_file(v1, name):
    if not (v1 / name).exists():
        box = trimesh.load_mesh(v1 / "box.glb")
        box.export(v1 / ("box.obj" if name.endswith("mtl") else name))
    whole = (v1 / name).read_bytes()
    assert READERS[name](v1 / name)

    @given(st.randoms(use_true_random=True))
    def check(random):
        (v1 / name).write_bytes(mutated(whole, random))
        try:
            READERS[name](v1 / name)
        except InputError as error:
            assert "\n" not in str(error)

    check()


@one_folder
@given(st.randoms(use_true_random=True))
def test_a_changed_baked_city(baked, random):
    def odd_byte(array):
        if len(data := array.reshape(-1).view(np.uint8)):
            data[random.randrange(len(data))] = random.choice((0, 127, 255))
        return array

    with zipfile.ZipFile(baked) as archive:
        name = random.choice([*archive.namelist(), *["city.json", "tables/records.npy"] * 9])
    changes = [lambda data: mutated(data[:2000], random) + data[2000:], lambda _: None]
    changes += [with_array(odd_byte), with_array(lambda array: array[1:])] * name.endswith("npy")
    with suppress(InputError):
        city = City.load(rewritten(baked, name, random.choice(changes)))
        assert city._work.tables.in_order().distinct() == city.statistics()["unique_facades"]


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("layout/solids_starts.npy", with_array(lambda a: a[::-1]), "an item's triangles"),
        ("layout/walls_triangles.npy", with_array(lambda a: a + 99), "a triangle's corners"),
        ("layout/walls_tops.npy", with_array(lambda a: a * np.nan), "walls_tops's numbers"),
        ("layout/land_spheres.npy", with_array(lambda a: a[:, :3]), "wrong type or size"),
        ("tables/strips.npy", with_array(lambda a: a[:2]), "a facade's strips"),
        ("tables/cuts.npy", lambda data: data[:-4], "not as long as it says"),
        ("sources/0.npy", lambda _: None, "'sources' is missing"),
        ("city.json", lambda data: data.replace(b'"low"', b'"lwo"'), "quality"),
        ("city.json", lambda data: data.replace(b"9.5", b"NaN"), "view"),
    ],
)
def test_an_inconsistent_baked_city(baked, name, change, cause):
    with pytest.raises(InputError, match=f"new.city: .*{cause}"):
        City.load(rewritten(baked, name, change))


def test_a_flipped_bit_is_found_and_no_member_is_unpacked(baked, tmp_path, monkeypatch):
    monkeypatch.chdir(baked.parent)
    with zipfile.ZipFile(baked, "a") as archive:
        archive.writestr("../outside.txt", "text")
        middle = archive.getinfo("sources/0.npy").header_offset + 9000
    before = set(tmp_path.rglob("*"))
    assert City.load(baked).statistics()["facades"] == 8
    assert set(tmp_path.rglob("*")) == before
    data = bytearray(baked.read_bytes())
    data[middle] ^= 1
    baked.write_bytes(data)
    with pytest.raises(InputError, match="Bad CRC"):
        City.load(baked)
