"""A city with no edge, whose districts are made and dropped round the camera."""

from scenes.city._endless._model import EndlessCity
from scenes.city._endless._scene import EndlessScene

__all__ = ["EndlessCity", "EndlessScene"]
