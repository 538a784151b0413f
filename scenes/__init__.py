"""Scenes join `synthesis` to `engine`. Each is a sub-package; this holds what they share."""

from scenes.facade_decoding.flat import decode_on_gpu
from scenes.io.cameras.path_file import read_camera_path, write_camera_path
from scenes.io.gltf_staging import Shot
from scenes.lighting import Lighting

__all__ = ["Lighting", "Shot", "decode_on_gpu", "read_camera_path", "write_camera_path"]
