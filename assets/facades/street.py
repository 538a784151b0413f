"""The ground floor. It keeps the bay grid of the floors above, with a pier on every bay line."""

from dataclasses import replace

import numpy as np

from assets.facades import shops
from assets.facades.canvas import Box, Canvas, Field, mix, rgb
from assets.facades.fittings import IRON, potted_shrub
from assets.facades.maps import METAL, PAINT
from assets.facades.masonry import bracket, ledge, moulding, sunk_panel, voussoirs
from assets.facades.rooms import LAMP, SKY, ceiling_lights, room_tone
from assets.facades.style import Style, Window
from assets.facades.surfaces import lay_surface
from assets.facades.windows import paint_bay, paint_window

DOOR_PAINTS = tuple(map(rgb, ("#2b3f37", "#562d2b", "#2b394d", "#28292b", "#5a4030")))
OAK = rgb("#513d2e")
GRANITE = rgb("#85817a")
BAND_HEIGHT = 0.26  # metres: the moulding that closes the ground floor


def paint_street(canvas: Canvas, style: Style, trim: Field) -> None:
    grid = style.grid
    span = Box(-1, 0, grid.width + 1, grid.street_height)
    lay_surface(canvas, style.base, span.band(0, span.top, -1))
    plinth = span.band(0, 0.5)
    canvas.paint(plinth, trim, 0.05, tone=0.74)
    canvas.paint(canvas.rect(plinth).times(0.35), GRANITE)
    joints = canvas.rect(plinth)
    canvas.shade(joints.times(canvas.lines(joints.x, grid.bay_width / 3, 0.015)), 0.6)
    band = span.band(span.top - BAND_HEIGHT, span.top)
    if style.wall.kind == "panels":
        ledge(canvas, band, trim, 0.15)
    else:
        moulding(canvas, band, trim, 0.2)

    trades = canvas.rng.permutation(len(shops.TRADES))
    paints = canvas.rng.permutation(len(shops.PAINTS))
    entrance = grid.bays // 2
    for index, x in enumerate(grid.bay_centres):
        bay = Box.on(x, 0, grid.bay_width, band.bottom)
        trade, paint = shops.TRADES[trades[index]], shops.PAINTS[paints[index]]
        if style.street == "houses":
            _house_bay(canvas, style, trim, bay, door=index % 3 == 1)
        elif style.street == "arcade":
            _arcade_bay(canvas, style, trim, bay, None if index == entrance else trade, paint)
        elif style.street == "loading":
            _loading_bay(canvas, style, trim, bay, door=index % 3 != 0)
        elif style.street == "portal":
            _church_bay(canvas, style, trim, bay, door=index == entrance)
        elif style.street == "garage":
            _garage_bay(canvas, bay, index)
        elif style.street == "lobby":
            with canvas.finish(METAL):
                _lobby_bay(canvas, style, bay, index % 3 == 0 and 0 < index < grid.bays - 1, trade)
        elif index == entrance and style.wall.kind == "panels":
            _lobby_bay(canvas, style, bay, True, trade)
        elif index == entrance:
            _doorway(canvas, trim, Box.on(x, 0.15, 1.4, 2.95), leaves=2)
        else:
            with canvas.finish(PAINT):
                shops.paint_shop(canvas, bay.band(0, bay.top - 0.15, -0.22), trade, paint)


def _door(canvas: Canvas, box: Box, colour: Field, leaves: int) -> None:
    shape = canvas.rect(box)
    grain = 1 + 0.05 * canvas.noise(shape.cover.shape, 0.03, 0.8)
    with canvas.finish(PAINT):
        canvas.paint(shape, colour * 1.15, -0.2, tone=grain, clear=0.2)
    for leaf in box.columns(leaves):
        canvas.shade(Box.on(leaf.left, leaf.bottom, 0.025, leaf.height), 0.45)
        for column in leaf.grown(-0.06).columns(2 if leaf.width > 0.8 else 1):
            for low, high in ((0.04, 0.36), (0.38, 0.78), (0.79, 1.0)):
                panel = column.band(*(column.bottom + t * column.height for t in (low, high)))
                sunk_panel(canvas, panel.grown(-0.05), 0.04)
    canvas.paint(canvas.disc(box.x + 0.08 * (leaves - 1), box.bottom + 1, 0.035), shops.GILT)


