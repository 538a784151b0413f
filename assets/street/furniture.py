"""Lamps, signals, signs and the like. Each faces along x, and is built with a count of `sides`."""

from collections.abc import Callable

import numpy as np

from assets.street.atlas import Atlas, Ink, Panel
from assets.street.modelling import Model, circle

Builder = Callable[[Model, int], None]

IRON, STEEL = Ink((36, 41, 40), 0.55), Ink((128, 132, 134), 0.45)
_BLACK, _WHITE = Ink((18, 18, 19), 0.7), Ink((232, 232, 226), 0.35)
_RED, _BLUE, _WOOD = Ink((178, 30, 28), 0.35), Ink((24, 68, 150), 0.35), Ink((118, 84, 56), 0.7)
_LANTERN = Ink((214, 196, 160), 0.2, lamp=0)
_ASPECTS = tuple(
    Ink(colour, 0.3, lamp=circuit)
    for circuit, colour in enumerate(((74, 10, 6), (74, 44, 4), (4, 66, 44)))
)
_RIGHT, _UP = (0, 1, 0), (0, 0, 1)  # for one who looks at its face


def _square(width: float, height: float) -> list[tuple[float, float]]:
    return [(x * width / 2, y * height / 2) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]


def _lamp(model: Model, sides: int) -> None:
    fine = sides > 4
    base = [(0.16, -0.2), (0.16, 0.18), (0.115, 0.26), (0.105, 1.0), (0.13, 1.04), (0.075, 1.16)]
    model.turned([*(base if fine else [(0.11, 0)]), (0.045, 5.9)], IRON, sides)
    turns = np.linspace(0, 0.62 * np.pi, 8 if fine else 3)
    arm = np.column_stack([0.9 - 0.9 * np.cos(turns), 0 * turns, 5.9 + 0.9 * np.sin(turns)])
    model.tube(arm, 0.04, IRON, sides // 2 + 1)
    hood = [(0.3, 6.42), (0.27, 6.5), (0.1, 6.64), (0.05, 6.78)]
    model.turned(hood if fine else hood[::3], IRON, sides + 1, (1.25, 0))
    bowl = [(0, 6.22), (0.15, 6.26), (0.24, 6.34), (0.28, 6.43)]
    model.turned(bowl if fine else bowl[::3], _LANTERN, sides + 1, (1.25, 0))


def _signals(atlas: Atlas, mast: bool) -> Builder:
    face = Panel(atlas, (-0.17, -0.5), (0.17, 0.5), 100, _BLACK)
    for number, ink in enumerate(_ASPECTS):
        face.disc(0, 0.3 - 0.3 * number, 0.11, ink)

    def head(model: Model, y: float, z: float, fine: bool) -> None:
        model.box((0.04, y - 0.17, z - 0.5), (0.24, y + 0.17, z + 0.5), _BLACK)
        model.plate((0.25, y, z), _RIGHT, _UP, _square(0.34, 1), face)
        for over in (0.43, 0.13, -0.17) if fine else ():
            model.box((0.24, y - 0.12, z + over - 0.012), (0.42, y + 0.12, z + over), _BLACK)

    def build(model: Model, sides: int) -> None:
        top = 5.2 if mast else 3.5
        model.turned(
            [(0.1, -0.2), (0.09, 0.9), (0.06, 1), (0.055, top)][:: 3 if sides < 5 else 1],
            IRON,
            sides,
        )
        head(model, 0, 2.9, sides > 4)
        if mast:  # over the road, which is to the left of those who come
            arm = [(0, 0, 5.2), (0, -0.2, 5.65), (0, -0.8, 5.95), (0, -5.8, 6.1)]
            model.tube(arm, (0.055, 0.055, 0.05, 0.035), IRON, sides)
            head(model, -5.6, 5.85, sides > 4)

    return build


def _sign(atlas: Atlas, kind: str) -> Builder:
    face = Panel(atlas, (-0.4, -0.4), (0.4, 0.4), 110, _BLUE if kind == "parking" else _RED)
    back, outline = Panel(atlas, (-0.4, -0.4), (0.4, 0.4), 4, STEEL), circle(0.31, 20)
    if kind == "give_way":
        outline = np.array([(0, -0.4), (0.4, 0.29), (-0.4, 0.29)])
        face.polygon(0.62 * (outline - (0, 0.06)) + (0, 0.06), _WHITE)
    elif kind == "speed":
        face.disc(0, 0, 0.24, _WHITE)
        face.text(0, 0, "40", 0.3, _BLACK)
    else:
        outline = np.array(_square(0.5, 0.5))
        face.line([*0.9 * outline, *0.9 * outline[:2]], _WHITE, 0.016)
        face.text(0, 0, "P", 0.42, _WHITE)

    def build(model: Model, sides: int) -> None:
        model.turned([(0.032, -0.2), (0.032, 2.9)], STEEL, sides // 2 + 1)
        model.plate((0.04, 0, 2.6), _RIGHT, _UP, outline, face)
        model.plate((0.036, 0, 2.6), (0, -1, 0), _UP, outline, back)

    return build


def _bin(model: Model, sides: int) -> None:
    model.turned([(0.2, -0.1), (0.25, 0.74), (0.27, 0.76), (0.27, 0.8)], IRON, sides)
    model.turned([(0.22, 0.78), (0.22, 0.92)], _BLACK, sides)
    model.turned([(0.28, 0.92), (0.22, 1.0), (0, 1.04)], IRON, sides)


def _bollard(model: Model, sides: int) -> None:
    profile = [(0.075, -0.1), (0.05, 0.78), (0.07, 0.8), (0.04, 0.84), (0.062, 0.9), (0, 0.97)]
    model.turned(profile if sides > 4 else profile[::4], IRON, sides)


def _hydrant(model: Model, sides: int) -> None:
    red = Ink((140, 34, 28), 0.45)
    model.turned(
        [(0.14, -0.1), (0.1, 0.08), (0.1, 0.55), (0.13, 0.58), (0.08, 0.7), (0, 0.76)], red, sides
    )
    model.tube(
        [(0, y, 0.44) for y in (-0.18, -0.179, 0.179, 0.18)], (0, 0.055, 0.055, 0), red, sides
    )


def _bench(model: Model, sides: int) -> None:
    for y in (-0.75, 0.7):
        model.box((-0.24, y, -0.1), (-0.19, y + 0.05, 0.86), IRON)
        model.box((0.16, y, -0.1), (0.21, y + 0.05, 0.42), IRON)
    for x in (-0.18, -0.04, 0.1):
        model.box((x, -0.9, 0.42), (x + 0.12, 0.9, 0.46), _WOOD)
    for z in (0.56, 0.73):
        model.box((-0.19, -0.9, z), (-0.16, 0.9, z + 0.13), _WOOD)


def _tree_grate(atlas: Atlas) -> Builder:
    face = Panel(atlas, (-0.7, -0.7), (0.7, 0.7), 90, Ink((74, 64, 56), 0.7))
    for radius in np.arange(0.62, 0.3, -0.08).tolist():
        face.disc(0, 0, radius, Ink((26, 22, 19), 1.0))
        face.disc(0, 0, radius - 0.035, Ink((74, 64, 56), 0.7))
    for end in circle(0.68, 12):
        face.line([(0, 0), end], Ink((74, 64, 56), 0.7), 0.04)
    face.disc(0, 0, 0.3, Ink((48, 38, 28), 1.0))
    return lambda model, _: model.plate((0, 0, 0.025), (1, 0, 0), _RIGHT, _square(1.4, 1.4), face)


def street_furniture(atlas: Atlas) -> dict[str, Builder]:
    return {
        "lamp": _lamp,
        "signal": _signals(atlas, False),
        "mast_signal": _signals(atlas, True),
        **{kind: _sign(atlas, kind) for kind in ("give_way", "speed", "parking")},
        "bin": _bin,
        "bollard": _bollard,
        "hydrant": _hydrant,
        "bench": _bench,
        "tree_grate": _tree_grate(atlas),
    }
