"""A map as it is drawn: read back from the depth and labels passes, and from its meshes."""

import json
import struct
from dataclasses import replace

import numpy as np
import pytest
import rasterio
from osm_maps import ORIGIN, Map, box
from rasterio.transform import Affine

from engine import Moment, Pose, render_frames
from scenes.city import (
    City,
    CityScene,
    CitySettings,
    CitySetup,
    TaggedPhoto,
    export_glb,
    read_city_scene,
    write_city_scene,
)
from scenes.labels import LABEL_VALUES
from synthesis import InputError, write_image

NAMES = list(LABEL_VALUES)
SLOPE, SHORE = 0.12, -120  # the terrain rises to the north, out of the sea
ROOFS = {  # the share of its height, over the middle and a quarter of the way in from a long side
    "gabled": (1, 0.5),
    "hipped": (1, 0.5),
    "gambrel": (1, 0.8),
    "round": (1, 0.87),
    "skillion": (0.5, 0.75),
    "pyramidal": (1, 0.5),
    "dome": (1, 0.87),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, valley, grid_facade):
    folder, town = tmp_path_factory.mktemp("mapped"), Map()
    town.way([(-500, SHORE), (0, SHORE), (500, SHORE)], natural="coastline")
    town.way(
        [(-180, 0), (-20, 0), (0, 0), (100, 0), (180, 0)], highway="primary", width=10, lanes=2
    )
    town.way([(0, 0), (0, 90), (30, 170)], highway="residential", width=6)
    town.node((-20, 0), highway="crossing")
    town.way([(120, -90), (120, -20)], highway="service")
    town.way([(120, -20), (120, 20)], highway="service", bridge="yes", layer=1)
    town.way([(120, 20), (120, 90)], highway="service")
    town.way([(-170, 30), (-170, 150)], highway="primary", tunnel="yes")
    town.way([(-180, -30), (60, -30)], railway="rail")
    town.way(box(40, 100, 40), natural="water")
    town.way(box(-150, 110, 60), leisure="park")
    town.node((-60, 150), natural="tree", height=12)
    town.way(box(10, 10, 40, 60), building="yes", height=90)
    town.way(box(10, 10, 40, 60), building__part="yes", height=12)
    town.way(box(20, 20, 10), building__part="yes", height=90, min_height=12)
    town.way(box(-50, 10, 40, 70), building="apartments", building__levels=6)
    town.way(box(-100, 10, 20, 40), building="church")
    town.way(box(-130, 10, 6), building="shed")
    town.way(box(-130, 40, 20), building="warehouse")
    town.way(box(60, 20, 30, 10), building="bridge", min_height=30, height=36)
    town.way(box(60, 50, 16), building="roof", height=6)
    town.way(box(140, 40, 20), building="yes", location="underground")
    for number, shape in enumerate(ROOFS):
        tags = {"roof__shape": shape, "roof__height": 8, "roof__direction": "S"}
        town.way(box(-170 + 35 * number, -70, 30, 12), building="yes", height=18, **tags)
    town.write(folder / "town.osm")

    north = 111_160 * (np.arange(201)[::-1] - 100) / 3000
    heights = np.tile((2 + SLOPE * (north - SHORE)).clip(0, 400)[:, None], (1, 301))
    transform = Affine(
        1 / 3000, 0, ORIGIN[1] - 150.5 / 3000, 0, -1 / 3000, ORIGIN[0] + 100.5 / 3000
    )
    for name, shift in (("land.tif", 0), ("half.tif", 150)):
        place = {"crs": "EPSG:4326", "transform": transform @ Affine.translation(shift, 0)}
        with rasterio.open(
            folder / name, "w", "GTiff", 301, 201, 1, dtype="float32", **place
        ) as file:
            file.write(heights.astype("f4"), 1)
    write_image(folder / "photo.png", valley[0])
    write_image(folder / "labels.png", valley[1])
    write_image(folder / "own.png", grid_facade.repeat(2, axis=0).repeat(2, axis=1))
    (folder / "style.toml").write_text('version = 1\nphoto = "photo.png"\nlabels = "labels.png"')
    return folder


@pytest.fixture(scope="module")
def settings(folder, facade_folder):
    photos = (TaggedPhoto(folder / "own.png", "building=apartments"),)
    return CitySettings(
        facades=facade_folder, osm=folder / "town.osm", around=ORIGIN, width=400, photos=photos
    )


@pytest.fixture(scope="module")
def level(settings):
    return City(settings)


@pytest.fixture(scope="module")
def sloping(settings, folder):
    return City(replace(settings, terrain=folder / "land.tif", style=folder / "style.toml"))


