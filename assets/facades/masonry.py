"""Carved and built-up stonework: mouldings, brackets, arches, pilasters and quoins."""

import numpy as np

from assets.facades.canvas import Box, Canvas, Field, mix
from assets.facades.maps import Fitting
from assets.facades.style import Style

# A cornice from bottom to top: share of the height, share of the projection, and the tone at the
# member's lower and upper edge. Undersides are painted dark, as they look from the street.
CORNICE_PROFILE = (
    (0.20, 0.25, 0.88, 1.02),
    (0.32, 0.55, 0.95, 0.72),
    (0.30, 0.90, 0.98, 1.0),
    (0.18, 1.00, 0.92, 1.08),
)
BUILT_METRES = 0.12  # what stands out this far is geometry from near by
MAX_RETURN = 0.1  # metres by which a moulding's lowest member is shorter at each end


def moulding(canvas: Canvas, box: Box, colour: Field, projection: float, base: float = 0.0) -> None:
    if base + projection >= BUILT_METRES:
        canvas.fittings.append((box, Fitting.CORNICE, base + projection))
    bottom = box.bottom
    for share, reach, low, high in CORNICE_PROFILE:
        inset = (1 - reach) * min(projection, MAX_RETURN)
        member = canvas.rect(box.band(bottom, box.top, -inset))
        along = np.clip((member.y - bottom) / (share * box.height), 0, 1)
        canvas.paint(member, colour, base + reach * projection, tone=mix(low, high, along))
        bottom += share * box.height


def ledge(canvas: Canvas, box: Box, colour: Field, projection: float) -> None:
    """A plain projecting stone, with a sliver of its underside in view."""
    if projection >= BUILT_METRES:
        canvas.fittings.append((box, Fitting.LEDGE, projection))
    canvas.paint(box, colour, projection, tone=canvas.rng.uniform(0.95, 1.03))
    canvas.shade(box.band(box.bottom - 0.025, box.bottom + 0.01), 0.72)


def bracket(canvas: Canvas, box: Box, colour: Field, projection: float) -> None:
    """A fluted scroll that swells towards the load it carries."""
    shape = canvas.rect(box)
    up = np.clip((shape.y - box.bottom) / box.height, 0, 1)
    flutes = canvas.lines(shape.x - box.x + box.width / 6, box.width / 3, 0.012)
    tone = (0.93 + 0.11 * np.cos(11 * up - 2)) * (1 - 0.25 * flutes)
    canvas.paint(shape, colour, projection * (0.35 + 0.65 * up), tone=tone)


def carve(canvas: Canvas, box: Box, depth: float = 0.014) -> None:
    """Foliage in low relief; mirror symmetry is what makes noise read as ornament."""
    shape = canvas.rect(box)
    pattern = canvas.noise(shape.cover.shape, 0.05)
    pattern = np.tanh(pattern + pattern[:, ::-1])
    canvas.emboss(shape.times(pattern), depth)
    canvas.shade(shape.times(np.maximum(-pattern, 0)), 0.86)


def sunk_panel(canvas: Canvas, box: Box, depth: float = 0.025) -> None:
    canvas.emboss(box, -depth)
    canvas.shade(box, 0.88)
    canvas.emboss(box.grown(-0.04), depth * 0.7)
    canvas.shade(box.grown(-0.04), 1.11)


def voussoirs(
    canvas: Canvas, opening: Box, rise: float, depth: float, block: float, colour: Field
) -> None:
    """An arch of wedges, `block` wide and `depth` deep, over an opening that is cut afterwards."""
    spring = opening.top - rise
    radius = (opening.width**2 / 4 + rise**2) / (2 * rise) if rise else 1.3 * opening.width
    centre = opening.top - radius
    shape = canvas.rect(opening.band(spring, opening.top + depth, depth))
    across, up = shape.x - opening.x, shape.y - centre
    distance, angle = np.hypot(across, up), np.arctan2(across, up)
    limit = np.arctan2(opening.width / 2, spring - centre)
    shape = shape.times(canvas.step((limit - np.abs(angle)) * distance))
    if rise:
        shape = shape.times(canvas.step(radius + depth - distance))
    arc = angle * radius + block / 2
    tones = canvas.rng.normal(1, 0.05, 64)[np.floor(arc / block).astype(np.intp) % 64]
    canvas.paint(shape, colour, 0.025, tone=tones * (1 - 0.35 * canvas.lines(arc, block, 0.014)))


def pediment(canvas: Canvas, box: Box, colour: Field, curved: bool) -> None:
    shape = canvas.rect(box)
    across = np.abs(shape.x - box.x) / (box.width / 2)
    below = box.top - (box.height - 0.06) * (across**2 if curved else across) - shape.y
    canvas.paint(shape.times(canvas.step(below)), colour, 0.06, tone=0.9)
    canvas.paint(shape.times(canvas.line(below - 0.09, 0.06)), colour, 0.13, tone=0.75)
    canvas.paint(shape.times(canvas.line(below - 0.035, 0.07)), colour, 0.22, tone=1.04)


def articulate_wall(canvas: Canvas, style: Style, trim: Field) -> None:
    """Pilasters, quoins and string courses over the upper floors."""
    grid = style.grid
    if style.pilasters:
        for x in grid.bay_lines:
            _pilaster(canvas, style, Box.on(x, grid.street_height, style.pilasters, grid.height))
    if style.quoins:
        course = grid.floor_height / 8
        for row in range(8 * grid.floors + 3):
            for x in (0, grid.width):
                stone = Box.on(x, grid.street_height + row * course, (0.9, 0.6)[row % 2], course)
                canvas.paint(stone.grown(-0.012), trim, 0.04, tone=canvas.rng.uniform(0.93, 1.02))
    if style.string_course:
        for level in grid.floor_levels:
            band = Box(-1, level, grid.width + 1, level + style.string_course)
            if style.wall.kind in ("brick", "panels"):
                ledge(canvas, band, trim, 0.04)
            else:
                moulding(canvas, band, trim, 0.1, base=0.04 if style.pilasters else 0.0)


def _pilaster(canvas: Canvas, style: Style, shaft: Box) -> None:
    canvas.emboss(shaft, 0.1)
    canvas.shade(shaft, 1.04)
    if style.wall.kind == "brick":
        return
    if style.crown == "fluted":
        canvas.emboss(shaft.band(shaft.bottom, shaft.top, -shaft.width / 4), 0.06)
        return
    for level in style.grid.floor_levels:
        top = level + style.grid.floor_height
        flutes = canvas.rect(shaft.band(level + 0.7, top - 0.5, -0.05))
        canvas.shade(flutes.times(canvas.lines(flutes.x - shaft.x, 1 / 12, 0.03)), 0.82)
        canvas.emboss(shaft.band(level, level + 0.55, 0.04), 0.04)
        capital = shaft.band(top - 0.38, top, 0.05)
        canvas.emboss(capital, 0.06)
        carve(canvas, capital, 0.025)
