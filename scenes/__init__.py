"""Scenes join `synthesis` to `engine`. Each is a sub-package; this holds what they share."""

from scenes.facade_decoding.flat import decode_on_gpu
from scenes.io.camera_path_file import read_camera_path, write_camera_path
from scenes.lighting import Lighting

__all__ = ["Lighting", "decode_on_gpu", "read_camera_path", "write_camera_path"]
