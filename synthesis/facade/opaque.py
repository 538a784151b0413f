"""The wall in a picture that has transparent parts.

Strips run the whole width and height, so they cannot go round a hole. A transparent margin or sky
is cropped off, and what holes are left show the like place of another bay or floor.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import nearest_usable

_Mask = NDArray[np.bool_]

_FULL_LINE = 0.55  # of the usual line's opaque pixels; outer lines with fewer are cropped off
_MOST_HOLES = 48  # the largest; smaller ones take their nearest pixels
_SMALLEST_HOLE = 16  # pixels
_MOST_SHIFTS = 6  # for one hole
_SAMPLES = 400  # pixels of a hole, and of its rim, by which a shift is judged
_RIM_SHARE = 0.04  # of the picture's longer side
_UNKNOWN = 150.0  # the mismatch of a pixel with no partner, in sRGB levels over three channels
_UNCOVERED = 45.0  # what it costs a shift to leave all of a hole to the next
_UPRIGHT = 1.25  # a floor is less like the next than a bay is


@dataclass(frozen=True, eq=False)
class OpaquePart:
    """A rectangle of a picture, and an opaque stand-in for each transparent pixel in it."""

    box: tuple[int, int, int, int]  # x, y, width, height
    _holes: NDArray[np.int32]  # (2, N) y, x in the rectangle
    _stand_ins: NDArray[np.int32]  # (2, N)

    @classmethod
    def of(cls, image: NDArray[Any], name: str = "image") -> "OpaquePart":
        """Of `(H, W, C)` `image`, for which `name` stands in errors."""
        opaque = opaque_pixels(image)
        if not opaque.any():
            raise InputError(f"{name}: every pixel is transparent")
        rows = _full_lines(opaque)
        columns = _full_lines(opaque[rows].T)
        opaque = opaque[rows, columns]
        box = columns.start, rows.start, opaque.shape[1], len(opaque)
        if opaque.all():
            return cls(box, *np.empty((2, 2, 0), np.int32))
        return cls(box, *stand_ins(to_rgb8(image[rows, columns]), opaque))

    def crop(self, image: NDArray[Any]) -> NDArray[Any]:
        """The rectangle of an aligned image, holes and all."""
        x, y, width, height = self.box
        return image[y : y + height, x : x + width]

    def take(self, image: NDArray[Any]) -> NDArray[Any]:
        """The rectangle of an aligned image, with the stand-ins in its holes."""
        part = self.crop(image)
        if self._holes.size:
            part = part.copy()
            part[*self._holes] = part[*self._stand_ins]
        return part


def _full_lines(opaque: _Mask) -> slice:
    counts = opaque.sum(axis=1)
    full = np.flatnonzero(counts >= _FULL_LINE * np.median(counts[counts > 0]))
    return slice(int(full[0]), int(full[-1]) + 1)


def stand_ins(rgb: NDArray[np.uint8], opaque: _Mask) -> tuple[NDArray[np.int32], ...]:
    """`(2, N)` twice: the y, x of each pixel that is not `opaque`, and of the one to show there."""
    pieces, _ = ndimage.label(~opaque)
    holes = np.array(np.nonzero(pieces), np.int32)
    piece_of, boxes = pieces[*holes], ndimage.find_objects(pieces)
    areas = np.bincount(piece_of)
    taken, waiting = holes.copy(), np.ones(len(piece_of), bool)
    for piece in np.argsort(-areas, kind="stable")[:_MOST_HOLES]:
        if areas[piece] < _SMALLEST_HOLE:
            break
        rim, own = _rim(pieces, piece, boxes[piece - 1]), np.flatnonzero(piece_of == piece)
        for _ in range(_MOST_SHIFTS):
            shifted = holes[:, own] + _best_shift(rgb, opaque, _some(holes[:, own]), rim)[:, None]
            found, _ = _look_up(opaque, shifted)
            taken[:, own[found]], waiting[own[found]] = shifted[:, found], False
            if not len(own := own[~found]):
                break
    if waiting.any():
        taken[:, waiting] = nearest_usable(opaque)[*holes[:, waiting]].T[::-1]
    return holes, taken


def _some(points: NDArray[Any]) -> NDArray[Any]:
    return points[:, np.random.default_rng(0).integers(points.shape[1], size=_SAMPLES)]


def _rim(pieces: NDArray[np.int32], piece: int, box: tuple[slice, slice]) -> NDArray[Any]:
    """`(2, N)`: some of the opaque pixels round a hole."""
    reach = max(round(_RIM_SHARE * max(pieces.shape)), 3)
    top, left = (max(side.start - reach, 0) for side in box)
    around = pieces[top : box[0].stop + reach, left : box[1].stop + reach]
    near = ndimage.maximum_filter(around == piece, 2 * reach + 1) & (around == 0)
    return _some(np.argwhere(near).T) + np.array([[top], [left]])


def _look_up(opaque: _Mask, points: NDArray[Any]) -> tuple[_Mask, tuple[NDArray[Any], ...]]:
    """Which y, x `points` are opaque pixels, and all of them kept within the picture."""
    y, x = (at.clip(0, side - 1) for at, side in zip(points, opaque.shape, strict=True))
    return opaque[y, x] & (y == points[0]) & (x == points[1]), (y, x)


def _best_shift(
    rgb: NDArray[np.uint8], opaque: _Mask, hole: NDArray[Any], rim: NDArray[Any]
) -> NDArray[np.int32]:
    """The y, x shift along one axis that covers most of `hole` and looks most like its `rim`."""
    across, down = (np.arange(1 - side, side, dtype=np.int32) for side in opaque.shape[::-1])
    shifts = np.hstack([[0 * across, across], [down, 0 * down]])
    covered = _look_up(opaque, hole[:, None] + shifts[..., None])[0].mean(axis=1)
    known, partners = _look_up(opaque, rim[:, None] + shifts[..., None])
    apart = np.abs(rgb[partners].astype(np.int16) - rgb[*rim]).sum(axis=2)
    # A few partnerless pixels in the mean, so that a shift cannot win by having nothing to compare.
    doubt = 0.05 * _SAMPLES
    mismatch = ((apart * known).sum(axis=1) + doubt * _UNKNOWN) / (known.sum(axis=1) + doubt)
    # Any small shift matches well, but only a whole bay or floor is a local minimum.
    repeats = mismatch <= ndimage.minimum_filter1d(mismatch, 9)
    costs = mismatch * np.where(shifts[0], _UPRIGHT, 1) + _UNCOVERED * (1 - covered)
    costs += _UNKNOWN * ~repeats + 10 * _UNKNOWN * (covered <= 0.25 * covered.max())
    return np.asarray(shifts[:, costs.argmin()])
