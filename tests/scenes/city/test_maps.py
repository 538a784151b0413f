"""Reading maps, against files whose answer is known."""

import gzip
import json

import numpy as np
import osmium
import pytest
import shapely
from osm_maps import ORIGIN, Map, box, degrees

from scenes.city.maps.areas import WATER, street_map
from scenes.city.maps.geojson import read_footprints
from scenes.city.maps.osm import read_osm
from scenes.city.maps.rings import sea_within
from scenes.city.maps.tags import osm_tags, parse_colour, parse_direction, stands_up
from synthesis import InputError


@pytest.fixture
def town():
    town = Map()
    town.way(box(-10, -10, 20), building="yes")
    return town


def read(town, folder, **more):
    return read_osm(town.write(folder / "a.osm", **more), ORIGIN, 600)


def test_metres_are_true_in_xml_and_pbf(town, tmp_path):
    town.way(box(200, -250, 30, 10), building="yes")
    survey = read(town, tmp_path)
    assert survey.footprints[1].shape.bounds == pytest.approx((200, -250, 230, -240), abs=0.02)
    assert (survey.origin, "OpenStreetMap" in survey.credit) == (ORIGIN, True)
    with osmium.SimpleWriter(str(tmp_path / "a.osm.pbf")) as writer:
        for element in osmium.FileProcessor(str(tmp_path / "a.osm")):
            writer.add(element)
    assert read_osm(tmp_path / "a.osm.pbf", ORIGIN, 600).footprints == survey.footprints
    whole = read_osm(tmp_path / "a.osm.pbf")
    assert whole.origin == pytest.approx(degrees(110, -120)[::-1], abs=1e-5)


def test_a_window_leaves_out_the_rest(town, tmp_path):
    town.way(box(900, 0, 20), building="yes")
    town.way([(-5000, 50), (-600, 50), (0, 50), (600, 50), (5000, 50)], highway="primary")
    survey = read(town, tmp_path)
    [road] = street_map(survey).ways
    assert (len(survey.footprints), road.stations[-1]) == (1, pytest.approx(600, abs=0.1))


def test_a_courtyard_from_ways_in_any_order(town, tmp_path):
    ring = box(50, 50, 40)
    town.multipolygon([ring[2:][::-1], ring[:3]], [box(60, 60, 10)], building="yes")
    assert read(town, tmp_path).footprints[1].shape.area == pytest.approx(1500, abs=2)


@pytest.mark.parametrize("as_relation", [False, True])
def test_a_lake_that_the_extract_cuts_keeps_its_corner(town, tmp_path, as_relation):
    shore = [(100, 295), (100, 100), (295, 100)]
    ring = [*shore, (900, 100), (900, 900), (100, 900), shore[0]]
    if as_relation:
        town.multipolygon([ring[:4], ring[3:]], natural="water")
    else:
        town.way(ring, natural="water")
    [(lake, cover)] = street_map(read(town, tmp_path, reach=300)).areas
    assert (cover, lake.area) == (WATER, pytest.approx(200 * 200, rel=0.01))


def test_the_sea_is_on_the_right_of_its_coast():
    window, line = shapely.box(-100, -100, 100, 100), shapely.LineString
    pieces = [line([(0, 20), (95, 20)]), line([(-300, 20), (0, 20)]), line(box(-10, -60, 20))]
    sea = sea_within(pieces, window)
    assert sea.area == pytest.approx(200 * 120 - 400)
    assert sea.bounds[3] == 20
    assert sea_within([line([(300, 20), (-300, 20)])], window).bounds[1] == 20


@pytest.mark.parametrize(
    ("tags", "width", "lanes"),
    [
        ({"highway": "residential", "width": "9 m"}, 9, 0),
        ({"highway": "primary", "lanes": "4"}, 13.8, 4),
        ({"highway": "tertiary", "oneway": "yes"}, 5, 1),
        ({"highway": "service"}, 3.6, 0),
    ],
)
def test_a_road_has_its_width_and_lanes(town, tmp_path, tags, width, lanes):
    town.way([(0, 50), (90, 50)], **tags)
    [road] = street_map(read(town, tmp_path)).ways
    assert (road.width, road.lanes) == (pytest.approx(width), lanes)


