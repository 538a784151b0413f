"""Divide a periodic square of land into fields. Points are (x, y) in metres."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.spatial import Voronoi

from assets.materials.paint import Floats

_FARMS_ACROSS = 3
_LONGEST_SIDE_METRES = (190.0, 340.0)
_OUTLINE_STEP_METRES = 14.0
_BEND_METRES = 4.5
# Whole cycles across the square in x and y, which keeps the bends periodic.
_BEND_CYCLES = np.array([[3, 1], [-2, 4], [5, -3], [1, 7]])


@dataclass(frozen=True)
class Parcel:
    """One field: its sides as (N, 2) polylines, and the unit direction of the longest."""

    sides: list[Floats]
    direction: Floats


def divide_land(rng: Generator, metres: float) -> tuple[list[Parcel], list[Floats]]:
    """Return the fields and the lanes between farms. Both overhang the square and wrap round."""
    phases = rng.uniform(0, 2 * np.pi, (len(_BEND_CYCLES), 2))

    def bent_sides(corners: Floats) -> list[Floats]:
        sides = []
        for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
            line = np.linspace(start, end, 2 + int(np.hypot(*(end - start)) / _OUTLINE_STEP_METRES))
            waves = (line @ _BEND_CYCLES.T)[..., None] * (2 * np.pi / metres) + phases
            sides.append(line + _BEND_METRES * np.sin(waves).sum(axis=1))
        return sides

    farms = _farms(rng, metres)
    fields = [field for farm in farms for field in _subdivide(rng, farm)]
    parcels = [Parcel(bent_sides(field), _longest_side(field)) for field in fields]
    return parcels, [side for farm in farms for side in bent_sides(farm)]


def _farms(rng: Generator, metres: float) -> list[Floats]:
    """Periodic Voronoi cells, each of which gives its fields their own orientation."""
    grid = np.indices((_FARMS_ACROSS, _FARMS_ACROSS)).reshape(2, -1).T
    sites = (grid + rng.uniform(0.1, 0.9, grid.shape)) * metres / _FARMS_ACROSS
    shifts = [(x, y) for x in (0, -metres, metres) for y in (0, -metres, metres)]
    diagram = Voronoi(np.concatenate([sites + shift for shift in shifts]))
    farms = []
    for site, region in zip(sites, diagram.point_region, strict=False):
        corners = diagram.vertices[diagram.regions[region]]
        farms.append(corners[np.argsort(np.arctan2(*(corners - site).T))])
    return farms


def _longest_side(corners: Floats) -> Floats:
    sides = np.roll(corners, -1, axis=0) - corners
    lengths = np.hypot(*sides.T)
    return sides[lengths.argmax()] / lengths.max()


def _subdivide(rng: Generator, corners: Floats) -> list[Floats]:
    """Cut a convex polygon along or across its longest side until the parts are field-sized."""
    along = _longest_side(corners)
    across = np.array([-along[1], along[0]])
    if np.ptp(corners @ across) > np.ptp(corners @ along):
        along, across = across, along
    if np.ptp(corners @ along) < rng.uniform(*_LONGEST_SIDE_METRES):
        return [corners]
    position = corners @ (along + rng.normal(0, 0.06) * across)
    distance = position - position.min() - rng.uniform(0.38, 0.62) * np.ptp(position)
    halves = _clip(corners, distance), _clip(corners, -distance)
    return [field for half in halves for field in _subdivide(rng, half)]


def _clip(corners: Floats, distance: Floats) -> Floats:
    """The part of a convex polygon where `distance`, given at its corners, is positive."""
    kept = []
    for end in range(len(corners)):
        start = end - 1
        if (distance[start] > 0) != (distance[end] > 0):
            share = distance[start] / (distance[start] - distance[end])
            kept.append(corners[start] + share * (corners[end] - corners[start]))
        if distance[end] > 0:
            kept.append(corners[end])
    return np.array(kept)
