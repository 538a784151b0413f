import json

import numpy as np
import pytest
import shapely
import trimesh

from scenes.city import City, CitySettings
from scenes.city.geometry.massing import read_massing
from scenes.city.maps.geojson import read_footprints
from scenes.city.maps.tags import parse_height, parse_levels
from scenes.city.plan.tours import make_paths_over
from synthesis import InputError


def square(x, y, side):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def write(path, *features, encoding="utf-8"):
    entries = [
        {
            "type": "Feature",
            "properties": tags,
            "geometry": kind and {"type": kind, "coordinates": rings},
        }
        for kind, rings, tags in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": entries}), encoding)
    return path


@pytest.mark.parametrize(
    ("tag", "metres"),
    [
        ("12 m", 12),
        ("12,5", 12.5),
        ("40'", 12.192),
        ("3;4", 4),
        (9, 9),
        (" 7.5M ", 7.5),
        ("10'6\"", 3.2004),
        ("33 ft", 10.0584),
        ("~15", 15),
    ]
    + [(tag, None) for tag in ("tall", "", None, True, -5, "0", "1e9", "nan", [3], "99999")],
)
def test_heights_as_people_type_them(tag, metres):
    assert parse_height(tag) == (metres and pytest.approx(metres))


@pytest.mark.parametrize(
    ("tag", "levels"),
    [("3;4", 4), (5, 5), ("2.5", 3), ("2-3", 3), (4.0, 4), ("0", None), ("many", None)],
)
def test_levels_as_people_type_them(tag, levels):
    assert parse_levels(tag) == levels


def test_degrees_become_metres(tmp_path):
    path = write(
        tmp_path / "f.geojson", ("Polygon", [square(10, 60, 0.001)], {}), encoding="utf-16"
    )
    [footprint] = read_footprints(path).footprints
    left, bottom, right, top = footprint.shape.bounds
    # WGS 84 at 60 N.
    assert (right - left, top - bottom) == pytest.approx((55.80, 111.41), abs=0.05)


def test_shapes_windings_and_broken_rings(tmp_path, caplog):
    x, y = 500_000, 4_000_000
    survey = read_footprints(
        write(
            tmp_path / "f.geojson",
            (
                "Polygon",
                [square(x, y, 30)[::-1], square(x + 10, y + 10, 10)[::-1]],
                {"height": "12 m"},
            ),
            (
                "MultiPolygon",
                [[square(x + 50, y, 10)], [square(x + 70, y, 10)]],
                {"building:levels": "3;4"},
            ),
            ("Polygon", [square(x, y + 50, 10)[:-1]], None),
            (
                "Polygon",
                [[[x, y + 80], [x + 10, y + 90], [x + 10, y + 80], [x, y + 90], [x, y + 80]]],
                {},
            ),
            ("Polygon", [[[x, y], [x + 1, y]]], {}),
            ("Polygon", "nonsense", {}),
            ("Point", [x, y], {}),
            (None, None, {}),
        )
    )
    shapes = [footprint.shape for footprint in survey.footprints]
    assert shapely.area(shapes).tolist() == [800, 100, 100, 100, 25, 25]
    assert all(shape.exterior.is_ccw for shape in shapes)
    assert (survey.footprints[0].height, survey.footprints[2].levels) == (12, 4)
    assert (survey.repaired, survey.skipped) == (2, 2)
    assert "2 repaired, 2 skipped" in caplog.text


def test_a_town_on_the_antimeridian_with_altitudes(tmp_path):
    uncut = [[(x + 180) % 360 - 180, y, 35.0] for x, y in square(179.9999, -16.8, 0.0002)]
    rings = uncut, square(179.999, -16.8, 0.0002), square(-179.999, -16.8, 0.0002)
    survey = read_footprints(write(tmp_path / "f.geojson", *(("Polygon", [r], {}) for r in rings)))
    left, _, right, _ = shapely.bounds([f.shape for f in survey.footprints]).T
    # A degree of longitude is 106.6 km at 16.8 S.
    assert left == pytest.approx((0, -95.9, 117.3), abs=0.2)
    assert right - left == pytest.approx([21.3] * 3, abs=0.1)


def test_two_far_towns_give_one_and_a_district_outline_is_skipped(tmp_path):
    rings = square(2, 48, 0.0002), square(2, 48, 0.04), square(9, 52, 0.0002), square(9, 52, 0.0003)
    survey = read_footprints(write(tmp_path / "f.geojson", *(("Polygon", [r], {}) for r in rings)))
    assert (len(survey.footprints), survey.skipped) == (1, 3)


def test_a_feature_on_each_line_and_a_crs_that_may_be_in_feet(tmp_path, caplog):
    path = write(tmp_path / "f.geojson", *[("Polygon", [square(1e6, 2e5, 30)], {"HEIGHT": 9})] * 2)
    document = json.loads(path.read_text())
    path.write_text("".join(f"\x1e{json.dumps(feature)}\n" for feature in document["features"]))
    assert [f.height for f in read_footprints(path).footprints] == [9, 9]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2263"}}
    path.write_text(json.dumps(document | {"crs": crs}))
    assert read_footprints(path).footprints[0].shape.area == 900
    assert "taking EPSG:2263 to be in metres" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "not valid JSON"),
        ("[]", "no usable"),
        ("[" * 99, "nested"),
        ("<osm>", "is XML"),
        ('{"elements": []}', "Overpass"),
    ],
)
def test_files_that_are_not_footprints(tmp_path, text, cause):
    (tmp_path / "f.geojson").write_text(text)
    with pytest.raises(InputError, match=f"f.geojson: .*{cause}"):
        read_footprints(tmp_path / "f.geojson")


