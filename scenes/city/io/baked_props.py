"""A baked city's props: models and their instances, as header entries and arrays."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from engine.scene.materials import AlphaMode, PbrMaterial, TextureMap, Wrap
from engine.scene.model import MODEL_VERTEX, Instances, Model, Primitive, upright_transform
from scenes.city.geometry.faces import Faces
from scenes.city.io.baked_arrays import check_geometry
from scenes.city.layout import Arrays, geometry_arrays, geometry_from
from scenes.io.file_model import FileModel

_Count = Annotated[int, Field(ge=1, le=10**9)]
_Factor = Annotated[float, Field(ge=-1e6, le=1e6)]
_MapName = Literal["base_colour", "normal", "metal_roughness", "occlusion", "emissive"]


class _MapEntry(FileModel):
    picture: int
    wrap: tuple[Wrap, Wrap]
    smooth: bool


class _PrimitiveEntry(FileModel):
    triangles: _Count
    metallic: _Factor
    roughness: _Factor
    emissive: tuple[_Factor, _Factor, _Factor]
    normal_scale: _Factor
    occlusion_strength: _Factor
    alpha_mode: AlphaMode
    alpha_cutoff: _Factor
    double_sided: bool
    maps: dict[_MapName, _MapEntry]


class ModelEntry(FileModel):
    instances: _Count
    primitives: list[_PrimitiveEntry] = Field(min_length=1)


def pack_props(props: Sequence[Instances]) -> tuple[list[dict[str, Any]], dict[str, Arrays]]:
    """The entries, and the groups `models` and `model_pictures`, in the entries' order."""
    pictures: dict[TextureMap, int] = {}

    def entry(part: Primitive) -> dict[str, Any]:
        maps = {
            name: {
                "picture": pictures.setdefault(one, len(pictures)),
                "wrap": one.wrap,
                "smooth": one.smooth,
            }
            for name, one in part.material.maps.items()
        }
        return vars(part.material) | {"triangles": len(part.vertices) // 3, "maps": maps}

    entries = [
        {"instances": len(group.transforms), "primitives": list(map(entry, group.model.primitives))}
        for group in props
    ]
    parts = [part for group in props for part in group.model.primitives]
    uv = (part.uv[name] for part in parts for name in part.material.maps)
    models = {
        "vertices": np.concatenate([part.vertices for part in parts]),
        "uv": np.concatenate([np.empty((0, 2), np.float32), *uv]),
        "transforms": np.concatenate([group.transforms for group in props]),
    }
    images = {str(number): one.pixels for one, number in pictures.items()}
    return entries, {"models": models, "model_pictures": images}


def unpack_props(entries: Sequence[ModelEntry], groups: dict[str, Arrays]) -> tuple[Instances, ...]:
    if not entries:
        return ()
    rest, maps = dict(groups["models"]), dict[_MapEntry, TextureMap]()

    def take(name: str, count: int) -> Any:
        if count > len(rest[name]):
            raise ValueError(f"models/{name} is too short")
        taken, rest[name] = np.split(rest[name], [count])
        return taken

    def texture_map(entry: _MapEntry) -> TextureMap:
        pixels = groups["model_pictures"][str(entry.picture)]
        return maps.setdefault(entry, TextureMap(pixels, entry.wrap, entry.smooth))

    def primitive(entry: _PrimitiveEntry) -> Primitive:
        values = dict(entry)
        values["maps"] = {name: texture_map(one) for name, one in entry.maps.items()}
        count = 3 * values.pop("triangles")
        uv = {str(name): take("uv", count) for name in entry.maps}
        return Primitive(take("vertices", count), PbrMaterial(**values), uv)

    return tuple(
        Instances(Model(tuple(map(primitive, one.primitives))), take("transforms", one.instances))
        for one in entries
    )


def props_of_version_1(arrays: Arrays) -> tuple[Instances, ...]:
    """It held one mesh, already placed, whose tint names a layer of `textures` in its alpha."""
    geometry, textures = geometry_from(arrays, "mesh"), arrays["textures"]
    check_geometry(geometry)
    if geometry.vertices["tint"][:, 3].max(initial=0) >= len(textures):
        raise ValueError("a prop's texture is missing")
    materials = [PbrMaterial(maps={"base_colour": TextureMap(pixels)}) for pixels in textures]
    props = []
    for faces in filter(len, np.split(geometry.triangles, geometry.starts[1:-1])):
        corners, parts = geometry.vertices[faces], []
        origin, layers = corners["position"][0, 0].astype(float), corners["tint"][:, 0, 3]
        for layer in np.unique(layers).tolist():
            old = corners[layers == layer].ravel()
            vertices = np.ones(len(old), MODEL_VERTEX)
            vertices["position"] = old["position"] - origin
            vertices["normal"] = old["normal"][:, :3] / 127.5 - 1
            vertices["colour"][:, :3] = (old["tint"][:, :3] / 127.5) ** 2
            parts.append(Primitive(vertices, materials[layer], {"base_colour": old["uv"].copy()}))
        props.append(Instances(Model(tuple(parts)), upright_transform(origin, 0, 1)[None]))
    return tuple(props)


def no_props_of_version_1() -> Arrays:
    white = np.full((1, 1, 1, 4), 255, np.uint8)
    return geometry_arrays("mesh", Faces().geometry()) | {"textures": white}
