"""What is painted on a car's body, seen from the side, the top, the front and the rear."""

from dataclasses import dataclass

import numpy as np

from assets.street.atlas import Atlas, Ink, Panel
from assets.street.car_shapes import CarShape

HEAD, TAIL = 0, 1  # circuits
BODY, SEAM = Ink((255, 255, 255), 0.1, 1.0), Ink((84, 84, 84), 0.3, 1.0)
GLASS, BLACK, RUBBER = Ink((22, 28, 31), 0.03), Ink((16, 16, 17), 0.45), Ink((30, 30, 31), 0.85)
_CHROME, _ALLOY = Ink((190, 192, 196), 0.2), Ink((168, 170, 174), 0.35)
_HEAD_LAMP, _TAIL_LAMP = Ink((226, 224, 212), 0.08, lamp=HEAD), Ink((150, 14, 12), 0.1, lamp=TAIL)
_TAIL_LENS, _SLAT = Ink((84, 10, 12), 0.06), Ink((62, 66, 72), 0.1)
_LENS, _PLATE = Ink((104, 110, 118), 0.05), Ink((200, 200, 194), 0.5)
_PER_METRE = 130.0
PLATE, PLATE_PITCH = (0.26, 0.055), 0.55  # half its width and height; and from one to the next
_PLATES = 24  # as `shaders/city/street_model.vert` has it
ROOF_SHARE = 0.72  # of the half width


@dataclass(frozen=True)
class CarPanels:
    side: Panel
    top: Panel
    front: Panel
    rear: Panel
    wheel: Panel


def paint_car(atlas: Atlas, shape: CarShape) -> CarPanels:
    length, width, height = shape.half_length, shape.half_width, shape.cabin[1][1] + 0.1
    panels = CarPanels(
        Panel(atlas, (-length, 0), (length, height), _PER_METRE, BODY),
        Panel(atlas, (-length, -width), (length, width), 0.7 * _PER_METRE, BODY),
        Panel(atlas, (-width, 0), (width, height), _PER_METRE, BODY),
        Panel(atlas, (-width, 0), (width, height), _PER_METRE, BODY),
        Panel(atlas, (-shape.wheel,) * 2, (shape.wheel,) * 2, 1.3 * _PER_METRE, RUBBER),
    )
    _side(panels.side, shape)
    _top(panels.top, shape)
    _front(panels.front, shape)
    _rear(panels.rear, shape)
    _wheel(panels.wheel, 0, 0, shape.wheel, 5 + 2 * (length > 2.3))
    return panels


def _wheel(panel: Panel, x: float, z: float, radius: float, spokes: int) -> None:
    panel.disc(x, z, radius, RUBBER)
    panel.disc(x, z, 0.7 * radius, _ALLOY)
    panel.disc(x, z, 0.64 * radius, BLACK)
    for turn in 2 * np.pi * np.arange(spokes) / spokes:
        for lean in (-0.16, 0.16):
            tip = x + 0.66 * radius * np.cos(turn + lean), z + 0.66 * radius * np.sin(turn + lean)
            panel.line([(x, z), tip], _ALLOY, 0.026)
    panel.disc(x, z, 0.17 * radius, _ALLOY)


