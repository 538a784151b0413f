"""Filling holes that wrap round a picture's edges, so that it tiles."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError

_BORDER_SHARE = 1 / 14  # of a side, that is redone along each edge
_LEAST_SIDE = 32


def _near(side: int, middle: float, reach: float) -> NDArray[np.bool_]:
    """The places on a ring that are within `reach` of `middle`."""
    return np.asarray(np.abs((np.arange(side) + 0.5 - middle + side / 2) % side - side / 2) < reach)


def fill_torus(
    picture: NDArray[Any],
    coordinates: NDArray[np.int32],
    holes: NDArray[np.bool_],
    usable: NDArray[np.bool_],
    fill: Callable[..., None],
) -> None:
    """`fill` takes these four, and works in place in a plane.

    The picture is rolled so that its edges meet in the middle. That cuts it along its own middle
    lines, so the holes on those are then done again, rolled so that each lies clear of the cuts.
    """
    height, width = holes.shape
    if min(height, width) < _LEAST_SIDE:
        raise InputError(f"tileable: needs at least {_LEAST_SIDE} pixels each way")
    holes = holes.copy()
    for lines in (holes, holes.T):
        bare = ~(lines[0] | lines[-1])
        lines |= _near(len(lines), 0, _BORDER_SHARE * len(lines))[:, None] & bare
    if not (usable := usable & ~holes).any():
        raise InputError("tileable: nothing is left to fill with, once the border is taken")

    def rolled(shift: tuple[int, int], holes: Any, usable: Any, **options: int) -> None:
        maps = [np.roll(one, shift, (0, 1)) for one in (picture, coordinates, holes, usable)]
        fill(*maps, **options)
        for whole, own in zip((picture, coordinates), maps, strict=False):
            whole[:] = np.roll(own, (-shift[0], -shift[1]), (0, 1))

    before = coordinates.copy()
    rolled((height // 2, width // 2), holes, usable)
    holes |= (coordinates != before).any(axis=2)
    (row, inner_rows, outer_rows), (column, inner_columns, outer_columns) = (
        (
            _near(side, side / 2, side / 8),
            _near(side, side / 2, 0.3 * side),
            _near(side, 0, 0.3 * side),
        )
        for side in (height, width)
    )
    middle = (row[:, None] | column) & inner_rows[:, None] & inner_columns
    for shift, part in (
        ((height // 2, 0), outer_rows[:, None] & column),
        ((0, width // 2), row[:, None] & outer_columns),
        ((0, 0), middle),
    ):
        if (again := holes & part).any():
            rolled(shift, again, (usable | holes) & ~again, margin=0)
