"""Keeps one style's plate up to date with the camera, at once or in the background."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial

import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Mesh, Pose, Resources, Target
from scenes.landscape._lens import MARGIN, Lens
from scenes.landscape._memory import Keepsake, Memory, same_pose
from scenes.landscape._passes import Passes
from scenes.landscape._styles import LandscapeStyle
from synthesis.guided import Repainter

_Result = tuple[Pose, NDArray[np.float32], NDArray[np.bool_]]
_SHARES_KEPT = 10_000


class Painter:
    """With `worker`, frames show the last finished plate reprojected, while the next is made."""

    def __init__(
        self,
        gpu: Gpu,
        mesh: tuple[Mesh, Resources],
        lens: Lens,
        style: LandscapeStyle,
        stand_ins: dict[str, str],
        has_water: bool,
        effort: int,
        seed: int,
        worker: ThreadPoolExecutor | None,
    ) -> None:
        self.lens, self.style = lens, style
        self._passes = Passes(gpu, lens, style, stand_ins, has_water)
        self._draw_proxy = partial(self._passes.draw_proxy, *mesh)
        self._repainter = Repainter(
            style.style, MARGIN, style.labels.get("water", -1), effort, seed
        )
        self._memory, self._worker = Memory(lens.cells), worker
        self._job: Future[_Result] | None = None
        self._kept: tuple[Pose, NDArray[np.float32]] | None = None
        self._uploaded: Keepsake | None = None
        self.shares: deque[float] = deque(maxlen=_SHARES_KEPT)  # of the view made anew, each plate

    @property
    def ready(self) -> bool:
        return self._kept is not None

    def release(self) -> None:
        self._passes.release()

    def collect(self, seconds: float) -> None:
        """Take in the background's plate, if it is finished within `seconds`."""
        if self._job and wait([self._job], seconds).done:
            job, self._job = self._job, None
            self._keep(*job.result())

    def draw(self, target: Target, pose: Pose, view: str) -> None:
        passes = self._passes
        if self._kept and same_pose(self._kept[0], pose):
            self._memory.remember(*self._kept, resting=True)
            if view == "proxy":
                self._draw_proxy(pose)
            if not self._worker:
                self.shares.append(0.0)
        else:
            self._draw_proxy(pose)
            if self._job is None:
                self._start(pose)
            elif self._kept:
                passes.reproject(passes.kept, self._kept[0], pose)
        if self._kept and same_pose(self._kept[0], pose):
            passes.show(passes.kept, self._kept[0], view, target)
        else:
            passes.show(passes.moved, pose, view if self._kept else "proxy", target)

    def layers(self, pose: Pose) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        self._draw_proxy(pose)
        proxy, slope = self._passes.proxy.read()
        x, y = (
            (np.arange(pixels) + 0.5 - pixels / 2) / self.lens.pixels_per_cell + cells / 2
            for pixels, cells in zip(self.lens.size, self.lens.cells, strict=True)
        )
        cell = np.ix_(y.astype(int), x.astype(int))
        slope = slope[cell]
        inverse = (
            proxy[..., 0][cell]
            + slope[..., 0] * (x % 1 - 0.5)
            + slope[..., 1] * (y % 1 - 0.5)[:, None]
        )
        with np.errstate(divide="ignore"):
            return slope[..., 2].astype(np.uint8), (1 / np.maximum(inverse, 0)).astype(np.float32)

    def _start(self, pose: Pose) -> None:
        """Begin the plate for `pose`, leaving the reprojected one in `moved`."""
        passes = self._passes
        earlier, recalled = self._memory.recall(pose), None
        if earlier and same_pose(earlier.pose, pose):
            self._keep(earlier.pose, earlier.plate.copy(), np.zeros(earlier.plate.shape[1:3], bool))
            return
        if earlier:
            if earlier is not self._uploaded:
                passes.earlier.write(earlier.plate)
                self._uploaded = earlier
            passes.reproject(passes.earlier, earlier.pose, pose)
            recalled = passes.moved.read()
        if self._kept:
            passes.reproject(passes.kept, self._kept[0], pose)
            plate = passes.moved.read()
        else:
            plate = np.full((4, *self.lens.cells[::-1], 4), -1, np.float32)
        [proxy] = passes.proxy.read(1)

        def work() -> _Result:
            return pose, plate, self._repainter.repaint(proxy, plate, recalled)

        if self._worker:
            self._job = self._worker.submit(work)
        else:
            self._keep(*work())

    def _keep(self, pose: Pose, plate: NDArray[np.float32], fresh: NDArray[np.bool_]) -> None:
        self._passes.kept.write(plate)
        self._passes.mark_fresh(fresh)
        self._memory.remember(pose, plate)
        self._kept = pose, plate
        x, y = MARGIN
        self.shares.append(float(fresh[y:-y, x:-x].mean()))
