"""Poses, cameras and camera paths. The only module that uses pyrr and its row vectors."""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyrr import matrix44

_Vector = NDArray[np.float64]
_SENSOR_MM = 24.0


@dataclass(frozen=True)
class Pose:
    """Where a camera is and looks. Degrees: `yaw` clockwise from north, `pitch` upward."""

    position: tuple[float, float, float]
    yaw: float = 0.0
    pitch: float = 0.0
    field_of_view: float = 50.0  # vertical

    @classmethod
    def looking_at(cls, position: ArrayLike, target: ArrayLike) -> Self:
        x, y, z = np.asarray(position, float).tolist()
        east, north, up = np.subtract(target, position).tolist()
        yaw, pitch = math.atan2(east, north), math.atan2(up, math.hypot(east, north))
        return cls((x, y, z), math.degrees(yaw), math.degrees(pitch))

    @property
    def focal_length(self) -> float:
        """In millimetres, on a sensor 24 mm high."""
        return _SENSOR_MM / 2 / math.tan(math.radians(self.field_of_view) / 2)

    def with_focal_length(self, millimetres: float) -> Self:
        return replace(
            self, field_of_view=2 * math.degrees(math.atan(_SENSOR_MM / 2 / millimetres))
        )

    def axes(self) -> tuple[_Vector, _Vector, _Vector]:
        """Unit vectors: right, up and forward."""
        yaw, pitch = math.radians(self.yaw % 360), math.radians(self.pitch)
        level = math.cos(pitch)
        forward = np.array([math.sin(yaw) * level, math.cos(yaw) * level, math.sin(pitch)])
        right = np.array([math.cos(yaw), -math.sin(yaw), 0.0])
        return right, np.cross(right, forward), forward


@dataclass(frozen=True)
class Moment:
    """A pose at a `time` of the scene, in seconds.

    Motion vectors are measured from `previous`, at `previous_time`. `hour` is its path's, if any.
    """

    pose: Pose
    time: float = 0.0
    previous: Pose | None = None
    previous_time: float | None = None
    hour: float | None = None


class Camera:
    """A view of the world. Its matrices multiply column vectors in GLSL as they are.

    `planes` are the frustum's, `(6, 4)`. `spread` is half its width and height one metre ahead.
    """

    def __init__(self, pose: Pose, projection: _Vector) -> None:
        self.pose = pose
        self.position = np.array(pose.position, float)
        self.right, self.up, self.forward = pose.axes()
        view = matrix44.create_look_at(self.position, self.position + self.forward, self.up)
        self.spread = np.array([1 / projection[0, 0], 1 / projection[1, 1]])
        self._project(view @ projection)

    def _project(self, view_projection: _Vector) -> None:
        self.view_projection = view_projection
        x, y, z, w = view_projection.T
        planes = np.array([w + x, w - x, w + y, w - y, w + z, w - z])
        self.planes = planes / np.linalg.norm(planes[:, :3], axis=1, keepdims=True)

    @classmethod
    def oblique(cls, pose: Pose, view_projection: _Vector) -> Self:
        """Any parallel projection along the pose's forward axis."""
        camera = cls(pose, np.eye(4))
        camera._project(view_projection)
        return camera

    def relative_to(self, origin: _Vector) -> Self:
        """The same view of geometry that is measured from `origin`.

        The large numbers cancel here in double precision, so the GPU only sees small ones.
        """
        camera = copy.copy(self)
        camera.position = self.position - origin
        camera.view_projection, camera.planes = self.view_projection.copy(), self.planes.copy()
        camera.view_projection[3] += origin @ self.view_projection[:3]
        camera.planes[:, 3] += self.planes[:, :3] @ origin
        return camera

    @classmethod
    def perspective(cls, pose: Pose, size: tuple[int, int], near: float, far: float) -> Self:
        aspect = size[0] / size[1]
        return cls(
            pose, matrix44.create_perspective_projection(pose.field_of_view, aspect, near, far)
        )

    @classmethod
    def orthographic(cls, pose: Pose, low: ArrayLike, high: ArrayLike) -> Self:
        """The box from `low` to `high` along the pose's right, up and forward axes."""
        left, bottom, near = np.asarray(low)
        right, top, far = np.asarray(high)
        return cls(pose, matrix44.create_orthogonal_projection(left, right, bottom, top, near, far))

    def uniforms(self) -> dict[str, _Vector]:
        """For `Resources.bind`, with a shader of your own or `shaders/lib/depth.vert`."""
        return {
            "u_view_projection": self.view_projection,
            "u_eye": self.position,
            "u_right": self.right,
            "u_up": self.up,
            "u_forward": self.forward,
            "u_view_spread": self.spread,
        }

    def sees(self, spheres: NDArray[np.floating]) -> NDArray[np.bool_]:
        """The frustum test: which of `(N, 4)` spheres reach into the view."""
        depths = spheres[:, :3] @ self.planes[:, :3].T + self.planes[:, 3] + spheres[:, 3:]
        return np.asarray((depths > 0).all(axis=1))


class CameraPath:
    """Poses at increasing times in seconds, joined smoothly and without overshoot.

    Yaw is taken as written, so 0 to 360 is a full turn. A time-lapse has `hours`: the time of
    day at each key.
    """

    def __init__(
        self, times: Sequence[float], poses: Sequence[Pose], hours: Sequence[float] = ()
    ) -> None:
        if len(hours) not in (0, len(times)) or not all(0 <= hour <= 24 for hour in hours):
            raise ValueError("a camera path's hours must be one for each pose, from 0 to 24")
        if not poses or len(times) != len(poses) or np.any(np.diff(times) <= 0):
            raise ValueError("a camera path needs one or more poses, at increasing times")
        if not np.isfinite([(*p.position, p.yaw, p.pitch, p.field_of_view) for p in poses]).all():
            raise ValueError("a camera path's poses must be finite")
        self.times, self.poses, self.hours = tuple(times), tuple(poses), tuple(hours)
        self.duration = float(times[-1] - times[0])

    @cached_property
    def _curve(self) -> Callable[[float], _Vector]:
        from scipy.interpolate import PchipInterpolator  # slow to import, and a still needs none

        values = [(*p.position, p.yaw, p.pitch, p.field_of_view) for p in self.poses]
        return PchipInterpolator(self.times, values)

    def at(self, seconds: float) -> Pose:
        """The pose this long after the first. The ends hold."""
        if not 0 < seconds < self.duration:
            return self.poses[0 if seconds <= 0 else -1]
        x, y, z, yaw, pitch, field_of_view = self._curve(self.times[0] + seconds).tolist()
        return Pose((x, y, z), yaw, pitch, field_of_view)

    def spread(self, count: int) -> list[Pose]:
        """`count` poses at even times from the first to the last."""
        return [self.at(seconds) for seconds in np.linspace(0, self.duration, count)]

    def moments(self, seconds: Iterable[float]) -> list[Moment]:
        """Frames this long after the first pose. The scene's time is the time of the keys."""
        timed = [(self.at(after), float(self.times[0] + after)) for after in seconds]
        pairs = zip(timed, [(None, None), *timed], strict=False)
        return [Moment(*now, *before, self.hour_at(now[1])) for now, before in pairs]

    def hour_at(self, time: float) -> float | None:
        """At that time of the keys."""
        return float(np.interp(time, self.times, self.hours)) if self.hours else None

    def spread_moments(self, count: int) -> list[Moment]:
        """As `spread`, with each frame's time."""
        return self.moments(np.linspace(0, self.duration, count).tolist())
