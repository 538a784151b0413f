"""Punched windows: the opening, its joinery, and the stonework and shutters round it."""

import numpy as np

from assets.facades import fittings
from assets.facades.canvas import Box, Canvas, Field, mix, rgb
from assets.facades.maps import PAINT
from assets.facades.masonry import (
    bracket,
    carve,
    ledge,
    moulding,
    pediment,
    voussoirs,
)
from assets.facades.rooms import paint_room
from assets.facades.style import Style, Window

REVEAL = -0.2  # metres from the wall face to the frame
FRAME_WIDTH = 0.065  # metres
BAR_WIDTH = 0.022  # metres
MULLION_WIDTH = 0.28  # metres of wall between paired windows
OPEN_SHARE = 0.15  # of sash windows
BLEACHED = rgb("#a5a59b")
UNLIT_ROOM = rgb("#141415")
LEADED_GLASS = rgb("#343b45")
GAUGED_BRICK = rgb("#a5735a")


def paint_bay(canvas: Canvas, style: Style, spec: Window, trim: Field, x: float, y: float) -> None:
    """The windows of the bay centred on `x`, for the floor at level `y`."""
    for index in range(spec.per_bay):
        offset = (index - (spec.per_bay - 1) / 2) * (spec.width + MULLION_WIDTH)
        box = Box.on(x + offset, y + spec.sill, spec.width, spec.height)
        _dress(canvas, style, spec, trim, box)
        with canvas.finish(PAINT):
            paint_window(canvas, spec, box)
            if spec.shutters:
                _shutters(canvas, spec, box, rgb(spec.shutters))
        if canvas.chance(spec.coolers):
            fittings.air_conditioner(canvas, box)
        elif spec.balcony in ("none", "guard") and canvas.chance(spec.flowers):
            fittings.flower_box(canvas, box.band(box.bottom, box.bottom + 0.16, -0.08))
        fittings.balcony(canvas, spec, trim, box)


def paint_window(canvas: Canvas, spec: Window, box: Box) -> None:
    frame = rgb(spec.frame) * canvas.rng.uniform(0.92, 1.04)
    canvas.shade(canvas.arch(box, spec.rise), 0.45)
    canvas.paint(canvas.arch(box.grown(-0.018), spec.rise * 0.97), frame, REVEAL, clear=0.25)
    inner = box.grown(-0.018 - FRAME_WIDTH)
    pane = canvas.arch(inner, spec.rise * inner.width / box.width)
    if spec.leaded:
        stain = np.dstack([canvas.noise(pane.cover.shape, 0.12) for _ in "rgb"])
        canvas.paint(pane, LEADED_GLASS * (1 + 0.16 * stain), REVEAL - 0.035, glass=1.0)
    else:
        paint_room(canvas, pane, inner, REVEAL - 0.035, spec.office)

    columns, rows = spec.panes
    x, y = pane.x - inner.left, pane.y - inner.bottom
    bar = BAR_WIDTH if rows > 1 else FRAME_WIDTH
    bars = np.maximum(
        canvas.lines(x, inner.width / columns, bar), canvas.lines(y, inner.height / rows, bar)
    )
    if spec.sash:
        bars = np.maximum(bars, canvas.line(y - inner.height / 2, 0.05))
    elif columns == 2:
        bars = np.maximum(bars, canvas.line(x - inner.width / 2, 0.07))
        bars = np.maximum(bars, canvas.line(y - inner.height * (1 - 1 / rows), 0.05))
    canvas.paint(pane.times(bars), frame, REVEAL - 0.01, clear=0.25)
    if spec.sash and canvas.chance(OPEN_SHARE):
        gap = inner.band(inner.bottom, inner.bottom + canvas.rng.uniform(0.15, 0.4))
        canvas.paint(gap, UNLIT_ROOM, glass=1.0)
        canvas.paint(gap.band(gap.top, gap.top + 0.05), frame, REVEAL, clear=0.25)
    # From the street one sees the shaded underside of the head.
    below_head = canvas.arch(box, spec.rise)
    curve = spec.rise * (2 * (below_head.x - box.x) / box.width) ** 2
    canvas.shade(below_head.times(np.exp((below_head.y + curve - box.top).clip(max=0) / 0.12)), 0.5)


