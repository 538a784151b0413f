"""Where cars park and lamps stand, along mapped streets."""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
import shapely

from scenes.city.geometry.ground import ROAD_LEVEL
from scenes.city.mapped.lanes import junctions
from scenes.city.maps.areas import StreetMap
from scenes.city.maps.ways import Way, node_of

# Its position, its direction, and its height over the ground.
Place = tuple[complex, complex, float]

_PARKING_METRES, _PARKED_SHARE = 5.9, 0.6
_LAMP_METRES = 28.0
_CLEAR_METRES = 5.0  # of a junction or a crossing


def _spots(way: Way, metres: float, offset: float) -> tuple[Any, Any]:
    """Points that far apart and that far to its right, and its direction at each."""
    points, directions = way.at(
        np.arange(min(metres, way.stations[-1]) / 2, way.stations[-1], metres)
    )
    return points - 1j * directions * offset, directions


def _outside(places: Sequence[Place], areas: Sequence[Any], margin: float) -> list[Place]:
    points = shapely.points(np.array([place[0] for place in places], complex)[:, None].view(float))
    blocked = set(shapely.STRtree(areas).query(points, "dwithin", distance=margin)[0].tolist())
    return [place for number, place in enumerate(places) if number not in blocked]


def parked_cars(
    streets: StreetMap, footprints: Sequence[Any], roads: Any, random: Random
) -> list[Place]:
    """At a kerb of `roads`, and so never in the middle of two that run side by side."""
    places: list[Place] = []
    for way in filter(lambda way: way.on_ground, streets.ways):
        for side in way.parking:
            points, directions = _spots(way, _PARKING_METRES, side * (way.width / 2 - 1.05))
            beside = points - 2j * side * directions
            free = ~shapely.contains_xy(roads, beside.real, beside.imag)
            facing = directions * (1 if way.one_way else side)
            pairs = zip(points[free].tolist(), facing[free].tolist(), strict=True)
            places += [(*pair, ROAD_LEVEL) for pair in pairs if random.random() < _PARKED_SHARE]
    nodes = junctions(streets.ways).keys() | streets.crossings
    kept_clear = [p for way in streets.ways for p in way.points.tolist() if node_of(p) in nodes]
    places = _outside(
        places,
        shapely.points(np.array(kept_clear, complex)[:, None].view(float)),
        _CLEAR_METRES + 2,
    )
    places = _outside(places, [way.line for way in streets.ways if way.kind == "tram"], 2.4)
    points = shapely.points(np.array([place[0] for place in places], complex)[:, None].view(float))
    first, second = shapely.STRtree(points).query(points, "dwithin", distance=4.6)
    crowded = set(second[first < second].tolist())
    return _outside([place for n, place in enumerate(places) if n not in crowded], footprints, 1.2)


def street_lamps(streets: StreetMap, footprints: Sequence[Any], roads: Any) -> list[Place]:
    places: list[Place] = []
    for number, way in enumerate(streets.ways):
        if way.on_ground and way.pavement and way.stations[-1] > _LAMP_METRES / 2:
            side = 1 if way.one_way else 1 - 2 * (number % 2)
            points, directions = _spots(way, _LAMP_METRES, side * (way.width / 2 + 0.6))
            free = ~shapely.contains_xy(roads, points.real, points.imag)
            places += [
                (p, 1j * side * d, 0.0)
                for p, d in zip(points[free].tolist(), directions[free].tolist(), strict=True)
            ]
    return _outside(places, footprints, 0.4)
