"""What a renderer draws into. The window, files, tests and benchmarks all use one."""

from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.gpu import Gpu
from engine.gl.resources import Resources
from engine.gl.uniforms import Source


class Target:
    """Colour and depth of `size` (width, height), anti-aliased according to `samples`.

    0 is no anti-aliasing, 1 smooths edges in a pass afterwards, and more is multisampling, as far
    as the GPU goes. `time` is the scene's time in the next frame, in seconds, and `hour` is its
    camera path's. The frames of a `live` target follow one another on a screen, so each may draw
    on the one before. A `linear` target gets each frame's `radiance`: `(H, W, 3)`, exposed, and
    before bloom and the tone curve.

    A frame with motion blur is drawn once for each `shutter_step`. 0 opens the shutter, the next
    each add the light since the step before, and the last shows the sum.
    """

    def __init__(
        self,
        gpu: Gpu,
        size: tuple[int, int],
        samples: int = 0,
        *,
        live: bool = False,
        linear: bool = False,
    ) -> None:
        self.size, self.live, self.linear, self.time = size, live, linear, 0.0
        self.shutter_step: int | None = None
        self.radiance: NDArray[np.float32] | None = None
        self.hour: float | None = None
        self.samples = samples = min(samples, max(gpu.context.max_samples, 1))
        self._context = gpu.context
        self._resources = resources = Resources(gpu)
        stored = samples if samples > 1 else 0
        depth = resources.renderbuffer("target", size, samples=stored, depth=True)

        def picture() -> Any:
            return resources.texture("target", np.zeros((*size[::-1], 4), np.uint8))

        self._colour = (
            resources.renderbuffer("target", size, samples=stored) if stored else picture()
        )
        self._frame = picture() if samples else self._colour
        self.framebuffer = resources.framebuffer(self._colour, depth)
        # With no depth, since a copy to a window whose depth has another format draws nothing.
        self._resolved = resources.framebuffer(self._frame)

    @property
    def follows_on(self) -> bool:
        """Whether the next draw moves on from the last, which its motion is then measured from."""
        return self.live or bool(self.shutter_step)

    @property
    def texture(self) -> Any:
        """The resolved frame."""
        return self._frame

    def resolve(self, outlines_only: bool = False) -> None:
        """Anti-alias, once a frame is drawn.

        With `outlines_only`, the pass afterwards finds edges in alpha, and leaves textures sharp.
        """
        with self._resources.gpu.timed("anti-aliasing"):
            self._resolve(outlines_only)

    def _resolve(self, outlines_only: bool) -> None:
        if self.samples > 1:
            self._context.copy_framebuffer(self._resolved, self.framebuffer)
        elif self.samples:
            self._resolved.use()
            self._context.enable_only(moderngl.NOTHING)
            self._resources.full_screen(
                "post/smooth_edges.frag", Source.of(self._colour), BY_ALPHA=outlines_only
            )

    def present(self, size: tuple[int, int], corner: tuple[int, int] = (0, 0)) -> None:
        """Copy the resolved frame to `size` pixels of the window, from its bottom left `corner`."""
        screen = self._context.screen
        screen.viewport = screen.scissor = (*corner, *size)
        screen.use()
        if size == self.size and corner == (0, 0):
            self._context.copy_framebuffer(screen, self._resolved)
        else:
            self._context.enable_only(moderngl.NOTHING)
            self._resources.full_screen("post/enlarge.frag", Source.of(self._frame))

    def read(self) -> NDArray[np.uint8]:
        """The resolved frame as `(H, W, 3)` sRGB, top row first."""
        width, height = self.size
        pixels = np.frombuffer(self._resolved.read(components=4), np.uint8)
        self._resources.gpu.check("drawing")
        return np.ascontiguousarray(pixels.reshape(height, width, 4)[::-1, :, :3])

    def release(self) -> None:
        self._resources.release()
