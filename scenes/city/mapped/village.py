"""The seeded town as a map, so that it can stand on a terrain."""

from itertools import pairwise
from random import Random
from typing import Any

import numpy as np
import shapely

from scenes.city.geometry.trees import street_trees
from scenes.city.mapped.grading import bare_heights
from scenes.city.maps.areas import GARDEN, PARK, PAVED, SQUARE, StreetMap
from scenes.city.maps.ways import Way, node_of
from scenes.city.plan.convex import Plot, dot, edges_of, polygon
from scenes.city.plan.town import Town
from scenes.landscape.proxy.proxy import Proxy
from scenes.terrain.clearing import Raster

_DRY_METRES = 0.6
_STEEPEST = 0.3
_REACH_METRES, _CELLS = 4000.0, 800
_COVERS = {"park": PARK, "square": SQUARE, "houses": GARDEN, "rows": GARDEN, "towers": PAVED}


class BuildableLand:
    """Tells whether a block can be built on: it is dry, not steep, and clear of any arch."""

    def __init__(self, land: Proxy) -> None:
        axis = ((np.arange(_CELLS) + 0.5) * 2 / _CELLS - 1) * _REACH_METRES
        self._heights = Raster(bare_heights(land, *np.meshgrid(axis, axis)), _REACH_METRES)
        self._land = land

    def __call__(self, cell: Plot) -> bool:
        shape, spheres = polygon(cell.points), self._land.spheres
        rim = shapely.get_coordinates(shape.buffer(6, quad_segs=1).segmentize(15)) @ (1, 1j)
        heights = self._heights.at(np.append(rim, (rim + cell.centre) / 2))
        clear = not (
            shapely.distance(shape, shapely.points(spheres[:, :2])) < spheres[:, 3] + 10
        ).any()
        gentle = np.ptp(heights) < _STEEPEST * 2 * np.abs(rim - cell.centre).mean()
        return bool(clear and gentle and heights.min() > self._land.water_level + _DRY_METRES)


def town_map(town: Town, random: Random) -> StreetMap:
    spans: dict[int, list[Any]] = {}
    for block in town.blocks:
        for side, ends in zip(block.cell.sides, edges_of(block.cell.points), strict=True):
            street = town.streets[side]
            spans.setdefault(side, []).append(
                sorted(dot(end - street.point, street.direction) for end in ends)
            )
    ways, crossings = [], set()
    for side, own in spans.items():
        street, stations = town.streets[side], np.unique(np.round(own, 2))
        width, lanes = 2 * street.road, 4 if street.road > 6 else 2
        for low, high in pairwise(stations):
            if high - low > 0.1 and any(a < (low + high) / 2 < b for a, b in own):
                along = [low, low + 13, high - 13, high] if high - low > 45 else [low, high]
                points = street.point + street.direction * np.array(along)
                crossings |= set(map(node_of, points[1:-1].tolist()))
                ways.append(
                    Way(
                        points,
                        "road",
                        width,
                        lanes=lanes,
                        pavement=street.pavement,
                        parking=(1, -1),
                    )
                )
    areas = [
        (polygon(block.plot.points), _COVERS[block.use])
        for block in town.blocks
        if block.plot.points
    ]
    window = shapely.box(*shapely.total_bounds([way.line for way in ways])).buffer(
        60, join_style="mitre"
    )
    return StreetMap(window, ways, areas, street_trees(town, random), crossings)
