"""Where lamps stand and cars park beside the seeded streets."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from scenes.city.geometry.ground import ROAD_LEVEL
from scenes.city.plan.convex import edges_of, unit
from scenes.city.plan.streets import Road
from scenes.city.plan.town import Block

Place = tuple[complex, complex, float]  # a position, a direction and a height over the ground
_PARKING_METRES, _PARKED_SHARE, _NO_PARKING_METRES = 5.9, 0.62, 11.0
_CAR_METRES, _LAMP_METRES = 1.08, 0.6  # from the kerb
_LAMP_SPACING_METRES, _UNLIT_METRES = 30.0, 17.0
_TRUNK_METRES = 2.5


def lamp_places(roads: Sequence[Road]) -> list[Place]:
    places: list[Place] = []
    for road in roads:
        length, street = abs(road.end - road.start), road.street
        count = max(round(length / _LAMP_SPACING_METRES), 1)
        for index, along in enumerate(np.linspace(7, length - 7, count + 1)):
            for side in (1, -1) if street.road > 6 else (1 - 2 * (index % 2),):
                spot = complex(along, side * (street.road + _LAMP_METRES))
                places.append(
                    (road.start + street.direction * spot, -1j * side * street.direction, 0)
                )
    return places


def lamp_lights(roads: Sequence[Road], more: Sequence[Place] = ()) -> list[complex]:
    """Where the light of the lamps along `roads` falls."""
    return [foot + 1.25 * direction for foot, direction, _ in (*lamp_places(roads), *more)]


def parking_places(roads: Sequence[Road], rng: np.random.Generator) -> list[Place]:
    places: list[Place] = []
    for road in roads:
        direction, kerb = road.street.direction, road.street.road
        for along in _bays(abs(road.end - road.start), _NO_PARKING_METRES):
            for side in (1, -1):
                chance, ahead, aside, skew = rng.uniform(-1, 1, 4).tolist()
                if abs(chance) < _PARKED_SHARE:
                    spot = complex(
                        along + 0.35 * ahead, -side * (kerb - _CAR_METRES + 0.05 * aside)
                    )
                    facing = direction * side * complex(1, 0.012 * skew)
                    places.append((road.start + direction * spot, facing, ROAD_LEVEL))
    return places


def beside_junctions(
    blocks: Sequence[Block], roads: Sequence[Road], junctions: Any, trunks: Sequence[complex]
) -> tuple[list[Place], list[Place]]:
    """Lamps and parked cars. Where slanting streets meet, a junction runs the length of a block."""
    kerb, way = np.array(list(_kerb_points(blocks)), complex).reshape(-1, 2).T
    spans = (kerb[:, None] + way[:, None] * (np.array([-4, 4]) - 1j * _CAR_METRES))[..., None]
    beside = shapely.STRtree(junctions).query(shapely.linestrings(spans.view(float)), "within")[0]
    lit, planted = (
        KDTree(np.array(points, complex)[:, None].view(float))
        for points in ([foot for foot, _, _ in lamp_places(roads)], trunks)
    )
    lamps: list[Place] = []
    cars: list[Place] = []
    for point, ahead in zip(kerb[beside].tolist(), way[beside].tolist(), strict=True):
        foot = point + 1j * ahead * _LAMP_METRES
        dark = lit.query((foot.real, foot.imag))[0] > _UNLIT_METRES
        dark = dark and not (lamps and abs(lamps[-1][0] - foot) < 0.75 * _LAMP_SPACING_METRES)
        if dark and planted.query((foot.real, foot.imag))[0] > _TRUNK_METRES:
            lamps.append((foot, -1j * ahead, 0))
        elif abs(point) * 10 % 1 < _PARKED_SHARE:
            cars.append((point - 1j * ahead * _CAR_METRES, -ahead, ROAD_LEVEL))
    return lamps, cars


def _kerb_points(blocks: Sequence[Block]) -> Iterator[tuple[complex, complex]]:
    """Each with the kerb's direction, which has the block on its left."""
    for block in blocks:
        for a, b in edges_of(block.kerb.points):
            yield from ((a + unit(b - a) * along, unit(b - a)) for along in _bays(abs(b - a), 9))


def _bays(length: float, margin: float) -> list[float]:
    return list(np.arange(margin, length - margin, _PARKING_METRES).tolist())
