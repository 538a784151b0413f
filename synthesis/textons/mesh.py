"""Meshes of polygons: tracing them from cells, and perturbing and relaxing them.

Dischler and Zara 2006, section 3 (figure 2 f to h) and section 4 (figure 3). A polygon lists every
vertex on its outline, so the paper's non-conformal vertices are its straight angles. Points are
complex numbers x + iy, in pixels.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Window = tuple[int, int, int, int]  # left, top, width, height

_GRID = 16  # corners within one of these parts of a pixel are one vertex
_STRAIGHT_SINE = 0.02
_SHORTEST_EDGE_SHARE = 0.4  # of its shortest edge that a vertex may stray


def sum_by(groups: NDArray[Any], values: Points, count: int) -> Points:
    return np.bincount(groups, values.real, count) + 1j * np.bincount(groups, values.imag, count)


def spans(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """For items in groups of `counts`: the group of each, and its place in that."""
    groups = np.repeat(np.arange(len(counts)), counts)
    return groups, np.arange(len(groups)) - (np.cumsum(counts) - counts)[groups]


@dataclass(frozen=True, eq=False)
class Mesh:
    """Polygons, clockwise as seen, that repeat every `period` (width, height) pixels."""

    corners: Points  # (E,) of one polygon after another
    vertices: NDArray[np.intp]  # (E,) the vertex at each corner, which polygons share
    starts: NDArray[np.intp]  # (P + 1,) where each polygon begins
    period: tuple[int, int]

    @classmethod
    def of(cls, polygons: Sequence[Any], period: tuple[int, int]) -> "Mesh":
        """Join polygons where their corners meet, also across the repeat."""
        corners = np.concatenate(polygons)
        x, y = (
            np.rint(along * _GRID + 0.137).astype(np.int64) % (side * _GRID)  # ties fall one way
            for along, side in zip((corners.real, corners.imag), period, strict=True)
        )
        vertices = np.unique(x << 32 | y, return_inverse=True)[1]
        return cls(corners, vertices, np.cumsum([0, *map(len, polygons)]), period)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def polygon(self, cell: int) -> Points:
        return self.corners[self.starts[cell] : self.starts[cell + 1]]

    def moved(self, steps: Points) -> "Mesh":
        """With vertex i moved by `steps[i]`."""
        return replace(self, corners=self.corners + steps[self.vertices])

    def copies_in(self, window: Window) -> tuple[NDArray[np.intp], Points]:
        """The polygons that reach into a window as the mesh repeats, and each one's shift to it."""
        low, high = self.bounds - window[:2]
        firsts = np.ceil(-high / self.period)
        counts = ((window[2:] - low) // self.period - firsts + 1).clip(0).astype(int)
        cells, places = spans(counts.prod(axis=1))
        laps = firsts[cells] + np.stack(np.divmod(places, counts[cells, 0])[::-1], axis=1)
        return cells, (laps * self.period - window[:2]).view(complex)[:, 0]

    @cached_property
    def bounds(self) -> NDArray[np.float64]:
        """`(2, P, 2)` the least and the greatest x, y of each polygon."""
        places = self.corners.view(float).reshape(-1, 2)
        return np.stack([f.reduceat(places, self.starts[:-1]) for f in (np.minimum, np.maximum)])

    @cached_property
    def cells(self) -> NDArray[np.intp]:
        """`(E,)` the polygon of each corner."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @cached_property
    def following(self) -> NDArray[np.intp]:
        """`(E,)` the next corner of the same polygon."""
        following = np.arange(1, len(self.corners) + 1)
        following[self.starts[1:] - 1] = self.starts[:-1]
        return following

    @cached_property
    def edges(self) -> Points:
        """`(E,)` from each corner to the next."""
        return self.corners[self.following] - self.corners

    @cached_property
    def inertia(self) -> tuple[Points, NDArray[np.float64], Points]:
        """Each polygon's centroid, and its means of |z|^2 and z^2 about that."""
        origins = self.corners[self.starts[:-1]]
        a = self.corners - origins[self.cells]
        b = a + self.edges
        weights = (a.conj() * b).imag
        areas = np.maximum(np.bincount(self.cells, weights), 1e-6)
        centres, squares, norms = (
            sum_by(self.cells, weights * term, len(self)) / areas
            for term in (
                (a + b) / 3,
                (a * a + a * b + b * b) / 6,
                (a * a.conj() + a * b.conj() + b * b.conj()) / 6,
            )
        )
        squares -= centres**2
        spreads = np.maximum(norms.real - np.abs(centres) ** 2, np.abs(squares)) + 0.1
        return origins + centres, spreads, squares


def mesh_of_boxes(boxes: NDArray[Any], period: tuple[int, int]) -> Mesh:
    """From `(P, 4)` left, top, right, bottom. A corner on another box's side becomes its vertex."""
    width, height = period[0] * _GRID, period[1] * _GRID
    whole = np.rint(boxes * _GRID + 0.137).astype(int).tolist()
    rows: dict[int, set[int]] = defaultdict(set)
    columns: dict[int, set[int]] = defaultdict(set)
    for left, top, right, bottom in whole:
        rows[top % height] |= {left % width, right % width}
        rows[bottom % height] |= {left % width, right % width}
        columns[left % width] |= {top % height, bottom % height}
        columns[right % width] |= {top % height, bottom % height}
    across, down = ({at: sorted(on) for at, on in lines.items()} for lines in (rows, columns))

    def stops(line: list[int], low: int, high: int, length: int) -> list[int]:
        first, last = (
            at // length * len(line) + bisect_left(line, at % length) for at in (low, high)
        )
        return [line[n % len(line)] + n // len(line) * length for n in range(first, last + 1)]

    polygons = [
        [complex(x, top) for x in stops(across[top % height], left, right, width)[:-1]]
        + [complex(right, y) for y in stops(down[right % width], top, bottom, height)[:-1]]
        + [complex(x, bottom) for x in stops(across[bottom % height], left, right, width)[:0:-1]]
        + [complex(left, y) for y in stops(down[left % width], top, bottom, height)[:0:-1]]
        for left, top, right, bottom in whole
    ]
    return Mesh.of([np.array(polygon) / _GRID for polygon in polygons], period)


def outlines_of(shapes: Any) -> list[Points]:
    """The outer corners of shapely polygons, clockwise as seen."""
    rings = shapely.get_exterior_ring(shapely.orient_polygons(shapes))
    points = shapely.get_coordinates(rings).view(complex)[:, 0]
    ends = np.cumsum(shapely.get_num_coordinates(rings))
    return [points[start : end - 1] for start, end in pairwise([0, *ends.tolist()])]


def _runs(along: NDArray[np.bool_], crossing: NDArray[np.bool_]) -> NDArray[np.intp]:
    """`(N, 4)` x, y, x, y: the level pieces of border, each up to where another one meets it."""
    meets = crossing[1:] | crossing[:-1]
    y, first = np.nonzero(meets & along[:, 1:])
    return np.stack([first, y, np.nonzero(meets & along[:, :-1])[1], y], axis=1)


def trace(labels: NDArray[Any], tolerance: float) -> tuple[list[Points], NDArray[Any]]:
    """A polygon for each region, and its label.

    Vertices stand where three regions meet, and where a border strays by over `tolerance` pixels.
    """
    padded = np.pad(labels, 1, constant_values=labels.min() - 1)
    across, down = padded[1:] != padded[:-1], padded[:, 1:] != padded[:, :-1]
    ends = np.concatenate([_runs(across, down), _runs(down.T, across.T)[:, [1, 0, 3, 2]]])
    branches = shapely.line_merge(shapely.multilinestrings(ends.reshape(-1, 2, 2).astype(float)))
    straight = shapely.simplify(shapely.normalize(branches), tolerance, preserve_topology=False)
    shapes = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(straight))))
    x, y = shapely.get_coordinates(shapely.point_on_surface(shapes)).astype(int).T
    return outlines_of(shapes), labels[y, x]