def test_a_round_tower_has_one_continuous_facade_at_its_height(tmp_path, facade_folder):
    ring = shapely.get_coordinates(shapely.Point(0, 0).buffer(12, quad_segs=12)).tolist()
    path = write(
        tmp_path / "f.geojson",
        ("Polygon", [ring], {"height": "40'"}),
        ("Polygon", [square(30, 0, 15)], {}),
    )
    city = City(CitySettings(facades=facade_folder, footprints=path))
    assert city.statistics()["facades"] == 1 + 4
    vertices = city._layout.meshes["walls"].vertices
    tower = vertices[vertices["facade"] == 0].reshape(-1, 4)
    assert tower["position"][..., 2].max() == pytest.approx(12.192)
    np.testing.assert_allclose(tower["uv"][1:, 0, 0], tower["uv"][:-1, 1, 0], atol=1e-6)
    assert (tower["uv"][0, 0, 0], tower["uv"][-1, 1, 0]) == pytest.approx((0, 1))


def test_tours_of_kathmandu_keep_out_of_its_buildings(samples):
    shapes = [
        f.shape
        for f in read_footprints(samples / "models" / "kathmandu_buildings.geojson").footprints
    ]
    assert len(shapes) == 3544
    assert 80 < np.median(shapely.area(shapes)) < 115
    tops = np.random.default_rng(0).exponential(12, len(shapes))
    for path in make_paths_over(shapes, tops).values():
        points = np.array([pose.position for pose in path.spread(2000)])
        pose, shape = shapely.STRtree(shapes).query(
            shapely.points(points[:, :2]), "dwithin", distance=2
        )
        assert (points[pose, 2] > tops[shape] + 5).all()


@pytest.mark.parametrize(("side", "top"), [(40, 250), (400, 15)])
def test_one_large_building_is_circled(side, top):
    shape = shapely.box(0, 0, side, side)
    for pose in make_paths_over([shape], [top])["tour"].spread(20):
        towards = np.subtract((side / 2, side / 2), pose.position[:2])
        assert np.linalg.norm(towards) > 0.8 * max(side, top)
        assert pose.axes()[2][:2] @ towards > 0.9 * np.linalg.norm(towards)


def massing():
    house = [
        (x, y, z) for x in (0, 16) for y, z in ((-30, 0), (-20, 0), (-30, 8), (-20, 8), (-25, 12))
    ]
    inside_out = trimesh.creation.box(bounds=[(0, 0, 0), (30, 18, 17)]).subdivide()
    inside_out.invert()
    tower = trimesh.creation.cylinder(11, segment=[(55, 10, 0), (55, 10, 28)], sections=40)
    return trimesh.util.concatenate(
        [inside_out, tower, trimesh.convex.convex_hull(np.array(house))]
    )


@pytest.mark.parametrize(("suffix", "up"), [(".obj", "z"), (".obj", "y"), (".glb", "y")])
def test_walls_of_a_massing_model(tmp_path, suffix, up):
    model = massing()
    if up == "y":
        model.apply_transform(trimesh.transformations.rotation_matrix(-np.pi / 2, (1, 0, 0)))
    model.export(tmp_path / f"m{suffix}")
    found = read_massing(tmp_path / f"m{suffix}", None, None)
    sizes = sorted((round(sum(p.length for p in wall)), round(wall[0].top)) for wall in found.walls)
    assert sizes == [(10, 8)] * 2 + [(16, 8)] * 2 + [(18, 17)] * 2 + [(30, 17)] * 2 + [(69, 28)]
    for panel in (wall[0] for wall in found.walls):
        outside = (panel.start + panel.end) / 2 - 1j * (panel.end - panel.start) / panel.length
        assert not found.footprints[panel.building].contains(
            shapely.Point(outside.real, outside.imag)
        )


def test_a_wall_too_long_for_a_facade_names_the_model(tmp_path, facade_folder):
    trimesh.creation.box((3000, 9, 9)).export(tmp_path / "m.glb")
    with pytest.raises(InputError, match=r"m\.glb: has a wall 3,0\d\d m long"):
        City(CitySettings(facades=facade_folder, mesh=tmp_path / "m.glb"))


def test_a_model_in_other_units_asks_for_its_scale(tmp_path):
    massing().apply_scale(1000).export(tmp_path / "mm.obj")
    with pytest.raises(InputError, match="--mesh-scale"):
        read_massing(tmp_path / "mm.obj", "z", None)
    assert read_massing(tmp_path / "mm.obj", "z", 0.001).tops.max() == pytest.approx(28)
