"""glTF 2.0, as JSON or in a GLB container."""

import base64
import json
import struct
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from scenes.io.models.gltf_materials import (
    base_colour,
    coordinates_of,
    extension,
    pbr_material,
    sampled,
    texture_slots,
    transformed,
)
from scenes.io.models.model_file import Look, ModelFile, Texture
from scenes.io.text import decode, parse_json
from synthesis import InputError, linear_to_srgb

_MOST_NODES = 100_000
_DEEPEST_NODE = 500
_COMPRESSIONS = {
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_meshopt_compression",
}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6


class GltfFile(ModelFile):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        text, self._chunk = self._unpack() if self._data[:4] == b"glTF" else (self._data, b"")
        if path.suffix.lower() == ".glb" and not (self._data[:4] == b"glTF" or b"asset" in text):
            raise InputError(f"{path}: is not a GLB file")
        self._tree = tree = parse_json(path, decode(path, text), _number)
        self._data = b""
        version = str(tree.get("asset", {}).get("version", "2.0"))
        if version.partition(".")[0] != "2":
            raise InputError(f"{path}: is glTF {version:.20}; export it as glTF 2.0")
        if packed := _COMPRESSIONS.intersection(tree.get("extensionsRequired", ())):
            raise InputError(f"{path}: uses {min(packed)}; export it without compression")
        self._buffers = [cache(self._source(buffer)) for buffer in tree.get("buffers", ())]
        self._images = [
            Texture(unquote(image.get("uri", ""))[:80] or f"image {n}", self._source(image))
            for n, image in enumerate(tree.get("images", ()))
        ]
        self._materials: list[tuple[dict[str, Any], bool]] = []  # and whether it has normals

    def scene(self) -> Any:
        tree = self._tree
        if not tree.get("meshes"):
            raise InputError(f"{self.path}: has no faces")
        meshes = [
            {
                "name": str(mesh.get("name", "")),
                "primitives": list(filter(None, map(self._primitive, mesh["primitives"]))),
            }
            for mesh in tree["meshes"]
        ]
        nodes, roots = self._nodes()
        buffers = {str(number): read() for number, read in enumerate(self._buffers)}
        plain = {
            "buffers": [{"uri": name} for name in buffers],
            "bufferViews": tree["bufferViews"],
            "accessors": self._accessors(meshes),
            "materials": [{"name": str(number)} for number in range(len(self._materials))],
            "meshes": meshes,
            "nodes": nodes,
            "scenes": [{"nodes": roots}],
        }
        scene = self._parse(json.dumps(plain).encode(), "gltf", buffers)
        for mesh in scene.geometry.values():
            if "_POSITION" in mesh.vertex_attributes:
                mesh.vertices = _unit(mesh.vertex_attributes["_POSITION"])
        return scene

    def look(self, mesh: Any) -> Look:
        material, has_normals = self._materials[int(mesh.visual.material.name)]
        own = mesh.vertex_attributes
        linear = base_colour(material)
        if "_RGB" in own:
            linear = linear * np.pad(_unit(own["_RGB"]), ((0, 0), (0, 1)), constant_values=1)[:, :4]
        maps = {}
        for name, slot in texture_slots(material).items():
            if (key := f"_UV_{name}") in own:
                uv = _unit(own[key]) if f"{key}_UNIT" in own else own[key]
                maps[name] = self._texture_of(slot), transformed(uv, slot)
        texture, uv = maps.pop("base_colour", (None, None))
        return Look(
            str(material.get("name", "")),
            linear_to_srgb(np.nan_to_num(linear[..., :3])) if material or "_RGB" in own else None,
            texture,
            uv,
            opacity=linear[..., 3] if material.get("alphaMode") in ("MASK", "BLEND") else 1.0,
            material=pbr_material(material),
            other_maps=maps,
            own_normals=has_normals,
        )

    def _texture_of(self, slot: dict[str, Any]) -> Texture:
        entry = self._tree["textures"][slot["index"]]
        source = entry.get("source", extension(entry, "EXT_texture_webp").get("source"))
        image = self._images[source] if source is not None else Texture("", bytes)
        return sampled(
            image, self._tree["samplers"][entry["sampler"]] if "sampler" in entry else {}
        )

    def _unpack(self) -> tuple[bytes, bytes]:
        """A GLB's JSON and its buffer."""
        data, chunks, at = self._data, [], 12
        version, length = struct.unpack_from("<2I", data.ljust(12, b"\xff"), 4)
        if length > len(data):
            raise InputError(f"{self.path}: is cut short")
        if version != 2:
            raise InputError(f"{self.path}: is GLB version {version}; export it as glTF 2.0")
        for _ in range(2):
            size = int.from_bytes(data[at : at + 4], "little")
            chunks.append(data[at + 8 : at + 8 + size])
            at += 8 + size
        return chunks[0], chunks[1]

    def _source(self, entry: dict[str, Any]) -> Callable[[], bytes]:
        """What reads a buffer or an image."""
        uri = entry.get("uri")
        if uri and uri.startswith("data:"):
            return lambda: base64.b64decode(uri.partition(",")[2])
        if uri:
            return self._reader(self.path, unquote(uri), uri)
        if "bufferView" not in entry:
            return lambda: self._chunk
        view = self._tree["bufferViews"][entry["bufferView"]]
        start = view.get("byteOffset", 0)
        return lambda: self._buffers[view["buffer"]]()[start : start + view["byteLength"]]

    def _primitive(self, given: dict[str, Any]) -> dict[str, Any] | None:
        """With its looks as custom attributes, which trimesh hands on as they are stored."""
        mode, own = given.get("mode", _TRIANGLES), given["attributes"]
        if mode == _FAN:
            raise InputError(f"{self.path}: has triangle fans; export it as triangles")
        if mode not in (_TRIANGLES, _STRIP) or "POSITION" not in own:
            return None
        material = self._tree["materials"][given["material"]] if "material" in given else {}
        names = {"POSITION": "POSITION", "NORMAL": "NORMAL", "_RGB": "COLOR_0"}
        marks = {"POSITION": "_POSITION"}  # of those that are stored as shares of a whole number
        for name, slot in texture_slots(material).items():
            names[f"_UV_{name}"], marks[f"_UV_{name}"] = coordinates_of(slot), f"_UV_{name}_UNIT"
        attributes = {new: own[old] for new, old in names.items() if old in own}
        for name, marked in marks.items():
            if name in attributes and self._tree["accessors"][attributes[name]].get("normalized"):
                attributes[marked] = attributes[name]
        self._materials.append((material, "NORMAL" in own))
        indices = {"indices": given["indices"]} if "indices" in given else {}
        return indices | {
            "attributes": attributes,
            "mode": mode,
            "material": len(self._materials) - 1,
        }

    def _accessors(self, meshes: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Those in use, numbered anew: trimesh allocates whatever any of them declares."""
        given, numbers = self._tree["accessors"], dict[int, int]()
        vertices = triangles = 0
        for primitive in (primitive for mesh in meshes for primitive in mesh["primitives"]):
            own = primitive["attributes"]
            vertices += abs(given[own["POSITION"]]["count"])
            triangles += abs(given[primitive.get("indices", own["POSITION"])]["count"]) / 3
            for table, name in [*((own, name) for name in own), (primitive, "indices")]:
                if name in table:
                    table[name] = numbers.setdefault(table[name], len(numbers))
        self._check_counts(vertices, triangles)
        used = [given[number] for number in numbers]
        if any("sparse" in one or "bufferView" not in one for one in used):
            raise InputError(f"{self.path}: has sparse accessors; export it without them")
        return used

    def _nodes(self) -> tuple[list[dict[str, Any]], list[int]]:
        """The nodes without cameras and extras, and the roots of the scene that is shown."""
        moves = ("matrix", "translation", "rotation", "scale")
        keys = ("name", "mesh", "children", *moves)
        given = self._tree.get("nodes") or [{"mesh": n} for n in range(len(self._tree["meshes"]))]
        if len(given) > _MOST_NODES:
            raise InputError(f"{self.path}: has over the limit of {_MOST_NODES:,} nodes")
        nodes = [{key: node[key] for key in keys if key in node} for node in given]
        numbers = [value for node in nodes for key in moves for value in node.get(key, ())]
        if not np.isfinite(np.array(numbers, float)).all():
            raise InputError(f"{self.path}: has a node whose place is not a number")
        children = {child for node in nodes for child in node.get("children", ())}
        roots = [number for number in range(len(nodes)) if number not in children]
        if scenes := self._tree.get("scenes"):
            roots = scenes[self._tree.get("scene", 0)].get("nodes", [])
        level, seen = list(roots), 0
        for _ in range(_DEEPEST_NODE):
            if (seen := seen + len(level)) > len(nodes):
                raise InputError(f"{self.path}: has a node that is within itself, or two others")
            level = [child for number in level for child in nodes[number].get("children", ())]
        if level:
            raise InputError(f"{self.path}: has nodes nested over {_DEEPEST_NODE} deep")
        return nodes, roots


def _number(text: str) -> float:
    """glTF lets an index or a count be written as 100.0 or 1e2."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _unit(values: NDArray[Any]) -> NDArray[np.float64]:
    """Whole numbers as shares of their type's greatest."""
    top = np.iinfo(values.dtype).max if values.dtype.kind in "iu" else 1
    return np.asarray(values, float) / top
