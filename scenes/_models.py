"""Reading a user's 3D model through trimesh, upright and in metres."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from synthesis import InputError

_CREASE = 0.8  # cosine: faces that meet at a sharper angle are not smoothed
_Y_TO_Z = np.array([(1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)], float)

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Surface:
    """How a mesh looks, at each corner of its T faces."""

    normals: NDArray[np.float64]  # (T, 3, 3)
    colours: NDArray[np.float64]  # (T, 3, 3) sRGB from 0 to 1, a factor on `image`
    uv: NDArray[np.float64]  # (T, 3, 2) from the top left
    image: Image.Image | None  # RGBA


def surface_of(mesh: Any) -> Surface:
    faces, visual = mesh.faces, mesh.visual
    flat, smooth = mesh.face_normals[:, None], mesh.vertex_normals[faces]
    normals = np.where((flat * smooth).sum(axis=2, keepdims=True) > _CREASE, smooth, flat)
    uv, shown = np.zeros((len(faces), 3, 2)), None
    if visual.kind == "texture":
        material = visual.material
        image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
        factor = getattr(material, "baseColorFactor", None)
        # glTF's factor is linear. An OBJ's colour stands in for a texture, rather than tinting it.
        colour = np.ones(3) if factor is None else (factor[:3] / 255) ** (1 / 2.2)
        if image is not None and visual.uv is not None:
            uv, shown = visual.uv[faces] * (1, -1) + (0, 1), image.convert("RGBA")
        elif hasattr(material, "diffuse"):
            colour = material.diffuse[:3] / 255
    else:
        colour = visual.vertex_colors[faces, :3] / 255 if visual.defined else np.full(3, 0.75)
    return Surface(normals, np.broadcast_to(colour, normals.shape), uv, shown)


def read_model(path: Path, up: str | None = None) -> list[Any]:
    """The model's trimesh meshes, with z up. `up` is the file's own: y, z, or None to tell."""
    import trimesh

    if path.suffix.lower()[1:] not in trimesh.exchange.load.mesh_formats():
        raise InputError(f"{path}: unknown model type; use .obj, .gltf, .glb, .stl, .ply or .off")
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
