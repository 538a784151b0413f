"""Rendering a scene's frames into files, a step at a time."""

from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing

from cutscape.output.exr import write_exr
from cutscape.output.frames import Frame, FrameOutput
from cutscape.output.passes import SceneWithPasses, write_passes
from cutscape.output.report import Stopwatch
from engine import FrameTimes, Gpu, Moment, Target, render_frames
from engine.scene.camera_path import USUAL_FRAME_RATE


class Export:
    """With no `output` the frames are only timed. `gpu_bytes` is the ledger at the last frame.

    `kept` counts the frames that an earlier run had finished.
    """

    def __init__(
        self,
        gpu: Gpu,
        scene: SceneWithPasses,
        size: tuple[int, int],
        output: FrameOutput | None,
        passes: Sequence[str] = (),
    ) -> None:
        self.times = FrameTimes()
        self.gpu_bytes: dict[str, int] = {}
        self._gpu, self._scene, self._size, self._output = gpu, scene, size, output
        self._note, self._passes, self.kept = "", tuple(passes), 0
        self._frame_rate = USUAL_FRAME_RATE

    def run(
        self, moments: Sequence[Moment], watch: Stopwatch, frame_rate: float | None = None
    ) -> Generator[tuple[int, Target], None, None]:
        """Yields how many frames are done, and the last. Closing it early leaves no broken file."""
        first, self._frame_rate = self._prepare(moments), frame_rate or USUAL_FRAME_RATE
        with ExitStack() as stack:
            write = None
            if output := self._output:
                output.tell_of_earlier(len(moments), self.kept, self._passes)
                write = stack.enter_context(output.open(self._size, self._note, self._frame_rate))
            linear = bool(output and output.is_exr)
            frames = render_frames(
                self._gpu, self._scene, moments[first:], self._size, self.times, linear=linear
            )
            stack.enter_context(closing(frames))
            for number in range(first, len(moments)):
                with watch.stage("rendering"):
                    target = next(frames)
                if write:
                    with watch.stage("writing"):
                        self._write(number, moments[number], target, write)
                self.gpu_bytes = self._gpu.bytes_by_resource()
                yield number + 1, target

    def _prepare(self, moments: Sequence[Moment]) -> int:
        """The first frame to draw."""
        return 0

    def _write(
        self, number: int, moment: Moment, target: Target, write: Callable[[int, Frame], None]
    ) -> None:
        if self._output and target.radiance is not None:
            passes = self._scene.frame_passes(moment, self._size)
            write_exr(self._output.file(number), target.radiance, passes, moment, self._frame_rate)
            return
        frame = target.read()
        self.write_passes(number, moment)
        write(number, frame)

    def write_passes(self, number: int, moment: Moment) -> None:
        """Those of the scene's last frame."""
        if self._passes and self._output:
            passes = self._scene.frame_passes(moment, self._size)
            write_passes(self._output, self._passes, number, passes, self._note)
