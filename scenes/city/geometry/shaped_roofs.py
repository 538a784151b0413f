"""Roofs of a named shape, over any footprint."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from scenes.city.geometry.faces import Faces, Tint, at, fine_triangles, triangulate
from scenes.city.plan.convex import Plot, dot, edges_of, points_of, polygon, rings_of, unit
from scenes.city.plan.town import Roof, Tier

# A roof with a ridge is the lowest of some planes. Each is its height at the wall, and its rise
# over the half width; as shares of the roof's height. First those of the sides, then of the ends.
_GAMBREL = ((0.0, 2.8), (0.6, 0.4))
_VAULT = tuple((1 / math.sin(a) - 1 / math.tan(a), 1 / math.tan(a)) for a in (0.2, 0.6, 1.0, 1.4))
_PLANES: dict[str, tuple[Sequence[tuple[float, float]], ...]] = {
    "gabled": (((0, 1),), ()),
    "hipped": (((0, 1),), ((0, 1),)),
    "half-hipped": (((0, 1),), ((0.55, 1),)),
    "gambrel": (_GAMBREL, ()),
    "mansard": (_GAMBREL, _GAMBREL),
    "round": (_VAULT, ()),
    "skillion": (((0, 0.5),), ()),
}
# The others are the footprint, shrunk towards its middle: its size, and the share of the height.
_PROFILES = {
    "pyramidal": ((1, 0), (0, 1)),
    "dome": tuple((math.cos(a), math.sin(a)) for a in np.linspace(0, math.pi / 2, 7)),
    "onion": ((1, 0), (1.25, 0.16), (1.25, 0.32), (0.9, 0.5), (0.4, 0.66), (0.12, 0.82), (0, 1)),
}
SHAPES = (*_PLANES, *_PROFILES)
_RECTANGULAR = 0.8  # of its envelope; a footprint with less has wings, and a ridge along each
_WING_METRES = 6.5  # the deepest slope; between two lies a flat top


def add_shaped_roof(faces: Faces, tier: Tier, tint: Tint, wall: Tint) -> None:
    roof, shape = tier.roof, tier.footprint
    assert roof
    faces.begin()
    envelope = shapely.oriented_envelope(shape)
    if roof.shape in _PROFILES:
        ring, middle = points_of(shape.exterior), complex(*shape.centroid.coords[0])
        rings = [
            ([middle + size * (point - middle) for point in ring], tier.top + share * roof.height)
            for size, share in _PROFILES[roof.shape]
        ]
        for lower, upper in pairwise(rings):
            faces.band(*lower, *upper, roof.material, tint)
    elif (
        shape.area < _RECTANGULAR * envelope.area
        and roof.shape != "skillion"
        and not roof.direction
    ):
        _add_winged(faces, tier, roof, tint)
    else:
        _add_planes(faces, tier, _planes(roof, points_of(envelope.exterior)), tint, wall)


def _planes(roof: Roof, corners: list[complex]) -> list[tuple[float, complex]]:
    """Each one's height at 0, 0 and its gradient."""
    sides = [b - a for a, b in edges_of(corners)]
    ridge = unit(max(sides, key=abs)) * (1j if roof.across else 1)
    if roof.direction:  # the way that it drains, which is given only roughly
        ridge = 1j * max(
            (unit(side) for side in sides), key=lambda way: dot(way, roof.direction or 1)
        )
    box, (along_sides, along_ends) = Plot(tuple(corners), (0,) * 4), _PLANES[roof.shape]
    half = float(np.ptp(box.span(1j * ridge))) / 2
    inwards = [
        (1j * ridge, along_sides),
        (-1j * ridge, () if roof.shape == "skillion" else along_sides),
    ]
    return [
        (
            roof.height * (start - rise * box.span(inward)[0] / half),
            roof.height * rise * inward / half,
        )
        for inward, planes in (*inwards, (ridge, along_ends), (-ridge, along_ends))
        for start, rise in planes
    ]


def _add_planes(
    faces: Faces, tier: Tier, planes: list[tuple[float, complex]], tint: Tint, wall: Tint
) -> None:
    assert tier.roof
    outline = tier.footprint.boundary
    box = Plot(tuple(points_of(shapely.box(*tier.footprint.buffer(1).bounds))), (0,) * 4)
    for start, slope in planes:
        region = box
        for other_start, other in planes:
            if other != slope:
                region = region.clip(
                    (start - other_start) / (other - slope).conjugate(), other - slope
                )
        area = polygon(region.points).intersection(tier.footprint)

        def lifted(point: complex, start: float = start, slope: complex = slope) -> Any:
            return at(point, tier.top + max(start + dot(slope, point), 0))

        _add_triangles(faces, triangulate(area), lifted, tier.roof.material, tint)
        parts = shapely.get_parts(shapely.orient_polygons(area))
        for ring in (ring for part in parts if part.area for ring in rings_of(part)):
            for a, b in edges_of(points_of(ring)):
                middle, high = (a + b) / 2, max(lifted(a)[2], lifted(b)[2]) > tier.top + 0.02
                if high and outline.distance(shapely.Point(middle.real, middle.imag)) < 1e-4:
                    faces.add(
                        (at(a, tier.top), at(b, tier.top), lifted(b), lifted(a)), "plaster", wall
                    )


def _add_triangles(
    faces: Faces, triangles: Any, lifted: Callable[[complex], Any], material: str, tint: Tint
) -> None:
    for corners in (triangles @ (1, 1j)).tolist():
        faces.add([lifted(point) for point in corners], material, tint)


def _add_winged(faces: Faces, tier: Tier, roof: Roof, tint: Tint) -> None:
    """Hipped all round, in bands between inward offsets of the walls."""
    shape = outer = tier.footprint
    depth = min(0.92 * shapely.maximum_inscribed_circle(shape, 0.1).length, _WING_METRES)
    low = tier.top
    for share in (0.55, 1.0):
        inner = shape.buffer(-share * depth, join_style="mitre", mitre_limit=3).intersection(outer)
        high = tier.top + roof.height * share ** (
            0.5 if roof.shape in ("mansard", "gambrel") else 1
        )
        upper = set((shapely.get_coordinates(inner) @ (1, 1j)).tolist())

        def lifted(point: complex, upper: Any = upper, low: float = low, high: float = high) -> Any:
            return at(point, high if point in upper else low)

        band = fine_triangles(shapely.get_parts(outer.difference(inner)))[0]
        _add_triangles(faces, band, lifted, roof.material, tint)
        outer, low = inner, high
    faces.fill(outer, low, roof.material, tint)
