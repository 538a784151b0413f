"""Texton meshes, rasterized with OpenGL."""

from scenes.textons.rasterizer import GpuRasterizer

__all__ = ["GpuRasterizer"]
