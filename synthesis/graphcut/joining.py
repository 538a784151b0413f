"""Joining two images along the best seam through their overlap (Reitsamer 2008, 1.1.2)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.core.result import Synthesized
from synthesis.graphcut.levelling import level_exposures
from synthesis.graphcut.photos import (
    enlarge,
    marked_in,
    reduce_image,
    reduce_mask,
    reduction_for,
)
from synthesis.graphcut.registering import SIDES, best_place
from synthesis.image.checks import checked_image, usable_pixels
from synthesis.image.colour import from_unit, opaque_pixels, to_unit
from synthesis.image.masks import bleed
from synthesis.patchwork.blending import blend_seams, check_blend
from synthesis.patchwork.canvas import NEW, OLD, Canvas, coordinate_grid
from synthesis.patchwork.seams import Overlay
from synthesis.patchwork.swatch import Swatch

_GAP = 256  # pixels between the two in the blender's source, more than it ever reaches
_CLEAR_SHARE = 1 / 5  # of the overlap at each end, which the seam leaves for blending


@dataclass(frozen=True)
class JoinSettings:
    """`at` is the x, y of the second image's top left from the first's.

    Without it the second goes where it matches best on the first's `side`: right, left, below or
    above. `blend` is none, feather or multiresolution.
    """

    at: tuple[int, int] | None = None
    side: str = "right"
    blend: str = "multiresolution"

    def __post_init__(self) -> None:
        if self.side not in SIDES:
            raise InputError(f"side: {self.side!r} is not one of {', '.join(SIDES)}")
        check_blend(self.blend)


def side_by_side(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    """`first` with `second` to its right, tops level, in a format that loses nothing of either.

    The coordinates of a `join` are in this picture.
    """
    images = checked_image(first, "first"), checked_image(second, "second")
    dtype = np.result_type(*images)
    colours = 3 if any(image.shape[2] > 2 for image in images) else 1
    alpha = any(image.shape[2] in (2, 4) for image in images)
    shape = max(map(len, images)), sum(image.shape[1] for image in images), colours + alpha
    both = np.full(shape, from_unit(np.ones(1), dtype))
    for image, part in zip(images, np.split(both, [first.shape[1]], axis=1), strict=True):
        image = image if image.dtype == dtype else from_unit(to_unit(image), dtype)
        part[: len(image), :, :colours] = image[..., : 3 if image.shape[2] > 2 else 1]
        if image.shape[2] in (2, 4):
            part[: len(image), :, -1] = image[..., -1]
    return both


def join(
    first: NDArray[Any],
    second: NDArray[Any],
    settings: JoinSettings | None = None,
    *,
    keep_first: NDArray[Any] | None = None,
    keep_second: NDArray[Any] | None = None,
) -> Synthesized:
    """The largest rectangle that the two cover. What is True or white in a mask is kept.

    The coordinates are in `side_by_side(first, second)`.
    """
    settings, both = settings or JoinSettings(), side_by_side(first, second)
    split = first.shape[1]
    images = both[: len(first), :split], both[: len(second), split:]
    opaque = usable_pixels(first, "first"), usable_pixels(second, "second")
    kept = marked_in(first, keep_first, "keep-first"), marked_in(second, keep_second, "keep-second")
    x, y = settings.at or best_place(*images, settings.side)
    # Rectangles are left, top, right, bottom, from the first's top left.
    places = np.array([(0, 0, split, len(first)), (x, y, x + second.shape[1], y + len(second))])
    shared = np.concatenate([places[:, :2].max(axis=0), places[:, 2:].min(axis=0)])
    if (shared[2:] - shared[:2]).min() < 1:
        raise InputError(f"at: {x},{y} leaves the images no overlap")
    smaller = int(opaque[1].size <= opaque[0].size)
    frame = _frame(places, shared, pasting=bool(kept[smaller].any()))

    overlaps = [_within(shared, place) for place in places]
    parts = [image[overlap] for image, overlap in zip(images, overlaps, strict=True)]
    states = _ends(places, shared, frame, settings.blend != "none")
    for state, mask, overlap in zip((OLD, NEW), kept, overlaps, strict=True):
        states[mask[overlap]] = state
    states[~opaque[0][overlaps[0]]] = NEW
    states[~opaque[1][overlaps[1]]] = OLD
    for state, name, other in ((OLD, "first", places[1]), (NEW, "second", places[0])):
        if (frame == other).all() and not (states == state).any() and states.size > 1:
            raise InputError(
                f"keep-{name}: the {name} image adds nothing at {x},{y} "
                "unless a part of it is marked to be kept"
            )

    if settings.blend == "multiresolution":
        level_exposures(parts, _ends(places, shared, frame, False))
    canvas = Canvas(frame[3] - frame[1], frame[2] - frame[0])
    from_second = np.ones((canvas.height, canvas.width), bool)
    from_second[_within(places[0], frame)] = False
    from_second[_within(shared, frame)] = _seam(parts, states)
    canvas.coordinates[:] = coordinate_grid(canvas.height, canvas.width, *frame[:2])
    canvas.coordinates[from_second] += np.array((split + _GAP - x, -y), np.int32)
    apart = np.insert(both, [split] * _GAP, 0, axis=1)
    usable = np.zeros(apart.shape[:2], bool)
    usable[: len(first), :split] = opaque[0]
    usable[: len(second), split + _GAP :] = opaque[1]
    picture = blend_seams(apart, usable, canvas, settings.blend, 2 * min(states.shape))
    canvas.coordinates[..., 0][from_second] -= _GAP
    return Synthesized(picture, canvas.coordinates)


def _frame(places: NDArray[Any], shared: NDArray[Any], pasting: bool) -> NDArray[Any]:
    """The largest covered rectangle. It shows both images, unless one is pasted into the other."""
    either = np.concatenate([places[:, :2].min(axis=0), places[:, 2:].max(axis=0)])
    strips = [np.where([wide, not wide] * 2, either, shared) for wide in (True, False)]
    frames = [box for box in strips if not any(_holds(place, box) for place in places)]
    if pasting or not frames:
        frames += list(places)
    return max(frames, key=lambda box: (box[2] - box[0]) * (box[3] - box[1]))


def _holds(outer: NDArray[Any], inner: NDArray[Any]) -> bool:
    return bool((outer[:2] <= inner[:2]).all() and (outer[2:] >= inner[2:]).all())


def _within(box: NDArray[Any], frame: NDArray[Any]) -> tuple[slice, slice]:
    left, top, right, bottom = (box - np.tile(frame[:2], 2)).clip(0).tolist()
    return slice(top, bottom), slice(left, right)


def _ends(
    places: NDArray[Any], shared: NDArray[Any], frame: NDArray[Any], clear: bool
) -> NDArray[np.int8]:
    """The overlap, with each of its sides held by the image that goes on beyond it."""
    states = np.zeros((shared[3] - shared[1], shared[2] - shared[0]), np.int8)
    depth = max(int(_CLEAR_SHARE * min(states.shape)) * clear, 1)
    sides = states[:, :depth], states[:depth], states[:, -depth:], states[-depth:]
    for number, side in enumerate(sides):
        if frame[number] != shared[number]:
            side[:] = OLD if places[0, number] != shared[number] else NEW
    return states


def _seam(parts: list[NDArray[Any]], states: NDArray[np.int8]) -> NDArray[np.bool_]:
    """Where the overlap shows the second image."""
    factor = reduction_for(states.size)
    held = reduce_mask(states == NEW, factor).astype(np.int8) - reduce_mask(states == OLD, factor)
    height, width = held.shape
    side = min(math.isqrt(held.size), 2 * min(held.shape))
    pad = ((0, 0), (0, math.isqrt(side) + 1), (0, 0))  # so that neither is read past its edge
    small = (reduce_image(bleed(part, opaque_pixels(part)), factor) for part in parts)
    source = np.hstack([np.pad(part, pad, mode="edge") for part in small])
    swatch = Swatch(source, np.ones(source.shape[:2], bool), side)
    overlay, origin = Overlay(swatch, coordinate_grid(height, width), held), (swatch.width // 2, 0)
    taken = overlay.with_patch(origin, overlay.try_patch(origin)[1])[..., 0] >= origin[0]
    return np.where(states == 0, enlarge(taken, factor, states.shape), states == NEW)
