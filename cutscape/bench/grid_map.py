"""Made-up map files of any size."""

import json
import math
from pathlib import Path

import numpy as np

from scenes.io.extras import maps_library

MIDDLE = (47.0, 8.0)
_BLOCK_METRES, _DEGREE_METRES = 110.0, 111_200.0
_HOUSES = ((12, 12), (58, 12), (12, 58), (58, 58))  # corners in a block
_OUTLINE = ((0, 0), (40, 0), (40, 24), (24, 24), (24, 40), (0, 40))


def _degrees(x: float, y: float) -> tuple[float, float]:
    across = _DEGREE_METRES * math.cos(math.radians(MIDDLE[0]))
    return MIDDLE[1] + x / across, MIDDLE[0] + y / _DEGREE_METRES


def write_grid(path: Path, blocks: int) -> int:
    """A town of so many blocks each way, as an OpenStreetMap file. Returns its count of nodes."""
    osmium = maps_library("osmium", path.name)
    points = [(0, 0), *((x + dx, y + dy) for x, y in _HOUSES for dx, dy in _OUTLINE)]
    node, way, each = osmium.osm.mutable.Node, osmium.osm.mutable.Way, len(points)
    with osmium.SimpleWriter(str(path)) as writer:
        for block in range(blocks**2):
            north, east = ((one - blocks / 2) * _BLOCK_METRES for one in divmod(block, blocks))
            for number, (x, y) in enumerate(points, 1 + each * block):
                writer.add_node(node(id=number, location=_degrees(east + x, north + y)))
        for house in range(len(_HOUSES) * blocks**2):
            block, own = divmod(house, len(_HOUSES))
            first = 2 + each * block + own * len(_OUTLINE)
            tags = {"building": "apartments", "building:levels": str(3 + house * 7 % 5)}
            ring = [*range(first, first + len(_OUTLINE)), first]
            writer.add_way(way(id=1 + house, nodes=ring, tags=tags))
        crossings = 1 + each * np.arange(blocks**2).reshape(blocks, blocks)
        for number, street in enumerate([*crossings, *crossings.T], 1 + len(_HOUSES) * blocks**2):
            writer.add_way(way(id=number, nodes=street.tolist(), tags={"highway": "residential"}))
    return each * blocks**2


def write_rough_polygon(path: Path, corners: int) -> None:
    """One building, as GeoJSON."""
    turns = np.exp(2j * np.pi * np.arange(corners) / corners)
    points = turns * np.random.default_rng(0).uniform(190, 200, corners)
    ring = [_degrees(point.real, point.imag) for point in [*points, points[0]]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    path.write_text(json.dumps({"type": "Feature", "geometry": shape, "properties": {}}), "utf-8")
