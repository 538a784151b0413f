from random import Random

import numpy as np
import pytest
import shapely

from scenes.city.geometry.walls import make_walls, prism_walls
from scenes.city.plan.convex import Plot, polygon
from scenes.city.plan.lots import parcel_lots
from scenes.city.plan.tours import make_paths
from scenes.city.plan.town import plan_town
from scenes.city.sources.source import load_source, source_names
from synthesis import map_threads


@pytest.fixture(scope="module")
def sources():
    return list(map_threads(load_source, source_names(None)))


@pytest.mark.parametrize("seed", range(6))
def test_default_town(sources, seed):
    town = plan_town(1672, seed, sources)
    buildings = town.buildings
    walls = prism_walls(buildings)
    assert len(buildings) == 1672
    assert len(walls) >= 7488
    assert {block.use for block in town.blocks} == {"towers", "rows", "houses", "park", "square"}

    shapes = np.array([building.tiers[0].footprint for building in buildings])
    assert shapely.is_valid(shapes).all()
    assert shapely.union_all(shapes).area == pytest.approx(shapely.area(shapes).sum(), rel=1e-6)
    for block in town.blocks:
        plot = polygon(block.plot.points).buffer(0.01)
        assert all(plot.contains(building.tiers[0].footprint) for building in block.buildings)

    assert any(shape.interiors for shape in shapes), "courtyards"
    assert (shapely.area(shapes) < 0.9 * shapely.area(shapely.convex_hull(shapes))).sum() > 100, (
        "Ls"
    )
    assert sum(len(building.tiers) > 1 for building in buildings) > 20, "set-backs"
    assert 0.2 < np.mean([bool(building.roofs) for building in buildings]) < 0.8, "pitched roofs"
    tops = np.array([building.tiers[-1].top for building in buildings])
    remoteness = shapely.distance(shapes, shapely.Point(0, 0)) / town.radius
    assert tops[remoteness < 0.2].mean() > 3 * tops[remoteness > 0.8].mean()


def test_walls_keep_their_scale_and_share_floors(sources):
    buildings = plan_town(200, 0, sources).buildings
    runs = prism_walls(buildings)
    walls, _, _ = make_walls(runs, [b.source for b in buildings], sources, np.ones((200, 3)))
    metres = np.array([(sum(panel.length for panel in run), run[0].top) for run in runs])
    scale = np.array([source.texels_per_metre for source in sources])[walls["source"], None]
    np.testing.assert_allclose(walls["size"], metres * scale, atol=0.51)
    tiers = np.stack([walls["building"], walls["size"][:, 1], walls["batch"]], axis=1)
    assert len(np.unique(tiers, axis=0)) == len(np.unique(tiers[:, :2], axis=0))


@pytest.mark.parametrize(
    ("count", "seed"), [(1, 0), (7, 1), (60, 2), (400, 3), (1672, 0), (1672, 9)]
)
def test_no_path_enters_a_building(sources, count, seed):
    town = plan_town(count, seed, sources)
    tiers = [tier for building in town.buildings for tier in building.tiers]
    tops = np.array([tier.top for tier in tiers])
    tree = shapely.STRtree([tier.footprint for tier in tiers])
    paths = make_paths(town.streets[0].direction, town.radius, tops.max())
    for path in paths.values():
        points = np.array([pose.position for pose in path.spread(1500)])
        pose, tier = tree.query(shapely.points(points[:, :2]), "dwithin", distance=2)
        assert (points[pose, 2] > tops[tier] + 8).all()
        assert points[:, 2].min() > 1.5
    assert paths["loop"].poses[-1].yaw - paths["loop"].poses[0].yaw == pytest.approx(360)


def test_a_five_sided_parcel_whose_set_back_has_four_sides_but_is_refused():
    corners = (0, 60, 60 + 59.6j, 59.6 + 60j, 6j)
    lots = [parcel_lots(Plot(corners, (0,) * 5), 1e4, Random(seed), 1) for seed in range(10)]
    assert all(lot.tiers[0].equals(polygon(corners)) for [lot] in lots)
    assert min(len(lot.tiers) for [lot] in lots) == 1
