"""What stands on open ground and shows from afar: thickets, bushes, tall herbs and boulders."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.scene.lights import LUMA
from scenes.landscape.place.relief import Relief
from scenes.landscape.style.look import Look
from scenes.landscape.style.styles import LandscapeStyle
from scenes.terrain.noise import fractal_noise, random_at, smoothstep
from scenes.vegetation.library import number_of, tree_library
from scenes.vegetation.planting import tree_rows

_Values = NDArray[Any]
_REACH_METRES, _SPACING_METRES = 1200.0, 2.6  # from the middle of the place, and apart
_CLEARING_METRES = (50.0, 170.0)  # round the middle, where nothing tall hides the opening view


@dataclass(frozen=True, eq=False)
class _Sites:
    """Dry spots. `over` is their height above the water, and `cover` is as `Relief.cover`."""

    feet: _Values
    over: _Values
    cover: _Values
    beyond_clearing: _Values
    dice: _Values
    seed: int

    def noise(self, metres: float, number: int) -> _Values:
        return fractal_noise(self.feet[:, 0], self.feet[:, 1], metres, 4, self.seed + number, 0.7)


@dataclass(frozen=True, eq=False)
class _Kind:
    """For each site. `sunk` is a share of the height, and `width` one of the library's."""

    name: str
    chance: _Values
    height: _Values
    colours: _Values
    sunk: float = 0.0
    width: float = 1.0


def scatter_scrub(
    relief: Relief,
    water_level: float,
    style: LandscapeStyle,
    look: Look,
    seed: int,
    middle: complex,
    box: NDArray[np.float64] | None,
) -> NDArray[np.float32]:
    """As `woods.on_land`. A site has one thing at most."""
    sites = _sites(relief, water_level, seed, middle, box)
    wanted = {
        _boulders: True,
        _thickets: {"grass", "trees"} <= set(style.labels),
        _bushes: bool(look.bushes[3]),
        _lone_trees: bool(look.snowbound) and "trees" in style.labels,
        _meadow_trees: {"grass", "trees"} <= set(style.labels),
        _herbs: "grass" in style.labels,
    }
    rows, left, unit = [], sites.dice[:, 2].copy(), look.grades[0].trees.mean(axis=0) @ LUMA
    for kind in (make(sites, look) for make, so in wanted.items() if so):
        stands = np.flatnonzero((left >= 0) & (left < kind.chance))
        left -= kind.chance
        dice, height = sites.dice[stands], kind.height[stands]
        number = number_of(kind.name, dice[:, 3])
        feet = sites.feet[stands] - np.outer(kind.sunk * height, (0, 0, 1))
        radii = kind.width * tree_library().radii[number] * height
        colours = np.broadcast_to(kind.colours, sites.feet.shape)[stands]
        colours = colours * np.exp(0.8 * dice[:, 5:6] - 0.4) / unit
        rows.append(tree_rows(feet, height, radii, number, dice[:, 6:], colours))
    return np.vstack(rows)


def _sites(
    relief: Relief, water_level: float, seed: int, middle: complex, box: NDArray[np.float64] | None
) -> _Sites:
    """They grow rare far from the middle of the place."""
    grid = relief.grid
    reach = (middle.real, middle.imag) + min(_REACH_METRES, grid.reach) * np.array(
        [(-1, -1), (1, 1)]
    )
    box = reach if box is None else box.clip(reach[0], reach[1])
    low, high = np.floor(box / _SPACING_METRES).astype(int)
    j, i = np.mgrid[low[1] : high[1] + 1, low[0] : high[0] + 1].reshape(2, -1)
    dice = random_at(i, j, 9, seed + 2)
    x, y = (np.array([i, j]) + dice[:, :2].T) * _SPACING_METRES
    away = np.hypot(x - middle.real, y - middle.imag)
    kept = dice[:, 8] < smoothstep(away, _REACH_METRES, 0.5 * _REACH_METRES)
    kept &= (x >= box[0, 0]) & (x < box[1, 0]) & (y >= box[0, 1]) & (y < box[1, 1])
    x, y, away, dice = x[kept], y[kept], away[kept], dice[kept, :8]
    at, z = grid.nearest(x, y), grid.sample(relief.heights, x, y)
    dry = (z > water_level + 0.1) & (relief.pools[at] < 100)
    feet, cover = np.column_stack([x, y, z])[dry], relief.cover[at][dry] / np.float32(255)
    beyond = smoothstep(away[dry], *_CLEARING_METRES)
    return _Sites(feet, z[dry] - water_level, cover, beyond, dice[dry], seed)


