"""A landscape on the GPU."""

import logging
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import CameraPath, Gpu, Mesh, Pose, Resources, Target
from scenes.landscape._lens import Lens
from scenes.landscape._painter import Painter
from scenes.landscape._passes import VIEWS
from scenes.landscape._proxy import Proxy, proxy_geometry
from scenes.landscape._styles import LandscapeStyle, load_style, style_names
from synthesis import InputError

_QUALITIES = ("low", "medium", "high")
_EYE_METRES = 1.8
_LOWEST_METRES = 0.8
_SOFTWARE_TURN_SECONDS = 0.02

_log = logging.getLogger(__name__)


class LandscapeScene:
    """Draws `proxy` in `style`. A frame depends on the frames before it, and on `seed`.

    Each frame is complete unless `background` is set; then `draw` only reprojects, and `update`
    takes in what a thread has resynthesized. `quality` is how hard new patches are searched for.
    `view` is picture, proxy, guide, depth, distortion or resynthesized.
    """

    samples = 0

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
    ) -> None:
        self.quality = quality or "low"
        for name, value, choices in (("quality", self.quality, _QUALITIES), ("view", view, VIEWS)):
            if value not in choices:
                raise InputError(f"{name}: {value!r} is not one of {', '.join(choices)}")
        self.view, self.walking = view, False
        self._gpu, self._proxy, self._seed = gpu, proxy, seed
        self._resources = Resources(gpu)
        self._mesh = Mesh(self._resources, "geometry", proxy_geometry(proxy))
        self._worker = ThreadPoolExecutor(1, "repaint") if background else None
        self._painter: Painter | None = None
        self._styles = {style.name: style}
        self._loading: Future[LandscapeStyle] | None = None
        self._first_frame_ms, self._lifted = 0.0, False
        self._use(style)

    @property
    def paths(self) -> Mapping[str, CameraPath]:
        return self._proxy.paths

    def draw(self, target: Target, pose: Pose) -> None:
        start, painter = time.perf_counter(), self._painter
        x, y, z = pose.position
        if z < (lowest := self._proxy.ground(x, y) + _LOWEST_METRES):
            if not self._lifted:
                _log.warning("the camera goes under the ground or the water, and is lifted out")
            pose, self._lifted = replace(pose, position=(x, y, lowest)), True
        if painter is None or painter.lens.size != target.size or painter.style is not self._style:
            self.forget()
            painter = self._painter = Painter(
                self._gpu,
                (self._mesh, self._resources),
                Lens(target.size),
                self._style,
                self._stand_ins,
                "water" in self._proxy.label_names(),
                _QUALITIES.index(self.quality),
                self._seed,
                self._worker,
            )
        painter.draw(target, pose, self.view)
        if not self._first_frame_ms and painter.ready:
            self._gpu.context.finish()
            self._first_frame_ms = 1000 * (time.perf_counter() - start)

    def proxy_layers(self, pose: Pose) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        """`(H, W)` twice, at the last frame's size: the proxy's label and its depth in metres.

        Labels index `STANDARD_LABELS`. The sky is infinitely far.
        """
        if self._painter is None:
            raise InputError("proxy_layers: draw a frame first, which sets the size")
        return self._painter.layers(pose)

    def forget(self) -> None:
        """Paint the next frame afresh."""
        if self._painter:
            self._painter.release()
        self._painter = None

    def update(self) -> None:
        if self._loading and self._loading.done():
            loading, self._loading = self._loading, None
            self._use(loading.result())
        if self._painter:
            # Software drawing takes every core and holds the GIL, so the work needs short turns.
            self._painter.collect(_SOFTWARE_TURN_SECONDS if self._gpu.is_software else 0.0)

    def confine(self, pose: Pose) -> Pose:
        x, y, z = pose.position
        eye = self._proxy.ground(x, y) + _EYE_METRES
        return replace(pose, position=(x, y, eye if self.walking else max(z, eye)))

    def actions(self) -> Mapping[str, tuple[str, Callable[[], None]]]:
        def change(name: str, value: object) -> Callable[[], None]:
            return lambda: setattr(self, name, value)

        views = {
            str(n): (f"show the {view}", change("view", view)) for n, view in enumerate(VIEWS, 1)
        }
        views["6"] = ("show what is resynthesized", views["6"][1])
        return views | {
            "N": ("next style", self._next_style),
            "F": ("walk or fly", change("walking", not self.walking)),
        }

    def status(self) -> list[str]:
        lines = [f"{self._style.name}   {self.view}   {'walking' if self.walking else 'flying'}"]
        if self._loading:
            return [*lines, "Analysing the next style"]
        if self._painter and self._painter.ready:
            return [*lines, f"{self._painter.shares[-1]:.1%} resynthesized"]
        return [*lines, "Painting (the first run also compiles kernels)"]

    def statistics(self) -> dict[str, Any]:
        """As in the report of `cutscape landscape`."""
        shares = list(self._painter.shares if self._painter else [])
        return {
            "style": self._style.name,
            "first_frame_ms": round(self._first_frame_ms, 3),
            "resynthesized": round(float(np.median(shares[1:] or shares or [0])), 5),
        }

    def release(self) -> None:
        """Free the GPU's memory, and stop any background work."""
        if self._worker:
            self._worker.shutdown(cancel_futures=True)
        self.forget()
        self._resources.release()

    def _use(self, style: LandscapeStyle) -> None:
        self._style = self._styles[style.name] = style
        self._stand_ins = style.stand_ins(self._proxy.label_names())

    def _next_style(self) -> None:
        built_in = style_names()
        names = [*(name for name in self._styles if name not in built_in), *built_in]
        name = names[(names.index(self._style.name) + 1) % len(names)]
        if name in self._styles or not self._worker:
            self._use(self._styles.get(name) or load_style(name))
        elif not self._loading:
            self._loading = self._worker.submit(load_style, name)
