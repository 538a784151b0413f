"""What `cutscape city` does once its options are read: the window, or files and a report."""

from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cutscape.output.report import Stopwatch, write_report
from cutscape.output.showing import Showing
from cutscape.precompile import precompiling
from cutscape.progress import ProgressLine
from cutscape.terminal import say
from engine import Gpu, Viewer
from scenes import Shot
from scenes.city import City, CityScene, CitySetup, CityView, export_glb, export_kit


@dataclass(frozen=True)
class GlbRequest:
    path: Path
    budget: float  # million texels
    region: tuple[float, float, float, float] | None


@dataclass(frozen=True)
class CityJob:
    """`file` is the scene file, or the baked file that `loaded` came from."""

    setup: CitySetup
    showing: Showing
    file: Path | None
    loaded: City | None
    own_sun: bool = False  # whether a terrain's photo places it

    def edit(self, viewer: Viewer) -> None:
        from cutscape.editors.studio.app import Studio
        from cutscape.editors.studio.opening import CityOpening

        showing = self.showing
        shown = showing.path, self.own_sun, showing.frame_rate, showing.time_lapse
        opening = CityOpening(self.setup, self.file, self.loaded, *shown)
        Studio(viewer, showing.size).run(opening, editing=False)

    def write(
        self,
        save: Path | None,
        glb: GlbRequest | None,
        kit: Path | None,
        report: Path | None,
        scheduler: str | None,
        watch: Stopwatch,
    ) -> None:
        drawing = bool(self.showing.output or report)
        with ExitStack() as stack:
            gpu = stack.enter_context(Gpu()) if glb or (drawing and scheduler is None) else None
            progress = stack.enter_context(ProgressLine())
            cluster = None
            if scheduler is not None:
                from cutscape.cluster.client import Cluster

                cluster = stack.enter_context(Cluster(scheduler, drawing, progress))
            town = self._city(progress)
            setup = self._lit(town)
            if glb or kit or self.showing.camera_file:
                shot = self.showing.shot(self.showing.route(town.paths))
                self.showing.export_camera(shot)
            if drawing or save or glb or kit:
                town.synthesize(progress, cluster)
            values: dict[str, Any] = {"textures": setup.view.textures}
            if save:
                progress("Saving")
                with watch.stage("saving"):
                    town.save(save, setup.view, setup.quality)
            if gpu and glb:
                progress("Exporting")
                with watch.stage("export"):
                    values["export"] = _export(gpu, town, glb, setup.view, shot)
            if kit:
                progress("Packing the kit")
                with watch.stage("kit"):
                    values["kit"] = _export_kit(town, kit, setup.view, shot)
            if not drawing:
                return
            quality = setup.quality or self.showing.usual_quality
            if cluster:
                from cutscape.cluster.frames import render_on

                baked = save or (self.file if self.loaded else None)
                values |= render_on(
                    cluster, town, baked, quality, setup.view, self.showing, progress, watch
                )
            elif gpu:
                with watch.stage("upload"):
                    scene = CityScene(gpu, town, quality, setup.view)
                stack.callback(scene.release)
                values |= self.showing.render(gpu, scene, progress, watch) | scene.statistics()
                values["quality"] = scene.quality
            watch.seconds |= values["seconds"]
            write_report(report, watch, values)

    def _lit(self, town: City) -> CitySetup:
        view = self.setup.view
        lighting = (
            replace(view.lighting, sun=town.view.lighting.sun) if self.own_sun else view.lighting
        )
        return replace(self.setup, view=replace(view, lighting=lighting))

    def _city(self, progress: ProgressLine) -> City:
        if not (town := self.loaded):
            with precompiling():
                town = City(self.setup.settings, progress)
        town.path = self.showing.path
        return town


def _export(gpu: Gpu, town: City, glb: GlbRequest, view: CityView, shot: Shot) -> dict[str, Any]:
    written = export_glb(gpu, town, glb.path, glb.budget, glb.region, view=view, shot=shot)
    say(
        f"{glb.path}: {written['facades']:,} facades at {written['texels_per_metre']:g} "
        f"texels a metre; {written['texels'] / 1e6:.1f} of {glb.budget:g} million"
    )
    return written


def _export_kit(town: City, folder: Path, view: CityView, shot: Shot) -> dict[str, Any]:
    written = export_kit(town, folder, view=view, shot=shot)
    say(
        f"{folder}: {written['facades']:,} facades in {written['bytes'] / 1e6:.0f} MB, in place of "
        f"{written['baked_bytes'] / 1e6:,.0f} MB of textures; open {folder / 'index.html'}"
    )
    return written
