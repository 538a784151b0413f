"""Poses and cameras. The only module that uses pyrr and its row vectors."""

import copy
import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyrr import matrix44

from engine.kernels import kernel

_Vector = NDArray[np.float64]
_USUAL_FOCUS_METRES = 10.0


@dataclass(frozen=True)
class Pose:
    """Where a camera is and looks, and its lens.

    Degrees: `yaw` clockwise from north, `pitch` upward, `roll` clockwise as the operator sees it.
    A camera path keeps a pose aimed at its `target`. With no `f_stop` everything is sharp.
    `shutter` is the angle for which it is open, of a frame's 360 degrees.
    """

    position: tuple[float, float, float]
    yaw: float = 0.0
    pitch: float = 0.0
    field_of_view: float = 50.0  # vertical
    roll: float = 0.0
    sensor_height: float = 24.0  # millimetres
    focus_distance: float | None = None
    f_stop: float | None = None
    shutter: float = 0.0
    target: tuple[float, float, float] | None = None

    @classmethod
    def looking_at(cls, position: ArrayLike, target: ArrayLike) -> Self:
        x, y, z = np.asarray(position, float).tolist()
        east, north, up = np.subtract(target, position).tolist()
        yaw, pitch = math.atan2(east, north), math.atan2(up, math.hypot(east, north))
        return cls((x, y, z), math.degrees(yaw), math.degrees(pitch))

    @classmethod
    def from_axes(cls, position: ArrayLike, up: ArrayLike, forward: ArrayLike) -> Self:
        """The inverse of `axes`. Straight up or down, the whole turn is yaw."""
        forward = np.divide(forward, np.linalg.norm(forward))
        right = np.cross(forward, np.asarray(up))
        pose = cls.looking_at(position, np.add(position, forward))
        if math.hypot(*forward[:2]) < 1e-6:
            return replace(pose, yaw=math.degrees(math.atan2(-right[1], right[0])))
        level, upright, _ = pose.axes()
        return replace(pose, roll=math.degrees(math.atan2(-right @ upright, right @ level)))

    @property
    def focal_length(self) -> float:
        """In millimetres."""
        return self.sensor_height / 2 / math.tan(math.radians(self.field_of_view) / 2)

    @property
    def focus(self) -> float:
        """Metres to the sharp plane: `focus_distance`, or else to the target, or else 10."""
        to_target = self.target and math.dist(self.position, self.target)
        return self.focus_distance or to_target or _USUAL_FOCUS_METRES

    def with_focal_length(self, millimetres: float) -> Self:
        half = math.atan(self.sensor_height / 2 / millimetres)
        return replace(self, field_of_view=2 * math.degrees(half))

    def aimed(self, near_yaw: float | None = None) -> Self:
        """Turned to its target, if it has one, within half a turn of that yaw or its own."""
        if self.target is None or self.target == self.position:
            return self
        aim = self.looking_at(self.position, self.target)
        turns = round(((self.yaw if near_yaw is None else near_yaw) - aim.yaw) / 360)
        return replace(self, yaw=aim.yaw + 360 * turns, pitch=aim.pitch)

    def axes(self) -> tuple[_Vector, _Vector, _Vector]:
        """Unit vectors: right, up and forward."""
        yaw, pitch = math.radians(self.yaw % 360), math.radians(self.pitch)
        level = math.cos(pitch)
        forward = np.array([math.sin(yaw) * level, math.cos(yaw) * level, math.sin(pitch)])
        right = np.array([math.cos(yaw), -math.sin(yaw), 0.0])
        if roll := math.radians(self.roll % 360):
            right = math.cos(roll) * right - math.sin(roll) * np.cross(right, forward)
        return right, np.cross(right, forward), forward

    def ray(self, x: float, y: float, aspect: float) -> _Vector:
        """To one metre ahead, through a point of the view from 0 to 1 from the top left."""
        right, up, forward = self.axes()
        half = math.tan(math.radians(self.field_of_view) / 2)
        return forward + half * ((2 * x - 1) * aspect * right + (1 - 2 * y) * up)


@dataclass(frozen=True)
class Moment:
    """A pose at a `time` of the scene, in seconds.

    Motion vectors are measured from `previous`, at `previous_time`. `hour` is its path's, if any.
    `exposure` holds the poses and times, evenly spaced, from the shutter's opening to its closing.
    """

    pose: Pose
    time: float = 0.0
    previous: Pose | None = None
    previous_time: float | None = None
    hour: float | None = None
    exposure: tuple[tuple[Pose, float], ...] = ()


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
        seen = np.empty(len(spheres), np.bool_)
        _frustum_test(np.ascontiguousarray(spheres), self.planes, seen)
        return seen


@kernel
def _frustum_test(spheres: NDArray[np.floating], planes: _Vector, seen: NDArray[np.bool_]) -> None:
    for n in range(len(spheres)):
        x, y, z, inside = spheres[n, 0], spheres[n, 1], spheres[n, 2], True
        for side in range(6):
            depth = planes[side, 0] * x + planes[side, 1] * y + planes[side, 2] * z
            inside &= depth + planes[side, 3] + spheres[n, 3] > 0
        seen[n] = inside
