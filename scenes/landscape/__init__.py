"""A crude proxy painted with the detail of one labelled photo, stable as the camera moves."""

from scenes.landscape._places import PLACE_NAMES, make_place
from scenes.landscape._proxy import Proxy
from scenes.landscape._scene import LandscapeScene
from scenes.landscape._scene_file import LandscapeSetup, read_landscape_scene
from scenes.landscape._styles import LandscapeStyle, load_style, style_names

__all__ = [
    "PLACE_NAMES",
    "LandscapeScene",
    "LandscapeSetup",
    "LandscapeStyle",
    "Proxy",
    "load_style",
    "make_place",
    "read_landscape_scene",
    "style_names",
]
