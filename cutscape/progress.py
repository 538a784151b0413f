"""One line of progress on standard error."""

import time
from typing import Self

from rich import progress
from rich.console import Console

_QUIET_SECONDS = 1.0  # into a log, shorter runs say nothing


class ProgressLine:
    """Call it with a stage, the steps done and their number. A terminal gets a live bar."""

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

    def __enter__(self) -> Self:
        if self._console.is_terminal:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._console.is_terminal:
            self._bar.stop()

    def __call__(self, stage: str, done: int = 0, total: int = 1) -> None:
        self.text = f"{stage}: {done} of {total}" if total > 1 else stage
        self._bar.update(self._task, description=stage, completed=done, total=total)
        slow = time.perf_counter() - self._start > _QUIET_SECONDS
        if slow and stage != self._logged and not self._console.is_terminal:
            self._logged = stage
            self._console.print(stage, highlight=False, markup=False)
