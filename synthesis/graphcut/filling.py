"""Filling holes and extending an image (Reitsamer 2008, 1.1.1), with patches of the rest of it."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.graphcut.holes import check_work, cover_holes, patch_sides
from synthesis.graphcut.levelling import level_seams
from synthesis.graphcut.photos import (
    bounds_of,
    enlarge,
    marked_in,
    reduce_image,
    reduce_mask,
    reduction_for,
)
from synthesis.graphcut.torus import fill_torus
from synthesis.image.checks import check_size, checked_image, usable_pixels
from synthesis.image.colour import from_unit, to_unit
from synthesis.image.masks import nearest_usable
from synthesis.image.specks import Specks, speck_pixels
from synthesis.patchwork.canvas import Canvas, coordinate_grid
from synthesis.patchwork.growing import generator
from synthesis.patchwork.matching import Matcher
from synthesis.patchwork.stock import SMALLEST_PATCH, check_patch
from synthesis.patchwork.swatch import Swatch, room_for_patches

_MOST_PIXELS = 100_000_000  # of an extended image
_DUST_AREA, _FEWEST_SPECKS = 64**2, 20  # dust has a speck in so many pixels, and this many in all
_SOLID_SHARE = 0.98  # of the greatest opacity
_SEARCHED_MARGIN = 400  # pixels round the holes, at least


@dataclass(frozen=True)
class FillSettings:
    """`patch` is a patch's side in pixels, or None to follow the holes' size.

    Seams may run up to `margin` pixels outside the holes; at 0 nothing else changes. `refinement`
    counts passes over the worst seams. `blend` evens out steps in tone between patches.
    """

    patch: int | None = None
    margin: int = 0
    refinement: int = 3
    blend: bool = True

    def __post_init__(self) -> None:
        check_patch("patch", self.patch)
        if not 0 <= self.margin <= 1000:
            raise InputError(f"margin: {self.margin} is outside 0 to 1000 pixels")
        if not 0 <= self.refinement <= 100:
            raise InputError(f"refinement: {self.refinement} is outside 0 to 100 passes")


def fill(
    image: NDArray[Any],
    mask: NDArray[Any] | None = None,
    settings: FillSettings | None = None,
    *,
    size: tuple[int, int] | None = None,
    at: tuple[int, int] | None = None,
    seed: int = 0,
    tileable: bool = False,
    progress: Progress | None = None,
) -> Synthesized:
    """`image` with what is True or white in `mask` replaced; with no mask, what is transparent.

    With a `size` (width, height) it is extended to that, from the middle or with its top left `at`.
    If it is to be `tileable`, holes wrap round, and a border is redone where they leave an edge.
    """
    settings, image = settings or FillSettings(), checked_image(image, "image")
    height, width = image.shape[:2]
    size = size or (width, height)
    check_size(size, max(_MOST_PIXELS, width * height))
    opaque = usable_pixels(image, "image")
    marked = _erased(image, opaque) if mask is None else marked_in(image, mask, "mask")
    if not (opaque & ~marked).any():
        whole = "the image" if marked.all() else "what is opaque"
        raise InputError(f"mask: covers all of {whole}, which leaves nothing to fill with")
    if size[0] < width or size[1] < height:
        raise InputError(f"size: {size[0]}x{size[1]} does not hold the {width}x{height} image")
    x, y = at or ((size[0] - width) // 2, (size[1] - height) // 2)
    if not (0 <= x <= size[0] - width and 0 <= y <= size[1] - height):
        raise InputError(f"at: {x},{y} puts part of the image outside {size[0]}x{size[1]}")

    spare = int(np.count_nonzero(opaque & ~marked))
    area = size[0] * size[1] - int(np.count_nonzero(~marked))
    check_work(area, spare, settings.patch, "mask" if size == (width, height) else "size")

    pads = (y, size[1] - height - y), (x, size[0] - width - x)
    picture = np.pad(image, (*pads, (0, 0)), mode="edge")
    holes, usable = np.pad(marked, pads, constant_values=True), np.pad(opaque & ~marked, pads)
    if mask is None and marked.any():  # the last of an eraser's rim is only made opaque
        alpha = picture[..., -1]
        alpha[alpha >= _SOLID_SHARE * alpha.max()] = alpha.max()
    coordinates = coordinate_grid(size[1], size[0], -x, -y)
    rng, tell = generator(seed), progress or (lambda *_: None)

    def fill_near(*maps: NDArray[Any], margin: int = settings.margin) -> None:
        holes, usable = maps[2:]
        near = bounds_of(holes, max(_SEARCHED_MARGIN, math.isqrt(2 * int(holes.sum()))))
        near = near if usable[near].mean() > 0.25 else bounds_of(holes | usable)
        picture, coordinates, holes, usable = (one[near] for one in maps)
        _fill_in_place(
            picture, coordinates, holes, usable, replace(settings, margin=margin), rng, tell
        )

    if tileable:
        fill_torus(picture, coordinates, holes, usable, fill_near)
    elif holes.any():
        fill_near(picture, coordinates, holes, usable)
    return Synthesized(picture, coordinates)


def _erased(image: NDArray[Any], opaque: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """What an eraser has thinned, even slightly, out to the last of its soft rim.

    Where that would be most of the picture, only what is clearly thinner counts.
    """
    if image.shape[2] not in (2, 4):
        return ~opaque
    alpha = image[..., -1]
    thin = (alpha < _SOLID_SHARE * alpha.max()) | ~opaque
    for rims in (alpha < alpha.max()) | thin, thin:
        parts, count = ndimage.label(rims)
        rimmed = (np.bincount(parts[thin], minlength=count + 1) > 0)[parts]
        if 2 * np.count_nonzero(~rimmed) > np.count_nonzero(opaque):
            return np.asarray(rimmed)
    return ~opaque


def _fill_from_nearest(
    picture: NDArray[Any],
    coordinates: NDArray[np.int32],
    holes: NDArray[np.bool_],
    usable: NDArray[np.bool_],
) -> None:
    nearest = nearest_usable(usable)[holes]
    picture[holes] = apply_coordinates(nearest, picture)
    coordinates[holes] = apply_coordinates(nearest, coordinates)


def _without_dust(
    picture: NDArray[Any],
    coordinates: NDArray[np.int32],
    holes: NDArray[np.bool_],
    usable: NDArray[np.bool_],
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """`holes` and `usable`, after filling in place any specks that are too many to patch round."""
    dust = speck_pixels(~holes)
    if not dust.any() or ndimage.label(dust)[1] < max(holes.size / _DUST_AREA, _FEWEST_SPECKS):
        return holes, usable
    _fill_from_nearest(picture, coordinates, dust, usable)
    return holes & ~dust, usable | dust


def _fill_in_place(
    picture: NDArray[Any],
    coordinates: NDArray[np.int32],
    holes: NDArray[np.bool_],
    usable: NDArray[np.bool_],
    settings: FillSettings,
    rng: np.random.Generator,
    progress: Progress,
) -> None:
    """Patches are chosen at a working size, and their shifts applied at the full one."""
    holes, opaque = _without_dust(picture, coordinates, holes, usable)
    if not holes.any():
        return
    mended, places, usable = picture, coordinates, opaque
    if (unmarked := speck_pixels(opaque | holes)).any():
        specks = Specks(opaque | unmarked, nearest_usable(opaque))
        mended, places, usable = specks.mended(picture), specks.mended(coordinates), specks.usable
    factor = reduction_for(holes[bounds_of(~holes)].size)
    gaps, spare = reduce_mask(holes, factor), ~reduce_mask(~usable, factor)
    if factor > 1:  # these blocks may reach past the picture
        spare[-1], spare[:, -1] = False, False
    if not spare.any() or room_for_patches(spare)[0] < SMALLEST_PATCH:
        _fill_from_nearest(picture, coordinates, holes, opaque)
        return

    known = bounds_of(~gaps)
    home = known[1].start, known[0].start
    whole = tuple(slice(span.start * factor, span.stop * factor) for span in known)
    source, spare = reduce_image(mended[whole], factor), spare[known]
    canvas = Canvas(*gaps.shape)
    unmoved = coordinate_grid(canvas.height, canvas.width, -home[0], -home[1])
    canvas.coordinates[~gaps] = unmoved[~gaps]
    canvas.locked = ~ndimage.maximum_filter(gaps, 2 * (settings.margin // factor) + 1)
    canvas.locked[known] |= ~spare & ~gaps[known]
    sides = patch_sides(gaps, spare, settings.patch, factor)
    matcher = Matcher(Swatch(source, spare, sides[-1]), rng, home)
    cover_holes(matcher, canvas, sides, settings.refinement, progress)

    shifts = canvas.coordinates - unmoved
    moved = (shifts[..., 0] | shifts[..., 1]) != 0
    changed = enlarge(moved, factor, holes.shape)
    changed = changed & (holes | opaque) if settings.margin else holes
    y, x = np.nonzero(changed)
    cells = y // factor, x // factor
    origins = shifts[cells] * factor + np.column_stack([x, y])
    values = apply_coordinates(origins, mended)
    if settings.blend:
        progress("Blending", 0, 1)
        correction = level_seams(source, spare, canvas.coordinates, moved)
        values = from_unit(to_unit(values) + correction[cells], picture.dtype)
    picture[y, x], coordinates[y, x] = values, apply_coordinates(origins, places)
