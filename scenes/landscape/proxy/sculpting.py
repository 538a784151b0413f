"""The modelling tools (Bonneel et al., section 3). Each gives a new proxy and changes none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from scenes.landscape.proxy.proxy import LABELS, Proxy
from synthesis import InputError

_Field = NDArray[np.float64]
_CANOPY_METRES = 17.0
_TAIL = float(np.exp(-4))  # of the Gaussian, cut off at the brush's radius
_LEAST_CELLS = 1.5  # a brush's radius, where the grid is coarse
_SPHERE_STEP = 0.45  # of the radius
_MOST_SPHERES = 5000


@dataclass(frozen=True)
class LabelRules:
    """Labels by slope, in degrees, and by height in metres above the water.

    Land is `ground` up to `shore`, `grass` up to `woods`, `trees` up to `tree_line`, `rock` up to
    `snow_line` and `snow` above; and `rock` wherever it is steeper than `steep`.
    """

    shore: float = 1.5
    woods: float = 25.0
    tree_line: float = 120.0
    snow_line: float = 600.0
    steep: float = 35.0

    def labels(self, heights: NDArray[Any], slopes: NDArray[Any]) -> NDArray[np.uint8]:
        bands = {
            "rock": slopes > self.steep,
            "snow": heights > self.snow_line,
            "trees": (heights > self.woods) & (heights <= self.tree_line),
            "ground": heights <= self.shore,
            "grass": heights <= self.tree_line,
        }
        labels = np.select(
            list(bands.values()), list(map(LABELS.index, bands)), LABELS.index("rock")
        )
        return labels.astype(np.uint8)


def edited(proxy: Proxy, **changes: Any) -> Proxy:
    """With other values, and a note of what it was sculpted from."""
    return replace(proxy, unedited=proxy.unedited or proxy, photo=None, **changes)


def canopy(labels: NDArray[np.uint8]) -> _Field:
    """How much woods add to the heights."""
    woods = ndimage.binary_erosion(labels == LABELS.index("trees"), np.ones((3, 3)))
    return np.asarray(_CANOPY_METRES * ndimage.uniform_filter(1.0 * woods, 2))


def _falloff(proxy: Proxy, at: Sequence[float], radius: float, x: Any, y: Any) -> _Field:
    cell = np.interp(np.abs(at[:2]).max(), proxy.axis, np.gradient(proxy.axis))
    apart = ((x - at[0]) ** 2 + (y - at[1]) ** 2) / max(radius, _LEAST_CELLS * cell) ** 2
    return np.asarray(np.maximum(np.exp(-4 * apart) - _TAIL, 0) / (1 - _TAIL))


def _brush(proxy: Proxy, at: Sequence[float], radius: float) -> _Field:
    return _falloff(proxy, at, radius, proxy.axis, proxy.axis[:, None])


def push(proxy: Proxy, at: Sequence[float], radius: float, metres: float) -> Proxy:
    """Raise the land round x, y by a Gaussian that ends at `radius`. A mesh goes with it."""
    triangles = proxy.triangles.copy()
    triangles[..., 2] += metres * _falloff(proxy, at, radius, triangles[..., 0], triangles[..., 1])
    heights = proxy.heights + metres * _brush(proxy, at, radius)
    return edited(proxy, heights=heights, triangles=triangles)


def smooth(proxy: Proxy, at: Sequence[float], radius: float, amount: float = 1.0) -> Proxy:
    """Blur the land round x, y. `amount` is from 0 to 1."""
    brush = _brush(proxy, at, radius)
    blurred = ndimage.gaussian_filter(proxy.heights, max(np.sqrt((brush > 0).sum()) / 10, 1))
    return edited(proxy, heights=proxy.heights + amount * brush * (blurred - proxy.heights))


def flatten(proxy: Proxy, at: Sequence[float], radius: float, amount: float = 1.0) -> Proxy:
    """Bring the land round x, y, z to the height z. `amount` is from 0 to 1."""
    share = amount * np.minimum(2.5 * _brush(proxy, at, radius), 1)
    return edited(proxy, heights=proxy.heights + share * (at[2] - proxy.heights))


def paint_label(proxy: Proxy, at: Sequence[float], radius: float, label: str) -> Proxy:
    """Label everything within `radius` of x, y, z. New woods grow to the height of a canopy."""
    index = _index(label)

    def within(points: NDArray[Any], labels: NDArray[np.uint8], slack: Any = 0.0) -> Any:
        return np.where(np.linalg.norm(points - at, axis=1) < radius + slack, index, labels)

    near = np.abs(proxy.heights - canopy(proxy.labels) - at[2]) < 2 * radius + _CANOPY_METRES
    return edited(
        _relabelled(proxy, np.where((_brush(proxy, at, radius) > 0) & near, index, proxy.labels)),
        sphere_labels=within(proxy.spheres[:, :3], proxy.sphere_labels, proxy.spheres[:, 3]),
        triangle_labels=within(proxy.triangles.mean(axis=1), proxy.triangle_labels),
    )


def label_by_rules(proxy: Proxy, rules: LabelRules) -> Proxy:
    """Label the whole heightfield and mesh anew."""
    bare = proxy.heights - canopy(proxy.labels)
    slopes = np.degrees(np.arctan(np.hypot(*np.gradient(bare, proxy.axis, proxy.axis))))
    a, b, c = np.moveaxis(proxy.triangles, 1, 0)
    normals = np.cross(b - a, c - a)
    tilts = np.degrees(np.arctan2(np.hypot(*normals.T[:2]), np.abs(normals[:, 2])))
    return edited(
        _relabelled(proxy, rules.labels(bare - proxy.water_level, slopes)),
        triangle_labels=rules.labels((a + b + c)[:, 2] / 3 - proxy.water_level, tilts),
    )


def add_spheres(proxy: Proxy, stroke: ArrayLike, radius: float, label: str = "rock") -> Proxy:
    """A chain of overlapping spheres along `(N, 3)` points."""
    points = np.reshape(stroke, (-1, 3))
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))])
    count = 1 + int(along[-1] / (_SPHERE_STEP * radius) + 0.5)
    if count + len(proxy.spheres) > _MOST_SPHERES:
        raise InputError(f"spheres: a place has at most {_MOST_SPHERES:,}")
    steps = np.arange(count) * _SPHERE_STEP * radius  # from the start, so a longer stroke adds on
    centres = [np.interp(steps, along, values) for values in points.T]
    radii = radius * (1 + 0.08 * np.sin(1.7 * np.arange(count)))
    return edited(
        proxy,
        spheres=np.vstack([proxy.spheres, np.column_stack([*centres, radii])]),
        sphere_labels=np.append(proxy.sphere_labels, np.full(count, _index(label), np.uint8)),
    )


def _index(label: str) -> np.uint8:
    if label not in LABELS[1:]:
        raise InputError(f"label: {label!r} is not one of {', '.join(LABELS[1:])}")
    return np.uint8(LABELS.index(label))


def _relabelled(proxy: Proxy, labels: NDArray[np.uint8]) -> Proxy:
    growth = canopy(labels) - canopy(proxy.labels)
    return edited(proxy, heights=proxy.heights + growth, labels=labels)
