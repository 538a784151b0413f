"""Painters for roofs and their gables. Lengths are in px; water runs down the image."""

import numpy as np
from numpy.random import Generator

from assets.materials.courses import Courses, lay_courses
from assets.materials.paint import (
    Floats,
    cracks,
    grain,
    mix,
    noise,
    ramp,
    shade,
    specks,
)

_TERRACOTTA = ((168, 104, 76), (160, 97, 72), (174, 116, 84), (152, 95, 73), (144, 99, 80))
_SLATE = ((84, 91, 102), (79, 86, 96), (90, 95, 103), (85, 90, 98))
_ZINC_BAYS = 8


def _lichen(rng: Generator, threshold: float) -> Floats:
    """A mask of small crusts that gather in colonies; a higher `threshold` leaves fewer."""
    return ramp(noise(rng, 2.5, 9) + 0.55 * noise(rng, 16, 80), threshold, threshold + 0.9)


def lay_tiles(rng: Generator) -> Courses:
    return lay_courses(rng, 16, 20, stagger=0, unevenness=0.025, wander_px=0.35, slip_px=0.6)


def clay_tiles(rng: Generator) -> Floats:
    """Weathered pantiles, 20 cm wide with 25 cm showing."""
    tiles = lay_tiles(rng)
    across = tiles.left / (tiles.left + tiles.right)
    roll = np.cos(2 * np.pi * (across - 0.76))
    tone = 0.028 * grain(rng) + 0.03 * noise(rng, 3, 24) + 0.02 * tiles.tilt(rng)
    picture = shade(tiles.colour(rng, _TERRACOTTA, 0.05), tone)
    soot = noise(rng, 5, 50, stretch=3) + 0.45 * tiles.vary(rng) - 0.5 * roll
    picture = mix(picture, (92, 76, 66), 0.45 * ramp(soot, -0.5, 2.8))
    picture = mix(picture, (176, 170, 140), 0.6 * _lichen(rng, 1.8))
    picture = mix(picture, (168, 144, 70), 0.6 * _lichen(rng, 2.2))

    # The course above arches over each roll, so the gap beneath it is deepest there.
    gap = tiles.top - 1.3 * roll
    light = (1 - 0.58 * ramp(gap, 4.4, 1.6)) * (1 - 0.17 * ramp(gap, 16, 0))
    light *= (1 + 0.085 * roll) * (1 - 0.42 * ramp(tiles.left, 3.4, 0))
    light *= (1 - 0.18 * ramp(tiles.right, 2, 0)) * (1 + 0.1 * ramp(tiles.bottom, 3.5, 0.5))
    return shade(picture, light - 1)


def lay_slates(rng: Generator) -> Courses:
    return lay_courses(rng, 24, 16, unevenness=0.05, wander_px=0.2, slip_px=0.55)


def slate(rng: Generator) -> Floats:
    """Riven slates, 25 cm wide with 17 cm showing."""
    slates = lay_slates(rng)
    chips = 0.3 * noise(rng, 2.5, 10)
    tone = 0.022 * grain(rng) + 0.035 * noise(rng, 2.5, 18, stretch=2) + 0.028 * slates.tilt(rng)
    picture = shade(slates.colour(rng, _SLATE, 0.055), tone)
    picture = mix(picture, (122, 123, 120), 0.22 * ramp(noise(rng, 6, 45, stretch=4), 0, 2.5))
    picture = mix(picture, (146, 149, 132), 0.45 * _lichen(rng, 2.3))
    gap = slates.top + chips - 0.35 * slates.vary(rng)
    light = (1 - 0.5 * ramp(gap, 2.6, 0.5)) * (1 - 0.1 * ramp(gap, 12, 0))
    light *= 1 - 0.42 * ramp(np.minimum(slates.left, slates.right) + 0.5 * chips, 1.3, 0)
    light *= 1 + 0.16 * ramp(slates.bottom + 2 * chips, 2.4, 0.3)
    return shade(picture, light - 1)


def zinc(rng: Generator) -> Floats:
    """Patinated sheets between standing seams 50 cm apart."""
    # Laid as courses and turned on their side, so that the sheets run down the slope.
    sheets = lay_courses(rng, _ZINC_BAYS, 2, unevenness=0.03)
    seam = np.minimum(sheets.top, sheets.bottom).T
    tone = 0.014 * sheets.vary(rng).T + 0.01 * sheets.tilt(rng).T + 0.008 * grain(rng)
    tone += 0.014 * noise(rng, 3, 25, stretch=9) + 0.014 * noise(rng, 40, 110)
    picture = shade((134, 142, 149), tone)
    patina = noise(rng, 3, 40, stretch=2.5) + ramp(seam, 16, 3)
    picture = mix(picture, (170, 174, 175), 0.22 * ramp(patina, 0.3, 3))
    light = 1 - 0.25 * ramp(sheets.left.T, 2.6, 0.4) + 0.07 * ramp(sheets.right.T, 3, 0.5)
    light *= 1 - 0.3 * ramp(seam, 4, 1.5) - 0.09 * ramp(seam, 12, 1)
    light += 0.56 * ramp(seam, 1.7, 0.6)
    return shade(picture, light - 1)


def flat_roof(rng: Generator) -> Floats:
    """Mineral felt in strips a metre wide, with the tide marks of dried puddles."""
    strips = lay_courses(rng, 12, 2, unevenness=0.22, wander_px=0.25)
    tone = 0.035 * grain(rng) + 0.016 * noise(rng, 3, 60) + 0.009 * strips.vary(rng)
    tone += 0.012 * noise(rng, 16, 120, stretch=0.15) + 0.035 * ramp(strips.top, 6, 3)
    tone -= (0.22 + 0.06 * noise(rng, 5, 60)) * ramp(strips.inset(), 1.5, 0)
    depth = noise(rng, 26, 90) + 0.3 * noise(rng, 4, 24) + 0.5 * ramp(strips.bottom, 16, 0)
    picture = mix(shade((128, 128, 127), tone), (98, 95, 88), 0.25 * ramp(depth, 0.2, 2.6))
    tide = ramp(np.abs(depth - 1.1), 0.2, 0) * ramp(noise(rng, 20, 90), -1, 1)
    picture = mix(picture, (160, 156, 146), 0.25 * tide)
    picture = mix(picture, (72, 70, 60), 0.7 * specks(rng, 0.012, 0.6) * ramp(depth, -1, 1.5))
    return mix(picture, (185, 182, 174), 0.5 * specks(rng, 0.006, 0.5))


def plaster(rng: Generator) -> Floats:
    """Floated render, almost neutral so that it takes any tint."""
    tone = 0.011 * grain(rng) + 0.008 * noise(rng, 2.5, 10) + 0.009 * noise(rng, 10, 100)
    tone -= 0.02 * ramp(noise(rng, 5, 36, stretch=6), 0, 2.5)
    tone -= 0.07 * specks(rng, 0.006, 0.6) + 0.05 * cracks(rng, 4, 90)
    return shade((227, 226, 223), tone)
