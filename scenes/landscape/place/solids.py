"""The proxy's spheres and meshes as one surface: spheres melt together, and weather like rock."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from scenes.landscape.place.relief import COVERS
from scenes.landscape.proxy.proxy import LABELS, Proxy, welded
from scenes.terrain.noise import solid_noise

# `cover` is as a `Relief`'s, `lean` the normal before weathering, and `owners` as `hubs` has them.
SOLID_VERTEX = np.dtype(
    [
        ("position", "f4", 3),
        ("normal", "u1", 4),
        ("lean", "u1", 4),
        ("cover", "u1", 4),
        ("owners", "u1", 4),
    ]
)
Solids = tuple[NDArray[Any], NDArray[np.uint32]]  # vertices and triangles

_COVER_OF = np.array([[name == cover for cover in COVERS] for name in LABELS], np.float32)
_VOXELS_A_RADIUS = 9
_MOST_VOXELS = 6e6
_MELT = 0.3  # of a radius
# The wavelengths of the weathering, across and up, and its depth; all in radii. Strata are level.
_WEATHERING = ((1.7, 1.5, 0.2), (0.7, 0.9, 0.1), (2.4, 0.27, 0.085), (0.27, 0.4, 0.075))


def make_solids(proxy: Proxy, seed: int) -> Solids:
    parts = [_melted(proxy, group, seed) for group in _touching(proxy.spheres)]
    parts += [_imported(proxy)] if len(proxy.triangles) else []
    firsts = np.cumsum([0, *(len(vertices) for vertices, _ in parts)])
    faces = [faces + first for (_, faces), first in zip(parts, firsts, strict=False)]
    return (
        np.concatenate([np.zeros(0, SOLID_VERTEX), *(vertices for vertices, _ in parts)]),
        np.concatenate([np.zeros((0, 3)), *faces]).astype(np.uint32),
    )


def _touching(spheres: NDArray[np.float64]) -> list[NDArray[np.intp]]:
    if not len(spheres):
        return []
    near = [
        sparse.csr_array(
            [np.linalg.norm(spheres[:, :3] - at, axis=1) < 1.3 * (spheres[:, 3] + radius)]
        )
        for *at, radius in spheres
    ]
    count, groups = csgraph.connected_components(sparse.vstack(near), directed=False)
    return [np.flatnonzero(groups == group) for group in range(count)]


def _melted(proxy: Proxy, group: NDArray[np.intp], seed: int) -> Solids:
    from scipy import ndimage, spatial
    from skimage.measure import marching_cubes

    centres, radii = proxy.spheres[group, :3], proxy.spheres[group, 3:]
    # In steps, and on the world's lattice, so that one more sphere leaves the others as they are.
    size = 2 ** np.rint(np.log2(0.8 * np.median(radii)))
    low, high = (centres - 2 * radii - size).min(axis=0), (centres + 2 * radii + size).max(axis=0)
    voxel = size / _VOXELS_A_RADIUS
    voxel *= 2 ** max(np.ceil(np.log2((high - low).prod() / voxel**3 / _MOST_VOXELS) / 3), 0)
    low = np.floor(low / voxel) * voxel
    field = np.full(np.ceil((high - low) / voxel).astype(int) + 1, size, np.float32)
    for centre, radius in zip((centres - low) / voxel, radii[:, 0], strict=True):
        reach = (radius + size) / voxel
        box = tuple(
            slice(max(int(at - reach), 0), min(int(at + reach) + 1, side))
            for at, side in zip(centre, field.shape, strict=True)
        )
        away = np.sqrt(
            sum((axis - at) ** 2 for axis, at in zip(np.ogrid[box], centre, strict=True))
        )
        np.minimum(field[box], away * voxel - max(radius, voxel), out=field[box])
    smooth = field = ndimage.gaussian_filter(field, min(_MELT * size / voxel, 3.0)) - 0.16 * size
    shell = np.nonzero(np.abs(smooth) < 0.45 * size)
    points, field = np.column_stack(shell) * voxel + low, smooth.copy()
    for octave, (across, up, depth) in enumerate(_WEATHERING):
        noise = solid_noise(points / (size * np.array([across, across, up])), 16 * seed + octave)
        # Flat faces, with ledges between.
        field[shell] += size * depth * np.clip(2.2 * noise, -1, 1)
    if field.min() >= 0:
        return np.zeros(0, SOLID_VERTEX), np.zeros((0, 3), np.uint32)
    at, faces, normals, _ = marching_cubes(field, 0.0, allow_degenerate=False)
    lean = np.column_stack([ndimage.map_coordinates(s, at.T, order=1) for s in np.gradient(smooth)])
    hollow = ndimage.map_coordinates(smooth, at.T, order=1) / size
    positions = at * voxel + low
    labels = proxy.sphere_labels[group][spatial.KDTree(centres).query(positions)[1]]
    openness = np.clip(0.85 + 1.5 * hollow, 0.4, 1)
    return _vertices(positions, -normals, lean, _COVER_OF[labels], openness), faces


def _imported(proxy: Proxy) -> Solids:
    """Its shape is the user's, so it is only shaded smoothly."""
    positions, faces, normals, shares = welded(proxy)
    return _vertices(positions, normals, normals, shares @ _COVER_OF, 0.85), faces.astype(np.uint32)


def _vertices(
    positions: NDArray[Any],
    normals: NDArray[Any],
    lean: NDArray[Any],
    cover: NDArray[Any],
    openness: Any,
) -> NDArray[Any]:
    vertices = np.zeros(len(positions), SOLID_VERTEX)
    vertices["position"], vertices["cover"] = positions, np.rint(255 * cover)
    for name, vectors in (("normal", normals), ("lean", lean)):
        vectors = vectors + np.array([0, 0, 1e-9])
        unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
        vertices[name][:, :3] = np.rint(127.5 + 127.5 * unit)
    vertices["normal"][:, 3] = np.rint(255 * openness)
    return vertices
