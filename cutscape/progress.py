"""One line of progress on standard error."""

import atexit
import json
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from cutscape.terminal import printable

_BAR_SECONDS = 0.5  # shorter work has no bar, and need not wait for its library
_QUIET_SECONDS = 1.0  # into a log, shorter runs say nothing
FOLDER_VARIABLE = "CUTSCAPE_PROGRESS"
STATE, PREVIEW = "progress.json", "preview.npy"
_PREVIEW_SECONDS, _PREVIEW_WIDTH = 0.5, 480


class ProgressLine:
    """Call it with a stage, the steps done and their number. A terminal gets a live bar.

    Where `FOLDER_VARIABLE` names a folder, a window follows the run through the files there.
    """

    def __init__(self) -> None:
        self.text = "Starting"
        self._state = self.text, 0, 1
        self._terminal = sys.stderr is not None and sys.stderr.isatty()
        self._bar: Any = None
        self._opening: threading.Timer | None = None
        self._start, self._logged = time.perf_counter(), ""
        self._folder, self._previewed = os.environ.get(FOLDER_VARIABLE), 0.0

    def __enter__(self) -> Self:
        if self._terminal:
            self._opening = threading.Timer(_BAR_SECONDS, self._open_bar)
            self._opening.daemon = True
            self._opening.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._opening:
            self._opening.cancel()
            self._opening.join()
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _open_bar(self) -> None:
        from rich import progress
        from rich.console import Console

        bar = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            console=Console(stderr=True),
            transient=True,
        )
        bar.add_task(self.text)
        self._bar = bar
        self._update_bar()
        bar.start()
        atexit.register(bar.stop)  # which gives the terminal its cursor back

    def _update_bar(self) -> None:
        if bar := self._bar:
            stage, done, total = self._state
            bar.update(bar.task_ids[0], description=stage, completed=done, total=total)

    def preview(self, frame: Callable[[], Any]) -> None:
        """Show the window the latest frame, now and then."""
        if self._folder and time.perf_counter() - self._previewed > _PREVIEW_SECONDS:
            import numpy as np

            pixels, self._previewed = frame(), time.perf_counter()
            step = -(-pixels.shape[1] // (2 * _PREVIEW_WIDTH))
            with suppress(OSError):
                np.save(Path(self._folder, PREVIEW), pixels[::step, ::step])

    def __call__(self, stage: str, done: int = 0, total: int = 1) -> None:
        stage = printable(stage)
        self.text = f"{stage}: {done} of {total}" if total > 1 else stage
        self._state = stage, done, total
        self._update_bar()
        if self._folder:
            with suppress(OSError):
                Path(self._folder, STATE).write_text(json.dumps([stage, done, total]))
        slow = time.perf_counter() - self._start > _QUIET_SECONDS
        if slow and stage != self._logged and not self._terminal:
            self._logged = stage
            print(stage, file=sys.stderr, flush=True)
