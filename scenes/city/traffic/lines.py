"""The lines that cars follow, as complex points: along a road, and through a junction."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from scenes.city.traffic.network import CAR_HALF_LENGTH, CAR_HALF_WIDTH

TURN_POINTS = 24
_HANDLES = (0.62, 0.85, 0.45, 1.05, 0.3)  # shares of the way to where the tangents meet
_TIGHTEST_METRES = 2.2  # radius


def stations_of(points: NDArray[Any]) -> NDArray[np.float64]:
    """Metres along to each point, on the last axis."""
    steps = np.abs(np.diff(points, prepend=points[..., :1]))
    return np.asarray(steps.cumsum(axis=-1))


def directions_of(points: NDArray[Any]) -> NDArray[np.complex128]:
    steps = np.gradient(points, axis=-1)
    return np.asarray(steps / np.maximum(np.abs(steps), 1e-9))


def tightest_radius(points: NDArray[Any]) -> NDArray[np.float64]:
    """Of lines with even steps."""
    steps = np.diff(points)
    bend = np.abs(np.angle(steps[..., 1:] * steps[..., :-1].conj())).max(axis=-1, initial=1e-6)
    return np.asarray(np.abs(steps).mean(axis=-1) / bend)


def swept(lines: list[NDArray[Any]]) -> Any:
    """For each, the lines of a car's middle, nose and tail. Its body is within a half width."""
    points, ways = np.concatenate(lines), np.concatenate([directions_of(line) for line in lines])
    owners = np.arange(len(lines)).repeat([len(line) for line in lines])
    reach = (CAR_HALF_LENGTH - 0.25) * ways  # its corners are round
    parts = [
        shapely.linestrings(track[:, None].view(float), indices=owners)
        for track in (points, points + reach, points - reach)
    ]
    return shapely.multilinestrings(np.column_stack(parts))


def turn_lines(
    ends: NDArray[np.complex128], leads: NDArray[np.float64], drivable: Any
) -> tuple[NDArray[np.complex128], NDArray[np.bool_]]:
    """`(N, TURN_POINTS)` evenly spaced, and which of them keep to `drivable` and can be steered.

    `ends` has rows of a start, its direction, an end and its direction. A line runs straight for
    `leads` metres at each end, and is a cubic Bézier curve between.
    """
    lines, fits = np.zeros((len(ends), TURN_POINTS), complex), np.zeros(len(ends), bool)
    share = np.linspace(0, 1, 2 * TURN_POINTS)
    basis = np.array([(1 - share) ** (3 - n) * share**n * (1, 3, 3, 1)[n] for n in range(4)])
    for handle in _HANDLES:
        if not len(left := np.flatnonzero(~fits)):
            break
        start, way_in, end, way_out = ends[left].T
        a, b = start + way_in * leads[left, 0], end - way_out * leads[left, 1]
        chord, cross = np.abs(b - a), (way_in.conj() * way_out).imag
        bent = np.abs(cross) > 0.3
        to_corner = np.array([((b - a).conj() * way_out).imag, (way_in.conj() * (b - a)).imag])
        reach = np.where(bent, to_corner / np.where(bent, cross, 1), 0.55 * chord)
        reach = handle * reach.clip(0.2 * chord, 1.2 * chord)
        curve = np.column_stack([a, a + way_in * reach[0], b - way_out * reach[1], b]) @ basis
        whole = np.column_stack([start, curve, end])
        stations = stations_of(whole)
        stations = stations / stations[:, -1:] + 2 * np.arange(len(left))[:, None]
        even = stations[:, :1] + np.linspace(0, 1, TURN_POINTS)
        lines[left] = own = np.interp(even, stations.ravel(), whole.ravel())
        sides = own + 1j * CAR_HALF_WIDTH * directions_of(own) * np.array([-1, 1])[:, None, None]
        on_road = shapely.contains_xy(drivable, sides.real, sides.imag).all(axis=(0, 2))
        fits[left] = on_road & (tightest_radius(own) > _TIGHTEST_METRES)
    return lines, fits
