"""Things fixed in front of the wall: balconies, railings, plants and air conditioners."""

import numpy as np

from assets.facades.canvas import Box, Canvas, Field, mix, rgb
from assets.facades.maps import Fitting
from assets.facades.masonry import bracket, ledge
from assets.facades.style import Window

IRON = rgb("#222426")
LEAVES = tuple(map(rgb, ("#4a5a38", "#3e5037", "#596541")))
BLOOMS = tuple(map(rgb, ("#b5403c", "#c9708a", "#e0dad0", "#b5403c", "#8d6aa3")))
POTS = tuple(map(rgb, ("#875c48", "#45484a", "#8b8578")))
BALCONY_PANELS = tuple(map(rgb, ("#7f9392", "#849697", "#788b8d")))
CEDAR = rgb("#927760")
BARS_PER_BAY = 24
RAILING_HEIGHT = 0.95  # metres
HEADROOM = 0.3  # metres over a railing, for its flowers; `shaders/city/fitting.glsl` has the same
DEPTHS = {"slab": 0.75, "continuous": 0.65, "panel": 1.1}  # metres


def balcony(canvas: Canvas, spec: Window, trim: Field, window: Box) -> None:
    floor, grid = window.bottom, canvas.grid
    if spec.balcony == "none":
        return
    if spec.balcony == "guard":
        guard = window.band(floor + 0.02, floor + 0.5, 0.04)
        _fit_railing(canvas, guard, 0.12)
        canvas.in_front(lambda: railing(canvas, guard))
        return
    reach = {"slab": 0.5, "panel": 0.3}.get(spec.balcony, (grid.bay_width - spec.width) / 2)
    guard, depth = window.band(floor, floor + RAILING_HEIGHT, reach), DEPTHS[spec.balcony]
    if spec.balcony == "panel":
        _panel_balcony(canvas, trim, window, guard)
    else:
        for x in (window.left - 0.26, window.right + 0.26):
            bracket(canvas, Box.on(x, floor - 0.5, 0.17, 0.38), trim, 0.3)
        slab = guard.band(floor - 0.17, floor, 0.04 * (spec.balcony == "slab"))
        canvas.paint(slab, trim, 0.42)
        canvas.shade(slab.band(slab.bottom, floor - 0.11), 0.8)
        if spec.balcony == "slab" or window.x < grid.bay_width:
            whole = slab if spec.balcony == "slab" else Box(0, slab.bottom, grid.width, floor)
            canvas.fittings.append((whole, Fitting.LEDGE, depth))
            _fit_railing(canvas, whole.band(floor, guard.top), depth - 0.05)
        if canvas.chance(spec.flowers):
            x = window.x + canvas.pick((-0.75, 0.75))
            canvas.in_front(lambda: potted_shrub(canvas, x, floor))
        canvas.in_front(lambda: railing(canvas, guard))
    if canvas.chance(spec.flowers):
        middle = window.x + canvas.rng.uniform(-0.4, 0.4)
        trough = Box.on(middle, guard.top - 0.2, canvas.rng.uniform(0.6, 1.0), 0.16)
        canvas.in_front(lambda: flower_box(canvas, trough))


def _fit_railing(canvas: Canvas, guard: Box, depth: float) -> None:
    canvas.fittings.append((guard.band(guard.bottom, guard.top + HEADROOM), Fitting.RAILING, depth))


def _panel_balcony(canvas: Canvas, trim: Field, window: Box, guard: Box) -> None:
    cladding = canvas.rect(window.columns(3)[canvas.pick((0, 2))].grown(-0.02))
    boards = 0.07 * canvas.noise(cladding.cover.shape, 0.06, 3.0)
    canvas.paint(
        cladding, CEDAR, -0.1, tone=1 + boards - 0.4 * canvas.lines(cladding.x, 1 / 8, 0.015)
    )
    # The slab overhead too, so that the top floor is shaded like the others.
    for top in (guard.bottom, guard.bottom + canvas.grid.floor_height):
        ledge(canvas, guard.band(top - 0.2, top), trim, DEPTHS["panel"])
    front = guard.band(guard.bottom, guard.top + HEADROOM)
    canvas.fittings.append((front, Fitting.PARAPET, DEPTHS["panel"] - 0.04))
    canvas.in_front(lambda: _glass_panels(canvas, guard))


