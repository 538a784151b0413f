"""A turquoise lagoon among sand, scrub and cottonwoods, under red sandstone mesas."""

import numpy as np
from numpy.random import Generator

from assets.styles.frame import ACROSS, EYE_HEIGHT, SUN, UPWARD, Daylight, Frame, Label
from assets.styles.noise import Field, Mask, Noise, curve, mix, ramp, rgb
from assets.styles.rock import joints, light_relief
from assets.styles.scatter import BUSH, GRASS, STONE, TUSSOCK, choose_sites, scatter
from assets.styles.sky import paint_sky, paint_water
from assets.styles.terrain import Surface, depth_steps, project

_LIGHT = Daylight(
    sun=rgb(1.8, 1.64, 1.4),
    ambient=rgb(0.36, 0.38, 0.48),
    zenith=rgb(0.045, 0.175, 0.46),
    horizon=rgb(0.60, 0.72, 0.86),
    haze=rgb(0.42, 0.48, 0.66),
    visibility=13_000.0,
)
_MESAS_START, _MESAS_END = 420.0, 1900.0  # metres from the camera
# Each mesa's x / z and z at its centre, its half width and half depth in metres, and its height
# as a share of the profile's.
_MESAS = (
    (-0.47, 900, 150, 120, 1.12),
    (-0.14, 1080, 125, 105, 1.28),
    (0.03, 1550, 200, 130, 1.3),
    (0.135, 880, 42, 60, 1.0),
    (0.24, 1150, 55, 70, 1.0),
)
# Height against distance inside the cliff's foot, in metres: talus, ledges, wall and cap rock.
_PROFILE = (
    (-400, -9), (-135, -2), (-95, 12), (-70, 24), (-68, 33), (-40, 50), (-38, 57), (-4, 84),
    (0, 90), (5, 150), (10, 155), (15, 205), (24, 212), (26, 224), (40, 232), (42, 241), (120, 250),
)  # fmt: skip
# The shore, as (tangent of the angle below the horizon, x / z).
_SHORE = (
    (0.004, 0.16), (0.02, 0.14), (0.035, 0.02), (0.06, 0.07), (0.09, -0.03), (0.125, 0.08),
    (0.15, 0.26), (0.175, 0.36), (0.2, 0.62), (0.4, 2.0), (0.7, 3.0),
)  # fmt: skip


def paint_desert(rng: Generator) -> Frame:
    noise = Noise(rng)
    surface, (inland,) = _terrain(noise)
    frame = Frame(_LIGHT, np.where(surface.hit, surface.z, np.inf))
    paint_sky(frame, noise, clearness=1.0)
    land = surface.hit & (surface.y > 0.01)
    water = ~land & (UPWARD[:, None] < 0)
    shallows = ramp(inland[water], -0.17, 0.04) * ramp(surface.z[water], 250, 40)
    paint_water(frame, noise, water, mix(rgb(0.015, 0.20, 0.17), rgb(0.27, 0.38, 0.24), shallows))
    rock = land & (surface.z > _MESAS_START)
    _paint_mesas(frame, rng, noise, surface, rock)
    _paint_sand(frame, rng, noise, surface, land & ~rock)
    _plant_scrub(frame, rng, noise, surface, inland, land & ~rock)
    _plant_cottonwoods(frame, rng, noise, surface, land & ~rock)
    return frame


def _terrain(noise: Noise) -> tuple[Surface, list[Field]]:
    near, far = depth_steps(_MESAS_START, _MESAS_END)
    x = ACROSS * near
    inland = curve(EYE_HEIGHT / near, _SHORE) - ACROSS
    inland += 0.02 * noise.rough(6 * ACROSS, 4 * np.log(near))
    dunes = noise.smooth(x / 9, near / 11) * ramp(inland, 0.03, 0.4)
    plain = np.clip(inland, -0.2, 0.8) * 0.9 + 0.006 * np.minimum(near, 60) * np.abs(dunes)
    spit = ramp(ACROSS, 0.45, 0.62) * np.exp(-(((near - 150) / 40) ** 2))
    plain += spit * (8 + 0.5 * noise.rough(x / 30, near / 30))
    mesas = _mesas(noise, far)
    return project(
        np.vstack([plain, mesas]).clip(0),
        np.vstack([near, far]),
        np.vstack([inland + spit, np.broadcast_to(inland[-1], mesas.shape)]),
    )


