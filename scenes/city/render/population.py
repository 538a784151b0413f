"""A part's street models at a time: those that stand, drive and walk."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.street.catalogue import KINDS, PEOPLE_KINDS
from scenes.city.geometry.things import NO_THINGS, random_cars, random_people
from scenes.city.render.sight import Sight
from scenes.city.traffic.network import Network, signal_aspects
from scenes.city.traffic.pedestrians import Pedestrians
from scenes.city.traffic.simulation import Traffic

# As `shaders/city/street_model.vert` takes them. `pose` is the pitch, the metres driven, and the
# range of the dither within which this level of detail is drawn. A person's `lamps` choose the
# colours of trousers, skin and hair.
INSTANCE = np.dtype(
    [
        ("place", "f4", 4),
        ("before", "f4", 4),
        ("pose", "f4", 4),
        ("lamps", "f4", 3),
        ("paint", "u1", 4),
        ("kind", "i4"),
    ]
)
_HEAD, _TAIL, _BRAKE, _SIGNAL, _STREET_LAMP = 14.0, 2.0, 3.0, 2.2, 14.0  # radiance
BEAM_METRES = 16.0  # that headlamps light
_WHEEL_TURNS_METRES = 1024.0  # after which the odometer starts again, for float32's sake


@dataclass(frozen=True)
class Instant:
    """Motion vectors are measured from the time `before`. `night` is the sky's."""

    time: float
    before: float
    night: float
    driving: bool = False
    walking: bool = False


class Population:
    def __init__(self, arrays: Mapping[str, NDArray[Any]], seed: int) -> None:
        things = arrays.get("things", NO_THINGS)
        self._things = things[things["place"][:, 0].argsort(kind="stable")]
        self._places = np.ascontiguousarray(self._things["place"])
        self._x, self._kinds = self._places[:, 0].astype(float), _kinds(self._things)
        self._network, self._seed = Network.from_arrays(arrays), seed
        self._walks = arrays.get("walks", np.zeros((0, 4), np.float32))

    @cached_property
    def _traffic(self) -> tuple[Traffic, NDArray[Any]]:
        assert self._network
        traffic = Traffic(self._network, self._seed)
        return traffic, random_cars(traffic.count, np.random.default_rng(self._seed % 2**31))

    @cached_property
    def _people(self) -> tuple[Pedestrians, NDArray[Any]]:
        rng = np.random.default_rng(self._seed % 2**31)
        pedestrians = Pedestrians(self._walks, rng)
        rows = _instances(random_people(pedestrians.count, rng))
        rows["lamps"] = rng.random((len(rows), 3))
        return pedestrians, rows

    def seen(self, sight: Sight, now: Instant) -> NDArray[Any]:
        """Their `INSTANCE` rows."""
        groups = [self._standing(sight, now)]
        if self._network and now.driving:
            groups.append(self._driving(sight, now))
        if len(self._walks) and now.walking and sight.sizes[PEOPLE_KINDS[0], 0]:
            groups.append(self._walking(sight, now))
        return np.concatenate([rows.view(np.uint8) for rows in groups]).view(INSTANCE)

    def _standing(self, sight: Sight, now: Instant) -> NDArray[Any]:
        near = slice(*self._x.searchsorted((sight.low[0], sight.high[0])))
        things = self._things[near].take(sight.select(self._places[near], self._kinds[near]))
        rows, kind = _instances(things), things["kind"]
        rows["lamps"][kind == KINDS["lamp"], 0] = _STREET_LAMP * now.night
        signals = np.flatnonzero((kind == KINDS["signal"]) | (kind == KINDS["mast_signal"]))
        rows["lamps"][signals, signal_aspects(things["green_at"][signals], now.time)] = _SIGNAL
        return rows

    def _driving(self, sight: Sight, now: Instant) -> NDArray[Any]:
        traffic, looks = self._traffic
        before, cars, lit = traffic.at(now.before), traffic.at(now.time), min(3 * now.night, 1)
        near = sight.select(cars.places, _kinds(looks), BEAM_METRES * (lit > 0))
        near = near[cars.shown[near] > 0]
        moving = _instances(looks.take(near))
        moving["place"], moving["before"] = cars.places[near], before.places[near]
        moving["pose"][:, 0], moving["pose"][:, 3] = cars.pitches[near], cars.shown[near]
        moving["pose"][:, 1] = cars.odometers[near] % _WHEEL_TURNS_METRES
        moving["lamps"][:, 0] = _HEAD * lit + 0.12
        moving["lamps"][:, 1] = _TAIL * lit + _BRAKE * cars.braking[near] * (0.3 + 0.7 * lit)
        return moving

    def _walking(self, sight: Sight, now: Instant) -> NDArray[Any]:
        pedestrians, looks = self._people
        reach, eye = sight.sizes[PEOPLE_KINDS[0], 0], sight.eye[:2]
        who = pedestrians.near(
            np.maximum(sight.low, eye - reach), np.minimum(sight.high, eye + reach)
        )
        places, walked = pedestrians.at(now.time, who)
        seen = sight.select(places, looks["kind"][who])
        rows = looks.take(who[seen])
        rows["place"], rows["before"] = places[seen], pedestrians.at(now.before, who[seen])[0]
        rows["pose"][:, 1] = walked[seen] % _WHEEL_TURNS_METRES
        return rows


def _kinds(things: NDArray[Any]) -> NDArray[np.int32]:
    return np.ascontiguousarray(things["kind"], np.int32)


def _instances(things: NDArray[Any]) -> NDArray[Any]:
    rows = np.zeros(len(things), INSTANCE)
    rows["place"] = rows["before"] = things["place"]
    rows["pose"][:, 3] = 1
    rows["pose"][:, 0], rows["paint"], rows["kind"] = (
        things["pitch"],
        things["paint"],
        things["kind"],
    )
    return rows
