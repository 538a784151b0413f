"""A place's final still: the same frame, larger, at the highest preset."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
from numpy.typing import NDArray

from engine import Gpu, Pose, Target
from engine.render.presets import PRESETS
from engine.render.renderer import Renderer
from scenes.landscape.anchored.place_renderer import PlaceRenderer, landscape_preset
from scenes.landscape.method import Staging
from scenes.landscape.place.place import Place
from scenes.landscape.render.final_still import FinalStill
from scenes.landscape.render.objects import Objects


class PlaceStill(FinalStill):
    """It is drawn in an OpenGL context of its own, so `render` may run on any thread."""

    def __init__(self, place: Place, staging: Staging, pose: Pose, size: tuple[int, int]) -> None:
        self.check_size(size)
        self._place, self._staging, self._pose, self._size = place, staging, pose, size

    def render(
        self, progress: Callable[[float, float], bool | None] | None = None
    ) -> NDArray[np.uint8]:
        report = progress or (lambda *_: None)
        report(0.0, 0.0)
        with ThreadPoolExecutor(1, "still") as thread:  # which leaves the caller's context current
            picture = thread.submit(self._draw).result()
        report(1.0, 0.0)
        return picture

    def _draw(self) -> NDArray[np.uint8]:
        with Gpu() as gpu, ExitStack() as stack:
            objects = Objects(gpu, PRESETS["high"].anisotropy_on(gpu))
            shown, renderer = (
                PlaceRenderer(gpu, self._place),
                Renderer(gpu, landscape_preset("high")),
            )
            target = Target(gpu, self._size)
            for owner in (objects, shown, renderer, target):
                stack.callback(owner.release)
            objects.place(self._staging.objects, self._place.ground)
            view = 0, 0, *self._size
            renderer.render(
                shown.world(self._pose, view, self._staging, 0, objects, "picture"), target
            )
            return target.read()
