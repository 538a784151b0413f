"""How keys and the mouse move the camera."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from engine.scene.camera_path import CameraPath

_DEGREES_PER_POINT = 0.15
_STEEPEST_PITCH = 89.0
_SPRINT = 4.0
_SPEEDS = (1.0, 500.0)  # metres a second
_SPEED_STEP = 1.25


class Pilot:
    """Follows a path until the user moves or looks; flies freely from there.

    `time` is the scene's: the path's own on a tour, and running on from there in free flight.
    It stands still while the tour is paused, and so does `hour`, which is the path's.
    """

    def __init__(self, path: CameraPath, speed: float) -> None:
        self.pose = path.at(0)
        self.touring, self._flying = True, False
        self.speed = speed
        self._path, self.clock, self.time = path, 0.0, float(path.times[0])

    @property
    def hour(self) -> float | None:
        return self._path.hour_at(self._path.times[0] + self.clock)

    def seek(self, seconds: float) -> None:
        """To that far along the path. Past its end the pose holds, and the scene's time runs on."""
        self.clock, self.pose, self.time = (
            seconds,
            self._path.at(seconds),
            self._path.times[0] + seconds,
        )

    def toggle_tour(self) -> None:
        self.touring, self._flying = not self.touring, False

    def look(self, right: float, up: float) -> None:
        """Turn by a mouse movement."""
        self.touring, self._flying = False, True
        pitch = self.pose.pitch + up * _DEGREES_PER_POINT
        self.pose = replace(
            self.pose,
            yaw=(self.pose.yaw + right * _DEGREES_PER_POINT) % 360,
            pitch=float(np.clip(pitch, -_STEEPEST_PITCH, _STEEPEST_PITCH)),
            target=None,
        )

    def change_speed(self, notches: float) -> None:
        self.speed = float(np.clip(self.speed * _SPEED_STEP**notches, *_SPEEDS))

    def advance(self, seconds: float, held: Set[str]) -> None:
        """Move on by `seconds`, with the keys named in `held` down."""
        right, _, forward = self.pose.axes()
        moves = {
            ("W", "UP"): forward,
            ("S", "DOWN"): -forward,
            ("D", "RIGHT"): right,
            ("A", "LEFT"): -right,
            ("E", "SPACE"): np.array([0, 0, 1.0]),
            ("Q",): np.array([0, 0, -1.0]),
        }
        direction = sum((move for keys, move in moves.items() if held & set(keys)), np.zeros(3))
        length = float(np.linalg.norm(direction))
        self.time += seconds * self._flying
        if length > 1e-9:
            self.touring, self._flying = False, True
            speed = self.speed * (_SPRINT if held & {"LSHIFT", "RSHIFT"} else 1)
            x, y, z = (self.pose.position + direction * speed * seconds / length).tolist()
            self.pose = replace(self.pose, position=(x, y, z)).aimed()
        elif self.touring:
            self.clock = (self.clock + seconds) % (self._path.duration or 1)
            self.pose = self._path.at(self.clock)
            self.time = self._path.times[0] + min(self.clock, self._path.duration)
