"""A city with no edge, whose districts are made and dropped round the camera."""

from scenes.city.endless.model import EndlessCity
from scenes.city.endless.scene import EndlessScene

__all__ = ["EndlessCity", "EndlessScene"]
