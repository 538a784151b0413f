"""Periodic layouts of slabs, setts, tiles and sheets in horizontal courses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import ndimage

from assets.materials.paint import TILE_PX, Colour, Floats, noise, pick_colours

_DRIFT_SIGMA_PX = 45.0


@dataclass(frozen=True)
class Courses:
    """For each texel, the piece it lies in and its distance in px to each edge of that piece."""

    rows: int
    columns: int
    piece: NDArray[np.intp]
    left: Floats
    right: Floats
    top: Floats
    bottom: Floats

    def vary(self, rng: Generator) -> Floats:
        """One standard normal value per piece, spread over its texels."""
        return rng.standard_normal(self.rows * self.columns, dtype=np.float32)[self.piece]

    def colour(self, rng: Generator, palette: Sequence[Colour], spread: float) -> Floats:
        """One colour per piece, evened out so that no run of dark or light ones marks the tile."""
        shape = self.rows, self.columns
        colours = pick_colours(rng, palette, self.rows * self.columns, spread).reshape(*shape, 3)
        sigma = [_DRIFT_SIGMA_PX * count / TILE_PX for count in shape]
        drift = ndimage.gaussian_filter(colours, (*sigma, 0), mode="wrap")
        return (colours - drift + drift.mean(axis=(0, 1))).reshape(-1, 3)[self.piece]

    def tilt(self, rng: Generator) -> Floats:
        """A random slope across each piece, of the order of 1 at its edges."""
        across = (self.left - self.right) / (self.left + self.right)
        down = (self.top - self.bottom) / (self.top + self.bottom)
        return across * self.vary(rng) + down * self.vary(rng)

    def inset(self, corner_px: float = 0.0) -> Floats:
        """The distance in px to the outline of the piece, with its corners rounded."""
        across = np.minimum(self.left, self.right)
        down = np.minimum(self.top, self.bottom)
        rounded = corner_px - np.hypot(corner_px - across, corner_px - down)
        return np.where(np.maximum(across, down) < corner_px, rounded, np.minimum(across, down))


def lay_courses(
    rng: Generator,
    rows: int,
    columns: int,
    *,
    stagger: float = 0.5,
    unevenness: float = 0.0,
    wander_px: float = 0.0,
    slip_px: float = 0.0,
) -> Courses:
    """Fill the tile with `rows` courses of `columns` pieces.

    Odd courses shift by `stagger` and each joint by up to `unevenness`, both in piece widths.
    All the joints bend by about `wander_px`, and each lower edge slips by about `slip_px`.
    """
    height, width = TILE_PX / rows, TILE_PX / columns
    y, x = np.indices((TILE_PX, TILE_PX), dtype=np.float32) + 0.5
    x = x + wander_px * noise(rng, 14, 110)
    y = y + wander_px * noise(rng, 20, 160)

    joints = np.arange(columns) + rng.uniform(-unevenness, unevenness, (rows, columns))
    joints += stagger * (np.arange(rows)[:, None] % 2) + rng.uniform(0, unevenness, (rows, 1))
    joints = (joints * width).astype(np.float32)
    slips = rng.normal(0, slip_px, (rows, columns)).astype(np.float32)

    def joint(row: NDArray[np.intp], column: NDArray[np.intp]) -> Floats:
        return joints[row % rows, column % columns] + (column // columns).astype(x.dtype) * TILE_PX

    def column_in(row: NDArray[np.intp]) -> NDArray[np.intp]:
        nearest = np.rint(x / width - stagger * (row % rows % 2) - unevenness / 2).astype(np.intp)
        return nearest - (x < joint(row, nearest))

    # A texel lies either side of the nearest bed joint, which the piece above it displaces.
    upper = np.rint(y / height).astype(np.intp) - 1
    edge = (upper + 1).astype(y.dtype) * height + slips[upper % rows, column_in(upper) % columns]
    below = y >= edge
    row = upper + below
    column = column_in(row)
    top = np.where(below, y - edge, y - edge + height)
    return Courses(
        rows=rows,
        columns=columns,
        piece=row % rows * columns + column % columns,
        left=x - joint(row, column),
        right=joint(row, column + 1) - x,
        top=top,
        bottom=height - top,
    )
