"""Rendering a city's frames on a cluster. Workers draw; the client writes the files."""

import tempfile
import weakref
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cutscape.cluster.client import Cluster
from cutscape.output.exr import write_exr
from cutscape.output.frames import Frame
from cutscape.output.passes import write_passes
from cutscape.output.report import Stopwatch
from cutscape.output.showing import Showing
from cutscape.progress import ProgressLine
from engine import FramePasses, FrameTimes, Gpu, Moment, render_frames
from engine.scene.camera_path import USUAL_FRAME_RATE
from scenes.city import City, CityScene, CityView
from synthesis import map_threads

_SCENE_FIGURES = ("facade_bytes", "source_bytes")


@dataclass(frozen=True)
class _Shot:
    city: bytes  # a baked file
    quality: str
    view: CityView
    size: tuple[int, int]
    keep_pixels: bool
    keep_passes: bool
    linear: bool


@dataclass(frozen=True)
class _Drawn:
    pixels: Frame | None
    radiance: NDArray[np.float32] | None
    passes: FramePasses | None
    milliseconds: float
    figures: dict[str, Any]  # for the report


class _Stage:
    """A shot's scene in its own OpenGL context, which only one thread may ever touch."""

    def __init__(self, shot: _Shot) -> None:
        self._shot = shot
        with tempfile.TemporaryDirectory(prefix="cutscape-") as folder:
            (path := Path(folder, "shot.city")).write_bytes(shot.city)
            city = City.load(path)
        with ExitStack() as stack:
            self._gpu = stack.enter_context(Gpu())
            self._scene = CityScene(self._gpu, city, shot.quality, shot.view)
            stack.callback(self._scene.release)
            statistics = self._scene.statistics()
            self._figures = {name: statistics[name] for name in _SCENE_FIGURES}
            self.release = stack.pop_all().close

    def draw(self, moment: Moment) -> _Drawn:
        gpu, shot, times = self._gpu, self._shot, FrameTimes()
        frames = render_frames(gpu, self._scene, [moment], shot.size, times, linear=shot.linear)
        with closing(frames):
            target = next(frames)
            return _Drawn(
                target.read() if shot.keep_pixels else None,
                target.radiance,
                self._scene.frame_passes(moment, shot.size) if shot.keep_passes else None,
                times.summary()["max"],
                self._figures | {"renderer": gpu.renderer, "gpu_bytes": gpu.bytes_by_resource()},
            )


class _Painter:
    """Draws a shot's frames on a thread of its own, whichever of a worker's threads asks."""

    def __init__(self, shot: _Shot) -> None:
        self._shot = shot
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="cutscape-opengl")
        self._stages: list[_Stage] = []  # one, from the first frame on
        weakref.finalize(self, _strike, self._thread, self._stages).atexit = False

    def __reduce__(self) -> tuple[Any, ...]:
        return _Painter, (self._shot,)

    def __call__(self, moment: Moment) -> _Drawn:
        return self._thread.submit(self._draw, moment).result()

    def _draw(self, moment: Moment) -> _Drawn:
        if not self._stages:
            self._stages.append(_Stage(self._shot))
        return self._stages[0].draw(moment)


def _strike(thread: ThreadPoolExecutor, stages: list[_Stage]) -> None:
    while stages:
        thread.submit(stages.pop().release)
    thread.shutdown(wait=False)


def render_on(
    cluster: Cluster,
    city: City,
    baked: Path | None,
    quality: str | None,
    view: CityView,
    showing: Showing,
    progress: ProgressLine,
    watch: Stopwatch,
) -> dict[str, Any]:
    """Render as `Showing.render` does, and return the report. `baked` holds `city`, if any does."""
    # Settled here, since workers left to choose would each go by their own renderer.
    software = any(facts["software"] for facts in cluster.workers.values())
    quality = quality or ("low" if software else "high")
    output = showing.output
    linear = bool(output and output.is_exr)
    progress("Sending the city")
    with watch.stage("upload"), tempfile.TemporaryDirectory(prefix="cutscape-") as folder:
        if baked is None:
            city.save(baked := Path(folder, "shot.city"))
        shot = _Shot(
            baked.read_bytes(),
            quality,
            view,
            showing.size,
            bool(output) and not linear,
            bool(showing.passes) or linear,
            linear,
        )
    route = showing.route(city.paths)
    moments, frame_rate = showing.moments(route), route.frame_rate or USUAL_FRAME_RATE
    times = FrameTimes()
    figures: dict[str, Any] = {}

    with watch.stage("rendering"), ExitStack() as stack:
        if output:
            output.tell_of_earlier(len(moments), passes=showing.passes)
            write = stack.enter_context(output.open(showing.size, frame_rate=frame_rate))

        frames = stack.enter_context(closing(cluster.map(_Painter(shot), moments, threaded=False)))

        def arrivals() -> Iterator[tuple[int, Frame]]:
            progress("Rendering", 0, len(moments))
            for number, drawn in enumerate(frames):
                times.add(drawn.milliseconds)
                figures.update(drawn.figures)
                progress("Rendering", number + 1, len(moments))
                if output and drawn.passes and drawn.radiance is not None:
                    own = drawn.radiance, drawn.passes, moments[number], frame_rate
                    write_exr(output.file(number), *own)
                elif output and drawn.passes:
                    write_passes(output, showing.passes, number, drawn.passes)
                if drawn.pixels is not None:
                    yield number, drawn.pixels

        # One thread would pack PNG files more slowly than a cluster draws them.
        each: Any = map_threads if output and output.is_folder else map
        for _ in each(lambda frame: write(*frame), arrivals()):
            pass
    return (
        city.statistics()
        | figures
        | {
            "size": showing.size,
            "frames": len(moments),
            "frame_ms": times.summary(),
            "quality": quality,
            "workers": len(cluster.workers),
        }
    )
