"""A render or an export from the window.

It is the command line, in a child process: the window stays alive, and the two cannot differ.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from cutscape.output.frames import Frame
from cutscape.progress import FOLDER_VARIABLE, PREVIEW, STATE


class RenderJob:
    """`arguments` writes what the command needs into a folder, and returns the command's own."""

    def __init__(self, output: Path, arguments: Callable[[Path], Sequence[object]]) -> None:
        self.output, self.stage, self.done, self.total = output, "Starting", 0, 1
        self.preview: Frame | None = None
        self.cancelled = False
        self._scratch = tempfile.TemporaryDirectory(prefix="cutscape-", ignore_cleanup_errors=True)
        self._folder, self._previewed = Path(self._scratch.name), 0
        self._counting_from = 0, time.monotonic()
        command = [sys.executable, "-P", "-m", "cutscape", *map(str, arguments(self._folder))]
        with (self._folder / "log").open("wb") as log:
            self._process = subprocess.Popen(
                command,
                env=os.environ | {FOLDER_VARIABLE: str(self._folder)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
            )

    @property
    def status(self) -> str:
        if self.cancelled:
            return "Stopping"
        if self.total < 2:
            return self.stage
        first, since = self._counting_from
        text = f"{self.stage}: {self.done} of {self.total}"
        if self.done <= first:
            return text
        left = (time.monotonic() - since) * (self.total - self.done) / (self.done - first)
        return f"{text}, {left / 60:.0f} min left" if left > 100 else f"{text}, {left:.0f} s left"

    def cancel(self) -> None:
        """Finished frames of a folder stay."""
        self.cancelled = True
        self._process.terminate()

    def poll(self) -> str | None:
        """Take in its progress. Once it has ended, returns a line that says how."""
        with suppress(OSError, ValueError, EOFError):  # a file may be half written
            stage, done, self.total = json.loads((self._folder / STATE).read_bytes())
            if stage != self.stage or not self._counting_from[0]:
                self._counting_from = done, time.monotonic()
            self.stage, self.done = stage, done
            if (written := (self._folder / PREVIEW).stat().st_mtime_ns) != self._previewed:
                self.preview, self._previewed = np.load(self._folder / PREVIEW), written
        if (status := self._process.poll()) is None:
            return None
        lines = (self._folder / "log").read_text(errors="replace").splitlines()
        self._scratch.cleanup()
        if not status:
            return f"Saved {self.output}"
        return "Cancelled" if self.cancelled else "".join(lines[-1:]).removeprefix("cutscape: ")
