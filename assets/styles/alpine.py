"""A meadow by a lake, under spruce forest and snow-flecked limestone peaks."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from assets.styles.frame import ACROSS, EYE_HEIGHT, FOCAL, SUN, UPWARD, Daylight, Frame, Label
from assets.styles.noise import Field, Mask, Noise, curve, mix, ramp, rgb
from assets.styles.rock import joints, light_relief
from assets.styles.scatter import CONIFER, FLOWER, GRASS, STONE, TUSSOCK, choose_sites, scatter
from assets.styles.sky import paint_sky, paint_water
from assets.styles.terrain import Surface, depth_steps, erode, project

_LIGHT = Daylight(
    sun=rgb(1.75, 1.63, 1.42),
    ambient=rgb(0.30, 0.38, 0.54),
    zenith=rgb(0.05, 0.185, 0.48),
    horizon=rgb(0.56, 0.71, 0.90),
    haze=rgb(0.30, 0.43, 0.68),
    visibility=11_000.0,
)
_RANGE_START, _RANGE_END = 800.0, 3000.0  # metres from the camera
_BELOW_FRAME = 25  # rows' worth of grass rooted under the frame, whose blades reach into it
_EROSION_STRIDE = 4  # grid cells to one cell of the erosion

# Each summit's x / z, y / z, distance in metres, and the radius of its base over its height.
_SUMMITS = (
    (-0.36, 0.24, 2500, 1.1),
    (-0.23, 0.345, 2000, 1.1),
    (-0.15, 0.29, 2600, 1.4),
    (-0.04, 0.36, 2450, 1.2),
    (0.02, 0.19, 1600, 1.3),
    (0.10, 0.325, 2650, 1.2),
    (0.17, 0.27, 2050, 0.8),
    (0.235, 0.14, 1500, 0.9),
    (-0.20, 0.17, 1450, 1.4),
)
_SPURS = 5  # ridges that run down from a summit
# The crest as (x / z, y / z), so that it reads as it appears in the picture.
_FOOTHILL = ((-0.58, 0.25), (-0.46, 0.225), (-0.3, 0.125), (-0.1, 0.07), (0.03, 0.045), (0.16, 0.0))
# The shore, as (tangent of the angle below the horizon, x / z).
_SHORE = (
    (0.003, 0.17), (0.012, 0.12), (0.03, -0.03), (0.05, 0.01), (0.075, -0.10), (0.11, -0.05),
    (0.15, 0.10), (0.18, 0.16), (0.205, 0.36), (0.25, 0.62), (0.4, 1.6), (0.7, 3.0),
)  # fmt: skip


def paint_alpine(rng: Generator) -> Frame:
    noise = Noise(rng)
    surface, (inland, gully) = _terrain(noise)
    frame = Frame(_LIGHT, np.where(surface.hit, surface.z, np.inf))
    paint_sky(frame, noise, clearness=0.55)
    land = surface.hit & (surface.y > 0.01)
    water = ~land & (UPWARD[:, None] < 0)
    shallows = ramp(inland[water], -0.16, 0.02) * ramp(surface.z[water], 200, 40)
    paint_water(frame, noise, water, mix(rgb(0.006, 0.06, 0.07), rgb(0.07, 0.14, 0.11), shallows))
    rock = land & (surface.z > _RANGE_START)
    _paint_peaks(frame, noise, surface, gully, rock)
    width = 0.56 * ramp(surface.z, 56, 20) * ramp(surface.x, 10, 4)
    width *= 1 + 0.12 * noise.rough(surface.x / 2, np.minimum(surface.z, 60) / 2)
    beach = land & ~rock & (surface.z < 70) & (inland < width)
    _paint_beach(frame, rng, noise, surface, inland, beach)
    _paint_meadow(frame, rng, noise, surface, land & ~rock & ~beach)
    _plant_forest(frame, rng, noise, surface, land & (inland > 0.02) & (ACROSS < 0.2))
    return frame


def _terrain(noise: Noise) -> tuple[Surface, list[Field]]:
    near, far = depth_steps(_RANGE_START, _RANGE_END)
    x = ACROSS * near
    inland = curve(EYE_HEIGHT / near, _SHORE) - ACROSS
    inland += 0.022 * noise.rough(7 * ACROSS, 5 * np.log(near))
    swell = noise.smooth(x / 22, near / 26) * ramp(inland, 0.1, 0.5)
    plain = np.clip(inland, -0.2, 0.8) * 0.9 + 0.012 * np.minimum(near, 120) * np.abs(swell)
    lumps = 1 + 0.07 * noise.rough(x / 130, near / 130)
    plain += curve(ACROSS, _FOOTHILL) * 620 * ramp(near, 170, 680) * lumps * ramp(inland, 0, 0.1)
    knoll = ramp(ACROSS, 0.44, 0.64) * np.exp(-(((near - 300) / 80) ** 2))
    plain += 19 * knoll * lumps
    peaks, gully = _peaks(noise, far)
    return project(
        np.vstack([plain, peaks]).clip(0),
        np.vstack([near, far]),
        np.vstack([inland + 30 * knoll, np.broadcast_to(inland[-1], peaks.shape)]),
        np.vstack([np.zeros_like(plain), gully]),
    )


def _peaks(noise: Noise, z: Field) -> tuple[Field, Field]:
    across, coarse = ACROSS[::_EROSION_STRIDE], z[::2]
    x = across * coarse
    massif = np.full_like(x, -np.inf)
    bent_x = x + 22 * noise.rough(x / 600, coarse / 600)
    bent_z = coarse + 40 * noise.rough(x / 600 + 8, coarse / 600)
    for number, (bearing, rise, distance, spread) in enumerate(_SUMMITS):
        right, away = bent_x - bearing * distance, bent_z - distance
        hollow = np.abs(np.sin(_SPURS / 2 * np.arctan2(right, away) + 2.1 * number))
        out = np.hypot(right, away) * (0.8 + 0.36 * hollow) / (spread * rise * distance)
        massif = np.maximum(massif, rise * distance * (1 - out) * (1 - 0.3 * np.minimum(out, 1)))
    massif -= 420 * ramp(across, 0.17, 0.62)  # leaves open water up to the horizon
    crests = noise.ridges(x / 420 + 4, coarse / 480, 4, 0.5)
    height, drained = erode(massif + 30 * crests * ramp(massif, -80, 350), 10, 0.05)
    zoom = (2, _EROSION_STRIDE)
    height = ndimage.zoom(height, zoom, order=2, mode="nearest")
    gully = ndimage.zoom(ndimage.gaussian_filter(np.log(drained), 1.0), zoom, order=1)
    crags = noise.ridges(ACROSS * z / 70, z / 90, 3, 0.5)
    return height + 6 * crags * ramp(height, -20, 200) * ramp(gully, 3.5, 1), gully


def _paint_peaks(frame: Frame, noise: Noise, surface: Surface, gully: Field, rock: Mask) -> None:
    u, v = surface.x * 0.8 + 0.25 * surface.z, surface.y * 0.9
    patches = noise.rough(u / 150, v / 110)
    scree = ramp(gully + 0.5 * patches - v / 110, -0.3, 0.9) * ramp(
        surface.normal[..., 1], 0.35, 0.55
    )
    beds = v + 0.3 * u + 7 * patches
    relief = 0.06 * joints(noise, u, v, (70, 29, 12, 5), tall=1.5)
    relief += 0.6 * noise.rough(u / 200, beds / 22)
    relief += scree * (0.3 * noise.facets(u / 4, v / 3.5) - 0.6 * relief)
    normal, sunlit, openness = light_relief(surface, relief)
    u, v, beds, patches, scree = u[rock], v[rock], beds[rock], patches[rock], scree[rock]
    level = 0.5 * normal[rock, 1] + 0.5 * surface.normal[rock, 1]
    mottle = noise.rough(u / 17, v / 17)
    albedo = mix(rgb(0.195, 0.195, 0.185), rgb(0.31, 0.275, 0.215), ramp(patches, -0.3, 1.8))
    stain = 0.14 * noise.rough(u / 330 + 3, beds / 170) + 0.13 * noise.rough(u / 22, v / 130)
    stain += 0.1 * noise.rough(u / 400, beds / 30)
    albedo = mix(albedo * np.exp(stain)[:, None], rgb(0.29, 0.275, 0.25), 0.7 * scree)
    turf = ramp(level - v / 700 - 0.07 * patches + 0.06 * mottle - 0.25 * scree, 0.3, 0.55)
    albedo = mix(albedo, rgb(0.085, 0.105, 0.04), 0.8 * turf) * np.exp(0.1 * mottle)[:, None]
    lying = level + v / 1500 + 0.1 * gully[rock] - 0.1 * patches + 0.02 * mottle
    snow = ramp(lying, 1.06, 1.09) * ramp(v, 170, 260)
    albedo = mix(albedo, rgb(0.85, 0.86, 0.88), snow)
    drift = np.maximum(surface.normal[rock] @ SUN, 0.15) * surface.sunlit[rock]
    sunlit = sunlit[rock] + 0.7 * snow * (drift - sunlit[rock])
    frame.fill(rock, _LIGHT.shade(albedo, sunlit, openness[rock]), Label.ROCK)


def _paint_beach(
    frame: Frame, rng: Generator, noise: Noise, surface: Surface, inland: Field, beach: Mask
) -> None:
    shore = surface[beach]
    grit = np.exp(0.1 * noise.rough(shore.x, shore.z) + rng.normal(0, 0.2, shore.x.shape))
    albedo = mix(rgb(0.10, 0.09, 0.065), rgb(0.33, 0.29, 0.23), ramp(inland[beach], 0.01, 0.06))
    frame.fill(beach, _LIGHT.shade(albedo, grit * SUN[1], grit), Label.GROUND)
    sites = choose_sites(rng, surface, beach * np.minimum(surface.z, 60), 30_000)
    count = len(sites.x)
    albedo = mix(rgb(0.25, 0.255, 0.25), rgb(0.36, 0.30, 0.21), rng.random(count))
    albedo *= rng.lognormal(0, 0.3, (count, 1)) * (0.45 + 0.55 * ramp(sites.y, 0.01, 0.05))[:, None]
    sorting = 0.25 * noise.rough(sites.x / 2, sites.z / 2)
    heights = np.minimum(rng.lognormal(sorting - 4.0, 0.55), 0.12)
    scatter(frame, rng, STONE, sites, heights, albedo, Label.GROUND)


def _sward(noise: Noise, at: Surface) -> Field:
    """The grass's albedo: lush and dry stretches, at a size that shows at any distance."""
    u, v = at.x / np.sqrt(at.z), np.sqrt(at.z + 4 * at.y)
    dry = noise.rough(u / 1.3, v / 0.7) + 0.6 * noise.rough(u * 4, v * 7)
    return mix(rgb(0.042, 0.088, 0.02), rgb(0.17, 0.185, 0.05), ramp(dry, -2.2, 2.2))


