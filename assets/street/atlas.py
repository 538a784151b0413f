"""The atlas that the street's models are painted in: their colours, and their finishes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw, ImageFont

_SIDE = 2048
_GUTTER, _OVERSAMPLING = 8, 3


@dataclass(frozen=True)
class Ink:
    """`colour` is sRGB, and `paint` how far each instance's own colour multiplies it.

    A `lamp` is on one of three circuits, and shines in its colour.
    """

    colour: tuple[int, int, int]
    roughness: float = 0.6
    paint: float = 0.0
    lamp: int | None = None

    def texels(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        circuits = (255 * (self.lamp == circuit) for circuit in range(3))
        return (*self.colour, round(255 * self.paint)), (round(255 * self.roughness), *circuits)


class Panel:
    """A part of the atlas that shows the metres from `low` to `high`, with y up."""

    def __init__(
        self, atlas: "Atlas", low: ArrayLike, high: ArrayLike, per_metre: float, ground: Ink
    ) -> None:
        self._low, self._per_metre = np.asarray(low, float), per_metre * atlas.zoom
        self._atlas_side, self._gutter = atlas.side, round(_GUTTER * atlas.zoom)
        size = np.ceil((high - self._low) * self._per_metre).astype(int) + 2 * self._gutter
        self.corner = atlas.reserve(self, size)
        own = tuple((_OVERSAMPLING * size).tolist())
        self.images = [Image.new("CMYK", own, texel) for texel in ground.texels()]  # no alpha

    def uv(self, metres: NDArray[Any]) -> NDArray[np.float64]:
        return np.asarray((self._texels(metres) + self.corner) / self._atlas_side)

    def polygon(self, points: ArrayLike, ink: Ink, outline: float = 0.0) -> None:
        """Filled, and grown by `outline` metres with round corners."""
        for pen, texel in self._pens(ink):
            pen.polygon(self._flat(points), texel)
        if outline:
            self.line([*np.asarray(points), *np.asarray(points)[:2]], ink, 2 * outline)

    def line(self, points: ArrayLike, ink: Ink, width: float) -> None:
        pixels = max(round(width * self._per_metre * _OVERSAMPLING), 1)
        for pen, texel in self._pens(ink):
            pen.line(self._flat(points), texel, pixels, joint="curve")

    def box(self, box: Sequence[float], ink: Ink, radius: float = 0.0) -> None:
        """Two opposite corners."""
        corners = np.sort(np.reshape(box, (2, 2)), axis=0)
        for pen, texel in self._pens(ink):
            pixels = int(radius * self._per_metre * _OVERSAMPLING)
            pen.rounded_rectangle(np.rint(self._flat(corners)).tolist(), pixels, texel)

    def disc(self, x: float, y: float, radius: float, ink: Ink) -> None:
        for pen, texel in self._pens(ink):
            pen.ellipse(self._flat([(x - radius, y - radius), (x + radius, y + radius)]), texel)

    def text(self, x: float, y: float, words: str, height: float, ink: Ink) -> None:
        """Centred on that point."""
        font = ImageFont.load_default(font_pixels := height * self._per_metre * _OVERSAMPLING)
        mask, (across, up) = Image.new("L", self.images[0].size), self._flat([(x, y)])
        place = across, mask.height - up
        ImageDraw.Draw(mask).text(
            place, words, 255, font, "mm", stroke_width=round(font_pixels / 30)
        )
        for image, texel in zip(self.images, ink.texels(), strict=True):
            image.paste(texel, mask=mask.transpose(Image.Transpose.FLIP_TOP_BOTTOM))

    def _texels(self, metres: ArrayLike) -> NDArray[np.float64]:
        return np.asarray((np.asarray(metres) - self._low) * self._per_metre + self._gutter)

    def _flat(self, points: ArrayLike) -> list[float]:
        return list((self._texels(points) * _OVERSAMPLING).ravel().tolist())

    def _pens(self, ink: Ink) -> list[tuple[ImageDraw.ImageDraw, tuple[int, ...]]]:
        return list(zip(map(ImageDraw.Draw, self.images), ink.texels(), strict=True))


class Atlas:
    """Panels on shelves. Row 0 is at v = 0. `zoom` scales its texels a metre."""

    def __init__(self, zoom: float) -> None:
        self.zoom, self.side = zoom, round(_SIDE * zoom)
        self._panels: list[Panel] = []
        self._swatches: dict[Ink, NDArray[np.float64]] = {}
        self._shelves: list[list[int]] = []  # its foot, its height, and how much of it is taken

    def reserve(self, panel: Panel, size: NDArray[Any]) -> tuple[int, int]:
        width, height = size.tolist()
        fitting = [s for s in self._shelves if s[1] >= height and s[2] + width <= self.side]
        if not fitting:
            self._shelves.append([sum(shelf[1] for shelf in self._shelves), height, 0])
        shelf = min(fitting or self._shelves[-1:], key=lambda shelf: shelf[1])
        self._panels.append(panel)
        shelf[2] += width
        return shelf[2] - width, shelf[0]

    def swatch(self, ink: Ink) -> NDArray[np.float64]:
        """The u and v of a plain colour."""
        if ink not in self._swatches:
            self._swatches[ink] = Panel(self, (-1, -1), (1, 1), 1, ink).uv(np.zeros(2))
        return self._swatches[ink]

    def pixels(self) -> NDArray[np.uint8]:
        """`(2, H, W, 4)`: colour and paint; then roughness and the three circuits."""
        layers = np.zeros((2, self.side, self.side, 4), np.uint8)
        for panel in self._panels:
            x, y = panel.corner
            for layer, image in zip(layers, panel.images, strict=True):
                own = np.asarray(image.reduce(_OVERSAMPLING))
                layer[y : y + len(own), x : x + own.shape[1]] = own
        return layers
