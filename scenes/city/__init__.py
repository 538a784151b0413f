"""The city, in which every wall decodes its own facade from the cut table."""

from scenes.city.endless import EndlessCity, EndlessScene
from scenes.city.export.glb import check_glb_options, export_glb
from scenes.city.export.kit import export_kit
from scenes.city.facades.editing import Wall
from scenes.city.io.scene_file import CitySetup, read_city_scene, write_city_scene
from scenes.city.model import City
from scenes.city.render.scene import CityScene
from scenes.city.settings import CitySettings, Material, Prop, TaggedPhoto, WallEdit
from scenes.city.view import CityView

__all__ = [
    "City",
    "CityScene",
    "CitySettings",
    "CitySetup",
    "CityView",
    "EndlessCity",
    "EndlessScene",
    "Material",
    "Prop",
    "TaggedPhoto",
    "Wall",
    "WallEdit",
    "check_glb_options",
    "export_glb",
    "export_kit",
    "read_city_scene",
    "write_city_scene",
]