def _fanlight(canvas: Canvas, box: Box, rise: float, frame: Field) -> None:
    pane = canvas.arch(box, rise)
    canvas.paint(pane, rgb("#363e45"), -0.22, glass=1.0)
    x, y = pane.x - box.x, pane.y - box.bottom
    radius = np.hypot(x, y)
    spokes = canvas.line(
        ((np.arctan2(y, x) + np.pi / 14) % (np.pi / 7) - np.pi / 14) * radius, 0.025
    )
    bars = np.maximum(spokes, canvas.line(radius - 0.45 * box.height, 0.025))
    canvas.paint(pane.times(np.maximum(bars, canvas.step(0.08 - y))), frame, -0.18)


def _doorway(canvas: Canvas, trim: Field, box: Box, leaves: int) -> None:
    case = box.band(0, box.top + 0.2, 0.2)
    canvas.paint(case, trim, 0.08)
    canvas.paint(case.band(0, case.top - 0.06, -0.06), trim, 0.05, tone=0.96)
    for x in (case.left + 0.08, case.right - 0.08):
        bracket(canvas, Box.on(x, case.top - 0.38, 0.15, 0.38), trim, 0.22)
    moulding(canvas, case.band(case.top, case.top + 0.18, 0.12), trim, 0.3)
    _door(canvas, box.band(box.bottom, box.top - 0.5), canvas.pick(DOOR_PAINTS), leaves)
    _fanlight(canvas, box.band(box.top - 0.5, box.top), 0.0, shops.CREAM)
    ledge(canvas, case.band(0, box.bottom), GRANITE * 1.15, 0.25)
    canvas.paint(Box.on(case.right + 0.16, 1.35, 0.11, 0.24), shops.STEEL * 0.7, 0.03)


def _house_bay(canvas: Canvas, style: Style, trim: Field, bay: Box, door: bool) -> None:
    assert isinstance(style.openings, Window)
    if door:
        _doorway(canvas, trim, Box.on(bay.x, 0.15, 1.0, 2.6), leaves=1)
        if canvas.chance(0.7):
            potted_shrub(canvas, bay.x - 1.0, 0.0)
        return
    spec = replace(style.openings, sill=1.0, head="keystone")
    paint_bay(canvas, style, spec, trim, bay.x, 0.0)
    vent = canvas.rect(Box.on(bay.x, 0.14, 0.6, 0.24))
    canvas.paint(vent, IRON, -0.02, tone=0.8 + 1.6 * canvas.lines(vent.x, 1 / 12, 0.025))


def _arcade_bay(
    canvas: Canvas, style: Style, trim: Field, bay: Box, trade: str | None, paint: Field
) -> None:
    opening = bay.band(0.08, bay.top - 0.5, -0.5)
    rise = opening.width / 2
    spring = opening.top - rise
    voussoirs(canvas, opening, rise, 0.36, 0.3, rgb(style.base.colour) * 1.03)
    canvas.paint(canvas.arch(opening, rise), paint * 0.7, -0.14)
    if trade is None:
        _door(canvas, opening.band(opening.bottom, spring), OAK, leaves=2)
        _fanlight(canvas, opening.band(spring, opening.top), rise, IRON * 2.4)
    else:
        with canvas.finish(PAINT):
            shops.glaze_shop(canvas, opening.grown(-0.06), paint, rise - 0.06)
        sign = opening.band(spring - 0.04, spring + 0.28, -0.05)
        canvas.paint(sign, paint, -0.05)
        ink = IRON if paint.mean() > 0.5 else shops.GILT
        shops.lettering(canvas, sign.grown(-0.08), trade, ink)
    bracket(canvas, Box.on(bay.x, opening.top - 0.04, 0.28, 0.52), trim, 0.2)


