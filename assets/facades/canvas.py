"""Anti-aliased shapes and the layers they are painted on.

Coordinates are metres, x to the right and y up from the pavement, so row 0 of a layer is the
bottom of the wall. A shape holds coverage for its own bounding window only, which keeps
thousands of small strokes cheap.
"""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from assets.facades.maps import STONE, Fitting
from assets.facades.style import Grid

Field = NDArray[np.floating]
T = TypeVar("T")


def rgb(code: str) -> Field:
    """(3,) sRGB in 0..1 from `#rrggbb`."""
    return np.array(list(bytes.fromhex(code[1:])), np.float32) / 255


def mix(a: Field | float, b: Field | float, share: Field | float) -> Field:
    return np.asarray(a + (b - a) * share, np.float32)


@dataclass(frozen=True)
class Box:
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def on(cls, x: float, bottom: float, width: float, height: float) -> "Box":
        """The box that stands on `bottom`, centred on `x`."""
        return cls(x - width / 2, bottom, x + width / 2, bottom + height)

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def grown(self, margin: float) -> "Box":
        return Box(self.left - margin, self.bottom - margin, self.right + margin, self.top + margin)

    def band(self, bottom: float, top: float, overhang: float = 0.0) -> "Box":
        """The same span, wider by `overhang` on each side, between two other heights."""
        return Box(self.left - overhang, bottom, self.right + overhang, top)

    def columns(self, count: int) -> list["Box"]:
        step = self.width / count
        return [
            Box(self.left + i * step, self.bottom, self.left + (i + 1) * step, self.top)
            for i in range(count)
        ]


@dataclass(frozen=True)
class Shape:
    window: tuple[slice, slice]
    x: Field  # (1, w) texel centres
    y: Field  # (h, 1)
    cover: Field  # (h, w)

    def times(self, factor: Field | NDArray[np.bool_] | float) -> "Shape":
        return Shape(self.window, self.x, self.y, self.cover * factor)


