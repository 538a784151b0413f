"""The top of the wall: cornices, eaves and parapets."""

from assets.facades.canvas import Box, Canvas, Field, rgb
from assets.facades.masonry import bracket, carve, ledge, moulding, sunk_panel
from assets.facades.style import Style

EAVES_HEIGHT = 0.83  # metres
FLASHING = rgb("#6c6f70")
TIMBER = rgb("#75604d")
ROOF_TILE = rgb("#9a6b53")


def paint_crown(canvas: Canvas, style: Style, trim: Field) -> None:
    grid = style.grid
    # The span runs a bay past both edges, so no moulding shows its end.
    span = Box(
        -grid.bay_width, grid.height - grid.cornice_height, grid.width + grid.bay_width, grid.height
    )
    if style.crown_colour:
        trim = rgb(style.crown_colour)
    PAINTERS[style.crown](canvas, span, trim)
    if style.crown != "eaves":
        canvas.paint(span.band(span.top - 0.04, span.top), FLASHING)


def _part(span: Box, low: float, high: float) -> Box:
    return span.band(span.bottom + low * span.height, span.bottom + high * span.height)


def _repeat(canvas: Canvas, band: Box, per_bay: int, width: float) -> list[Box]:
    cells = band.columns((canvas.grid.bays + 2) * per_bay)[per_bay:-per_bay]
    return [Box.on(cell.x, cell.bottom, width, cell.height) for cell in cells]


def _eaves(canvas: Canvas, span: Box, trim: Field) -> None:
    # Plain wall below takes the shadow, which would otherwise mark out the top floor.
    span = span.band(span.top - EAVES_HEIGHT, span.top)
    moulding(canvas, _part(span, 0.1, 0.4), trim, 0.1)
    canvas.paint(_part(span, 0.4, 0.75), TIMBER, 0.2, tone=0.8)
    for rafter in _repeat(canvas, _part(span, 0.44, 0.72), 6, 0.12):
        canvas.paint(rafter, TIMBER, 0.42, tone=canvas.rng.uniform(1.15, 1.45))
    canvas.paint(_part(span, 0.7, 1), ROOF_TILE, 0.45, tone=0.45)
    for tile in _repeat(canvas, _part(span, 0.8, 1), 12, 0.2):
        canvas.paint(canvas.arch(tile, 0.1), ROOF_TILE, 0.5, tone=canvas.rng.uniform(0.85, 1.2))
    gutter = canvas.rect(_part(span, 0.68, 0.83))
    canvas.paint(gutter, FLASHING, 0.55, tone=0.65 + 4 * (gutter.y - gutter.y.min()))


def _dentils(canvas: Canvas, span: Box, trim: Field) -> None:
    canvas.paint(_part(span, 0.1, 1), trim, 0.11)
    moulding(canvas, _part(span, 0.06, 0.18), trim, 0.07, base=0.1)
    if span.height > 1.1:
        for ornament in _repeat(canvas, _part(span, 0.22, 0.42), 3, 0.6):
            carve(canvas, ornament)
    canvas.shade(_part(span, 0.46, 0.62), 0.8)
    for dentil in _repeat(canvas, _part(span, 0.46, 0.62), 12, 0.13):
        canvas.paint(dentil, trim, 0.27, tone=1.05)
    moulding(canvas, _part(span, 0.6, 1), trim, 0.32, base=0.2)


def _brackets(canvas: Canvas, span: Box, trim: Field) -> None:
    canvas.paint(_part(span, 0.1, 1), trim, 0.11)
    moulding(canvas, _part(span, 0.06, 0.17), trim, 0.08, base=0.1)
    for cell in _repeat(canvas, _part(span, 0.22, 0.5), 3, canvas.grid.bay_width / 3):
        panel = cell.band(cell.bottom, cell.top, -0.17)
        sunk_panel(canvas, panel)
        carve(canvas, panel.grown(-0.08))
    for dentil in _repeat(canvas, _part(span, 0.55, 0.64), 18, 0.09):
        canvas.paint(dentil, trim, 0.24, tone=1.15)
    moulding(canvas, _part(span, 0.64, 1), trim, 0.38, base=0.22)
    for cell in _part(span, 0.2, 0.76).columns((canvas.grid.bays + 2) * 3)[3:-2]:
        bracket(canvas, Box.on(cell.left, cell.bottom, 0.2, cell.height), trim * 1.1, 0.55)


def _corbels(canvas: Canvas, span: Box, trim: Field) -> None:
    for step in range(3):
        low = 0.15 + 0.11 * step
        for corbel in _repeat(canvas, _part(span, low, 0.5), 7, 0.14 + 0.1 * step):
            canvas.emboss(corbel, 0.05)
            canvas.shade(corbel, 1.04)
    canvas.emboss(_part(span, 0.5, 1), 0.2)
    ledge(canvas, _part(span, 0.84, 1), trim, 0.38)


def _fluted(canvas: Canvas, span: Box, trim: Field) -> None:
    for panel in _repeat(canvas, _part(span, 0.12, 0.42), 1, 2.0):
        sunk_panel(canvas, panel)
        carve(canvas, panel.grown(-0.08), 0.03)
    for panel in _repeat(canvas, _part(span, 0.5, 0.92), 1, 2.1):
        for index, rib in enumerate(panel.columns(7)):
            bottom = rib.bottom + 0.14 * abs(index - 3)
            canvas.paint(rib.band(bottom, rib.top, -0.05), trim, 0.1)
    ledge(canvas, _part(span, 0.9, 1), trim, 0.2)


def _coping(canvas: Canvas, span: Box, trim: Field) -> None:
    ledge(canvas, span.band(span.top - 0.3, span.top), trim, 0.2)


def _louvres(canvas: Canvas, span: Box, trim: Field) -> None:
    for cell in _repeat(canvas, _part(span, 0.15, 0.82), 1, canvas.grid.bay_width - 0.2):
        shape = canvas.rect(cell)
        canvas.paint(shape, trim, -0.05, tone=0.9 - 0.6 * canvas.lines(shape.y, 0.15, 0.06))
    ledge(canvas, _part(span, 0.86, 1), trim, 0.12)


PAINTERS = {
    "eaves": _eaves,
    "dentils": _dentils,
    "brackets": _brackets,
    "corbels": _corbels,
    "fluted": _fluted,
    "coping": _coping,
    "louvres": _louvres,
}
