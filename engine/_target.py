"""What a renderer draws into. The window, files, tests and benchmarks all use one."""

import numpy as np
from numpy.typing import NDArray

from engine._gpu import Gpu, Resources


class Target:
    """Colour and depth of `size` (width, height), with up to `samples` samples a pixel."""

    def __init__(self, gpu: Gpu, size: tuple[int, int], samples: int = 0) -> None:
        self.size = size
        self._context = gpu.context
        self._resources = resources = Resources(gpu)
        samples = min(samples, gpu.context.max_samples)
        samples = samples if samples > 1 else 0
        self.framebuffer = self._resolved = resources.framebuffer(
            resources.renderbuffer("target", size, samples=samples),
            resources.renderbuffer("target", size, samples=samples, depth=True),
        )
        if samples:
            self._resolved = resources.framebuffer(resources.renderbuffer("target", size))

    def resolve(self) -> None:
        """Merge the samples, once a frame is drawn."""
        if self._resolved is not self.framebuffer:
            self._context.copy_framebuffer(self._resolved, self.framebuffer)

    def present(self) -> None:
        """Copy the resolved frame to the window."""
        self._context.copy_framebuffer(self._context.screen, self._resolved)

    def read(self) -> NDArray[np.uint8]:
        """The resolved frame as `(H, W, 3)` sRGB, top row first."""
        width, height = self.size
        pixels = np.frombuffer(self._resolved.read(components=4), np.uint8)
        return np.ascontiguousarray(pixels.reshape(height, width, 4)[::-1, :, :3])

    def release(self) -> None:
        self._resources.release()