class Canvas:
    def __init__(self, grid: Grid, seed: Sequence[int]) -> None:
        self.grid = grid
        self.rng = np.random.default_rng(seed)
        self.colour = np.zeros((*grid.shape, 3), np.float32)  # sRGB, before lighting
        self.relief = np.zeros(grid.shape, np.float32)  # metres out from the wall
        self.glass = np.zeros(grid.shape, np.float32)
        # Railings and leaves stand clear of the wall. As relief they would shade it like solid
        # blocks, so they are marked here and simply escape the shadows behind them.
        self.clear = np.zeros(grid.shape, np.float32)
        self.roughness = np.full(grid.shape, STONE, np.float32)
        self.covered = np.zeros(grid.shape, np.float32)  # by what stands `in_front`
        self.fittings: list[tuple[Box, Fitting, float]] = []  # and the metres that each stands out
        self._finish, self._covering = STONE, False
        self._in_front: list[Callable[[], None]] = []
        self._x = (np.arange(grid.shape[1], dtype=np.float32)[None, :] + 0.5) / grid.scale
        self._y = (np.arange(grid.shape[0], dtype=np.float32)[:, None] + 0.5) / grid.scale

    @contextmanager
    def finish(self, roughness: float) -> Iterator[None]:
        """Of what is painted meanwhile. All else is stone."""
        before, self._finish = self._finish, roughness
        yield
        self._finish = before

    def in_front(self, painter: Callable[[], None]) -> None:
        """Put off something that stands clear of the wall, and that is geometry from near by."""
        self._in_front.append(painter)

    def fronted(self) -> "Canvas":
        """Paint what was put off. Returns the canvas as it was, which is itself if nothing was."""
        painters, self._in_front = self._in_front, []
        bare = copy.deepcopy(self) if painters else self
        self._covering = True
        for painter in painters:
            painter()
        return bare

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def pick(self, options: Sequence[T]) -> T:
        return options[int(self.rng.integers(len(options)))]

    def noise(self, shape: tuple[int, ...], width: float, height: float | None = None) -> Field:
        """Smooth noise of about unit deviation, with features of the given size in metres."""
        sizes = (width if height is None else height, width)
        steps = [max(size * self.grid.scale, 1.0) for size in sizes]
        knots = [int(count / step) + 3 for count, step in zip(shape, steps, strict=True)]
        field = self.rng.standard_normal(knots, np.float32)
        field = 1.9 * ndimage.gaussian_filter(field, 0.5)
        for axis in (1, 0):
            at = np.arange(shape[axis]) / steps[axis] + self.rng.random()
            index = at.astype(np.intp)
            share = np.expand_dims((at - index).astype(np.float32), 1 - axis)
            field = mix(field.take(index, axis), field.take(index + 1, axis), share)
        return field

    def step(self, distance: Field) -> Field:
        """Coverage of the region where a signed distance is positive."""
        return np.minimum(np.maximum(distance * self.grid.scale + 0.5, 0), 1)

    def line(self, offset: Field, thickness: Field | float) -> Field:
        """Coverage of a line, exact even when it is thinner than a texel."""
        return self.step(offset + thickness / 2) - self.step(offset - thickness / 2)

    def lines(self, offset: Field, period: float, thickness: float) -> Field:
        """Coverage of lines at every multiple of `period`."""
        return self.line((offset + period / 2) % period - period / 2, thickness)

    def rect(self, box: Box) -> Shape:
        scale = self.grid.scale
        rows, columns = (
            slice(max(math.floor(low * scale), 0), max(math.ceil(high * scale), 0))
            for low, high in ((box.bottom, box.top), (box.left, box.right))
        )
        x, y = self._x[:, columns], self._y[rows]
        across = self.line(x - box.x, box.width)
        up = self.line(y - (box.bottom + box.top) / 2, box.height)
        return Shape((rows, columns), x, y, across * up)

    def arch(self, box: Box, rise: float) -> Shape:
        """A box whose head is a circular arc of the given rise."""
        shape = self.rect(box)
        if rise <= 0:
            return shape
        radius = (box.width**2 / 4 + rise**2) / (2 * rise)
        above = np.maximum(shape.y - (box.top - radius), 0)
        return shape.times(self.step(radius - np.hypot(shape.x - box.x, above)))

    def disc(self, x: float, y: float, radius: float) -> Shape:
        shape = self.rect(Box(x, y, x, y).grown(radius + 1 / self.grid.scale))
        return shape.times(self.step(radius - np.hypot(shape.x - x, shape.y - y)))

    def paint(
        self,
        shape: Shape | Box,
        colour: Field,
        relief: Field | float | None = None,
        *,
        tone: Field | float = 1.0,
        glass: Field | float = 0.0,
        clear: Field | float = 0.0,
    ) -> None:
        """Cover a shape. `colour` is (3,), the shape's size or the canvas's size."""
        shape = self.rect(shape) if isinstance(shape, Box) else shape
        window, cover = shape.window, shape.cover
        if colour.shape == self.colour.shape:
            colour = colour[window]
        colour = colour * np.asarray(tone, np.float32)[..., None]
        self.colour[window] += (colour - self.colour[window]) * cover[..., None]
        self.glass[window] += (glass - self.glass[window]) * cover
        self.clear[window] += (clear - self.clear[window]) * cover
        self.roughness[window] += (self._finish - self.roughness[window]) * cover
        if self._covering:
            self.covered[window] += (1 - self.covered[window]) * cover
        if relief is not None:
            self.relief[window] += (relief - self.relief[window]) * cover

    def shade(self, shape: Shape | Box, tone: float) -> None:
        shape = self.rect(shape) if isinstance(shape, Box) else shape
        self.colour[shape.window] *= (1 + (tone - 1) * shape.cover)[..., None]

    def emboss(self, shape: Shape | Box, height: float) -> None:
        shape = self.rect(shape) if isinstance(shape, Box) else shape
        self.relief[shape.window] += height * shape.cover
