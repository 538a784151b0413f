"""A frame made again, larger, with detail synthesized from the photo at its full size."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Target
from engine.render.presets import PRESETS
from engine.render.renderer import Renderer
from engine.scene.world import World
from scenes.landscape.render.objects import Objects
from scenes.landscape.render.outdoors import outdoors
from scenes.landscape.render.painter import Painter
from scenes.lighting import Lighting
from synthesis import InputError

_GREY_LEVELS = (0, 85, 170, 255)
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
        lighting: Lighting | None = None,
    ) -> None:
        self.check_size(size)
        self._size, self._style, self._hour = size, painter.style, hour
        self._over: list[_Picture] = []
        small = painter.backdrop(painter.pose, painter.projection.size, "picture", hour)
        proxy, lighting = painter.ground.proxy, lighting or Lighting()
        air = outdoors(small.photo_sky, painter.style, lighting, hour, proxy)
        # From the frame with greys for its photo follows what models and light make of any colour.
        if objects or air.relit or lighting != Lighting():
            large = replace(small, size=size)
            worlds = [large.world(air, objects, level=grey / 255) for grey in _GREY_LEVELS]
            self._over = _pictures(gpu, worlds, size, 4 * bool(objects))
            air = outdoors(small.photo_sky, painter.style, Lighting(), None, proxy)
        [self._preview] = _pictures(gpu, [small.world(air, None, hazy=not self._over)], small.size)
        self._layers = painter.layers(hour)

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
        if not self._over:
            return still
        lit = self._over[0].astype(np.float32)
        for (low, dark), (high, bright) in pairwise(zip(_GREY_LEVELS, self._over, strict=True)):
            share = (still.clip(low, high) - np.float32(low)) / (high - low)
            lit += share * (bright.astype(np.float32) - dark)
        return np.rint(lit).astype(np.uint8)


def _pictures(
    gpu: Gpu, worlds: list[World], size: tuple[int, int], samples: int = 0
) -> list[_Picture]:
    pictures = []
    with ExitStack() as stack:
        target, renderer = Target(gpu, size, samples), Renderer(gpu, PRESETS["low"])
        stack.callback(target.release)
        stack.callback(renderer.release)
        for world in worlds:
            renderer.render(world, target)
            target.resolve()
            pictures.append(target.read())
    return pictures
