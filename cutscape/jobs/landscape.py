"""What `cutscape landscape` does once its options are read: files, a final still, or the window."""

import math
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from cutscape.output.report import Stopwatch, write_report
from cutscape.output.shot_export import ShotExport
from cutscape.output.showing import Showing
from cutscape.progress import ProgressLine
from engine import FrameTimes, Gpu, Viewer, render_frames
from scenes.landscape import FinalStill, LandscapeScene, LandscapeSetup, LandscapeStyle, load_style
from synthesis import InputError, write_image

_PREVIEW_PIXELS = 1280 * 720  # under a final still, as in the default window


class LandscapeJob:
    """Checks the options and reads the land, before any long work."""

    def __init__(
        self,
        setup: LandscapeSetup,
        showing: Showing,
        view: str,
        final: bool,
    ) -> None:
        output = showing.output
        if showing.passes and setup.compare:
            raise InputError("--passes: needs -o, and no --compare")
        picture = output and output.is_picture and not output.is_exr
        if final and not (picture and not setup.compare and view == "picture"):
            raise InputError(
                "--final: makes one picture; give -o FILE.png, and no --compare or --view"
            )
        if final:
            FinalStill.check_size(showing.size)
        for placed in setup.objects:
            if not placed.model.is_file():
                raise InputError(f"{placed.model}: no such file")
        self._setup, self._showing, self._view = setup, showing, view
        self._passes, self._final = showing.passes, final
        self._proxy = proxy = setup.make_proxy(showing.size[0] / showing.size[1])
        shot = {"shot": setup.shot} if setup.shot else {}
        self._route = showing.route({**proxy.paths, **shot})

    def edit(
        self, viewer: Viewer, file: Path | None, panels_open: bool, at_saved_pose: bool
    ) -> None:
        from cutscape.editors.studio.app import Studio
        from cutscape.editors.studio.opening import LandscapeOpening

        shown = self._view, at_saved_pose, self._showing.frame_rate
        opening = LandscapeOpening(self._setup, file, self._proxy, *shown)
        Studio(viewer, self._showing.size).run(opening, panels_open)

    def render(
        self, watch: Stopwatch, report: Path | None, glb: Path | None, budget: float
    ) -> None:
        showing = self._showing
        with ExitStack() as stack:
            gpu, progress = stack.enter_context(Gpu()), stack.enter_context(ProgressLine())
            with watch.stage("analysis"):
                styles = self._styles(progress)
            scene = self._scene(gpu, styles, progress)
            stack.callback(scene.release)
            export = ShotExport(gpu, scene, showing.size, showing.output, self._passes)
            written = {}
            if glb or showing.camera_file:
                shot = showing.shot(self._route)
                showing.export_camera(replace(shot, moments=scene.as_drawn(shot.moments)))
            if glb:
                progress("Exporting")
                with watch.stage("export"):
                    written["export"] = scene.export_glb(glb, shot, budget)
            if not (showing.output or report):
                return
            if self._final:
                values = self._final_still(gpu, scene, export, progress, watch)
            else:
                values = showing.render(gpu, scene, progress, watch, export, self._route)
                values |= scene.statistics()
            if dem := self._proxy.dem:
                values |= {"origin": dem.origin} if dem.origin else {}
                values |= {"altitude": round(dem.altitude, 2), "spacing": round(dem.spacing, 3)}
            values |= written
            write_report(report, watch, values | {"quality": scene.quality, "kept": export.kept})

    def _styles(self, progress: ProgressLine) -> list[LandscapeStyle]:
        progress("Analysing the photo")
        return list(map(load_style, self._setup.looks()))

    def _scene(
        self,
        gpu: Gpu,
        styles: list[LandscapeStyle],
        progress: ProgressLine,
    ) -> LandscapeScene:
        setup = self._setup
        return LandscapeScene(
            gpu,
            self._proxy,
            styles[0],
            setup.quality,
            seed=setup.seed,
            view=self._view,
            objects=setup.objects,
            compare=styles[1] if setup.compare else None,
            hour=setup.hour,
            lighting=setup.lighting,
            method=setup.method,
            progress=progress,
        )

    def _final_still(
        self,
        gpu: Gpu,
        scene: LandscapeScene,
        export: ShotExport,
        progress: ProgressLine,
        watch: Stopwatch,
    ) -> dict[str, Any]:
        showing, times = self._showing, FrameTimes()
        assert showing.output
        moments, size = self._route.spread_moments(1), showing.size
        # The grid of cells follows from the shape alone, so the preview has to keep it exactly.
        unit = math.gcd(*size)
        steps = round(unit * min(math.sqrt(_PREVIEW_PIXELS / (size[0] * size[1])), 1)) or 1
        progress("Rendering")
        with watch.stage("rendering"):
            list(
                render_frames(
                    gpu, scene, moments, (size[0] // unit * steps, size[1] // unit * steps), times
                )
            )
            still, values = scene.final_still(size), scene.statistics()
        values |= {"renderer": gpu.renderer, "size": size, "frames": 1}
        values |= {"frame_ms": times.summary(), "gpu_bytes": gpu.bytes_by_resource()}
        with watch.stage("synthesis"):
            picture = still.render(
                lambda share, _: progress("Adding detail", round(100 * share), 100)
            )
        write_image(showing.output.path, picture)
        if self._passes:
            list(render_frames(gpu, scene, moments, size))
            export.write_passes(0, moments[0])
        return values
