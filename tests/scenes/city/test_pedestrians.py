"""People, by brute force against each other and against what stands in the street."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from assets.street.catalogue import KINDS
from scenes.city import City, CitySettings
from scenes.city.traffic.pedestrians import Pedestrians, plan_walks
from scenes.terrain.clearing import LEVEL, Raster

TIMES = np.arange(0, 90, 0.7)


@pytest.fixture(scope="module")
def town():
    return City(CitySettings(buildings=120, seed=3))._layout.arrays


def places_of(walks, times=TIMES):
    people = Pedestrians(walks, np.random.default_rng(1))
    return np.array([people.at(seconds, np.arange(people.count))[0] for seconds in times])


def test_people_keep_apart_and_clear_of_walls_posts_and_roads(town):
    places = places_of(town["walks"])
    assert places.shape[1] > 100
    assert not any(KDTree(now[:, :2]).query_pairs(0.55) for now in places)
    points = shapely.points(places[..., :2].reshape(-1, 2))
    things = town["things"][town["things"]["kind"] != KINDS["tree_grate"]]["place"]
    solid = [
        *shapely.linestrings(town["panels"]["outline"][:, :4].reshape(-1, 2, 2)),
        *shapely.points(things[things[:, 2] < 2, :2]),
        *shapely.polygons(town["roads_vertices"][town["roads_triangles"]]["position"][..., :2]),
    ]
    assert not shapely.STRtree(solid).query(points, "dwithin", 0.4).size


def test_people_face_the_way_that_they_walk_at_a_walking_pace(town):
    before, after = places_of(town["walks"], (1000, 1000.1))
    velocity = (after - before)[:, :2] @ (1, 1j) / 0.1
    onward = (velocity * np.exp(-1j * before[:, 3])).real
    assert np.quantile(onward, 0.05) > 0.9 and np.abs(velocity).max() < 1.7


def test_those_near_a_place_include_all_who_are_in_it(town):
    people = Pedestrians(town["walks"], np.random.default_rng(1))
    near = set(people.near(np.array([-40, -10]), np.array([30, 60])))
    x, y = places_of(town["walks"])[..., :2].T
    inside = set(np.flatnonzero(((x > -40) & (x < 30) & (y > -10) & (y < 60)).any(axis=1)))
    assert inside and inside <= near and len(near) < people.count


def test_walks_follow_a_slope_but_not_a_cliff_or_a_narrow_ledge():
    pavement, rising = [shapely.box(-40, 0, 40, 3)], np.tile(np.linspace(-50, 50, 101), (101, 1))
    ground = Raster((0.1 * rising).astype(np.float32), 50.0)
    x, _, z, _ = places_of(plan_walks(pavement, [], ground)).T
    assert z.size and np.allclose(z, 0.1 * x, atol=0.06)
    assert not len(plan_walks(pavement, [], Raster(rising.astype(np.float32), 50.0)))
    assert not len(plan_walks([shapely.box(-40, 0, 40, 1.2)], [], LEVEL))
