"""Pins that no one assembly can meet: each is made in a facade of its own, and cut into the first.

Strips run the whole width and height, so in the paper a pin holds its rows and columns as far as
its cuts cannot bend round it. Here a minimum cut finds where the two facades can meet, which is
usually along the wall between two floors or bays.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.core.mincut import cut_grid
from synthesis.facade.assembly import FEATHER, Facade, Layer
from synthesis.facade.control import Pin

_CUT_CELLS = 60_000
_SURROUND_PERIODS = 0.08  # over which two facades must agree round a seam
_AREA_COST = 0.15  # for each square period that a layer takes, against a period of usual seam
_CONFINED_PERIODS = 0.6
_FIXED = 1e5


def check_apart(pins: Sequence[Pin]) -> None:
    """Refuse pins that want different pixels in one place."""
    clashes = [
        f"{a} and {b}"
        for a, b in combinations(pins, 2)
        if (a.to_x - a.x, a.to_y - a.y) != (b.to_x - b.x, b.to_y - b.y)
        and max(a.to_x, b.to_x) < min(a.to_x + a.width, b.to_x + b.width)
        and max(a.to_y, b.to_y) < min(a.to_y + a.height, b.to_y + b.height)
    ]
    if clashes:
        raise InputError(
            f"{'; '.join(clashes)} conflict: they overlap in the result's rows and columns"
        )


def group_pins(pins: Sequence[Pin], attempt: Callable[[list[Pin]], object]) -> list[list[Pin]]:
    """Each pin joins the first group with which an `attempt` raises no `InputError`."""
    groups: list[list[Pin]] = [[]]
    for pin in pins:
        for group in groups:
            try:
                attempt([*group, pin])
            except InputError:
                if not group:
                    raise
            else:
                group.append(pin)
                break
        else:
            groups.append([pin])
    return groups


def _covered(pins: Sequence[Pin], size: tuple[int, int]) -> NDArray[np.bool_]:
    marks = np.zeros(size[::-1], bool)
    for pin in pins:
        marks[pin.to_y : pin.to_y + pin.height, pin.to_x : pin.to_x + pin.width] = True
    return marks


def _cells(image: NDArray[Any], side: int) -> NDArray[np.float32]:
    return np.asarray(Image.fromarray(image.astype(np.float32)).reduce(side))


def with_layer(
    base: Facade,
    kept: Sequence[Pin],
    other: Facade,
    pins: Sequence[Pin],
    rgb: NDArray[np.uint8],
    uncut: NDArray[np.bool_],
    once: NDArray[np.bool_],
    period: float,
    confined: bool,
) -> Facade:
    """`base`, which meets the pins `kept`, with as little of `other` as brings in its `pins`.

    If it is `confined`, that is only their surroundings, even where more would hide the seam.
    """
    (width, height), moved = base.size, np.zeros_like(once)
    for pin in pins:
        moved[pin.y : pin.y + pin.height, pin.x : pin.x + pin.width] = True
    marks = np.dstack([uncut, once & moved, once & ~moved]).view(np.uint8) * np.uint8(255)
    old, new = (facade.render(np.dstack([rgb, marks])) for facade in (base, other))
    ours, theirs = _covered(kept, base.size), _covered(pins, base.size)

    side = int(np.sqrt(width * height / _CUT_CELLS)) + 1
    period /= side
    apart = _cells(np.abs(old[..., :3].astype(np.int16) - new[..., :3]).sum(axis=2), side)
    clash = np.square(apart + 2 * ndimage.gaussian_filter(apart, _SURROUND_PERIODS * period))
    clash = clash / (clash.mean() + 1e-6) + 0.02
    clash += 100 * (_cells(old[..., 3] | new[..., 3], side) > 0) * (apart > 0)
    preference = np.full(clash.shape, -_AREA_COST / period, np.float32)
    if confined:
        away = ndimage.distance_transform_cdt(_cells(theirs, side) == 0) / period
        preference[away > _CONFINED_PERIODS] = -_FIXED / 100
    # What shows once is taken from the facade that has it in its place.
    preference[_cells(old[..., 4], side) > 0] = _FIXED / 100
    preference[_cells(old[..., 5] | new[..., 5], side) > 0] = -_FIXED / 100
    preference[_cells(ours, side) > 0], preference[_cells(theirs, side) > 0] = -_FIXED, _FIXED
    right, down = (np.float32(clash + np.roll(clash, -1, axis)) for axis in (1, 0))
    chosen = cut_grid(preference, right, down)

    shares = chosen.repeat(side, 0).repeat(side, 1)[:height, :width] * np.uint8(255)
    shares = ndimage.uniform_filter(shares, 2 * FEATHER + 1)
    shares[theirs], shares[ours] = 255, 0
    return replace(base, _layers=(*base._layers, Layer(other, shares)))
