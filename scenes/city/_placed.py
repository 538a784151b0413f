"""A user's textured models, placed in the city."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from engine import Geometry
from scenes.city._faces import SOLID_VERTEX, quads_to_geometry, unit_bytes
from scenes.city._models import read_model
from scenes.city._settings import Prop
from synthesis import InputError

_TEXTURE_SIDE = 1024
_MOST_TEXTURES = 64
_CREASE = 0.8  # cosine: faces that meet at a sharper angle are not smoothed


@dataclass(frozen=True, eq=False)
class PlacedProps:
    """The vertices' tint alpha is a layer of `(L, S, S, 4)` `textures`; layer 0 is white."""

    geometry: Geometry
    textures: NDArray[np.uint8]


def place_props(props: Sequence[Prop]) -> PlacedProps:
    images: dict[bytes, Image.Image] = {b"": Image.new("RGBA", (1, 1), "white")}
    models = {
        key: np.concatenate([_quads(mesh, images) for mesh in read_model(*key)])
        for key in dict.fromkeys((prop.model, prop.up) for prop in props)
    }
    if len(images) > _MOST_TEXTURES:
        raise InputError(
            f"props: have {len(images) - 1} textures; the limit is {_MOST_TEXTURES - 1}"
        )
    placed, items = [np.zeros((0, 4), SOLID_VERTEX)], [np.zeros(0, int)]
    for number, prop in enumerate(props):
        quads = models[prop.model, prop.up].copy()
        cos, sin = np.cos(np.radians(prop.yaw)), np.sin(np.radians(prop.yaw))
        turn = np.array([(cos, -sin, 0), (sin, cos, 0), (0, 0, 1)])
        quads["position"] = prop.scale * quads["position"] @ turn + prop.position
        quads["normal"][..., :3] = unit_bytes((quads["normal"][..., :3] / 255 - 0.5) @ turn + 0.5)
        placed.append(quads)
        items.append(np.full(len(quads), number))
    side = min(max(max(image.size) for image in images.values()), _TEXTURE_SIDE)
    textures = np.stack([np.asarray(image.resize((side, side))) for image in images.values()])
    return PlacedProps(
        quads_to_geometry(np.concatenate(placed), np.concatenate(items), (0, np.inf)), textures
    )


def _quads(mesh: Any, images: dict[bytes, Image.Image]) -> NDArray[Any]:
    """One mesh's triangles, each with its last corner twice. Its texture joins `images`."""
    corners = mesh.faces[:, (0, 1, 2, 2)]
    quads = np.zeros(corners.shape, SOLID_VERTEX)
    quads["position"] = mesh.vertices[corners]
    flat, smooth = mesh.face_normals[:, None], mesh.vertex_normals[corners]
    normals = np.where((flat * smooth).sum(axis=2, keepdims=True) > _CREASE, smooth, flat)
    quads["normal"][..., :3] = unit_bytes(normals / 2 + 0.5)

    visual, layer = mesh.visual, 0
    if visual.kind == "texture":
        material = visual.material
        image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
        factor = getattr(material, "baseColorFactor", None)
        # glTF's factor is linear. An OBJ's colour stands in for a texture, rather than tinting it.
        colour = np.ones(3) if factor is None else (factor[:3] / 255) ** (1 / 2.2)
        if image is not None and visual.uv is not None:
            image = image.convert("RGBA")
            images.setdefault(key := image.tobytes(), image)
            layer = list(images).index(key)
            quads["uv"] = visual.uv[corners] * (1, -1) + (0, 1)
        elif hasattr(material, "diffuse"):
            colour = material.diffuse[:3] / 255
    else:
        colour = visual.vertex_colors[corners, :3] / 255 if visual.defined else np.full(3, 0.75)
    quads["tint"][..., :3], quads["tint"][..., 3] = unit_bytes(colour / 2), min(layer, 255)
    return quads
