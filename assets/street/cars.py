"""A car's mesh: a body lofted through its cross-sections, wheels in their arches, and mirrors."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from assets.street.atlas import Atlas, Ink, Panel
from assets.street.car_paint import (
    BLACK,
    BODY,
    PLATE,
    PLATE_PITCH,
    ROOF_SHARE,
    RUBBER,
    CarPanels,
    paint_car,
    plate_heights,
)
from assets.street.car_shapes import CarShape
from assets.street.modelling import Model, circle, face_normals, quads_of, smooth_normals

# For each level of detail, the points of a section that it keeps. The top starts at the seventh.
_SECTION_POINTS = (range(10), (0, 2, 5, 6, 7, 9), (0, 5, 6, 9))
_FIRST_OF_TOP = 6
_CLOTH, _COAT = Ink((84, 82, 80), 1.0), Ink((96, 108, 124), 1.0)
_SKIN, _HAIR = Ink((190, 146, 120), 1.0), Ink((44, 34, 28), 1.0)
_ARCH_METRES, _TYRE_METRES = 0.045, 0.22


def build_car(atlas: Atlas, shape: CarShape, plates: Panel) -> list[Model]:
    """From its finest level of detail to its coarsest."""
    panels, models = paint_car(atlas, shape), [Model(atlas) for _ in _SECTION_POINTS]
    for level, model in enumerate(models):
        _add_body(model, shape, panels, level)
    _add_wheels(models[0], shape, panels, 20)
    _add_wheels(models[1], shape, panels, 8)
    inner, length = shape.half_width - _TYRE_METRES - 0.04, shape.half_length - 0.3
    models[0].box((-length, -inner, shape.sill - 0.04), (length, inner, 0.78), BLACK)
    _add_cabin(models[0], shape)
    _add_plates(models[0], shape, plates)
    x = shape.doors[-1] - 0.12
    for side in (-1, 1):
        root = np.array([x, side * 0.9 * shape.half_width, shape.belt_at(x) + 0.07])
        line = root + np.outer((0, 0.05, 0.08, 0.17, 0.2), (0, side, 0))
        models[0].tube(line, (0.025, 0.025, 0.06, 0.055, 0), BODY, 8)
    return models


def _add_plates(model: Model, shape: CarShape, plates: Panel) -> None:
    corners = np.multiply(PLATE, ((-1, -1), (1, -1), (1, 1), (-1, 1)))
    to_next = np.diff(plates.uv(np.array([(0, 0), (PLATE_PITCH, 0)]))[:, 0]).item()
    for way, z in zip((1, -1), plate_heights(shape), strict=True):
        x = np.full(4, shape.half_length + 0.035)
        quad = np.column_stack([way * x, way * corners[:, 0], z + corners[:, 1]])
        model.add(quad, plates.uv(corners), axle=(to_next, 0))


def _add_cabin(model: Model, shape: CarShape) -> None:
    """Seats, the dashboard, and a driver."""
    dash, belt = shape.cabin[3][0], float(shape.belt_at(0))
    seat = shape.doors[-2] + 0.05
    model.box((dash - 0.5, -0.72, 0.7), (dash - 0.05, 0.72, belt - 0.06), BLACK)
    for x in (seat, seat - 0.9) if shape.glass_from < 0 else (seat,):
        for y in (-0.36, 0.36):
            model.box((x - 0.14, y - 0.23, 0.7), (x, y + 0.23, belt + 0.04), _CLOTH)
            rest = [
                (0.02, belt),
                (0.03, belt + 0.07),
                (0.1, belt + 0.1),
                (0.1, belt + 0.22),
                (0, belt + 0.26),
            ]
            model.turned(rest, _CLOTH, 6, (x - 0.1, y))
    with model.of_driver():
        foot = seat + 0.16, 0.36
        model.turned([(0.2, 0.7), (0.22, belt - 0.02), (0.06, belt + 0.07)], _COAT, 8, foot)
        face = [(0.05, belt + 0.05), (0.08, belt + 0.12), (0.09, belt + 0.21)]
        model.turned(face, _SKIN, 8, foot)
        model.turned([(0.095, belt + 0.21), (0.075, belt + 0.28), (0, belt + 0.31)], _HAIR, 8, foot)


def _stations(shape: CarShape, level: int) -> NDArray[np.float64]:
    length, cabin = shape.half_length, [x for x, _ in shape.cabin]
    if level == 2:
        return np.unique([-length, *cabin, length - 0.2, length])
    if level == 1:
        return np.unique([-length, 0.1 - length, *cabin, -0.4, length - 0.5, length - 0.17, length])
    ends = length - np.array([0, 0.012, 0.04, 0.08, 0.14, 0.22, 0.33])
    arch = (shape.wheel + _ARCH_METRES) * np.cos(np.linspace(0, np.pi, 11))
    arch = np.append(arch, np.sign(arch[[0, -1]]) * (shape.wheel + _ARCH_METRES + 0.012))
    stations = np.concatenate([ends, -ends, *(axle + arch for axle in shape.axles)])
    even = np.arange(-length, length, 0.13)
    return np.sort(np.append(stations, even[np.abs(even[:, None] - stations).min(axis=1) > 0.07]))


def _sections(shape: CarShape, x: NDArray[Any], level: int) -> NDArray[np.float64]:
    """`(stations, 10, 3)`, from the left sill to the middle of the top."""
    belt, top, width = shape.belt_at(x), shape.top_at(x), shape.half_width_at(x)
    cabin = np.clip((top - belt) / (shape.cabin[2][1] - shape.cabin[3][1]), 0, 1)
    roof = width * (0.88 + (ROOF_SHARE + 0.05 - 0.88) * cabin)
    foot = np.full(len(x), 0.03 if level == 2 else shape.sill)
    for axle in shape.axles if level == 0 else ():
        inside = (shape.wheel + _ARCH_METRES) ** 2 - (x - axle) ** 2
        foot = np.where(inside > -1e-6, shape.wheel + np.sqrt(np.abs(inside)), foot)
    side = belt - 0.04 - shape.sill
    points = (
        (0.95 * width, foot),
        (0.985 * width, shape.sill + 0.18 * side),
        (width, shape.sill + 0.55 * side),
        (0.992 * width, shape.sill + 0.8 * side),
        (0.975 * width, shape.sill + 0.93 * side),
        (0.935 * width, belt - 0.035 * (1 - cabin)),
        (roof, top - 0.018 - 0.06 * cabin),
        (roof - 0.08, top - 0.018 * cabin),
        (0.45 * roof, top + 0.018),
        (0 * x, top + 0.026),
    )
    return np.stack([np.column_stack([x, y, np.maximum(z, foot)]) for y, z in points], axis=1)


def _add_body(model: Model, shape: CarShape, panels: CarPanels, level: int) -> None:
    kept = list(_SECTION_POINTS[level])
    half = _sections(shape, _stations(shape, level), level)[:, kept]
    # Each end closes on the middle line, a little further out.
    tail, nose = (
        end * (1, 0, 1) + (way, 0, 0) for end, way in ((half[0], -0.02), (half[-1], 0.03))
    )
    half = np.concatenate([tail[None], half, nose[None]])[::-1]
    normals = smooth_normals(half)
    normals[:, -1, 1] = normals[[0, -1], :, 1] = 0
    quads, normals = quads_of(half), quads_of(normals)
    facing, x = face_normals(quads), quads[..., 0].mean(axis=2)
    on_top = np.broadcast_to(np.array(kept[:-1]) >= _FIRST_OF_TOP, x.shape)
    steep = np.abs(facing[..., 0]) > np.where(on_top, 0.88, 0.45)
    end = steep & (np.abs(x) > shape.half_length - 0.3)
    uv = panels.side.uv(quads[..., ::2])
    uv[on_top] = panels.top.uv(quads[on_top][..., :2])
    other = uv.copy()  # of the right half
    for panel, way in ((panels.front, 1), (panels.rear, -1)):
        own = end & (way * x > 0)
        uv[own] = panel.uv(quads[own][..., 1:] * (way, 1))
        other[own] = panel.uv(quads[own][..., 1:] * (-way, 1))
    model.add(quads, uv, normals)
    mirror = np.s_[:, :, ::-1]
    model.add(quads[mirror] * (1, -1, 1), other[mirror], normals[mirror] * (1, -1, 1))


def _add_wheels(model: Model, shape: CarShape, panels: CarPanels, sides: int) -> None:
    ring = circle(shape.wheel, sides)
    ring = np.vstack([ring, ring[:1]])
    # Shares of the radius, and metres in from the outer face.
    steps = [(1, _TYRE_METRES), (1, 0.03), (0.92, 0), (0.7, 0.005), (0.62, 0.03), (0, 0.01)]
    radii, depths = np.array(steps if sides > 8 else [steps[0], (1, 0), (0, 0)]).T[..., None]
    for axle in shape.axles:
        outer = float(shape.half_width_at(np.array(axle))) + (-0.012 if sides > 8 else 0.01)
        across = radii[..., None] * ring
        y = np.broadcast_to(outer - depths, across.shape[:2])
        grid = np.dstack([axle + across[..., 0], y, shape.wheel + across[..., 1]])
        uv = quads_of(panels.wheel.uv(across))
        uv[0] = model.atlas.swatch(RUBBER)
        quads, normals = quads_of(grid), quads_of(smooth_normals(grid))
        normals[-1] = 0, 1, 0
        turning = axle, shape.wheel
        model.add(quads, uv, normals, turning)
        mirror = np.s_[:, :, ::-1]
        model.add(quads[mirror] * (1, -1, 1), uv[mirror], normals[mirror] * (1, -1, 1), turning)
