"""Where the street's models stand: parked cars, furniture and roof plant."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from assets.street.catalogue import CAR_KINDS, KINDS, PEOPLE_KINDS, build_street_models
from synthesis import cached_arrays, make_key

# `place` is x, y, z and heading. `green_at` is a signal's, as `traffic.network` has it.
THING = np.dtype(
    [("place", "f4", 4), ("pitch", "f4"), ("green_at", "f4"), ("paint", "u1", 4), ("kind", "i4")]
)
NO_THINGS = np.zeros(0, THING)
_KIND_SHARES = (0.3, 0.24, 0.14, 0.23, 0.09)
# sRGB, and how metallic; each with its share.
_PAINTS = {
    (204, 205, 204, 40): 17,
    (176, 180, 184, 170): 16,
    (104, 108, 114, 150): 15,
    (22, 23, 26, 0): 18,
    (54, 58, 66, 140): 8,
    (30, 52, 104, 130): 8,
    (118, 24, 26, 90): 7,
    (44, 70, 58, 130): 3,
    (168, 154, 128, 150): 3,
    (96, 136, 168, 120): 3,
    (190, 146, 44, 30): 2,
}
_WHITE_VANS = 0.7
_COATS = (
    *((30, 31, 34), (38, 40, 46), (36, 46, 72), (78, 80, 84), (70, 76, 56), (150, 126, 96)),
    *(
        (170, 164, 152),
        (26, 26, 28),
        (96, 46, 46),
        (84, 102, 124),
        (128, 108, 74),
        (84, 60, 46),
    ),
)


def street_models(fine: bool = False) -> dict[str, NDArray[Any]]:
    return cached_arrays(make_key("assets.street", fine), lambda: build_street_models(fine))


def things_at(
    name: str, points: ArrayLike, directions: ArrayLike, heights: ArrayLike
) -> NDArray[Any]:
    """Of one kind, at complex points."""
    where = np.asarray(points, complex).ravel()
    things = np.zeros(len(where), THING)
    things["kind"], things["paint"], place = KINDS[name], 255, things["place"]
    place[:, 0], place[:, 1], place[:, 2] = where.real, where.imag, heights
    place[:, 3] = np.angle(np.asarray(directions, complex).ravel())
    return things


def random_cars(count: int, rng: np.random.Generator) -> NDArray[Any]:
    """With a kind and a paint, but no place."""
    cars, shares = np.zeros(count, THING), np.array(list(_PAINTS.values()))
    cars["kind"] = rng.choice(CAR_KINDS, count, p=_KIND_SHARES)
    paints = rng.choice(len(shares), count, p=shares / shares.sum())
    paints[(cars["kind"] == KINDS["van"]) & (rng.random(count) < _WHITE_VANS)] = 0
    cars["paint"] = np.array(list(_PAINTS))[paints]
    cars["paint"][:, :3] ^= rng.integers(4, size=(count, 3), dtype=np.uint8)  # its number plate
    return cars


def random_people(count: int, rng: np.random.Generator) -> NDArray[Any]:
    """With a build and a coat, but no place."""
    people = np.zeros(count, THING)
    people["kind"], people["paint"][:, :3] = (
        rng.choice(PEOPLE_KINDS, count),
        rng.choice(_COATS, count),
    )
    return people


def plan_of(things: NDArray[Any]) -> NDArray[np.complex128]:
    return np.asarray(things["place"][:, 0] + 1j * things["place"][:, 1], complex)
