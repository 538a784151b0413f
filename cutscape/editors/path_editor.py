"""Recording, editing, saving and replaying a camera path, in any scene."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Self

import typer

from cutscape.output.frames import unused_path
from cutscape.output.showing import Showing
from engine import CameraPath, Pose, Viewer
from scenes import write_camera_path
from synthesis import InputError

_KEY_SECONDS = 3.0  # after the last, for a key added by hand
_RECORDING_SECONDS = 0.4  # between recorded keys
_SHORTEST_LEG_SECONDS = 0.01
_LENSES_MM = (10.0, 300.0)
_GRAB_POINTS = 8  # from a slider's end to the middle of its grip
_KEY_COLOUR = 0xFF30D0FF


class PathEditor:
    """Panels of its own, or part of a scene's. `opened` is a path read from `file`."""

    def __init__(self, opened: CameraPath | None = None, file: Path | None = None) -> None:
        self.visible = self.unsaved = False
        self.keys = keys_of(opened)
        self.file = file or unused_path("cutscape-path", ".toml")
        self.saved_to = file
        self._recording_since: float | None = None
        self._playhead, self._playing = 0.0, False

    @classmethod
    def of(cls, showing: Showing) -> Self:
        """On the path that was asked for, unless that is a built-in one."""
        return cls(None if isinstance(showing.path, str) else showing.path, showing.path_file)

    @property
    def recording(self) -> bool:
        return self._recording_since is not None

    @property
    def path(self) -> CameraPath:
        return CameraPath([seconds for seconds, _ in self.keys], [pose for _, pose in self.keys])

    def add(self, pose: Pose, seconds: float | None = None) -> None:
        """At the end, turning the short way round from the key before."""
        if self.keys:
            last_time, last = self.keys[-1]
            pose = _nearest_turn(pose, last)
            seconds = (
                last_time + _KEY_SECONDS
                if seconds is None
                else max(seconds, last_time + _SHORTEST_LEG_SECONDS)
            )
        self.keys.append((round(seconds or 0.0, 3), pose))
        self.unsaved = True

    def retime(self, index: int, seconds: float) -> None:
        """Move a key in time, and all later keys with it."""
        earliest = self.keys[index - 1][0] + _SHORTEST_LEG_SECONDS if index else 0.0
        shift = min(max(seconds, earliest), 3600) - self.keys[index][0]
        self.keys[index:] = [(at + shift, pose) for at, pose in self.keys[index:]]
        self.unsaved = True

    def toggle_recording(self, viewer: Viewer) -> None:
        if self._recording_since is None:
            self.add(viewer.pose)
            self._recording_since = time.perf_counter() - self.keys[-1][0]
        else:
            self.add(viewer.pose, time.perf_counter() - self._recording_since)
            self._recording_since = None
            viewer.notify(f"Recorded; {len(self.keys)} keys")

    def play(self, viewer: Viewer) -> None:
        if self.keys:
            self._recording_since, self._playing = None, True
            viewer.follow(self.path)

    def save(self) -> str:
        if not self.keys:
            return "The path has no keys"
        try:
            write_camera_path(self.file, self.path)
        except (InputError, OSError) as error:
            return str(error)
        self.unsaved, self.saved_to = False, self.file
        typer.echo(f"Saved {self.file}")
        return f"Saved {self.file.name}"

    def rescue(self) -> None:
        """On leaving: keep unsaved keys, in a new file."""
        if self.unsaved and self.keys:
            self.file = unused_path("cutscape-unsaved-path", ".toml")
            self.save()

    def react(self, viewer: Viewer) -> None:
        for key in viewer.pressed:
            if key == "M":
                self.visible = not self.visible
            elif key == "K":
                self.add(viewer.pose)
                viewer.notify(f"Key {len(self.keys)}")
            elif key == "R":
                self.toggle_recording(viewer)
            elif key == "L":
                self.play(viewer)
        if self._recording_since is not None:
            seconds = time.perf_counter() - self._recording_since
            if not self.keys or seconds >= self.keys[-1][0] + _RECORDING_SECONDS:
                self.add(viewer.pose, seconds)
                viewer.notify("Recording; R stops")

    def help(self) -> list[str]:
        return ["M\tpanels", "K R L\tadd a camera key, record, replay", "Ctrl+S\tsave"]

    def draw(self, viewer: Viewer) -> None:
        from imgui_bundle import imgui

        imgui.set_next_window_pos(
            imgui.ImVec2(10, imgui.get_io().display_size.y - 10),
            imgui.Cond_.first_use_ever.value,
            imgui.ImVec2(0, 1),
        )
        imgui.set_next_window_size(imgui.ImVec2(390, 215), imgui.Cond_.first_use_ever.value)
        if imgui.begin("Camera path")[0]:
            from cutscape.editors.widgets import button_row

            button_row(
                {
                    "Add key": lambda: self.add(viewer.pose),
                    "Stop" if self.recording else "Record": lambda: self.toggle_recording(viewer),
                    "Play": lambda: self.play(viewer),
                    "Save": lambda: viewer.notify(self.save()),
                    "Clear": self.keys.clear,
                }
            )
            edited, name = imgui.input_text("File", str(self.file))
            self.file = Path(name) if edited and Path(name).name else self.file
            self._sliders(viewer)
            index = 0
            while index < len(self.keys):  # a row may delete itself
                self._key_row(viewer, index)
                index += 1
        imgui.end()

    def _sliders(self, viewer: Viewer) -> None:
        from imgui_bundle import imgui

        from cutscape.editors.widgets import slider

        lens = viewer.pose.focal_length
        if (wanted := slider("Lens", lens, *_LENSES_MM, "%.0f mm", logarithmic=True)) != lens:
            viewer.pose = viewer.pose.with_focal_length(wanted)
        self._playing = self._playing and viewer.tour_seconds is not None
        if self._playing:
            self._playhead = viewer.tour_seconds or 0.0
        times = [seconds - self.keys[0][0] for seconds, _ in self.keys] or [0.0]
        imgui.begin_disabled(len(times) < 2)
        width = imgui.calc_item_width()
        wanted = slider("Time", self._playhead, 0, times[-1], "%.2f s")
        imgui.end_disabled()
        if wanted != self._playhead and self.keys:
            self._playhead, viewer.pose = wanted, self.path.at(wanted)
        left, bottom = imgui.get_item_rect_min().x, imgui.get_item_rect_max().y
        for seconds in times[: len(self.keys)]:
            x = left + _GRAB_POINTS + (width - 2 * _GRAB_POINTS) * seconds / (times[-1] or 1)
            imgui.get_window_draw_list().add_circle_filled(
                imgui.ImVec2(x, bottom - 2), 3, _KEY_COLOUR
            )

    def _key_row(self, viewer: Viewer, index: int) -> None:
        from imgui_bundle import imgui

        seconds, pose = self.keys[index]
        imgui.push_id(index)
        imgui.set_next_item_width(80)
        moved, wanted = imgui.drag_float("##time", seconds, 0.05, format="%.2f s")
        pressed = []
        for label in ("Go", "Set here", "Delete"):
            imgui.same_line()
            pressed.append(imgui.small_button(label))
        imgui.same_line()
        imgui.set_next_item_width(80)
        clamp = imgui.SliderFlags_.always_clamp.value
        zoomed, millimetres = imgui.drag_float(
            "##lens", pose.focal_length, 0.3, *_LENSES_MM, "%.0f mm", clamp
        )
        imgui.pop_id()
        if moved:
            self.retime(index, wanted)
        elif pressed[0]:
            viewer.pose, self._playhead = pose, seconds - self.keys[0][0]
        elif pressed[1]:
            self.keys[index] = seconds, _nearest_turn(viewer.pose, pose)
        elif pressed[2]:
            del self.keys[index]
        elif zoomed:
            viewer.pose = pose.with_focal_length(millimetres)
            self.keys[index] = seconds, viewer.pose
        self.unsaved |= zoomed or any(pressed[1:])


def keys_of(path: CameraPath | None) -> list[tuple[float, Pose]]:
    return list(zip(path.times, path.poses, strict=True)) if path else []


def _nearest_turn(pose: Pose, other: Pose) -> Pose:
    return replace(pose, yaw=other.yaw + (pose.yaw - other.yaw + 180) % 360 - 180)