def _paint_meadow(
    frame: Frame, rng: Generator, noise: Noise, surface: Surface, meadow: Mask
) -> None:
    turf = surface[meadow]
    gaps = (0.4 + 0.6 * ramp(turf.z, 12, 70)) * np.exp(rng.normal(0, 0.16, turf.z.shape))
    gaps *= np.exp(0.13 * noise.rough(turf.x / 3, turf.y / 0.8))
    sunlit = np.maximum(turf.normal @ SUN, 0) * turf.sunlit
    frame.fill(meadow, _LIGHT.shade(_sward(noise, turf), sunlit * gaps, gaps), Label.GRASS)
    weight = meadow * (surface.z < 130) * np.minimum(surface.z, 45) ** 1.7
    weight[-1] *= _BELOW_FRAME
    sites = choose_sites(rng, surface, weight, 60_000)
    count = len(sites.x)
    on_last_row = sites.y < EYE_HEIGHT + UPWARD[-2:].mean() * sites.z
    sites.y[on_last_row] -= rng.uniform(0, 0.2, on_last_row.sum())
    heights = np.exp(0.38 * noise.rough(sites.x / 1.1, sites.z / 1.3))
    heights = np.minimum(heights * rng.lognormal(-1.8, 0.2, count), 0.42)
    albedo = mix(1.2 * _sward(noise, sites), rgb(0.42, 0.38, 0.17), rng.random(count) ** 16)
    scatter(frame, rng, GRASS, sites, heights, albedo, Label.GRASS, shadows=False)
    sites = choose_sites(rng, surface, weight, 800)
    heights = rng.uniform(0.16, 0.38, len(sites.x))
    scatter(frame, rng, TUSSOCK, sites, heights, _sward(noise, sites), Label.GRASS, shadows=False)
    for drift, petals in enumerate((rgb(0.7, 0.55, 0.03), rgb(0.7, 0.7, 0.62))):
        sites = choose_sites(rng, surface, weight * (surface.z < 32), 2600)
        sites = sites[noise.rough(sites.x / 3 + 5 * drift, sites.z / 3) > 0.6]
        heights = rng.uniform(0.17, 0.3, len(sites.x))
        albedo = np.tile(petals, (len(heights), 1))
        scatter(frame, rng, FLOWER, sites, heights, albedo, Label.GRASS, shadows=False)


