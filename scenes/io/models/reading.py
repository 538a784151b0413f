"""From a model's file to its parts."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.io.models.gltf import GltfFile
from scenes.io.models.model_file import Look, ModelFile, check_triangles
from scenes.io.models.obj import ObjFile
from scenes.io.models.part import ModelPart, read_picture
from synthesis import InputError

_KINDS = {".obj": ObjFile, ".gltf": GltfFile, ".glb": GltfFile} | dict.fromkeys(
    (".stl", ".ply", ".off"), ModelFile
)
_FARTHEST = 1e12  # above map coordinates in millimetres
_Y_TO_Z = np.array([(1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)], float)

_log = logging.getLogger(__name__)


def read_model(path: Path, up: str | None = None) -> list[ModelPart]:
    """The model's meshes, with z up. `up` is the file's own: y, z, or None to tell."""
    with faults_of(path):
        file = _open(path)
        scene = file.scene()
        nodes = [(node, *scene.graph[node]) for node in scene.graph.nodes_geometry]
        meshes = {
            name: mesh for name, mesh in scene.geometry.items() if len(getattr(mesh, "faces", ()))
        }
        nodes = [(node, matrix, name) for node, matrix, name in nodes if name in meshes]
        if not nodes:
            raise InputError(f"{path}: has no faces")
        check_triangles(path, sum(len(meshes[name].faces) for *_, name in nodes))
        looks = {name: file.look(mesh) for name, mesh in meshes.items()}
        for name, mesh in meshes.items():
            _check(path, mesh, looks[name])
        picture = cache(partial(read_picture, path))

        def placed(turn: NDArray[np.float64]) -> list[ModelPart]:
            return [
                ModelPart(
                    meshes[name],
                    turn @ matrix,
                    looks[name],
                    f"{looks[name].name} {name} {node}",
                    picture,
                )
                for node, matrix, name in nodes
            ]

        parts = placed(np.eye(4))
        if not all((np.abs(part.triangles) < _FARTHEST).all() for part in parts):
            raise InputError(f"{path}: has coordinates that are not numbers, or over {_FARTHEST:g}")
        if up is None and not isinstance(file, GltfFile) and _stands_on_z(parts):
            _log.warning("%s: taking z as up", path)
            up = "z"
        return parts if up == "z" else placed(_Y_TO_Z)


def files_of_model(path: Path) -> list[Path]:
    """The model, and its buffers, materials and textures. Faults are left to `read_model`."""
    with suppress(InputError), faults_of(path):
        return [path, *_open(path).files]
    return [path]


def _open(path: Path) -> ModelFile:
    if path.suffix.lower() not in _KINDS:
        raise InputError(f"{path}: unknown model type; use {', '.join(_KINDS)}")
    return _KINDS[path.suffix.lower()](path)


def _check(path: Path, mesh: Any, look: Look) -> None:
    faces, count = mesh.faces, len(mesh.vertices)
    if faces.shape[1:] != (3,) or not 0 <= faces.min() <= faces.max() < count:
        raise InputError(f"{path}: has a face with a vertex that is not in the file")
    coordinates = [(uv, [(count, 2)]) for _, uv in ((None, look.uv), *look.other_maps.values())]
    forms: list[tuple[Any, Any]] = [*coordinates, (look.colour, [(3,), (count, 3)])]
    for values, shapes in forms:
        if values is not None and values.shape not in shapes:
            raise InputError(f"{path}: its colours or texture coordinates do not fit its mesh")


@contextmanager
def faults_of(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each of trimesh's loaders has its own
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(f"{path}: not a readable model ({cause:.200})") from None


def _stands_on_z(parts: list[ModelPart]) -> bool:
    """Buildings share one lowest level, which is usually 0. Where nothing tells, y is up."""
    points = np.concatenate([part.triangles.reshape(-1, 3) for part in parts])
    size = np.ptp(points, axis=0).max()
    low = points.min(axis=0)
    scores = (points - low < 1e-4 * size).mean(axis=0) + 0.2 * (np.abs(low) < 1e-4 * size)
    return bool(scores[2] > 1.15 * scores[1])
