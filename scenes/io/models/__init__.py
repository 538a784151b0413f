"""Reading a user's 3D model, upright and in metres.

trimesh parses the geometry, and is handed bytes alone. Materials and the files that a model names
are read here: trimesh drops without a word the textures that it cannot find, and knows neither
percent-encoded names nor Windows paths.
"""

from scenes.io.models.model_file import MOST_TRIANGLES
from scenes.io.models.part import ModelPart
from scenes.io.models.reading import files_of_model, read_model
from scenes.io.models.renderable import load_model

__all__ = ["MOST_TRIANGLES", "ModelPart", "files_of_model", "load_model", "read_model"]
