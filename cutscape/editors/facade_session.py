"""The state of the facade editor, with undo. It knows nothing of windows."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutscape.editors.history import History
from synthesis import InputError
from synthesis.facade import Facade, Pin

_SMALLEST_FEATURE = 4  # pixels


@dataclass(frozen=True)
class Design:
    """All that the user decides."""

    size: tuple[int, int]
    pins: tuple[Pin, ...] = ()
    variant: int = 0
    repetition_limit: int = 2


class FacadeSession:
    """`make` turns a design into a facade of `rgb`. A design that it refuses changes nothing."""

    def __init__(
        self, rgb: NDArray[np.uint8], make: Callable[[Design], Facade], design: Design
    ) -> None:
        self.rgb, self._make = rgb, make
        self.message, self.milliseconds = "", 0.0
        self._history = History(design)
        self._show(design)

    def _show(self, design: Design) -> None:
        start = time.perf_counter()
        self.facade = self._make(design)
        self.design, self.picture = design, self.facade.render(self.rgb)
        self.milliseconds = 1000 * (time.perf_counter() - start)

    def try_out(self, **changes: Any) -> None:
        """Show a change, as during a drag. `settle` makes it a step that can be undone."""
        design = replace(self.design, **changes)
        try:
            if design != self.design:
                self._show(design)
            self.message = ""
        except InputError as error:
            self.message = str(error)

    def settle(self) -> None:
        if self.design != self._history.now:
            self._history.change(self.design)
            self._history.settle()

    def change(self, **changes: Any) -> None:
        self.try_out(**changes)
        self.settle()

    def step(self, steps: int) -> None:
        """-1 undoes, and 1 redoes."""
        self.settle()
        self._history.step(steps)
        self.try_out(**vars(self._history.now))

    def resize(self, width: int, height: int) -> None:
        """Features from the lower half keep their height above the street."""
        rise = max(height, 1) - self.design.size[1]
        pins = (
            replace(pin, to_y=pin.to_y + rise) if 2 * pin.y + pin.height > len(self.rgb) else pin
            for pin in self.design.pins
        )
        self.try_out(size=(max(width, 1), max(height, 1)), pins=tuple(pins))

    def move_pin(self, index: int, x: int, y: int) -> None:
        pins, (width, height) = list(self.design.pins), self.design.size
        pin = pins[index]
        pins[index] = replace(
            pin, to_x=min(max(x, 0), width - pin.width), to_y=min(max(y, 0), height - pin.height)
        )
        self.try_out(pins=tuple(pins))

    def remove_pin(self, index: int) -> None:
        self.change(pins=self.design.pins[:index] + self.design.pins[index + 1 :])

    def pin_result(self, left: int, top: int, right: int, bottom: int) -> None:
        """Pin what this rectangle of the result shows, where it is."""
        area = self.facade.coordinates()[max(top, 0) : max(bottom, 0), max(left, 0) : max(right, 0)]
        height, width = area.shape[:2]
        if min(height, width) >= _SMALLEST_FEATURE:
            x, y = (area[height // 2, width // 2] - (width // 2, height // 2)).tolist()
            self.change(
                pins=(*self.design.pins, Pin(x, y, width, height, max(left, 0), max(top, 0)))
            )

    def pin_source(self, left: int, top: int, right: int, bottom: int) -> None:
        """Pin this rectangle of the source where the result shows it best, or would."""
        rows, columns = self.rgb.shape[:2]
        left, top, right, bottom = max(left, 0), max(top, 0), min(right, columns), min(bottom, rows)
        if min(right - left, bottom - top) >= _SMALLEST_FEATURE:
            coordinates = self.facade.coordinates()
            lines = coordinates[len(coordinates) // 2, :, 0], coordinates[:, 0, 1]
            x, y = (
                int(np.abs(line - wanted).argmin())
                for line, wanted in zip(lines, (left, top), strict=True)
            )
            self.change(pins=(*self.design.pins, Pin(left, top, right - left, bottom - top, x, y)))
