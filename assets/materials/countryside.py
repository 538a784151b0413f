"""Farmland from the air, at one texel to the metre."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from assets.materials.paint import (
    Colour,
    Floats,
    grain,
    mix,
    noise,
    pick_colours,
    ramp,
    shade,
    strokes,
    to_bytes,
)
from assets.materials.parcels import Parcel, divide_land

_SEED = 4
_SIDE_METRES = 2048
_SOIL_STEP_METRES = 2
_HEADLAND_METRES = 11
_TRAMLINE_METRES = 18.0
_WOOD_COUNT = 6
_WOOD_RADIUS_METRES = (90.0, 190.0)
_WOOD_METRES2_PER_TREE = 34
_HEDGED_SHARE = 0.6

# Each land use: its share of the fields, its colours, and how strongly its rows show.
_LAND_USES: tuple[tuple[float, tuple[Colour, ...], float], ...] = (
    (0.36, ((96, 114, 66), (106, 120, 72), (88, 108, 64)), 0.15),  # pasture
    (0.24, ((80, 103, 60), (92, 112, 62), (78, 100, 68)), 0.9),  # green crops
    (0.12, ((126, 130, 82), (136, 134, 90)), 0.7),  # hay
    (0.16, ((160, 149, 106), (151, 142, 102), (166, 155, 116)), 0.9),  # straw
    (0.12, ((122, 108, 82), (136, 122, 94), (112, 101, 78)), 1.0),  # ploughland
)
_CROWNS = ((58, 82, 46), (66, 88, 46), (50, 74, 48), (78, 96, 52))
_DRY_SOIL = (146, 136, 96)
_VERGE = (92, 104, 62)
_WOOD_FLOOR = (48, 66, 42)
_TRACK = (170, 160, 136)


def paint_countryside() -> NDArray[np.uint8]:
    """Paint 2048 m of farmland from above: (2048, 2048, 3) sRGB that repeats both ways."""
    rng = np.random.default_rng(_SEED)
    parcels, lanes = divide_land(rng, _SIDE_METRES)
    wooded = _choose_woods(rng, parcels)
    picture = np.full((_SIDE_METRES, _SIDE_METRES, 3), _VERGE, np.float32)
    soil, dryness = _soil(rng, 4, 140), ramp(_soil(rng, 8, 420), -0.5, 2.5)
    trees = []
    for parcel, is_wood in zip(parcels, wooded, strict=True):
        y, x, headland = _rasterise(parcel)
        texels = y % _SIDE_METRES, x % _SIDE_METRES
        if is_wood:
            trees.append(_plant_wood(rng, x, y, dryness[texels]))
            picture[texels] = mix(picture[texels], _WOOD_FLOOR, 1 - 0.5 * headland)
            continue
        colour, rows = _crop(rng, parcel, x, y, headland)
        field = mix(colour, _DRY_SOIL, rng.uniform(0.15, 0.5) * dryness[texels])
        picture[texels] = shade(field, rows + rng.uniform(0.015, 0.04) * soil[texels])
        trees += [_plant_hedge(rng, side) for side in parcel.sides if rng.random() < _HEDGED_SHARE]

    borders = [side for parcel in parcels for side in parcel.sides]
    _draw_lines(picture, borders, 2, _VERGE)
    _draw_lines(picture, lanes, 11, _VERGE)
    road = _draw_lines(picture, lanes, 3, _TRACK)
    planted = np.concatenate(trees)
    columns, lines = (planted[:, :2].astype(int) % _SIDE_METRES).T
    clear = ~ndimage.maximum_filter(road, 5, mode="wrap")[lines, columns]
    _draw_trees(rng, picture, planted[clear])
    picture *= 1 + 0.024 * grain(rng, _SIDE_METRES)[..., None]
    return to_bytes(picture)


def _soil(rng: Generator, finest_metres: float, coarsest_metres: float) -> Floats:
    """Periodic noise over the whole land, made coarsely and enlarged to save time."""
    step = _SOIL_STEP_METRES
    coarse = noise(rng, finest_metres / step, coarsest_metres / step, size=_SIDE_METRES // step)
    padded = Image.fromarray(np.pad(coarse.astype(np.float32), 1, mode="wrap"))
    box = (1, 1, len(coarse) + 1, len(coarse) + 1)
    return np.asarray(padded.resize((_SIDE_METRES,) * 2, Image.Resampling.BILINEAR, box))


def _choose_woods(rng: Generator, parcels: list[Parcel]) -> NDArray[np.bool_]:
    """Give groups of neighbouring parcels over to woodland."""
    middles = np.array([np.concatenate(parcel.sides).mean(axis=0) for parcel in parcels])
    offsets = middles[:, None] - rng.choice(middles, _WOOD_COUNT, replace=False)
    offsets -= _SIDE_METRES * np.rint(offsets / _SIDE_METRES)
    radii = rng.uniform(*_WOOD_RADIUS_METRES, _WOOD_COUNT)
    return (np.linalg.norm(offsets, axis=-1) < radii).sum(axis=1) > 0


def _rasterise(parcel: Parcel) -> tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.bool_]]:
    """The unwrapped rows and columns of a parcel's texels, and which lie in its headland."""
    outline = np.floor(np.concatenate(parcel.sides)).astype(int)
    corner = outline.min(axis=0)
    width, height = (np.ptp(outline, axis=0) + 1).tolist()
    points = (np.vstack([outline, outline[:1]]) - corner).ravel().tolist()
    shape, rim = Image.new("L", (width, height)), Image.new("L", (width, height))
    ImageDraw.Draw(shape).polygon(points, fill=1)
    ImageDraw.Draw(rim).line(points, fill=1, width=2 * _HEADLAND_METRES)
    inside = np.asarray(shape) > 0
    y, x = np.nonzero(inside)
    return y + corner[1], x + corner[0], np.asarray(rim)[inside] > 0


