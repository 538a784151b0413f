"""The cars of a network at any time.

They are simulated from one seeded start in fixed steps, with exactly rounded arithmetic, so a time
gives the same cars on any machine and whatever was asked before. Checkpoints only save work.

No two overlap, by two rules. A car keeps behind the one that was let into its lane before it. And
it is let into a turn only while no car holds a turn that crosses it, and the lane beyond has room.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.kernels import kernel
from scenes.city.traffic.network import (
    CONFLICT_COUNT,
    CYCLE_SECONDS,
    FIRST_CONFLICT,
    FIRST_POINT,
    FIRST_TURN,
    GREEN_AT,
    GREEN_SECONDS,
    LENGTH,
    POINT_COUNT,
    SPEED_LIMIT,
    TARGET,
    TURN_COUNT,
    WEIGHT,
    Network,
)

PERIOD_SECONDS = 1200.0  # after which it starts again; a whole number of the signals' cycles
_STEP_SECONDS, _WARM_UP_STEPS, _CHECKPOINT_STEPS, _MOST_CHECKPOINTS = 0.25, 320, 120, 24
_SPACING_METRES = 6.6  # from middle to middle, in a queue
_METRES_A_CAR = 52.0  # of a lane whose weight is 1
_ACCELERATION, _BRAKING, _HEADWAY_SECONDS = 1.9, 2.6, 0.7
_PATIENCE_STEPS = 20  # at a green light, before it takes any turn that is free
# A car's floats. Its odometer reads ENTERED where its link began, and CLEARED at the end of the
# last lane whose turn it has left. For each of two leaders, the leader's odometer plus SHIFT is
# its own at that place, until the leader has CLEARED UNTIL.
_ODOMETER, _ENTERED, _CLEARED, _SPEED, _NEXT_SPEED, _HASTE, _SHIFT, _UNTIL = 0, 1, 2, 3, 4, 5, 6, 8
# Its integers. TURN is the one that it has been let into, or -1.
_LINK, _TURN, _TICKET, _CHOICES, _WAITED, _LEADER = range(6)
# A link's. A lane issues tickets, and serves them in order; a turn counts its HOLDERS.
_ISSUED, _SERVED, _LAST_CAR, _HOLDERS = range(4)

_Floats = NDArray[np.float64]
_Integers = NDArray[np.int64]
_State = tuple[_Floats, _Integers, _Integers, _Floats]  # the last is the last car's ENTERED


@dataclass(frozen=True, eq=False)
class Cars:
    """`(N, 4)` x, y, z and heading, anticlockwise from east; and the rest for each."""

    places: NDArray[Any]
    shown: NDArray[Any]
    pitches: NDArray[Any]
    odometers: NDArray[Any]
    braking: NDArray[Any]


class Traffic:
    def __init__(self, network: Network, seed: int) -> None:
        self._network, self._seed = network, seed % 2**31
        self._step, self._state = (
            -_WARM_UP_STEPS,
            _start(network, np.random.default_rng(self._seed)),
        )
        self._checkpoints = {self._step: _copied(self._state)}
        self._recent: dict[float, Cars] = {}
        self.count = len(self._state[0])

    def at(self, seconds: float) -> Cars:
        if seconds not in self._recent:
            steps, share = divmod(seconds % PERIOD_SECONDS / _STEP_SECONDS, 1)
            self._seek(int(steps))
            poses, network = np.empty((self.count, 8)), self._network
            _pose(network.links, network.measures, network.points, *self._state[:2], share, poses)
            self._recent = dict(list(self._recent.items())[-2:])
            self._recent[seconds] = Cars(poses[:, :4], *poses[:, 4:].T)
        return self._recent[seconds]

    def _seek(self, step: int) -> None:
        network, kept = self._network, self._checkpoints
        nearest = max(known for known in kept if known <= step)
        if not nearest <= self._step <= step:
            self._step, self._state = nearest, _copied(kept[nearest])
        for end in (step - step % _CHECKPOINT_STEPS, step):
            if end > self._step:
                roads = network.links, network.measures, network.conflicts
                _advance(*roads, *self._state, self._step, end, self._seed)
                self._step = end
                if end % _CHECKPOINT_STEPS == 0:
                    kept[end] = _copied(self._state)
        if len(kept) > _MOST_CHECKPOINTS:
            del kept[list(kept)[1]]


def _copied(state: _State) -> _State:
    return state[0].copy(), state[1].copy(), state[2].copy(), state[3].copy()


def _start(network: Network, rng: np.random.Generator) -> _State:
    """At rest, on some of each lane's places, front to back."""
    lengths, _, weights, _ = network.measures[: network.lane_count].T
    places = (lengths / _SPACING_METRES).astype(int) + 1
    lanes = np.arange(len(places)).repeat(places)
    rank = np.arange(len(lanes)) - (places.cumsum() - places)[lanes]
    taken = (
        rng.random(len(lanes))
        < _SPACING_METRES / _METRES_A_CAR * np.minimum(weights, np.sqrt(weights))[lanes]
    )
    lanes, along = lanes[taken], (lengths[lanes] - rank * _SPACING_METRES)[taken]
    numbers, counts = np.arange(len(lanes)), np.bincount(lanes, minlength=len(network.links))
    tickets = numbers - (counts.cumsum() - counts)[lanes]

    floats, integers = np.zeros((len(lanes), 10)), np.full((len(lanes), 7), -1, np.int64)
    floats[:, _ODOMETER], floats[:, _UNTIL] = along, lengths[lanes]
    floats[:, _HASTE] = 0.85 + 0.3 * rng.random(len(lanes))
    integers[:, _LINK], integers[:, _TICKET] = lanes, tickets
    integers[:, _CHOICES] = integers[:, _WAITED] = 0
    integers[:, _LEADER] = np.where(tickets > 0, numbers - 1, -1)
    queues = np.zeros((len(counts), 4), np.int64)
    queues[:, _ISSUED], queues[:, _LAST_CAR] = counts, np.where(counts, counts.cumsum() - 1, -1)
    return floats, integers, queues, np.zeros(len(counts))


