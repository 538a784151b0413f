"""A fixed number of earlier plates, so that a place looks the same when the camera comes back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Pose
from scenes.io.cameras.arrays import numbered_pose, pose_numbers

_SLOTS = 12
_TURN_DEGREES = 40.0  # a turn this large counts as one step away...
_STEP_METRES = 4.0  # ...and so does a move this long
_SAME = 1e-6


def steps_between(a: Pose, b: Pose) -> float:
    yaw, roll = ((angle + 180) % 360 - 180 for angle in (a.yaw - b.yaw, a.roll - b.roll))
    turn = math.hypot(yaw, roll, a.pitch - b.pitch, a.field_of_view - b.field_of_view)
    return turn / _TURN_DEGREES + math.dist(a.position, b.position) / _STEP_METRES


def same_pose(a: Pose, b: Pose) -> bool:
    return steps_between(a, b) < _SAME


@dataclass(eq=False)
class Keyframe:
    pose: Pose
    plate: NDArray[np.float32]
    steps: float = 0.0  # from the camera, when last asked
    left: bool = False  # the camera has been away since this was last in use


class KeyframeCache:
    """The first plate stays for good. When the slots are full, the most crowded other one goes."""

    def __init__(self, cells: tuple[int, int]) -> None:
        # Touched now, so that memory use is level from the first frame.
        self._spare = list(np.full((_SLOTS, 4, cells[1], cells[0], 4), -1, np.float32))
        self._kept: list[Keyframe] = []

    def clear(self) -> None:
        self._spare += [keyframe.plate for keyframe in self._kept]
        self._kept = []

    def checkpoint(self) -> dict[str, NDArray[Any]]:
        facts = [(*pose_numbers(k.pose), k.steps, k.left) for k in self._kept]
        plates = {f"keyframe_{n}": keyframe.plate for n, keyframe in enumerate(self._kept)}
        return plates | {"keyframes": np.array(facts)}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self.clear()
        for n, (*pose, steps, left) in enumerate(state["keyframes"].tolist()):
            slot = self._spare.pop()
            slot[:] = state[f"keyframe_{n}"]
            self._kept.append(Keyframe(numbered_pose(pose), slot, steps, bool(left)))

    def recall(self, pose: Pose) -> Keyframe | None:
        """The plate made at `pose`, or else the nearest that the camera is coming back to."""
        coming = []
        for keyframe in self._kept:
            before, keyframe.steps = keyframe.steps, steps_between(keyframe.pose, pose)
            keyframe.left = keyframe.steps > 1 or (keyframe.left and keyframe.steps <= before)
            if keyframe.steps < _SAME or (keyframe.left and keyframe.steps <= 1):
                coming.append(keyframe)
        # The oldest wins a close call, so a loop closes on its own start.
        return min(coming, key=lambda k: k.steps * (0.3 if k is self._kept[0] else 1), default=None)

    def remember(self, pose: Pose, plate: NDArray[np.float32], resting: bool = False) -> None:
        """Keep a copy if no kept pose is near, or if the camera rests here."""
        nearest = min((steps_between(k.pose, pose) for k in self._kept), default=math.inf)
        if nearest < (_SAME if resting else 1.2):
            return
        if not self._spare:

            def isolation(keyframe: Keyframe) -> float:
                return min(
                    steps_between(keyframe.pose, k.pose) for k in self._kept if k is not keyframe
                )

            crowded = min(self._kept[1:], key=isolation)
            self._kept.remove(crowded)
            self._spare.append(crowded.plate)
        slot = self._spare.pop()
        slot[:] = plate
        self._kept.append(Keyframe(pose, slot))
