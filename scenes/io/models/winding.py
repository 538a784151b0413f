"""Turns reversed faces to agree with their neighbours."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph


def wound_alike(mesh: Any) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """A welded trimesh's triangles, and the number of the body that each belongs to.

    In a body, all face the way that most of its area does. trimesh's own repair is a loop in
    Python, and follows whichever face it meets first.
    """
    count, pairs, triangles = len(mesh.faces), mesh.face_adjacency, np.array(mesh.triangles)
    corners, (first, second) = mesh.faces[pairs], mesh.face_adjacency_edges.T[..., None, None]
    onward = ((corners == first) & (np.roll(corners, -1, axis=2) == second)).any(axis=2)
    # Each face is there twice, as it is and reversed, and joins the neighbours that agree with it.
    a, b = pairs[:, 0], pairs[:, 1] + count * (onward[:, 0] == onward[:, 1])
    ends = np.append(a, a + count), np.append(b, (b + count) % (2 * count))
    links = coo_array((np.ones(2 * len(pairs)), ends), (2 * count, 2 * count))
    own, reverse = csgraph.connected_components(links, directed=False)[1].reshape(2, count)
    areas = np.bincount(own, mesh.area_faces, 2 * count)
    turned = (areas[own] < areas[reverse]) | ((areas[own] == areas[reverse]) & (own > reverse))
    triangles[turned] = triangles[turned, ::-1]
    return triangles, np.unique(np.minimum(own, reverse), return_inverse=True)[1]
