"""Cars, by brute force on their outlines and on the lines that they follow."""

import numpy as np
import pytest
import shapely
from osm_maps import Map, box
from traffic_checks import outlines, touching

from assets.street.catalogue import CAR_KINDS
from scenes.city import City, CitySettings
from scenes.city.endless.district import DistrictMaker, Piece
from scenes.city.endless.district_map import Map as DistrictMap
from scenes.city.sources.source import load_source
from scenes.city.traffic import network as columns
from scenes.city.traffic.network import Carriageway, Network, signal_aspects
from scenes.city.traffic.planning import plan_traffic
from scenes.city.traffic.simulation import PERIOD_SECONDS, Traffic

TIMES = [*np.arange(0, 45, 0.6), *np.arange(1100, 1120, 0.6)]


@pytest.fixture(scope="module")
def town():
    return City(CitySettings(buildings=120, seed=3))._layout.arrays


def parked_in(arrays):
    things = arrays["things"]
    return things["place"][things["kind"] < CAR_KINDS].astype(float)


def check_no_overlap(arrays):
    traffic, parked = Traffic(Network.from_arrays(arrays), 1), parked_in(arrays)
    for seconds in TIMES:
        cars = traffic.at(seconds)
        moving = cars.places[cars.shown > 0]
        pairs = touching(np.vstack([moving, parked]))
        assert not len(pairs[pairs[:, 0] < len(moving)]), seconds
    return traffic


def test_cars_never_overlap_and_all_get_on(town):
    traffic = check_no_overlap(town)
    driven = traffic.at(1190).odometers - traffic.at(950).odometers
    assert traffic.count > 40 and driven.min() > 0 and driven.mean() > 2.5 * 240


def test_cars_keep_right_between_the_lines_and_off_the_pavement(town):
    cars = Traffic(Network.from_arrays(town), 1)
    places = np.vstack([cars.at(seconds).places for seconds in range(0, 60, 3)])
    corners = town["roads_vertices"][town["roads_triangles"]]
    marked = shapely.STRtree(shapely.polygons(corners["position"][..., :2]))
    car, face = marked.query(shapely.points(places[:, :2]), "within")
    # From the road's own coordinates: metres to the right of its middle, and along it.
    plan = np.insert(corners["position"][face, :, :2].astype(float), 2, 1, axis=2)
    to_road = np.linalg.solve(plan, corners["road"][face].astype(float))
    across, along, half, length = np.einsum(
        "ni,nij->jn", np.insert(places[car, :2], 2, 1, 1), to_road
    )
    onward = to_road[:, 0, 1] * np.cos(places[car, 3]) + to_road[:, 1, 1] * np.sin(places[car, 3])
    clear = (along > 6) & (along < length - 6) & (length < 1e5)
    assert clear.sum() > 500 and np.abs(onward[clear]).min() > 0.999
    right = (across * np.sign(onward))[clear]
    assert right.min() > 1 and (half[clear] - right).min() > 3.2
    assert np.abs(right[half[clear] > 6] - 3.27).min() > 1.2, "astride an avenue's line"

    ground = town["ground_vertices"][town["ground_triangles"]]["position"]
    raised = shapely.polygons(ground[(ground[..., 2] == 0).all(axis=1)][..., :2])
    assert (
        not shapely.STRtree(raised).query(shapely.buffer(outlines(places), -0.5), "intersects").size
    )


def test_cars_move_smoothly_and_turn_both_ways(town):
    traffic, step = Traffic(Network.from_arrays(town), 1), 1 / 24
    places = np.array([traffic.at(n * step).places for n in range(24 * 40)])
    moves = np.diff(places[..., 0] + 1j * places[..., 1], axis=0)
    assert 8 < np.abs(moves).max() / step < 15
    assert np.percentile(np.abs(np.diff(np.abs(moves), axis=0)), 99.5) / step**2 < 6
    crab = np.angle(moves * np.exp(-1j * places[1:, :, 3]))[np.abs(moves) > 0.02]
    assert np.abs(crab).max() < 0.35
    turned = np.diff(np.unwrap(places[..., 3], axis=0), axis=0).sum(axis=0)
    assert (turned > 1).any() and (turned < -1).any()


def crossroads(arm=90.0):
    """Four two-way arms round one junction, whose far ends are open."""
    roads, level = [], np.zeros(2)
    for number, way in enumerate((1, 1j, -1, -1j), start=1):
        points = np.array([8 * way, arm * way], complex)
        roads.append(Carriageway(points, level, 6.0, (1.7,), (1.7,), (0, number)))
    return roads, shapely.box(-arm, -6, arm, 6).union(shapely.box(-6, -arm, 6, arm)).buffer(1)


