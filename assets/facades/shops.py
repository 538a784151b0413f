"""Shop fronts: displays, doors, signs and awnings."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from assets.facades.canvas import Box, Canvas, Field, Shape, mix, rgb
from assets.facades.maps import Fitting
from assets.facades.masonry import moulding, sunk_panel
from assets.facades.rooms import LAMP, SKY, VEILED_GLASS, room_tone

# fmt: off
TRADES = ("BAKERY", "BOOKS", "CAFE", "FLORIST", "GROCER", "TAILOR", "WINES", "PHARMACY", "BISTRO",
          "RECORDS", "OPTICIAN", "HARDWARE", "BARBER", "GALLERY", "ANTIQUES", "CYCLES", "DELI")
PAINTS = tuple(map(rgb, ("#2c3d35", "#522c2c", "#2b3543", "#28282a", "#4d3b2f", "#c2bba9",
                         "#566362", "#3b3b39")))
CANVASES = tuple(map(rgb, ("#7d403b", "#39584a", "#3c4c66", "#b9a67f", "#6a3238", "#424344")))
GOODS = tuple(map(rgb, ("#b9a47c", "#9a5540", "#d2ccbd", "#5d7280", "#76804f", "#b98d4a",
                        "#4a3c34", "#8c8578")))
# fmt: on
GILT = rgb("#d9c58f")
CREAM = rgb("#dcd6c6")
BOARDS = ((CREAM, rgb("#6d2f2b")), (rgb("#232325"), CREAM), (rgb("#7a3530"), CREAM))  # board, ink
STEEL = rgb("#b4b4b0")
LETTER_SIZE = 48  # pixels at which signs are drawn before they are shrunk to fit


def paint_shop(canvas: Canvas, front: Box, trade: str, paint: Field) -> None:
    fascia = front.band(front.top - 0.68, front.top - 0.12)
    opening = front.band(0.1, fascia.bottom - 0.05, -0.13)
    shape = canvas.rect(front)
    canvas.paint(shape, paint, 0.05, tone=1 + 0.035 * canvas.noise(shape.cover.shape, 0.06, 0.5))
    glaze_shop(canvas, opening, paint, 0.0)
    canvas.paint(fascia, paint, 0.12, tone=1.06)
    sunk_panel(canvas, fascia.grown(-0.06), 0.012)
    moulding(canvas, front.band(fascia.top, front.top, 0.05), paint * 1.15, 0.14, base=0.1)
    ink = rgb("#33302b") if paint.mean() > 0.5 else canvas.pick((GILT, CREAM))
    if canvas.chance(0.3):
        board, ink = canvas.pick(BOARDS)
        canvas.paint(fascia.band(fascia.bottom + 0.06, fascia.top - 0.06, -0.15), board, 0.16)
    lettering(canvas, fascia.grown(-canvas.rng.uniform(0.165, 0.21)), trade, ink)
    if canvas.chance(0.55):
        cloth = front.band(fascia.bottom - canvas.rng.uniform(0.6, 0.85), fascia.bottom, -0.03)
        canvas.fittings.append((cloth, Fitting.AWNING, canvas.rng.uniform(1.1, 1.5)))
        canvas.in_front(lambda: awning(canvas, cloth))


def glaze_shop(canvas: Canvas, opening: Box, paint: Field, rise: float) -> None:
    """A display window over a panelled riser, usually with a glazed door at one side."""
    pane = canvas.arch(opening, rise)
    _interior(canvas, pane, opening)
    transom = min(opening.top - max(rise, 0.45), 2.55)
    display = opening.band(opening.bottom, transom)
    door = None
    if canvas.chance(0.7):
        if canvas.chance(0.5):
            door = Box(display.left, display.bottom, display.left + 0.85, transom)
            display = Box(door.right, display.bottom, display.right, transom)
        else:
            door = Box(display.right - 0.85, display.bottom, display.right, transom)
            display = Box(display.left, display.bottom, door.left, transom)
    _goods(canvas, display.band(display.bottom + 0.55, canvas.rng.uniform(1.0, 1.7), -0.08))
    if canvas.chance(0.4):
        x = canvas.rng.uniform(display.left + 0.3, display.right - 0.3)
        _poster(canvas, Box.on(x, canvas.rng.uniform(1.15, 1.4), 0.42, 0.6))
    up = (pane.y - opening.bottom) / opening.height
    sheen = 0.04 + 0.2 * up**2 + 0.05 * up * np.tanh(3 * canvas.noise(pane.cover.shape, 0.5, 0.9))
    canvas.paint(pane.times(sheen), SKY, glass=canvas.glass[pane.window], clear=0.4)

    bars = canvas.lines(pane.x - opening.left, opening.width / 4, 0.035) * (pane.y > transom)
    bars = np.maximum(bars, canvas.line(pane.y - transom, 0.08))
    canvas.paint(pane.times(bars), paint, -0.1)
    riser = display.band(display.bottom, display.bottom + 0.5)
    canvas.paint(riser, paint, -0.03)
    for panel in riser.columns(2):
        sunk_panel(canvas, panel.grown(-0.08))
    if door:
        glazed_door(canvas, door, paint)


def glazed_door(canvas: Canvas, door: Box, paint: Field) -> None:
    """The frame and handle of a door, over glass that is already there."""
    shape = canvas.rect(door)
    light = canvas.line(shape.x - door.x, door.width - 0.2)
    light = (
        light * canvas.step(shape.y - door.bottom - 0.32) * canvas.step(door.top - 0.1 - shape.y)
    )
    canvas.paint(shape.times(1 - light), paint, -0.13)
    canvas.paint(Box.on(door.left + 0.14, 0.95, 0.03, 0.4), STEEL, -0.08)
    if canvas.chance(0.5):
        _poster(canvas, Box.on(door.x + 0.05, 1.45, 0.2, 0.27))


def _poster(canvas: Canvas, box: Box) -> None:
    canvas.paint(box, CREAM, tone=0.9, glass=VEILED_GLASS)
    text = canvas.rect(box.grown(-0.03))
    words = canvas.lines(text.y, 0.06, 0.025) * (canvas.noise(text.cover.shape, 0.05, 0.06) > -0.5)
    canvas.shade(text.times(words), 0.55)
    picture = box.band(box.top - 0.5 * box.height, box.top - 0.03, -0.03)
    canvas.paint(picture, canvas.pick(GOODS), glass=VEILED_GLASS)


def _interior(canvas: Canvas, pane: Shape, box: Box) -> None:
    lamps = canvas.lines(pane.x - box.x - canvas.rng.random(), 0.8, 0.1)
    height = canvas.rng.uniform(2.15, 2.4)
    glow = np.exp(-(((pane.y - height + 0.5) / 0.9) ** 2)) * canvas.rng.uniform(0.3, 1.0)
    colour = mix(rgb("#1e1e1e"), rgb("#6b5840"), glow[..., None])
    # Stock at the back of the shop: too far off to make out, but ranged along shelves.
    size = pane.cover.shape
    stock = np.tanh(canvas.noise(size, 0.05, 0.16)) + 0.7 * np.tanh(canvas.noise(size, 0.35, 0.3))
    stock = (0.3 * stock - 0.5 * canvas.lines(pane.y, 0.33, 0.07)) * (pane.y < height - 0.3)
    colour = colour * (room_tone(canvas, pane, box) * (1 + stock))[..., None]
    colour = mix(colour, LAMP, 0.8 * (lamps * canvas.line(pane.y - height, 0.06))[..., None])
    canvas.paint(pane, colour, -0.17, glass=1.0, clear=0.4)


def _goods(canvas: Canvas, box: Box) -> None:
    rng = canvas.rng
    stock = [canvas.pick(GOODS) for _ in range(4)]
    size = canvas.pick((0.07, 0.14, 0.26))
    rounded = canvas.chance(0.5)
    for row, y in enumerate(np.arange(box.bottom, box.top - 0.3, rng.uniform(0.4, 0.6))):
        dimming = 1.05 - 0.13 * row
        canvas.paint(
            box.band(y - 0.03, y), GOODS[0], tone=0.7 * dimming, glass=VEILED_GLASS, clear=0.4
        )
        x = box.left
        while (width := size * rng.uniform(0.6, 1.4)) < box.right - x:
            if canvas.chance(0.8):
                item = Box(x, y, x + width, y + rng.uniform(0.14, 0.33))
                shape = canvas.arch(item, min(width / 2, 0.12) if rounded else 0.0)
                modelling = 0.75 + 0.3 * (shape.y - y) / item.height
                modelling = modelling + 0.13 * canvas.noise(shape.cover.shape, 0.06, 0.04)
                tone = dimming * rng.uniform(0.6, 1.1) * modelling
                canvas.paint(shape, canvas.pick(stock), tone=tone, glass=VEILED_GLASS, clear=0.4)
            x += width + 0.25 * size


def lettering(canvas: Canvas, box: Box, text: str, colour: Field) -> None:
    font, spaced = (
        ImageFont.load_default(LETTER_SIZE),
        canvas.pick((" ".join(text), text, text.title())),
    )
    weight = canvas.pick((1, 1, 2))
    left, top, right, bottom = (int(edge) for edge in font.getbbox(spaced, stroke_width=weight))
    image = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(image).text((-left, -top), spaced, 255, font, stroke_width=weight)
    width = min(box.width, box.height * image.width / image.height)
    shape = canvas.rect(Box.on(box.x, box.bottom, width, box.height))
    image = image.resize(shape.cover.shape[::-1], Image.Resampling.LANCZOS)
    canvas.paint(shape.times(np.asarray(image, np.float32)[::-1] / 255), colour, clear=0.5)


def awning(canvas: Canvas, box: Box) -> None:
    shape = canvas.rect(box)
    x, y = shape.x - box.x, shape.y - box.bottom
    valance = 0.2
    slope = np.clip((y - valance) / (box.height - valance), 0, 1)
    cloth = canvas.pick(CANVASES)
    hem = np.zeros_like(x)
    if canvas.chance(0.45):
        cloth = mix(cloth, CREAM, canvas.lines(x, 0.24, 0.11)[..., None])
        hem = 0.05 * (1 - np.abs(np.cos(x * np.pi / 0.24)))
    wrinkles = 0.03 * canvas.noise(shape.cover.shape, 0.1, 0.7)
    tone = mix(0.82, 1.1 - 0.3 * slope, canvas.step(y - valance)) + wrinkles
    shape = shape.times(canvas.step(y - hem))
    canvas.paint(shape, cloth, 0.8 - 0.7 * slope, tone=tone, clear=0.8)
