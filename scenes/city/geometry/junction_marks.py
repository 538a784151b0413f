"""What follows the traffic: guide lines, arrows, stop lines and tyre tracks; and kerb ramps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.geometry.faces import Faces
from scenes.city.geometry.ground import KERB_TINT, ROAD_LEVEL
from scenes.city.traffic.lines import TURN_POINTS, Line, directions_of, stations_of
from scenes.city.traffic.network import CAR_HALF_LENGTH
from scenes.city.traffic.packing import STRAIGHT
from scenes.city.traffic.planning import LEADS, Plan
from scenes.terrain.clearing import Raster

_PAINT, _BLISTERS = (1.96, 1.96, 1.92), (0.92, 0.85, 0.7)
_RANGE_METRES, _LIFT_METRES = 170.0, 0.018
_DASH_METRES, _LINE_METRES = 1.1, 0.13
# Quads, as metres ahead of a waiting car's middle and to its left.
_SHAFT = np.array([[-6 - 0.08j, -3.6 - 0.08j, -3.6 + 0.08j, -6 + 0.08j]])
_AHEAD = np.array(
    [[-3.6 - 0.08j, -3 - 0.08j, -3 + 0.08j, -3.6 + 0.08j], [-3 - 0.3j, -1.3, -3 + 0.3j, -3 + 0.3j]]
)
_LEFT = np.array(
    [
        [-4.3 + 0.08j, -3.6 + 0.08j, -3.25 + 0.5j, -3.85 + 0.5j],
        [-4.4 + 0.5j, -2.7 + 0.5j, -3.4 + 0.95j, -3.4 + 0.95j],
    ]
)
_STOP = CAR_HALF_LENGTH + np.array([[0.3 - 1.2j, 0.7 - 1.2j, 0.7 + 1.2j, 0.3 + 1.2j]])


def mark_junctions(faces: Faces, plan: Plan, stop_lines: bool) -> None:
    """`stop_lines` is for roads whose own markings have none."""
    quads, lanes = [np.zeros((0, 4, 3))], plan.lanes
    firsts = np.searchsorted(plan.turns[:, 0], np.arange(len(lanes) + 1))
    for number, lane in enumerate(lanes):
        if lane.shown[-1] < 1:
            continue
        own = range(firsts[number], firsts[number + 1])
        angles, signalled = plan.turns[own, 2], plan.green_at(number) >= 0
        shapes = [_STOP] * (stop_lines and signalled)
        if signalled and abs(lane.points[-1] - lane.points[0]) > 8:
            ways = (np.abs(angles) < STRAIGHT, angles >= STRAIGHT, angles <= -STRAIGHT)
            heads = _AHEAD, _LEFT, _LEFT.conj()[:, ::-1]
            shapes += [_SHAFT, *(head for head, way in zip(heads, ways, strict=True) if way.any())]
        for shape in shapes:
            slope = (lane.heights[-1] - lane.heights[-2]) / abs(lane.points[-1] - lane.points[-2])
            corners = lane.points[-1] + lane.direction(-1) * shape
            quads.append(_lifted(corners, lane.heights[-1] + slope * shape.real))
        for turn in own:
            target = lanes[int(plan.turns[turn, 1])]
            main = lane.count > 1 or (signalled and lane.weight > 1)
            through = abs(plan.turns[turn, 2]) < STRAIGHT and target.place == lane.place
            # The middle line is the same for both ways, so one of them paints it.
            if through and main and (lane.place or (lane.direction(-1) * (1 - 0.3j)).real > 0):
                left = 1.48 if lane.place else min(max(lane.offset, 1.3), 1.8)
                quads.append(_dashes(plan.turn_lines[turn], left))
    faces.scatter(np.concatenate(quads), "asphalt", _PAINT, _RANGE_METRES)


def turning_tracks(plan: Plan | None) -> NDArray[np.complex128]:
    """Points along the turns, where tyres darken a junction."""
    turns = [line.points for line in plan.turn_lines if line.shown.min() > 0] if plan else []
    lines = np.array(turns, complex).reshape(-1, TURN_POINTS)[:, 4:-3]
    steps = np.diff(lines)[..., None] * np.linspace(0, 1, 3, endpoint=False)
    return np.asarray(lines[:, :-1, None] + steps, complex).ravel()


def _lifted(corners: NDArray[Any], heights: NDArray[Any]) -> NDArray[np.float64]:
    return np.stack([corners.real, corners.imag, heights + _LIFT_METRES], axis=-1)


def _dashes(line: Line, left: float) -> NDArray[np.float64]:
    stations = stations_of(line.points)
    starts = np.arange(LEADS[0] + 0.7, stations[-1] - LEADS[1] - _DASH_METRES, 2.4 * _DASH_METRES)
    along = starts[:, None] + _DASH_METRES * np.array([0, 1, 1, 0])
    aside = left + _LINE_METRES * np.array([-0.5, -0.5, 0.5, 0.5])
    values = line.points, line.heights, directions_of(line.points)
    middle, heights, ways = (np.asarray(np.interp(along, stations, own)) for own in values)
    return _lifted(middle + 1j * ways * aside, heights)


def add_ramps(
    faces: Faces, crossings: Sequence[tuple[complex, complex, float]], road: Any, ground: Raster
) -> None:
    """Up the kerb at both ends of each crossing, with blister paving behind."""
    middle, way, half = np.array(crossings, complex).reshape(-1, 3).T
    outward = np.append(1j * way, -1j * way)
    kerb = np.tile(middle, 2) + outward * np.tile(half, 2)
    # Only where the kerb is straight, and lies where it should.
    probes = kerb[:, None] + outward[:, None] * np.add.outer((-0.25, 0.25), (-0.8j, 0.8j)).ravel()
    on_road = shapely.contains_xy(road, probes.real, probes.imag)
    found = on_road[:, :2].all(axis=1) & ~on_road[:, 2:].any(axis=1)
    kerb, outward = kerb[found, None], outward[found, None]

    def lay(shape: Sequence[complex], heights: Sequence[float], material: str, tint: Any) -> None:
        corners = kerb + outward * np.array(shape)
        own = np.stack([corners.real, corners.imag, ground.at(corners) + heights], axis=-1)
        faces.scatter(own, material, tint, _RANGE_METRES)

    low, high = ROAD_LEVEL + 0.004, 0.026
    lay(
        (-0.35 - 0.9j, 0.1 - 0.9j, 0.1 + 0.9j, -0.35 + 0.9j),
        (low, high, high, low),
        "plaster",
        KERB_TINT,
    )
    lay((-0.35 - 0.9j, 0.1 - 1.5j, 0.1 - 0.9j), (low, low, high), "plaster", KERB_TINT)
    lay((-0.35 + 0.9j, 0.1 + 0.9j, 0.1 + 1.5j), (low, high, low), "plaster", KERB_TINT)
    lay((0.3 - 0.9j, 1.1 - 0.9j, 1.1 + 0.9j, 0.3 + 0.9j), (0.02,) * 4, "gravel", _BLISTERS)
