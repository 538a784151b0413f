"""Trees as quads: a trunk and limbs of bark, and sprays of needles or leaves along them."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenes.vegetation import sprays

# `openness` is how much light gets in from a direction d, as a plane: `xyz . d + w`.
TREE_VERTEX = np.dtype([("position", "f4", 3), ("uv", "f4", 2), ("openness", "f4", 4)])

_Vector = NDArray[np.float64]
_UP = np.array([0.0, 0.0, 1.0])
_METRES = 20.0  # the height that the sizes below suit
_SPRAY_OPACITY = 0.3
_WHORLS = 22  # of five boughs, up a conifer
_BARK_METRES = 1.6  # up the trunk, in one picture


def _unit(vector: _Vector) -> _Vector:
    return np.asarray(vector / (np.linalg.norm(vector, axis=-1, keepdims=True) + 1e-9))


class _Tree:
    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.sprays: list[tuple[_Vector, _Vector]] = []  # corners and their texture coordinates
        self.wood: list[tuple[_Vector, _Vector]] = []
        self.normals: list[_Vector] = []  # of the wood

    def spray(self, root: _Vector, way: _Vector, face: _Vector, size: float, picture: int) -> None:
        half = 0.5 * size * _unit(np.cross(way, face))
        tip = root + size * _unit(way)
        uv = np.array([(0.01, 0.01), (0.99, 0.01), (0.99, 0.99), (0.01, 0.99)]) + np.array(
            [picture, 0]
        )
        self.sprays.append((np.array([root - half, root + half, tip + half, tip - half]), uv))

    def limb(self, points: _Vector, radii: _Vector, sides: int) -> None:
        way = _unit(points[-1] - points[0])
        across = _unit(np.cross(way, (0.6, 0.8, 0.1)))
        turns = np.linspace(0, 2 * np.pi, sides + 1)[:, None]
        ring = np.cos(turns) * across + np.sin(turns) * np.cross(way, across)
        lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
        v = np.append(0, np.cumsum(lengths)) / _BARK_METRES
        u = sprays.BARK + 0.04 + 0.92 * np.abs(np.linspace(-1, 1, sides + 1))
        for low, high in pairwise(range(len(points))):
            for a, b in pairwise(range(sides + 1)):
                along, around = [low, low, high, high], [a, b, b, a]
                corners = points[along] + radii[along, None] * ring[around]
                self.wood.append((corners, np.column_stack([u[around], v[along]])))
                self.normals.append(ring[around])

    def vertices(self) -> NDArray[Any]:
        corners, uv = map(np.array, zip(*self.wood, *self.sprays, strict=True))
        vertices = np.zeros(corners.shape[:2], TREE_VERTEX)
        vertices["position"] = corners / corners[..., 2].max()
        vertices["uv"] = uv / (sprays.COUNT, 1)
        wood = len(self.wood)
        openness = _openness(corners, corners[wood:])
        openness[:wood, :, 3] = 0.04 + 0.6 * openness[:wood, :, 3]
        openness[:wood, :, :3] = 0.9 * np.array(self.normals) * openness[:wood, :, 3:]
        # A spray is lit from its outer side, which sets it off from its neighbours.
        sides = np.diff(corners[wood:, :3], axis=1)
        faces = _unit(np.cross(sides[:, 0], sides[:, 1]))[:, None]
        faces *= np.sign((faces * openness[wood:, 2:3, :3]).sum(axis=2, keepdims=True))
        openness[wood:, :, :3] = (
            0.8 * openness[wood:, :, :3] + 0.55 * faces * openness[wood:, :, 3:]
        )
        openness[wood:] *= 0.9 * self.rng.lognormal(0, 0.2, (len(self.sprays), 1, 1))
        vertices["openness"] = openness
        return vertices


def _openness(corners: _Vector, blockers: _Vector) -> _Vector:
    """For the near and the far edge of each quad, by counting the sprays along some rays."""
    steps = np.arange(26) + 0.5
    z, turns = 1 - steps / 13, 2.39996 * steps
    rays = np.column_stack([*(np.sqrt(1 - z * z) * (np.cos(turns), np.sin(turns))), z])
    radii = 0.5 * np.linalg.norm(blockers[:, 0] - blockers[:, 1], axis=1)
    points = corners.reshape(-1, 2, 3).mean(axis=1)
    apart = (blockers.mean(axis=1) - points[:, None]).astype(np.float32)
    squared, radii = (apart**2).sum(axis=2), radii.astype(np.float32)
    light = np.empty((len(points), len(rays)))
    for number, ray in enumerate(rays.astype(np.float32)):
        along = apart @ ray
        hits = ((along > 0.7 * radii) & (squared - along**2 < radii**2)).sum(axis=1)
        light[:, number] = (1 - _SPRAY_OPACITY) ** hits
    planes = np.column_stack([3 * light @ rays / len(rays), light.mean(axis=1)])
    return planes.repeat(2, axis=0).reshape(-1, 4, 4)


def grow_conifer(rng: np.random.Generator) -> NDArray[Any]:
    """`(Q, 4)` of `TREE_VERTEX`, for a tree one unit tall that stands on the origin."""
    tree = _Tree(rng)
    skirt, spread = rng.uniform(0.09, 0.2), rng.uniform(3.5, 4.9)
    fullness, droop = rng.uniform(0.8, 1.05), rng.uniform(0.15, 0.55)
    heights = np.array([-1.5, 0.1, 0.8, 5, 12, 0.97 * _METRES])
    tree.limb(
        heights[:, None] * _UP,
        np.array([0.4, 0.27, 0.21, 0.18, 0.11, 0.015]) * rng.uniform(0.7, 1.15),
        8,
    )
    whorls = np.cumsum(rng.uniform(0.6, 1.4, _WHORLS))
    for number, share in enumerate(((whorls / whorls[-1]) ** 0.8 - 0.08).repeat(5).clip(0) / 0.92):
        turn = 2.39996 * number + rng.normal(0, 0.4)
        out = np.array([np.cos(turn), np.sin(turn), 0])
        root = _UP * _METRES * (skirt + (0.95 - skirt) * share + rng.normal(0, 0.004))
        length = 0.5 + spread * (1 - share) ** fullness * min(0.7 + 3 * share, 1)
        length *= rng.uniform(0.55, 1.25)
        way = _unit(out + _UP * (0.75 * share**2 - droop * (1 - share) + rng.normal(0, 0.1)))
        size = min(length, 1.8)
        if length > 1.6:
            tree.limb(np.array([root, root + 0.7 * length * way]), np.array([0.035, 0.012]), 2)
        for start in np.linspace(length - size, 0.0, 1 + int(length / 1.1)):
            picture = int(rng.choice(sprays.NEEDLES))
            for face in (_UP, np.cross(way, _UP)):
                aim = way + rng.normal(0, 0.17, 3) - 0.25 * _UP * (face is not _UP)
                length_now = size * (1 if face is _UP else 0.8)
                tree.spray(
                    root + start * way, aim, face + rng.normal(0, 0.3, 3), length_now, picture
                )
    for face in np.eye(3)[:2]:
        tree.spray(0.93 * _METRES * _UP, _UP, face, 1.3, sprays.NEEDLES[0])
    return tree.vertices()


def grow_standard(rng: np.random.Generator) -> NDArray[Any]:
    """A broadleaf with a clear stem, as in a street or a dense wood."""
    return grow_broadleaf(rng, 4.4)


def grow_poplar(rng: np.random.Generator) -> NDArray[Any]:
    """As `grow_conifer`: a column, whose shoots all sweep upward from one stem."""
    tree, heights = _Tree(rng), np.array([-1.5, 0.1, 0.9, 4, 11, 18.5])
    tree.limb(heights[:, None] * _UP, np.array([0.45, 0.3, 0.23, 0.2, 0.12, 0.02]), 8)
    for number, share in enumerate(np.linspace(0, 1, 84)):
        turn = 2.39996 * number + rng.normal(0, 0.3)
        out = np.array([np.cos(turn), np.sin(turn), 0])
        reach = 2.1 * np.sin(np.pi * (0.2 + 0.76 * share)) ** 0.7 * rng.uniform(0.6, 1.1)
        root = (2.6 + 13.6 * share) * _UP
        tip = root + reach * out + 2.6 * _UP
        if number % 3 == 0:
            elbow = root + 0.7 * reach * out + _UP
            tree.limb(np.array([root, elbow, tip]), np.array([0.06, 0.035, 0.01]), 3)
        for _ in range(6):
            way, start = _UP + 0.3 * out + rng.normal(0, 0.3, 3), tip - rng.uniform(0.3, 1.6) * _UP
            face, picture = out + rng.normal(0, 0.6, 3), int(rng.choice(sprays.LEAVES))
            tree.spray(start + rng.normal(0, 0.3, 3), way, face, rng.uniform(1.2, 1.8), picture)
    return tree.vertices()


def grow_plane(rng: np.random.Generator) -> NDArray[Any]:
    """As `grow_conifer`: a stem that forks and forks again, into an open, spreading crown."""
    tree = _Tree(rng)
    stem = np.array([-1.5, 0.1, 0.9, 5.6])[:, None] * _UP
    tree.limb(stem, np.array([0.55, 0.4, 0.31, 0.29]), 8)

    def bough(root: _Vector, way: _Vector, length: float, radius: float, order: int) -> None:
        middle = root + 0.5 * length * way + rng.normal(0, 0.06 * length, 3)
        way = _unit(way + 0.25 * _UP * (order < 2))
        tip = middle + 0.5 * length * way
        tree.limb(np.array([root, middle, tip]), radius * np.array([1, 0.8, 0.6]), 6 - order)
        for outward in _unit(rng.normal(size=((0, 2, 5, 7)[order], 3)) + 0.4 * way):
            along = _unit(np.cross(outward, rng.normal(size=3)) + 0.7 * outward - 0.35 * _UP)
            face, picture = outward + 0.6 * _UP, int(rng.choice(sprays.LEAVES))
            tree.spray(tip + outward - 0.8 * along, along, face, rng.uniform(1.8, 2.6), picture)
        for aside in _unit(np.cross(way, rng.normal(size=(3 * (order < 3), 3)))):
            onward = _unit(way + rng.uniform(0.5, 1.1) * aside)
            bough(tip, onward, length * rng.uniform(0.6, 0.85), 0.55 * radius, order + 1)

    for turn in np.arange(3) * 2.1 + rng.normal(0, 0.25, 3):
        way = _unit(np.array([np.cos(turn), np.sin(turn), rng.uniform(1.3, 2.2)]))
        bough(stem[-1] - 0.3 * _UP, way, rng.uniform(4, 5), 0.22, 0)
    return tree.vertices()


def grow_broadleaf(rng: np.random.Generator, stem: float = 0.0) -> NDArray[Any]:
    """As `grow_conifer`. Boughs reach for lobes on an uneven crown, and twigs fill the lobes.

    The crown's foot is raised by `stem` metres.
    """
    tree = _Tree(rng)
    radius, fork = rng.uniform(5.0, 6.6), rng.uniform(2.8, 4.2) + 0.5 * stem
    heights = np.array([-1.5, 0.1, 0.9, fork, 9, 14, 17.5])
    trunk = heights[:, None] * _UP + rng.normal(0, 0.04, (7, 3)) * heights[:, None]
    tree.limb(trunk, np.array([0.55, 0.37, 0.28, 0.25, 0.17, 0.09, 0.03]), 8)
    for number, rise in enumerate(np.linspace(-0.9, 0.98, 58)):
        turn = 2.39996 * number + rng.normal(0, 0.3)
        out = radius * np.sqrt(1 - rise**2) * rng.uniform(0.6, 1.1) * (1 - 0.15 * rise)
        lobe = np.array(
            [out * np.cos(turn), out * np.sin(turn), 10.6 + 7.4 * rise + 0.5 * stem * (1 - rise)]
        )
        start = max(lobe[2] - 0.7 * out - 1, fork * rng.uniform(0.65, 1.7 - 0.1 * stem))
        root = np.array([np.interp(start, heights, axis) for axis in trunk.T])
        elbow = (root + lobe) / 2 + rng.normal(0, 0.55, 3) + 0.3 * _UP
        if number % 3 == 1:  # the others hang among their neighbours' leaves
            knee = (root + elbow) / 2 + rng.normal(0, 0.2, 3) + 0.25 * _UP
            tree.limb(np.array([root, knee, elbow, lobe]), np.array([0.11, 0.08, 0.05, 0.015]), 4)
        size = rng.uniform(0.6, 1.35)
        for outward in _unit(rng.normal(size=(int(14 * size), 3)) + 0.5 * _unit(lobe - root)):
            way = _unit(np.cross(outward, rng.normal(size=3)) + 0.7 * outward - 0.2 * _UP)
            middle, length = lobe + size * outward * (1.3, 1.3, 1.35), rng.uniform(1.7, 2.5)
            face, picture = outward + rng.normal(0, 0.4, 3), int(rng.choice(sprays.LEAVES))
            tree.spray(middle - 0.5 * length * way, way, face, length, picture)
    return tree.vertices()
