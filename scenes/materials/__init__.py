"""Material synthesis in fragment shaders."""

from scenes.materials._parallel import GpuSynthesizer

__all__ = ["GpuSynthesizer"]
