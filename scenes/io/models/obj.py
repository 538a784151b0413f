"""Wavefront OBJ and its MTL files."""

import itertools
import logging
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import mapbox_earcut
import numpy as np

from scenes.io.models.model_file import Look, ModelFile, top_left_uv
from scenes.io.text import decode, read_bytes

_LIBRARY_MEGABYTES = 32
_MAP_OPTIONS = re.compile(r"(?:-imfchan \w |-[a-z]+ (?:(?:[-+.\d]+|on|off) )+)*")

_log = logging.getLogger(__name__)


class ObjFile(ModelFile):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._text, self._data = "\n" + decode(path, self._data), b""
        self._check_counts(self._text.count("\nv "), self._text.count("\nf "))
        self._looks: dict[str, Look] = {}
        self._lost: list[str] = []
        for names in dict.fromkeys(re.findall(r"\n[ \t]*+mtllib[ \t]+(.+)", self._text)):
            whole = self._find(path, names, names.strip().strip('"'))
            found = [whole] if whole else [self._find(path, name) for name in names.split()]
            self._lost += [] if any(found) else [names]
            for library in filter(None, found):
                self._read_library(library)

    def scene(self) -> Any:
        for name in self._lost:
            _log.warning("%s: its materials, %s, are not found", self.path, name)
        library = "".join(f"newmtl {name}\n" for name in self._looks)
        text = "\n".join(["mtllib names", *self._plain_lines()])
        return self._parse(text.encode(), "obj", {"names": library.encode()})

    def look(self, mesh: Any) -> Look:
        name = getattr(getattr(mesh.visual, "material", None), "name", None)
        if name in self._looks:
            return replace(self._looks[name], uv=top_left_uv(mesh.visual))
        return super().look(mesh)

    def _read_library(self, library: Path) -> None:
        name = None
        for line in decode(library, read_bytes(library, _LIBRARY_MEGABYTES)).split("\n"):
            key, *words = line.split() or [""]
            key = key.lower()
            if key == "newmtl" and words:
                name = " ".join(words)
                self._looks[name] = Look(name)
            elif name and words and key == "kd":
                with suppress(ValueError):
                    colour = np.resize([float(word.replace(",", ".")) for word in words[:3]], 3)
                    self._looks[name] = replace(self._looks[name], untextured=colour)
            elif name and words and key == "map_kd":
                written = line.split(maxsplit=1)[1].strip()
                file = _MAP_OPTIONS.sub("", " ".join(words), count=1).strip('"')
                texture = self._texture_at(library, file, written)
                self._looks[name] = replace(self._looks[name], texture=texture)

    def _plain_lines(self) -> list[str]:
        """The statements that trimesh reads, in the one form that it reads rightly.

        It takes a negative index from the end of the file, and makes a fan of a concave face.
        """
        lines, points, triangles = [], list[str](), 0
        counts = {"v": 0, "vt": 0, "vn": 0}
        for line in self._text.replace("\\\n", " ").split("\n"):
            key, *words = line.split() or [""]
            if "#" in line and key not in ("o", "usemtl"):
                words = line.partition("#")[0].split()[1:]
            if key in counts:
                counts[key] += 1
                numbers = " ".join(words).replace(",", ".")
                lines.append(f"{key} {numbers}")
                points += [numbers] * (key == "v")
            elif key == "f" and len(words) >= 3:
                self._check_counts(len(points), triangles := triangles + len(words) - 2)
                if "-" in line:
                    words = [_absolute(word, list(counts.values())) for word in words]
                lines += ("f " + " ".join(face) for face in _triangles(words, points))
            elif key in ("o", "usemtl") and words:
                lines.append(" ".join((key, *words)))
        return lines


def _absolute(corner: str, counts: list[int]) -> str:
    pairs = zip(corner.split("/"), counts, strict=False)
    return "/".join(str(count + 1 + int(i)) if i.startswith("-") else i for i, count in pairs)


def _triangles(corners: list[str], points: list[str]) -> list[list[str]]:
    """Of one face, wound as it is."""
    fan = [[corners[0], *corners[n : n + 2]] for n in range(1, len(corners) - 1)]
    if len(corners) == 3:
        return fan
    try:
        at = [list(map(float, points[int(c.partition("/")[0]) - 1].split()[:3])) for c in corners]
    except IndexError:  # its vertices come later in the file
        return fan
    x, y, z = at[0]
    rays = [(a - x, b - y, c - z) for a, b, c in at[1:]]
    normals = [
        (b * f - c * e, c * d - a * f, a * e - b * d)
        for (a, b, c), (d, e, f) in itertools.pairwise(rays)
    ]
    whole = [sum(axis) for axis in zip(*normals, strict=True)]
    if not any(a * whole[0] + b * whole[1] + c * whole[2] < 0 for a, b, c in normals):
        return fan
    axis = int(np.argmax(np.abs(whole)))
    flat = np.ascontiguousarray(np.array(at)[:, [(axis + 1) % 3, (axis + 2) % 3]])
    faces = mapbox_earcut.triangulate_float64(flat, np.array([len(flat)], np.uint32)).reshape(-1, 3)
    flipped = np.linalg.det(flat[faces[:, 1:]] - flat[faces[:, :1]]) * whole[axis] < 0
    faces = np.where(flipped[:, None], faces[:, ::-1], faces)
    return [[corners[n] for n in face] for face in faces.tolist()]
