"""What lies beyond a map on level ground: countryside, and the sea where that meets its edge."""

from typing import Any

import numpy as np
import shapely

from engine import Geometry
from scenes.city.geometry.faces import at
from scenes.city.geometry.ground import COUNTRY_METRES, countryside
from scenes.city.mapped.draping import Surfaces
from scenes.city.mapped.land_use import LandUse
from scenes.city.maps.areas import SEA
from scenes.city.maps.survey import mended
from scenes.city.plan.convex import edges_of, points_of
from scenes.terrain.noise import fractal_noise

_BAY = (60.0, 4.0)  # its least depth in metres, and more for each metre of its mouth
_OPEN_SEA = 0.2  # of the map's edge; more goes on to the horizon


def _bay(mouth: Any, outline: Any, horizon: float) -> Any:
    """A fan from where the sea leaves the map, with a ragged shore."""
    near = shapely.get_coordinates(mouth.segmentize(mouth.length / 16)) @ (1, 1j)
    outward = near - complex(*outline.centroid.coords[0])
    open_sea = mouth.length > _OPEN_SEA * outline.length
    depth = horizon if open_sea else _BAY[0] + _BAY[1] * mouth.length
    steps = np.geomspace(5, depth, 14)[:, None]
    centres = (near + steps * outward / np.abs(outward)).ravel()
    discs = shapely.buffer(
        shapely.points(centres.real, centres.imag),
        0.55 * steps.repeat(len(near)) + mouth.length / 20,
        quad_segs=3,
    )
    parts = shapely.get_parts(
        shapely.union_all([*discs, mouth.buffer(mouth.length / 15 + 3, 2, cap_style="flat")])
    )
    ring = shapely.get_coordinates(
        max(parts, key=shapely.area).exterior.segmentize(max(depth / 60, 10))
    )
    free = np.minimum(0.12 * shapely.distance(outline, shapely.points(ring)), 0.04 * depth)[:, None]
    ring += free * np.column_stack(
        [fractal_noise(ring[:, 0], ring[:, 1], min(depth / 3, 900), 3, seed) for seed in (0, 1)]
    )
    return mended(shapely.Polygon(ring))


def lay_hinterland(use: LandUse, surfaces: Surfaces) -> Geometry:
    """Returns the countryside. The sea and its banks go into `surfaces`."""
    radius = float(np.abs(use.outline.bounds).max())
    mouths = shapely.get_parts(
        shapely.line_merge(use.outline.boundary.intersection(use.sea.buffer(0.05)))
    )
    bays = [
        _bay(mouth, use.outline, 2 * (COUNTRY_METRES + radius))
        for mouth in mouths
        if mouth.length > 3
    ]
    sea, inner = shapely.union_all(bays).difference(use.outline), use.outline
    for size in radius * 2.0 ** np.arange(1, 10):  # rings, as the countryside has
        outer = shapely.Point(0, 0).buffer(size, quad_segs=6)
        surfaces.water.begin()
        surfaces.water.fill(
            sea.intersection(outer.difference(inner)), SEA.level, SEA.material, SEA.tint
        )
        inner = outer
    surfaces.paved.begin()
    wet = use.sea.buffer(0.5)
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(sea))):
        for a, b in edges_of(points_of(ring)):
            if not shapely.contains_xy(wet, (a + b).real / 2, (a + b).imag / 2):
                surfaces.paved.add(
                    (at(b, SEA.level), at(a, SEA.level), at(a, 0), at(b, 0)),
                    "grass",
                    (0.6, 0.55, 0.5),
                )
    return countryside(use.outline, sea, radius)
