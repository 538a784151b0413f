"""Low plants and stones, in the form of trees, so that they are baked and drawn as those are."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import spatial

from scenes.vegetation import sprays
from scenes.vegetation.species import TREE_VERTEX

_SQUARE = np.array([(0.01, 0.01), (0.99, 0.01), (0.99, 0.99), (0.01, 0.99)])


def grow_tussock(rng: np.random.Generator) -> NDArray[Any]:
    """As `grow_conifer`: fans of blades that lean out from a dark heart."""
    return _clump(rng, sprays.BLADES, 18, 0.3)


def grow_herb(rng: np.random.Generator) -> NDArray[Any]:
    return _clump(rng, sprays.STALKS, 24, 0.34)


def grow_twigs(rng: np.random.Generator) -> NDArray[Any]:
    """A bush with no leaves."""
    return _clump(rng, sprays.TWIGS, 9, 0.45)


def _clump(rng: np.random.Generator, picture: int, fans: int, root_light: float) -> NDArray[Any]:
    vertices, up = np.zeros((fans, 4), TREE_VERTEX), np.array([0, 0, 1.0])
    for quad in vertices:
        turn, away = rng.uniform(0, 2 * np.pi), 0.62 * np.sqrt(rng.random())
        out = np.array([np.cos(turn), np.sin(turn), 0])
        across = rng.uniform(0.26, 0.42) * np.array([np.sin(turn), -np.cos(turn), 0])
        across += 0.5 * rng.normal() * np.linalg.norm(across) * out
        # A card is cut off at the ground, so its foot is ragged above that.
        root = away * out + 0.1 * rng.random() * up
        tip = (away + rng.uniform(-0.1, 0.25)) * out + rng.uniform(0.55, 1) * (1.2 - away) * up
        quad["position"] = root - across, root + across, tip + across, tip - across
        quad["uv"] = (_SQUARE + np.array([picture, 0])) / (sprays.COUNT, 1)
        light = np.repeat([root_light, 0.68], 2)[:, None] * rng.lognormal(0, 0.2)
        quad["openness"] = light * np.append(0.55 * out + 0.15 * up, 1)
    vertices["position"] /= vertices["position"][..., 2].max()
    return vertices


def break_stone(rng: np.random.Generator) -> NDArray[Any]:
    """As `grow_conifer`: an angular block, sunk in the ground. Its quads are triangles."""
    points = rng.normal(size=(90, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    for face in points[:11].copy():  # where it broke
        points -= np.maximum(points @ face - rng.uniform(0.35, 0.7), 0)[:, None] * face * 0.93
    points = points * (rng.uniform(1.2, 1.9), rng.uniform(0.9, 1.3), 1)
    points[:, 2] += rng.normal(0, 0.15) * points[:, 0] + 0.1
    points /= points[:, 2].max()
    points[:, 2] = np.maximum(points[:, 2], -0.3)
    hull = spatial.ConvexHull(points)
    corners = points[hull.simplices[:, (0, 1, 2, 2)]]
    vertices = np.zeros(corners.shape[:2], TREE_VERTEX)
    vertices["position"] = corners
    normals = hull.equations[:, :3]
    right = np.cross(normals, (0.1, 0.2, 1))
    right /= np.linalg.norm(right, axis=1, keepdims=True)
    u, v = (np.einsum("fcx,fx->fc", corners, axis) for axis in (right, np.cross(normals, right)))
    u, v = 0.47 * np.array([u, v]) / np.abs(u).max() + 0.5
    vertices["uv"] = np.dstack([(sprays.STONE + u) / sprays.COUNT, v])
    planes = np.insert(0.36 * normals, 3, 0.34, axis=1)[:, None]
    planes *= rng.lognormal(0, 0.04, (len(planes), 1, 1))
    vertices["openness"] = planes * (0.6 + 0.5 * (2 * corners[..., 2:]).clip(0, 1))
    return vertices
