"""Material synthesis in fragment shaders."""

from scenes.materials.parallel import GpuSynthesizer

__all__ = ["GpuSynthesizer"]
