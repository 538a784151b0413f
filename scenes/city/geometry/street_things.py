"""Furnishes the streets: parked cars, lamps, signals, signs, bins, benches and bollards."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from assets.street.catalogue import CAR_KINDS, KINDS
from scenes.city.geometry.junction_marks import add_ramps, mark_junctions
from scenes.city.geometry.kerbside import Place, lamp_places, parking_places
from scenes.city.geometry.sites import Site
from scenes.city.geometry.things import NO_THINGS, plan_of, random_cars, things_at
from scenes.city.traffic.lines import directions_of, stations_of
from scenes.city.traffic.network import CAR_HALF_LENGTH, CAR_HALF_WIDTH
from scenes.city.traffic.pedestrians import plan_walks
from scenes.city.traffic.planning import Lane, Plan

_SMALL_THINGS = ("bin", "bench", "parking", "hydrant", "bin", "speed")
_SMALL_SPACING_METRES = 17.0
_APART_METRES = 1.1
_POST_METRES, _BENCH_METRES = 0.12 + 0.12j, 0.25 + 0.85j  # half their depth and width


def furnish_streets(site: Site, rng: np.random.Generator) -> dict[str, NDArray[Any]]:
    """The arrays of its `things`, roof plant included, its `walks` and its traffic.

    It also marks junctions.
    """
    grounds, plan = site.grounds, site.traffic
    lamps = _standing(site, "lamp", [*lamp_places(site.roads), *site.lamps])
    things = [_parked_cars(site, rng), lamps, site.structures.things()]
    if site.roads:
        ways = np.array([road.street.direction for road in site.roads])
        feet = np.array([foot for foot, _ in site.trees], complex)
        lines = shapely.linestrings(
            np.array([(r.start, r.end) for r in site.roads])[..., None].view(float)
        )
        nearest = shapely.STRtree(lines).nearest(shapely.points(feet.real, feet.imag))
        things.append(things_at("tree_grate", feet, ways[nearest], 0))
    if grounds.carriageway is not None:
        shapely.prepare(grounds.carriageway)
        add_ramps(grounds.paved, site.crossings, grounds.carriageway, site.ground)
    if plan:
        mark_junctions(grounds.paved, plan, not site.roads)
        signals, others = _at_stop_lines(site, plan), _along_kerbs(site, plan, rng)
        taken = [
            plan_of(lamps),
            plan_of(signals),
            np.array([foot for foot, _ in site.trees], complex),
        ]
        tree = KDTree(np.concatenate(taken)[:, None].view(float))
        things += [signals, others[tree.query(others["place"][:, :2])[0] > _APART_METRES]]
    arrays = {"things": np.concatenate(things)}
    if grounds.pavements:
        arrays["walks"] = plan_walks(
            grounds.pavements, _obstacles(site, arrays["things"]), site.ground
        )
    return arrays | (plan.network.to_arrays() if plan else {})


def _obstacles(site: Site, things: NDArray[Any]) -> list[Any]:
    """What people walk round, in plan."""
    things = things[things["kind"] != KINDS["tree_grate"]]
    things = things[things["place"][:, 2] < site.ground.at(plan_of(things)) + 2]
    halves = np.full(len(things) + len(site.trees), _POST_METRES)
    halves[np.flatnonzero(things["kind"] < CAR_KINDS)] = complex(CAR_HALF_LENGTH, CAR_HALF_WIDTH)
    halves[np.flatnonzero(things["kind"] == KINDS["bench"])] = _BENCH_METRES
    middles = np.append(plan_of(things), [foot for foot, _ in site.trees])
    ways = np.exp(1j * np.pad(things["place"][:, 3], (0, len(site.trees))))
    own = np.column_stack([halves, -halves.conj(), -halves, halves.conj()])
    corners = middles[:, None] + ways[:, None] * own
    return [*site.footprints, *shapely.polygons(corners[..., None].view(float))]


def _standing(site: Site, name: str, places: Sequence[Place]) -> NDArray[Any]:
    points, directions, heights = np.array(places, complex).reshape(-1, 3).T
    return things_at(name, points, directions, site.ground.at(points) + heights.real)


def _on_pavement(site: Site, things: NDArray[Any]) -> NDArray[Any]:
    x, y = things["place"][:, :2].T
    free = ~shapely.contains_xy(site.grounds.carriageway, x, y)
    free[shapely.STRtree(site.footprints).query(shapely.points(x, y), "dwithin", 0.9)[0]] = False
    return np.asarray(things[free])


def _parked_cars(site: Site, rng: np.random.Generator) -> NDArray[Any]:
    places = [*site.cars, *parking_places(site.roads, rng)]
    cars = random_cars(len(places), rng)
    cars["place"] = _standing(site, "saloon", places)["place"]
    ends = (
        plan_of(cars)[:, None]
        + np.outer(np.exp(1j * cars["place"][:, 3]), (-1, 1)) * CAR_HALF_LENGTH
    )
    cars["pitch"] = np.arctan(np.diff(site.ground.at(ends))[:, 0] / (2 * CAR_HALF_LENGTH))
    if site.traffic is None or not len(cars):
        return cars
    spines, tree = (
        shapely.linestrings(ends[..., None].view(float)),
        shapely.STRtree(site.traffic.swept),
    )
    return np.delete(cars, tree.query(spines, "dwithin", 2 * CAR_HALF_WIDTH)[0])


def _kerb_lanes(plan: Plan) -> Iterator[tuple[int, Lane, float]]:
    """Each with its number, and the metres from it to the kerb."""
    for number, lane in enumerate(plan.lanes):
        if lane.place == lane.count - 1 and lane.road.kerbs and lane.shown.min() == 1:
            yield number, lane, lane.road.half_width - lane.offset


def _at_stop_lines(site: Site, plan: Plan) -> NDArray[Any]:
    things = [NO_THINGS]
    for number, lane, kerb in _kerb_lanes(plan):
        way, green_at = lane.direction(-1), plan.green_at(number)
        turns = (plan.turns[:, 0] == number).sum()
        if green_at >= 0 or (turns > 1 and lane.weight < 1):
            name = "give_way" if green_at < 0 else "mast_signal" if lane.count > 1 else "signal"
            foot = lane.points[-1] + way * complex(CAR_HALF_LENGTH + 1.2, -kerb - 0.5)
            things.append(things_at(name, foot, -way, site.ground.at(foot)))
            things[-1]["green_at"] = green_at
    return _on_pavement(site, np.concatenate(things))


def _along_kerbs(site: Site, plan: Plan, rng: np.random.Generator) -> NDArray[Any]:
    places: dict[str, list[Place]] = {name: [] for name in (*_SMALL_THINGS, "bollard")}
    for _, lane, kerb in _kerb_lanes(plan):
        stations, ways = stations_of(lane.points), directions_of(lane.points)
        for along in np.arange(rng.uniform(3, 12), stations[-1] - 3, _SMALL_SPACING_METRES):
            point, way = (complex(np.interp(along, stations, v)) for v in (lane.points, ways))
            name = _SMALL_THINGS[rng.integers(len(_SMALL_THINGS))]
            if name != "bench" or lane.weight > 1:
                aside, facing = (1.1, -1j * way) if name == "bench" else (0.55, -way)
                places[name].append((point - 1j * way * (kerb + aside), facing, 0))
        for ahead in (-1.2, 0.3, 1.8) if lane.weight > 1 else ():
            foot = lane.points[-1] + ways[-1] * complex(ahead, -kerb - 0.45)
            places["bollard"].append((foot, ways[-1], 0))
    return _on_pavement(site, np.concatenate([_standing(site, *own) for own in places.items()]))
