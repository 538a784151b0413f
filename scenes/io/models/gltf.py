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

from scenes.io.models.gltf_accessors import DRACO, Accessors, plain_accessor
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
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_MOVES = ("matrix", "translation", "rotation", "scale")


class GltfFile(ModelFile):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        text, self._chunk = self._unpack() if self._data[:4] == b"glTF" else (self._data, b"")
        if path.suffix.lower() == ".glb" and not (self._data[:4] == b"glTF" or b"asset" in text):
            raise InputError(f"{path}: is not a GLB file")
        self.tree = tree = parse_json(path, decode(path, text), _number)
        self._data = b""
        version = str(tree.get("asset", {}).get("version", "2.0"))
        if version.partition(".")[0] != "2":
            raise InputError(f"{path}: is glTF {version:.20}; export it as glTF 2.0")
        self._accessors = Accessors(
            tree, [cache(self._source(buffer)) for buffer in tree.get("buffers", ())]
        )
        self._images = [
            Texture(unquote(image.get("uri", ""))[:80] or f"image {n}", self._source(image))
            for n, image in enumerate(tree.get("images", ()))
        ]
        self._materials: list[tuple[dict[str, Any], bool]] = []  # and whether it has normals
        self._arrays: list[NDArray[Any]] = []

    def scene(self) -> Any:
        tree = self.tree
        if not tree.get("meshes"):
            raise InputError(f"{self.path}: has no faces")
        self._check_declared_counts()
        meshes = [
            {
                "name": str(mesh.get("name", "")),
                "primitives": list(filter(None, map(self._primitive, mesh["primitives"]))),
            }
            for mesh in tree["meshes"]
        ]
        nodes, roots = self._nodes()
        buffers = {str(number): values.tobytes() for number, values in enumerate(self._arrays)}
        plain = {
            "buffers": [{"uri": name} for name in buffers],
            "bufferViews": [
                {"buffer": int(n), "byteLength": len(own)} for n, own in buffers.items()
            ],
            "accessors": [plain_accessor(values, n) for n, values in enumerate(self._arrays)],
            "materials": [{"name": str(number)} for number in range(len(self._materials))],
            "meshes": meshes,
            "nodes": nodes,
            "scenes": [{"nodes": roots}],
        }
        return self._parse(json.dumps(plain).encode(), "gltf", buffers)

    def look(self, mesh: Any) -> Look:
        material, has_normals = self._materials[int(mesh.visual.material.name)]
        own = mesh.vertex_attributes
        linear = base_colour(material)
        if "_RGB" in own:
            linear = linear * np.pad(own["_RGB"], ((0, 0), (0, 1)), constant_values=1)[:, :4]
        maps = {}
        for name, slot in texture_slots(material).items():
            if (key := f"_UV_{name}") in own:
                maps[name] = self._texture_of(slot), transformed(own[key], slot)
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

    def floats(self, accessor: int) -> NDArray[np.float64]:
        return _unit(self._accessors.array(accessor))

    def _texture_of(self, slot: dict[str, Any]) -> Texture:
        entry = self.tree["textures"][slot["index"]]
        source = entry.get("source", extension(entry, "EXT_texture_webp").get("source"))
        image = self._images[source] if source is not None else Texture("", bytes)
        return sampled(image, self.tree["samplers"][entry["sampler"]] if "sampler" in entry else {})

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
        return lambda: bytes(self._accessors.view(entry["bufferView"]))

    def _check_declared_counts(self) -> None:
        """Before anything is allocated."""
        given, vertices, triangles = self.tree["accessors"], 0, 0
        for primitive in (own for mesh in self.tree["meshes"] for own in mesh["primitives"]):
            if (points := primitive["attributes"].get("POSITION")) is not None:
                vertices += abs(given[points]["count"])
                triangles += abs(given[primitive.get("indices", points)]["count"]) / 3
        self._check_counts(vertices, triangles)

    def _primitive(self, given: dict[str, Any]) -> dict[str, Any] | None:
        """With its looks as custom attributes, which trimesh hands on as they are stored."""
        mode, own = given.get("mode", _TRIANGLES), given["attributes"]
        if mode not in (_TRIANGLES, _STRIP, _FAN) or "POSITION" not in own:
            return None
        material = self.tree["materials"][given["material"]] if "material" in given else {}
        names = {"POSITION": "POSITION", "NORMAL": "NORMAL", "_RGB": "COLOR_0"}
        names |= {f"_UV_{n}": coordinates_of(slot) for n, slot in texture_slots(material).items()}
        names = {new: old for new, old in names.items() if old in own}
        arrays = self._accessors.of_primitive(given, set(names.values()))
        for name in set(names.values()):
            if name == "COLOR_0" or self._accessors.is_normalized(own[name]):
                arrays[name] = _unit(arrays[name])
        indices = arrays.get("indices", np.arange(len(arrays["POSITION"]))).ravel()
        if mode == _FAN:
            indices = np.column_stack([indices[1:-1], indices[2:], 0 * indices[2:] + indices[:1]])
        self._materials.append((material, "NORMAL" in own))
        return {
            "attributes": {new: self._plain(arrays[old], "<f4") for new, old in names.items()},
            "indices": self._plain(indices.reshape(-1, 1), "<u4"),
            "mode": _STRIP if mode == _STRIP and not extension(given, DRACO) else _TRIANGLES,
            "material": len(self._materials) - 1,
        }

    def _plain(self, values: NDArray[Any], kind: str) -> int:
        """The number of a new accessor, for trimesh."""
        self._arrays.append(np.asarray(values, kind))
        return len(self._arrays) - 1

    def _instances(self, node: dict[str, Any], others: int) -> list[dict[str, Any]]:
        """Those of `EXT_mesh_gpu_instancing`, as its children."""
        given = extension(node, "EXT_mesh_gpu_instancing").get("attributes", {})
        moves = {key: given[key.upper()] for key in _MOVES if key.upper() in given}
        for number in moves.values():
            self._check_nodes(others + self.tree["accessors"][number]["count"])
        columns = [self.floats(number).tolist() for number in moves.values()]
        shared = {key: node[key] for key in ("name", "mesh") if key in node}
        return [shared | dict(zip(moves, row, strict=True)) for row in zip(*columns, strict=True)]

    def _check_nodes(self, count: int) -> None:
        if count > _MOST_NODES:
            raise InputError(
                f"{self.path}: has over the limit of {_MOST_NODES:,} nodes and instances"
            )

    def _nodes(self) -> tuple[list[dict[str, Any]], list[int]]:
        """The nodes without cameras and extras, and the roots of the scene that is shown."""
        keys = ("name", "mesh", "children", *_MOVES)
        given = self.tree.get("nodes") or [{"mesh": n} for n in range(len(self.tree["meshes"]))]
        self._check_nodes(len(given))
        nodes = [{key: node[key] for key in keys if key in node} for node in given]
        for node, own in zip(given, nodes, strict=False):
            if "mesh" in node and (instances := self._instances(node, len(nodes))):
                del own["mesh"]
                own["children"] = [
                    *own.get("children", ()),
                    *range(len(nodes), len(nodes) + len(instances)),
                ]
                nodes += instances
        numbers = [value for node in nodes for key in _MOVES for value in node.get(key, ())]
        if not np.isfinite(np.array(numbers, float)).all():
            raise InputError(f"{self.path}: has a node whose place is not a number")
        children = {child for node in nodes for child in node.get("children", ())}
        roots = [number for number in range(len(nodes)) if number not in children]
        if scenes := self.tree.get("scenes"):
            roots = scenes[self.tree.get("scene", 0)].get("nodes", [])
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