def from_above(scene, x, y):
    """The label and the height of what is there."""
    passes = scene.frame_passes(Moment(Pose((x, y, 150), 0, -90, 2)), (5, 5))
    return NAMES[passes.labels[2, 2]], 150 - float(passes.depth[2, 2])


def clear_ahead(scene, position, yaw):
    return float(scene.frame_passes(Moment(Pose(position, yaw, 0, 2)), (5, 5)).depth[2, 2])


def test_what_lies_where(gpu, level):
    scene = CityScene(gpu, level, "low")
    expected = {
        (-60, 1): ("road", -0.13),
        (-14, -4.7): ("road", -0.13),
        (-70, -6.5): ("pavement", 0),
        (0, 0): ("road", -0.13),
        (-100, -30): ("ground", 0),
        (60, 120): ("water", -0.9),
        (0, -160): ("water", -1.8),
        (0, -2000): ("water", -1.8),
        (12, 60): ("building", 12),
        (75, 21.5): ("building", 36),
        (68, 58): ("building", 6),
        (120, 0): ("road", 5),
    }
    for point, (label, height) in expected.items():
        assert from_above(scene, *point) == (label, pytest.approx(height, abs=0.06)), point
    over_the_tunnel = [from_above(scene, -170, y) for y in range(70, 111, 10)]
    open_ground = [found for found in over_the_tunnel if found[0] != "trees"]
    assert len(open_ground) > 1
    assert open_ground == [("grass", pytest.approx(0, abs=0.06))] * len(open_ground)
    assert from_above(scene, 25, 25)[1] >= 89.9
    assert from_above(scene, 150, 50)[0] != "building"
    assert from_above(scene, -60, 150)[0] == "trees"
    assert 1 < from_above(scene, 120, -30)[1] < 4.5  # the bridge's ramp
    assert clear_ahead(scene, (75, 10, 33), 0) == pytest.approx(10, abs=0.1)
    assert clear_ahead(scene, (75, 10, 15), 0) > 100
    assert clear_ahead(scene, (64, 45, 2), 0) > 25  # under the canopy
    assert clear_ahead(scene, (100, 1, 2), 90) > 60  # under the bridge


def test_roofs_have_their_shapes(gpu, level):
    scene = CityScene(gpu, level, "low")
    for number, (shape, shares) in enumerate(ROOFS.items()):
        found = [from_above(scene, -155 + 35 * number, y)[1] for y in (-64.01, -61)]
        assert found == pytest.approx(10 + 8 * np.array(shares), abs=0.25), shape


def test_a_type_or_a_tag_picks_the_facade(level):
    def source_at(x, y):
        walls = level._layout.walls
        return level._sources[walls["source"][level.pick((x, y, 2), (0, 1, 0))]].name

    assert source_at(-90, 5).startswith("church")
    assert [source_at(*point) for point in ((-127, 5), (-120, 30), (-30, 5))] == [
        "shed",
        "hall",
        "own.png",
    ]
    assert source_at(30, 5) in ("warm.png", "cool.png")


def test_a_crossing_is_painted_and_a_junction_is_not(level):
    vertices = level._layout.meshes["lanes"].vertices
    x, y, _ = vertices["position"].T
    zebra = vertices["road"][:, 3] == -1
    assert (x[zebra].min(), x[zebra].max()) == pytest.approx((-21.7, -18.3), abs=0.05)
    assert not ((np.abs(x) < 4) & (np.abs(y) < 6)).any()


@pytest.mark.parametrize("name", ["level", "sloping"])
def test_the_ground_has_no_gap_and_no_overlap(request, name):
    """Within the town, every point has exactly one face under it."""
    meshes = request.getfixturevalue(name)._layout.meshes
    triangles = np.concatenate(
        [meshes[n].vertices["position"][meshes[n].triangles] for n in ("ground", "lanes", "water")]
    )
    corners = triangles[..., 0] + 1j * triangles[..., 1].astype(float)
    for point in np.random.default_rng(0).uniform((-50, -8), (50, 70), (300, 2)) @ (1, 1j):
        sides = ((corners - point).conj() * np.roll(corners - point, -1, axis=1)).imag
        assert (sides > 0).all(axis=1).sum() == 1, point


@pytest.mark.parametrize("name", ["level", "sloping"])
def test_the_street_path_keeps_to_the_road_at_eye_height(gpu, request, name):
    city = request.getfixturevalue(name)
    scene = CityScene(gpu, city, "low")
    for pose in city.paths["street"].spread(9):
        x, y, z = pose.position
        passes = scene.frame_passes(Moment(Pose((x, y, z), 0, -90, 2)), (5, 5))
        assert NAMES[passes.labels[2, 2]] in ("road", "pavement")
        assert passes.depth[2, 2] == pytest.approx(2.3, abs=0.3)


