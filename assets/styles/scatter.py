"""Plants and stones, drawn as clouds of lit points through the frame's depth buffer.

Each gets points in proportion to its area in the frame, so near ones are detailed and far ones
cost next to nothing.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from assets.styles.frame import EYE_HEIGHT, FOCAL, HEIGHT, HORIZON, SUN, WIDTH, Frame, Label
from assets.styles.noise import Field, Mask, ramp, rgb
from assets.styles.terrain import Surface

Indices = NDArray[np.intp]

_BATCH = 150_000  # points drawn at once; bounds the memory
_PARTS = 8191  # branches, blades and leaf clusters to choose from
_SHADOW_TINT = rgb(0.26, 0.31, 0.42)


@dataclass(frozen=True)
class Points:
    offset: Field  # (3, N) from the foot, in heights of the owner
    sunlit: Field
    openness: Field


@dataclass(frozen=True)
class Shape:
    """`build` gets each point's owner, and a table `(5, _PARTS)` of uniform numbers for parts."""

    build: Callable[[Generator, Indices, Field], Points]
    density: float  # points per squared height in samples


def choose_sites(rng: Generator, surface: Surface, weight: NDArray, count: int) -> Surface:
    """About `count` visible points, each sample chosen in proportion to its `weight`."""
    return surface[rng.random(weight.shape, np.float32) < weight * (count / weight.sum())]


def scatter(
    frame: Frame,
    rng: Generator,
    shape: Shape,
    sites: Surface,
    heights: Field,
    albedo: Field,
    label: Label,
    *,
    shadows: bool = True,
) -> None:
    """Stand one `shape` on each site, with `heights` `(N,)` in metres and `albedo` `(N, 3)`."""
    table = rng.random((5, _PARTS), np.float32)
    feet = np.stack([sites.x, sites.y, sites.z])
    heights, albedo = heights.astype(np.float32), albedo.astype(np.float32)
    counts = np.ceil(shape.density * (heights * FOCAL / sites.z) ** 2).astype(np.intp)
    depth, colour = frame.depth.reshape(-1), frame.colour.reshape(-1, 3)
    shadowed = np.zeros(depth.shape, bool)
    for owner in _batches(counts):
        points = shape.build(rng, owner, table)
        foot, offset = feet.take(owner, axis=1), points.offset * heights[owner]
        if shadows:
            fallen = foot + offset - SUN[:, None] * (offset[1] / SUN[1])
            sample, inside = _samples(fallen)
            shadowed[sample[inside & (np.abs(depth[sample] / fallen[2] - 1) < 0.05)]] = True
        position = foot + offset
        sample, inside = _samples(position)
        np.minimum.at(depth, sample[inside], position[2, inside])
        won = np.flatnonzero(inside & (depth[sample] == position[2]))
        sample, owner = sample[won], owner[won]
        sunlit = points.sunlit[won] * sites.sunlit[owner]
        colour[sample] = frame.light.shade(albedo[owner], sunlit, points.openness[won])
        frame.label.reshape(-1)[sample] = label
        shadowed[sample] = False
    colour[shadowed & (frame.label.reshape(-1) != Label.WATER)] *= _SHADOW_TINT


def _batches(counts: Indices) -> Iterator[Indices]:
    owners = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    for start in range(0, len(owners), _BATCH):
        yield owners[start : start + _BATCH].astype(np.intp)


def _samples(position: Field) -> tuple[Indices, Mask]:
    x, y, z = position
    column, row = WIDTH / 2 + FOCAL * x / z, HORIZON - FOCAL * (y - EYE_HEIGHT) / z
    inside = (column >= 0) & (column < WIDTH) & (row >= 0) & (row < HEIGHT)
    return (row.astype(np.intp) * WIDTH + column.astype(np.intp)) * inside, inside


def _parts(rng: Generator, owner: Indices, table: Field, count: int) -> Field:
    """Put each point on one of its owner's `count` parts, and give that part's numbers."""
    return table.take((owner * 613 + rng.integers(count, size=len(owner))) % _PARTS, axis=1)


def _direction(turn: Field, up: Field) -> Field:
    level = np.sqrt(1 - up * up)
    return np.stack([level * np.cos(2 * np.pi * turn), up, level * np.sin(2 * np.pi * turn)])


