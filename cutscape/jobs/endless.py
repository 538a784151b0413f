"""`cutscape city --endless`."""

from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from cutscape.leaving import close_at_once
from cutscape.output.export import Export
from cutscape.output.report import Stopwatch, write_report
from cutscape.output.showing import Showing
from cutscape.progress import ProgressLine
from engine import Gpu, Moment, Target
from scenes.city import CitySetup, EndlessCity, EndlessScene


class _Export(Export):
    """Waits for a frame's districts beforehand, so that the frame's time is that of drawing."""

    def __init__(
        self, gpu: Gpu, scene: EndlessScene, showing: Showing, progress: ProgressLine
    ) -> None:
        super().__init__(gpu, scene, showing.size, showing.output, showing.passes)
        self._endless, self._progress = scene, progress

    def run(
        self, moments: Sequence[Moment], watch: Stopwatch, frame_rate: float | None = None
    ) -> Generator[tuple[int, Target], None, None]:
        with watch.stage("districts"):
            self._endless.prepare(moments[0].pose, self._progress)
        with closing(super().run(moments, watch, frame_rate)) as steps:
            for done, target in steps:
                yield done, target
                if done < len(moments):
                    with watch.stage("districts"):
                        self._endless.prepare(moments[done].pose)


def show_endless(
    setup: CitySetup,
    megabytes: float,
    showing: Showing,
    fps: float | None,
    report: Path | None,
    watch: Stopwatch,
) -> None:
    with ExitStack() as stack:

        def stage(gpu: Gpu, city: EndlessCity) -> EndlessScene:
            quality = setup.quality or showing.usual_quality
            scene = EndlessScene(
                gpu, city, quality, setup.view, budget=1e6 * megabytes, size=showing.size
            )
            stack.callback(scene.release)
            return scene

        if showing.camera_file and not showing.output and not report:
            with ProgressLine() as progress:
                paths = EndlessCity(setup.settings, progress).paths
            showing.export_camera(showing.shot(showing.route(paths)))
            return
        if viewer := showing.open_window("endless city", fps):
            stack.enter_context(viewer)
            viewer.on_close(close_at_once)
            with ProgressLine() as progress:
                city = viewer.wait_for(
                    lambda: EndlessCity(setup.settings, progress), lambda: progress.text
                )
                scene, route = stage(viewer.gpu, city), showing.route(city.paths)
                viewer.wait_for(lambda: scene.warm_up(route.at(0), progress), lambda: progress.text)
            viewer.run(scene, route)
            return

        gpu, progress = stack.enter_context(Gpu()), stack.enter_context(ProgressLine())
        city = EndlessCity(setup.settings, progress)
        if showing.camera_file:
            showing.export_camera(showing.shot(showing.route(city.paths)))
        with watch.stage("upload"):
            scene = stage(gpu, city)
        values = showing.render(gpu, scene, progress, watch, _Export(gpu, scene, showing, progress))
        values |= scene.statistics() | {"quality": scene.quality, "textures": setup.view.textures}
        watch.seconds |= values["seconds"]
        write_report(report, watch, values)
