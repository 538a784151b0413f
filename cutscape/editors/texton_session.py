"""The state of the texton editor, with undo. It knows nothing of windows."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from cutscape.editors.history import History
from cutscape.output.results import Results
from synthesis import InputError, Synthesized, to_rgb8
from synthesis.textons import Layout, Textons, TextonSettings, arrange

_LONGEST_SIDE = 8192  # pixels that can be typed in


@dataclass(frozen=True)
class Design:
    """What a new layout is made from."""

    size: tuple[int, int]
    arrangement: str
    randomness: float
    seed: int
    tileable: bool


class TextonSession:
    """`draw` rasterizes a layout, or a window of it. An edit that is refused changes nothing."""

    def __init__(
        self,
        textons: Textons,
        arrangements: Mapping[str, str | NDArray[Any]],
        design: Design,
        draw: Callable[..., Synthesized],
        results: Results,
    ) -> None:
        self.textons, self.arrangements = textons, arrangements
        self._draw, self._results = draw, results
        self.message, self.milliseconds = "", 0.0
        self._history = History((design, self._arrange(design)))
        self._saved = self.layout
        self.made = draw(self.layout)
        self.picture = to_rgb8(self.made.image).copy()

    @property
    def design(self) -> Design:
        return self._history.now[0]

    @property
    def layout(self) -> Layout:
        return self._history.now[1]

    @property
    def unsaved(self) -> bool:
        return self.layout is not self._saved

    def redesign(self, **changes: Any) -> None:
        """Lay all textons anew, as during a drag. `settle` makes it a step that can be undone."""
        design = replace(self.design, **changes)
        with self._editing():
            if design.size != self.design.size and max(design.size) > _LONGEST_SIDE:
                raise InputError(f"size: a side is over {_LONGEST_SIDE} pixels")
            if design != self.design:
                self._history.change((design, self._arrange(design)))

    def move_vertex(self, start: Layout, vertex: int, step: complex) -> None:
        """Show `vertex` at `step` from its place in `start`, the layout as the drag began."""
        with self._editing():
            moved = start.with_vertex_moved(vertex, step) if step else start
            self._history.change((self.design, moved))

    def drop(self, texton: int, point: complex) -> None:
        """Put `texton` in the cell at `point`, if there is one."""
        if found := self.layout.cell_at(point):
            with self._editing():
                self._history.change((self.design, self.layout.with_texton(found[0], texton)))
            self.settle()

    def settle(self) -> None:
        self._history.settle()

    def step(self, by: int) -> None:
        """-1 undoes, and 1 redoes."""
        with self._editing():
            self._history.step(by)

    def save(self) -> str:
        """Returns a line that says how it went."""
        try:
            self._results.write(self.made.image, lambda: self.made.coordinates, turning=True)
        except (InputError, OSError) as error:
            return str(error)
        self._saved = self.layout
        return f"Saved {self._results.output}"

    def _arrange(self, design: Design) -> Layout:
        return arrange(
            self.textons,
            design.size,
            TextonSettings(self.arrangements[design.arrangement], randomness=design.randomness),
            seed=design.seed,
            tileable=design.tileable,
            name=design.arrangement,
        )

    @contextmanager
    def _editing(self) -> Iterator[None]:
        """Afterwards, draw again what has changed, or say why nothing has."""
        before, start = self.layout, time.perf_counter()
        try:
            yield
        except InputError as error:
            self.message = str(error)
            return
        self.message = ""
        if self.layout.size != before.size:
            self.made = self._draw(self.layout)
            self.picture = to_rgb8(self.made.image).copy()
        elif window := self.layout.change_from(before):
            left, top, width, height = window
            part = slice(top, top + height), slice(left, left + width)
            patch = self._draw(self.layout, window)
            self.made.image[part], self.made.coordinates[part] = patch.image, patch.coordinates
            self.picture = self.picture.copy()  # the window uploads only a new array
            self.picture[part] = to_rgb8(patch.image)
        else:
            return
        self.milliseconds = 1000 * (time.perf_counter() - start)
