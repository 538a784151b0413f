"""Reading a user's 3D model through trimesh, upright and in metres."""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from synthesis import InputError

_SUFFIXES = (".obj", ".gltf", ".glb", ".stl", ".ply")
_Y_TO_Z = np.array([(1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)], float)

_log = logging.getLogger(__name__)


def read_model(path: Path, up: str | None = None) -> list[Any]:
    """The model's trimesh meshes, with z up. `up` is the file's own: y, z, or None to tell."""
    import trimesh

    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: unknown model type; use one of {', '.join(_SUFFIXES)}")
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        scene = trimesh.load_scene(str(path), process=False)
        meshes = [
            part for part in scene.dump() if isinstance(part, trimesh.Trimesh) and len(part.faces)
        ]
        finite = all(np.isfinite(mesh.triangles).all() for mesh in meshes)
    except Exception as error:  # each of trimesh's loaders has its own
        raise InputError(
            f"{path}: not a readable model ({type(error).__name__}: {error})"
        ) from None
    if not meshes or not finite:
        raise InputError(
            f"{path}: has {'coordinates that are not numbers' if meshes else 'no faces'}"
        )
    if up is None and path.suffix.lower() not in (".gltf", ".glb") and _stands_on_z(meshes):
        _log.warning("%s: taking z as up", path)
        up = "z"
    return meshes if up == "z" else [mesh.apply_transform(_Y_TO_Z) for mesh in meshes]


def _stands_on_z(meshes: list[Any]) -> bool:
    """Buildings share one lowest level, which is usually 0. Where nothing tells, y is up."""
    points = np.concatenate([mesh.triangles.reshape(-1, 3) for mesh in meshes])
    size = np.ptp(points, axis=0).max()
    low = points.min(axis=0)
    scores = (points - low < 1e-4 * size).mean(axis=0) + 0.2 * (np.abs(low) < 1e-4 * size)
    return bool(scores[2] > 1.15 * scores[1])