def _dress(canvas: Canvas, style: Style, spec: Window, trim: Field, box: Box) -> None:
    outer = box.grown(spec.surround).band(box.bottom, box.top + spec.surround)
    if spec.apron:
        _apron(canvas, style, spec, outer, rgb(spec.apron))
    if spec.surround:
        canvas.paint(canvas.arch(outer, spec.rise), trim, 0.055)
        fascia = outer.band(outer.bottom, outer.top - 0.045, -0.045)
        canvas.paint(canvas.arch(fascia, spec.rise), trim, 0.025, tone=0.97)
    top = outer.top
    if spec.head == "lintel":
        ledge(canvas, outer.band(top, top + 0.25, 0.12), trim, 0.02)
    elif spec.head == "voussoirs":
        voussoirs(canvas, box, spec.rise, 0.3, 0.075, (GAUGED_BRICK + rgb(style.wall.colour)) / 2)
    elif spec.head == "keystone":
        bracket(canvas, Box.on(box.x, box.top - 0.02, 0.2, 0.3), trim, 0.14)
    elif spec.head in ("hood", "pediment"):
        frieze = outer.band(top, top + 0.17, 0.0 if spec.surround else 0.1)
        canvas.paint(frieze, trim, 0.04)
        if style.wall.kind == "ashlar":
            carve(canvas, frieze)
            for x in (outer.left + 0.03, outer.right - 0.03):
                bracket(canvas, Box.on(x, top - 0.2, 0.13, 0.37), trim, 0.15)
        hood = frieze.band(frieze.top, frieze.top + 0.13, 0.12)
        if spec.head == "pediment":
            curved = int(box.x / style.grid.bay_width) % 2 == 1
            pediment(canvas, hood.band(hood.top - 0.02, hood.top + 0.36), trim, curved)
        moulding(canvas, hood, trim, 0.2)
    if spec.balcony in ("none", "guard") and style.crown != "fluted":
        ledge(canvas, outer.band(box.bottom - 0.1, box.bottom, 0.08), trim, 0.13)


def _apron(canvas: Canvas, style: Style, spec: Window, outer: Box, colour: Field) -> None:
    if style.crown == "fluted":
        # Cast metal that fills the whole gap, so that the windows read as vertical strips.
        gap = style.grid.floor_height - spec.height
        bottom = max(outer.bottom - gap, style.grid.street_height)
        panel = canvas.rect(outer.band(bottom, outer.bottom))
        chevrons = canvas.lines(panel.y - outer.bottom + np.abs(panel.x - outer.x), 0.22, 0.06)
        field = canvas.line(panel.x - outer.x, outer.width - 0.25)
        field = field * canvas.line(panel.y - outer.bottom + gap / 2, gap - 0.4)
        tone = canvas.rng.uniform(0.92, 1.08) + 0.04 * canvas.noise(panel.cover.shape, 0.06, 0.4)
        canvas.paint(panel, colour, -0.1 + field * (0.03 * chevrons - 0.03), tone=tone)
        return
    panel = canvas.rect(outer.band(outer.bottom - 0.58, outer.bottom - 0.1, -0.1))
    swell = 0.03 + 0.022 * np.sin((outer.bottom - panel.y) * 11 - 2.2)
    across = (panel.x - outer.x + 1 / 12) % (1 / 6) - 1 / 12
    canvas.paint(panel, colour, -0.04, tone=0.66)
    canvas.paint(panel.times(canvas.line(across, 2 * swell + 0.03)), colour, 0.06, tone=1.08)


def _shutters(canvas: Canvas, spec: Window, box: Box, colour: Field) -> None:
    half = box.width / 2
    shut = canvas.chance(0.13)
    colour = mix(colour, BLEACHED, canvas.rng.uniform(0, 0.22))
    for side in (-1, 1):
        closed = shut or canvas.chance(0.06)
        x = box.x + side * (half / 2 if closed else 1.5 * half + 0.03)
        leaf = Box.on(x, box.bottom + 0.02, half - 0.015, box.height - 0.03 - spec.rise / 2)
        relief = -0.03 if closed else 0.07
        shape = canvas.rect(leaf)
        tone = canvas.rng.uniform(0.9, 1.02) + 0.04 * canvas.noise(shape.cover.shape, 0.07, 0.4)
        canvas.paint(shape, colour, relief, tone=tone)
        rail = leaf.bottom + 0.4 * leaf.height
        for low, high in ((leaf.bottom + 0.1, rail - 0.04), (rail + 0.04, leaf.top - 0.07)):
            louvres = canvas.rect(leaf.band(low, high, -0.06))
            pitch = 3 / canvas.grid.scale
            canvas.emboss(louvres, -0.012)
            canvas.shade(louvres.times(canvas.lines(louvres.y - pitch / 6, pitch, 0.024)), 0.58)
