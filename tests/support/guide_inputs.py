"""The files that the guides expect their reader to have, all made up."""

from itertools import pairwise

import numpy as np
import osmium
import shapely
from osm_maps import Map, box
from shapely import affinity

from assets.facades import paint_exemplar
from assets.styles import paint_style
from synthesis import write_image

BLOCK = 95


def write_town(folder, blocks):
    """`town.osm.pbf`: `blocks` each way of crooked streets, with a river, a park and a church."""
    rng, town, half = np.random.default_rng(3), Map(), blocks // 2
    cells = np.dstack(np.meshgrid(*[np.arange(-half, blocks - half + 1)] * 2)).astype(float)
    corners = cells * BLOCK + rng.uniform(-14, 14, cells.shape)
    corners[..., 1] += 45 * np.sin(corners[..., 0] / 210)
    for line in (*corners, *corners.swapaxes(0, 1)[::2]):
        town.way(list(map(tuple, line)), highway="residential", oneway="no")
    for line in corners.swapaxes(0, 1)[1::2]:
        for part in (line[:half], line[half:]):
            if len(part) > 1:
                town.way(list(map(tuple, part)), highway="residential")
    middle = (corners[half - 1] + corners[half]) / 2
    banks = np.vstack([middle[0] - (400, 0), middle, middle[-1] + (400, 0)])
    river = shapely.LineString(banks).buffer(24, cap_style="flat")
    town.way(list(river.exterior.coords), natural="water", water="river")
    for row, column in np.ndindex(blocks, blocks):
        ring = corners[[row, row, row + 1, row + 1], [column, column + 1, column + 1, column]]
        block = shapely.Polygon(ring).buffer(-8, join_style="mitre")
        if row == half - 1:
            continue
        if (row, column) == (half, half):
            _church(town, *block.centroid.coords[0])
        if (row, column) == (half, half) or rng.random() < 0.06:
            town.way(list(block.exterior.coords), leisure="park")
        else:
            _houses(town, block, rng)
    town.write(source := folder / "town.osm")
    with osmium.SimpleWriter(str(folder / "town.osm.pbf")) as writer:
        for item in osmium.FileProcessor(str(source)):
            writer.add(item)


def _church(town, x, y):
    town.way(box(x - 16, y - 9, 40, 18), building="church", height=26, roof__shape="gabled")
    spire = {"roof__shape": "pyramidal", "roof__height": 22, "roof__material": "copper"}
    town.way(box(x - 27, y - 5.5, 11), building="church", height=62, **spire)


def _houses(town, block, rng):
    ring, built = np.array(block.exterior.coords), shapely.Polygon()
    for ends in pairwise(ring):
        stops = np.linspace(*ends, int(np.linalg.norm(ends[1] - ends[0]) // 17) + 2)
        for front in pairwise(stops):
            plot = (shapely.LineString(front).buffer(13, cap_style="flat") & block) - built
            built |= affinity.scale(plot, 1.001, 1.001)
            if plot.geom_type == "Polygon" and plot.area > 50:
                shape = rng.choice(["gabled", "gabled", "hipped", "mansard"])
                tags = {"building__levels": rng.integers(3, 7), "roof__shape": shape}
                town.way(list(plot.simplify(0.3).exterior.coords), building="apartments", **tags)


def write_snapshots(folder):
    (folder / "snapshots").mkdir()
    wall = paint_exemplar("stucco_ochre").pixels[..., :3]
    write_image(folder / "snapshots" / "house.jpg", wall)


def write_valley(folder):
    write_image(folder / "valley.jpg", paint_style("alpine")[0])
