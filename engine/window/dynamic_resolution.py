"""Dynamic resolution: a moving frame shrinks until it is quick enough, and grows when it can.

Once the camera rests, the frame is whole again.
"""

import math
import statistics

_SMALLEST_SCALE = 0.3
_LARGEST_GROWTH = 1.2  # of the scale, in one step
_JUDGED_SECONDS = 0.4
_JUDGED_FRAMES = 4  # at least; the first after a change is left out, as it makes new targets
_RESTING_SECONDS = 0.3
_AIM, _ROOMY = 0.93, 0.8  # of the frame's time


class Pacer:
    """`scale` is the share of the window's width and height that holds `frame_rate`."""

    def __init__(self, frame_rate: float) -> None:
        self.scale = 1.0
        self._budget = 1 / frame_rate
        self._seconds: list[float] = []
        self._view: object = None
        self._moved, self._resting = -math.inf, False

    def follow(self, view: object, now: float) -> None:
        """Take the next frame's camera, and its time in seconds."""
        if view != self._view and self._view is not None:
            self._moved = now
        self._view, self._resting = view, now - self._moved > _RESTING_SECONDS

    def add(self, seconds: float) -> None:
        """Take the time that one frame worked, without any wait for the screen."""
        if self._resting:
            return
        self._seconds.append(seconds)
        if len(self._seconds) < _JUDGED_FRAMES or sum(self._seconds[1:]) < _JUDGED_SECONDS:
            return
        load, self._seconds = statistics.median(self._seconds[1:]) / self._budget, []
        if not _ROOMY <= load <= 1:
            # As if all time went with the pixels. Some does not, so this never overshoots.
            step = min(math.sqrt(_AIM / max(load, 1e-6)), _LARGEST_GROWTH)
            self.scale = min(max(self.scale * step, _SMALLEST_SCALE), 1.0)

    def size(self, window: tuple[int, int]) -> tuple[int, int]:
        scale = 1 if self._resting else self.scale
        return max(round(window[0] * scale), 1), max(round(window[1] * scale), 1)
