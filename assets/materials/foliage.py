"""Leaf clumps for camera-facing tree sprites."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from assets.materials.paint import Floats, mix, pick_colours, ramp, shade, to_bytes

_SEED = 7
_CELL_PX = 256
_MARGIN_PX = 6
_SUPERSAMPLING = 2
_CLUMP_RADIUS_PX = 102.0
_SPRAY_COUNT = 44
_LEAVES_PER_SPRAY = 62
_CORE_LEAVES = 800
_LEAF_LENGTH_PX = 7.2
_GOLDEN_ANGLE_RADIANS = np.pi * (3 - np.sqrt(5))
_GREENS = ((84, 114, 54), (92, 118, 54), (76, 106, 56))
_NEW_GROWTH = (122, 138, 66)
_TWIG = (58, 54, 40, 255)
_MEAN_COLOUR = (85, 110, 55)
# An ovate leaf of unit length in the complex plane, pointing along the real axis.
_LEAF = np.array([-0.5, -0.3 + 0.27j, 0.1 + 0.29j, 0.55, 0.1 - 0.29j, -0.3 - 0.27j])

Points = NDArray[np.complexfloating]  # x + iy in px from the middle of the cell, y down


def paint_foliage() -> NDArray[np.uint8]:
    """Paint a 2 x 2 sheet of 256 px leaf clumps: (512, 512, 4), sRGB and straight alpha."""
    rng = np.random.default_rng(_SEED)
    return np.vstack([np.hstack([_clump(rng), _clump(rng)]) for _ in range(2)])


def _clump(rng: Generator) -> NDArray[np.uint8]:
    sprays = _place_sprays(rng)
    centres, headings, colours = _grow_leaves(rng, sprays)
    count = len(centres)
    # Leaves seen at a slant are narrower.
    shapes = _LEAF.real + 1j * _LEAF.imag * rng.uniform(0.5, 1.15, (count, 1))
    lengths = _LEAF_LENGTH_PX * rng.uniform(0.7, 1.2, count)
    outlines = centres[:, None] + shapes * (lengths * np.exp(1j * headings))[:, None]
    # Whole leaves are dropped at the margin: cutting them would leave a straight edge.
    fits = np.abs(outlines).max(axis=1) < _CELL_PX / 2 - _MARGIN_PX - 1

    image = Image.new("RGBA", (_CELL_PX * _SUPERSAMPLING,) * 2)
    draw = ImageDraw.Draw(image)
    for twig in _to_pixels(np.stack([0.3 * sprays + 18j, 0.7 * sprays + 7j, sprays], axis=1)):
        draw.line(twig, fill=_TWIG, width=3)
    fills = to_bytes(colours[fits]).tolist()
    for outline, fill in zip(_to_pixels(outlines[fits]), fills, strict=True):
        draw.polygon(outline, fill=tuple(fill))
    return _finish(np.array(image.reduce(_SUPERSAMPLING)))


def _place_sprays(rng: Generator) -> Points:
    """Sub-cluster centres on a jittered sunflower spiral, which leaves no large hole."""
    order = np.arange(_SPRAY_COUNT)
    radius = _CLUMP_RADIUS_PX * ((order + 0.5) / _SPRAY_COUNT) ** 0.55
    angle = order * _GOLDEN_ANGLE_RADIANS + rng.uniform(0, 2 * np.pi)
    angle += rng.normal(0, 0.16, _SPRAY_COUNT)
    return radius * rng.uniform(0.88, 1.06, _SPRAY_COUNT) * np.exp(1j * angle)


def _scatter(rng: Generator, count: int) -> Points:
    """Points spread evenly over the unit disc."""
    return np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))


def _grow_leaves(rng: Generator, sprays: Points) -> tuple[Points, Floats, Floats]:
    """The centres, headings and colours of the leaves, from back to front."""
    spray = np.repeat(np.arange(len(sprays)), _LEAVES_PER_SPRAY)
    count = len(spray)
    outward = np.abs(sprays) / _CLUMP_RADIUS_PX
    reach_px = (26 - 6 * outward) * rng.uniform(0.8, 1.2, len(sprays))
    local = _scatter(rng, count)
    centres = sprays[spray] + reach_px[spray] * (local.real + 0.75j * local.imag)
    headings = np.angle(local + centres / _CLUMP_RADIUS_PX + 0.6j) + rng.normal(0, 0.7, count)

    nearness = rng.random(len(sprays))[spray]
    exposure = -0.55 * local.imag + 0.4 * (nearness - 0.5) - 0.14 * centres.imag / _CLUMP_RADIUS_PX
    exposure += rng.normal(0, 0.17, count)
    colours = pick_colours(rng, _GREENS, len(sprays), 0.03)[spray]
    colours = shade(mix(colours, _NEW_GROWTH, 0.55 * ramp(exposure, 0, 1)), 0.55 * exposure)
    order = np.argsort(nearness + 0.25 * exposure)

    # Shaded leaves behind the sprays keep the middle opaque.
    core = 0.66 * _CLUMP_RADIUS_PX * _scatter(rng, _CORE_LEAVES)
    return (
        np.concatenate([core, centres[order]]),
        np.concatenate([rng.uniform(0, 2 * np.pi, _CORE_LEAVES), headings[order]]),
        np.concatenate([0.55 * pick_colours(rng, _GREENS, _CORE_LEAVES, 0.14), colours[order]]),
    )


def _to_pixels(shapes: Points) -> list[list[float]]:
    """Flat x, y lists on the supersampled canvas, one for each row of `shapes`."""
    pixels = (np.stack([shapes.real, shapes.imag], axis=-1) + _CELL_PX / 2) * _SUPERSAMPLING
    return pixels.reshape(len(shapes), -1).tolist()


def _finish(cell: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Set the mean colour, and bleed it under transparent texels so mipmaps get no fringe."""
    solid = cell[..., 3] >= 128
    colours = cell[..., :3] * (_MEAN_COLOUR / cell[solid, :3].mean(axis=0))
    rows, columns = ndimage.distance_transform_edt(
        ~solid, return_distances=False, return_indices=True
    )
    cell[..., :3] = to_bytes(colours)[rows, columns]
    return cell
