"""The anchored method: the world holds all the state, and a frame is only a view of it."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import FramePasses, Gpu, Moment, Pose, Resources, Target
from engine.gl.uniforms import Uniforms
from engine.render.frame import Viewport
from engine.render.renderer import Renderer
from scenes.labels import LABEL_COLOURS
from scenes.landscape.anchored.builder import PlaceBuilder
from scenes.landscape.anchored.place_renderer import PlaceRenderer, landscape_preset
from scenes.landscape.anchored.still import PlaceStill
from scenes.landscape.method import Layers, Staging
from scenes.landscape.place.picking import first_hit
from scenes.landscape.place.place import Place, Progress
from scenes.landscape.render.final_still import FinalStill
from scenes.landscape.render.objects import Objects
from scenes.landscape.style.styles import LandscapeStyle
from synthesis import InputError

_GEOMETRY_VIEWS = ("proxy", "guide", "depth")  # as in `shaders/landscape/anchored/geometry.frag`
_SOFTWARE_TURN_SECONDS, _IDLE_SECONDS = 0.2, 0.03


@dataclass(frozen=True, eq=False)
class _LabelColours(Uniforms):
    label_colours: NDArray[np.float64]


class AnchoredMethod:
    """A `Method`."""

    _staging: Staging

    def __init__(
        self,
        gpu: Gpu,
        objects: Objects,
        quality: str,
        seed: int,
        background: bool,
        progress: Progress | None,
    ) -> None:
        self._gpu, self._objects, self._progress = gpu, objects, progress
        self._seed = seed % 2**31  # the noise kernels take it as a machine integer
        self._preset, self._resources = landscape_preset(quality), Resources(gpu)
        self._renderers = [
            self._resources.own(Renderer(gpu, self._preset)) for _ in ("left", "right")
        ]
        self._worker = ThreadPoolExecutor(1, "place") if background else None
        self._builders: dict[LandscapeStyle, PlaceBuilder] = {}
        self._placed: tuple[object, ...] = ()
        self._drawn: tuple[Staging, PlaceRenderer] | None = None
        self._last_frame: tuple[object, ...] = ()
        self._idle = False
        self.pose, self._size, self._complete = Pose((0, 0, 0)), (1, 1), False

    @property
    def samples(self) -> int:
        if self._preset.hdr:
            return 0
        return 1 if self._gpu.is_software else 4

    @property
    def settled(self) -> bool:
        return (
            self._complete
            and self._drawn is not None
            and self._drawn[0].proxy is self._staging.proxy
        )

    @property
    def size(self) -> tuple[int, int] | None:
        return self._size if self._drawn else None

    @property
    def place(self) -> Place:
        """In the first style, once `prepare` has made it."""
        shown = self._builders[self._staging.styles[0]].shown
        assert shown
        return shown.place

    def follow(self, staging: Staging) -> None:
        self._staging = staging
        if not self._placed or self._placed[0] != staging.objects:  # which also checks their files
            self._objects.place(staging.objects, self.ground)
            self._placed = staging.objects, None

    def prepare(self, size: tuple[int, int]) -> None:
        staging, before, self._size = self._staging, self._builders, size
        settings = self._seed, self._worker, self._progress
        self._builders = {
            style: before.pop(style)
            if style in before
            else PlaceBuilder(self._gpu, style, *settings)
            for style in dict.fromkeys(staging.styles)
        }
        for builder in before.values():
            builder.release()
        self._drawn = None
        first, *_ = [builder.advance(staging.proxy) for builder in self._builders.values()]
        if self._placed != (placed := (staging.objects, first.place.relief)):
            self._objects.place(staging.objects, first.place.ground)
            self._placed = placed

    def ground(self, x: float, y: float, under: float = -np.inf) -> float:
        proxy, builder = self._staging.proxy, self._builders.get(self._staging.styles[0])
        if builder is None or builder.shown is None:
            return proxy.ground(x, y, under)
        floor = proxy.ground(x, y, under) if len(proxy.triangles) else -np.inf
        return max(
            builder.shown.place.ground(x, y), floor if floor > proxy.ground(x, y) else -np.inf
        )

    def draw(self, target: Target, areas: list[Viewport], pose: Pose) -> None:
        staging = self._staging
        if self._waits_on(target, pose):
            return
        for number, (renderer, area) in enumerate(zip(self._renderers, areas, strict=False)):
            shown = self._builders[staging.styles[number]].shown
            assert shown
            self._drawn = self._drawn or (staging, shown)
            world = shown.world(
                pose, area, staging, number, self._objects, staging.view, detail=target.reduction
            )
            if staging.view in _GEOMETRY_VIEWS:
                show = {"SHOW": _GEOMETRY_VIEWS.index(staging.view), "LABELS": len(LABEL_COLOURS)}
                colours = _LabelColours(LABEL_COLOURS / 255)
                renderer.show_geometry(
                    world, target, area, "landscape/anchored/geometry.frag", colours, **show
                )
            else:
                renderer.render(world, target, area)
        target.resolve(outlines_only=True)
        self.pose, self._complete = pose, all(one.settled for one in self._builders.values())

    def _waits_on(self, target: Target, pose: Pose) -> bool:
        """Whether the window shows this frame already, while the worker can use the time."""
        places = [builder.shown and builder.shown.place for builder in self._builders.values()]
        frame, last = (target, pose, *vars(self._staging).values(), *places), self._last_frame
        working = not all(builder.settled for builder in self._builders.values())
        self._last_frame, self._idle = frame, target.live and working and frame == last
        if self._idle:
            shown = self._builders[self._staging.styles[0]].shown
            assert shown
            self._drawn = self._staging, shown
        return self._idle

    def frame_passes(self, moment: Moment, size: tuple[int, int]) -> FramePasses:
        return self._passes(self.pose, moment, size, "picture", self._objects)

    def proxy_layers(self, pose: Pose) -> Layers:
        if self._drawn is None:
            raise InputError("proxy_layers: draw a frame first")
        passes = self._passes(pose, Moment(pose), self._size, "proxy", None)
        return passes.labels, passes.depth

    def _passes(
        self, pose: Pose, moment: Moment, size: tuple[int, int], view: str, objects: Objects | None
    ) -> FramePasses:
        assert self._drawn
        staging, shown = self._drawn
        world = shown.world(pose, (0, 0, *size), staging, 0, objects, view)
        return self._renderers[0].frame_passes(world, size, moment)

    def pick(self, x: float, y: float) -> NDArray[np.float64] | None:
        if self._drawn is None:
            return None
        ray = self.pose.ray(x, y, self._size[0] / self._size[1])
        return first_hit(
            self._drawn[1].place, np.array(self.pose.position), ray / np.linalg.norm(ray)
        )

    def final_still(self, size: tuple[int, int]) -> FinalStill:
        assert self._drawn
        return PlaceStill(self._drawn[1].place, self._drawn[0], self.pose, size)

    def checkpoint(self) -> dict[str, NDArray[Any]]:
        """No frame depends on another."""
        return {}

    def restore(self, size: tuple[int, int], state: Mapping[str, NDArray[Any]]) -> None:
        self.prepare(size)

    def forget(self) -> None:
        self._drawn, self._complete = None, False
        while self._builders:
            self._builders.popitem()[1].release()

    def update(self) -> None:
        for builder in self._builders.values():
            shown = builder.shown
            # Software drawing takes every core and holds the GIL, so the work needs turns.
            builder.collect(
                _IDLE_SECONDS if self._idle else _SOFTWARE_TURN_SECONDS * self._gpu.is_software
            )
            if self._drawn and self._drawn[1] is shown and builder.shown:
                self._drawn = self._drawn[0], builder.shown

    def status(self) -> str:
        steps = [
            builder.step or "Painting" for builder in self._builders.values() if not builder.settled
        ]
        if steps or self._drawn is None:
            return steps[0] if steps else "Painting"
        place = self._drawn[1].place
        return f"{place.tree_count:,} trees"

    def resynthesized(self) -> float:
        return 0.0

    def release(self) -> None:
        self.forget()
        if self._worker:
            self._worker.shutdown(cancel_futures=True)
        self._resources.release()
