"""A landscape on the GPU."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import CameraPath, FramePasses, Gpu, Moment, Pose, Resources, Target
from engine.render.presets import PRESETS
from engine.render.renderer import Renderer
from scenes.landscape.placed_object import PlacedObject
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.proxy.sculpting import canopy
from scenes.landscape.render.backdrop import VIEWS, Backdrop
from scenes.landscape.render.final_still import FinalStill
from scenes.landscape.render.grid_projection import GridProjection
from scenes.landscape.render.objects import Objects
from scenes.landscape.render.outdoors import Outdoors, outdoors
from scenes.landscape.render.painter import Painter
from scenes.landscape.render.passes import ProxyMesh
from scenes.landscape.style.styles import LandscapeStyle
from scenes.lighting import Lighting
from synthesis import InputError, make_key

_QUALITIES = ("low", "medium", "high")
_EYE_METRES = 1.8
_LOWEST_METRES = 0.8
_SOFTWARE_TURN_SECONDS = 0.02

_log = logging.getLogger(__name__)


class LandscapeScene:
    """Draws `proxy` in `style`. A frame depends on the frames before it, and on `seed`.

    Each frame is complete unless `background` is set; then `draw` only reprojects, and `update`
    takes in what a thread has resynthesized. `quality` is how hard new patches are searched for.
    `view` is picture, proxy, guide, depth, distortion or resynthesized. `compare` is a second
    style, shown beside the first. `hour` picks among a style's photos of several hours, or else
    moves the sun, as `lighting` does.

    `proxy`, `style`, `compare`, `objects`, `hour`, `lighting` and `view` may be set between frames.
    Another proxy resynthesizes only what it changes.
    """

    def __init__(
        self,
        gpu: Gpu,
        proxy: Proxy,
        style: LandscapeStyle,
        quality: str | None = None,
        *,
        seed: int = 0,
        view: str = "picture",
        background: bool = False,
        objects: Sequence[PlacedObject] = (),
        compare: LandscapeStyle | None = None,
        hour: float | None = None,
        lighting: Lighting | None = None,
    ) -> None:
        self.quality = quality or "low"
        for name, value, choices in (("quality", self.quality, _QUALITIES), ("view", view, VIEWS)):
            if value not in choices:
                raise InputError(f"{name}: {value!r} is not one of {', '.join(choices)}")
        self.proxy, self.style, self.compare = proxy, style, compare
        self.objects, self.hour, self.view, self.walking = tuple(objects), hour, view, False
        self._gpu, self._seed = gpu, seed
        self.lighting, preset = lighting or Lighting(), PRESETS[self.quality]
        self._resources, self._objects = Resources(gpu), Objects(gpu, preset.anisotropy_on(gpu))
        self._renderers = [self._resources.own(Renderer(gpu, preset)) for _ in ("left", "right")]
        self._worker = ThreadPoolExecutor(1, "repaint") if background else None
        self._grounds: list[ProxyMesh] = []  # the last is that of `proxy`
        self._painters: dict[LandscapeStyle, Painter] = {}
        self._placed: object = None
        self._pose = Pose((0, 0, 0))
        self._noticed: set[tuple[LandscapeStyle, str]] = set()
        self._first_frame_ms, self._lifted = 0.0, False
        try:
            self._follow_changes()
        except InputError:
            self.release()
            raise

    @property
    def samples(self) -> int:
        """Only models have edges to smooth, and an HDR frame does that itself."""
        return 4 if self.objects and not PRESETS[self.quality].hdr else 0

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self.proxy.paths

    @property
    def settled(self) -> bool:
        """Whether the last frame was complete, with no resynthesis still to come."""
        painters = self._painters.values()
        return bool(painters) and all(p.is_done(self._grounds[-1], self._pose) for p in painters)

    def draw(self, target: Target, pose: Pose) -> None:
        start = time.perf_counter()
        self._pose = pose = self._above_ground(pose)
        painters = self._fit_painters(target.size)
        width, height = target.size
        areas = [(0, 0, width, height)]
        if len(painters) > 1:
            target.framebuffer.clear()
            half = max(width // 2, 1), max(height // 2, 1)
            areas = [(x, height // 4, *half) for x in (0, width - half[0])]
        for painter in dict.fromkeys(painters):
            painter.advance(self._grounds[-1], pose)
        exact = bool(self.objects) and PRESETS[self.quality].hdr  # whose passes need the depth
        for painter, renderer, area in zip(painters, self._renderers, areas, strict=False):
            backdrop = painter.backdrop(pose, area[2:], self.view, self.hour)
            world = backdrop.world(self._outdoors(painter, backdrop), self._objects, exact=exact)
            renderer.render(world, target, area)
        target.resolve()
        if not self._first_frame_ms and painters[0].ready:
            self._gpu.context.finish()
            self._first_frame_ms = 1000 * (time.perf_counter() - start)

    def layers(self) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        """`(H, W)` twice, for the last complete frame: the label and the depth that it shows.

        Labels index `STANDARD_LABELS`, and 7 is an object. Depth is in metres along the view's
        axis. The sky is infinitely far.
        """
        painter = self._painter("layers", finished=True)
        passes = self.frame_passes(Moment(painter.pose), painter.projection.size)
        return passes.labels, passes.depth

    def frame_passes(self, moment: Moment, size: tuple[int, int]) -> FramePasses:
        """The depth, labels, normals and motion of the frame just drawn, which is `moment`'s."""
        painter = self._painter("frame_passes", finished=True)
        backdrop = painter.backdrop(painter.pose, size, "picture", self.hour)
        world = backdrop.world(self._outdoors(painter, backdrop), self._objects, exact=True)
        previous = moment.previous and self._above_ground(moment.previous)
        return self._renderers[0].frame_passes(world, size, replace(moment, previous=previous))

    def proxy_layers(self, pose: Pose) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        """As `layers`, but of the bare proxy, from any pose."""
        return self._painter("proxy_layers").proxy_layers(pose)

    def pick(self, x: float, y: float) -> NDArray[np.float64] | None:
        """The proxy's point at x, y of the last frame, from 0 to 1 from the top left; or None."""
        if self.compare:
            x, y = 2 * x % 1, 2 * y - 0.5
        painter = next(iter(self._painters.values()), None)
        if painter is None or not 0 <= y <= 1:
            return None
        return painter.pick(self._grounds[-1], self._pose, x, y)

    def model_size(self, model: Path) -> tuple[float, float, float]:
        """Width, depth and height of a model that could be placed, in its own units."""
        width, depth, height = self._objects.size_of(model).tolist()
        return width, depth, height

    def final_still(self, size: tuple[int, int]) -> FinalStill:
        """The last complete frame, ready to be made again at `size` with the photo's detail."""
        painter = self._painter("final_still", finished=True)
        return FinalStill(self._gpu, painter, self.hour, self._objects, size, self.lighting)

    def fingerprint(self) -> str:
        """Equal for two scenes that draw the same frames along the same poses."""
        self._follow_changes()
        shapes = [value for name, value in vars(self.proxy).items() if name != "paths"]
        looks = [
            value
            for look in filter(None, (self.style, self.compare))
            for style in look.at_hour(self.hour)[:2]
            for value in (*style.texture(), style.labels(), dict(look.labels), list(look.hours))
        ]
        code = [make_key(package) for package in ("synthesis", "engine", "shaders")]
        settings = self.quality, self._seed, self.view, self.hour, repr(self.lighting), code
        return make_key("scenes.landscape", *shapes, *looks, *self._objects.contents(), settings)

    def checkpoint(self) -> dict[str, NDArray[Any]]:
        """What the next frames depend on. The arrays hold until the next `draw`."""
        self._painter("checkpoint", finished=True)
        return {
            f"{number}_{name}": array
            for number, painter in enumerate(self._painters.values())
            for name, array in painter.checkpoint().items()
        }

    def restore(self, size: tuple[int, int], state: Mapping[str, NDArray[Any]]) -> None:
        """Go on from the `checkpoint` of a scene with this `fingerprint` and frames of `size`."""
        self.forget()
        for number, painter in enumerate(dict.fromkeys(self._fit_painters(size))):
            painter.restore({name[2:]: state[name] for name in state if name[0] == str(number)})

    def forget(self) -> None:
        """Paint the next frame afresh."""
        while self._painters:
            self._painters.popitem()[1].release()

    def update(self) -> None:
        for painter in self._painters.values():
            # Software drawing takes every core and holds the GIL, so the work needs short turns.
            painter.collect(_SOFTWARE_TURN_SECONDS if self._gpu.is_software else 0.0)

    def confine(self, pose: Pose) -> Pose:
        x, y, z = pose.position
        eye = self.proxy.ground(x, y, z) + _EYE_METRES
        return replace(pose, position=(x, y, eye if self.walking else max(z, eye)))

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        def change(name: str, value: object) -> Callable[[], None]:
            return lambda: setattr(self, name, value)

        views = {
            str(n): (f"show the {view}", change("view", view)) for n, view in enumerate(VIEWS, 1)
        }
        views["6"] = ("show what is resynthesized", views["6"][1])
        return views | {"F": ("walk or fly", change("walking", not self.walking))}

    def status(self) -> list[str]:
        names = " | ".join(style.name for style in (self.style, self.compare) if style)
        lines = [f"{names}   {self.view}   {'walking' if self.walking else 'flying'}"]
        painter = self._painters.get(self.style)
        if painter and painter.shares:
            return [*lines, f"{painter.shares[-1]:.1%} resynthesized"]
        return [*lines, "Painting (the first run also compiles kernels)"]

    def statistics(self) -> dict[str, Any]:
        """As in the report of `cutscape landscape`."""
        painter = self._painters.get(self.style)
        shares = list(painter.shares if painter else [])
        return {
            "style": self.style.name,
            "first_frame_ms": round(self._first_frame_ms, 3),
            "resynthesized": round(float(np.median(shares[1:] or shares or [0])), 5),
        }

    def release(self) -> None:
        """Free the GPU's memory, and stop any background work."""
        if self._worker:
            self._worker.shutdown(cancel_futures=True)
        self.forget()
        while self._grounds:
            self._grounds.pop().release()
        self._objects.release()
        self._resources.release()

    def _outdoors(self, painter: Painter, backdrop: Backdrop) -> Outdoors:
        return outdoors(backdrop.photo_sky, painter.style, self.lighting, self.hour, self.proxy)

    def _painter(self, caller: str, finished: bool = False) -> Painter:
        painter = self._painters.get(self.style)
        if painter is None or (finished and not painter.ready):
            raise InputError(f"{caller}: draw a frame first")
        return painter

    def _above_ground(self, pose: Pose) -> Pose:
        x, y, z = pose.position
        lowest = self.proxy.ground(x, y) + _LOWEST_METRES
        if z < lowest and not self._lifted:
            _log.warning("the camera goes under the ground or the water, and is lifted out")
            self._lifted = True
        return replace(pose, position=(x, y, lowest)) if z < lowest else pose

    def _fit_painters(self, size: tuple[int, int]) -> list[Painter]:
        """That of `style`, and that of `compare` if there is one."""
        styles, before = [style for style in (self.style, self.compare) if style], self._painters
        self._painters = {
            style: before.pop(style)
            for style in styles
            if style in before and self._serves(before[style].projection.size, size)
        }
        for painter in before.values():
            painter.release()
        self._follow_changes()
        effort, ground = _QUALITIES.index(self.quality), self._grounds[-1]
        self._painters = {
            style: self._painters.get(style)
            or Painter(
                self._gpu, ground, GridProjection(size), style, effort, self._seed, self._worker
            )
            for style in dict.fromkeys(styles)
        }
        return [self._painters[style] for style in styles]

    def _serves(self, made_for: tuple[int, int], size: tuple[int, int]) -> bool:
        """In a window, a smaller frame of the same shape goes on with the same synthesis."""
        shrunk = size[0] < made_for[0] and abs(size[0] * made_for[1] / made_for[0] - size[1]) < 1.5
        return size == made_for or (shrunk and self._worker is not None)

    def _follow_changes(self) -> None:
        if not self._grounds or self._grounds[-1].proxy is not self.proxy:
            self._grounds.append(ProxyMesh(self._resources, self.proxy))
        for ground in self._grounds[:-1]:
            if all(painter.ground is not ground for painter in self._painters.values()):
                self._grounds.remove(ground)
                ground.release()
        if self._placed != (self.proxy, self.objects):
            proxy = self.proxy
            bare = (
                replace(proxy, heights=proxy.heights - canopy(proxy.labels))
                if self.objects
                else proxy
            )
            self._objects.place(self.objects, bare.ground)
            self._placed = self.proxy, self.objects
        for style in filter(None, (self.style, self.compare)):
            if new := {(style, name) for name in self._grounds[-1].names} - self._noticed:
                style.stand_ins(name for _, name in new)
                self._noticed |= new