def _side(panel: Panel, shape: CarShape) -> None:
    length = shape.half_length
    x = np.linspace(shape.glass_from, shape.cabin[3][0], 60)
    low, high = shape.belt_at(x) + 0.04, shape.top_at(x) - 0.125
    x, low, high = (values[high > low] for values in (x, low, high))
    glass = np.column_stack([np.append(x, x[::-1]), np.append(low, high[::-1])])
    panel.polygon(glass, BLACK, 0.022)
    panel.polygon(glass, GLASS)
    for door in shape.doors:
        belt = float(shape.belt_at(door))
        panel.line(
            [(door + 0.06, shape.sill + 0.08), (door, 0.7 * belt), (door, belt)], SEAM, 0.012
        )
        if door == shape.doors[-1]:
            continue
        panel.box((door + 0.1, belt - 0.16, door + 0.3, belt - 0.115), SEAM, 0.02)
        panel.box((door + 0.1, belt - 0.14, door + 0.3, belt - 0.11), BODY, 0.01)
        if door > x[0]:
            top = float(np.interp(door - 0.06, x, high))
            panel.line([(door, belt + 0.03), (door - 0.06, top)], BLACK, 0.085)
    panel.line(
        [(shape.doors[0], shape.sill + 0.08), (shape.doors[-1], shape.sill + 0.08)], SEAM, 0.01
    )
    panel.box((-length - 0.1, -0.1, length + 0.1, shape.sill + 0.04), BLACK)
    for axle in shape.axles:  # for the coarser levels, which have no arches
        panel.disc(axle, shape.wheel, shape.wheel + 0.075 + 0.3 * (shape.sill - 0.2), BLACK)
        _wheel(panel, axle, shape.wheel, shape.wheel, 5)
    head, tail = _head_height(shape), _tail_height(shape)
    lens = [(length + 0.1, head - 0.07), (length - 0.25, head - 0.04), (length - 0.42, head + 0.05)]
    panel.polygon([*lens, (length + 0.1, head + 0.055)], _SLAT, 0.008)
    lamp = [(-length - 0.1, tail - 0.07), (0.2 - length, tail - 0.06), (0.38 - length, tail + 0.05)]
    panel.polygon([*lamp, (-length - 0.1, tail + 0.06)], _TAIL_LENS, 0.008)
    panel.line([(-length, tail + 0.03), (0.3 - length, tail + 0.03)], _TAIL_LAMP, 0.028)


def _head_height(shape: CarShape) -> float:
    return shape.belt[-2][1] - 0.17


def _tail_height(shape: CarShape) -> float:
    return shape.belt[1][1] - 0.16


def _top(panel: Panel, shape: CarShape) -> None:
    """The screens bow outward in the middle."""
    (rear, _), (roof_rear, _), (roof_front, _), (front, _) = shape.cabin
    across, width = np.linspace(-1, 1, 13), shape.half_width
    for foot, head, way in ((front, roof_front + 0.08, 1), (rear, roof_rear - 0.1, -1)):
        if abs(foot - head) < 0.2:
            continue
        bow = way * across**2 * min(0.14 * abs(foot - head), 0.12)
        lower = np.column_stack([foot - way * 0.05 - bow, 0.76 * width * across])
        upper = np.column_stack([head - 0.4 * bow, (ROOF_SHARE - 0.12) * width * across])
        screen = np.vstack([lower, upper[::-1]])
        panel.polygon(screen, BLACK, 0.025)
        panel.polygon(screen, GLASS)
    nose = shape.half_length - 0.2
    bonnet = (
        (front, 0.8 * width),
        (nose, 0.55 * width),
        (nose, -0.55 * width),
        (front, -0.8 * width),
    )
    panel.line(bonnet, SEAM, 0.012)
    for side in (-1, 1):
        rail = side * (ROOF_SHARE - 0.13) * width
        panel.line([(roof_rear, rail), (roof_front, rail)], SEAM, 0.02)


