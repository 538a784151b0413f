"""Where trees stand. Each cell of a lattice decides for itself, so an edit moves no other tree."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.scene.lights import LUMA
from scenes.landscape.anchored.relief import COVERS, Relief
from scenes.landscape.anchored.solids import Solids
from scenes.landscape.style.look import Look
from scenes.landscape.style.styles import LandscapeStyle
from scenes.terrain.noise import fractal_noise, random_at, smoothstep
from scenes.vegetation import culling
from scenes.vegetation.library import VARIANTS, tree_library

_WOODS = COVERS.index("trees")
_SPACING_METRES = 6.4
_MOST_CELLS = 2000  # a side
_HEIGHT_METRES = (20.0, 16.0)  # of a grown conifer, and of a broadleaf
_SHRUB_SHARE = 0.22  # of that
_BAND_CELLS = 200


def has_trees(style: LandscapeStyle) -> bool:
    """A photo with nothing green in it has bare land for woods."""
    return "trees" in style.labels or "grass" in style.labels


def plant(
    relief: Relief,
    water_level: float,
    look: Look,
    seed: int,
    box: NDArray[np.float64] | None = None,
) -> NDArray[np.float32]:
    """The rows of a `Wood`, within `box`: the lowest and the highest x and y."""
    grid, rows = relief.grid, []
    spacing = max(_SPACING_METRES, 2 * grid.reach / _MOST_CELLS)
    whole = grid.centre + grid.reach * np.array([(-1, -1), (1, 1)])
    box = whole if box is None else box
    low, high = np.floor(box.clip(whole[0], whole[1]) / spacing).astype(int)
    woods = np.ascontiguousarray(relief.cover[..., _WOODS])
    for top in range(low[1], high[1] + 1, _BAND_CELLS):
        j, i = np.mgrid[top : min(top + _BAND_CELLS, high[1] + 1), low[0] : high[0] + 1].reshape(
            2, -1
        )
        near = (
            woods[
                tuple(
                    np.rint(grid.locate((i + 0.5) * spacing, (j + 0.5) * spacing))
                    .astype(int)
                    .clip(0, grid.side - 1)
                )
            ]
            > 0
        )
        dice = random_at(i[near], j[near], 10, seed)
        x, y = (np.array([i[near], j[near]]) + 0.05 + 0.9 * dice[:, :2].T) * spacing
        density, z = grid.sample(woods, x, y) / 255, grid.sample(relief.heights, x, y)
        stands = (dice[:, 2] < 1.6 * density**0.8) & (z > water_level + 0.4)
        stands &= (x >= box[0, 0]) & (x < box[1, 0]) & (y >= box[0, 1]) & (y < box[1, 1])
        feet = np.column_stack([x, y, z])[stands]
        rows.append(_trees(feet, density[stands], dice[stands, 3:], look, spacing, seed))
    return np.concatenate([np.zeros((0, culling.COLUMNS), np.float32), *rows])


def plant_on_solids(solids: Solids, look: Look, seed: int) -> NDArray[np.float32]:
    """On the faces that are labelled as woods, and are not too steep."""
    vertices, faces = solids
    faces = faces[vertices["cover"][faces, _WOODS].mean(axis=1) > 127]
    a, b, c = np.moveaxis(vertices["position"][faces].astype(float), 1, 0)
    normals = np.cross(b - a, c - a)
    areas = np.abs(normals[:, 2]) / 2 * (vertices["lean"][faces[:, 0], 2] > 190)
    spacing = max(_SPACING_METRES, 2 * math.sqrt(areas.sum()) / _MOST_CELLS)
    cells = np.rint(8 * (a + b + c)[:, :2]).T
    counts = (areas / spacing**2 + random_at(cells[0], cells[1], 1, seed)[:, 0]).astype(int)
    face = np.repeat(np.arange(len(faces)), counts)
    within = np.arange(len(face)) - np.repeat(np.cumsum(counts) - counts, counts)
    dice = random_at(cells[0, face] + 7919 * within, cells[1, face], 9, seed + 1)
    s, t = np.where(dice[:, :2].sum(axis=1) > 1, 1 - dice[:, :2].T, dice[:, :2].T)[..., None]
    feet = a[face] + s * (b - a)[face] + t * (c - a)[face]
    return _trees(feet, np.ones(len(face)), dice[:, 2:], look, spacing, seed)


def _trees(
    feet: NDArray[Any],
    density: NDArray[Any],
    dice: NDArray[Any],
    look: Look,
    spacing: float,
    seed: int,
) -> NDArray[np.float32]:
    """They grow in stands of one kind, age and tone, and dwindle to shrubs at a wood's edge."""
    library, (x, y, _) = tree_library(), feet.T
    kind, age, tone = (fractal_noise(x, y, 130, 3, seed + 20 + n) for n in range(3))
    share = float(look.conifer_share)
    broadleaf = dice[:, 0] > share + 1.1 * share * (1 - share) * kind
    number = (VARIANTS * (broadleaf + dice[:, 1])).astype(int).clip(0, 2 * VARIANTS - 1)
    grown = _SHRUB_SHARE + (1 - _SHRUB_SHARE) * smoothstep(
        density + 0.4 * dice[:, 6] - 0.2, 0.1, 0.75
    )
    height = (
        np.take(_HEIGHT_METRES, broadleaf)
        * grown
        * (0.62 + 0.55 * dice[:, 2] ** 0.7)
        * np.exp(0.11 * age)
    )
    palette = look.grades[0].trees
    shade = np.clip(
        0.5 + 0.17 * tone + 0.6 * (dice[:, 3] - 0.5) + 0.3 * (broadleaf + share - 1), 0, 0.999
    )
    colours = palette[(len(palette) * shade).astype(int)] / (palette.mean(axis=0) @ LUMA)
    trees = np.ones((len(feet), culling.COLUMNS), np.float32)
    trees[:, :3], trees[:, culling.HEIGHT], trees[:, culling.NUMBER] = feet, height, number
    trees[:, culling.Z] -= (
        np.where(broadleaf, 0.22, 0.08) * (1 - grown) * height
    )  # a shrub has no trunk
    trees[:, culling.RADIUS] = library.radii[number] * height * max(spacing / 9, 1)
    trees[:, culling.TURN], trees[:, culling.RANK] = 2 * np.pi * dice[:, 4], dice[:, 5]
    trees[:, culling.RED : culling.BLUE + 1] = colours / library.mean_light()[number, None]
    return trees