def test_on_a_terrain_heights_are_over_the_sea(gpu, sloping):
    scene = CityScene(gpu, sloping, "low")
    assert from_above(scene, 0, -200) == ("water", pytest.approx(0, abs=0.05))
    (label, south), (_, north) = (from_above(scene, -120, y) for y in (-3, 3))
    assert (label, south) == ("road", pytest.approx(2 - SLOPE * SHORE, abs=2.5))
    assert abs(north - south) < 0.25 * 6 * SLOPE
    assert from_above(scene, 55, 110)[1] == pytest.approx(from_above(scene, 70, 135)[1], abs=0.05)
    assert scene.confine(Pose((0, 60, -5))).position[2] > 20
    assert sloping.statistics()["origin"] == ORIGIN


def test_the_foot_of_every_facade_is_on_the_ground(sloping):
    layout = sloping._layout
    vertices = layout.meshes["walls"].vertices
    feet = vertices["position"][vertices["uv"][:, 1] > 0.9999]
    assert len(feet) > 100
    np.testing.assert_allclose(feet[:, 2], layout.ground(*feet.T[:2]), atol=0.01)


def test_a_baked_city_keeps_its_terrain_and_its_credit(gpu, sloping, tmp_path):
    sloping.save(tmp_path / "a.city")
    loaded = City.load(tmp_path / "a.city")
    frames = [
        [
            t.read()
            for t in render_frames(
                gpu, CityScene(gpu, city, "low"), city.paths["still"].spread(1), (160, 90)
            )
        ]
        for city in (sloping, loaded)
    ]
    np.testing.assert_array_equal(*frames)
    assert "OpenStreetMap" in loaded.statistics()["credit"]
    export_glb(gpu, loaded, tmp_path / "a.glb", 2)
    data = (tmp_path / "a.glb").read_bytes()
    assert (
        "OpenStreetMap"
        in json.loads(data[20 : 20 + struct.unpack("<I", data[12:16])[0]])["asset"]["copyright"]
    )


def test_a_scene_file_keeps_it_all(sloping, tmp_path):
    for settings in (
        sloping.settings,
        CitySettings(terrain="lake", style="alpine"),
        CitySettings(river=True),
    ):
        write_city_scene(tmp_path / "a.toml", CitySetup(settings))
        back = read_city_scene(tmp_path / "a.toml").settings
        assert repr(back.around) == repr(settings.around)
        assert [bool(value) for value in vars(back).values()] == [
            bool(value) for value in vars(settings).values()
        ]
        assert back.terrain == settings.terrain or back.terrain.samefile(settings.terrain)


def test_a_terrain_that_does_not_cover_the_map_is_refused(settings, folder):
    with pytest.raises(InputError, match=r"half\.tif: does not cover the map"):
        City(replace(settings, terrain=folder / "half.tif"))


def test_a_village_keeps_out_of_the_lake(folder, facade_folder):
    from scenes.landscape import make_place

    village = City(
        CitySettings(60, facades=facade_folder, terrain="lake", style=folder / "style.toml")
    )
    lake = make_place("lake")
    assert village.statistics()["buildings"] == 60
    assert min(lake.ground(x, y) for x, y, _ in village._layout.walls["middle"].tolist()) > 0.5


def test_the_river_has_bridges_and_a_released_scene_has_no_river(gpu, facade_folder, v1):
    town = City(CitySettings(450, facades=facade_folder, river=True))
    scene, layout = CityScene(gpu, town, "low"), town._layout
    middle = layout.meshes["water"].spheres[:, :2]
    along = np.linspace(*middle[np.argsort(np.linalg.norm(middle, axis=1))[:2]], 40)
    labels = [from_above(scene, *point)[0] for point in along.tolist()]
    assert {"water", "road"} <= set(labels)
    assert "building" not in labels[:3] + labels[-3:]
    assert (layout.buildings, layout.meshes["hills"].tops.max() > 150) == (450, True)
    assert not read_city_scene(v1 / "city.toml").settings.river


@pytest.mark.parametrize(
    ("name", "tops"),
    [
        ("other_tags.geojson", [6, 18, 36, 75]),
        ("parts.geojson", [12, 90]),
        ("min_height.geojson", [36, 45]),
        ("roofs.geojson", [6, 15]),
        ("not_buildings.geojson", [12]),
        ("underground.geojson", [12]),
    ],
)
def test_the_sample_cases(samples, facade_folder, name, tops):
    city = City(
        CitySettings(facades=facade_folder, footprints=samples / "cases" / "footprints" / name)
    )
    assert np.unique(city._layout.panels["outline"][:, 4].round()).tolist() == tops