def _mesas(noise: Noise, z: Field) -> Field:
    x = ACROSS * z
    # Billows make round buttresses with sharp clefts between them.
    fluting = -13 * noise.ridges(x / 120, z / 120, 5, 0.5)
    inside, scale = np.full_like(x, -np.inf), np.ones_like(x)
    for across, depth, half_width, half_depth, tall in _MESAS:
        radius = np.hypot((x - across * depth) * (half_depth / half_width) ** 0.5, z - depth)
        distance = (half_width * half_depth) ** 0.5 - radius
        scale[distance > inside] = tall
        inside = np.maximum(inside, distance)
    inside += fluting * (0.45 + 0.55 * ramp(inside, -70, 0))
    ledges = 2.5 * noise.rough(x / 45 + inside / 30, z / 45)
    height = curve(inside + ledges, _PROFILE) + 0.7 * noise.rough(x / 20, z / 20)
    return height * (1 + (scale - 1) * ramp(inside, -60, 0))


def _paint_mesas(frame: Frame, rng: Generator, noise: Noise, surface: Surface, rock: Mask) -> None:
    u, v = 1.5 * surface.x + 0.5 * surface.z, 1.5 * surface.y
    wall = ramp(surface.normal[..., 1], 0.7, 0.35)
    beds = v + 2.5 * noise.smooth(u / 160, v / 90)
    strata = noise.rough(u / 900, beds / 26)
    bedded = ramp(noise.smooth(u / 700 + 3, beds / 70), -0.6, 0.9)
    rubble = noise.facets(u / 6, v / 4.5) * ramp(noise.rough(u / 50, v / 60), -1.5, 1.5)
    relief = wall * (0.075 * joints(noise, u, v, (52, 21, 8), tall=5.0)) + (1 - wall) * 0.4 * rubble
    relief += strata * (0.12 + 0.8 * bedded)
    _, sunlit, openness = light_relief(surface, relief)
    u, v, beds, wall, strata = (part[rock] for part in (u, v, beds, wall, strata))
    bands = noise.rough(u / 1500 + 5, beds / 75)
    albedo = mix(rgb(0.35, 0.125, 0.06), rgb(0.50, 0.25, 0.125), ramp(bands, -1.8, 1.8))
    varnish = noise.rough(u / 15, v / 170) + 0.8 * noise.rough(u / 90, v / 90)
    albedo = mix(albedo, rgb(0.14, 0.065, 0.05), 0.7 * wall * ramp(varnish, 0, 2.2))
    albedo = mix(albedo, rgb(0.34, 0.175, 0.10), 0.6 * (1 - wall))
    albedo *= np.exp(0.04 * strata + 0.09 * noise.rough(u / 9, v / 7))[:, None]
    frame.fill(rock, _LIGHT.shade(albedo, sunlit[rock], openness[rock]), Label.ROCK)
    sites = choose_sites(rng, surface, rock * ramp(surface.normal[..., 1], 0.7, 0.9), 1500)
    heights = rng.uniform(0.7, 2.2, len(sites.x))
    albedo = np.tile(rgb(0.11, 0.11, 0.055), (len(heights), 1))
    scatter(frame, rng, BUSH, sites, heights, albedo, Label.ROCK)


