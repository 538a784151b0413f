"""A crude proxy painted with the detail of one labelled photo, stable as the camera moves."""

from scenes.landscape.io.scene_file import (
    LandscapeSetup,
    read_landscape_scene,
    write_landscape_scene,
)
from scenes.landscape.placed_object import PlacedObject
from scenes.landscape.proxy.heightmaps import import_heightmap
from scenes.landscape.proxy.importing import import_mesh
from scenes.landscape.proxy.places import PLACE_NAMES, make_place
from scenes.landscape.proxy.proxy import Proxy
from scenes.landscape.proxy.sculpting import (
    LabelRules,
    add_spheres,
    flatten,
    label_by_rules,
    paint_label,
    push,
    smooth,
)
from scenes.landscape.render.final_still import FinalStill
from scenes.landscape.scene import LandscapeScene
from scenes.landscape.style.style_file import write_style
from scenes.landscape.style.styles import LandscapeStyle, StyleSource, load_style, style_names
from scenes.landscape.traced.photo_place import photo_place

__all__ = [
    "PLACE_NAMES",
    "FinalStill",
    "LabelRules",
    "LandscapeScene",
    "LandscapeSetup",
    "LandscapeStyle",
    "PlacedObject",
    "Proxy",
    "StyleSource",
    "add_spheres",
    "flatten",
    "import_heightmap",
    "import_mesh",
    "label_by_rules",
    "load_style",
    "make_place",
    "paint_label",
    "photo_place",
    "push",
    "read_landscape_scene",
    "smooth",
    "style_names",
    "write_landscape_scene",
    "write_style",
]
