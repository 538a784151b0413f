"""The procedural city, in which every wall decodes its own facade from the cut table."""

from scenes.city._model import City, CitySettings
from scenes.city._scene import CityScene
from scenes.city._view import CityView

__all__ = ["City", "CityScene", "CitySettings", "CityView"]
