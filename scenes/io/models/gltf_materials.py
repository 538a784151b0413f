"""The entries of a glTF file that describe materials, textures and samplers."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.scene.materials import AlphaMode, PbrMaterial, Wrap
from scenes.io.models.model_file import Texture

_Entry = dict[str, Any]
_WRAPS: dict[int, Wrap] = {33071: "clamp", 33648: "mirror"}
_ALPHA_MODES: dict[str, AlphaMode] = {"MASK": "mask", "BLEND": "blend"}
_NEAREST = 9728
_SPECULAR_GLOSSINESS = "KHR_materials_pbrSpecularGlossiness"


def extension(entry: _Entry, name: str) -> _Entry:
    return dict(entry.get("extensions", {}).get(name, {}))


def base_colour(material: _Entry) -> NDArray[np.float64]:
    """The linear factor, and its alpha."""
    factor = material.get("pbrMetallicRoughness", {}).get("baseColorFactor")
    factor = factor or extension(material, _SPECULAR_GLOSSINESS).get("diffuseFactor") or [1] * 4
    return np.array([*factor, 1][:4], float)


def texture_slots(material: _Entry) -> dict[str, _Entry]:
    """Its references to textures, by the engine's `MAP_NAMES`."""
    table = material.get("pbrMetallicRoughness", {})
    older = extension(material, _SPECULAR_GLOSSINESS)
    slots = {
        "base_colour": table.get("baseColorTexture") or older.get("diffuseTexture"),
        "normal": material.get("normalTexture"),
        "metal_roughness": table.get("metallicRoughnessTexture"),
        "occlusion": material.get("occlusionTexture"),
        "emissive": material.get("emissiveTexture"),
    }
    return {name: slot for name, slot in slots.items() if slot}


def coordinates_of(slot: _Entry) -> str:
    """The attribute that a slot reads."""
    channel = extension(slot, "KHR_texture_transform").get("texCoord", slot.get("texCoord", 0))
    return f"TEXCOORD_{channel}"


def transformed(uv: NDArray[Any], slot: _Entry) -> NDArray[Any]:
    moved = extension(slot, "KHR_texture_transform")
    cos, sin = math.cos(turn := moved.get("rotation", 0)), math.sin(turn)
    return np.asarray(
        uv * moved.get("scale", 1) @ [(cos, -sin), (sin, cos)] + moved.get("offset", 0)
    )


def sampled(image: Texture, sampler: _Entry) -> Texture:
    along_u, along_v = (_WRAPS.get(sampler.get(key, 0), "repeat") for key in ("wrapS", "wrapT"))
    return replace(image, wrap=(along_u, along_v), smooth=sampler.get("magFilter") != _NEAREST)


def pbr_material(material: _Entry) -> PbrMaterial:
    """Without its maps. A mesh with no material is a plain dielectric, not glTF's rough metal."""
    if not material:
        return PbrMaterial()
    table = material.get("pbrMetallicRoughness", {})
    if not table and (older := extension(material, _SPECULAR_GLOSSINESS)):
        table = {"metallicFactor": 0, "roughnessFactor": 1 - older.get("glossinessFactor", 1) / 2}
    strength = extension(material, "KHR_materials_emissive_strength").get("emissiveStrength", 1)
    red, green, blue = (
        _factor(value * strength, 1e6) for value in material.get("emissiveFactor", (0, 0, 0))
    )
    return PbrMaterial(
        metallic=_factor(table.get("metallicFactor", 1)),
        roughness=_factor(table.get("roughnessFactor", 1)),
        emissive=(red, green, blue),
        normal_scale=_factor(material.get("normalTexture", {}).get("scale", 1), 100, -100),
        occlusion_strength=_factor(material.get("occlusionTexture", {}).get("strength", 1)),
        alpha_mode=_ALPHA_MODES.get(material.get("alphaMode", ""), "opaque"),
        alpha_cutoff=_factor(material.get("alphaCutoff", 0.5)),
        double_sided=bool(material.get("doubleSided", False)),
    )


def _factor(value: float, most: float = 1.0, least: float = 0.0) -> float:
    return float(np.clip(np.nan_to_num(value), least, most))
