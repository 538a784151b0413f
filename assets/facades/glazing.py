"""Ribbon windows and curtain walls."""

import numpy as np

from assets.facades.canvas import Box, Canvas, mix, rgb
from assets.facades.rooms import FABRICS, LAMP, SKY, VEILED_GLASS, ceiling_lights, room_tone
from assets.facades.style import Glazing

BAY_MULLION = 0.22  # metres
PANE_MULLION = 0.05  # metres


def paint_glazed_bay(canvas: Canvas, spec: Glazing, x: float, level: float) -> None:
    grid, metal = canvas.grid, rgb(spec.mullion)
    bay = Box.on(x, level, grid.bay_width, grid.floor_height)
    vision = bay.band(level + spec.sill, level + spec.sill + spec.height, -BAY_MULLION / 2)
    relief = -0.03 if spec.spandrel else -0.16
    if spec.spandrel:
        for panel in vision.band(bay.bottom, bay.top).columns(spec.panes):
            shape = canvas.rect(panel)
            tone = canvas.rng.normal(1, 0.025) + 0.02 * canvas.noise(shape.cover.shape, 0.7)
            canvas.paint(shape, rgb(spec.spandrel), relief, tone=tone)
    _offices(canvas, spec, vision, relief)

    frame = bay if spec.spandrel else vision
    for pane in vision.columns(spec.panes)[1:]:
        canvas.paint(
            Box.on(pane.left, frame.bottom, PANE_MULLION, frame.height), metal, relief + 0.05
        )
    for y in (vision.bottom, vision.top):
        canvas.paint(bay.band(y - 0.035, y + 0.035), metal, relief + 0.05)
    transom = vision.bottom + 0.25 * vision.height
    canvas.paint(vision.band(transom, transom + 0.03), metal, relief + 0.02, tone=0.75)
    for edge in (bay.left, bay.right):
        post = canvas.rect(Box.on(edge, frame.bottom, BAY_MULLION, frame.height))
        cap = canvas.line(post.x - edge, BAY_MULLION / 2)
        canvas.paint(post, metal, relief + 0.07 + 0.06 * cap, tone=0.8 + 0.25 * cap)
    if not spec.spandrel:
        canvas.paint(bay.band(vision.bottom - 0.09, vision.bottom - 0.02), metal, 0.07, tone=1.15)


def _offices(canvas: Canvas, spec: Glazing, vision: Box, relief: float) -> None:
    rng, tint = canvas.rng, rgb(spec.tint)
    shape = canvas.rect(vision)
    colour = tint * (0.38 + 0.24 * room_tone(canvas, shape, vision))[..., None]
    if canvas.chance(0.35):
        colour = mix(colour, LAMP, 0.06 + 0.45 * ceiling_lights(canvas, shape, vision)[..., None])
    canvas.paint(shape, colour, relief, glass=1.0)
    blind = mix(tint, FABRICS[0], 0.3 if spec.spandrel else 0.62)
    drop = rng.uniform(0.1, 0.7)
    for box in vision.columns(spec.panes):
        if canvas.chance(0.45):
            drop = drop if canvas.chance(0.5) else rng.uniform(0.1, 0.8)
            hung = box.band(box.top - drop * box.height, box.top)
            canvas.paint(hung, blind, tone=rng.uniform(0.88, 1.04), glass=VEILED_GLASS + 0.08)
        # No two panes lie in quite the same plane, so each takes the sky differently.
        pane = canvas.rect(box)
        up = (pane.y - box.bottom) / box.height
        wave = np.tanh(3 * canvas.noise(pane.cover.shape, 0.45, 1.3))
        sheen = np.clip(rng.uniform(0.03, 0.22) + 0.16 * up + 0.05 * wave, 0, 1)
        canvas.shade(pane.times(up**8), 0.7)
        canvas.paint(pane.times(sheen), SKY * 0.7 + tint * 0.65, glass=canvas.glass[pane.window])
