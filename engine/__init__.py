"""The moderngl scene engine. The world is in metres: x east, y north, z up."""

from engine.gl.data_table import DataTable
from engine.gl.gpu import Gpu, GraphicsError
from engine.gl.resources import Resources
from engine.gl.target import Target
from engine.render.gbuffer import FramePasses
from engine.render.offscreen import FrameTimes, Scene, render_frames
from engine.render.two_level_shadows import RollingShadowMap, ShadowMap
from engine.scene.camera import Camera, Moment, Pose
from engine.scene.camera_path import CameraPath
from engine.scene.mesh import Geometry, Mesh
from engine.scene.occlusion_culling import Horizon
from engine.window.opening import NoDisplayError
from engine.window.viewer import Panels, Viewer

__all__ = [
    "Camera",
    "CameraPath",
    "DataTable",
    "FramePasses",
    "FrameTimes",
    "Geometry",
    "Gpu",
    "GraphicsError",
    "Horizon",
    "Mesh",
    "Moment",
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
