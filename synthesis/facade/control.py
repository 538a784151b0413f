"""What a user may demand of a facade (Lefebvre et al. 2010, section 5.1), axis by axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.facade.assembly import FEATHER
from synthesis.image.masks import mask_levels


@dataclass(frozen=True)
class Pin:
    """The source's rectangle at `x`, `y` arrives, pixel for pixel, at `to_x`, `to_y`."""

    x: int
    y: int
    width: int
    height: int
    to_x: int
    to_y: int

    def __str__(self) -> str:
        return f"pin {self.x},{self.y},{self.width},{self.height}:{self.to_x},{self.to_y}"


@dataclass(frozen=True, eq=False)
class FacadeControl:
    """Demands on one facade.

    `columns` and `rows` are control cuts: pairs of a source line and where it stands in the result.
    The masks have the source's size. No cut touches `uncut`, or `once`, which never repeats.
    With `isolate`, a pin that takes part of the street or the cornice to another height brings only
    its own surroundings, and not its whole floor; the result may then not fit `CutTables`.
    """

    pins: Sequence[Pin] = ()
    columns: Sequence[tuple[int, int]] = ()
    rows: Sequence[tuple[int, int]] = ()
    uncut: NDArray[Any] | None = None
    once: NDArray[Any] | None = None
    isolate: bool = False


@dataclass(frozen=True)
class Hold:
    """Source lines `start` to `end` stand `offset` further on in the result."""

    start: int
    end: int
    offset: int
    name: str


@dataclass(frozen=True, eq=False)
class AxisControl:
    """The same along one axis. Holds are in the result's order; the masks are one flag a line."""

    name: str  # "columns" or "rows"
    holds: list[Hold]
    uncut: NDArray[np.bool_]
    once: NDArray[np.bool_]

    @property
    def is_free(self) -> bool:
        return not self.holds and not self.uncut.any()


def along_axis(
    control: FacadeControl,
    axis: int,
    source_size: tuple[int, int],
    box: tuple[int, int, int, int],
    size: int,
) -> AxisControl:
    """The demands on x (`axis` 0) or y (1), where the result is `size` long; or why they clash.

    Their lines count from `box`, the x, y, width and height of the part of the source in use.
    """
    name, first, length = ("columns", "rows")[axis], box[axis], box[2 + axis]
    holds = [
        Hold(at - first, at - first + extent, to - at + first, str(pin))
        for pin in control.pins
        for at, extent, to in [((pin.x, pin.width, pin.to_x), (pin.y, pin.height, pin.to_y))[axis]]
    ]
    lines = (control.columns, control.rows)[axis]
    holds += [
        Hold(at - first, at - first + 1, to - at + first, f"{name[:-1]} {at}:{to}")
        for at, to in lines
    ]
    for hold in holds:
        if not 0 <= hold.start < hold.end <= length:
            opaque = f"opaque {name}, {first} to {first + length - 1}"
            within = f"{length} {name}" if length == source_size[axis] else opaque
            raise InputError(f"{hold.name}: is not within the source's {within}")
        if hold.start + hold.offset < 0 or hold.end + hold.offset > size:
            raise InputError(f"{hold.name}: would not be within the result's {size} {name}")

    holds.sort(key=lambda hold: hold.start + hold.offset)
    clashes = [
        f"{a.name} and {b.name}"
        for a, b in combinations(holds, 2)
        if a.offset != b.offset and b.start + b.offset < a.end + a.offset + 2 * FEATHER
    ]
    if clashes:
        raise InputError(
            f"{'; '.join(clashes)} conflict: they want different {name} of the source in the same "
            f"{name} of the result, or less than {2 * FEATHER} apart"
        )
    merged = holds[:1]
    for hold in holds[1:]:
        last = merged[-1]
        if hold.offset == last.offset and hold.start < last.end + 2 * FEATHER:
            merged[-1] = Hold(last.start, max(last.end, hold.end), last.offset, last.name)
        else:
            merged.append(hold)

    uncut, once = (
        _lines(getattr(control, key), key, axis, source_size, box) for key in ("uncut", "once")
    )
    return AxisControl(name, merged, uncut | once, once)


def _lines(
    mask: NDArray[Any] | None,
    name: str,
    axis: int,
    size: tuple[int, int],
    box: tuple[int, int, int, int],
) -> NDArray[np.bool_]:
    if mask is None:
        return np.zeros(box[2 + axis], bool)
    if mask.shape[1::-1] != size:
        raise InputError(
            "{}: is {}x{} but the source is {}x{}".format(name, *mask.shape[1::-1], *size)
        )
    x, y, width, height = box
    return np.asarray(mask_levels(mask)[y : y + height, x : x + width].max(axis=axis) > 127)
