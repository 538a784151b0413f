"""The detail of the photo's ground and rock, as tiling textures that multiply a mean colour."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine.scene.lights import LUMA
from scenes.landscape.style.photo_survey import PhotoSurvey, radiance
from scenes.landscape.style.rock_facets import rock_tile
from synthesis import map_threads
from synthesis.guided.keyframes import magnify, paint_tile, without

# `shaders/landscape/anchored/detail.glsl` has these too.
MATERIALS = ("grass", "ground", "snow", "rock")
PLACES = (0.88, 0.5)  # of the way down a label: its near part, and a farther one
TEXELS_A_CELL = 4
_MOST_RATIO = 4.0
_CELLS = 128
# What is wider is not detail.
_MEAN_CELLS = {
    "grass": 16.0,
    "ground": 20.0,
    "snow": 6.0,
    "rock": 6.0,
}
# The least that a colour varies from place to place, in tone and from lush to dry.
_PATCHINESS = {"grass": 1.35, "snow": 0.1}
_DRYING = np.array([(0.11, 0.11, 0.11), (0.11, 0.025, -0.02)])
_SHEEN, _MOST_SHEEN = {"grass": np.array([0.15, 0.11, 0.07])}, 0.3
_LEAF_CELLS, _LEAFY_CONTRAST = 1.3, 0.23
_SNOW_CONTRAST = 0.11
_SANDSTONE = np.array([0.5, 0.47, 0.43])  # over the colour of the ground that stands in for rock
_SHADOW_CELLS = 2.0
_MOST_BLOTCH = 1.4  # of a log ratio; more is a cast shadow or a path, which would repeat


@dataclass(frozen=True, eq=False)
class Palette:
    """For each of `MATERIALS`, with haze taken off: its mean radiance, and how that varies.

    `spreads` is two changes of log colour, of one deviation each. `sheens` is the change that a
    grazing view brings, which sees only tips and no shade. A steep view takes as much away.
    """

    means: NDArray[np.float64]  # (4, 3)
    spreads: NDArray[np.float64]  # (4, 2, 3)
    sheens: NDArray[np.float64]  # (4, 3)


def measure_palette(survey: PhotoSurvey, horizon: NDArray[np.float64]) -> Palette:
    means, spreads, sheens = [], [], []
    for name in MATERIALS:
        mask, (veil, clear) = survey.mask(name), material_veil(survey, name, horizon)
        colours = (survey.cells * (1 - veil / survey.colours(name).mean(axis=0)) + 1e-3) / clear
        weight = ndimage.gaussian_filter(1.0 * mask, 3)[mask, None]
        broad = ndimage.gaussian_filter(colours * mask[..., None], (3, 3, 0))[mask] / weight
        luma = broad @ LUMA
        # The world casts its own shadows, so those in the photo do not count.
        usual = np.median(luma[luma >= np.percentile(luma, 30)])
        lit = (name == "rock") | ((luma >= 0.55 * usual) & (luma <= 2.2 * usual))
        # A far stretch has few pixels, and as much land as a near one.
        rows = np.nonzero(mask)[0][lit]
        weights = 1 / np.sqrt(np.bincount(rows)[rows])
        changes = np.log(broad[lit]) - np.average(np.log(broad[lit]), 0, weights)
        far = rows <= np.median(np.unique(rows))
        sheen = 0.6 * np.average(changes[far], 0, weights[far]) + _SHEEN.get(
            survey.painted_as[name], 0
        )
        sheens.append(np.zeros(3) if name == "rock" else _MOST_SHEEN * np.tanh(sheen / _MOST_SHEEN))
        covariance = (changes.T * weights) @ changes / weights.sum()
        variances, axes = np.linalg.eigh(
            covariance + _PATCHINESS.get(survey.painted_as[name], 0.3) ** 2 * _DRYING.T @ _DRYING
        )
        shown = survey.painted_as[name]
        gain = 1.2 if shown == "snow" else _SANDSTONE if (name, shown) == ("rock", "ground") else 1
        means.append(np.average(broad[lit], 0, weights) * gain)
        spreads.append((axes * np.sqrt(variances.clip(0, (0, 0.01, 0.08)))).T[:0:-1])
    return Palette(np.array(means), np.array(spreads), np.array(sheens))


def material_veil(
    survey: PhotoSurvey, name: str, horizon: NDArray[np.float64]
) -> tuple[NDArray[np.float64], float]:
    """Only rock counts as far off; on snow, blue shade is the sky's light."""
    far = survey.painted_as[name] == "rock"
    return survey.veil(name, horizon) if far else (np.zeros(3), 1.0)


