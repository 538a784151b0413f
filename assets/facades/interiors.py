"""The insides of rooms, for interior mapping: a wall, and a card of furniture before it.

Each picture is 4 m wide and 3 m high, and repeats sideways. Alpha is coverage, so that a wall's own
paint shows round its furniture.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFilter

VARIANTS = 6  # of each `Room`; `shaders/city/interior.glsl` has the same
_SIDE, _OVERSAMPLING = 256, 2
_WIDTH_METRES, _HEIGHT_METRES = 4.0, 3.0
_Colour = tuple[int, int, int]
_WOODS = ((88, 70, 56), (150, 128, 100), (52, 46, 42), (205, 200, 190), (132, 132, 130))
_CLOTHS = ((96, 104, 116), (150, 138, 118), (118, 60, 52), (70, 88, 76), (190, 184, 170))
_WARES = (
    *((164, 78, 66), (198, 170, 108), (226, 222, 212), (86, 108, 136), (104, 126, 98)),
    *((164, 132, 98), (52, 50, 54), (178, 180, 184), (208, 200, 180), (108, 76, 66)),
)


class _Pen:
    """Metres from the bottom left."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.image = rng, Image.new("RGBA", (_SIDE * _OVERSAMPLING,) * 2)
        self._draw = ImageDraw.Draw(self.image)

    def pick(self, colours: tuple[_Colour, ...]) -> _Colour:
        return colours[self.rng.integers(len(colours))]

    def box(
        self,
        x: float,
        y: float,
        size: tuple[float, float],
        colour: _Colour,
        tone: float = 1.0,
        radius: float = 0.0,
    ) -> None:
        across, up = self.image.width / _WIDTH_METRES, self.image.height / _HEIGHT_METRES
        top = _HEIGHT_METRES - y - size[1]
        corners = x * across, top * up, (x + size[0]) * across, (top + size[1]) * up
        ink = *(min(int(tone * level), 255) for level in colour), 255
        self._draw.rounded_rectangle(corners, int(min(radius, *size) * across / 2), ink)

    def shelves(self, x: float, width: float, height: float, item: float, radius: float) -> None:
        wood, stock = self.pick(_WOODS), tuple(self.pick(_WARES) for _ in range(4))
        self.box(x, 0, (width, height), wood, 0.45)
        for y in np.arange(0.12, height - 0.3, self.rng.uniform(0.34, 0.44)).tolist():
            at, colour, tall = x + 0.05, self.pick(stock), 0.22
            while (wide := item * self.rng.uniform(0.7, 1.3)) < x + width - at - 0.05:
                if self.rng.random() < 0.35:
                    colour, tall = self.pick(stock), self.rng.uniform(0.14, 0.29)
                if self.rng.random() < 0.9:
                    self.box(at, y, (wide, tall), colour, self.rng.uniform(0.7, 1.05), radius)
                    self.box(at + 0.2 * wide, y + 0.3 * tall, (0.6 * wide, 0.05), _WARES[2], 0.8)
                at += wide + 0.018
            self.box(x, y - 0.04, (width, 0.04), wood)
        for edge in (x, x + width - 0.04):
            self.box(edge, 0, (0.04, height), wood)

    def picture(self, x: float, y: float, width: float, height: float) -> None:
        self.box(x, y, (width, height), self.pick(_WOODS), 0.7)
        self.box(x + 0.03, y + 0.03, (width - 0.06, height - 0.06), _WARES[2])
        for share in (1, 0.45):
            self.box(x + 0.08, y + 0.08, (width - 0.16, share * (height - 0.16)), self.pick(_WARES))

    def door(self, x: float) -> None:
        self.box(x, 0, (1.0, 2.15), (222, 218, 208))
        self.box(x + 0.08, 0, (0.84, 2.07), self.pick(_WOODS), self.rng.choice((0.25, 1.0)))

    def table(self, x: float, width: float, height: float = 0.75) -> None:
        wood = self.pick(_WOODS)
        for leg in (x + 0.06, x + width - 0.11):
            self.box(leg, 0, (0.05, height), wood, 0.6)
        self.box(x, height - 0.05, (width, 0.05), wood)

    def chair(self, x: float, colour: _Colour) -> None:
        for leg in (x, x + 0.38):
            self.box(leg, 0, (0.04, 0.8), colour, 0.6)
        self.box(x, 0.42, (0.42, 0.06), colour)
        self.box(x, 0.62, (0.42, 0.34), colour, 0.9, 0.15)

    def plant(self, x: float, y: float) -> None:
        self.box(x - 0.14, y, (0.28, 0.34), self.pick(_WOODS))
        for dx, dy in self.rng.normal((0, 0.8), (0.13, 0.24), (50, 2)).tolist():
            tone = self.rng.uniform(0.5, 1.3)
            self.box(x + dx - 0.06, y + dy, (0.12, 0.1), (62, 96, 52), tone, 0.1)

    def pendant(self, x: float, y: float) -> None:
        self.box(x - 0.008, y, (0.016, _HEIGHT_METRES - y), (30, 30, 30))
        self.box(x - 0.13, y - 0.18, (0.26, 0.22), (255, 255, 255), radius=0.22)