def _glass_panels(canvas: Canvas, guard: Box) -> None:
    for panel in guard.band(guard.bottom + 0.06, guard.top - 0.04).columns(3):
        frosted = canvas.rect(panel.grown(-0.015))
        canvas.paint(frosted.times(0.9), canvas.pick(BALCONY_PANELS), clear=1.0)
        canvas.glass[frosted.window] = 0
        for x in (panel.left, panel.right):
            canvas.paint(Box.on(x, guard.bottom, 0.035, guard.height), IRON * 2.2, clear=1.0)
    canvas.paint(guard.band(guard.top - 0.02, guard.top + 0.025), IRON * 2.2, clear=1.0)


def railing(canvas: Canvas, box: Box) -> None:
    shape = canvas.rect(box)
    pitch = canvas.grid.bay_width / BARS_PER_BAY
    x, y = shape.x - box.x, shape.y - box.bottom
    frieze = box.height - 0.04 - pitch
    iron = canvas.lines(x, pitch, 0.02) * canvas.step(frieze - y)
    parts = [
        canvas.line(y - box.height + 0.02, 0.045),
        canvas.line(y - frieze, 0.018),
        canvas.line(y - 0.06, 0.03),
        canvas.line(np.abs(x) - box.width / 2, 0.04),
        canvas.line(np.hypot(x % pitch - pitch / 2, y - frieze - pitch / 2) - pitch / 2, 0.014),
    ]
    loop = np.hypot(x % (2 * pitch) - pitch, y - 0.08 - pitch)
    parts += [canvas.line(loop - 0.9 * pitch, 0.018), canvas.line(loop - 0.35 * pitch, 0.016)]
    for part in parts:
        iron = np.maximum(iron, part)
    canvas.shade(shape.times(1 - y / box.height), 0.84)
    plants = canvas.covered[shape.window].copy()  # near by, the shader draws the bars
    canvas.paint(shape.times(iron), IRON, clear=1.0)
    canvas.covered[shape.window] = plants


def foliage(canvas: Canvas, box: Box, flowering: bool) -> None:
    shape = canvas.rect(box.grown(0.12))
    size = shape.cover.shape
    up = (shape.y - box.bottom) / box.height * 2 - 1
    radius = ((2 * (shape.x - box.x) / box.width) ** 4 + up**2) ** 0.5
    leaves = canvas.noise(size, 0.03)
    density = 1 - radius + 0.2 * leaves + 0.2 * canvas.noise(size, 0.1)
    colour = canvas.pick(LEAVES) * np.clip(0.95 + 0.24 * leaves + 0.2 * up, 0.3, 1.7)[..., None]
    if flowering:
        blooms = np.clip(2.5 * (canvas.noise(size, 0.03) - 0.75 + 0.5 * up), 0, 1)
        colour = mix(colour, canvas.pick(BLOOMS), 0.9 * blooms[..., None])
    canvas.paint(shape.times(np.clip(5 * density, 0, 1)), colour, clear=1.0)


def flower_box(canvas: Canvas, trough: Box) -> None:
    canvas.shade(trough.band(trough.bottom - 0.05, trough.top), 0.7)
    canvas.paint(trough, canvas.pick(POTS), clear=0.4)
    canvas.shade(trough.band(trough.top - 0.1, trough.top), 0.7)
    height = canvas.rng.uniform(0.16, 0.3)
    foliage(canvas, trough.band(trough.top - 0.07, trough.top + height, 0.04), canvas.chance(0.75))


def potted_shrub(canvas: Canvas, x: float, floor: float) -> None:
    canvas.paint(Box.on(x, floor, 0.26, 0.3), canvas.pick(POTS), clear=0.7)
    foliage(canvas, Box.on(x, floor + 0.26, 0.45, canvas.rng.uniform(0.5, 0.95)), False)


def air_conditioner(canvas: Canvas, window: Box) -> None:
    unit = Box.on(window.x, window.bottom + 0.02, 0.6, 0.38)
    canvas.paint(unit, rgb("#c6c3b8"), 0.22, tone=canvas.rng.uniform(0.82, 1.03))
    canvas.fittings.append((unit, Fitting.LEDGE, 0.3))
    grille = canvas.rect(unit.grown(-0.05))
    slots = canvas.lines(grille.y, 2 / canvas.grid.scale, 0.02)
    canvas.shade(grille.times(0.6 + 0.4 * slots), 0.6)
    canvas.shade(canvas.disc(unit.x - 0.08, unit.bottom + 0.19, 0.12), 0.78)