def _boulders(sites: _Sites, look: Look) -> _Kind:
    """Fallen from the rock, and strewn over rough ground."""
    rock, _, ground, _ = sites.cover.T
    strewn = np.exp(1.3 * sites.noise(35, 25).clip(-3, 2)) * (0.001 + 0.1 * look.stones * ground)
    chance = (1.6 * np.sqrt(rock) * (1 - rock) ** 3 + strewn * (rock < 0.5)) * ~look.snowbound
    height = (0.25 + 0.9 * sites.dice[:, 4] ** 5) * (1 + 2.5 * np.sqrt(rock))
    return _Kind("stone", chance, height, 1.15 * look.grades[0].means[3], 0.12)


def _thickets(sites: _Sites, look: Look) -> _Kind:
    """On open grass, most of them by water and woods."""
    (rock, snow, ground, woods), grade = sites.cover.T, look.grades[0]
    thicket = sites.noise(45, 23) + 7 * woods * (1 - woods) + 0.5 * woods
    thicket += 1.5 * smoothstep(sites.over, 2.5, 0.6) + 3 * (sites.beyond_clearing - 1)
    thicket = smoothstep(thicket, 1.2, 3.0) * smoothstep(rock + snow + ground, 0.5, 0.1)
    height = (2.0 + 4.5 * thicket) * (0.5 + sites.dice[:, 4] ** 2)
    shade = (len(grade.trees) * (0.5 + 0.25 * sites.noise(30, 26)).clip(0, 0.99)).astype(int)
    colours = grade.trees[shade] ** 0.6 * (0.4 * grade.means[0]) ** 0.4
    return _Kind("broadleaf", 0.6 * thicket, height, colours, 0.38, 1.35)  # a shrub has no trunk


def _bushes(sites: _Sites, look: Look) -> _Kind:
    """Those that dot the photo's bare ground."""
    rock, snow, ground, _ = sites.cover.T
    bare = look.bush_grounds[0] * (1 - rock - snow - ground) + look.bush_grounds[1] * ground
    chance = look.bushes[3] * bare * np.exp(0.7 * sites.noise(45, 24))
    height = 0.8 + 2.6 * sites.dice[:, 4] ** 3
    return _Kind("broadleaf", chance, height, 1.1 * look.bushes[:3], 0.36, 1.25)


def _lone_trees(sites: _Sites, look: Look) -> _Kind:
    """The dark marks in the photo's snow."""
    groves = smoothstep(sites.noise(40, 27), 0.5, 2.2) * (0.15 + 0.85 * sites.beyond_clearing)
    chance = 2.5 * look.tussocks[0, 0] * groves * (sites.cover[:, 0] < 0.1)
    height = (1.6 + 7 * sites.dice[:, 4] ** 2) * (0.6 + 0.6 * groves)
    colour = look.grades[0].trees.mean(axis=0)
    return _Kind("conifer", chance, height, colour, 0.1, 1.1)


def _meadow_trees(sites: _Sites, look: Look) -> _Kind:
    """Stragglers and copses, whose shadows give open land its scale from the air."""
    open_grass = smoothstep(sites.cover.sum(axis=1), 0.5, 0.2) * (sites.over > 0.8)
    copses = np.exp(1.7 * sites.noise(70, 29).clip(-3, 2.2))
    chance = 0.0016 * copses * open_grass * sites.beyond_clearing**3
    height, trees = 3 + 12 * sites.dice[:, 4] ** 2, look.grades[0].trees
    kind = "conifer" if look.conifer_share > 0.6 else "broadleaf"
    return _Kind(kind, chance, height, trees[len(trees) // 2], 0.08, 1.2)


def _herbs(sites: _Sites, look: Look) -> _Kind:
    """Clumps that carry a rough meadow on beyond the clutter's reach."""
    (density, metres, _, _, *colour), open_grass = look.tussocks[0], 1 - sites.cover.sum(axis=1)
    beds = sites.noise(22, 28)
    chance = 0.75 * density**2 * smoothstep(beds, -1.2, 1.2) * open_grass
    height = metres * (1.2 + 1.2 * sites.dice[:, 4] ** 2)
    return _Kind("herb", chance, height, np.outer(np.exp(-0.15 * beds), np.array(colour)), 0, 0.9)
