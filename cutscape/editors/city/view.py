"""The city's tabs: the town's settings, and the picked wall with its editor."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from imgui_bundle import imgui

from cutscape.editors.city.workspace import CityWork
from cutscape.editors.facade_session import Design, FacadeSession
from cutscape.editors.facade_view import FacadeView
from cutscape.editors.shell.light_widgets import air_sliders
from cutscape.editors.widgets import choice, fill_window, hint, show_picture, slider, tip, vec
from engine import Camera, Viewer
from engine.window import theme
from scenes.city import Wall
from scenes.city.view import at_hour
from synthesis import to_rgb8

_QUALITIES = {name.capitalize(): name for name in ("low", "medium", "high")}


@dataclass(frozen=True)
class _WallEditor:
    """A `Cover`."""

    editor: FacadeView
    leave: Callable[[], None]

    def keep_work(self) -> None:
        self.editor.save()

    def react(self, viewer: Viewer) -> None:
        self.editor.react(viewer.pressed)

    def draw(self, viewer: Viewer) -> None:
        fill_window("Wall editor")
        if imgui.button("Back to the city"):
            self.leave()
        tip("Without applying the changes")
        self.editor.draw(viewer)
        imgui.end()


class CityPanelView:
    def __init__(self, work: CityWork) -> None:
        self._work, self._town = work, work.setup.settings
        self._seed, self._buildings = self._town.seed, self._town.buildings
        self._wall: Wall | None = None

    def town(self) -> None:
        work = self._work
        settings, view = work.setup.settings, work.setup.view
        if settings is not self._town:
            self._town, self._seed, self._buildings = settings, settings.seed, settings.buildings
        imgui.begin_disabled(work.baked)
        _, self._seed = imgui.input_int("Seed", int(np.clip(self._seed, -(2**31), 2**31 - 1)))
        imgui.begin_disabled(bool(settings.footprints or settings.mesh or settings.osm))
        _, self._buildings = imgui.input_int("Buildings", self._buildings, 100)
        imgui.end_disabled()
        if imgui.button("Rebuild"):
            work.attempt(lambda: work.rebuild(self._seed, self._buildings))
        imgui.end_disabled()
        tip("Lay out another town. Undo brings this one back.")
        imgui.separator_text("Light")
        shown = work.viewer.moment.hour if view.hour == type(view).hour else None
        shown = view.hour if shown is None else shown
        if (hour := slider("Time of day", shown, 0, 24, "%.1f h")) != shown:
            work.change(view=at_hour(view, round(hour, 2)))
        if (lighting := air_sliders(view.lighting)) != view.lighting:
            work.change(view=replace(view, lighting=lighting))
        imgui.separator_text("This window")
        if (quality := choice("Quality", work.scene.quality, _QUALITIES)) != work.scene.quality:
            work.change(quality=quality)
        tip("Medium and high give walls their depth. A render has a quality of its own.")

    def wall(self) -> None:
        work = self._work
        if not (wall := work.wall):
            hint("Click on a wall in the picture to see its cuts, reroll it or edit it.")
            return
        if wall is not self._wall:
            self._wall, self._source, self._facade = wall, to_rgb8(wall.pixels), wall.facade
            self._picture = self._facade.render(self._source)
        if imgui.button("Reroll"):
            work.reroll()
        tip("Other bays, from the same source (N)")
        imgui.same_line()
        if imgui.button("Open in editor"):
            work.cover = _WallEditor(self._open(wall), self._close)
        tip("Move its doors and windows")
        facade, room = self._facade, imgui.get_content_region_avail().x
        hint(f"Wall {wall.number}, from {wall.source}", colour=theme.TEXT)
        hint(
            "{}x{} texels in {}x{} strips\n".format(*facade.size, *facade.strips)
            + f"{wall.gpu_bytes:,} bytes; baked, {3 * facade.size[0] * facade.size[1]:,}"
        )
        for slot, picture, cuts in (
            ("wall", self._picture, facade),
            ("source", self._source, None),
        ):
            imgui.separator_text("With its cuts" if cuts else "Its source")
            scale = min(room / picture.shape[1], (220 if cuts else 150) / len(picture))
            show_picture(work.viewer, slot, picture, scale, cuts.cuts() if cuts else ())
            imgui.dummy(imgui.ImVec2(1, scale * len(picture)))

    def outline(self) -> None:
        if not (wall := self._work.wall):
            return
        viewer = self._work.viewer
        corner, room = np.reshape(viewer.view, (2, 2))
        camera = Camera.perspective(viewer.pose, (round(room[0]), max(round(room[1]), 1)), 1, 2)
        clip = np.insert(wall.outline, 3, 1, axis=1) @ camera.view_projection
        for a, b in zip(clip, np.roll(clip, 1, axis=0), strict=True):
            if max(a[3], b[3]) > 0.5:  # cut off at the near plane
                ends = [
                    p if p[3] > 0.5 else p + (q - p) * (0.5 - p[3]) / (q[3] - p[3])
                    for p, q in ((a, b), (b, a))
                ]
                start, end = (vec(corner + room * (0.5 + (0.5, -0.5) * p[:2] / p[3])) for p in ends)
                imgui.get_background_draw_list().add_line(start, end, theme.ink(theme.ACCENT), 2.5)

    def _close(self) -> None:
        self._work.cover = None

    def _open(self, wall: Wall) -> FacadeView:
        """The editor's variant 0 is the wall as it stands."""
        seed, pins = (wall.edit.seed, wall.edit.pins) if wall.edit else (0, ())
        shown, start = self._facade, Design(self._facade.size, pins)
        session = FacadeSession(
            self._source,
            lambda design: (
                shown if design == start else wall.preview(seed + design.variant, design.pins)
            ),
            start,
        )

        def apply() -> str:
            if session.design != start:
                self._work.edit_wall(seed + session.design.variant, session.design.pins)
            self._close()
            return ""

        return FacadeView(session, apply, on_wall=True)
