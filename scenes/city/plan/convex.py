"""Convex plots of land. Points are complex numbers: x east, y north, in metres."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import shapely


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def unit(a: complex) -> complex:
    return a / abs(a)


def polygon(points: Iterable[complex], holes: Iterable[Iterable[complex]] = ()) -> shapely.Polygon:
    shell, *rings = ([(p.real, p.imag) for p in ring] for ring in (points, *holes))
    return shapely.polygons(shell) if shell and not rings else shapely.Polygon(shell, rings)


def rings_of(shape: shapely.Polygon) -> Sequence[Any]:
    """Things with the coordinates of its rings. A polygon with no holes is its own, for speed."""
    return shapely.get_rings(shape) if shapely.get_num_interior_rings(shape) else [shape]


def points_of(ring: Any) -> list[complex]:
    """The corners of a shapely ring, without the repeat of the first."""
    return [complex(x, y) for x, y in shapely.get_coordinates(ring)[:-1].tolist()]


def edges_of(points: Sequence[complex]) -> list[tuple[complex, complex]]:
    return list(zip(points, [*points[1:], *points[:1]], strict=True))


@dataclass(frozen=True)
class Plot:
    """A convex polygon, anticlockwise. `sides[i]` tags the edge that starts at `points[i]`."""

    points: tuple[complex, ...]
    sides: tuple[int, ...]

    @property
    def area(self) -> float:
        return sum((a.conjugate() * b).imag for a, b in edges_of(self.points)) / 2

    @property
    def centre(self) -> complex:
        return sum(self.points) / len(self.points)

    @property
    def girth(self) -> float:
        """Twice the area over the perimeter: about the radius of the largest circle inside."""
        perimeter = sum(abs(b - a) for a, b in edges_of(self.points))
        return 2 * self.area / perimeter if perimeter else 0.0

    @property
    def grain(self) -> complex:
        """The direction of the longest edge."""
        return unit(max((b - a for a, b in edges_of(self.points)), key=abs))

    def span(self, direction: complex) -> tuple[float, float]:
        along = [dot(point, direction) for point in self.points]
        return min(along), max(along)

    def clip(self, point: complex, inward: complex, side: int = -1) -> "Plot":
        """The part on the `inward` side of the line through `point`. The new edge gets `side`."""
        corners: list[tuple[complex, int]] = []
        for (a, b), tag in zip(edges_of(self.points), self.sides, strict=True):
            depth_a, depth_b = dot(a - point, inward), dot(b - point, inward)
            if depth_a >= 0:
                corners.append((a, tag))
            if (depth_a >= 0) != (depth_b >= 0):
                crossing = a + (b - a) * depth_a / (depth_a - depth_b)
                corners.append((crossing, side if depth_a >= 0 else tag))
        following = [*corners[1:], *corners[:1]]
        corners = [c for c, n in zip(corners, following, strict=True) if abs(c[0] - n[0]) > 1e-6]
        if len(corners) < 3:
            return Plot((), ())
        return Plot(tuple(c[0] for c in corners), tuple(c[1] for c in corners))

    def split(self, point: complex, normal: complex, side: int = -1) -> tuple["Plot", "Plot"]:
        return self.clip(point, -normal, side), self.clip(point, normal, side)

    def inset(self, distances: float | Sequence[float]) -> "Plot":
        """Every edge moved inward, by one distance or by its own."""
        if not isinstance(distances, Sequence):
            distances = [distances] * len(self.points)
        plot = self
        for (a, b), side, distance in zip(
            edges_of(self.points), self.sides, distances, strict=True
        ):
            inward = 1j * unit(b - a)
            plot = plot.clip(a + inward * distance, inward, side)
        return plot

    def blunted(self, width: float) -> "Plot":
        """With every corner sharper than about 70 degrees cut off to a face `width` wide."""
        plot = self
        for index, corner in enumerate(self.points):
            back = unit(self.points[index - 1] - corner)
            ahead = unit(self.points[(index + 1) % len(self.points)] - corner)
            if dot(back, ahead) > 0.35:
                inward = unit(back + ahead)
                plot = plot.clip(
                    corner + inward * width * dot(back, inward) / abs(back - ahead), inward
                )
        return plot
