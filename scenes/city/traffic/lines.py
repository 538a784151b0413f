"""The lines that cars follow, as complex points: along a road, and through a junction."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from scenes.city.traffic.network import CAR_HALF_LENGTH, CAR_HALF_WIDTH

TURN_POINTS = 32
_HANDLES = (0.62, 0.85, 0.45, 1.05, 0.3)  # shares of the way to where the tangents meet
_ROUNDINGS = (2.5, 1.2)  # points
_STRAIGHT_METRES = (5.4, 2.5)  # a turn starts to bend over the crossing, as drivers do
_TIGHTEST_METRES, _LONGEST_METRES = 2.2, 150.0  # its radius, and its length


class Line(NamedTuple):
    """With the height at each point, and how far a car there is shown."""

    points: NDArray[np.complex128]
    heights: NDArray[np.float64]
    shown: NDArray[np.float64]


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


def doubles_back(points: NDArray[Any]) -> bool:
    """Whether two cars on it could touch, round a hairpin."""
    if len(points) < 3 or np.ptp(np.unwrap(np.angle(np.diff(points)))) < 2:
        return False
    stations = stations_of(points)
    apart, along = np.abs(points[:, None] - points), stations[:, None] - stations
    return bool(((along > 6.5) & (apart < 2 * CAR_HALF_LENGTH + 0.2)).any())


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
    ends: NDArray[np.complex128], routes: Sequence[NDArray[Any]], drivable: Any
) -> tuple[NDArray[np.complex128], NDArray[np.bool_]]:
    """`(N, TURN_POINTS)` evenly spaced, and which of them keep to `drivable` and can be steered.

    `ends` has rows of a start, its direction, an end and its direction. A line runs straight at
    each end, and is a cubic Bézier curve between; if none will do, it follows its route.
    """
    lines, fits = np.zeros((len(ends), TURN_POINTS), complex), np.zeros(len(ends), bool)
    start, way_in, end, way_out = ends.T
    a, b = start + way_in * _STRAIGHT_METRES[0], end - way_out * _STRAIGHT_METRES[1]

    def attempt(which: NDArray[np.intp], between: Any) -> None:
        lines[which] = own = _evenly(np.column_stack([start[which], between, end[which]]))
        sides = own + 1j * CAR_HALF_WIDTH * directions_of(own) * np.array([-1, 1])[:, None, None]
        on_road = shapely.contains_xy(drivable, sides.real, sides.imag).all(axis=(0, 2))
        length = stations_of(own)[:, -1]
        direct = (length < _LONGEST_METRES) & (np.abs(own[:, -1] - own[:, 0]) > 0.45 * length)
        least = np.maximum(_TIGHTEST_METRES, 1.5 * length / TURN_POINTS)
        fits[which] = on_road & direct & (tightest_radius(own) > least)

    share = np.linspace(0, 1, 2 * TURN_POINTS)
    basis = np.array([(1 - share) ** (3 - n) * share**n * (1, 3, 3, 1)[n] for n in range(4)])
    chord, cross = np.abs(b - a), (way_in.conj() * way_out).imag
    bent = np.abs(cross) > 0.3
    to_corner = np.array([((b - a).conj() * way_out).imag, (way_in.conj() * (b - a)).imag])
    reach = np.where(bent, to_corner / np.where(bent, cross, 1), 0.55 * chord)
    reach = reach.clip(0.2 * chord, 1.2 * chord)
    for handle in _HANDLES:
        if len(left := np.flatnonzero(~fits)):
            ahead, behind = handle * reach * (way_in, way_out)
            attempt(left, np.column_stack([a, a + ahead, b - behind, b])[left] @ basis)
    if routed := [n for n in np.flatnonzero(~fits).tolist() if len(routes[n])]:
        through = np.vstack([_evenly(np.hstack([a[n], routes[n], b[n]])[None]) for n in routed])
        for blur in _ROUNDINGS:
            if (still := ~fits[routed]).any():
                rounded = ndimage.gaussian_filter1d(through[still], blur, mode="nearest")
                attempt(np.array(routed)[still], rounded)
    return lines, fits


def _evenly(lines: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Each row as `TURN_POINTS` with even steps."""
    stations = stations_of(lines)
    stations = stations / stations[:, -1:] + 2 * np.arange(len(lines))[:, None]
    even = stations[:, :1] + np.linspace(0, 1, TURN_POINTS)
    return np.asarray(np.interp(even, stations.ravel(), lines.ravel()))
