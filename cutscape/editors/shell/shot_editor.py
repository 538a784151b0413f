"""A shot's camera keys and the playhead: adding, moving, recording and playing them."""

import time
from bisect import bisect
from collections.abc import Callable
from dataclasses import replace
from itertools import repeat
from typing import Any

from engine import CameraPath, Pose, Viewer
from engine.scene.camera_path import USUAL_FRAME_RATE

_KEY_SECONDS = 3.0  # after the last, for a key that is added at the end
_RECORDING_SECONDS = 0.4  # between recorded keys
_LONGEST_SECONDS = 3600.0
_Key = tuple[float, Pose, float | None]  # its time, its pose and its hour


class ShotEditor:
    """`shot` gives the user's keys, if there are any, and `keep` takes changed ones.

    Until there are, the timeline plays `route`. `playhead` is a time of the keys.
    """

    def __init__(
        self,
        viewer: Viewer,
        route: CameraPath,
        shot: Callable[[], CameraPath | None],
        keep: Callable[[CameraPath | None], None],
    ) -> None:
        self.route, self.playhead = route, (shot() or route).times[0]
        self._viewer, self._shot, self._keep = viewer, shot, keep
        self._recording_since: float | None = None
        self._followed = route

    @property
    def path(self) -> CameraPath:
        return self._shot() or self.route

    @property
    def keys(self) -> list[_Key]:
        if not (path := self._shot()):
            return []
        return list(zip(path.times, path.poses, path.hours or repeat(None), strict=False))

    @property
    def frame_rate(self) -> float:
        return self.path.frame_rate or USUAL_FRAME_RATE

    @property
    def selected(self) -> int | None:
        """The key under the playhead."""
        times = path.times if (path := self._shot()) else ()
        index = bisect(times, self.playhead - 0.5 / self.frame_rate)
        on_it = index < len(times) and times[index] < self.playhead + 0.5 / self.frame_rate
        return index if on_it and not self.playing else None

    @property
    def on_key(self) -> bool:
        """Whether the camera stands on the selected key."""
        index = self.selected
        return index is not None and self.path.poses[index].position == self._viewer.pose.position

    @property
    def recording(self) -> bool:
        return self._recording_since is not None

    @property
    def playing(self) -> bool:
        return self._viewer.tour_seconds is not None

    def update(self) -> None:
        """Once a frame."""
        if (seconds := self._viewer.tour_seconds) is not None:
            if not self.path.duration:
                self.seek(self.path.times[0])
            elif self._followed is not self.path:
                self.seek(self.playhead, playing=True)
            else:
                self.playhead = self.path.times[0] + seconds
        if self._recording_since is not None:
            now = time.perf_counter() - self._recording_since
            if now >= self.path.times[-1] + _RECORDING_SECONDS:
                self._insert(self._on_a_frame(now))
                self._viewer.notify("Recording; R stops")

    def seek(self, seconds: float, playing: bool = False) -> None:
        self.playhead, self._followed = min(max(seconds, 0.0), _LONGEST_SECONDS), self.path
        self._viewer.follow(self.path, self.playhead - self.path.times[0], playing)

    def scrub(self, seconds: float) -> None:
        self.seek(self._on_a_frame(seconds))

    def toggle_playing(self) -> None:
        self._recording_since, (first, last) = None, (self.path.times[0], self.path.times[-1])
        if self.playing:
            self.scrub(self.playhead)
        else:
            self.seek(self.playhead if first <= self.playhead < last else first, playing=True)

    def step(self, by: int) -> None:
        """To the key before, or the next."""
        times = [t for t in self.path.times[::by] if by * (t - self.playhead) > 1e-6]
        self.seek(times[0] if times else self.path.times[::by][-1])

    def add(self) -> None:
        """The view, at the playhead; or if a key is there already, after the last."""
        self._viewer.pose = self._viewer.pose  # which ends a tour
        if not (keys := self.keys):
            self._insert(0.0)
        else:
            free = self.selected is None
            self._insert(self._on_a_frame(self.playhead if free else keys[-1][0] + _KEY_SECONDS))
        self._viewer.notify(f"Key {(self.selected or 0) + 1} of {len(self.keys)}")

    def set_here(self) -> None:
        """Give the selected key the view."""
        if (index := self.selected) is not None:
            keys = self.keys
            keys[index] = (
                keys[index][0],
                _turned_near(self._viewer.pose, keys[index][1]),
                keys[index][2],
            )
            self._set(keys)

    def delete(self) -> None:
        if (index := self.selected) is not None:
            self._set([key for number, key in enumerate(self.keys) if number != index])

    def clear(self) -> None:
        self._recording_since = None
        self._keep(None)

    def move(self, index: int, seconds: float, with_later: bool = False) -> None:
        """In time, as far as the keys beside it allow."""
        keys, frame = self.keys, 1 / self.frame_rate
        earliest = keys[index - 1][0] + frame if index else 0.0
        end = len(keys) if with_later else index + 1
        latest = keys[end][0] - frame if end < len(keys) else _LONGEST_SECONDS
        shift = min(max(self._on_a_frame(seconds), earliest), latest) - keys[index][0]
        if earliest <= latest and abs(shift) > 1e-9:
            keys[index:end] = [(at + shift, pose, hour) for at, pose, hour in keys[index:end]]
            self._set(keys)
        self.seek(self.keys[index][0])

    def adjust(self, pose: Pose) -> None:
        """The camera's settings; and the selected key's too, while the camera stands on it."""
        keyed, self._viewer.pose = self.on_key, pose
        if keyed:
            self.set_here()

    def rest_at(self, pose: Pose) -> None:
        """Put the playhead on any key that stands there."""
        self.playhead = next((at for at, key, _ in self.keys if key == pose), self.playhead)

    def share(self, **settings: Any) -> None:
        """Give every key these fields of a pose."""
        self._set([(at, replace(pose, **settings), hour) for at, pose, hour in self.keys])

    def set_frame_rate(self, frame_rate: float) -> None:
        self.route = self.route.at_frame_rate(frame_rate)
        if path := self._shot():
            self._keep(path.at_frame_rate(frame_rate))

    def adopt(self, path: CameraPath) -> None:
        """Make its keys the user's."""
        self._keep(path)
        self.seek(path.times[0])

    def toggle_recording(self) -> None:
        if self._recording_since is None:
            self.playhead = self.path.times[-1]
            self.add()
            self._recording_since = time.perf_counter() - self.playhead
        else:
            now, self._recording_since = time.perf_counter() - self._recording_since, None
            self._insert(self._on_a_frame(max(now, self.path.times[-1] + 1 / self.frame_rate)))
            self._viewer.notify(f"Recorded; {len(self.keys)} keys")

    def _on_a_frame(self, seconds: float) -> float:
        return round(seconds * self.frame_rate) / self.frame_rate

    def _insert(self, seconds: float) -> None:
        """It turns the short way round from the key before."""
        keys, pose = [key for key in self.keys if abs(key[0] - seconds) > 1e-6], self._viewer.pose
        index = sum(at < seconds for at, *_ in keys)
        pose = _turned_near(pose, keys[max(index - 1, 0)][1]) if keys else pose
        keys.insert(index, (seconds, pose, self.path.hour_at(seconds) if keys else None))
        self._set(keys)
        self.playhead = seconds

    def _set(self, keys: list[_Key]) -> None:
        times, poses = [key[0] for key in keys], [key[1] for key in keys]
        hours = [hour for *_, hour in keys if hour is not None]
        self._keep(CameraPath(times, poses, hours, self.path.frame_rate) if keys else None)


def _turned_near(pose: Pose, other: Pose) -> Pose:
    return replace(pose, yaw=pose.yaw + 360 * round((other.yaw - pose.yaw) / 360))
