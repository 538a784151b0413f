"""Hiding seams by feathering or multiresolution splining (Reitsamer 2008, 3.1.5).

Each patch is carried on past its seam, and what it would change there is mixed in: over a few
pixels, or each band of frequencies over its own wavelength. Away from seams nothing changes.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.core.threads import map_threads
from synthesis.image.colour import from_unit, to_unit
from synthesis.patchwork.canvas import Canvas, Window, coordinate_grid

BLENDS = ("none", "feather", "multiresolution")
_FEATHER_BOX = 5  # pixels
_BOXES = (3, 7, 15, 31, 63, 127)  # each band's blur, on top of the one before
_BLOCK = 512  # pixels a side that are blended at once


def check_blend(blend: str) -> None:
    if blend not in BLENDS:
        raise InputError(f"blend: {blend!r} is not one of {', '.join(BLENDS)}")


def blend_seams(
    source: NDArray[Any], usable: NDArray[np.bool_], canvas: Canvas, blend: str, patch: int
) -> NDArray[Any]:
    """The picture on a full canvas. The widest band follows the size of a `patch`."""
    picture = apply_coordinates(canvas.coordinates, source)
    if blend == "none":
        return picture
    boxes = [_FEATHER_BOX] if blend == "feather" else [b for b in _BOXES if b <= max(patch / 6, 3)]
    margin = sum(box - 1 for box in boxes) + 1

    def blend_block(corner: tuple[int, int]) -> None:
        top, left = corner
        block = picture[top : top + _BLOCK, left : left + _BLOCK]
        height, width = block.shape[:2]
        window = Window(top - margin, left - margin, height + 2 * margin, width + 2 * margin)
        window = window if canvas.wrap else canvas.clip(window)
        mixed = _mix(source, usable, canvas.read(window), boxes, margin)
        if mixed is not None:
            mixed = mixed[top - window.top :, left - window.left :][:height, :width]
            block[:] = from_unit(mixed, source.dtype)

    rows, columns = range(0, canvas.height, _BLOCK), range(0, canvas.width, _BLOCK)
    list(map_threads(blend_block, [(top, left) for top in rows for left in columns]))
    return picture


def _mix(
    source: NDArray[Any],
    usable: NDArray[np.bool_],
    coordinates: NDArray[np.int32],
    boxes: list[int],
    margin: int,
) -> NDArray[np.float32] | None:
    """A block with its seams blended, or None if it has none."""
    grid = coordinate_grid(*coordinates.shape[:2])
    shifts = coordinates - grid
    keys = shifts.view(np.int64)[..., 0]
    if (keys == keys[0, 0]).all():
        return None
    _, firsts, labels = np.unique(keys, return_index=True, return_inverse=True)
    plain = to_unit(apply_coordinates(coordinates, source))
    mixed = plain.copy()
    for label, bounds in enumerate(ndimage.find_objects(labels + 1)):
        near = tuple(slice(max(span.start - margin, 0), span.stop + margin) for span in bounds)
        carried = grid[near] + shifts.reshape(-1, 2)[firsts[label]]
        inside = carried.clip(0, np.array(usable.shape[::-1]) - 1)
        valid = (inside == carried).all(axis=2) & apply_coordinates(inside, usable)
        change = (to_unit(apply_coordinates(inside, source)) - plain[near]) * valid[..., None]
        share = (labels[near] == label)[..., None].astype(np.float32)
        if len(boxes) > 1:
            share = _blur(share, 3)
        for box in boxes[:-1]:
            smoother = _blur(change, box)
            mixed[near] += share * (change - smoother)
            change, share = smoother, _blur(share, box)
        mixed[near] += _blur(share, boxes[-1]) * change
    return mixed


def _blur(values: NDArray[np.float32], box: int) -> NDArray[np.float32]:
    return np.asarray(ndimage.uniform_filter(values, (box, box, 1), mode="nearest"))
