"""Texton meshes, rasterized with OpenGL."""

from scenes.textons._rasterizer import GpuRasterizer

__all__ = ["GpuRasterizer"]
