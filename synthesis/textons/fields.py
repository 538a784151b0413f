"""Subtextures and their fields (Dischler and Zara 2006, section 5, figures 5 and 6).

Each texton's colour and grain are quantized into a few classes; class 0 is the background that all
share. A field is a small repeating quilt of one class. Ours hold source coordinates, not colours.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.kernels import kernel
from synthesis.textons.gabor import Floats, distances_to, quantize

CLASSES_PER_TEXTON = 3
GROUND_SIDE, FIELD_SIDE = 256, 32  # pixels; `shaders/synthesis/texton_fields.glsl` has the same
_SMALLEST_CLASS = 200  # pixels, as in the paper; a smaller one would make a noisy field
_LEAST_DIFFERENCE = 9.0  # between two classes, in CIELAB
_EDGE_SHARE = 0.04  # of a short side, that is in no class
_CANDIDATES = 12  # for each piece of a quilt
PATCHES_ACROSS = 8


def classify(lab: Floats, textons: NDArray[Any], side: float) -> NDArray[np.int16]:
    """The index mask. `textons` is `(h, w)`: a texton's number from 1, or 0, or -1 for neither."""
    # The mask is unsure of the very edge, and a crumb of joint in a field would show as a fleck.
    edge = ndimage.distance_transform_edt(textons > 0) <= 1 + _EDGE_SHARE * side
    textons = np.where(edge & (textons > 0), -1, textons)
    sigma = max(1.5, side / 16)
    inside = (textons > 0).astype(np.float32)
    grain = np.abs(lab[..., 0] - ndimage.gaussian_filter(lab[..., 0], 1))
    looks = np.stack(
        [ndimage.gaussian_filter(c * inside, sigma) for c in (*np.moveaxis(lab, 2, 0), 3 * grain)]
    ) / (ndimage.gaussian_filter(inside, sigma) + 1e-6)
    index = textons.astype(np.int16)
    for number, window in enumerate(ndimage.find_objects(textons.clip(0))):
        if window:
            own = textons[window] == number + 1
            values = looks[:, window[0], window[1]][:, own]
            centres = quantize(values[:, :: 1 + own.sum() // 200], CLASSES_PER_TEXTON)
            # Classes that look alike are one, so that a plain stone is all of a piece.
            first_alike = (distances_to(centres, centres.T) < _LEAST_DIFFERENCE**2).argmax(axis=0)
            classes = first_alike[first_alike][distances_to(centres, values).argmin(axis=0)]
            index[window][own] = 1 + number * CLASSES_PER_TEXTON + classes
    return index


@kernel
def _quilt(
    grey: Floats,
    allowed: NDArray[np.bool_],
    anchors: NDArray[np.int64],
    reach: int,
    field: NDArray[np.int32],
) -> None:
    """At each hole, lay the disc round the anchor that best fits what is there and fills most."""
    side, rows, columns, drawn = len(field), grey.shape[0], grey.shape[1], 0
    for hole in range(side * side):
        spot = hole * 40503 % (side * side)  # any odd step visits every pixel, out of order
        y, x = spot // side, spot % side
        if field[y, x, 0] >= 0:
            continue
        best, lowest = 0, np.inf
        for attempt in range(_CANDIDATES + 1):
            laying = attempt == _CANDIDATES
            drawn = (drawn + 1) % len(anchors)
            anchor = best if laying else anchors[drawn]
            error, shared, filled = 20.0, 1, 1
            for down in range(-reach, reach + 1):
                for right in range(-reach, reach + 1):
                    v, u = anchor // columns + down, anchor % columns + right
                    if down * down + right * right > reach * reach:
                        continue
                    if not (0 <= v < rows and 0 <= u < columns and allowed[v, u]):
                        continue
                    row, column = (y + down) % side, (x + right) % side
                    if field[row, column, 0] >= 0:
                        error += abs(
                            grey[field[row, column, 1], field[row, column, 0]] - grey[v, u]
                        )
                        shared += 1
                    elif laying:
                        field[row, column, 0], field[row, column, 1] = u, v
                    else:
                        filled += 1
            if (error / shared + 4) / filled**0.5 < lowest:
                best, lowest = anchor, (error / shared + 4) / filled**0.5


def make_fields(
    grey: Floats, index: NDArray[np.int16], count: int, reach: int
) -> NDArray[np.int32]:
    """`(N, 2)` x, y: the ground's field, then that of each class, row by row; -1 for none.

    `grey` and `index` have the exemplar's resolution.
    """
    rng = np.random.default_rng(0)
    fields = []
    windows = ndimage.find_objects(index + 1, 1 + count * CLASSES_PER_TEXTON)
    for number, window in enumerate(windows):
        side = FIELD_SIDE if number else GROUND_SIDE
        field = np.full((side, side, 2), -1, np.int32)
        allowed = index[window] == number if window else np.zeros((1, 1), bool)
        if allowed.sum() >= (_SMALLEST_CLASS if number else 1):
            anchors = rng.choice(np.flatnonzero(allowed), side * side)
            _quilt(
                np.ascontiguousarray(grey[window]), allowed, anchors, min(reach, side // 4), field
            )
            field += window[1].start, window[0].start
        fields.append(field.reshape(-1, 2))
    return np.concatenate(fields)


def make_patches(width: int) -> Floats:
    """A repeating `(S, S, 4)` map of ragged patches about `width` pixels across.

    Each pixel holds the step to its patch's centre, and two random numbers of that patch.
    """
    rng = np.random.default_rng(0)
    side = PATCHES_ACROSS * width
    grid = np.indices((PATCHES_ACROSS, PATCHES_ACROSS)).transpose(2, 1, 0)
    centres = np.rint((grid + rng.uniform(0.15, 0.85, grid.shape)) * width)
    dice = rng.uniform(-1, 1, grid.shape)
    pixels = np.indices((side, side)).transpose(2, 1, 0)
    sigma = 1 + width / 8
    fray = ndimage.gaussian_filter(rng.normal(size=pixels.shape), (sigma, sigma, 0), mode="wrap")
    fray *= 0.1 * width / fray.std()
    patches, nearest = np.zeros((side, side, 4), np.float32), np.full((side, side), np.inf)
    for shift in np.ndindex(3, 3):
        laps, place = np.divmod(pixels // width + shift - 1, PATCHES_ACROSS)
        column, row = place.transpose(2, 0, 1)
        step = centres[row, column] + laps * side - pixels
        distance = np.linalg.norm(step + fray, axis=2)
        closer = distance < nearest
        patches[closer] = np.concatenate([step, dice[row, column]], axis=2)[closer]
        nearest[closer] = distance[closer]
    return patches
