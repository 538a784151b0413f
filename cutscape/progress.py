"""One line of progress on standard error."""

import atexit
import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from rich import progress
from rich.console import Console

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
        self._console = Console(stderr=True)
        self._bar = progress.Progress(
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            console=self._console,
            transient=True,
        )
        self._task = self._bar.add_task(self.text)
        self._start, self._logged = time.perf_counter(), ""
        self._folder, self._previewed = os.environ.get(FOLDER_VARIABLE), 0.0

    def __enter__(self) -> Self:
        if self._console.is_terminal:
            self._bar.start()
            atexit.register(self._bar.stop)  # which gives the terminal its cursor back
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def preview(self, frame: Callable[[], Any]) -> None:
        """Show the window the latest frame, now and then."""
        if self._folder and time.perf_counter() - self._previewed > _PREVIEW_SECONDS:
            import numpy as np

            pixels, self._previewed = frame(), time.perf_counter()
            step = -(-pixels.shape[1] // (2 * _PREVIEW_WIDTH))
            with suppress(OSError):
                np.save(Path(self._folder, PREVIEW), pixels[::step, ::step])

    def __call__(self, stage: str, done: int = 0, total: int = 1) -> None:
        self.text = f"{stage}: {done} of {total}" if total > 1 else stage
        self._bar.update(self._task, description=stage, completed=done, total=total)
        if self._folder:
            with suppress(OSError):
                Path(self._folder, STATE).write_text(json.dumps([stage, done, total]))
        slow = time.perf_counter() - self._start > _QUIET_SECONDS
        if slow and stage != self._logged and not self._console.is_terminal:
            self._logged = stage
            self._console.print(stage, highlight=False, markup=False)
