"""Writing glTF 2.0. trimesh's exporter has no animation, instancing, lights or samplers."""

import base64
import io
import json
import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image
from scipy.spatial.transform import Rotation

from synthesis import InputError, atomic_path

Z_TO_Y = np.array([(1, 0, 0), (0, 0, -1), (0, 1, 0)], float)  # for row vectors
CLAMPED = ("clamp", "clamp")
_COMPONENTS = {"int8": 5120, "uint8": 5121, "uint16": 5123, "uint32": 5125, "float32": 5126}
_SHAPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4"}
_VERTICES, _INDICES = 34962, 34963
_WRAPS = {"repeat": 10497, "clamp": 33071, "mirror": 33648}
_LINEAR, _TRILINEAR = 9729, 9987
_MOST_BYTES = 2**32 - 1


@dataclass(frozen=True, eq=False)
class Surface:
    """Triangles in one material, with z up. `colours` are linear, and at most 1.

    `uv` has its origin at the picture's top left. With no `normals`, each face has its own. With no
    `triangles`, each three vertices are one.
    """

    material: int
    positions: NDArray[Any]
    normals: NDArray[Any] | None = None
    uv: NDArray[Any] | None = None
    colours: NDArray[Any] | None = None
    triangles: NDArray[Any] | None = None
    numbers: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # further attributes


def encoded(picture: Image.Image, kind: str) -> bytes:
    """As png, or as jpeg with its colours at full resolution."""
    data = io.BytesIO()
    picture.save(data, kind, compress_level=3, quality=92, subsampling=0)
    return data.getvalue()