def _loading_bay(canvas: Canvas, style: Style, trim: Field, bay: Box, door: bool) -> None:
    assert isinstance(style.openings, Window)
    if not door:
        paint_bay(canvas, style, replace(style.openings, sill=1.1), trim, bay.x, 0.0)
        return
    opening = bay.band(0.1, 3.3, -0.55)
    ledge(canvas, opening.band(opening.top, opening.top + 0.28, 0.2), IRON * 1.8, 0.04)
    paint_window(canvas, replace(style.openings, rise=0.0, panes=(6, 2)), opening.band(2.6, 3.3))
    leaf = opening.band(opening.bottom, 2.6)
    if int(bay.x / bay.width) % 3 == 1:
        _door(canvas, leaf, canvas.pick(DOOR_PAINTS), leaves=2)
        return
    roller = canvas.rect(leaf)
    tone = 1 - 0.35 * canvas.lines(roller.y, 1 / 12, 0.025)
    canvas.paint(
        roller, GRANITE, -0.15, tone=tone + 0.04 * canvas.noise(roller.cover.shape, 0.1, 1)
    )


def _church_bay(canvas: Canvas, style: Style, trim: Field, bay: Box, door: bool) -> None:
    assert isinstance(style.openings, Window)
    if not door:
        paint_bay(canvas, style, replace(style.openings, sill=2.2, height=3.4), trim, bay.x, 0.0)
        return
    opening = Box.on(bay.x, 0.15, 2.2, 4.8)
    voussoirs(canvas, opening, 1.1, 0.5, 0.35, rgb(style.trim))
    canvas.paint(canvas.arch(opening, 1.1), OAK * 0.7, -0.2)
    _door(canvas, opening.band(opening.bottom, 3.8), OAK, leaves=2)
    _fanlight(canvas, opening.band(3.85, opening.top), 1.1, IRON * 2.4)


def _garage_bay(canvas: Canvas, bay: Box, index: int) -> None:
    if index % 3 == 1:
        roller = canvas.rect(bay.band(0.05, bay.top - 0.2, -0.35))
        canvas.paint(
            roller, GRANITE * 0.9, -0.15, tone=1 - 0.35 * canvas.lines(roller.y, 1 / 8, 0.025)
        )
    elif index % 3 == 2:
        _door(canvas, Box.on(bay.x, 0.05, 0.95, 2.0), canvas.pick(DOOR_PAINTS), leaves=1)


def _lobby_bay(canvas: Canvas, style: Style, bay: Box, entrance: bool, trade: str) -> None:
    modern = style.wall.kind == "panels"
    metal = rgb(style.trim) * 0.6 if modern else rgb("#5f5036")
    opening = bay.band(0.12, max(bay.top - 0.45, 3.4), -0.25 if modern else -0.45)
    canvas.paint(opening, metal, -0.15)
    inner = opening.grown(-0.07)
    transom = 2.75
    pane = canvas.rect(inner)
    up = (pane.y - inner.bottom) / inner.height
    colour = mix(rgb("#25282a"), rgb("#443d31"), canvas.rng.random())
    colour = colour * room_tone(canvas, pane, inner)[..., None]
    colour = mix(colour, LAMP, 0.6 * ceiling_lights(canvas, pane, inner)[..., None])
    canvas.paint(
        pane, mix(colour, SKY, (0.03 + 0.25 * up**2)[..., None]), -0.2, glass=1.0, clear=0.3
    )
    lower = inner.band(inner.bottom, transom)
    sign = opening.band(transom, transom + 0.45)
    retail = not entrance and canvas.chance(0.55)
    if retail:
        shops.glaze_shop(canvas, lower, metal, 0.0)
    for column in inner.band(transom if retail else inner.bottom, inner.top).columns(2)[1:]:
        canvas.paint(Box.on(column.left, column.bottom, 0.06, column.height), metal, -0.13)
    canvas.paint(sign, metal, -0.08, tone=0.75)
    if entrance:
        for leaf in lower.columns(2):
            shops.glazed_door(canvas, leaf, metal * 1.3)
        ledge(canvas, sign.band(sign.bottom, sign.top, 0.12), metal * 1.25, 0.7)
        shops.lettering(canvas, sign.grown(-0.13), "ENTRANCE", shops.CREAM)
    elif retail:
        shops.lettering(canvas, sign.grown(-0.12), trade, shops.CREAM)
    elif canvas.chance(0.6):
        potted_shrub(canvas, bay.x + canvas.pick((-0.6, 0.6)), 0.0)
