"""A user's textured models, placed in the city."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from engine import Geometry
from scenes.city.geometry.faces import SOLID_VERTEX, quads_to_geometry, unit_bytes
from scenes.city.settings import Prop
from scenes.io.models import MOST_TRIANGLES, ModelPart, read_model
from synthesis import InputError

_TEXTURE_SIDE = 1024
_MOST_TEXTURES = 64
_FARTHEST_METRES = 10_000_000


@dataclass(frozen=True, eq=False)
class PlacedProps:
    """The vertices' tint alpha is a layer of `(L, S, S, 4)` `textures`; layer 0 is white."""

    geometry: Geometry
    textures: NDArray[np.uint8]


def place_props(props: Sequence[Prop]) -> PlacedProps:
    images: dict[bytes, Image.Image] = {b"": Image.new("RGBA", (1, 1), "white")}
    models, triangles = {}, 0
    for prop in props:
        if (key := (prop.model, prop.up)) not in models:
            parts = read_model(Path(prop.model), prop.up)
            models[key] = np.concatenate([_quads(part, images) for part in parts])
        if (triangles := triangles + len(models[key])) > MOST_TRIANGLES:
            raise InputError(f"props: have over the limit of {MOST_TRIANGLES:,} triangles together")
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
        if not np.abs(quads["position"]).max() < _FARTHEST_METRES:
            raise InputError(
                f"{prop.model}: as prop {number + 1} it reaches over {_FARTHEST_METRES:,} m from "
                "the town; check its scale and its origin"
            )
        quads["normal"][..., :3] = unit_bytes((quads["normal"][..., :3] / 255 - 0.5) @ turn + 0.5)
        placed.append(quads)
        items.append(np.full(len(quads), number))
    side = min(max(max(image.size) for image in images.values()), _TEXTURE_SIDE)
    textures = np.stack([np.asarray(image.resize((side, side))) for image in images.values()])
    return PlacedProps(
        quads_to_geometry(np.concatenate(placed), np.concatenate(items), (0, np.inf)), textures
    )


def _quads(part: ModelPart, images: dict[bytes, Image.Image]) -> NDArray[Any]:
    """One part's triangles, each with its last corner twice. Its texture joins `images`."""
    surface, layer = part.surface(), 0
    if surface.image:
        images.setdefault(key := surface.image.tobytes(), surface.image)
        layer = list(images).index(key)
    corners = np.s_[:, (0, 1, 2, 2)]
    quads = np.zeros((len(part.triangles), 4), SOLID_VERTEX)
    quads["position"], quads["uv"] = part.triangles[corners], surface.uv[corners]
    quads["normal"][..., :3] = unit_bytes(surface.normals[corners] / 2 + 0.5)
    quads["tint"][..., :3] = unit_bytes(surface.colours[corners] / 2)
    quads["tint"][..., 3] = min(layer, 255)
    return quads