class GltfWriter:
    """Each `add_` method returns the new thing's number. `tree` is the file's JSON.

    A `compact` file has JPEG in place of PNG where it can, and leaves faces' normals to the reader.
    """

    def __init__(self, compact: bool = False) -> None:
        self._compact = compact
        self.shrink = 1.0  # the factor on the sides of the textures that are added next
        self.tree: dict[str, Any] = {"asset": {"version": "2.0", "generator": "Cutscape"}}
        self.texels = 0
        self._chunks: list[bytes] = []
        self._length = 0

    def add(self, kind: str, entry: Mapping[str, Any]) -> int:
        self.tree.setdefault(kind, []).append(dict(entry))
        return len(self.tree[kind]) - 1

    def uses(self, extension: str) -> str:
        if extension not in (used := self.tree.setdefault("extensionsUsed", [])):
            used.append(extension)
        return extension

    def matte(self) -> dict[str, Any]:
        """For `add_material`: no sheen, not even at a grazing angle."""
        return {"extensions": {self.uses("KHR_materials_specular"): {"specularFactor": 0.0}}}

    def add_accessor(self, values: NDArray[Any], target: int | None = None, **more: Any) -> int:
        """Of `(N)` or `(N, K)` values."""
        rows = np.ascontiguousarray(values).reshape(len(values), -1)
        entry = {
            "bufferView": self._add_view(rows.tobytes(), target),
            "componentType": _COMPONENTS[rows.dtype.name],
            "type": _SHAPES[rows.shape[1]],
            "count": len(rows),
        }
        if more.pop("bounded", False):
            more |= {"min": rows.min(axis=0).tolist(), "max": rows.max(axis=0).tolist()}
        return self.add("accessors", entry | more)

    def add_texture(
        self, name: str, pixels: NDArray[np.uint8], wrap: Sequence[str] = ("repeat", "repeat")
    ) -> int:
        picture = Image.fromarray(pixels)
        if self.shrink < 1:
            size = [max(int(self.shrink * side), 1) for side in picture.size]
            bands = [band.resize(size, Image.Resampling.LANCZOS) for band in picture.split()]
            picture = Image.merge(picture.mode, bands)  # apart, since alpha is not always coverage
        kind = "jpeg" if self._compact and picture.mode == "RGB" else "png"
        self.texels += picture.width * picture.height
        view = self._add_view(encoded(picture, kind))
        image = self.add("images", {"name": name, "mimeType": f"image/{kind}", "bufferView": view})
        sampler = {"magFilter": _LINEAR, "minFilter": _TRILINEAR}
        sampler |= {"wrapS": _WRAPS[wrap[0]], "wrapT": _WRAPS[wrap[1]]}
        return self.add("textures", {"source": image, "sampler": self.add("samplers", sampler)})

    def add_material(
        self,
        name: str,
        texture: int | None = None,
        *,
        colour: Sequence[float] = (1, 1, 1, 1),
        roughness: float = 0.9,
        metallic: float = 0.0,
        metallic_roughness: int | None = None,
        **more: Any,
    ) -> int:
        """`more` are glTF's own keys."""
        pbr: dict[str, Any] = {"baseColorFactor": [float(value) for value in colour]}
        pbr |= {"roughnessFactor": float(roughness), "metallicFactor": float(metallic)}
        textures = {"baseColorTexture": texture, "metallicRoughnessTexture": metallic_roughness}
        pbr |= {key: {"index": number} for key, number in textures.items() if number is not None}
        return self.add("materials", {"name": name, "pbrMetallicRoughness": pbr} | more)

    def add_mesh(self, name: str, surfaces: Sequence[Surface]) -> int | None:
        """None if no triangle has an area."""
        primitives = list(filter(None, map(self._primitive, surfaces)))
        return self.add("meshes", {"name": name, "primitives": primitives}) if primitives else None

    def add_variant(self, name: str, mesh: int, materials: Mapping[int, int]) -> int:
        """The same geometry, with some materials in place of others."""
        own = self.tree["meshes"][mesh]["primitives"]
        primitives = [p | {"material": materials.get(p["material"], p["material"])} for p in own]
        return self.add("meshes", {"name": name, "primitives": primitives})

    def add_instances(
        self, name: str, meshes: Sequence[int | None], transforms: NDArray[Any]
    ) -> list[int]:
        """Nodes for `(N, 4, 3)` transforms of row vectors, which must not shear."""
        if not len(transforms):
            return []
        linear = Z_TO_Y.T @ transforms[:, :3] @ Z_TO_Y
        scales = np.linalg.norm(linear, axis=2)
        turns = Rotation.from_matrix((linear / scales[..., None]).transpose(0, 2, 1)).as_quat()
        rows = zip(meshes, transforms[:, 3], turns.round(7), scales.round(6), strict=True)
        return [
            self.add_node(
                f"{name} {number}",
                mesh,
                place.astype(float).round(3),
                rotation=turn.tolist(),
                scale=scale.tolist() if (scale != 1).any() else None,
            )
            for number, (mesh, place, turn, scale) in enumerate(rows, start=1)
        ]

    def add_group(self, name: str, children: Sequence[int]) -> list[int]:
        """Its node, or nothing if it would be empty."""
        return [self.add_node(name, children=list(children))] if children else []

    def add_node(
        self, name: str, mesh: int | None = None, position: ArrayLike | None = None, **more: Any
    ) -> int:
        """`position` has z up. `more` are glTF's own keys."""
        entry = {"name": name, "mesh": mesh} | more
        entry["translation"] = None if position is None else (position @ Z_TO_Y).tolist()
        return self.add("nodes", {k: v for k, v in entry.items() if v is not None and v != []})

    def write(self, path: Path, roots: Sequence[int]) -> None:
        """As GLB; or, for `.gltf`, as JSON that holds its buffer."""
        buffer: dict[str, Any] = {"byteLength": self._length}
        tree = self.tree | {"scene": 0, "scenes": [{"nodes": list(roots)}]}
        tree |= {"buffers": [buffer]} if self._length else {}
        if as_text := path.suffix.lower() == ".gltf":
            data = base64.b64encode(b"".join(self._chunks)).decode()
            buffer["uri"] = f"data:application/octet-stream;base64,{data}"
        text = json.dumps(tree, separators=(",", ":"), allow_nan=False).encode()
        text += b" " * (-len(text) % 4)
        if (length := 20 + len(text) + (8 + self._length) * bool(self._length)) > _MOST_BYTES:
            raise InputError(
                f"{path}: would be over glTF's limit of 4 GB; lower the texture budget"
            )
        with atomic_path(path) as scratch, scratch.open("wb") as file:
            if not as_text:
                file.write(struct.pack("<4s3I4s", b"glTF", 2, length, len(text), b"JSON"))
            file.write(text)
            if self._length and not as_text:
                file.write(struct.pack("<I4s", self._length, b"BIN"))
                file.writelines(self._chunks)

    def _add_view(self, data: bytes, target: int | None = None) -> int:
        view = {"buffer": 0, "byteOffset": self._length, "byteLength": len(data)}
        self._chunks.append(data + bytes(-len(data) % 4))
        self._length += len(self._chunks[-1])
        return self.add("bufferViews", view | ({"target": target} if target else {}))

    def _primitive(self, surface: Surface) -> dict[str, Any] | None:
        order = (
            np.arange(len(surface.positions)) if surface.triangles is None else surface.triangles
        )
        order = order.reshape(-1, 3)
        a, b, c = surface.positions[order].astype(np.float32).astype(float).transpose(1, 0, 2)
        faces = np.cross(b - a, c - a)
        solid = np.linalg.norm(faces, axis=1) > 1e-12
        order, normals = order[solid].ravel(), faces[solid].repeat(3, axis=0)
        if not len(order):
            return None
        if surface.normals is not None:
            given = surface.normals[order].astype(float)
            normals = np.where(np.abs(given).sum(axis=1, keepdims=True) > 1e-6, given, normals)
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        columns = {
            "POSITION": (surface.positions[order] @ Z_TO_Y).astype(np.float32),
            "NORMAL": (normals @ Z_TO_Y).round(5).astype(np.float32) + np.float32(0),
        }
        if self._compact and surface.normals is None:
            del columns["NORMAL"]
        if surface.uv is not None:
            columns["TEXCOORD_0"] = surface.uv[order].astype(np.float32)
        if surface.colours is not None:
            shares = np.ones((len(order), 4))
            shares[:, : surface.colours.shape[1]] = surface.colours[order].clip(0, 1)
            columns["COLOR_0"] = np.rint(65535 * shares).astype(np.uint16)
        columns |= {name: own[order, None].astype("f4") for name, own in surface.numbers.items()}
        rows = np.hstack([np.ascontiguousarray(own).view(np.uint8) for own in columns.values()])
        _, first, indices = np.unique(
            rows.view(f"V{rows.shape[1]}").ravel(), return_index=True, return_inverse=True
        )
        more = {"POSITION": {"bounded": True}, "COLOR_0": {"normalized": True}}
        kind = np.uint16 if len(first) < 65535 else np.uint32
        return {
            "attributes": {
                name: self.add_accessor(values[first], _VERTICES, **more.get(name, {}))
                for name, values in columns.items()
            },
            "indices": self.add_accessor(indices.astype(kind), _INDICES),
            "material": surface.material,
        }
