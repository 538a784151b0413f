"""Camera paths: keyed poses, and the frames along them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.scene.camera import Moment, Pose

USUAL_FRAME_RATE = 24.0
SHUTTER_STEPS = 8  # views of the scene in a frame with motion blur


class CameraPath:
    """Poses at increasing times in seconds, joined smoothly and without overshoot.

    Yaw is taken as written, so 0 to 360 is a full turn. Between two keys with targets the camera
    stays aimed, and beside one it eases into that. A time-lapse has `hours`: the time of day at
    each key. `frame_rate` is that of the film which it is meant for, if it has one.
    """

    def __init__(
        self,
        times: Sequence[float],
        poses: Sequence[Pose],
        hours: Sequence[float] = (),
        frame_rate: float | None = None,
    ) -> None:
        if len(hours) not in (0, len(times)) or not all(0 <= hour <= 24 for hour in hours):
            raise ValueError("a camera path's hours must be one for each pose, from 0 to 24")
        if not poses or len(times) != len(poses) or np.any(np.diff(times) <= 0):
            raise ValueError("a camera path needs one or more poses, at increasing times")
        if not np.isfinite([_channels(pose, pose.target or (0, 0, 0)) for pose in poses]).all():
            raise ValueError("a camera path's poses must be finite")
        if frame_rate is not None and not 1 <= frame_rate <= 1000:
            raise ValueError("a camera path's frame rate must be from 1 to 1000")
        aimed: list[Pose] = []
        for pose in poses:
            aimed.append(pose.aimed(aimed[-1].yaw if aimed else None))
        self.times, self.poses, self.hours = tuple(times), tuple(aimed), tuple(hours)
        self.duration, self.frame_rate = float(times[-1] - times[0]), frame_rate

    @cached_property
    def _curve(self) -> Callable[[float], NDArray[np.float64]]:
        from scipy.interpolate import PchipInterpolator  # slow to import, and a still needs none

        keys = [(n, *pose.target) for n, pose in enumerate(self.poses) if pose.target]
        numbers, *axes = np.transpose(keys or [(0, 0, 0, 0)])
        targets = np.transpose([np.interp(range(len(self.poses)), numbers, own) for own in axes])
        return PchipInterpolator(self.times, list(map(_channels, self.poses, targets)))

    def at(self, seconds: float) -> Pose:
        """The pose this long after the first. The ends hold."""
        if not 0 < seconds < self.duration:
            return self.poses[0 if seconds <= 0 else -1]
        time = self.times[0] + seconds
        x, y, z, *view, focus, opening, shutter, aiming, east, north, up = self._curve(
            time
        ).tolist()
        after = min(max(int(np.searchsorted(self.times, time)), 1), len(self.times) - 1)
        ends = self.poses[after - 1 : after + 1]
        pose = replace(
            Pose((x, y, z), *view),
            focus_distance=focus if any(end.focus_distance for end in ends) else None,
            f_stop=1 / opening if opening > 1e-3 else None,
            shutter=max(shutter, 0.0),
        )
        if not any(end.target for end in ends):
            return pose
        aimed = replace(pose, target=(east, north, up)).aimed()
        if all(end.target for end in ends):
            return aimed
        return replace(
            pose,
            yaw=pose.yaw + aiming * (aimed.yaw - pose.yaw),
            pitch=pose.pitch + aiming * (aimed.pitch - pose.pitch),
            focus_distance=focus,
        )

    def spread(self, count: int) -> list[Pose]:
        """`count` poses at even times from the first to the last."""
        return [self.at(seconds) for seconds in np.linspace(0, self.duration, count)]

    def moments(self, seconds: Iterable[float]) -> list[Moment]:
        """Frames this long after the first pose. The scene's time is the time of the keys."""
        timed = [(self.at(after), float(self.times[0] + after)) for after in seconds]
        pairs = zip(timed, [(None, None), *timed], strict=False)
        return [
            Moment(*now, *before, self.hour_at(now[1]), self._exposure(*now))
            for now, before in pairs
        ]

    def hour_at(self, time: float) -> float | None:
        """At that time of the keys."""
        return float(np.interp(time, self.times, self.hours)) if self.hours else None

    def spread_moments(self, count: int) -> list[Moment]:
        """As `spread`, with each frame's time."""
        return self.moments(np.linspace(0, self.duration, count).tolist())

    @property
    def frame_count(self) -> int:
        """Of its film."""
        return round(self.duration * (self.frame_rate or USUAL_FRAME_RATE)) + 1

    def film(self) -> list[Moment]:
        """Every frame, in real time. With no frame rate of its own, the last is on the last key."""
        if self.frame_rate is None:
            return self.spread_moments(self.frame_count)
        return self.moments(number / self.frame_rate for number in range(self.frame_count))

    def at_frame_rate(self, frame_rate: float | None) -> "CameraPath":
        """The same move for another film. None leaves it as it is."""
        return CameraPath(self.times, self.poses, self.hours, frame_rate) if frame_rate else self

    def _exposure(self, pose: Pose, time: float) -> tuple[tuple[Pose, float], ...]:
        """Centred on the frame's time."""
        if not pose.shutter:
            return ()
        seconds = pose.shutter / 360 / (self.frame_rate or USUAL_FRAME_RATE)
        times = (time + seconds * np.linspace(-0.5, 0.5, SHUTTER_STEPS + 1)).tolist()
        return tuple((self.at(own - self.times[0]), own) for own in times)


def exact_frame_rate(rate: float) -> float:
    """23.976, 29.97 and their like stand for 24000/1001, 30000/1001 and so on."""
    whole = round(rate * 1.001)
    return whole / 1.001 if whole % 6 == 0 and abs(rate - whole / 1.001) < 0.005 else rate


def _channels(pose: Pose, target: Iterable[float]) -> tuple[float, ...]:
    """The numbers that are interpolated. The aperture's width is, so that it can close to none."""
    view = pose.yaw, pose.pitch, pose.field_of_view, pose.roll, pose.sensor_height
    lens = pose.focus, 1 / pose.f_stop if pose.f_stop else 0.0, pose.shutter
    return *pose.position, *view, *lens, pose.target is not None, *target
