"""The moderngl scene engine. The world is in metres: x east, y north, z up."""

from engine._camera import Camera, CameraPath, Pose
from engine._gpu import Gpu, GraphicsError, Resources
from engine._mesh import Geometry, Mesh
from engine._occlusion import Horizon
from engine._scene import FrameTimes, Scene, render_frames
from engine._shadows import RollingShadowMap, ShadowMap
from engine._table import DataTable
from engine._target import Target
from engine._window import NoDisplayError, Panels, Viewer

__all__ = [
    "Camera",
    "CameraPath",
    "DataTable",
    "FrameTimes",
    "Geometry",
    "Gpu",
    "GraphicsError",
    "Horizon",
    "Mesh",
    "NoDisplayError",
    "Panels",
    "Pose",
    "Resources",
    "RollingShadowMap",
    "Scene",
    "ShadowMap",
    "Target",
    "Viewer",
    "render_frames",
]
