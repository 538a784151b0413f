"""The timeline: transport buttons, a ruler to scrub on, and keys to drag."""

import math
from collections.abc import Callable

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from cutscape.editors.shell.shot_editor import ShotEditor
from cutscape.editors.widgets import tip
from engine.window import theme

_INSET, _KEY_POINTS, _LABEL_POINTS = 10, 6, 56
_LEAST_SECONDS, _ROOM_SECONDS = 10.0, 4.0
_ZOOM_STEP, _MOST_ZOOM = 1.3, 200.0
_STEPS_SECONDS = (0.1, 0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 7200, 21_600)


class Timeline:
    def __init__(self, shot: ShotEditor) -> None:
        self._shot, self._span = shot, (0.0, _LEAST_SECONDS)
        self._zoom = 1.0
        self._held: int | None = None  # the key that is dragged

    def draw(self) -> None:
        self._buttons()
        self._track()

    def _buttons(self) -> None:
        shot, on_key = self._shot, self._shot.selected is not None

        def button(label: str, text: str, action: Callable[[], None], on: bool = True) -> None:
            imgui.begin_disabled(not on)
            if imgui.button(label, imgui.ImVec2(32 * (len(label.partition("#")[0]) == 1), 0)):
                action()
            imgui.end_disabled()
            tip(text)
            imgui.same_line(spacing=4)

        button(icons.ICON_FA_BACKWARD_STEP, "The key before (,)", lambda: shot.step(-1))
        playing = icons.ICON_FA_PAUSE if shot.playing else icons.ICON_FA_PLAY
        button(f"{playing}###play", "Play or pause (L)", shot.toggle_playing)
        button(icons.ICON_FA_FORWARD_STEP, "The next key (.)", lambda: shot.step(1))
        colour = theme.rgba(theme.WARNING if shot.recording else theme.TEXT)
        imgui.push_style_color(imgui.Col_.text.value, colour)
        button(icons.ICON_FA_CIRCLE, "Record as you fly (R)", shot.toggle_recording)
        imgui.pop_style_color()
        imgui.same_line(spacing=16)
        added = "Key this view at the playhead, or after the last key if one is there (K)"
        button(f"{icons.ICON_FA_DIAMOND} Add key", added, shot.add)
        button("Update", "Give the key under the playhead this view", shot.set_here, on_key)
        button(
            icons.ICON_FA_TRASH, "Delete the key under the playhead (Delete)", shot.delete, on_key
        )
        imgui.same_line(spacing=16)
        frame = round((shot.playhead - shot.path.times[0]) * shot.frame_rate)
        imgui.text(f"{shot.playhead:.2f} s")
        imgui.same_line()
        imgui.text_disabled(f"frame {frame}")
        imgui.same_line(spacing=20)
        advice = "" if shot.keys else "A built-in move. Add a key to start your own."
        fits = imgui.calc_text_size(advice).x < imgui.get_content_region_avail().x
        imgui.text_disabled(advice * fits)

    def _track(self) -> None:
        shot, pen = self._shot, imgui.get_window_draw_list()
        corner, room = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail()
        imgui.invisible_button("track", imgui.ImVec2(max(room.x, 1), max(room.y, 1)))
        if not imgui.is_item_active():  # the ruler stands still under a drag
            first, last = shot.path.times[0], max(shot.path.times[-1], shot.playhead)
            start = first if first > last - first + _LEAST_SECONDS else 0.0
            whole = max(1.1 * (last - start) + _ROOM_SECONDS, _LEAST_SECONDS)
            notches = imgui.get_io().mouse_wheel * imgui.is_item_hovered()
            self._zoom = min(max(self._zoom * _ZOOM_STEP**notches, 1), _MOST_ZOOM)
            span, left = whole / self._zoom, self._span[0]
            if notches or not left <= shot.playhead <= left + span:
                left = shot.playhead - span / 2
            self._span = min(max(left, start), start + whole - span), span
        (start, span), bottom = self._span, corner.y + room.y
        scale, level = max(room.x - 2 * _INSET, 1) / span, bottom - 11

        def x_of(seconds: float) -> float:
            return corner.x + _INSET + (seconds - start) * scale

        self._drag(
            [x_of(key[0]) for key in shot.keys], level, lambda x: start + (x - x_of(start)) / scale
        )
        pen.add_rect_filled(
            corner, imgui.ImVec2(corner.x + room.x, bottom), theme.ink(theme.BACKDROP), 4
        )
        step = next((one for one in _STEPS_SECONDS if one * scale > _LABEL_POINTS), 86_400)
        for number in range(math.ceil(start / step), int((start + span) / step) + 1):
            x = x_of(seconds := number * step)
            pen.add_line(imgui.ImVec2(x, corner.y), imgui.ImVec2(x, bottom), theme.ink(theme.LINE))
            if x + 30 < corner.x + room.x:
                pen.add_text(
                    imgui.ImVec2(x + 4, corner.y + 2), theme.ink(theme.FAINT), f"{seconds:g} s"
                )
        low, high = (x_of(shot.path.times[n]) for n in (0, -1))
        colour = theme.ink(theme.DEEP_ACCENT if shot.keys else theme.HOVERED)
        pen.add_rect_filled(imgui.ImVec2(low, level - 2), imgui.ImVec2(high, level + 2), colour, 2)
        x, selected = x_of(shot.playhead), shot.selected
        pen.add_line(imgui.ImVec2(x, corner.y), imgui.ImVec2(x, bottom), theme.ink(theme.TEXT), 2)
        for x, index in {round(x_of(key[0])): n for n, key in enumerate(shot.keys)}.items():
            colour = theme.ink(theme.TEXT if index == selected else theme.ACCENT)
            pen.add_ngon_filled(
                imgui.ImVec2(x + 0.5, level), _KEY_POINTS + (index == selected), colour, 4
            )

    def _drag(self, keys: list[float], level: float, time_at: Callable[[float], float]) -> None:
        shot, io = self._shot, imgui.get_io()
        mouse = io.mouse_pos
        nearest = min(range(len(keys)), key=lambda n: abs(keys[n] - mouse.x), default=None)
        over = nearest is not None and math.dist((keys[nearest], level), tuple(mouse)) < 10
        if imgui.is_item_activated():
            self._held = nearest if over else None
        if not imgui.is_item_active():
            tip(
                "Drag it in time; with Shift, the later keys too"
                if over
                else "Drag to scrub; the wheel zooms"
            )
        elif self._held is None or self._held >= len(keys):
            shot.scrub(time_at(mouse.x))
        elif imgui.is_mouse_dragging(0, 3):
            shot.move(self._held, time_at(mouse.x), io.key_shift)
        else:
            shot.seek(shot.path.times[self._held])
