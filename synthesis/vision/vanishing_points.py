"""A wall's two vanishing points, and the homography that shows it head-on in true proportions.

Points are homogeneous, and measured as `Segments` are.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from synthesis.vision.line_segments import Segments

_Values = NDArray[np.float64]
_TRIES = 1200
_INLIER = math.radians(1.5)
_MOST_LEAN = math.radians(38)  # of an upright edge in the picture
_USUAL_FOCAL, _FOCAL_SPREAD = 0.72, 0.3  # diagonals, which is 31 mm; and of its logarithm
_SKEW_SPREAD = math.radians(1.2)  # of the angle between the two directions, as it is measured
_FEWEST_SEGMENTS = 5
_HEAD_ON = math.radians(1.8)  # old walls lean about this much, and so do photos that others rectify


@dataclass(frozen=True, eq=False)
class WallPlane:
    """`homography` takes a picture's point to the wall's, x to the right and y down.

    `level` and `upright` are its edges, and `others` are level edges of other walls.
    """

    homography: _Values
    level: Segments
    upright: Segments
    others: Segments
    lean: float  # radians: how far from head-on its edges show

    @property
    def head_on(self) -> bool:
        return self.lean < _HEAD_ON


def _errors(segments: Segments, points: _Values) -> _Values:
    """`(points, segments)` sines of the angles by which segments miss the points."""
    x, y = (points[:, n, None] - points[:, 2:] * segments.middles[:, n] for n in range(2))
    across = x * segments.directions[:, 1] - y * segments.directions[:, 0]
    return np.asarray(np.abs(across) / (np.hypot(x, y) + 1e-12))


def _lines(segments: Segments) -> _Values:
    normals = segments.directions[:, ::-1] * (1, -1)
    return np.column_stack([normals, -(normals * segments.middles).sum(axis=1)])


def _candidates(segments: Segments) -> _Values:
    """Where pairs of segments cross."""
    rng, lines = np.random.default_rng(0), _lines(segments)
    first, second = rng.choice(len(lines), (2, _TRIES), p=segments.lengths / segments.lengths.sum())
    points = np.cross(lines[first], lines[second])
    return np.asarray(points / (np.linalg.norm(points, axis=1, keepdims=True) + 1e-15))


def _support(segments: Segments, points: _Values) -> _Values:
    return np.asarray(np.maximum(1 - _errors(segments, points) / _INLIER, 0) @ segments.lengths)


def _refined(segments: Segments, point: _Values) -> _Values:
    """By reweighted least squares. A long segment's direction is surer."""
    lines = _lines(segments)
    for scale in (0.7, 0.5, 0.35, 0.3, 0.3, 0.3):
        reach = np.linalg.norm(point[:2] - point[2] * segments.middles, axis=1) + 1e-6
        fit = 1 / (1 + (_errors(segments, point[None])[0] / (scale * _INLIER)) ** 2) ** 2
        weights = fit * np.minimum(segments.lengths, 0.12) ** 1.7 / reach**2
        point = np.linalg.eigh((lines.T * weights) @ lines)[1][:, 0]
    return point


def _focal_lengths(
    points: _Values, upward: _Values, focal: float | None
) -> tuple[_Values, _Values]:
    """The likeliest for each of `points` to be level, and how unlikely even that is."""
    spread = _FOCAL_SPREAD if focal is None else 0.04
    steps = np.linspace(-3.5, 5, 86)
    focals = (focal or _USUAL_FOCAL) * np.exp(spread * steps)
    scales = np.column_stack([np.ones((len(steps), 2)), focals])
    rays, up = points[:, None] * scales, upward * scales
    lengths = np.linalg.norm(rays, axis=2) * np.linalg.norm(up, axis=1) + 1e-15
    costs = ((rays * up).sum(axis=2) / lengths / _SKEW_SPREAD) ** 2 + steps**2
    return focals[costs.argmin(axis=1)], costs.min(axis=1)


def find_wall_plane(segments: Segments, focal: float | None = None) -> WallPlane | None:
    """Of the wall with the most level edges, if any. `focal` is in diagonals, if it is known."""
    steep = segments[np.abs(segments.directions[:, 0]) < math.sin(_MOST_LEAN)]
    if len(steep) < _FEWEST_SEGMENTS:
        return None
    points = _candidates(steep)
    plausible = np.abs(points[:, 0]) < math.tan(_MOST_LEAN) * np.abs(points[:, 1])
    plausible &= np.abs(points[:, 1]) > 0.4 * np.abs(points[:, 2])
    upward = _refined(steep, points[(_support(steep, points) * plausible).argmax()])
    misses = _errors(segments, upward[None])[0]
    rest = segments[misses > 0.3]
    if len(rest) < _FEWEST_SEGMENTS or not plausible.any():
        return None
    points = _candidates(rest)
    # A photo that is cropped has its centre elsewhere, so this only tips the choice.
    likely = 0.45 + 0.55 * np.exp(-_focal_lengths(points, upward, focal)[1] / 40)
    likely *= np.abs(points[:, 0]) > 0.06 * np.abs(points[:, 2])
    # Of two walls, the one seen more squarely has the sharper picture.
    likely *= 0.6 + 0.4 * np.abs(points[:, 0]) / (np.hypot(points[:, 0], 0.6 * points[:, 2]) + 1e-9)
    sideward = _refined(rest, points[(_support(rest, points) * likely).argmax()])
    errors = _errors(rest, sideward[None])[0]
    level, upright = rest[errors < _INLIER], segments[misses < _INLIER]
    if min(len(level), len(upright)) < _FEWEST_SEGMENTS:
        return None
    others = rest[errors > 2.5 * _INLIER]
    homography = _homography(sideward, upward, level, focal)
    lean = max(_lean(level, sideward, 1), _lean(upright, upward, 0))
    return WallPlane(homography, level, upright, _converging(others), lean)


def _converging(segments: Segments) -> Segments:
    """Those that share the best vanishing point."""
    if len(segments) < _FEWEST_SEGMENTS:
        return segments
    points = _candidates(segments)
    return segments[_errors(segments, points[[_support(segments, points).argmax()]])[0] < _INLIER]


def _lean(segments: Segments, point: _Values, axis: int) -> float:
    towards = point[:2] - point[2] * segments.middles
    return float(np.percentile(np.abs(towards[:, axis]) / np.linalg.norm(towards, axis=1), 95))


def _homography(
    sideward: _Values, upward: _Values, level: Segments, focal: float | None
) -> _Values:
    """A step along either direction is then as long on the wall."""
    lens = np.array([1, 1, _focal_lengths(sideward[None], upward, focal)[0][0]])
    middle = np.append(np.average(level.middles, 0, level.lengths), 1)
    axes = []
    for axis, point in enumerate((sideward, upward)):
        onward = math.copysign(1, point[axis] - point[2] * middle[axis])
        axes.append(onward * point / np.linalg.norm(point * lens))
    return np.asarray(np.linalg.inv(np.column_stack([*axes, middle])))
