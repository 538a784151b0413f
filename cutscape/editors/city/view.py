"""The city's ImGui panels: the town's settings, the picked wall, and that wall's editor."""

from pathlib import Path

import numpy as np
from imgui_bundle import imgui

from cutscape.editors.city.studio import CityStudio
from cutscape.editors.facade_session import Design, FacadeSession
from cutscape.editors.facade_view import FacadeView
from cutscape.editors.widgets import show_picture
from engine import Camera, Viewer
from scenes.city import Wall
from scenes.city.view import at_hour
from synthesis import to_rgb8

_WIDTH = 300  # points
_QUALITIES = ["low", "medium", "high"]
_OUTLINE = 0xFF30D0FF
_ONCE = imgui.Cond_.first_use_ever.value


class CityPanelView:
    def __init__(self, studio: CityStudio) -> None:
        self.editor: FacadeView | None = None
        self._studio = studio
        self._seed, self._buildings = studio.city.settings.seed, studio.city.settings.buildings
        self._wall: Wall | None = None

    def draw(self, viewer: Viewer) -> None:
        studio = self._studio
        if studio.wall is not self._wall:
            self._wall = wall = studio.wall
            if wall:
                self._source, self._facade = to_rgb8(wall.pixels), wall.facade
                self._picture = self._facade.render(self._source)
        if self.editor and self._wall:
            self._edit(viewer, self.editor)
            return
        self.editor = None
        self._town()
        studio.paths_editor.draw(viewer)
        if self._wall:
            self._outline(viewer, self._wall)
            self._inspect(viewer, self._wall)

    def _begin(self, title: str, top: float, height: float) -> bool:
        imgui.set_next_window_pos(
            imgui.ImVec2(imgui.get_io().display_size.x - _WIDTH - 10, top), _ONCE
        )
        imgui.set_next_window_size(imgui.ImVec2(_WIDTH, height), _ONCE)
        return bool(imgui.begin(title)[0])

    def _town(self) -> None:
        studio = self._studio
        scene, settings = studio.scene, studio.city.settings
        if self._begin("City", 10, 200):
            imgui.begin_disabled(studio.baked)
            _, self._seed = imgui.input_int("Seed", int(np.clip(self._seed, -(2**31), 2**31 - 1)))
            imgui.begin_disabled(bool(settings.footprints or settings.mesh))
            _, self._buildings = imgui.input_int("Buildings", self._buildings, 100)
            imgui.end_disabled()
            if imgui.button("Rebuild"):
                studio.rebuild(self._seed, self._buildings)
            imgui.end_disabled()
            moved, hour = imgui.slider_float(
                "Time of day",
                scene.view.hour,
                0,
                24,
                "%.1f h",
                imgui.SliderFlags_.always_clamp.value,
            )
            if moved:
                scene.view = at_hour(scene.view, round(hour, 2))
            chosen, quality = imgui.combo("Quality", _QUALITIES.index(scene.quality), _QUALITIES)
            if chosen:
                studio.set_quality(_QUALITIES[quality])
            edited, name = imgui.input_text("File", str(studio.file))
            studio.file = Path(name) if edited and Path(name).name else studio.file
            if imgui.button("Save scene"):
                studio.save()
        imgui.end()

    def _inspect(self, viewer: Viewer, wall: Wall) -> None:
        if self._begin("Wall", 220, min(420, imgui.get_io().display_size.y - 230)):
            if imgui.button("Reroll"):
                self._studio.reroll()
            imgui.same_line()
            if imgui.button("Open in editor"):
                self.editor = self._open(wall)
            facade = self._facade
            imgui.text_unformatted(f"Wall {wall.number}, from {wall.source}")
            imgui.text("{}x{} texels in {}x{} strips".format(*facade.size, *facade.strips))
            imgui.text(f"{wall.gpu_bytes:,} bytes; baked, {3 * facade.size[0] * facade.size[1]:,}")
            for slot, picture, cuts in (
                ("wall", self._picture, facade),
                ("wall source", self._source, None),
            ):
                scale = min((_WIDTH - 30) / picture.shape[1], (190 if cuts else 110) / len(picture))
                show_picture(viewer, slot, picture, scale, cuts.cuts() if cuts else ())
                imgui.dummy(imgui.ImVec2(1, scale * len(picture)))
        imgui.end()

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
                self._studio.edit_wall(seed + session.design.variant, session.design.pins)
            self.editor = None
            return ""

        return FacadeView(session, apply, on_wall=True)

    def _edit(self, viewer: Viewer, editor: FacadeView) -> None:
        room = imgui.get_io().display_size
        imgui.set_next_window_pos(imgui.ImVec2(20, 20))
        imgui.set_next_window_size(imgui.ImVec2(room.x - 40, room.y - 40))
        _, stays = imgui.begin("Wall editor", True, imgui.WindowFlags_.no_collapse.value)
        editor.draw(viewer)
        imgui.end()
        self.editor = self.editor if stays else None

    def _outline(self, viewer: Viewer, wall: Wall) -> None:
        room = np.array(tuple(imgui.get_io().display_size))
        camera = Camera.perspective(viewer.pose, self._studio.size, 1, 2)
        clip = np.insert(wall.outline, 3, 1, axis=1) @ camera.view_projection
        for a, b in zip(clip, np.roll(clip, 1, axis=0), strict=True):
            if max(a[3], b[3]) > 0.5:  # cut off at the near plane
                ends = [
                    p if p[3] > 0.5 else p + (q - p) * (0.5 - p[3]) / (q[3] - p[3])
                    for p, q in ((a, b), (b, a))
                ]
                start, end = (
                    imgui.ImVec2(*(room * (0.5 + (0.5, -0.5) * p[:2] / p[3]))) for p in ends
                )
                imgui.get_background_draw_list().add_line(start, end, _OUTLINE, 2.5)