def test_faults_get_one_line(town, tmp_path):
    path = town.write(tmp_path / "a.osm")
    with pytest.raises(InputError, match=r"a\.osm: has no data round 10\.0000,10\.0000"):
        read_osm(path, (10, 10))
    for data in (path.read_bytes()[:200], b"", b"\0\0\0\x0d\n\tOSMHeader\x18"):
        (tmp_path / "b.osm").write_bytes(data)
        with pytest.raises(InputError, match=r"^[^\n]*b\.osm: [^\n]*$"):
            read_osm(tmp_path / "b.osm")
    town.way(box(40_000, 0, 20), building="yes")
    with pytest.raises(InputError, match="too wide; pick a part with --around"):
        read_osm(town.write(path))
    bare = Map()
    bare.way(box(0, 0, 50), leisure="park")
    with pytest.raises(InputError, match="has no buildings"):
        read_osm(bare.write(path))


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        ({"num_floors": 6, "height": None}, {"building:levels": "6"}),
        (
            {"other_tags": '"roof:shape"=>"dome","a"=>"x\\"y"', "osm_way_id": "7"},
            {"roof:shape": "dome", "id": "way/7"},
        ),
        (
            {"roof_color": "#ff0000", "min_floor": 2},
            {"roof:colour": "#ff0000", "building:min_level": "2"},
        ),
        ({"has_parts": False, "class": "church"}, {"building": "church"}),
        ({"building_id": "x", "is_underground": False}, {"building:part": "yes"}),
    ],
)
def test_other_spellings(properties, expected):
    assert osm_tags(properties, True).items() >= expected.items()


@pytest.mark.parametrize(
    ("properties", "stands"),
    [
        ({}, True),
        ({"building": "school", "amenity": "school"}, True),
        ({"building": "yes", "layer": "-1", "height": "9"}, True),
        ({"building": None, "landuse": "residential"}, False),
        ({"building": "no"}, False),
        ({"building": "yes", "location": "underground"}, False),
        ({"is_underground": True}, False),
    ],
)
def test_what_stands_up(properties, stands):
    assert stands_up(osm_tags(properties, True)) == stands


def test_colours_and_directions():
    assert parse_colour("Dark Red") == parse_colour("8b0000") == (139 / 255, 0, 0)
    assert parse_colour("brickish") is parse_colour(None) is parse_direction("up") is None
    assert [parse_direction(text) for text in ("E", "180", "0")] == pytest.approx([1, -1j, 1j])


def feature(ring, **properties):
    geometry = {"type": "Polygon", "coordinates": [[degrees(*point) for point in ring]]}
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})


def test_gzipped_lines_and_a_window_of_them(tmp_path):
    lines = "\n".join(
        feature(box(x, 0, 20), height=height) for x, height in ((0, -1.0), (50, 7.5), (900, 9))
    )
    (path := tmp_path / "a.csv.gz").write_bytes(gzip.compress(lines.encode()))
    assert [one.height for one in read_footprints(path).footprints] == [None, 7.5, 9]
    near = read_footprints(path, ORIGIN, 400).footprints
    assert [one.shape.bounds[0] for one in near] == pytest.approx([0, 50], abs=0.01)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short"):
        read_footprints(path)


def test_a_rough_outline_keeps_its_area_with_few_corners(tmp_path):
    turns = np.linspace(0, 2 * np.pi, 20_000)
    ring = (100 + np.random.default_rng(0).normal(0, 1.5, len(turns))) * np.exp(1j * turns)
    (path := tmp_path / "a.geojson").write_text(feature(zip(ring.real, ring.imag, strict=True)))
    shapes = [one.shape for one in read_footprints(path).footprints]
    assert shapely.get_num_coordinates(shapes).sum() < 600
    assert shapely.area(shapes).sum() == pytest.approx(np.pi * 100**2, rel=0.02)
