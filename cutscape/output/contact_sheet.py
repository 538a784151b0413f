"""One picture of what `cutscape prepare` found in each photo, or why it passed one over."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from synthesis import to_rgb8
from synthesis.vision import PARTS, PreparedFacade
from synthesis.vision.facade_structure import PART_COLOURS, WALL

_PANEL, _GAP, _CAPTION = (300, 240), 6, 40  # pixels
_CARD = 3 * (_PANEL[0] + _GAP) + _GAP, _PANEL[1] + _CAPTION + _GAP
_PAPER, _INK, _FAULT, _OUTLINE = (28, 28, 30), (235, 235, 235), (255, 130, 110), (255, 220, 0)
_FILLED = (255, 0, 255)
_MOST_ROWS = 200  # which a JPEG holds


def _fitted(pixels: NDArray[Any], how: Image.Resampling = Image.Resampling.LANCZOS) -> Image.Image:
    zoom = min(np.divide(_PANEL, pixels.shape[1::-1]))
    size = max(round(pixels.shape[1] * zoom), 1), max(round(len(pixels) * zoom), 1)
    return Image.fromarray(pixels).resize(size, how, reducing_gap=2)


def card(caption: str, photo: NDArray[Any] | None, facade: PreparedFacade | None) -> Image.Image:
    """The photo with the wall's outline, the wall, and its parts."""
    sheet, panels = Image.new("RGB", _CARD, _PAPER), []
    if photo is not None:
        panels.append(_fitted(to_rgb8(photo)))
    if photo is not None and facade:
        corners = facade.corners * panels[0].width / photo.shape[1]
        ImageDraw.Draw(panels[0]).polygon(corners.ravel().tolist(), outline=_OUTLINE, width=2)
        panels += [wall := _fitted(facade.pixels), _parts_over(wall, facade)]
    for number, panel in enumerate(panels):
        sheet.paste(panel, (_GAP + number * (_PANEL[0] + _GAP), _CAPTION))
    text = "\n".join(textwrap.wrap(caption, 135, max_lines=2))
    ImageDraw.Draw(sheet).text((_GAP, 3), text, _INK if facade else _FAULT, font_size=14)
    return sheet


def _parts_over(wall: Image.Image, facade: PreparedFacade) -> Image.Image:
    parts, filled = (
        np.asarray(Image.fromarray(one).resize(wall.size, Image.Resampling.NEAREST))
        for one in (facade.parts, facade.filled)
    )
    shares = 0.6 * (parts != WALL)[..., None]
    pixels = (0.75 * (1 - shares) * np.asarray(wall) + shares * PART_COLOURS[parts]).astype(
        np.uint8
    )
    pixels[filled & (np.indices(parts.shape).sum(axis=0) % 5 == 0)] = _FILLED
    picture, zoom = Image.fromarray(pixels), wall.height / len(facade.pixels)
    pen, storeys = ImageDraw.Draw(picture), facade.storeys
    for row in storeys.rows:
        pen.line((0, row * zoom, 8, row * zoom), _INK, 2)
    base = storeys.street and len(facade.pixels) - storeys.street
    for row in filter(None, (storeys.cornice, base)):
        pen.line((0, row * zoom, wall.width, row * zoom), _OUTLINE)
    return picture


def contact_sheet(cards: Sequence[Image.Image]) -> NDArray[np.uint8]:
    """Under a key to the colours."""
    columns = max(min(len(cards) // 3, 2), -(-len(cards) // _MOST_ROWS))
    rows, top = -(-len(cards) // columns), 26
    sheet = Image.new("RGB", (columns * _CARD[0], top + rows * _CARD[1]), _PAPER)
    pen, x = ImageDraw.Draw(sheet), _GAP
    key = [
        *zip(PARTS[2:], map(tuple, PART_COLOURS[2:].tolist()), strict=True),
        ("filled in", _FILLED),
    ]
    for name, colour in key:
        pen.rectangle((x, 7, x + 12, 19), colour)
        pen.text((x + 16, 5), name, _INK, font_size=13)
        x += 30 + round(pen.textlength(name, font_size=13))
    for number, one in enumerate(cards):
        sheet.paste(one, (number % columns * _CARD[0], top + number // columns * _CARD[1]))
    return np.asarray(sheet)
