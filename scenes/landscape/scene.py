"""A landscape on the GPU."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import CameraPath, FramePasses, Gpu, Moment, Pose, Target
from engine.render.presets import PRESETS
from scenes.io.gltf_staging import Shot
from scenes.landscape.anchored.method import AnchoredMethod
from scenes.landscape.anchored.outdoors import outdoors
from scenes.landscape.export.glb import write_glb
from scenes.landscape.frames_method import FramesMethod
from scenes.landscape.method import METHODS, Layers, Method, Staging
from scenes.landscape.place.place import proxy_contents
from scenes.landscape.placed_object import PlacedObject
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.render.backdrop import VIEWS
from scenes.landscape.render.final_still import FinalStill
from scenes.landscape.render.objects import Objects
from scenes.landscape.style.look import style_contents
from scenes.landscape.style.styles import LandscapeStyle
from scenes.lighting import Lighting
from synthesis import InputError, make_key

_EYE_METRES = 1.8
_LOWEST_METRES = 0.8

_log = logging.getLogger(__name__)


class LandscapeScene:
    """Draws `proxy` in `style`.

    With the `method` anchored, a frame depends on its pose and on `seed` alone. With frames, it
    also depends on the frames before it. Each frame is complete unless `background` is set; then
    `draw` shows what there is, and `update` takes in what a thread has painted. `progress` gets the
    name of each long step. `view` is picture, proxy, guide, depth, distortion or resynthesized.
    `compare` is a second style, shown beside the first. `hour` picks among a style's photos of
    several hours, or else moves the sun, as `lighting` does.

    `proxy`, `style`, `compare`, `objects`, `hour`, `lighting` and `view` may be set between frames.
    A proxy that is sculpted from the last resynthesizes only what it changes.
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
        method: str = "anchored",
        progress: Callable[[str], object] | None = None,
    ) -> None:
        self.quality, self.method = quality or "low", method
        given = {
            "quality": (self.quality, PRESETS),
            "view": (view, VIEWS),
            "method": (method, METHODS),
        }
        for name, (value, choices) in given.items():
            if value not in choices:
                raise InputError(f"{name}: {value!r} is not one of {', '.join(choices)}")
        self.proxy, self.style, self.compare = proxy, style, compare
        self.objects, self.hour, self.view, self.walking = tuple(objects), hour, view, False
        self._gpu, self._seed, self.lighting = gpu, seed, lighting or Lighting()
        self._objects = Objects(gpu, PRESETS[self.quality].anisotropy_on(gpu))
        settings = gpu, self._objects, self.quality, seed, background
        self._method: Method = (
            FramesMethod(*settings) if method == "frames" else AnchoredMethod(*settings, progress)
        )
        self._noticed: set[tuple[LandscapeStyle, str]] = set()
        self._labelled: tuple[Proxy, set[str]] | None = None
        self._first_frame_ms, self._lifted = 0.0, False
        try:
            self._follow_changes()
        except InputError:
            self.release()
            raise

    @property
    def samples(self) -> int:
        return self._method.samples

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self.proxy.paths

    @property
    def settled(self) -> bool:
        """Whether the last frame was complete, with no resynthesis still to come."""
        return self._method.settled

    def draw(self, target: Target, pose: Pose) -> None:
        start = time.perf_counter()
        self._follow_changes()
        self._method.prepare(target.size)
        width, height = target.size
        areas = [(0, 0, width, height)]
        if self.compare:
            target.framebuffer.clear()
            half = max(width // 2, 1), max(height // 2, 1)
            areas = [(x, height // 4, *half) for x in (0, width - half[0])]
        self._method.draw(target, areas, self._above_ground(pose))
        if not self._first_frame_ms and self._method.size:
            self._gpu.context.finish()
            self._first_frame_ms = 1000 * (time.perf_counter() - start)

    def layers(self) -> Layers:
        """`(H, W)` twice, for the last complete frame: the label and the depth that it shows.

        Labels index `STANDARD_LABELS`, and 7 is an object. Depth is in metres along the view's
        axis. The sky is infinitely far.
        """
        size = self._drawn_size("layers")
        passes = self.frame_passes(Moment(self._method.pose), size)
        return passes.labels, passes.depth

    def frame_passes(self, moment: Moment, size: tuple[int, int]) -> FramePasses:
        """The depth, labels, normals and motion of the frame just drawn, which is `moment`'s."""
        self._drawn_size("frame_passes")
        previous = moment.previous and self._above_ground(moment.previous)
        return self._method.frame_passes(replace(moment, previous=previous), size)

    def proxy_layers(self, pose: Pose) -> Layers:
        """As `layers`, but of the bare land, from any pose."""
        return self._method.proxy_layers(pose)

    def pick(self, x: float, y: float) -> NDArray[np.float64] | None:
        """The land's point at x, y of the last frame, from 0 to 1 from the top left; or None."""
        if self.compare:
            x, y = 2 * x % 1, 2 * y - 0.5
        return self._method.pick(x, y) if 0 <= y <= 1 else None

    def model_size(self, model: Path) -> tuple[float, float, float]:
        """Width, depth and height of a model that could be placed, in its own units."""
        width, depth, height = self._objects.size_of(model).tolist()
        return width, depth, height

    def final_still(self, size: tuple[int, int]) -> FinalStill:
        """The last complete frame, ready to be made again at `size` with all its detail."""
        self._drawn_size("final_still")
        return self._method.final_still(size)

    def as_drawn(self, moments: Sequence[Moment]) -> list[Moment]:
        """With the camera lifted out of the ground, wherever a frame would lift it."""
        self._follow_changes()
        if self.method == "anchored":  # whose ground is that of its place
            self._method.prepare(self._method.size or (1, 1))
        return [replace(moment, pose=self._above_ground(moment.pose)) for moment in moments]

    def export_glb(self, path: str | Path, shot: Shot, budget: float = 64.0) -> dict[str, Any]:
        """Write the place as `shot` needs it, with at most `budget` million texels."""
        if not isinstance(self._method, AnchoredMethod):
            raise InputError("export: the method frames has no lasting place; use anchored")
        shot = replace(shot, moments=self.as_drawn(shot.moments))
        air = outdoors(self._method.place, self.style, self.lighting, self.hour)
        staged = self._method.place, air, self._objects.instances
        return write_glb(self._gpu, *staged, shot, Path(path), budget)

    def fingerprint(self) -> str:
        """Equal for two scenes that draw the same frames along the same poses."""
        self._follow_changes()
        looks = [
            value
            for style in (self.style, self.compare)
            if style
            for value in style_contents(style)
        ]
        code = [make_key(package) for package in ("synthesis", "engine", "shaders")]
        settings = self.method, self.quality, self._seed, self.view, self.hour, repr(self.lighting)
        contents = *proxy_contents(self.proxy), *looks, *self._objects.contents()
        return make_key(
            "scenes.landscape",
            *contents,
            [one.position for one in self.objects],
            settings,
            code,
        )

    def checkpoint(self) -> dict[str, NDArray[Any]]:
        """What the next frames depend on. The arrays hold until the next `draw`."""
        self._drawn_size("checkpoint")
        return self._method.checkpoint()

    def restore(self, size: tuple[int, int], state: Mapping[str, NDArray[Any]]) -> None:
        """Go on from the `checkpoint` of a scene with this `fingerprint` and frames of `size`."""
        self._follow_changes()
        self._method.restore(size, state)

    def forget(self) -> None:
        """Draw the next frame as if it were the first."""
        self._method.forget()

    def update(self) -> None:
        self._method.update()

    def confine(self, pose: Pose) -> Pose:
        x, y, z = pose.position
        self._follow_changes()
        eye = self._method.ground(x, y, z) + _EYE_METRES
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
        moving = "walking" if self.walking else "flying"
        return [f"{names}   {self.view}   {moving}", self._method.status()]

    def statistics(self) -> dict[str, Any]:
        """As in the report of `cutscape landscape`."""
        return {
            "style": self.style.name,
            "method": self.method,
            "first_frame_ms": round(self._first_frame_ms, 3),
            "resynthesized": round(self._method.resynthesized(), 5),
        }

    def release(self) -> None:
        """Free the GPU's memory, and stop any background work."""
        self._method.release()
        self._objects.release()

    def _drawn_size(self, caller: str) -> tuple[int, int]:
        if (size := self._method.size) is None:
            raise InputError(f"{caller}: draw a frame first")
        return size

    def _above_ground(self, pose: Pose) -> Pose:
        x, y, z = pose.position
        lowest = self._method.ground(x, y) + _LOWEST_METRES
        if z < lowest and not self._lifted:
            _log.warning("the camera goes under the ground or the water, and is lifted out")
            self._lifted = True
        return replace(pose, position=(x, y, lowest)) if z < lowest else pose

    def _follow_changes(self) -> None:
        styles = tuple(style for style in (self.style, self.compare) if style)
        self._method.follow(
            Staging(self.proxy, styles, tuple(self.objects), self.hour, self.lighting, self.view)
        )
        if self._labelled is None or self._labelled[0] is not self.proxy:
            self._labelled = self.proxy, self.proxy.label_names()
        for style in styles:
            if new := {(style, name) for name in self._labelled[1]} - self._noticed:
                style.stand_ins((name for _, name in new), anchored=self.method == "anchored")
                self._noticed |= new