def _home(wall: _Pen, card: _Pen, variant: int) -> None:
    rng = wall.rng
    wall.box(0, 0, (4, 0.12), (222, 218, 208))
    wall.door(rng.uniform(0.05, 0.3))
    if variant % 2:
        wall.shelves(1.5, rng.uniform(0.9, 1.5), 2.2, 0.05, 0)
        wall.picture(3.15, 1.4, 0.55, 0.7)
    else:
        wall.box(1.7, 0, (1.7, 0.9), wall.pick(_WOODS))
        wall.picture(1.7, 1.35, rng.uniform(0.6, 1.0), rng.uniform(0.6, 0.85))
        wall.picture(2.9, 1.5, 0.42, 0.52)
    cloth = card.pick(_CLOTHS)
    if variant % 3:
        card.box(0.7, 0.08, (2.0, 0.85), cloth, 0.8, 0.25)
        card.box(0.6, 0.08, (2.2, 0.5), cloth, 1.0, 0.2)
        card.box(3.1, 0, (0.03, 1.5), (40, 40, 40))
        card.box(2.93, 1.45, (0.37, 0.32), (255, 255, 255), radius=0.06)
    else:
        card.table(1.0, 1.6)
        for x in (0.5, 1.55, 2.65):
            card.chair(x, cloth)
        card.pendant(1.8, 2.0)
    card.plant(3.6, rng.uniform(0, 0.4))


def _office(wall: _Pen, card: _Pen, variant: int) -> None:
    wall.door(0.2)
    if variant % 2:
        wall.shelves(1.6, 1.9, 1.9, 0.08, 0)
    else:
        wall.box(1.6, 1.0, (1.9, 1.15), (236, 236, 232))
        wall.box(1.5, 0, (2.2, 0.8), (150, 152, 154))
    for x in (0.15, 2.1):
        card.box(x, 0.35, (1.7, card.rng.choice((0.45, 0.85))), card.pick(_CLOTHS), 0.9)
        card.table(x, 1.7)
        card.box(x + 0.5, 0.88, (0.58, 0.36), card.pick(((24, 26, 30), (150, 176, 204))))
        card.chair(x + card.rng.uniform(0.1, 1.2), (38, 40, 44))
    if variant % 3 == 0:
        card.plant(3.6, 0.5)


def _shop(wall: _Pen, card: _Pen, variant: int) -> None:
    rng = wall.rng
    item, radius = ((0.1, 0.0), (0.07, 0.08), (0.2, 0.2))[variant % 3]
    for x in (0.0, 1.35, 2.7):
        if variant in (1, 4, 5) and x != 1.35:
            wall.box(x - 0.05, 0, (1.4, 1.0), wall.pick(_WOODS))
            wall.picture(x + 0.25, 1.3, rng.uniform(0.5, 0.9), rng.uniform(0.6, 1.1))
        elif variant == 4:
            wall.door(x)
        else:
            wall.shelves(x, 1.28, rng.choice((1.7, 2.35, 2.8)), item, radius)
    if variant % 3 == 1:  # a cafe
        for x in (0.55, 2.55):
            card.table(x, 0.8)
            card.chair(x - 0.48, _WOODS[2])
            card.chair(x + 0.85, _WOODS[2])
    elif variant == 5:  # clothes on a rail
        card.table(0.3, 2.2, 1.65)
        for x in np.arange(0.45, 2.25, 0.11).tolist():
            tall = rng.uniform(0.6, 1.15)
            card.box(x, 1.55 - tall, (0.14, tall), card.pick(_CLOTHS + _WARES), 1, 0.1)
        card.plant(3.3, 0)
    else:
        card.shelves(0.3, 1.3, 1.35, item, radius)
        card.box(2.2, 0, (1.5, 1.0), card.pick(_WOODS), 0.8)
        card.box(2.15, 1.0, (1.6, 0.05), _WOODS[3])
        card.box(2.5, 1.05, (0.35, 0.28), (34, 34, 38))
    for x in (1.0, 3.0):
        card.pendant(x, 2.45)


_PAINTERS: tuple[Callable[[_Pen, _Pen, int], None], ...] = (_home, _office, _shop)


def paint_interiors() -> NDArray[np.uint8]:
    """(rooms * VARIANTS * 2, 256, 256, 4) premultiplied sRGB, top row first: a wall, then its card.

    Pure white is a lamp.
    """
    rng, pictures = np.random.default_rng(5), []
    for paint in _PAINTERS:
        for variant in range(VARIANTS):
            wall, card = _Pen(rng), _Pen(rng)
            paint(wall, card, variant)
            shadow = Image.new("RGBA", wall.image.size)
            shadow.putalpha(wall.image.getchannel("A").filter(ImageFilter.BoxBlur(7)))
            pictures += [Image.alpha_composite(shadow, wall.image), card.image]
    return np.array([np.asarray(one.convert("RGBa").reduce(_OVERSAMPLING)) for one in pictures])
