"""Showing any scene: in a window, or offscreen into files and a report."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from cutscape.options import check_outputs, parse_size, unused_path
from cutscape.output.export import Export
from cutscape.output.frames import Frame, FrameOutput
from cutscape.output.passes import SceneWithPasses, parse_passes
from cutscape.output.report import Stopwatch
from cutscape.progress import ProgressLine
from cutscape.terminal import say
from engine import CameraPath, Gpu, Moment, NoDisplayError, Viewer
from engine.scene.camera_path import USUAL_FRAME_RATE
from scenes import Shot, read_camera_path
from scenes.io.cameras.path_file import EXCHANGE_SUFFIXES, write_frames
from synthesis import InputError, write_image

LONGEST_SIDE = 16_384
_MOST_FRAMES = 100_000  # five digits in a file's name
_REPORT_FRAMES = 60
_SOFTWARE_FRAME_RATE = 24.0
_FLY_THROUGH_SECONDS = 5
_FLY_THROUGH_SPEED = 3


@dataclass
class Showing:
    """The options that all scenes share, checked."""

    size: tuple[int, int]
    path: str | CameraPath
    frames: int | None
    output: FrameOutput | None
    offscreen: bool
    path_file: Path | None
    passes: tuple[str, ...] = ()
    frame_rate: float | None = None
    camera_file: Path | None = None  # to export
    time_lapse: bool = True  # whether a path may move the hour
    _no_display: bool = False

    @classmethod
    def parse(
        cls,
        size: str,
        path: str | Path | CameraPath,
        names: tuple[str, ...],
        frames: int | None,
        output: str | None,
        report: Path | None,
        inputs: Sequence[Path | None],
        outputs: Sequence[Path | None] = (),
        passes: str | None = None,
        frame_rate: float | None = None,
        camera_file: Path | None = None,
    ) -> "Showing":
        """`names` are the scene's own paths. `outputs` are the command's other files."""
        if frames is not None and not 1 <= frames <= _MOST_FRAMES:
            raise InputError(f"--frames: {frames} is outside 1 to {_MOST_FRAMES}")
        sink = None if output is None else FrameOutput(output)
        if sink and sink.is_picture and frames not in (None, 1):
            cure = "NAME.####.exr" if sink.is_exr else "a FOLDER/ or an .mp4"
            raise InputError(f"--frames: {frames} do not fit in {output}; write {cure}")
        if camera_file and camera_file.suffix.lower() not in EXCHANGE_SUFFIXES:
            raise InputError(f"--export-camera: {camera_file} should end in .chan or .glb")
        file = None if isinstance(path, CameraPath) or path in names else Path(path)
        if file and not file.is_file():
            raise InputError(f"--path: {str(path)!r} is not a file, nor one of {', '.join(names)}")
        if (layers := parse_passes(passes)) and not sink:
            raise InputError("--passes: needs -o")
        layers = () if sink and sink.is_exr else layers  # it has them all
        check = partial(sink.check_apart, passes=layers) if sink else check_outputs
        check([report, camera_file, *outputs], [file, *inputs])
        route: Any = read_camera_path(file, frame_rate) if file else path
        if file and sink and not (sink.is_picture or frames):
            _check_length(route, file)
        offscreen = bool(sink or report or camera_file or any(outputs))
        sized = parse_size(size, LONGEST_SIDE)
        return cls(sized, route, frames, sink, offscreen, file, layers, frame_rate, camera_file)

    @property
    def usual_quality(self) -> str | None:
        """A single picture is worth the best on any renderer. None leaves it to the scene."""
        return "high" if self.output and self.output.is_picture else None

    def open_window(
        self, title: str, frame_rate: float | None = None, edit: bool = False
    ) -> Viewer | None:
        """The window, or None if frames go to files, as they do where there is no display."""
        if self.offscreen:
            return None
        try:
            return scene_window(title, self.size, frame_rate)
        except NoDisplayError:
            if edit:
                raise
            self.output = FrameOutput(str(unused_path(f"cutscape-{title}", ".mp4")))
            self._no_display = True
            return None

    def route(self, paths: Mapping[str, CameraPath]) -> CameraPath:
        if not isinstance(self.path, str):
            return self.path.at_frame_rate(self.frame_rate)
        if self.path not in paths:
            raise InputError(f"--path: this scene has no {self.path}; give a camera path file")
        path = paths[self.path]
        return CameraPath(path.times, path.poses, path.hours * self.time_lapse, self.frame_rate)

    def shot(self, route: CameraPath) -> Shot:
        """The camera of an export: the frames that are rendered, or for a still all of them."""
        spread = self.frames and not (self.output and self.output.is_picture)
        moments = route.spread_moments(self.frames or 1) if spread else in_real_time(route)
        return Shot(moments, route.frame_rate, self.size[0] / self.size[1])

    def export_camera(self, shot: Shot) -> None:
        """If that was asked for."""
        if self.camera_file:
            write_frames(self.camera_file, shot.moments, shot.frame_rate, shot.aspect)

    def render(
        self,
        gpu: Gpu,
        scene: SceneWithPasses,
        progress: ProgressLine,
        watch: Stopwatch,
        export: Export | None = None,
        route: CameraPath | None = None,
    ) -> dict[str, Any]:
        """Render offscreen, and return what every scene's report holds."""
        route = route or self.route(scene.paths)
        moments = self.moments(route)
        export = export or Export(gpu, scene, self.size, self.output, self.passes)
        progress("Rendering", 0, len(moments))
        with closing(export.run(moments, watch, route.frame_rate)) as steps:
            for done, target in steps:
                progress.preview(target.read)
                progress("Rendering", done, len(moments))
        if self._no_display and self.output:
            say(f"There is no display, so a short fly-through is in {self.output.path.absolute()}")
        return {
            "renderer": gpu.renderer,
            "size": self.size,
            "frames": len(moments),
            "frame_ms": export.times.summary(),
            "gpu_bytes": export.gpu_bytes,
        }

    def moments(self, path: CameraPath) -> list[Moment]:
        if self.frames:
            return path.spread_moments(self.frames)
        if self._no_display:
            rate = path.frame_rate or USUAL_FRAME_RATE
            count = round(_FLY_THROUGH_SECONDS * rate)
            return path.moments(_FLY_THROUGH_SPEED * n / rate for n in range(count))
        if self.output is None:
            return path.spread_moments(_REPORT_FRAMES)
        return path.spread_moments(1) if self.output.is_picture else in_real_time(path)


def in_real_time(path: CameraPath) -> list[Moment]:
    _check_length(path, "the camera path")
    return path.film()


def _check_length(path: CameraPath, name: object) -> None:
    if path.frame_count > _MOST_FRAMES:
        raise InputError(
            f"{name}: its {path.duration:,.0f} seconds are over the limit of {_MOST_FRAMES:,} "
            "frames; shorten it, or give --frames"
        )


def scene_window(title: str, size: tuple[int, int], frame_rate: float | None) -> Viewer:
    """`frame_rate` is that of `--fps`."""
    viewer = Viewer(f"Cutscape {title}", size, save_screenshot, frame_rate)
    pace_by_default(viewer, True)
    return viewer


def pace_by_default(viewer: Viewer, suits: bool) -> None:
    """With no GPU and no `--fps`, use dynamic resolution for a scene that it `suits`."""
    if viewer.frame_rate is None and viewer.gpu.is_software:
        viewer.hold_frame_rate(_SOFTWARE_FRAME_RATE if suits else None)


def save_screenshot(frame: Frame) -> str:
    path = unused_path("cutscape", ".png")
    try:
        write_image(path, frame)
    except (InputError, OSError) as error:
        return str(error)
    say(f"Saved {path}")
    return f"Saved {path.name}"
