"""Keeps one style's plate up to date with the camera, at once or in the background."""

from collections import deque
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Pose, Resources
from scenes.io.cameras.arrays import numbered_pose, pose_numbers
from scenes.landscape.render.backdrop import Backdrop
from scenes.landscape.render.grid_projection import MARGIN, GridProjection
from scenes.landscape.render.keyframe_cache import Keyframe, KeyframeCache, same_pose
from scenes.landscape.render.passes import Passes, ProxyMesh
from scenes.landscape.render.style_textures import StyleTextures
from scenes.landscape.style.styles import LandscapeStyle
from synthesis.guided import Repainter

_Result = tuple[Pose, NDArray[np.float32], NDArray[np.bool_]]
_SHARES_KEPT = 10_000


class Painter:
    """With `worker`, frames show the last finished plate reprojected, while the next is made.

    `ground` is the proxy that the latest plate is made for.
    """

    def __init__(
        self,
        gpu: Gpu,
        ground: ProxyMesh,
        projection: GridProjection,
        style: LandscapeStyle,
        effort: int,
        seed: int,
        worker: ThreadPoolExecutor | None,
    ) -> None:
        self.projection, self.style, self.ground = projection, style, ground
        self._gpu, self._passes = gpu, Passes(gpu, projection, style)
        self._resources = Resources(gpu)
        self._textures = StyleTextures(self._resources, style, projection.pixels_per_cell)
        self._repainter = Repainter(
            style.style, MARGIN, style.labels.get("water", -1), effort, seed
        )
        self._keyframes, self._worker = KeyframeCache(projection.cells), worker
        self._job: Future[_Result] | None = None
        self._kept: tuple[Pose, NDArray[np.float32]] | None = None
        self._uploaded: Keyframe | None = None
        self._drawn: tuple[ProxyMesh, Pose] | None = None
        self.shares: deque[float] = deque(maxlen=_SHARES_KEPT)  # of the view made anew, each plate

    @property
    def ready(self) -> bool:
        return self._kept is not None

    def release(self) -> None:
        self._passes.release()
        self._resources.release()

    def checkpoint(self) -> dict[str, NDArray[Any]]:
        assert self._kept
        own = {"pose": np.array(pose_numbers(self._kept[0])), "plate": self._kept[1]}
        return own | self._keyframes.checkpoint() | self._repainter.checkpoint()

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self._keyframes.restore(state)
        self._repainter.restore(state)
        self._kept = numbered_pose(state["pose"].tolist()), state["plate"]
        self._passes.kept.write(state["plate"])

    def collect(self, seconds: float) -> None:
        """Take in the background's plate, if it is finished within `seconds`."""
        if self._job and wait([self._job], seconds).done:
            job, self._job = self._job, None
            self._keep(*job.result())

    @property
    def pose(self) -> Pose:
        """That of the last finished plate."""
        assert self._kept
        return self._kept[0]

    def is_at(self, pose: Pose) -> bool:
        """Whether the last finished plate is that of `pose`."""
        return self._kept is not None and same_pose(self._kept[0], pose)

    def is_done(self, ground: ProxyMesh, pose: Pose) -> bool:
        return self._job is None and ground is self.ground and self.is_at(pose)

    def advance(self, ground: ProxyMesh, pose: Pose) -> None:
        """Make the plate for `pose`, or with a worker start on it and reproject the last."""
        if self._job is None and not self.is_done(ground, pose):
            self._start(ground, pose)
        elif self._kept and self.is_at(pose):
            if self._job is None:
                self._keyframes.remember(*self._kept, resting=True)
            if not self._worker:
                self.shares.append(0.0)
        elif self._kept:
            self._draw_proxy(self.ground, pose)
            self._passes.reproject(self._passes.kept, self._kept[0], pose)

    def backdrop(
        self, pose: Pose, size: tuple[int, int], view: str, hour: float | None
    ) -> Backdrop:
        """It holds until this paints again."""
        passes, (photo, sky) = self._passes, self._textures.at_hour(hour)
        self._draw_proxy(self.ground, pose)
        plate = passes.moved
        if self._kept and self.is_at(pose):
            plate, pose = passes.kept, self._kept[0]
        x, y, z = pose.position
        uniforms, height = (
            passes.tone(plate, pose, photo, size[0]),
            z - self.ground.proxy.ground(x, y),
        )
        return Backdrop(uniforms, view if self._kept else "proxy", pose, size, height, sky)

    def layers(self, hour: float | None) -> NDArray[np.float32]:
        """Those of the last finished plate."""
        self._draw_proxy(self.ground, self.pose)
        return self._passes.layers(self.pose, self._textures.at_hour(hour)[0])

    def pick(self, ground: ProxyMesh, pose: Pose, x: float, y: float) -> NDArray[np.float64] | None:
        """The point of the proxy at x, y of the view, from 0 to 1; or None in the sky."""
        self._draw_proxy(ground, pose)
        at = (
            np.array(self.projection.cells) / 2
            + (np.clip((x, y), 0, 1) - 0.5) * self.projection.view
        )
        box = (int(at[0]), int(at[1]), 1, 1)
        proxy, slope = (
            np.frombuffer(
                self._passes.proxy.framebuffer.read(box, 4, plane, dtype="f4"), np.float32
            )
            for plane in range(2)
        )
        inverse = proxy[0] + slope[:2] @ (at % 1 - 0.5)
        return (
            pose.position + self.projection.from_cells(pose) @ (*at, 1) / inverse
            if inverse > 0
            else None
        )

    def proxy_layers(self, pose: Pose) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        self._draw_proxy(self.ground, pose)
        proxy, slope = self._passes.proxy.read()
        x, y = (
            (np.arange(pixels) + 0.5 - pixels / 2) / self.projection.pixels_per_cell + cells / 2
            for pixels, cells in zip(self.projection.size, self.projection.cells, strict=True)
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

    def _draw_proxy(self, ground: ProxyMesh, pose: Pose) -> None:
        if self._drawn != (ground, pose):
            self._passes.draw_proxy(ground, pose)
            self._drawn = ground, pose

    def _start(self, ground: ProxyMesh, pose: Pose) -> None:
        """Begin the plate for `pose`, leaving the reprojected one in `moved`."""
        passes, unedited = self._passes, None
        self._draw_proxy(self.ground, pose)
        if ground is not self.ground:
            self._keyframes.clear()
            unedited = passes.proxy.read()
        earlier, recalled = self._keyframes.recall(pose), None
        if earlier and same_pose(earlier.pose, pose):
            self._keep(earlier.pose, earlier.plate.copy(), np.zeros(earlier.plate.shape[1:3], bool))
            return
        if earlier:
            if earlier is not self._uploaded:
                passes.earlier.write(earlier.plate)
                self._uploaded = earlier
            passes.reproject(passes.earlier, earlier.pose, pose)
            recalled = passes.moved.read()
        still = self.is_at(pose)
        if self._kept:
            passes.reproject(passes.kept, self._kept[0], pose)
            plate = self._kept[1].copy() if still else passes.moved.read()
        else:
            plate = np.full((4, *self.projection.cells[::-1], 4), -1, np.float32)
        self.ground = ground
        self._draw_proxy(ground, pose)
        proxy = passes.proxy.read(1 if unedited is None else 2)

        def work() -> _Result:
            touched = None
            if unedited is not None:
                touched = self._repainter.erase_edit(
                    unedited[0], proxy[0], plate, unedited[1, ..., 2] != proxy[1, ..., 2]
                )
            return (
                pose,
                plate,
                self._repainter.repaint(proxy[0], plate, recalled, touched if still else None),
            )

        if self._worker:
            self._job = self._worker.submit(work)
        else:
            with self._gpu.timed("resynthesis"):
                result = work()
            self._keep(*result)

    def _keep(self, pose: Pose, plate: NDArray[np.float32], fresh: NDArray[np.bool_]) -> None:
        self._passes.kept.write(plate)
        self._passes.mark_fresh(fresh)
        self._keyframes.remember(pose, plate)
        self._kept = pose, plate
        x, y = MARGIN
        self.shares.append(float(fresh[y:-y, x:-x].mean()))