def _paint_sand(frame: Frame, rng: Generator, noise: Noise, surface: Surface, sand: Mask) -> None:
    at = surface[sand]
    drifts = noise.rough(at.x / 4, at.z / 4)
    albedo = mix(rgb(0.38, 0.21, 0.115), rgb(0.52, 0.35, 0.21), ramp(drifts, -2, 2))
    albedo = mix(albedo, rgb(0.23, 0.15, 0.08), ramp(at.y + 0.006 * drifts, 0.055, 0.015))
    phase = 30 * (at.z + 0.6 * at.x) + 3 * noise.smooth(at.x / 0.8, at.z / 0.8)
    ripples = np.sin(phase) * ramp(drifts, -0.3, 1) * ramp(at.z, 30, 10)
    # The difference of two nearby heights is the slope toward the sun.
    u, v = at.x / 1.3, at.z / 1.3
    bumps = 0.12 * ripples + 0.17 * (noise.rough(u, v) - noise.rough(u - 0.05, v - 0.05))
    sunlit = np.maximum(at.normal @ SUN, 0) * np.exp(bumps + rng.normal(0, 0.1, at.z.shape))
    frame.fill(sand, _LIGHT.shade(albedo, sunlit, np.full_like(at.z, 0.8)), Label.GROUND)
    sites = choose_sites(rng, surface, sand * (surface.z < 90) * np.minimum(surface.z, 30), 26_000)
    sites = sites[noise.rough(sites.x / 4, sites.z / 4) < rng.normal(-0.5, 0.7, len(sites.x))]
    count = len(sites.x)
    albedo = mix(rgb(0.28, 0.14, 0.085), rgb(0.52, 0.39, 0.28), rng.random(count))
    heights = np.minimum(rng.lognormal(-4.3, 0.6, count), 0.08)
    scatter(frame, rng, STONE, sites, heights, albedo, Label.GROUND)


def _plant_scrub(
    frame: Frame, rng: Generator, noise: Noise, surface: Surface, inland: Field, soil: Mask
) -> None:
    z = np.minimum(surface.z, _MESAS_START)
    growth = 0.55 * noise.rough(3.5 * ACROSS + 2, 2.4 * np.log(z)) - 2.4 * (ACROSS + 0.08)
    growth += 3.2 * ramp(z, 40, 110) - 0.5 * ramp(z, 19, 12)
    scrub = soil & (growth > 0.25) & (inland > 0.1 * ramp(z, 90, 40))
    frame.fill(scrub, frame.colour[scrub] * rgb(0.55, 0.66, 0.55), Label.GRASS)
    weight = scrub * np.minimum(z, 70) ** 1.7
    for shape, wanted, size, dull, bright in (
        (GRASS, 24_000, 0.2, rgb(0.24, 0.18, 0.07), rgb(0.48, 0.35, 0.16)),
        (TUSSOCK, 1500, 0.4, rgb(0.20, 0.19, 0.07), rgb(0.55, 0.41, 0.19)),
        (BUSH, 420, 0.48, rgb(0.14, 0.14, 0.06), rgb(0.28, 0.26, 0.15)),
    ):
        sites = choose_sites(rng, surface, weight, wanted)
        count = len(sites.x)
        albedo = mix(dull, bright, rng.random(count))
        heights = size * rng.uniform(0.5, 1.4, count)
        scatter(frame, rng, shape, sites, heights, albedo, Label.GRASS, shadows=shape is not GRASS)


def _plant_cottonwoods(
    frame: Frame, rng: Generator, noise: Noise, surface: Surface, soil: Mask
) -> None:
    edge = curve(ACROSS, ((-0.58, 45), (-0.36, 55), (-0.22, 150), (-0.1, 90), (0.1, 130)))
    belt = soil & (surface.z > edge) & (surface.z < 1.9 * edge) & (ACROSS < 0.3)
    on_spit = soil & (surface.y > 2) & (ACROSS > 0.52)
    sites = choose_sites(rng, surface, belt * edge + 60 * on_spit, 150)
    count = len(sites.x)
    albedo = mix(rgb(0.07, 0.11, 0.035), rgb(0.19, 0.22, 0.06), rng.random(count))
    heights = rng.uniform(2.5, 8, count) * (1 + 0.15 * noise.smooth(sites.x / 20, sites.z / 20))
    scatter(frame, rng, BUSH, sites, heights, albedo, Label.TREES)
