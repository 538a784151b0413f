"""The paper's own method: each frame is the last one reprojected, with its gaps resynthesized."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import FramePasses, Gpu, Moment, Pose, Resources, Target
from engine.render.frame import Viewport
from engine.render.presets import PRESETS
from engine.render.renderer import Renderer, needs_hdr
from scenes.landscape.method import Layers, Staging
from scenes.landscape.proxy.sculpting import canopy
from scenes.landscape.render.backdrop import Backdrop
from scenes.landscape.render.final_still import FinalStill
from scenes.landscape.render.grid_projection import GridProjection
from scenes.landscape.render.objects import Objects
from scenes.landscape.render.outdoors import Outdoors, outdoors
from scenes.landscape.render.painter import Painter
from scenes.landscape.render.passes import ProxyMesh
from scenes.landscape.style.styles import LandscapeStyle
from synthesis import InputError

_SOFTWARE_TURN_SECONDS = 0.02


class FramesMethod:
    """A `Method`. `quality` is also how hard new patches are searched for."""

    _staging: Staging

    def __init__(
        self, gpu: Gpu, objects: Objects, quality: str, seed: int, background: bool
    ) -> None:
        self._gpu, self._objects, self._seed = gpu, objects, seed
        self._preset, self._effort = PRESETS[quality], list(PRESETS).index(quality)
        self._resources = Resources(gpu)
        self._renderers = [
            self._resources.own(Renderer(gpu, self._preset)) for _ in ("left", "right")
        ]
        self._worker = ThreadPoolExecutor(1, "repaint") if background else None
        self._grounds: list[ProxyMesh] = []  # the last is that of the proxy
        self._painters: dict[LandscapeStyle, Painter] = {}
        self._placed: object = None
        self._pose = Pose((0, 0, 0))

    @property
    def samples(self) -> int:
        """Only models have edges to smooth, and an HDR frame does that itself."""
        return 4 if self._staging.objects and not self._preset.hdr else 0

    @property
    def settled(self) -> bool:
        painters = self._painters.values()
        return bool(painters) and all(p.is_done(self._grounds[-1], self._pose) for p in painters)

    @property
    def size(self) -> tuple[int, int] | None:
        painter = self._painters.get(self._staging.styles[0])
        return painter.projection.size if painter and painter.ready else None

    @property
    def pose(self) -> Pose:
        return self._first.pose

    @property
    def _first(self) -> Painter:
        return self._painters[self._staging.styles[0]]

    def follow(self, staging: Staging) -> None:
        self._staging, proxy = staging, staging.proxy
        if not self._grounds or self._grounds[-1].proxy is not proxy:
            self._grounds.append(ProxyMesh(self._resources, proxy))
        for ground in self._grounds[:-1]:
            if all(painter.ground is not ground for painter in self._painters.values()):
                self._grounds.remove(ground)
                ground.release()
        if self._placed != (proxy, staging.objects):
            bare = (
                replace(proxy, heights=proxy.heights - canopy(proxy.labels))
                if staging.objects
                else proxy
            )
            self._objects.place(staging.objects, bare.ground)
            self._placed = proxy, staging.objects

    def prepare(self, size: tuple[int, int]) -> None:
        styles, before = dict.fromkeys(self._staging.styles), self._painters
        self._painters = {
            style: before.pop(style)
            for style in styles
            if style in before and self._serves(before[style].projection.size, size)
        }
        for painter in before.values():
            painter.release()
        settings = self._effort, self._seed, self._worker
        self._painters = {
            style: self._painters.get(style)
            or Painter(self._gpu, self._grounds[-1], GridProjection(size), style, *settings)
            for style in styles
        }

    def _serves(self, made_for: tuple[int, int], size: tuple[int, int]) -> bool:
        """In a window, a smaller frame of the same shape goes on with the same synthesis."""
        shrunk = size[0] < made_for[0] and abs(size[0] * made_for[1] / made_for[0] - size[1]) < 1.5
        return size == made_for or (shrunk and self._worker is not None)

    def ground(self, x: float, y: float, under: float = -np.inf) -> float:
        return self._staging.proxy.ground(x, y, under)

    def draw(self, target: Target, areas: list[Viewport], pose: Pose) -> None:
        self._pose, staging = pose, self._staging
        for painter in self._painters.values():
            painter.advance(self._grounds[-1], pose)
        # A lens, and the passes that draw objects, need the depth.
        exact = needs_hdr(pose, target) or (bool(staging.objects) and self._preset.hdr)
        for style, renderer, area in zip(staging.styles, self._renderers, areas, strict=False):
            backdrop = self._painters[style].backdrop(pose, area[2:], staging.view, staging.hour)
            world = backdrop.world(self._outdoors(style, backdrop), self._objects, exact=exact)
            renderer.render(world, target, area)
        target.resolve()

    def _outdoors(self, style: LandscapeStyle, backdrop: Backdrop) -> Outdoors:
        staging = self._staging
        return outdoors(backdrop.photo_sky, style, staging.lighting, staging.hour, staging.proxy)

    def frame_passes(self, moment: Moment, size: tuple[int, int]) -> FramePasses:
        painter = self._first
        backdrop = painter.backdrop(painter.pose, size, "picture", self._staging.hour)
        world = backdrop.world(self._outdoors(painter.style, backdrop), self._objects, exact=True)
        return self._renderers[0].frame_passes(world, size, moment)

    def proxy_layers(self, pose: Pose) -> Layers:
        if self._staging.styles[0] not in self._painters:
            raise InputError("proxy_layers: draw a frame first")
        return self._first.proxy_layers(pose)

    def pick(self, x: float, y: float) -> NDArray[np.float64] | None:
        painter = next(iter(self._painters.values()), None)
        return painter.pick(self._grounds[-1], self._pose, x, y) if painter else None

    def final_still(self, size: tuple[int, int]) -> FinalStill:
        staging = self._staging
        return FinalStill(
            self._gpu, self._first, staging.hour, self._objects, size, staging.lighting
        )

    def checkpoint(self) -> dict[str, NDArray[Any]]:
        return {
            f"{number}_{name}": array
            for number, painter in enumerate(self._painters.values())
            for name, array in painter.checkpoint().items()
        }

    def restore(self, size: tuple[int, int], state: Mapping[str, NDArray[Any]]) -> None:
        self.forget()
        self.prepare(size)
        for number, painter in enumerate(self._painters.values()):
            painter.restore({name[2:]: state[name] for name in state if name[0] == str(number)})

    def forget(self) -> None:
        while self._painters:
            self._painters.popitem()[1].release()

    def update(self) -> None:
        for painter in self._painters.values():
            # Software drawing takes every core and holds the GIL, so the work needs short turns.
            painter.collect(_SOFTWARE_TURN_SECONDS if self._gpu.is_software else 0.0)

    def _shares(self) -> list[float]:
        painter = self._painters.get(self._staging.styles[0])
        return list(painter.shares if painter else [])

    def status(self) -> str:
        shares = self._shares()
        return (
            f"{shares[-1]:.1%} resynthesized"
            if shares
            else "Painting (the first run also compiles kernels)"
        )

    def resynthesized(self) -> float:
        shares = self._shares()
        return float(np.median(shares[1:] or shares or [0]))

    def release(self) -> None:
        if self._worker:
            self._worker.shutdown(cancel_futures=True)
        self.forget()
        while self._grounds:
            self._grounds.pop().release()
        self._resources.release()
