"""Painters for what lies underfoot. Lengths are in px of the tile."""

import numpy as np
from numpy.random import Generator

from assets.materials.courses import Courses, lay_courses
from assets.materials.paint import (
    TILE_PX,
    Floats,
    blur,
    cracks,
    grain,
    mix,
    noise,
    ramp,
    shade,
    specks,
)

_CONCRETE = ((153, 150, 143), (151, 148, 142), (155, 151, 143))
_GRANITE = ((140, 139, 137), (131, 132, 134), (147, 142, 134), (143, 133, 126), (124, 123, 121))
_BLADE_COUNT = 60_000
_BLADE_PX = 5


def asphalt(rng: Generator) -> Floats:
    """Worn asphalt with exposed aggregate, hairline cracks and old repairs."""
    repairs = lay_courses(rng, 6, 4, unevenness=0.3, wander_px=0.8)
    patch = (repairs.vary(rng) > 0.8) * ramp(repairs.inset(4) - 9 + 4 * repairs.vary(rng), 0, 2.5)
    patch *= ramp(repairs.inset(), 0, 2)
    tone = 0.065 * grain(rng) + 0.03 * noise(rng, 2, 9) + 0.02 * noise(rng, 9, 110)
    tone -= 0.04 * patch + 0.35 * patch * (1 - patch)
    tone -= 0.3 * cracks(rng, 11, 130) + 0.1 * specks(rng, 0.0003, 3.0)
    picture = mix(shade((90, 90, 89), tone), (104, 100, 94), 0.2 * ramp(noise(rng, 6, 80), 0, 2))
    return mix(picture, (165, 161, 153), 0.5 * specks(rng, 0.03, 0.45))


def lay_slabs(rng: Generator) -> Courses:
    return lay_courses(rng, 8, 6, unevenness=0.006, wander_px=0.2, slip_px=0.25)


def pavement(rng: Generator) -> Floats:
    """Concrete slabs of 67 by 50 cm in running bond, with dirt in the joints."""
    slabs = lay_slabs(rng)
    inset = slabs.inset(2.0) + 0.22 * noise(rng, 2, 12)
    dirt = noise(rng, 5, 90)
    tone = 0.022 * grain(rng) + 0.014 * noise(rng, 2, 12) + 0.013 * dirt + 0.009 * slabs.tilt(rng)
    tone -= 0.05 * ramp(inset + 2 * dirt, 7, -2) + 0.22 * cracks(rng, 5, 55)
    tone -= 0.22 * specks(rng, 0.0004, 1.3) + 0.18 * specks(rng, 0.008, 0.5)
    picture = shade(slabs.colour(rng, _CONCRETE, 0.03), tone)
    joints = mix(shade((104, 98, 89), 0.16 * dirt), (80, 88, 58), ramp(noise(rng, 6, 60), 0.5, 2))
    return mix(picture, joints, 0.85 * ramp(inset, 1.5, 0.1))


def lay_setts(rng: Generator) -> Courses:
    return lay_courses(rng, 28, 22, unevenness=0.26, wander_px=0.9, slip_px=0.5)


def cobbles(rng: Generator) -> Floats:
    """Split granite setts of about 18 by 14 cm, bedded in dark grit."""
    setts = lay_setts(rng)
    tilt = setts.tilt(rng)
    inset = setts.inset(4.5) + 0.35 * noise(rng, 3, 12) + 0.2 * setts.vary(rng) + 0.25 * tilt
    tone = 0.055 * grain(rng) + 0.045 * noise(rng, 2.5, 14) + 0.03 * tilt
    tone -= 0.2 * ramp(inset, 4.5, 0)
    picture = shade(setts.colour(rng, _GRANITE, 0.06), tone)
    grit = shade((76, 71, 64), 0.16 * grain(rng) + 0.13 * noise(rng, 6, 70))
    grit = mix(grit, (66, 76, 48), 0.7 * ramp(noise(rng, 8, 70), 0.5, 1.8))
    return mix(picture, grit, ramp(inset, 1.6, 0.4))


def _blades(rng: Generator) -> Floats:
    """Unit-variance brightness of overlapping blades that lean together in tufts."""
    y, x = rng.integers(0, TILE_PX, (2, _BLADE_COUNT))
    heading = 1.5 * noise(rng, 10, 50)[y, x] + rng.normal(0, 0.8, _BLADE_COUNT)
    reach = np.arange(_BLADE_PX)
    rows = np.rint(y[:, None] + np.sin(heading)[:, None] * reach).astype(int) % TILE_PX
    columns = np.rint(x[:, None] + np.cos(heading)[:, None] * reach).astype(int) % TILE_PX
    tops = np.zeros((TILE_PX, TILE_PX))
    np.maximum.at(tops, (rows, columns), rng.random((_BLADE_COUNT, 1)) * (0.6 + 0.1 * reach))
    soft = blur(tops.astype(np.float32), 0.45)
    return (soft - soft.mean()) / soft.std()


def grass(rng: Generator) -> Floats:
    """A mown lawn with clover, dry thatch and a few daisies."""
    blades = _blades(rng)
    picture = shade((92, 111, 62), 0.025 * noise(rng, 14, 100))
    picture = mix(picture, (74, 101, 60), 0.55 * ramp(noise(rng, 5, 60), 0, 2))
    picture = mix(picture, (134, 130, 80), 0.5 * ramp(noise(rng, 3, 60) + 0.5 * blades, 0, 3))
    picture = shade(picture, 0.105 * blades + 0.06 * noise(rng, 3, 16))
    return mix(picture, (205, 205, 175), 0.6 * specks(rng, 0.0008, 0.5))


def gravel(rng: Generator) -> Floats:
    """Compacted sand with drifts of loose stones."""
    loose = noise(rng, 12, 80)
    picture = shade((176, 161, 135), 0.04 * grain(rng) + 0.016 * noise(rng, 4, 80))
    for size_px, colour in ((2.5, (140, 130, 116)), (3, (202, 192, 172)), (5, (172, 165, 154))):
        stones = ramp(noise(rng, size_px, 2 * size_px) + 0.2 * loose, 1.1, 1.7)
        picture = shade(picture, -0.4 * blur(stones, 1.0))
        picture = mix(picture, shade(colour, 0.09 * noise(rng, 5, 12)), stones)
    return picture


def water(rng: Generator) -> Floats:
    """Deep water whose ripples catch a little of the sky."""
    swell = noise(rng, 55, 130, stretch=0.45)
    ripples = noise(rng, 22, 45, stretch=0.35) * (1 + 0.25 * noise(rng, 60, 140))
    picture = shade((44, 68, 71), 0.03 * swell + 0.035 * ripples)
    return mix(picture, (78, 104, 113), 0.3 * ramp(ripples + 0.5 * swell, 0, 3))