def make_tiles(survey: PhotoSurvey, seed: int) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """`(materials * places, side, side, 4)` ratios to the mean, with row 0 at the bottom.

    Also which materials are leafy. Theirs are the near tile's leaves, and its tufts at a third of
    the size. The rock's two are as `rock_tile` makes them.
    """
    photo = survey.photo(TEXELS_A_CELL)

    def tile(source: tuple[str, float]) -> NDArray[np.float32]:
        name, place = source
        least = 0.7 * np.percentile(survey.colours(name), 1, axis=0) * (name == "rock")  # its haze
        place -= 0.25 * (name == "rock")  # a mountain's foot is scree and scrub
        cells = paint_tile(
            without(survey.shown, survey.oddities(name)), survey.label_of(name), place, _CELLS, seed
        )
        light = radiance(magnify(cells, photo, TEXELS_A_CELL)[::-1, :, :3])
        light = (np.maximum(light - least, 0) + 4e-3).astype(np.float32)
        ratio = light / _blurred(light, _MEAN_CELLS[name])
        blotches = np.log(_blurred(ratio @ np.outer(LUMA, np.ones(3)), _SHADOW_CELLS))
        ratio *= np.exp(_MOST_BLOTCH * np.tanh(blotches / _MOST_BLOTCH) - blotches)
        ratio = ratio.clip(0, _MOST_RATIO) / ratio.mean(axis=(0, 1))
        # Its dark marks are things that stand in it, and are left to the clutter.
        if name == "snow":
            ratio = _blurred(np.maximum(ratio, 0.8), 0.3)
            ratio = 1 + (ratio / ratio.mean(axis=(0, 1)) - 1) * min(
                _SNOW_CONTRAST / (ratio.std() + 1e-6), 1
            )
        return np.asarray(ratio)

    sources = [(survey.painted_as[name], place) for name in MATERIALS for place in PLACES]
    sources = [(name if name in MATERIALS else "rock", place) for name, place in sources]
    distinct = list(dict.fromkeys(sources))
    made = dict(zip(distinct, map_threads(tile, distinct), strict=True))
    ratios, leafy = [made[source] for source in sources], np.zeros(len(MATERIALS), bool)
    for number, near in enumerate(ratios[:-2:2]):
        tufts = _blurred(near, _LEAF_CELLS)
        leafy[number] = (_blurred(near, 0.35 * _LEAF_CELLS) / tufts @ LUMA).std() > _LEAFY_CONTRAST
        if leafy[number]:
            small = np.tile(_blurred(near, 0.6 * _LEAF_CELLS), (3, 3, 1))[::3, ::3]
            ratios[2 * number : 2 * number + 2] = near / tufts, small
    tiles = [np.dstack([ratio, ratio @ LUMA]) / _MOST_RATIO for ratio in ratios]
    tiles[-2:] = (
        rock_tile(made[one], one[0] == "rock", seed + n) for n, one in enumerate(sources[-2:])
    )
    return np.rint(255 * np.clip(tiles, 0, 1)).astype(np.uint8), leafy


def flatness(tiles: NDArray[np.uint8]) -> NDArray[np.float64]:
    """For each material, the height of the marks in its far tile over their width, at most 1."""
    grey = tiles[1::2, ::2, ::2, 1].astype(np.float32)
    up, across = (np.abs(grey - np.roll(grey, 2, axis)).mean(axis=(1, 2)) + 1e-3 for axis in (1, 2))
    return np.asarray(np.clip((across / up) ** 2, 0.3, 1), float)


def plain_tiles() -> NDArray[np.uint8]:
    tiles = np.full((len(MATERIALS) * len(PLACES), 1, 1, 4), round(255 / _MOST_RATIO), np.uint8)
    tiles[-2:, ..., 1:] = 128
    return tiles


def _blurred(image: NDArray[np.float32], cells: float) -> NDArray[np.float32]:
    spectrum = np.fft.rfft2(image, axes=(1, 0))
    down, across = np.fft.rfftfreq(image.shape[0])[:, None], np.fft.fftfreq(image.shape[1])
    spectrum *= np.exp(-2 * (np.pi * cells * TEXELS_A_CELL) ** 2 * (down**2 + across**2))[..., None]
    return np.asarray(np.fft.irfft2(spectrum, axes=(1, 0)), np.float32)
