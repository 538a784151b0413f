"""A part's street models at a time: those that stand, drive and walk."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.street.catalogue import KINDS
from scenes.city.geometry.things import NO_THINGS, random_cars, random_people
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
        self._x, self._y = np.ascontiguousarray(self._things["place"][:, :2].T)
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

    def within(self, low: NDArray[Any], high: NDArray[Any], now: Instant) -> NDArray[Any]:
        """`INSTANCE` rows for those between these x and y."""
        groups = [self._standing(low, high, now)]
        if self._network and now.driving:
            groups.append(self._driving(low, high, now))
        if len(self._walks) and now.walking:
            groups.append(self._walking(low, high, now))
        return np.concatenate([rows.view(np.uint8) for rows in groups]).view(INSTANCE)

    def _standing(self, low: NDArray[Any], high: NDArray[Any], now: Instant) -> NDArray[Any]:
        first, end = self._x.searchsorted((low[0], high[0]))
        y = self._y[first:end]
        things = self._things.take(first + np.flatnonzero((y > low[1]) & (y < high[1])))
        rows, kind = _instances(things), things["kind"]
        rows["lamps"][kind == KINDS["lamp"], 0] = _STREET_LAMP * now.night
        signals = np.flatnonzero((kind == KINDS["signal"]) | (kind == KINDS["mast_signal"]))
        rows["lamps"][signals, signal_aspects(things["green_at"][signals], now.time)] = _SIGNAL
        return rows

    def _driving(self, low: NDArray[Any], high: NDArray[Any], now: Instant) -> NDArray[Any]:
        traffic, looks = self._traffic
        before, cars = traffic.at(now.before), traffic.at(now.time)
        x, y = cars.places[:, :2].T
        inside = (x > low[0]) & (x < high[0]) & (y > low[1]) & (y < high[1])
        near = np.flatnonzero(inside & (cars.shown > 0))
        moving = _instances(looks.take(near))
        moving["place"], moving["before"] = cars.places[near], before.places[near]
        moving["pose"][:, 0], moving["pose"][:, 3] = cars.pitches[near], cars.shown[near]
        moving["pose"][:, 1] = cars.odometers[near] % _WHEEL_TURNS_METRES
        lit = min(3 * now.night, 1)
        moving["lamps"][:, 0] = _HEAD * lit + 0.12
        moving["lamps"][:, 1] = _TAIL * lit + _BRAKE * cars.braking[near] * (0.3 + 0.7 * lit)
        return moving

    def _walking(self, low: NDArray[Any], high: NDArray[Any], now: Instant) -> NDArray[Any]:
        pedestrians, looks = self._people
        who = pedestrians.near(low, high)
        rows = looks.take(who)
        rows["place"], walked = pedestrians.at(now.time, who)
        rows["before"] = pedestrians.at(now.before, who)[0]
        rows["pose"][:, 1] = walked % _WHEEL_TURNS_METRES
        return rows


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
