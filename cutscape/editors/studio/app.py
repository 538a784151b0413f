"""The window's life: a start page, scenes one after another, and closing at any moment."""

from pathlib import Path

from cutscape.editors.shell.panels import ScenePanels
from cutscape.editors.studio.opening import Opening
from cutscape.leaving import close_at_once
from cutscape.output.showing import pace_by_default
from cutscape.progress import ProgressLine
from engine import Viewer
from synthesis import InputError


class Studio:
    """`film` is the size of the picture that scenes are framed for."""

    def __init__(self, viewer: Viewer, film: tuple[int, int]) -> None:
        self._viewer, self._film = viewer, film
        self._panels: ScenePanels | None = None
        viewer.on_close(self._may_close)

    def run(self, first: Opening | Path | None, editing: bool = True) -> None:
        """A fault in the `first` opening is raised. Later ones are shown on the start page."""
        with self._viewer:
            file = first if first is None or isinstance(first, Path) else self._show(first, editing)
            fault = ""
            while not self._viewer.closed:
                from cutscape.editors.studio.start_page import StartPage

                self._viewer.run_panels(page := StartPage(fault, file))
                file, fault = None, ""
                try:
                    file = self._show(page.opening, True) if page.opening else None
                except (InputError, OSError) as error:
                    fault = str(error)

    def _show(self, opening: Opening, editing: bool) -> Path | None:
        """Until the user leaves it. Returns any file to open next."""
        viewer = self._viewer
        with ProgressLine() as progress:
            opened = viewer.wait_for(
                lambda: opening.load(progress, self._film, editing), lambda: progress.text
            )
        work, start = opened(viewer)
        pace_by_default(viewer, work.resizes_cheaply)
        if start:
            work.shot.rest_at(start)
        self._panels = panels = ScenePanels(work, editing)
        try:
            viewer.run(work, work.shot.route, work.speed, panels, start)
        finally:
            self._keep_work()
            work.release()
        return panels.next if isinstance(panels.next, Path) else None

    def _keep_work(self) -> None:
        panels, self._panels = self._panels, None
        if panels:
            panels.work.keep_work()

    def _may_close(self) -> bool:
        panels = self._panels
        if panels and panels.picking:
            panels.picking = None
            return False
        if panels and panels.work.job and not panels.work.job.cancelled:
            panels.wanted = "Stop the render?"
            return False
        self._viewer.hide()
        self._keep_work()
        return close_at_once()
