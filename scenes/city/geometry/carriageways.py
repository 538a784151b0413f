"""The seeded streets as traffic takes them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from scenes.city.geometry.ground import ROAD_LEVEL, Grounds
from scenes.city.plan.streets import Road
from scenes.city.traffic.network import Carriageway
from scenes.city.traffic.planning import Plan, plan_traffic

_CROSSING_METRES = 1.9  # from a road's end to its crossing's middle


def lane_offsets(half_width: float) -> tuple[float, ...]:
    """Between the lines of `shaders/city/road_paint.glsl`, and clear of the parked cars."""
    return (1.75, 4.75) if half_width > 6 else ((half_width - 2.1) / 2,)


def street_traffic(roads: Sequence[Road], grounds: Grounds) -> Plan | None:
    """Only lanes that lie on the grounds' own carriageway are used."""
    if not roads or not len(grounds.junctions):
        return None
    ways = np.array([road.street.direction for road in roads])
    halves = np.array([road.street.road for road in roads])
    ends = np.array([(road.start, road.end) for road in roads])
    # Each end is a line across its road, just inside its junction.
    across = (ends + ways[:, None] * (-0.3, 0.3))[..., None] + np.outer(
        1j * ways * halves, (-0.6, 0.6)
    )[:, None]
    lines = shapely.linestrings(across.reshape(-1, 2, 1).view(float))
    junctions: Any = -1 - np.arange(ends.size)
    # Without the slivers beside roads, which would join one junction to the next.
    cores = shapely.get_parts(shapely.buffer(grounds.junctions, -1, quad_segs=1))
    end, junction = shapely.STRtree(cores).query(lines, "dwithin", 1.0)
    junctions[end] = junction
    shapely.prepare(grounds.carriageway)
    found = []
    for line, way, half, own in zip(
        ends, ways, halves.tolist(), junctions.reshape(-1, 2).tolist(), strict=True
    ):
        sides = line.mean() + 1j * way * np.array([-1.5, 1.5])
        ahead, back = shapely.contains_xy(grounds.carriageway, sides.real, sides.imag).tolist()
        lanes = lane_offsets(half)
        heights = np.full(2, ROAD_LEVEL)
        found.append(Carriageway(line, heights, half, lanes * ahead, lanes * back, tuple(own)))
    return plan_traffic(found, grounds.carriageway)


def street_crossings(roads: Sequence[Road]) -> list[tuple[complex, complex, float]]:
    """Each one's middle, its street's direction, and half of that street's width."""
    return [
        (
            end + side * _CROSSING_METRES * road.street.direction,
            road.street.direction,
            road.street.road,
        )
        for road in roads
        for end, side in ((road.start, 1), (road.end, -1))
    ]