def perturb(mesh: Mesh, spread: float, steps: int, rng: Generator) -> Mesh:
    """Move vertices by about `spread` pixels, then relax edges towards their first directions."""
    count, ends = int(mesh.vertices.max()) + 1, mesh.vertices[mesh.following]
    lengths = np.abs(mesh.edges) + 1e-9
    headings = mesh.edges / lengths
    moves = rng.normal(0, spread, (count, 2)).view(complex)[:, 0]
    straight = np.abs((headings[mesh.following] * headings.conj()).imag) < _STRAIGHT_SINE
    sliding, along = ends[straight], headings[straight]
    moves[sliding] = along * moves[sliding].real
    room = np.full(count, np.inf)
    np.minimum.at(room, mesh.vertices, _SHORTEST_EDGE_SHARE * lengths)
    np.minimum.at(room, ends, _SHORTEST_EDGE_SHARE * lengths)
    moves *= np.minimum(room / (np.abs(moves) + 1e-9), 1)
    return relax(mesh.moved(moves), headings, steps)


def relax(mesh: Mesh, headings: Points, steps: int) -> Mesh:
    """Move vertices so that each edge turns towards its heading."""
    count, ends = int(mesh.vertices.max()) + 1, mesh.vertices[mesh.following]
    headings = headings / (np.abs(headings) + 1e-9)
    moves = np.zeros(count, complex)
    degrees = np.bincount(mesh.vertices, minlength=count) + np.bincount(ends, minlength=count)
    for _ in range(steps):
        edges = mesh.edges + moves[ends] - moves[mesh.vertices]
        skew = 1j * headings * (edges * headings.conj()).imag
        moves += 0.6 * (sum_by(mesh.vertices, skew, count) - sum_by(ends, skew, count)) / degrees
    return mesh.moved(moves)


def squareness(edges: Points) -> Points:
    """Sums to the perimeter of a rectangle, at four times the angle of its sides."""
    return edges**4 / (np.abs(edges) ** 3 + 1e-9)
