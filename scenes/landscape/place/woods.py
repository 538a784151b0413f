"""Where trees stand. Each cell of a lattice decides for itself, so an edit moves no other tree."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine.scene.lights import LUMA
from scenes.landscape.place.relief import COVERS, Relief
from scenes.landscape.place.solids import Solids
from scenes.landscape.style.look import Look
from scenes.landscape.style.styles import LandscapeStyle
from scenes.terrain.grid import Window
from scenes.terrain.noise import fractal_noise, random_at, smoothstep
from scenes.vegetation import culling
from scenes.vegetation.library import VARIANTS, number_of, tree_library

NO_TREES = np.zeros((0, culling.COLUMNS), np.float32)
_WOODS = COVERS.index("trees")
_SPACING_METRES = 7.5
_MOST_CELLS = 2000  # a side
_HEIGHT_METRES = (18.5, 15.0)  # of a grown conifer, and of a broadleaf
_SHRUB_SHARE = 0.25  # of that
_BAND_CELLS = 200
_FRINGE_SAMPLES = 13
_SCRUB_METRES, _SCRUB_SPACING_METRES = 1200.0, 2.6  # from the middle of the place, and apart


def _has_trees(style: LandscapeStyle) -> bool:
    """A photo with nothing green in it has bare land for woods."""
    return "trees" in style.labels or "grass" in style.labels


def on_land(
    relief: Relief,
    water_level: float,
    style: LandscapeStyle,
    look: Look,
    seed: int,
    box: NDArray[np.float64] | None = None,
) -> NDArray[np.float32]:
    """The rows of a `Wood`, within `box`: the lowest and the highest x and y."""
    plants = [_woods] * _has_trees(style) + [_scrub] * ({"grass", "trees"} <= set(style.labels))
    plants += [_bushes] * bool(look.bushes[3])
    planted = (plant(relief, water_level, look, seed, box) for plant in plants)
    return culling.in_tile_order(np.vstack([NO_TREES, *planted]))


def _woods(
    relief: Relief,
    water_level: float,
    look: Look,
    seed: int,
    box: NDArray[np.float64] | None = None,
) -> NDArray[np.float32]:
    grid, rows = relief.grid, []
    spacing = max(_SPACING_METRES, 2 * grid.reach / _MOST_CELLS)
    whole = grid.centre + grid.reach * np.array([(-1, -1), (1, 1)])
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
        density *= smoothstep(steep, 0.75, 0.3) * smoothstep(
            grid.sample(relief.cover[..., 0], x, y), 200, 20
        )
        stands = (
            (dice[:, 2] < 1.25 * density * np.exp(0.5 * glades))
            & (z > water_level + 0.4)
            & (relief.pools[grid.nearest(x, y)] < 100)
        )
        stands &= (x >= box[0, 0]) & (x < box[1, 0]) & (y >= box[0, 1]) & (y < box[1, 1])
        feet = np.column_stack([x, y, z])[stands]
        rows.append(_trees(feet, density[stands], dice[stands, 3:], look, spacing, seed))
    return np.concatenate([NO_TREES, *rows])


def _scrub_sites(
    relief: Relief, water_level: float, seed: int, box: NDArray[np.float64] | None
) -> tuple[NDArray[Any], ...]:
    """x, y, z and dice of dry spots, which grow rare far from the middle of the place."""
    grid = relief.grid
    reach = grid.centre + min(_SCRUB_METRES, grid.reach) * np.array([(-1, -1), (1, 1)])
    box = reach if box is None else box.clip(reach[0], reach[1])
    low, high = np.floor(box / _SCRUB_SPACING_METRES).astype(int)
    j, i = np.mgrid[low[1] : high[1] + 1, low[0] : high[0] + 1].reshape(2, -1)
    dice = random_at(i, j, 9, seed)
    x, y = (np.array([i, j]) + dice[:, :2].T) * _SCRUB_SPACING_METRES
    kept = dice[:, 8] < smoothstep(
        np.hypot(x - grid.centre, y - grid.centre), _SCRUB_METRES, 0.5 * _SCRUB_METRES
    )
    kept &= (x >= box[0, 0]) & (x < box[1, 0]) & (y >= box[0, 1]) & (y < box[1, 1])
    x, y, dice = x[kept], y[kept], dice[kept, :8]
    z = grid.sample(relief.heights, x, y)
    dry = (z > water_level + 0.15) & (relief.pools[grid.nearest(x, y)] < 100)
    return x[dry], y[dry], z[dry], dice[dry]


def _scrub(
    relief: Relief, water_level: float, look: Look, seed: int, box: NDArray[np.float64] | None
) -> NDArray[np.float32]:
    """Thickets on open grass, most of them by water and woods, in the colours of the grass."""
    (x, y, z, dice), library = _scrub_sites(relief, water_level, seed + 2, box), tree_library()
    rock, snow, ground, woods = relief.cover[relief.grid.nearest(x, y)].T / 255
    thicket = fractal_noise(x, y, 40, 4, seed + 23, 0.7) + 7 * woods * (1 - woods) + 0.5 * woods
    thicket += 0.8 * smoothstep(z - water_level, 1.8, 0.3)
    thicket = smoothstep(thicket, 1.6, 3.2) * smoothstep(rock + snow + ground, 0.5, 0.1)
    stands = dice[:, 2] < thicket
    dice, grade = dice[stands], look.grades[0]
    number = number_of("broadleaf", dice[:, 3])
    height = (1.1 + 3.2 * thicket[stands]) * (0.5 + dice[:, 4] ** 2)
    colours = grade.trees[(dice[:, 5] * len(grade.trees)).astype(int) % len(grade.trees)] ** 0.6
    colours *= (0.5 * grade.means[0]) ** 0.4 / (grade.trees.mean(axis=0) @ LUMA)
    feet = np.column_stack(
        [x[stands], y[stands], z[stands] - 0.38 * height]
    )  # a shrub has no trunk
    radii = 1.35 * library.radii[number] * height
    return tree_rows(feet, height, radii, number, dice[:, 6:], colours)


def _bushes(
    relief: Relief, water_level: float, look: Look, seed: int, box: NDArray[np.float64] | None
) -> NDArray[np.float32]:
    """Those that dot the photo's bare ground."""
    x, y, z, dice = _scrub_sites(relief, water_level, seed + 4, box)
    rock, snow, ground, _ = relief.cover[relief.grid.nearest(x, y)].T / 255
    bare = (
        np.where(look.bush_grounds[0], 1 - rock - snow - ground, 0) + look.bush_grounds[1] * ground
    )
    stands = dice[:, 2] < look.bushes[3] * bare * np.exp(
        0.7 * fractal_noise(x, y, 45, 3, seed + 24)
    )
    dice, number = dice[stands], number_of("broadleaf", dice[stands, 3])
    height = 0.7 + 2.0 * dice[:, 4] ** 3
    colours = (
        look.bushes[:3] * np.exp(dice[:, 5:6] - 0.2) / (look.grades[0].trees.mean(axis=0) @ LUMA)
    )
    feet = np.column_stack([x[stands], y[stands], z[stands] - 0.36 * height])
    return tree_rows(
        feet, height, 1.25 * tree_library().radii[number] * height, number, dice[:, 6:], colours
    )


