"""What stands on roofs: air handlers, water tanks, chimney pots and aerials."""

import numpy as np

from assets.street.atlas import Atlas, Ink, Panel
from assets.street.furniture import STEEL, Builder
from assets.street.modelling import Model, circle

_CASING, _DARK = Ink((176, 178, 176), 0.5), Ink((36, 38, 40), 0.7)
_CLAY, _STAVES = Ink((158, 96, 66), 0.85), Ink((112, 90, 70), 0.9)


def _air_handler(atlas: Atlas) -> Builder:
    fan = Panel(atlas, (-0.45, -0.45), (0.45, 0.45), 70, _DARK)
    for tip in circle(0.4, 5):
        fan.line([(0, 0), tip], STEEL, 0.13)
    louvres = Panel(atlas, (-0.9, -0.35), (0.9, 0.35), 70, _CASING)
    for z in np.arange(-0.3, 0.31, 0.1).tolist():
        for way in (-1, 1):
            louvres.line([(0.05 * way, z), (0.85 * way, z)], _DARK, 0.05)
    side = [(-0.9, -0.35), (0.9, -0.35), (0.9, 0.35), (-0.9, 0.35)]

    def build(model: Model, sides: int) -> None:
        model.box((-1, -0.55, 0.15), (1, 0.55, 1.15), _CASING)
        model.box((-0.9, -0.45, 0), (0.9, 0.45, 0.15), _DARK)
        for way in (-1, 1):
            model.turned([(0.45, 1.15), (0.43, 1.26)], _CASING, sides + 2, (0.5 * way, 0))
            model.plate((0.5 * way, 0, 1.26), (1, 0, 0), (0, 1, 0), circle(0.43, sides + 2), fan)
            model.plate((0, 0.58 * way, 0.65), (-way, 0, 0), (0, 0, 1), side, louvres)

    return build


def _water_tank(model: Model, sides: int) -> None:
    for x, y in circle(1.15, 4).tolist():
        model.turned([(0.07, 0), (0.07, 1.8)], _DARK, 4, (x, y))
        model.tube([(x, y, 0.1), (-y, x, 1.7)], 0.03, _DARK, 3)
    model.turned([(0, 1.79), (1.3, 1.8), (1.22, 4.3)], _STAVES, sides + 4)
    model.turned([(1.36, 4.28), (0, 5.1)], STEEL, sides + 4)
    for z in (2.0, 2.6, 3.3, 4.0) if sides > 4 else ():
        model.turned([(1.38 - 0.032 * z, z), (1.38 - 0.032 * z, z + 0.05)], _DARK, sides + 4)


def _chimney_pots(model: Model, sides: int) -> None:
    """For a stack that is 0.7 m along x, and a metre or more along y."""
    model.box((-0.41, -0.58, -0.06), (0.41, 0.58, 0.08), Ink((150, 146, 138), 0.9))
    for y, height in ((-0.34, 0.55), (0, 0.7), (0.34, 0.5)):
        model.turned(
            [(0.12, 0.08), (0.09, height), (0, height - 0.02)], _CLAY, sides // 2 + 2, (0, y)
        )


def _aerial(model: Model, _: int) -> None:
    model.turned([(0.02, -0.6), (0.02, 2.3)], STEEL, 3)
    model.tube([(-0.6, 0, 2.2), (0.7, 0, 2.2)], 0.014, STEEL, 3)
    for x in np.linspace(-0.55, 0.65, 6).tolist():
        model.tube([(x, 0.15 * x - 0.3, 2.2), (x, 0.3 - 0.15 * x, 2.2)], 0.01, STEEL, 3)


def roof_plant(atlas: Atlas) -> dict[str, Builder]:
    return {
        "air_handler": _air_handler(atlas),
        "water_tank": _water_tank,
        "chimney_pots": _chimney_pots,
        "aerial": _aerial,
    }
