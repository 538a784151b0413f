"""Brute-force truth about cars, from their own outlines."""

import numpy as np
import shapely

from assets.street.car_shapes import CAR_SHAPES


def outlines(places):
    """The largest car's, at each x, y, z and heading."""
    van = CAR_SHAPES["van"]
    x = van.half_length * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 9))
    half = x + 1j * van.half_width_at(x)
    ring = np.append(half, half[::-1].conj())
    points = (places[:, 0] + 1j * places[:, 1])[:, None] + np.exp(1j * places[:, 3:]) * ring
    return shapely.polygons(points[..., None].view(float))


def touching(places):
    """The pairs of cars that overlap."""
    shapes = outlines(places)
    first, second = shapely.STRtree(shapes).query(shapes, "intersects")
    level = np.abs(places[first, 2] - places[second, 2]) < 2
    return np.column_stack([first, second])[(first < second) & level]
