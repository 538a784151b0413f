"""The outlines of textons, in the form that polygon fitting needs.

Each is sampled by direction as seen after its ellipse of inertia is made a circle. There the
corners of all rectangles and parallelograms lie in the same four directions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.cache import Arrays
from synthesis.textons.cells import inertia_of, label_at, moments_of
from synthesis.textons.mesh import Points
from synthesis.textons.segmentation import LOOSE_SHARE, Segmentation

DIRECTIONS = 96
_RAY_REACH = 5.0  # in radii of inertia; a rectangle's corner is at 2.45
_RAY_STEPS = 200
_SNAP = np.linspace(-3, 3, 13)  # working pixels searched for the middle of a joint
_BOX_TOLERANCE = (1.0, 2.0)  # working pixels from a box: an outline is that, and is not
_RIM_SHARE = 0.1  # of the short side, beyond the joint: the worn and shaded edge of a texton


def stretch(points: Points, spreads: Any, squares: Any, inverse: bool = False) -> Points:
    """The symmetric map from the unit circle to the ellipse with these means of |z|^2 and z^2."""
    major, minor = (np.sqrt((spreads + sign * np.abs(squares)) / 2) for sign in (1, -1))
    mean, skew = (major + minor) / 2, squares / (2 * (major + minor))
    if inverse:
        return (mean * points - skew * points.conj()) / (major * minor)
    return mean * points + skew * points.conj()


def _squared(outlines: Points, rays: Points) -> Points:
    """Outlines made exactly straight where they nearly follow an upright box.

    Otherwise a hairline joint comes out dashed, and is lost where flooding has rounded a corner.
    """
    headings = np.array([1, 1j, -1, -1j])
    sectors = np.arange(4)[:, None] * DIRECTIONS // 4 + np.arange(
        -DIRECTIONS // 11, DIRECTIONS // 11
    )
    sides = np.median((outlines[:, sectors] / headings[:, None]).real, axis=2)
    meetings = sides[:, None] / np.maximum((rays[..., None] / headings).real, 1e-9)
    boxes = rays * meetings.min(axis=2)
    misses = np.abs(outlines - boxes)
    at_corner = np.sin(4 * np.pi * np.arange(DIRECTIONS) / DIRECTIONS) ** 8
    kept = np.maximum(
        np.interp(misses / (1 + 2 * at_corner), _BOX_TOLERANCE, (0, 1)),
        np.interp(2 * np.median(misses, axis=1, keepdims=True), _BOX_TOLERANCE, (0, 1)),
    )
    return boxes + kept * (outlines - boxes)


def measure_outlines(found: Segmentation, cells: NDArray[np.intp]) -> Arrays:
    """The `centres`, `spreads`, `squares`, `outlines`, `cores` and `loose` of `Textons`."""
    count = len(found.usable)
    whole = moments_of(found.labels, count)[cells]
    marked = moments_of(np.where(found.mask, found.labels, count), count + 1)[cells]
    cover = float(np.median(marked[:, 0] / whole[:, 0]))
    loose = cover < LOOSE_SHARE
    centres, spreads, squares = (values[:, None] for values in inertia_of(whole))
    if loose:
        centres = (marked[:, 1:2] + 1j * marked[:, 2:3]) / marked[:, :1]

    rays = stretch(np.exp(2j * np.pi * np.arange(DIRECTIONS) / DIRECTIONS), spreads, squares)
    stops = min(int(3 * _RAY_REACH * np.median(np.abs(rays))) + 16, _RAY_STEPS)
    lengths = np.linspace(0, _RAY_REACH, stops)
    points = centres[..., None] + rays[..., None] * lengths
    own = label_at(found.labels, points) == cells[:, None, None]
    radii = (own * lengths).max(axis=2) + lengths[1] / 2

    # A border runs between pixels, and may be half of one away from the middle of a thin joint.
    normals = np.roll(rays * radii, 2, axis=1) - np.roll(rays * radii, -2, axis=1)
    normals *= 1j / (np.abs(normals) + 1e-9)
    across = (centres + rays * radii)[..., None] + normals[..., None] * _SNAP
    places = [across.imag - 0.5, across.real - 0.5]
    weights = ndimage.map_coordinates(found.joints, places, order=1) ** 2 + 1e-3
    shifts = (weights * _SNAP).sum(axis=2) / weights.sum(axis=2)
    outlines = rays * radii + normals * shifts
    outlines = _squared(ndimage.gaussian_filter1d(outlines, 0.7, axis=1, mode="wrap"), rays)

    major, minor = (np.sqrt(1.5 * (spreads + sign * np.abs(squares))) for sign in (1, -1))
    if loose:
        reach = ((own & (label_at(found.mask, points) > 0)) * lengths).max(axis=2)
        reach = ndimage.maximum_filter1d(reach, 9, axis=1, mode="wrap") + 2 / np.abs(rays)
        cores = rays * np.minimum(reach, 0.95 * radii)
    else:
        joint = (1 - cover) * np.median(major * minor / (major + minor))  # half of its width
        rim = np.minimum(joint + 2 * _RIM_SHARE * minor, 0.6 * minor)
        axis = np.exp(0.5j * np.angle(squares))
        along = outlines / axis
        cores = axis * (along.real * (1 - rim / major) + 1j * along.imag * (1 - rim / minor))

    left, top, right, bottom = found.box
    steps = (right - left) / found.labels.shape[1], (bottom - top) / found.labels.shape[0]

    def enlarged(working: Points) -> Points:
        return working.real * steps[0] + 1j * working.imag * steps[1]

    return {
        "centres": enlarged(centres[:, 0]) + complex(left, top),
        "spreads": spreads[:, 0] * steps[0] * steps[1],
        "squares": squares[:, 0] * steps[0] * steps[1],
        "outlines": enlarged(outlines),
        "cores": enlarged(cores),
        "loose": np.array(loose),
    }
