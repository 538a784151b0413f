"""The HDR frame and its G-buffer, and the compositing passes that are read from it."""

from dataclasses import dataclass

import moderngl
import numpy as np
from numpy.typing import NDArray

from engine.gl.gpu import Gpu
from engine.gl.resources import Resources
from engine.gl.uniforms import Sampler, Uniforms

LABEL = "hdr_targets"


@dataclass(frozen=True, eq=False)
class FramePasses:
    """What a frame shows at each pixel's centre, top row first.

    `depth` is `(H, W)` metres along the view's axis, and infinite in the sky. `normals` are
    `(H, W, 3)` east, north and up, and zero in the sky. `motion` is `(H, W, 2)` pixels to the right
    and down that the surface has moved since the frame before.
    """

    depth: NDArray[np.float32]
    labels: NDArray[np.uint8]
    normals: NDArray[np.float32]
    motion: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class GBufferTextures(Uniforms):
    """As `shaders/lib/output.glsl` writes them."""

    normals: Sampler
    speculars: Sampler
    geometry: Sampler
    mirrored: Sampler


class ColourBuffer:
    """A half-float picture to draw into and read."""

    def __init__(
        self,
        resources: Resources,
        size: tuple[int, int],
        depth: moderngl.Renderbuffer | None = None,
        channels: int = 4,
    ) -> None:
        self.texture = resources.render_texture(LABEL, size, channels=channels)
        self.framebuffer = resources.framebuffer(self.texture, depth)


class GBuffer:
    """Geometry is drawn through `framebuffer` into the first of `colours`, and into `textures`.

    Passes go back and forth between the two `colours`, which share the depth buffer.
    """

    def __init__(self, gpu: Gpu, size: tuple[int, int]) -> None:
        self.size = size
        self._resources = resources = Resources(gpu)
        self._named: dict[tuple[str, int], ColourBuffer] = {}
        try:
            depth = resources.renderbuffer(LABEL, size, depth=True)
            self.colours = [ColourBuffer(resources, size, depth) for _ in range(2)]
            self._normals, _, self._geometry, _ = planes = [
                resources.render_texture(LABEL, size, dtype)
                for dtype in ("float16", "uint8", "float32", "float16")
            ]
            self.framebuffer = resources.framebuffer([self.colours[0].texture, *planes], depth)
        except BaseException:
            resources.release()
            raise
        self.textures = GBufferTextures(*planes)

    @staticmethod
    def most_bytes(size: tuple[int, int]) -> int:
        """With every buffer that the passes add."""
        return 88 * size[0] * size[1]

    def buffer(self, name: str, level: int = 0, channels: int = 4) -> ColourBuffer:
        """A pass's own, halved `level` times. It lasts as long as this does."""
        if (name, level) not in self._named:
            width, height = (-(-side // 2**level) for side in self.size)
            self._named[name, level] = ColourBuffer(
                self._resources, (width, height), channels=channels
            )
        return self._named[name, level]

    def read(self) -> FramePasses:
        shape = self.size[1], self.size[0], 4
        geometry = np.frombuffer(self._geometry.read(), np.float32).reshape(shape)[::-1]
        normals = np.frombuffer(self._normals.read(), np.float16).reshape(shape)[::-1]
        self._resources.gpu.check("drawing")
        return FramePasses(
            np.where(geometry[..., 0] > 0, geometry[..., 0], np.float32(np.inf)),
            geometry[..., 3].astype(np.uint8),
            normals[..., :3].astype(np.float32),
            geometry[..., 1:3] * np.array([1, -1], np.float32),
        )

    def release(self) -> None:
        self._resources.release()
