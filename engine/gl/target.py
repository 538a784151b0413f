"""What a renderer draws into. The window, files, tests and benchmarks all use one."""

from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl import software_filters
from engine.gl.gpu import Gpu
from engine.gl.resources import Resources
from engine.gl.uniforms import Source


class Target:
    """Colour and depth of `size` (width, height), anti-aliased according to `samples`.

    0 is no anti-aliasing, 1 smooths edges in a pass afterwards, and more is multisampling, as far
    as the GPU goes. `time` is the scene's time in the next frame, in seconds, and `hour` is its
    camera path's. The frames of a `live` target follow one another on a screen, so each may draw
    on the one before. A `linear` target gets each frame's `radiance`: `(H, W, 3)`, exposed, and
    before bloom and the tone curve. `reduction` is the share of a window's rows that it has.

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
        self.reduction = 1.0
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
        self._frame: Any = picture() if samples else self._colour
        self.framebuffer = resources.framebuffer(self._colour, depth)
        # With no depth, since a copy to a window whose depth has another format draws nothing.
        self._resolved = resources.framebuffer(self._frame)
        self._enlarged: tuple[Any, moderngl.Framebuffer] | None = None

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
        elif self.samples and self._resources.gpu.is_software:
            pixels = self._pixels(self.framebuffer)
            software_filters.smooth_edges(pixels, outlines_only, smooth := np.empty_like(pixels))
            self._frame.write(smooth)
        elif self.samples:
            self._resolved.use()
            self._context.enable_only(moderngl.NOTHING)
            self._resources.full_screen(
                "post/smooth_edges.frag", Source.of(self._colour), BY_ALPHA=outlines_only
            )

    def present(self, size: tuple[int, int], corner: tuple[int, int] = (0, 0)) -> None:
        """Copy the resolved frame to `size` pixels of the window, from its bottom left `corner`."""
        self._show_on(self._context.screen, size, corner)

    def _show_on(self, screen: Any, size: tuple[int, int], corner: tuple[int, int]) -> None:
        texture, framebuffer = self._frame, self._resolved
        if size != self.size and self._resources.gpu.is_software:
            texture, framebuffer = self._enlarge_in_software(size)
        screen.viewport = screen.scissor = (*corner, *size)
        screen.use()
        if size == texture.size and corner == (0, 0):
            self._context.copy_framebuffer(screen, framebuffer)
        else:
            self._context.enable_only(moderngl.NOTHING)
            cubic = size != texture.size
            self._resources.full_screen("post/enlarge.frag", Source.of(texture), CUBIC=cubic)

    def _enlarge_in_software(self, size: tuple[int, int]) -> tuple[Any, moderngl.Framebuffer]:
        if self._enlarged is None or self._enlarged[0].size != size:
            for thing in reversed(self._enlarged or ()):
                self._resources.drop(thing)
            texture = self._resources.render_texture("target", size, "uint8")
            self._enlarged = texture, self._resources.framebuffer(texture)
        large = np.empty(size[::-1], np.uint32)
        software_filters.enlarge(self._pixels(self._resolved), large)
        self._enlarged[0].write(large)
        return self._enlarged

    def _pixels(self, framebuffer: moderngl.Framebuffer) -> software_filters.Pixels:
        pixels = np.empty(self.size[::-1], np.uint32)
        framebuffer.read_into(pixels, (0, 0, *self.size), components=4)
        return pixels

    def read(self) -> NDArray[np.uint8]:
        """The resolved frame as `(H, W, 3)` sRGB, top row first."""
        width, height = self.size
        pixels = np.frombuffer(self._resolved.read(components=4), np.uint8)
        self._resources.gpu.check("drawing")
        return np.ascontiguousarray(pixels.reshape(height, width, 4)[::-1, :, :3])

    def release(self) -> None:
        self._resources.release()