def _front(panel: Panel, shape: CarShape) -> None:
    width, head, sill = shape.half_width, _head_height(shape), shape.sill
    panel.box((-width - 0.1, -0.1, width + 0.1, sill + 0.06), BLACK)
    panel.box((-0.5, sill + 0.09, 0.5, sill + 0.22), BLACK, 0.05)
    (upper, lower, height, lamps), top = shape.grille, head + 0.035
    grille = (upper, top), (lower, top - height), (-lower, top - height), (-upper, top)
    panel.polygon(grille, _LENS, 0.012)
    panel.polygon(grille, BLACK, 0.005)
    for z in np.arange(top - height + 0.03, top, 0.04):
        panel.line([(0.03 - min(lower, upper), z), (min(lower, upper) - 0.03, z)], _SLAT, 0.01)
    for side in (-1, 1):
        lens = (0.48, top), (0.55, top - lamps), (1, top - lamps + 0.01), (1, top + 0.02)
        panel.polygon(np.multiply(lens, (side, 1)), BLACK, 0.014)
        panel.polygon(np.multiply(lens, (side, 1)), _SLAT)
        for across in (0.61, 0.72):
            panel.disc(side * across, top - lamps / 2, min(0.42 * lamps, 0.045), _HEAD_LAMP)
        panel.line([(side * 0.51, top - 0.004), (side * 0.85, top + 0.008)], _HEAD_LAMP, 0.012)
        vent = (0.62, sill + 0.1), (0.77, sill + 0.1), (0.77, sill + 0.16 + lamps)
        panel.polygon(np.multiply(vent, (side, 1)), BLACK, 0.012)
        panel.line([(side * 0.74, top - lamps - 0.02), (side, sill + 0.3)], SEAM, 0.008)
    panel.disc(0, top - min(height / 2, 0.08), 0.036, _CHROME)
    _plate(panel, 0, plate_heights(shape)[0])


def _rear(panel: Panel, shape: CarShape) -> None:
    width, tail, sill = shape.half_width, _tail_height(shape), shape.sill
    panel.box((-width - 0.1, -0.1, width + 0.1, sill + 0.17), BLACK)
    lid = (-0.6, tail + 0.2), (-0.56, sill + 0.4), (0.56, sill + 0.4), (0.6, tail + 0.2)
    panel.line(lid, SEAM, 0.012)
    for side in (-1, 1):
        lamp = (0.42, tail - 0.03), (1, tail - 0.07), (1, tail + 0.06), (0.38, tail + 0.05)
        panel.polygon(np.multiply(lamp, (side, 1)), _TAIL_LENS, 0.01)
        panel.line([(side * 0.44, tail + 0.025), (side, tail + 0.03)], _TAIL_LAMP, 0.028)
        panel.box((side * 0.6, tail - 0.04, side * 0.78, tail - 0.005), _TAIL_LAMP, 0.015)
        panel.box((side * 0.45, tail - 0.03, side * 0.56, tail - 0.01), _CHROME, 0.008)
    if shape.cabin[1][0] - shape.cabin[0][0] < 0.2:  # upright doors
        panel.line([(0, sill), (0, 2)], SEAM, 0.014)
        for side in (-1, 1):
            panel.box((side * 0.07, 1.28, side * 0.56, 1.68), GLASS, 0.05)
    _plate(panel, 0, plate_heights(shape)[1])


def plate_heights(shape: CarShape) -> tuple[float, float]:
    """Of the front one's middle, and of the rear one's."""
    return shape.sill + 0.21, shape.sill + 0.3


def paint_plates(atlas: Atlas) -> Panel:
    """A row of number plates. The first has its middle at 0, 0."""
    high = PLATE_PITCH * (_PLATES - 1) + PLATE[0], PLATE[1]
    panel, rng = Panel(atlas, np.negative(PLATE), high, 150, BLACK), np.random.default_rng(0)
    for number in range(_PLATES):
        a, b, c, d = rng.choice(list("ABCEFHKLNPRSTVXZ"), 4)
        _plate(panel, number * PLATE_PITCH, 0, f"{a}{b} {rng.integers(100, 1000)} {c}{d}")
    return panel


def _plate(panel: Panel, x: float, z: float, number: str = "CS 408 KT") -> None:
    width, height = PLATE
    panel.box((x - width, z - height, x + width, z + height), _PLATE, 0.01)
    panel.box((x - width, z - height, x - width + 0.045, z + height), Ink((24, 60, 140), 0.5), 0.01)
    panel.text(x + 0.02, z, number, 0.088, RUBBER)
