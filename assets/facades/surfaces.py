"""Wall materials. Joints divide the bay and the floor exactly, so they line up across cuts."""

import numpy as np

from assets.facades import maps
from assets.facades.canvas import Box, Canvas, Field, Shape, mix, rgb
from assets.facades.style import Surface

BRICK_COURSE = 0.08  # metres, rounded to whole texels so that the bond cannot beat with them
STONE_COURSE = 0.42  # metres
MORTAR = rgb("#b0a593")
ROUGHNESS = {"brick": maps.BRICK, "stucco": maps.STUCCO, "panels": maps.PANELS}
PALE_BRICK = 0.55  # mean sRGB above which joints read darker than the brick
WARMTH = np.array([1.0, 0.1, -1.0], np.float32)  # the direction in which fired clay varies


def plaster(canvas: Canvas, shape: tuple[int, ...]) -> Field:
    """(h, w) tone around 1: the mottling and grain shared by stone, render and concrete."""
    return (
        1
        + 0.011 * canvas.noise(shape, 0.45)
        + 0.011 * canvas.noise(shape, 0.11)
        + 0.012 * canvas.rng.standard_normal(shape, np.float32)
    )


def lay_surface(canvas: Canvas, surface: Surface, box: Box) -> None:
    with canvas.finish(ROUGHNESS.get(surface.kind, maps.STONE)):
        _lay(canvas, surface, box)


def _lay(canvas: Canvas, surface: Surface, box: Box) -> None:
    grid, shape, colour = canvas.grid, canvas.rect(box), rgb(surface.colour)
    if surface.kind == "brick":
        _lay_brick(canvas, shape, colour)
        return
    size = shape.cover.shape
    tone = plaster(canvas, size)
    if surface.kind == "stucco":
        # Limewash wears in patches with definite edges, where noise alone would look like cloud.
        patches = canvas.noise(size, 0.6, 0.7) + 0.4 * canvas.noise(size, 0.12)
        faded = np.clip(patches - 0.7, 0, 0.6)[..., None]
        canvas.paint(shape, mix(colour, rgb("#d9d2c2"), 0.24 * faded), 0.0, tone=tone)
        return
    courses = 2 * round(grid.floor_height / STONE_COURSE / 2)
    course, length, stagger = grid.floor_height / courses, grid.bay_width / 3, 0.5
    if surface.kind == "panels":
        course, length, stagger = grid.floor_height / 3, grid.bay_width / 2, 0.0
    beds, heads, (light, warm) = _bond(canvas, shape, course, length, stagger, 0.012)
    joints = np.maximum(beds, heads)
    tone = tone * (1 + 0.024 * light) * (1 - joints * (0.26 + 0.09 * canvas.noise(size, 0.35)))
    if surface.kind != "panels":
        tone = tone + 0.013 * canvas.noise(size, 0.3, 0.04)  # bedding planes
    relief = -0.008 * joints
    if surface.kind == "rustic":
        channel = canvas.lines(shape.y - grid.street_height, course, 0.05)
        tone, relief = tone * (1 - 0.14 * channel), relief - 0.04 * channel
    canvas.paint(shape, colour * (1 + 0.007 * warm[..., None] * WARMTH), relief, tone=tone)


def _lay_brick(canvas: Canvas, shape: Shape, colour: Field) -> None:
    scale = canvas.grid.scale
    course = round(BRICK_COURSE * scale) / scale
    beds, heads, (light, warm) = _bond(canvas, shape, course, 3 * course, 0.5, 0.012)
    size = shape.cover.shape
    overfired = np.clip(-light - 1.3, 0, 1)
    tone = 1 + 0.065 * light - 0.14 * overfired + 0.02 * canvas.noise(size, 0.5, 0.25)
    bricks = colour * tone[..., None] * (1 + 0.018 * warm[..., None] * WARMTH)
    pointing = np.clip(0.85 + 0.2 * canvas.noise(size, 0.3), 0, 1.4)
    joints = np.maximum(beds, 0.85 * heads) * pointing
    mortar = MORTAR if colour.mean() < PALE_BRICK else 0.62 * MORTAR
    grain = 1 + 0.035 * canvas.rng.standard_normal(size, np.float32)
    canvas.paint(shape, mix(bricks, mortar, joints[..., None]), -0.008 * joints, tone=grain)


def _bond(
    canvas: Canvas, shape: Shape, course: float, length: float, stagger: float, joint: float
) -> tuple[Field, Field, Field]:
    """Coverage of bed and head joints, and (2, h, w) normal deviates constant over each block."""
    half_texel = 0.5 / canvas.grid.scale
    y = shape.y - canvas.grid.street_height
    row = np.floor(y / course).astype(np.intp)
    parity = row[:, 0] % 2
    x = shape.x + np.array([[0], [stagger * length]], np.float32)
    column = (x / length).astype(np.intp)[parity]
    row -= row.min()
    blocks = canvas.rng.standard_normal((2, row.max() + 1, column.max() + 1), np.float32)
    beds = canvas.lines(y - half_texel, course, joint)
    heads = canvas.lines(x - half_texel, length, joint)[parity]
    return beds, heads, blocks[:, row, column]
