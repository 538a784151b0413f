"""A dynamic buffer that is filled from front to back, and starts again when it is full."""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from engine.gl.resources import Resources


class RingBuffer:
    """Room for as many rows as `rows` has.

    A shape is drawn once for each sample of a frame and each shadow map, and uploaded only once.
    """

    def __init__(self, resources: Resources, label: str, rows: NDArray[Any]) -> None:
        self.buffer, self.capacity = resources.buffer(label, rows, dynamic=True), len(rows)
        self._row_bytes, self._used = rows.nbytes // len(rows), 0
        self._orphans = not resources.gpu.is_software  # where the last draw has read it already
        self._spans: WeakKeyDictionary[object, range] = WeakKeyDictionary()

    def span(self, owner: object, rows: Callable[[], NDArray[Any]]) -> range:
        """Where the `rows` of `owner` lie. They are asked for if they are not there."""
        if (span := self._spans.get(owner)) is None:
            made = rows()
            if self._used + len(made) > self.capacity or not self._spans:
                self._used = 0
                self._spans.clear()
                if self._orphans:
                    self.buffer.orphan()
            span = self._spans[owner] = range(self._used, self._used + len(made))
            if span:
                data = np.ascontiguousarray(made).view(np.uint8)
                self.buffer.write(data, offset=self._used * self._row_bytes)
            self._used = span.stop
        return span
