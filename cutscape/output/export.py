"""Rendering a scene's frames into files, a step at a time."""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing

from cutscape.output.frames import Frame, FrameOutput
from cutscape.output.report import Stopwatch
from engine import FrameTimes, Gpu, Pose, Scene, Target, render_frames


class Export:
    """With no `output` the frames are only timed. `gpu_bytes` is the ledger at the last frame.

    `kept` counts the frames that an earlier run had finished.
    """

    def __init__(
        self, gpu: Gpu, scene: Scene, size: tuple[int, int], output: FrameOutput | None
    ) -> None:
        self.times = FrameTimes()
        self.gpu_bytes: dict[str, int] = {}
        self._gpu, self._scene, self._size, self._output = gpu, scene, size, output
        self._note, self._passes, self.kept = "", tuple[str, ...](), 0

    def run(
        self, poses: Sequence[Pose], watch: Stopwatch
    ) -> Generator[tuple[int, Target], None, None]:
        """Yields how many frames are done, and the last. Closing it early leaves no broken file."""
        first = self._prepare(poses)
        with ExitStack() as stack:
            write = None
            if output := self._output:
                output.tell_of_earlier(len(poses), self.kept, self._passes)
                write = stack.enter_context(output.open(self._size, self._note))
            frames = render_frames(self._gpu, self._scene, poses[first:], self._size, self.times)
            stack.enter_context(closing(frames))
            for number in range(first, len(poses)):
                with watch.stage("rendering"):
                    target = next(frames)
                if write:
                    with watch.stage("writing"):
                        self._write(number, target, write)
                self.gpu_bytes = self._gpu.bytes_by_resource()
                yield number + 1, target

    def _prepare(self, poses: Sequence[Pose]) -> int:
        """The first frame to draw."""
        return 0

    def _write(self, number: int, target: Target, write: Callable[[int, Frame], None]) -> None:
        write(number, target.read())
