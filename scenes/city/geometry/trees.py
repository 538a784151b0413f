"""Where trees stand, and their crowns: a few clumps of leaves that face the camera."""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from engine import Geometry
from scenes.city.geometry.faces import quads_to_geometry, unit_bytes
from scenes.city.plan.convex import edges_of, unit
from scenes.city.plan.town import Town
from scenes.terrain.clearing import LEVEL, Raster

_STREET_SPACING_METRES = 11.5
_CLUMPS = 9
_FAR_CLUMPS = 3  # the first and largest, which alone are drawn beyond `_CLUMP_RANGE`
_CLUMP_RANGE = 300.0
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_GREENS = np.array([(0.8, 0.72, 0.85), (1.05, 0.82, 0.7), (0.6, 0.6, 0.75), (0.85, 0.8, 0.8)])
LEAF_VERTEX = np.dtype(
    [
        ("position", "f4", 3),
        ("corner", "f4", 3),
        ("crown", "f4", 4),
        ("uv", "f4", 2),
        ("tint", "u1", 4),
    ]
)


def street_trees(town: Town, random: Random) -> list[tuple[complex, float]]:
    """The foot and the crown's radius of each tree on the pavements."""
    trees = []
    for block in town.blocks:
        for (a, b), side in zip(edges_of(block.kerb.points), block.kerb.sides, strict=True):
            street = town.streets[side]
            if block.use == "river" and town.river and town.river.holds((a + b) / 2):
                continue  # a bridge
            for along in (
                np.arange(13, abs(b - a) - 12, _STREET_SPACING_METRES) if street.has_trees else ()
            ):
                trees.append(
                    (
                        a + unit(b - a) * complex(along, 1.0),
                        random.uniform(0.55, 0.7) * street.pavement,
                    )
                )
    return trees


def plant_trees(
    trees: Sequence[tuple[complex, float]],
    woods: Sequence[tuple[Any, float]],
    kept_clear: NDArray[np.complex128],
    rng: np.random.Generator,
) -> tuple[NDArray[np.complex128], NDArray[np.float64]]:
    """The feet and radii of `trees`, and of more that fill `woods` but for some points."""
    feet, radii = [foot for foot, _ in trees], [radius for _, radius in trees]
    for area, each in woods:
        if area.is_empty:
            continue
        left, bottom, right, top = area.bounds
        pitch = each**0.5
        x, y = np.meshgrid(np.arange(left, right, pitch), np.arange(bottom, top, pitch))
        x, y = (axis + rng.uniform(0.1, 0.9, axis.shape) * pitch for axis in (x, y))
        inside = shapely.contains_xy(area, x, y)
        spots = (x + 1j * y)[inside]
        spots = spots[(np.abs(spots[:, None] - kept_clear) > 5).all(axis=1)]
        feet += spots.tolist()
        radii += rng.uniform(2.6, 4.8, len(spots)).tolist()
    return np.array(feet, complex), np.array(radii)


def _crown_height(radii: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(2.7 + 1.05 * radii)


def make_crowns(
    feet: NDArray[np.complex128],
    radii: NDArray[np.float64],
    rng: np.random.Generator,
    ground: Raster = LEVEL,
) -> Geometry:
    count = len(feet)
    shape = (count, _CLUMPS)
    large = np.arange(_CLUMPS) < _FAR_CLUMPS
    turn = np.exp(1j * (2.4 * np.arange(_CLUMPS) + rng.uniform(0, 7, (count, 1))))
    rise = np.where(large, np.resize([-0.15, 0.0, 0.45], _CLUMPS), rng.uniform(-0.55, 0.8, shape))
    spread = turn * np.where(large, 0.3, 0.68 * np.sqrt(1.05 - rise**2))
    outward = np.stack([spread.real, spread.imag, rise], axis=-1)
    middle = np.stack([feet.real, feet.imag, ground.at(feet) + _crown_height(radii)], axis=1)
    sizes = radii[:, None] * np.where(large, 0.92, rng.uniform(0.48, 0.62, shape))

    vertices = np.zeros((*shape, 4), LEAF_VERTEX)
    vertices["position"] = (middle[:, None] + outward * radii[:, None, None])[:, :, None]
    vertices["corner"][..., :2], vertices["corner"][..., 2] = _CORNERS, sizes[..., None]
    vertices["crown"][..., :3], vertices["crown"][..., 3] = (
        outward[:, :, None],
        radii[:, None, None],
    )
    mirror = np.stack([rng.choice((1, -1), shape), -np.ones(shape)], axis=-1)
    cell = rng.integers(2, size=(*shape, 1, 2))
    vertices["uv"] = (cell + 0.5 + 0.5 * _CORNERS * mirror[:, :, None]) / 2
    green = _GREENS[rng.integers(len(_GREENS), size=count)] * rng.uniform(0.8, 1.15, (count, 1))
    vertices["tint"][..., :3] = unit_bytes(green / 2)[:, None, None]

    items = 2 * np.arange(count)[:, None] + ~large
    ranges = np.tile([(0, np.inf), (0, _CLUMP_RANGE)], (count, 1))
    return quads_to_geometry(vertices.reshape(-1, 4), items.ravel(), ranges, radii.repeat(2))


def crowns_in(foliage: Geometry) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The `(N, 3)` feet, the radii and the `(N, 3)` tints that `make_crowns` made it of."""
    far = np.isinf(foliage.ranges[:, 1]) & (np.diff(foliage.starts) > 0)
    first = foliage.vertices[foliage.triangles[foliage.starts[:-1][far], 0]]
    first = first[first["crown"][:, 3] > 0]
    radii = first["crown"][:, 3]
    feet = first["position"] - first["crown"][:, :3] * radii[:, None]
    feet[:, 2] = np.round(feet[:, 2] - _crown_height(radii), 3)
    return feet, radii, first["tint"][:, :3] / 127.5