def tree_rows(
    feet: NDArray[Any],
    height: NDArray[Any],
    radii: NDArray[Any],
    number: NDArray[Any],
    dice: NDArray[Any],
    colours: NDArray[Any],
) -> NDArray[np.float32]:
    leaves = colours / tree_library().mean_light()[number, None]
    turn, rank = 2 * np.pi * dice[:, 0], dice[:, 1]
    columns = feet, height, radii, number, turn, rank, leaves, np.ones(len(feet))
    return np.column_stack(columns).astype(np.float32)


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
    share = float(look.conifer_share)
    broadleaf = dice[:, 0] > share + 1.1 * share * (1 - share) * kind
    number = (VARIANTS * (broadleaf + dice[:, 1])).astype(int).clip(0, 2 * VARIANTS - 1)
    grown = _SHRUB_SHARE + (1 - _SHRUB_SHARE) * smoothstep(
        density + 1.2 * dice[:, 6] ** 2 - 0.5, 0.0, 0.7
    )
    height = (
        np.take(_HEIGHT_METRES, broadleaf)
        * grown
        * (0.42 + 0.8 * dice[:, 2] ** 0.7)
        * np.exp(0.14 * age.clip(-3, 1.8))
    )
    palette = look.grades[0].trees
    shade = np.clip(
        0.5 + 0.2 * tone + 0.8 * (dice[:, 3] - 0.5) + 0.3 * (broadleaf + share - 1), 0, 0.999
    )
    colours = palette[(len(palette) * shade).astype(int)] / (palette.mean(axis=0) @ LUMA)
    feet = feet - np.outer(np.where(broadleaf, 0.3, 0.1) * (1 - grown) * height, (0, 0, 1))
    radii = library.radii[number] * height * max(spacing / 9, 1)
    return tree_rows(feet, height, radii, number, dice[:, 4:], colours)
