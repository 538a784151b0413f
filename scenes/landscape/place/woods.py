"""Where trees stand. Each cell of a lattice decides for itself, so an edit moves no other tree."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine.scene.lights import LUMA
from scenes.landscape.place.relief import COVERS, Relief
from scenes.landscape.place.scrub import scatter_scrub
from scenes.landscape.place.solids import Solids
from scenes.landscape.style.look import Look
from scenes.landscape.style.styles import LandscapeStyle
from scenes.terrain.grid import Window
from scenes.terrain.noise import fractal_noise, random_at, smoothstep
from scenes.vegetation import culling
from scenes.vegetation.library import number_of, tree_library
from scenes.vegetation.planting import NO_TREES, tree_rows

_WOODS = COVERS.index("trees")
_SPACING_METRES = 7.5
_MOST_CELLS = 2000  # a side
REACH_METRES = 0.5 * _MOST_CELLS * _SPACING_METRES  # beyond, woods are a colour of the land
_HEIGHT_METRES = (17.5, 13.5)  # of a grown conifer, and of a broadleaf
_SHRUB_SHARE = 0.25  # of that
_LEAST_CONIFERS = 0.1
_BAND_CELLS = 200
_FRINGE_SAMPLES = 13


def _has_trees(style: LandscapeStyle) -> bool:
    """A photo with nothing green in it has bare land for woods."""
    return "trees" in style.labels or "grass" in style.labels


def on_land(
    relief: Relief,
    water_level: float,
    style: LandscapeStyle,
    look: Look,
    seed: int,
    middle: complex,
    box: NDArray[np.float64] | None = None,
) -> NDArray[np.float32]:
    """The rows of a `Wood` round `middle`, within `box`: the lowest and the highest x and y."""
    woods = _woods(relief, water_level, look, seed, middle, box) if _has_trees(style) else NO_TREES
    scrub = scatter_scrub(relief, water_level, style, look, seed, middle, box)
    return culling.in_tile_order(np.vstack([woods, scrub]))


def _woods(
    relief: Relief,
    water_level: float,
    look: Look,
    seed: int,
    middle: complex,
    box: NDArray[np.float64] | None,
) -> NDArray[np.float32]:
    grid, rows, spacing = relief.grid, [], _SPACING_METRES
    whole = (middle.real, middle.imag) + min(grid.reach, REACH_METRES) * np.array([[-1], [1]])
    box = whole if box is None else box
    low, high = np.floor(box.clip(whole[0], whole[1]) / spacing).astype(int)
    woods = np.ascontiguousarray(relief.cover[..., _WOODS])
    fringe = _fringe(relief, grid.grown(grid.window_round(box), 2 * _FRINGE_SAMPLES))
    for top in range(low[1], high[1] + 1, _BAND_CELLS):
        j, i = np.mgrid[top : min(top + _BAND_CELLS, high[1] + 1), low[0] : high[0] + 1].reshape(
            2, -1
        )
        near = fringe[grid.nearest((i + 0.5) * spacing, (j + 0.5) * spacing)] > 0
        dice = random_at(i[near], j[near], 10, seed)
        x, y = (np.array([i[near], j[near]]) + 0.05 + 0.9 * dice[:, :2].T) * spacing
        density, z = grid.sample(woods, x, y) / 255, grid.sample(relief.heights, x, y)
        # Glades, and an edge that frays into lone trees and scrub.
        glades = fractal_noise(x, y, 60, 3, seed + 19, 0.7)
        density = np.maximum(density, 0.3 * grid.sample(fringe, x, y) / 255) * smoothstep(
            glades, -2.1, -0.7
        )
        # They dwindle as the land steepens and turns to rock.
        steep = np.hypot(*relief.lean[grid.nearest(x, y)].T.astype(float)) / 127
        density *= smoothstep(steep, 0.8, 0.48) * smoothstep(
            grid.sample(relief.cover[..., 0], x, y), 200, 20
        )
        density *= smoothstep(np.abs(x + 1j * y - middle), REACH_METRES, 0.7 * REACH_METRES)
        stands = (
            (dice[:, 2] < 1.25 * density * np.exp(0.5 * glades))
            & (z > water_level + 0.4)
            & (relief.pools[grid.nearest(x, y)] < 100)
        )
        stands &= (x >= box[0, 0]) & (x < box[1, 0]) & (y >= box[0, 1]) & (y < box[1, 1])
        feet = np.column_stack([x, y, z])[stands]
        rows.append(_trees(feet, density[stands], dice[stands, 3:], look, spacing, seed))
    return np.concatenate([NO_TREES, *rows])


def _fringe(relief: Relief, window: Window) -> NDArray[np.uint8]:
    """How near each sample is to woods, within `window`."""
    fringe = np.zeros(relief.heights.shape, np.uint8)
    fringe[window] = ndimage.uniform_filter(relief.cover[window][..., _WOODS], _FRINGE_SAMPLES)
    return fringe


def on_solids(solids: Solids, style: LandscapeStyle, look: Look, seed: int) -> NDArray[np.float32]:
    """On the faces that are labelled as woods, and are not too steep."""
    vertices, faces = solids
    faces = faces[vertices["cover"][faces, _WOODS].mean(axis=1) * _has_trees(style) > 127]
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
    share = max(float(look.conifer_share), _LEAST_CONIFERS)
    broadleaf = dice[:, 0] > share + 1.1 * share * (1 - share) * kind
    number = np.select(
        [~broadleaf, dice[:, 4] < 0.75 * density**2],
        [number_of(kind, dice[:, 1]) for kind in ("conifer", "standard")],
        number_of("broadleaf", dice[:, 1]),
    )
    grown = _SHRUB_SHARE + (1 - _SHRUB_SHARE) * smoothstep(
        density + 1.2 * dice[:, 6] ** 2 - 0.5, 0.0, 0.7
    )
    height = (
        np.take(_HEIGHT_METRES, broadleaf)
        * grown
        * (0.42 + 0.75 * dice[:, 2] ** 0.7 + 0.35 * dice[:, 2] ** 12)
        * np.exp(0.2 * age.clip(-3, 1.6))
    )
    palette = look.grades[0].trees
    shade = np.clip(
        0.5 + 0.3 * tone + 0.5 * (dice[:, 3] - 0.5) + 0.45 * (broadleaf + share - 1), 0, 0.999
    )
    colours = palette[(len(palette) * shade).astype(int)] / (palette.mean(axis=0) @ LUMA)
    colours = colours * np.where(broadleaf, 1 + 0.1 * share, 0.75 + 0.25 * share)[:, None]
    feet = feet - np.outer(np.where(broadleaf, 0.3, 0.1) * (1 - grown) * height, (0, 0, 1))
    radii = (
        library.radii[number] * height * max(spacing / 9, 1) * (1 + 0.25 * broadleaf * dice[:, 3])
    )
    return tree_rows(feet, height, radii, number, dice[:, 4:], colours)