@kernel
def _liking(
    links: NDArray[np.int32], measures: _Floats, queues: _Integers, turn: int, impatient: bool
) -> float:
    """Drivers avoid a crowded lane, which spreads them out."""
    lane = links[turn, TARGET]
    crowding = (queues[lane, _ISSUED] - queues[lane, _SERVED]) / (measures[lane, LENGTH] + 20)
    crowding *= 0.6 * _METRES_A_CAR / max(measures[lane, WEIGHT], 0.6)
    return float(1.0 if impatient else measures[turn, WEIGHT]) / (
        1 + crowding * crowding * crowding
    )


@kernel
def _choose_turn(
    links: NDArray[np.int32], measures: _Floats, queues: _Integers, lane: int, key: int, waited: int
) -> int:
    impatient = waited > _PATIENCE_STEPS
    key += 611953 * waited * impatient
    for factor in (0x2C1B3C6D, 0x297A2D39):
        key = ((key ^ (key >> 15)) & 0xFFFFFFFF) * factor & 0xFFFFFFFF
    first, total = links[lane, FIRST_TURN], 0.0
    last = first + links[lane, TURN_COUNT] - 1
    for turn in range(first, last + 1):
        total += _liking(links, measures, queues, turn, impatient)
    left = total * (key >> 8) / 2.0**24
    for turn in range(first, last):
        left -= _liking(links, measures, queues, turn, impatient)
        if left < 0:
            return turn
    return int(last)


@kernel
def _safe_speed(speed: float, room: float, headway: float) -> float:
    """The most at the step's end from which it can still stop within `room`."""
    lag = _BRAKING * (0.5 * _STEP_SECONDS + headway)
    return math.sqrt(lag * lag + 2 * _BRAKING * max(room - 0.5 * speed * _STEP_SECONDS, 0.0)) - lag


