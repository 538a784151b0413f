"""What stands in any exported scene: placed models, the sun, and the camera."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine import Moment, Pose
from engine.scene.camera_path import USUAL_FRAME_RATE
from engine.scene.lights import Sky
from engine.scene.materials import TextureMap
from engine.scene.model import Instances, Primitive
from scenes.io.cameras.gltf_camera import add_camera
from scenes.io.cameras.sampled import rotations_of
from scenes.io.gltf_writer import GltfWriter, Surface
from synthesis import InputError

_BUDGETS = (1.0, 2048.0)  # million texels
_LUMENS_A_WATT = 683.0  # by which Blender divides the lux of glTF
_LIGHTS = "KHR_lights_punctual"
_ALPHA_MODES = {"opaque": "OPAQUE", "mask": "MASK"}


@dataclass(frozen=True)
class Shot:
    """The camera of an export: its frames, and the picture's width over its height."""

    moments: Sequence[Moment]
    frame_rate: float | None = None
    aspect: float = 16 / 9

    @property
    def positions(self) -> NDArray[np.float64]:
        return np.array([moment.pose.position for moment in self.moments])

    def add_to(self, writer: GltfWriter) -> int:
        return add_camera(writer, self.moments, self.frame_rate or USUAL_FRAME_RATE, self.aspect)


def check_texture_budget(budget: float) -> None:
    if not _BUDGETS[0] <= budget <= _BUDGETS[1]:
        raise InputError(
            f"texture budget: {budget} is outside {_BUDGETS[0]:g} to {_BUDGETS[1]:g} million texels"
        )


def add_lights(writer: GltfWriter, sky: Sky, lumens_a_watt: float = _LUMENS_A_WATT) -> list[int]:
    """The sun, and the sky's light as a second from above."""
    lights: list[dict[str, Any]] = []
    nodes, up = [], np.array([0.0, 0.0, 1.0])
    sources = {"Sun": (sky.sun.direction, sky.sun.colour), "Skylight": (up, sky.light)}
    for name, (towards, colour) in sources.items():
        most = max(float(colour.max()), 1e-9)
        own = {_LIGHTS: {"light": len(lights)}}
        lights.append(
            {"name": name, "type": "directional", "intensity": np.pi * lumens_a_watt * most}
        )
        lights[-1]["color"] = (colour / most).clip(0, 1).tolist()
        turn = rotations_of([Pose.looking_at(towards, (0, 0, 0))]).as_quat()[0]
        nodes.append(writer.add_node(name, rotation=turn.tolist(), extensions=own))
    writer.tree["extensions"] = {writer.uses(_LIGHTS): {"lights": lights}}
    return nodes


def texels_of(groups: Iterable[Instances]) -> int:
    """What `add_models` takes."""
    parts = (part for group in groups for part in group.model.primitives)
    maps = {one for part in parts for one in _maps(part).values()}
    return sum(one.pixels.shape[0] * one.pixels.shape[1] for one in maps)


def add_models(writer: GltfWriter, groups: Iterable[Instances]) -> list[int]:
    """Each model once, and a node for each of its places."""

    @cache
    def texture(one: TextureMap) -> int:
        return writer.add_texture("Model", one.pixels, one.wrap)

    def surface(name: str, part: Primitive) -> Surface:
        own, maps = part.material, {key: texture(one) for key, one in _maps(part).items()}
        more: dict[str, Any] = {
            f"{key}Texture": {"index": maps[key]}
            for key in ("occlusion", "emissive")
            if key in maps
        }
        more |= {"alphaCutoff": own.alpha_cutoff} if own.alpha_mode == "mask" else {}
        material = writer.add_material(
            name,
            maps.get("base_colour"),
            roughness=own.roughness,
            metallic=own.metallic,
            metallic_roughness=maps.get("metal_roughness"),
            emissiveFactor=np.clip(own.emissive, 0, 1).tolist(),
            alphaMode=_ALPHA_MODES.get(own.alpha_mode, "BLEND"),
            doubleSided=own.double_sided,
            **more,
        )
        vertices, uv = part.vertices, part.uv[next(iter(maps))] if maps else None
        return Surface(material, vertices["position"], vertices["normal"], uv, vertices["colour"])

    nodes: list[int] = []
    for number, group in enumerate((one for one in groups if len(one.transforms)), start=1):
        name = f"Model {number}"
        mesh = writer.add_mesh(name, [surface(name, part) for part in group.model.primitives])
        nodes += writer.add_instances(f"{name}:", [mesh] * len(group.transforms), group.transforms)
    return nodes


def _maps(part: Primitive) -> dict[str, TextureMap]:
    """Those that share the first's coordinates. A normal map would need tangents too."""
    maps = {key: one for key, one in part.material.maps.items() if key != "normal"}
    first = part.uv.get("base_colour", next((part.uv[key] for key in maps), np.zeros(0)))
    return {key: one for key, one in maps.items() if np.array_equal(part.uv[key], first)}
