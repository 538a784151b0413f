"""A landscape's frames into files, and into folders that resume.

Each frame of a folder carries the key of its job, so only frames of the same job are kept. A frame
depends on those before it, so the scene's state is left in the folder now and then; from there,
or else from the start, the kept frames are replayed unwritten.
"""

import hashlib
import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from cutscape.output.export import Export
from cutscape.output.frames import Frame, FrameOutput
from engine import Gpu, Moment, Target
from scenes.landscape import LandscapeScene
from synthesis import InputError, atomic_path, read_note

_CHECKPOINT = ".resume.npz"
_CHECKPOINT_SECONDS = 15.0

_log = logging.getLogger(__name__)


class ShotExport(Export):
    """`scene` must be new."""

    def __init__(
        self,
        gpu: Gpu,
        scene: LandscapeScene,
        size: tuple[int, int],
        output: FrameOutput | None,
        passes: Sequence[str] = (),
    ) -> None:
        if output and output.is_exr and (scene.compare or scene.view != "picture"):
            raise InputError(f"{output.path}: holds the picture of one style; write a PNG")
        if passes and scene.compare:
            raise InputError("passes: are of one style; leave out the second")
        super().__init__(gpu, scene, size, output, passes)
        self._landscape = scene
        self._checkpoint = output.path / _CHECKPOINT if output and output.is_folder else None
        self._last, self._saved_at = 0, time.monotonic()

    def _prepare(self, moments: Sequence[Moment]) -> int:
        output, self._last = self._output, len(moments) - 1
        if not (output and self._checkpoint):
            return 0
        job = self._landscape.fingerprint(), self._size, list(moments), self._gpu.renderer
        self._note = hashlib.sha256(repr(job).encode()).hexdigest()[:32]
        while self.kept < len(moments) and self._is_finished(output, self.kept):
            self.kept += 1
        if self.kept:
            _log.warning("%s: keeping the %d frames that are finished", output.path, self.kept)
        try:
            with self._checkpoint.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                done = int(arrays["done"])
                if str(arrays["job"]) != self._note or not 0 < done <= self.kept:
                    return 0
                state = dict(arrays)
        except Exception:  # however it is damaged, replaying gives the same frames
            return 0
        self._landscape.restore(self._size, state)
        return done

    def _is_finished(self, output: FrameOutput, number: int) -> bool:
        passes = (output.pass_file(name, number) for name in self._passes)
        return all(read_note(path) == self._note for path in (output.file(number), *passes))

    def _write(
        self, number: int, moment: Moment, target: Target, write: Callable[[int, Frame], None]
    ) -> None:
        if number >= self.kept:
            super()._write(number, moment, target, write)
        if self._checkpoint and number == self._last:
            self._checkpoint.unlink(missing_ok=True)
        elif self._checkpoint and time.monotonic() - self._saved_at > _CHECKPOINT_SECONDS:
            self._leave_checkpoint(self._checkpoint, number + 1)

    def _leave_checkpoint(self, path: Path, done: int) -> None:
        state = self._landscape.checkpoint() | {"job": np.array(self._note), "done": np.array(done)}
        # Without it, resuming is only slower.
        with suppress(OSError), atomic_path(path, expendable=True) as scratch:
            np.savez(scratch, allow_pickle=False, **state)
        self._saved_at = time.monotonic()