@kernel
def _advance(
    links: NDArray[np.int32],
    measures: _Floats,
    conflicts: NDArray[np.int32],
    floats: _Floats,
    integers: _Integers,
    queues: _Integers,
    last_entered: _Floats,
    first: int,
    end: int,
    seed: int,
) -> None:
    for step in range(first + 1, end + 1):
        for car in range(len(floats)):
            own, link = floats[car], integers[car, _LINK]
            own[_ODOMETER] += 0.5 * (own[_SPEED] + own[_NEXT_SPEED]) * _STEP_SECONDS
            own[_SPEED], link_end = own[_NEXT_SPEED], own[_ENTERED] + measures[link, LENGTH]
            if own[_ODOMETER] <= link_end:
                continue
            if links[link, TARGET] >= 0:
                queues[link, _HOLDERS] -= 1
                integers[car, _LINK], integers[car, _TURN] = links[link, TARGET], -1
                own[_CLEARED], own[_ENTERED] = own[_ENTERED] + 0.01, link_end
            elif integers[car, _TURN] >= 0:
                integers[car, _LINK], own[_ENTERED] = integers[car, _TURN], link_end
            else:
                own[_ODOMETER], own[_SPEED] = link_end, 0.0

        for car in range(len(floats)):
            own, ids, link = floats[car], integers[car], integers[car, _LINK]
            speed, left = own[_SPEED], own[_ENTERED] + measures[link, LENGTH] - own[_ODOMETER]
            near = left < speed * (speed / (2 * _BRAKING) + 2 * _STEP_SECONDS) + 3
            green_at = measures[link, GREEN_AT]
            green = (
                green_at < 0 or (step * _STEP_SECONDS - green_at) % CYCLE_SECONDS < GREEN_SECONDS
            )
            if ids[_TURN] < 0 and near and green and ids[_TICKET] == queues[link, _SERVED]:
                key = seed + 7919 * car + 104729 * ids[_CHOICES]
                turn = _choose_turn(links, measures, queues, link, key, ids[_WAITED])
                lane = links[turn, TARGET]
                waiting = queues[lane, _ISSUED] - queues[lane, _SERVED]
                free = waiting * _SPACING_METRES <= measures[lane, LENGTH]
                for other in range(links[turn, CONFLICT_COUNT]):
                    free &= queues[conflicts[links[turn, FIRST_CONFLICT] + other], _HOLDERS] == 0
                ids[_WAITED] += 1
                if free:
                    ids[_CHOICES], ids[_WAITED] = ids[_CHOICES] + 1, 0
                    entry = own[_ODOMETER] + left + measures[turn, LENGTH]
                    ids[_LEADER + 1], ids[_LEADER] = ids[_LEADER], queues[lane, _LAST_CAR]
                    own[_SHIFT + 1], own[_SHIFT] = own[_SHIFT], entry - last_entered[lane]
                    own[_UNTIL + 1] = own[_UNTIL]
                    own[_UNTIL] = last_entered[lane] + measures[lane, LENGTH]
                    ids[_TURN], ids[_TICKET] = turn, queues[lane, _ISSUED]
                    queues[lane, _LAST_CAR], last_entered[lane] = car, entry
                    queues[lane, _ISSUED] += 1
                    queues[link, _SERVED] += 1
                    queues[turn, _HOLDERS] += 1

            limit, turn = own[_HASTE] * measures[link, SPEED_LIMIT], ids[_TURN]
            limit = max(limit, speed - _BRAKING * _STEP_SECONDS)
            if turn >= 0 and turn != link:
                bend = own[_HASTE] * measures[turn, SPEED_LIMIT]
                limit = min(limit, math.sqrt(bend * bend + _BRAKING * (left + 4)))
                left += measures[turn, LENGTH]
            left += measures[links[turn, TARGET], LENGTH] if turn >= 0 else 0.0
            limit = min(limit, speed + _ACCELERATION * _STEP_SECONDS, _safe_speed(speed, left, 0.0))
            for slot in range(2):
                leader = ids[_LEADER + slot]
                if leader >= 0 and floats[leader, _CLEARED] < own[_UNTIL + slot]:
                    gap = floats[leader, _ODOMETER] + own[_SHIFT + slot] - own[_ODOMETER]
                    ahead = floats[leader, _SPEED]
                    room = gap - _SPACING_METRES + 0.3 * ahead * ahead / _BRAKING
                    limit = min(limit, _safe_speed(speed, room, _HEADWAY_SECONDS))
            own[_NEXT_SPEED] = limit if limit > 0.05 else 0.0


@kernel
def _pose(
    links: NDArray[np.int32],
    measures: _Floats,
    points: NDArray[np.float32],
    floats: _Floats,
    integers: _Integers,
    share: float,
    poses: _Floats,
) -> None:
    """That `share` of a step on."""
    for car in range(len(floats)):
        own, link = floats[car], integers[car, _LINK]
        gain = own[_NEXT_SPEED] - own[_SPEED]
        odometer = own[_ODOMETER] + share * _STEP_SECONDS * (own[_SPEED] + 0.5 * share * gain)
        along, onward = odometer - own[_ENTERED], links[link, TARGET]
        onward = onward if onward >= 0 else integers[car, _TURN]
        if along > measures[link, LENGTH] and onward >= 0:
            along, link = along - measures[link, LENGTH], onward
        spans = links[link, POINT_COUNT] - 1
        at = min(along / measures[link, LENGTH], 1.0) * spans
        span = min(int(at), spans - 1)
        point = links[link, FIRST_POINT] + span
        for axis in range(5):
            change = points[point + 1, axis] - points[point, axis]
            poses[car, axis] = points[point, axis] + (at - span) * change
        rise = (points[point + 1, 2] - points[point, 2]) * spans / measures[link, LENGTH]
        poses[car, 5], poses[car, 6] = math.atan(rise), odometer
        poses[car, 7] = gain < -0.15 or own[_NEXT_SPEED] < 0.3
