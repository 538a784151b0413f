"""People, standing at rest. `shaders/city/gait.glsl` makes them walk, and dresses them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from assets.street.atlas import Atlas, Ink, Panel
from assets.street.modelling import Model, quads_of, smooth_normals

# The three circuits mark what takes each person's own colour of trousers, skin and hair.
_TOP, _CUFF = Ink((255, 255, 255), 0.95, 1.0), Ink((170, 170, 170), 0.95, 1.0)
_TROUSERS, _SKIN, _HAIR = (Ink((255, 255, 255), 0.85, lamp=circuit) for circuit in range(3))
_EYE, _LIPS = Ink((120, 110, 110), 0.8, lamp=1), Ink((225, 180, 180), 0.8, lamp=1)
_SHIRT, _LEATHER = Ink((112, 116, 124), 0.9), Ink((44, 34, 30), 0.7)
_TRAINER, _CANVAS = Ink((176, 174, 170), 0.8), Ink((52, 58, 62), 0.9)
_LEG, _ARM = 1, 2  # as the shader has them
_SIDES = (10, 5)

# Cross-sections from the bottom up: z, then x and y of the middle, then half the depth and width.
_Sections = Sequence[tuple[float, float, float, float, float]]
_HEAD: _Sections = (
    (1.45, -0.015, 0, 0.058, 0.056),
    (1.525, -0.005, 0, 0.052, 0.048),
    (1.54, 0.022, 0, 0.072, 0.054),
    (1.59, 0.014, 0, 0.09, 0.069),
    (1.66, 0.004, 0, 0.1, 0.078),
    (1.715, 0.002, 0, 0.092, 0.073),
    (1.75, 0.0, 0, 0.058, 0.047),
    (1.762, 0.0, 0, 0.0, 0.0),
)
_LONG_HAIR: _Sections = (
    (1.38, -0.095, 0, 0.02, 0.05),
    (1.48, -0.07, 0, 0.05, 0.088),
    (1.6, -0.035, 0, 0.082, 0.092),
    (1.7, -0.014, 0, 0.094, 0.085),
    (1.76, -0.005, 0, 0.04, 0.04),
)
_SHOE: _Sections = (
    (0.0, 0.05, 0.085, 0.0, 0.0),
    (0.002, 0.05, 0.085, 0.135, 0.046),
    (0.045, 0.045, 0.085, 0.128, 0.046),
    (0.1, -0.012, 0.085, 0.056, 0.04),
)
_HAND: _Sections = (
    (0.755, 0.055, 0.215, 0.008, 0.006),
    (0.81, 0.05, 0.222, 0.04, 0.02),
    (0.885, 0.035, 0.225, 0.026, 0.02),
)
_RUCKSACK: _Sections = (
    (1.0, -0.19, 0, 0.0, 0.0),
    (1.02, -0.19, 0, 0.08, 0.14),
    (1.2, -0.2, 0, 0.095, 0.155),
    (1.38, -0.16, 0, 0.065, 0.125),
    (1.42, -0.14, 0, 0.0, 0.0),
)
_HANDBAG: _Sections = (
    (0.86, -0.1, -0.2, 0.0, 0.0),
    (0.87, -0.1, -0.2, 0.14, 0.05),
    (1.08, -0.08, -0.19, 0.12, 0.025),
    (1.16, -0.05, -0.17, 0.02, 0.008),
    (1.44, -0.02, -0.15, 0.015, 0.008),
)


@dataclass(frozen=True)
class Build:
    """`girth` and `height` scale it, and `hem` is the z at which its top ends."""

    girth: float
    height: float
    hem: float
    shoes: Ink
    long_hair: bool = False
    bag: tuple[_Sections, Ink] | None = None


BUILDS = {
    "man": Build(1.04, 1.02, 0.82, _LEATHER),
    "woman": Build(0.9, 0.95, 0.58, _LEATHER, True, (_HANDBAG, _LEATHER)),
    "student": Build(0.97, 1.0, 0.87, _TRAINER, bag=(_RUCKSACK, _CANVAS)),
    "girl": Build(0.87, 0.93, 0.92, _TRAINER, True),
}


def build_people(atlas: Atlas) -> dict[str, list[Model]]:
    head = _paint_head(atlas)
    return {
        name: [_person(atlas, build, head, sides) for sides in _SIDES]
        for name, build in BUILDS.items()
    }


def _paint_head(atlas: Atlas) -> Panel:
    """Seen from the side."""
    panel = Panel(atlas, (-0.12, 1.44), (0.13, 1.78), 260, _SKIN)
    line = (-0.13, 1.56), (-0.05, 1.57), (-0.02, 1.66), (0.02, 1.64), (0.05, 1.7), (0.13, 1.72)
    panel.polygon([*line, (0.13, 1.8), (-0.13, 1.8)], _HAIR)
    panel.box((0.076, 1.642, 0.098, 1.657), _EYE)
    panel.box((0.072, 1.668, 0.097, 1.676), _HAIR)
    panel.box((0.092, 1.574, 0.13, 1.586), _LIPS)
    return panel


def _person(atlas: Atlas, build: Build, head: Panel, sides: int) -> Model:
    model, fine = Model(atlas), sides == _SIDES[0]
    flare = 0.2 * max(0.9 - build.hem, 0)

    def loft(sections: _Sections, look: Ink | Panel, limb: int = 0, girth: float = 0) -> None:
        kept = np.array(sections if fine else [*sections[:-1:2], sections[-1]])
        z, x, y, depth, width = kept.T[..., None]
        turns = 2 * np.pi * np.arange(-1, sides + 2) / sides
        grid = np.dstack([x + depth * np.cos(turns), y + width * np.sin(turns), z + 0 * turns])
        scaled = grid.swapaxes(0, 1) * (*(girth or build.girth,) * 2, build.height)
        quads, normals = quads_of(scaled[1:-1]), quads_of(smooth_normals(scaled)[1:-1])
        side_view = quads_of(grid.swapaxes(0, 1)[1:-1, :, ::2])
        uv = look.uv(side_view) if isinstance(look, Panel) else atlas.swatch(look)
        model.add(quads, uv, normals, (limb, -build.height))
        if limb:
            mirror, flip = np.s_[:, :, ::-1], (1, -1, 1)
            model.add(quads[mirror] * flip, uv, normals[mirror] * flip, (-limb, -build.height))

    torso = (
        (build.hem, 0, 0, 0.128 + 1.1 * flare, 0.182 + 0.5 * flare),
        (0.95, -0.005, 0, 0.126, 0.18),
        (1.08, 0.005, 0, 0.113, 0.16),
        (1.28, 0.008, 0, 0.128, 0.175),
        (1.4, -0.01, 0, 0.102, 0.196),
        (1.455, -0.02, 0, 0.075, 0.15),
        (1.5, -0.022, 0, 0.062, 0.066),
    )
    leg = (
        (0.07, -0.01, 0.085, 0.05, 0.043),
        (0.2, -0.015, 0.085, 0.052, 0.046),
        (0.37, -0.018, 0.087, 0.066, 0.057),
        (0.46, 0.0, 0.087, 0.06, 0.056),
        (0.55, 0.008, 0.088, 0.068, 0.062),
        (0.8, 0.0, 0.086, 0.096, 0.084),
        (0.95, -0.005, 0.072, 0.108, 0.092),
    )
    arm = (
        (0.875, 0.035, 0.225, 0.036, 0.032),
        (1.02, 0.0, 0.228, 0.046, 0.041),
        (1.13, -0.028, 0.225, 0.05, 0.045),
        (1.3, -0.02, 0.205, 0.057, 0.05),
        (1.4, -0.015, 0.185, 0.058, 0.052),
        (1.445, -0.015, 0.16, 0.03, 0.025),
    )
    loft(torso, _paint_top(atlas, build) if fine else _TOP)
    loft(_HEAD, head, girth=build.height)
    loft(leg, _TROUSERS, _LEG)
    loft(_SHOE, build.shoes, _LEG)
    loft(arm, _TOP, _ARM)
    loft(_HAND, _SKIN, _ARM)
    if build.long_hair:
        loft(_LONG_HAIR, _HAIR, girth=build.height)
    if build.bag:
        loft(*build.bag)
    return model


def _paint_top(atlas: Atlas, build: Build) -> Panel:
    """Seen from the side: a hem, a pocket, a collar, and a shirt where it is open."""
    panel = Panel(atlas, (-0.22, 0.55), (0.22, 1.52), 110, _TOP)
    panel.box((-0.3, 0.5, 0.3, build.hem + 0.025), _CUFF)
    panel.line([(0.05, 0.97), (0.09, 1.06)], _CUFF, 0.014)
    panel.line([(-0.1, 1.47), (0.03, 1.45), (0.12, 1.25)], _CUFF, 0.016)
    panel.polygon([(0.03, 1.53), (0.04, 1.47), (0.088, 1.4), (0.25, 1.36), (0.25, 1.53)], _SHIRT)
    return panel
