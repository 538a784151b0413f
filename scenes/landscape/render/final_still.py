"""A frame made again, larger, with detail synthesized from the photo at its full size."""

from collections.abc import Callable
from contextlib import ExitStack

import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Target
from scenes.landscape.render.objects import Objects
from scenes.landscape.render.painter import Painter
from synthesis import InputError

_MOST_PIXELS = 4096 * 2304
_Picture = NDArray[np.uint8]


class FinalStill:
    """Holds all that it needs of the frame, so `render` may run on any thread, at any time."""

    def __init__(
        self,
        gpu: Gpu,
        painter: Painter,
        hour: float | None,
        objects: Objects,
        size: tuple[int, int],
    ) -> None:
        self.check_size(size)
        self._size, self._style, self._hour = size, painter.style, hour
        self._over: list[_Picture] = []
        with ExitStack() as stack:
            small = Target(gpu, painter.projection.size)
            stack.callback(small.release)
            painter.show(small, (0, 0, *small.size), painter.pose, "picture", hour, None)
            self._preview, self._layers = small.read(), painter.layers(None)
            if objects:  # over black and over white, from which follows how they look over anything
                large = Target(gpu, size)
                stack.callback(large.release)
                for level in (0.0, 1.0):
                    large.framebuffer.clear(level, level, level)
                    painter.composite(large, objects)
                    self._over.append(large.read())

    @staticmethod
    def check_size(size: tuple[int, int]) -> None:
        if size[0] * size[1] > _MOST_PIXELS:
            raise InputError(
                "size: {}x{} has more pixels than a final still's 4096x2304".format(*size)
            )

    def render(self, progress: Callable[[float, float], bool | None] | None = None) -> _Picture:
        """`(H, W, 3)`. `progress` gets the share done and the energy; True ends the search."""
        from synthesis.constrained import finish_still

        before, after, share = self._style.at_hour(self._hour)
        photo, scale = before.photo()
        if share:
            photo = np.rint((1 - share) * photo + share * after.photo()[0]).astype(np.uint8)
        shown = np.array([self._style.labels[name] for name in self._style.stand_ins(()).values()])
        sources = self._layers[..., 2:] + 0.5
        mirror = 2 * photo.shape[1] / scale  # the sheet's right half is the photo mirrored
        sources[..., 0] = np.minimum(sources[..., 0], mirror - sources[..., 0])
        coordinates = (sources * scale).clip(0, np.array(photo.shape[1::-1]) - 1).astype(np.int32)
        labels = shown[self._layers[..., 1].astype(int)].astype(np.uint8)
        still = finish_still(
            photo,
            before.labels(),
            self._preview,
            labels,
            coordinates,
            self._size,
            progress=progress,
        ).image
        if self._over:
            black, white = self._over
            still = (
                black + (np.maximum(white, black) - black) * still.astype(np.uint16) // 255
            ).astype(np.uint8)
        return still
