"""What every kind of model file gives, and the kinds that need no more: STL, OFF and PLY."""

import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.scene.materials import PbrMaterial, Wrap
from scenes.io.named_files import find_beside, find_by_tail
from scenes.io.text import decode, read_bytes
from synthesis import InputError

MOST_TRIANGLES = 5_000_000
MOST_VERTICES = 3 * MOST_TRIANGLES
MEGABYTES = 500
_CUT_OUT = PbrMaterial(alpha_mode="mask")


@dataclass(frozen=True, eq=False)
class Texture:
    name: str
    read: Callable[[], bytes]  # raises `InputError`
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")
    smooth: bool = True


@dataclass(frozen=True, eq=False)
class Look:
    """One mesh's material, and what it has at each of its V vertices."""

    name: str = ""
    colour: NDArray[Any] | None = None  # (3,) or (V, 3) sRGB from 0 to 1, a factor on `texture`
    texture: Texture | None = None
    uv: NDArray[Any] | None = None  # (V, 2) from the top left
    untextured: NDArray[Any] | None = None  # in place of `colour`, where the texture is lost
    opacity: NDArray[Any] | float = 1.0  # one, or (V,)
    material: PbrMaterial = _CUT_OUT  # but for its maps
    other_maps: Mapping[str, tuple[Texture, NDArray[Any]]] = field(default_factory=dict)  # with uv
    own_normals: bool = False  # whether the mesh's are its maker's, to be taken as they are


class ModelFile:
    """`files` are those that it names and that exist."""

    def __init__(self, path: Path) -> None:
        self.path, self.files = path, list[Path]()
        self._data = read_bytes(path, MEGABYTES)
        self._texture: Texture | None = None
        if named := re.search(rb"(?im)^comment +texturefile +(.+?)\r?$", self._data[:10_000]):
            self._texture = self._texture_at(path, decode(path, named[1]))

    def scene(self) -> Any:
        """A trimesh scene."""
        data, kind = self._data, self.path.suffix.lower()[1:]
        triangles = int.from_bytes(data[80:84], "little")
        if kind == "stl" and len(data) == 84 + 50 * triangles:
            self._check_counts(0, triangles)
        elif kind == "ply" and b"format binary" in data[:100]:
            header, end, body = data.partition(b"end_header")
            data = self._checked_text(header) + end + body
        else:
            data = self._checked_text(data)
        return self._parse(data, kind, {})

    def look(self, mesh: Any) -> Look:
        visual = mesh.visual
        if visual.kind == "texture":
            return Look(texture=self._texture, uv=top_left_uv(visual))
        return Look(colour=visual.vertex_colors[:, :3] / 255 if visual.defined else None)

    def _checked_text(self, data: bytes) -> bytes:
        text = re.sub(r"(?im)^comment +texturefile.*\n", "", decode(self.path, data))
        counts = dict(re.findall(r"element (vertex|face) +(\d{1,30})", text[:10_000]))
        if off := re.match(r"\s*\w*OFF\s+(\d{1,30})\s+(\d{1,30})", text):
            counts = {"vertex": off[1], "face": off[2]}
        faces = int(counts.get("face", 0)) or text.count("endfacet")
        self._check_counts(int(counts.get("vertex", 0)), faces)
        return text.encode()

    def _check_counts(self, vertices: float, triangles: float) -> None:
        check_triangles(self.path, triangles)
        if vertices > MOST_VERTICES:
            raise InputError(f"{self.path}: has over the limit of {MOST_VERTICES:,} vertices")

    @staticmethod
    def _parse(data: bytes, kind: str, named: dict[str, bytes]) -> Any:
        """With a dict as its resolver, trimesh opens no file and no address."""
        import trimesh

        resolver: Any = named
        return trimesh.load_scene(io.BytesIO(data), kind, resolver, process=False)

    def _find(self, beside: Path, *spellings: str) -> Path | None:
        """A plain file on this machine. Of an address or a share, only the last parts count."""
        for find in (find_beside, find_by_tail):
            for name in spellings:
                remote = re.match(r"\s*(\w\w+:|[/\\]{2})", name) and find is find_beside
                if not remote and (found := find(beside, name)) and found.is_file():
                    self.files.append(found)
                    return found
        return None

    def _reader(self, beside: Path, *spellings: str) -> Callable[[], bytes]:
        found = self._find(beside, *spellings)

        def read() -> bytes:
            if found:
                return read_bytes(found, MEGABYTES)
            cause = "is not a local file" if "://" in spellings[0] else "is not found"
            raise InputError(f"{self.path}: {spellings[0]!r:.200} {cause}")

        return read

    def _texture_at(self, beside: Path, *spellings: str) -> Texture:
        return Texture(spellings[0], self._reader(beside, *spellings))


def check_triangles(name: object, count: float) -> None:
    if count > MOST_TRIANGLES:
        raise InputError(f"{name}: has over the limit of {MOST_TRIANGLES:,} triangles")


def top_left_uv(visual: Any) -> NDArray[np.float64] | None:
    """trimesh counts v from the bottom."""
    uv = getattr(visual, "uv", None)
    return None if uv is None else uv[:, :2] * (1, -1) + (0, 1)