def _conifer(rng: Generator, owner: Indices, table: Field) -> Points:
    level, turn, length, tone, _ = _parts(rng, owner, table, 170)
    along, side, hang, leader = rng.random((4, len(owner)), np.float32)
    along, side, hang = np.sqrt(along), side - 0.5, hang * hang
    on_branch = leader > 0.02
    below = np.where(on_branch, 0.03 + 0.9 * level**0.7, 45 * leader)  # from the tip
    girth = 0.15 + 0.09 * table[4, owner % _PARTS]
    reach = girth * below**0.85 * (0.55 + 0.6 * length) * on_branch + 0.003
    outward = _direction(turn + 0.16 * side * (1.1 - along), np.zeros_like(turn))
    offset = outward * (reach * along)
    droop = reach * along * (0.9 * below - 0.1 - 0.3 * along)
    offset[1] = 1 - below - droop - hang * (0.008 + 0.2 * reach) * (1.15 - along)
    outer = ramp(along * (0.65 + 0.45 * length), 0.3, 1.0)
    sunlit = ramp(SUN @ outward, -0.25, 0.7) * outer * (1 - 0.85 * hang) * (0.5 + tone)
    return Points(offset, sunlit * (1.15 - 0.6 * below), (0.2 + outer) * (1.1 - 0.6 * below))


def _bush(rng: Generator, owner: Indices, table: Field) -> Points:
    # Leaves gather in sprigs, and sprigs in boughs.
    bough = (owner * 613 + rng.integers(22, size=len(owner))) % _PARTS
    turn, up, reach, size, tone = table.take(bough, axis=1)
    sprig = _parts(rng, bough, table, 36)
    outward, around = _direction(turn, 1.5 * up - 0.5), _direction(sprig[0], 1.7 * sprig[1] - 0.7)
    leaf = rng.random((3, len(owner)), np.float32) - 0.5
    offset = outward * (0.22 + 0.36 * reach) + around * ((0.06 + 0.11 * size) * (0.5 + sprig[2]))
    offset += 0.045 * leaf
    offset[1] = np.abs(offset[1] + 0.33)
    facing = SUN @ (0.6 * outward + 0.55 * around + 0.6 * leaf)
    sunlit = ramp(facing, 0.1, 0.9) * (0.35 + 0.3 * tone + 0.5 * sprig[3] + 0.4 * reach)
    openness = (0.35 + 0.8 * offset[1] + 0.45 * around[1]) * (0.7 + sprig[4] + 1.3 * leaf[1])
    return Points(offset, sunlit * ramp(offset[1], -0.1, 0.4) * (1 + leaf[1]), openness)


def _tuft(rng: Generator, owner: Indices, table: Field, blades: int, spread: float) -> Points:
    turn, lean, length, tone, root = _parts(rng, owner, table, blades)
    along = rng.random(len(owner), np.float32) * (0.45 + 0.55 * length)
    outward = _direction(turn, np.zeros_like(turn))
    offset = outward * (0.3 * root + spread * lean * along * (0.4 + along))
    offset[1] = along * (1 - 0.45 * lean * lean * along)
    sunlit = ramp(along, -0.1, 0.65) * (0.3 + 0.75 * tone + 0.4 * lean * (SUN @ outward))
    return Points(offset, np.maximum(sunlit, 0), 0.35 + along)


def _stone(rng: Generator, owner: Indices, table: Field) -> Points:
    turn, up, speckle = rng.random((3, len(owner)), np.float32)
    width, skew, phase, _, _ = table.take(owner % _PARTS, axis=1)
    normal = _direction(turn, up)
    lumps = np.sin(5 * normal[0] + 9 * phase) * np.cos(4 * normal[1] + 3 * normal[2] + 9 * skew)
    offset = normal * (1 + 0.14 * lumps)
    offset[0] = offset[0] * (0.9 + 0.9 * width) + (skew - 0.5) * offset[1]
    sunlit = np.maximum(SUN @ normal + 0.2 * lumps, 0) * (0.7 + 0.5 * speckle)
    return Points(offset, sunlit, 0.3 + 0.8 * up)


def _flower(rng: Generator, owner: Indices, table: Field) -> Points:
    offset = (rng.random((3, len(owner)), np.float32) - 0.5) * rgb(0.11, 0.06, 0.11)[:, None]
    offset[1] += 1
    light = 0.5 + 0.5 * table[0, owner % _PARTS]
    return Points(offset, light, light)


CONIFER = Shape(_conifer, density=0.6)
BUSH = Shape(_bush, density=2.2)
GRASS = Shape(lambda rng, owner, table: _tuft(rng, owner, table, 9, 0.6), density=0.45)
TUSSOCK = Shape(lambda rng, owner, table: _tuft(rng, owner, table, 90, 0.9), density=1.8)
STONE = Shape(_stone, density=22.0)
FLOWER = Shape(_flower, density=0.012)
