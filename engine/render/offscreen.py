"""What the engine needs of a scene, and rendering one offscreen."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Mapping
from typing import Protocol

import numpy as np

from engine.gl.gpu import Gpu
from engine.gl.target import Target
from engine.scene.camera import Moment, Pose
from engine.scene.camera_path import CameraPath


class Scene(Protocol):
    """Something to fly through."""

    @property
    def samples(self) -> int:
        """Samples a pixel that its targets should have."""

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        """Its named camera paths."""

    def draw(self, target: Target, pose: Pose) -> None:
        """Draw and resolve one frame."""

    def update(self) -> None:
        """Take in finished background work. A window calls this every frame."""

    def confine(self, pose: Pose) -> Pose:
        """The nearest pose that a user may take."""

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        """For each key it answers to, by the character on it: a line of help and the action."""

    def status(self) -> list[str]:
        """Lines for the overlay."""


class FrameTimes:
    """Frame times in milliseconds; only the last `keep` where that is given."""

    def __init__(self, keep: int | None = None) -> None:
        self._times: deque[float] = deque(maxlen=keep)

    def add(self, milliseconds: float) -> None:
        self._times.append(milliseconds)

    @property
    def milliseconds(self) -> list[float]:
        return list(self._times)

    def summary(self) -> dict[str, float]:
        """`median`, `p95`, `p99`, `max` and `slowest_1_percent`, a mean; zeros before any frame."""
        times = np.sort(self._times or [0.0])
        values = [
            *np.percentile(times, (50, 95, 99, 100)),
            times[-max(len(times) // 100, 1) :].mean(),
        ]
        names = "median", "p95", "p99", "max", "slowest_1_percent"
        return dict(zip(names, np.round(values, 3).tolist(), strict=True))


def render_frames(
    gpu: Gpu,
    scene: Scene,
    poses: Iterable[Pose | Moment],
    size: tuple[int, int],
    times: FrameTimes | None = None,
    *,
    live: bool = False,
    linear: bool = False,
) -> Generator[Target, None, None]:
    """Draw each pose and yield the target that holds it. `times` gets the finished GPU work.

    A bare pose is drawn at time 0. With `live`, frames are drawn as a window draws them.
    With `linear`, the target also gets each frame's `radiance`.
    """
    target = Target(gpu, size, scene.samples, live=live, linear=linear)
    try:
        for pose in poses:
            moment = pose if isinstance(pose, Moment) else Moment(pose)
            start, target.hour = time.perf_counter(), moment.hour
            exposure = () if live else moment.exposure
            for step, (view, when) in enumerate((*exposure, (moment.pose, moment.time))):
                target.time, target.shutter_step = when, step if exposure else None
                scene.draw(target, view)
            gpu.context.finish()
            gpu.check("drawing")
            if times is not None:
                times.add(1000 * (time.perf_counter() - start))
            yield target
    finally:
        target.release()