def _crop(
    rng: Generator,
    parcel: Parcel,
    x: NDArray[np.intp],
    y: NDArray[np.intp],
    headland: NDArray[np.bool_],
) -> tuple[Floats, Floats]:
    """The colour of a field, and the change of brightness that its rows give each texel."""
    use = rng.choice(len(_LAND_USES), p=[share for share, _, _ in _LAND_USES])
    _, palette, strength = _LAND_USES[use]
    across = (y * parcel.direction[0] - x * parcel.direction[1]).astype(np.float32)
    across -= across.min()
    knots = np.arange(0, across.max() + 2, 2.0)
    passes = rng.normal(0, 0.014, len(knots)) + 0.016 * np.sin(knots * rng.uniform(0.5, 1.2))
    passes += np.interp(knots, knots[::10], rng.normal(0, 0.018, len(knots[::10])))
    rows = np.interp(across, knots, passes).astype(np.float32)
    rows -= rng.uniform(0, 0.09) * ramp(np.abs(across % _TRAMLINE_METRES - 2), 1.6, 0)
    # Tractors turn on the headland, which breaks the rows.
    rows[headland] = 0.3 * rows[headland] + rng.normal(-0.01, 0.02)
    return pick_colours(rng, palette, 1, 0.045), strength * rows


def _plant_wood(rng: Generator, x: NDArray[np.intp], y: NDArray[np.intp], age: Floats) -> Floats:
    """(N, 3) trees as x, y and crown radius, larger where `age` (0 to 1) is."""
    chosen = rng.integers(0, len(x), len(x) // _WOOD_METRES2_PER_TREE)
    radii = rng.uniform(3, 6, len(chosen)) + 1.5 * age[chosen]
    return np.column_stack([x[chosen], y[chosen], radii])


def _plant_hedge(rng: Generator, side: Floats) -> Floats:
    """(N, 3) bushes as x, y and crown radius, some of them grown into trees."""
    count = 1 + int(np.hypot(*(side[-1] - side[0])) / 2.4)
    knots = np.arange(len(side))
    along = np.linspace(0, knots[-1], count)
    vigour = np.interp(along, knots, rng.normal(0, 1, len(side))) + rng.normal(0, 0.7)
    is_tree = rng.random(count) < 0.02 + 0.4 * ramp(vigour, 0.2, 1.8)
    radii = np.where(is_tree, rng.uniform(3.5, 7.5, count), rng.uniform(1.5, 2.6, count))
    x, y = (np.interp(along, knots, axis) + rng.normal(0, 0.3 * radii) for axis in side.T)
    return np.column_stack([x, y, radii])[vigour > -1.3]


def _draw_lines(
    picture: Floats, lines: list[Floats], width_metres: int, colour: Colour
) -> NDArray[np.bool_]:
    """Blend lines into the picture in place, and return their mask."""
    mask = strokes(lines, width_metres, _SIDE_METRES) > 0
    texels = np.flatnonzero(mask)
    flat = picture.reshape(-1, 3)
    flat[texels] = 0.3 * flat[texels] + 0.7 * np.array(colour)
    return mask


def _draw_trees(rng: Generator, picture: Floats, trees: Floats) -> None:
    """Draw domed crowns in place, the highest on top, and the shade they keep from the ground."""
    texels, owners, domes = _crown_texels(rng, trees)
    heights = (trees[owners, 2] * (0.6 + domes)).astype(np.float32)
    canopy = np.zeros(_SIDE_METRES**2, np.float32)
    np.maximum.at(canopy, texels, heights)
    surroundings = ndimage.uniform_filter(canopy.reshape(picture.shape[:2]), 7, mode="wrap")
    picture *= 1 - np.minimum(0.17 * surroundings, 0.42)[..., None]

    top = heights == canopy[texels]
    texels, owners = texels[top], owners[top]
    relief = np.clip(0.07 * (heights[top] - surroundings.ravel()[texels]), -0.3, 0.08)
    tone = relief + 0.3 * (domes[top] - 0.9) + rng.normal(0, 0.11, len(texels))
    colours = pick_colours(rng, _CROWNS, len(trees), 0.08)
    picture.reshape(-1, 3)[texels] = shade(colours[owners], tone)


def _crown_texels(
    rng: Generator, trees: Floats
) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
    """For each texel of each ragged crown: its flat index, its tree, its height from 0 to 1."""
    parts = []
    reaches = np.ceil(trees[:, 2]).astype(int)
    # Grouped by size, so that a bush does not pay for the square of the largest tree.
    for reach in np.unique(reaches):
        group = np.flatnonzero(reaches == reach)
        down, across = np.indices((2 * reach + 1,) * 2).reshape(2, -1) - reach
        squared = (down**2 + across**2) / trees[group, 2:] ** 2
        squared *= rng.uniform(0.75, 1.35, squared.shape)
        member, offset = np.nonzero(squared < 1)
        owners = group[member]
        x = (trees[owners, 0].astype(int) + across[offset]) % _SIDE_METRES
        y = (trees[owners, 1].astype(int) + down[offset]) % _SIDE_METRES
        parts.append((y * _SIDE_METRES + x, owners, np.sqrt(1 - squared[member, offset])))
    texels, owners, domes = (np.concatenate(column) for column in zip(*parts, strict=True))
    return texels, owners, domes
