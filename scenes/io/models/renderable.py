"""From a model's file to what the engine draws."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from engine.scene.materials import TextureMap
from engine.scene.model import MODEL_VERTEX, Model, Primitive
from scenes.io.models.model_file import Texture
from scenes.io.models.part import ModelPart
from scenes.io.models.reading import read_model
from synthesis.image.colour import srgb_to_linear

_Maps = dict[tuple[object, ...], TextureMap]


def load_model(path: Path, up: str | None = None) -> tuple[Model, NDArray[np.float64]]:
    """The model with the middle of its base at 0, and where that point is in the file.

    It is moved before it is rounded to float32, which would shatter one in map coordinates.
    """
    parts, maps = read_model(path, up), _Maps()
    corners = np.concatenate([part.triangles for part in parts]).reshape(-1, 3)
    low, high = corners.min(axis=0), corners.max(axis=0)
    base = np.append((low + high)[:2] / 2, low[2])
    alike = defaultdict[object, list[Primitive]](list)
    for part in parts:
        one = _primitive(part, base, maps)
        alike[repr(replace(one.material, maps={})), *one.material.maps.items()].append(one)
    return Model(tuple(map(_joined, alike.values()))), base


def _primitive(part: ModelPart, base: NDArray[np.float64], known: _Maps) -> Primitive:
    surface, material, maps, uv = part.surface(), part.material, {}, {}
    vertices = np.empty(part.triangles.shape[:2], MODEL_VERTEX)
    vertices["position"], vertices["normal"] = part.triangles - base, surface.normals
    vertices["colour"][..., :3] = srgb_to_linear(surface.colours)
    vertices["colour"][..., 3] = part.opacities()
    for name, (texture, image, coordinates) in part.maps().items():
        maps[name] = _texture_map(texture, image, known)
        uv[name] = coordinates.reshape(-1, 2).astype(np.float32)
    see_through = vertices["colour"][..., 3].min() < 1 or (
        "base_colour" in maps and maps["base_colour"].pixels[..., 3].min() < 255
    )
    mode = material.alpha_mode if see_through else "opaque"
    return Primitive(vertices.ravel(), replace(material, alpha_mode=mode, maps=maps), uv)


def _texture_map(texture: Texture, image: Image.Image, known: _Maps) -> TextureMap:
    if (key := (id(image), texture.wrap, texture.smooth)) not in known:
        known[key] = TextureMap(_bled(np.asarray(image)), texture.wrap, texture.smooth)
    return known[key]


def _bled(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Clear texels take the nearest colour that shows, or filtering would give a dark fringe."""
    clear = pixels[..., 3] < 8
    if not clear.any() or clear.all():
        return pixels
    rows, columns = ndimage.distance_transform_edt(
        clear, return_distances=False, return_indices=True
    )
    return np.dstack([pixels[rows, columns, :3], pixels[..., 3]])


def _joined(parts: list[Primitive]) -> Primitive:
    uv = {name: np.concatenate([part.uv[name] for part in parts]) for name in parts[0].uv}
    return Primitive(np.concatenate([part.vertices for part in parts]), parts[0].material, uv)