def test_cars_queue_at_red_and_cross_on_green():
    roads, area = crossroads(300)
    network = plan_traffic(roads, area, open_ends=True).network
    lanes = np.flatnonzero(network.measures[:, columns.GREEN_AT] >= 0)
    ways = np.array([np.exp(1j * network.line(lane)[-1, 3]) for lane in lanes])
    traffic, times = Traffic(network, 0), np.arange(0, 400, 0.25)
    cars = [traffic.at(seconds) for seconds in times]
    where = np.array([one.places[:, 0] + 1j * one.places[:, 1] for one in cars])
    heading = np.exp(1j * np.array([one.places[:, 3] for one in cars]))
    crossings = longest = 0
    for way, green_at in zip(ways, network.measures[lanes, columns.GREEN_AT], strict=True):
        ahead = (where / way).real + 2.5 + 8 + 5.1  # of its nose, past the stop line
        own = ((heading / way).real > 0.99) & (np.abs(ahead) < 60)
        red = signal_aspects(green_at, times) == 0
        crossing = own[1:] & own[:-1] & (ahead[:-1] < 0) & (ahead[1:] >= 0)
        late = red & (signal_aspects(green_at, times - 2.5) == 0)
        assert not crossing[late[1:]].any()
        crossings += crossing.sum()
        still = np.abs(np.diff(where, axis=0)) < 1e-6
        longest = max(longest, (own[1:] & still & (ahead[1:] < 0))[red[1:]].sum(axis=1).max())
    assert len(lanes) == 4 and crossings > 60 and longest >= 3


def test_with_no_way_round_there_is_no_traffic_unless_the_ends_are_open():
    assert plan_traffic(*crossroads()) is None
    assert plan_traffic([], shapely.Polygon()) is None


def test_a_time_gives_the_same_cars_whatever_was_asked_before(town):
    network = Network.from_arrays(town)
    alone, wandering = Traffic(network, 5).at(77.7).places, Traffic(network, 5)
    for seconds in (300, 3.2, 77.6, 900, -4, 40):
        wandering.at(seconds)
    np.testing.assert_array_equal(wandering.at(77.7).places, alone)
    np.testing.assert_allclose(wandering.at(77.7 + 9 * PERIOD_SECONDS).places, alone, atol=1e-6)
    assert not np.array_equal(Traffic(network, 6).at(77.7).places[:9], alone[:9])


def test_the_cars_of_neighbouring_districts_keep_apart():
    maker, world, fleets = DistrictMaker([load_source("shed")], 0), DistrictMap(0), []
    maker._tables = lambda walls, _, plain=maker._tables: plain(walls, True)
    for cell in ((3, 2), (4, 2)):
        arrays, origin = maker(Piece(cell)), world.origin(cell)
        shift = np.array([origin.real, origin.imag, 0, 0])
        fleets.append((Traffic(Network.from_arrays(arrays), 0), shift, parked_in(arrays) + shift))
    for seconds in TIMES[::2]:
        moving = np.vstack([traffic.at(seconds).places + shift for traffic, shift, _ in fleets])
        pairs = touching(np.vstack([moving, *(parked for *_, parked in fleets)]))
        assert len(moving) > 100 and not len(pairs[pairs[:, 0] < len(moving)])


def test_a_real_map_has_traffic_that_never_overlaps(samples):
    place = CitySettings(osm=samples / "places" / "helsinki.osm.pbf")
    assert check_no_overlap(City(place)._layout.arrays).count > 300


def test_one_way_streets_are_driven_one_way(tmp_path):
    osm = Map()
    for x in (-140, 110):
        osm.way(box(x, -20, 30), building="yes")
    ring = [(-150, -50), (150, -50), (150, 50), (-150, 50)]
    osm.way(ring[:3], highway="primary", oneway="yes")
    osm.way([*ring[2:], ring[0]][::-1], highway="primary", oneway="-1")
    arrays = City(CitySettings(osm=osm.write(tmp_path / "ring.osm")))._layout.arrays
    cars = check_no_overlap(arrays).at(9)
    x, y, _, heading = cars.places[cars.shown == 1].T
    middle = np.mean(arrays["traffic_points"][:, :2] @ (1, 1j))
    assert len(x) > 8 and (np.exp(1j * heading) / (x + 1j * y - middle)).imag.min() > 0


@pytest.mark.parametrize(
    ("name", "column", "value"),
    [
        ("links", columns.FIRST_POINT, 10**8),
        ("links", columns.POINT_COUNT, 1),
        ("links", columns.TURN_COUNT, 0),
        ("links", columns.CONFLICT_COUNT, 10**8),
        ("measures", columns.LENGTH, 0),
    ],
)
def test_a_network_that_a_kernel_would_run_off_is_not_sound(town, name, column, value):
    assert Network.from_arrays(town).is_sound()
    damaged = town[f"traffic_{name}"].copy()
    damaged[0, column] = value
    assert not Network.from_arrays(town | {f"traffic_{name}": damaged}).is_sound()