def _plant_forest(frame: Frame, rng: Generator, noise: Noise, surface: Surface, soil: Mask) -> None:
    z = surface.z
    clearing = noise.rough(surface.x / 120, z / 170 + surface.y / 60)
    edge = curve(ACROSS, ((-0.58, 36), (-0.42, 44), (-0.3, 75), (-0.15, 80), (0.05, 150)))
    wooded = soil & (z > edge) & (surface.y + 30 * clearing < np.where(z < _RANGE_START, 300, 70))
    # A pasture runs up the foothill, so that grass also meets rock.
    pasture = ACROSS + 0.03 * clearing + z / 9000 > -0.07
    wooded &= ~pasture
    frame.fill(wooded & (z > 1.5 * edge) & (z < _RANGE_START), rgb(0.01, 0.018, 0.012), Label.TREES)
    # Level ground is foreshortened, so each of its samples holds more trees.
    footprint = (z / FOCAL) ** 2 / np.maximum(-surface.normal[..., 2] + EYE_HEIGHT / z, 0.05)
    sites = choose_sites(rng, surface, wooded * footprint * ramp(z, 3200, 0), 4200)
    count = len(sites.x)
    albedo = mix(rgb(0.05, 0.09, 0.04), rgb(0.15, 0.185, 0.045), rng.random(count) ** 2)
    albedo *= np.exp(0.25 * noise.rough(sites.x / 70, sites.z / 110))[:, None]
    heights = rng.uniform(5, 20, count) * (0.6 + 0.4 * ramp(sites.z, 60, 300))
    scatter(frame, rng, CONIFER, sites, heights, albedo, Label.TREES)
