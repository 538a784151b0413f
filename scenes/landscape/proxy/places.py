"""The built-in places: a few bumps, some noise, and labels by height and distance."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, ndimage

from scenes.landscape.proxy.proxy import LABELS, Proxy
from scenes.landscape.proxy.sculpting import canopy
from scenes.landscape.proxy.shots import with_paths
from synthesis import InputError

_Field = NDArray[np.float64]
_AXIS = 90 * np.sinh(np.linspace(-4.6, 4.6, 161))  # 5 m apart at the centre, out to 4.5 km
_X, _Y = np.meshgrid(_AXIS, _AXIS)


def _noise(rng: np.random.Generator, metres: float) -> _Field:
    """Smooth, from about -1 to 1, with features this far apart."""
    values = rng.uniform(-1, 1, (32, 32))
    return np.asarray(ndimage.map_coordinates(values, [_Y / metres, _X / metres], mode="grid-wrap"))


def _bump(x: float, y: float, wide: float, deep: float | None = None) -> _Field:
    return np.exp(-(((_X - x) / wide) ** 2) - ((_Y - y) / (deep or wide)) ** 2)


def _ramp(values: _Field, start: float, end: float) -> _Field:
    share = np.clip((values - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def _crags(rng: np.random.Generator, metres: float) -> _Field:
    return (
        np.asarray(sum(0.5**n * (1 - np.abs(_noise(rng, metres / 2.1**n))) for n in range(3)))
        / 1.75
    )


def _labelled(heights: _Field, base: str, **areas: NDArray[np.bool_]) -> Proxy:
    """Later areas lie over earlier ones. Woods stand as tall as their canopy."""
    labels = np.full(heights.shape, LABELS.index(base), np.uint8)
    for name, area in areas.items():
        labels[area] = LABELS.index(name)
    return Proxy(_AXIS, heights + canopy(labels), labels)


def _lake(rng: np.random.Generator) -> Proxy:
    far = np.hypot(_X, _Y - 250)
    shore = (
        np.hypot((_X - 60) / 330, (_Y - 235) / 222)
        + 0.13 * _noise(rng, 90)
        + 0.03 * _noise(rng, 25)
    )
    heights = np.minimum(16 * (shore - 1), 7 + 2 * shore) + 0.9 * _noise(rng, 45)
    heights += 11 * _bump(-75, 70, 50) + 34 * _bump(-390, 400, 190) + 45 * _bump(640, 560, 240)
    heights += _ramp(far, 400, 1400) * (32 + 28 * _noise(rng, 420))
    peaks = _ramp(far + 350 * _noise(rng, 1100), 1000, 2700) * _ramp(far, 4300, 3200)
    heights += peaks * (180 + 620 * _crags(rng, 1300) ** 2)
    patchy = _noise(rng, 170) + 0.4 * _noise(rng, 70)
    woods = (shore > 1.13) & (np.hypot(_X, _Y) > 190) & (patchy + _ramp(far, 250, 600) > 0.1)
    rock = heights + 25 * patchy > 105
    place = _labelled(heights, "grass", trees=woods, rock=rock)
    return with_paths(
        place,
        [(-8, -31, 6, 4), (10, -33, 6, 18), (28, -35, 6, 2), (46, -35, 6, -24)],
        2,
        tour=[
            (5, 70, 2.5, 8, 2),
            (30, 250, 2, 10, 3),
            (70, 420, 2.5, 20, 5),
            (160, 440, 4, 5, 6),
            (230, 400, 70, -20, -4),
            (250, 280, 220, -40, -14),
        ],
        truck=[(-50, -205, 2, 172, 6), (0, -206, 2, 180, 6), (50, -205, 2, 188, 6)],
        skim=[(0, 50, 1.5, 6, 2), (40, 380, 1.5, 10, 4)],
    )


def _island(rng: np.random.Generator) -> Proxy:
    rough = _noise(rng, 120)
    heights = -9 + 34 * _bump(40, 560, 430, 250) + 2.5 * rough
    heights += (175 * _bump(110, 640, 150) + 95 * _bump(-130, 600, 120)) * (
        0.45 + 0.8 * _crags(rng, 210)
    )
    heights += (
        120 * _bump(-1100, 1700, 380) + 210 * _bump(1700, 900, 520) + 150 * _bump(-600, -1900, 600)
    )
    heights += 15.5 * _bump(0, -35, 190, 105) + 22 * _bump(-150, -120, 80)
    away = np.hypot(_X, _Y) > 250
    place = _labelled(
        heights,
        "ground",
        grass=heights + rough > 3.6,
        trees=away & (heights + 5 * _noise(rng, 90) > 9),
        rock=heights + 18 * rough > 52,
    )
    return with_paths(
        place,
        [(-25, -8, 6, 6), (-5, -4, 6, -10), (15, -3, 6, 4), (35, -4, 6, 16)],
        1,
        tour=[
            (-20, 120, 2.5, 8, 4),
            (-60, 250, 2, 20, 7),
            (-260, 290, 5, 42, 8),
            (-470, 440, 70, 70, 0),
            (-520, 760, 190, 102, -9),
        ],
        truck=[(-60, 325, 2, 0, 9), (20, 320, 2, 0, 9), (100, 325, 2, -6, 9)],
        skim=[(-20, 90, 1.5, 8, 3), (10, 290, 1.5, 10, 9)],
    )


def _chain(
    points: Sequence[tuple[float, float, float, float]], rng: np.random.Generator
) -> NDArray[np.float64]:
    """Overlapping spheres along a curve through x, y, z and radius."""
    curve = interpolate.make_interp_spline(np.linspace(0, 1, len(points)), points, k=2)
    spheres = curve(np.linspace(0, 1, 9 * len(points)))
    return np.asarray(spheres + rng.normal(0, 0.06, spheres.shape) * spheres[:, 3:])


def _arch(rng: np.random.Generator) -> Proxy:
    far = np.hypot(_X, _Y)
    plateau = _ramp(
        _noise(rng, 620) + 0.35 * _noise(rng, 230) + _ramp(far, 350, 1500) - 0.85, 0, 0.3
    )
    plateau *= _ramp(far, 300, 520) * _ramp(far, 4300, 3000)
    heights = 6 + 1.1 * _noise(rng, 55) + 3 * _noise(rng, 260) + plateau * (55 + 0.085 * far)
    plinths = 17 * _bump(-48, 142, 24) + 13 * _bump(44, 150, 22)
    scrub = _noise(rng, 75) + 0.5 * _noise(rng, 30) > 0.55
    place = _labelled(
        heights + plinths, "ground", grass=scrub & (far > 45), rock=(plateau > 0.06) | (plinths > 3)
    )
    span = [
        (-44, 140, 10, 15),
        (-38, 141, 32, 11),
        (-22, 143, 50, 8),
        (2, 145, 55, 7),
        (26, 147, 46, 8.5),
        (38, 149, 28, 10),
        (43, 150, 8, 14),
    ]
    tower = [(128, 215, 6, 17), (126, 216, 26, 11), (129, 214, 44, 9)]
    boulders = [(-75, 118, 8, 7), (-86, 122, 7, 5), (72, 128, 8, 6)]
    place = replace(place, spheres=np.vstack([_chain(span, rng), _chain(tower, rng), boulders]))
    return with_paths(
        place,
        [(-25, -8, 5, 10), (-6, 0, 5, 0), (13, 8, 5, 2), (32, 16, 5, -16)],
        6,
        tour=[
            (-12, 60, 3, 6, 12),
            (-2, 140, 3, 10, 16),
            (25, 205, 6, 110, 6),
            (0, 270, 30, 178, 0),
            (-60, 330, 110, 162, -20),
        ],
    )


def _plain(rng: np.random.Generator) -> Proxy:
    """To start a place of one's own from."""
    place = _labelled(4 + 0.8 * _noise(rng, 60) + 2 * _noise(rng, 300), "grass")
    return with_paths(place, [(-20, -200, 18, 6), (0, -190, 18, 0), (20, -180, 18, -6)], 0)


_PLACES: dict[str, Callable[[np.random.Generator], Proxy]] = {
    "lake": _lake,
    "island": _island,
    "arch": _arch,
    "plain": _plain,
}
PLACE_NAMES = tuple(_PLACES)


def make_place(name: str) -> Proxy:
    """A built-in place, with each path of `PATH_NAMES`."""
    if name not in _PLACES:
        raise InputError(f"scene: {name!r} is not one of {', '.join(_PLACES)}, or photo")
    return _PLACES[name](np.random.default_rng(3))
