"""Arrangement maps that a user has drawn: outlines, coloured regions, or shapes on a background."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.image.checks import checked_image
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.textons.bonds import Room
from synthesis.textons.cells import on_edge
from synthesis.textons.mesh import Mesh, Points, trace

_LARGEST_SIDE = 1536  # pixels, of a square with the area at which a drawing is read
_COLOUR_STEP = 20  # levels between neighbours that make a border
_FLAT_STEP, _FLAT_SHARE = 2, 0.35  # levels; and the least of a drawing that changes no more
_LINE_SHARE = 0.3  # of the usual depth of a cell; a region with less is a line
_SMALLEST_CELL = 9  # pixels of the drawing
_OVERHANG = 0.6  # of a texton's short side, by which cells go on past the result's edge


def repeating_polygons(labels: NDArray[Any], reach: int, tolerance: float) -> list[Points]:
    """One polygon for each region of a repeating map; -1 is bare.

    No region may extend over `reach` from its middle. One that closes a ring is cut at the edge.
    """
    height, width = labels.shape
    down, across = (min(reach, side // 2 + 1) for side in labels.shape)
    padded = np.pad(labels, ((down, down), (across, across)), mode="wrap")
    for lines, wider, pad in ((labels, padded, down), (labels.T, padded.T, across)):
        names = np.intersect1d(lines[0], lines[-1])
        rings = [name for name in names if (lines == name).any(axis=1).all()]
        for beyond in (wider[:pad], wider[-pad:]):
            beyond[np.isin(beyond, rings)] = -1
    kept = []
    for polygon, name in zip(*trace(padded, tolerance), strict=True):
        polygon = polygon - complex(across, down)
        x, y = polygon.real.tolist(), polygon.imag.tolist()
        middle = (min(x) + max(x)) / 2 + 0.1, (min(y) + max(y)) / 2 + 0.1
        if name >= 0 and 0 <= middle[0] < width and 0 <= middle[1] < height:
            kept.append(polygon)
    return kept


def is_photo(picture: NDArray[Any]) -> bool:
    """A drawing is mostly of flat colour, even once it has been compressed or scanned."""
    pixels = _flattened(picture)[..., :3]
    calm = np.abs(pixels[2:, 2:] - pixels[:-2, :-2]).max(axis=2, initial=0) <= _FLAT_STEP
    return bool(calm.size and calm.mean() < _FLAT_SHARE)


def _flattened(drawing: NDArray[Any]) -> NDArray[np.int16]:
    """RGB and opacity, so that lines on a clear layer count; thin dark or light lines survive."""
    opaque = opaque_pixels(drawing)[..., None]
    pixels = np.concatenate([to_rgb8(drawing) * opaque, opaque * np.uint8(255)], axis=2)
    step = int(np.ceil(np.sqrt(opaque.size) / _LARGEST_SIDE))
    if step > 1:
        pixels = np.dstack(
            [np.asarray(Image.fromarray(pixels[..., n]).reduce(step)) for n in range(4)]
        )
    return pixels.astype(np.int16)


def _regions(pixels: NDArray[np.int16]) -> NDArray[np.int32]:
    """Numbers from 1 for areas of one colour, and 0 along their borders."""
    flat = np.ones(pixels.shape[:2], bool)
    for marks, lines in ((flat, pixels), (flat.T, pixels.transpose(1, 0, 2))):
        same = np.abs(lines[1:] - lines[:-1]).max(axis=2) < _COLOUR_STEP
        marks[1:] &= same
        marks[:-1] &= same
    return ndimage.label(flat)[0]


def _read_cells(drawing: NDArray[Any], name: str) -> tuple[NDArray[np.int32], NDArray[Any]]:
    """A label for each pixel, -1 where the background shows; and the colours, -1 on lines."""
    drawing = drawing * np.uint8(255) if drawing.dtype == bool else drawing
    pixels = _flattened(checked_image(drawing, name))
    regions = _regions(pixels)
    count = int(regions.max()) + 1
    flat = regions.ravel()
    areas = np.bincount(flat, minlength=count)
    depths = np.zeros(count)
    np.maximum.at(depths, flat, ndimage.distance_transform_edt(regions > 0).ravel())
    sums = np.stack([np.bincount(flat, c, count) for c in pixels.reshape(-1, 4).T], axis=1)
    colours = sums / np.maximum(areas, 1)[:, None]
    cells = areas >= _SMALLEST_CELL
    cells[0] = False

    # Lines and backgrounds wind round the cells, so they fill little of their convex span.
    ground = np.zeros(count, bool)
    for label, window in enumerate(ndimage.find_objects(regions), 1):
        if cells[label] and areas[label] > 0.02 * regions.size:
            own = regions[window] == label
            spanned = np.ones_like(own)
            for axis in (0, 1):
                spanned &= np.maximum.accumulate(own, axis)
                spanned &= np.flip(np.maximum.accumulate(np.flip(own, axis), axis), axis)
            inner = np.unique(regions[window][spanned & ~own])
            ground[label] = cells[inner].any() and on_edge(regions, count)[label]
    for label in np.flatnonzero(ground).tolist():
        alike = np.abs(colours - colours[label]).max(axis=1) < _COLOUR_STEP
        if (cells & ~alike).any():  # else it is the paper round outlined shapes
            ground |= alike
    cells &= ~ground
    if not cells.any() or (cells.sum() < 2 and not ground.any()):
        raise InputError(f"{name}: shows no cells; draw closed outlines, or shapes in flat colours")
    usual = float(np.average(depths[cells], weights=np.sqrt(areas[cells])))
    cells &= depths >= min(_LINE_SHARE * usual, 6)

    distance, nearest = ndimage.distance_transform_edt(~cells[regions], return_indices=True)
    labels = regions[tuple(nearest)]
    # Where the background is wider than a joint it stays, and cells keep their drawn shape.
    reach = max(0.5 * usual, 3)
    if (wide := ground[regions] & (distance > reach)).any():
        labels[(ndimage.distance_transform_edt(~wide) <= 1.5 * reach) & (distance > 2)] = -1
    return labels, np.where(cells[regions, None], pixels, -1)


def _joined_across(labels: NDArray[np.int32], pixels: NDArray[Any]) -> NDArray[np.int32]:
    """Cells that the edges cut in two become one again, unless that would close a ring."""
    labels = labels.copy()
    for lines, colours in ((labels, pixels), (labels.T, pixels.swapaxes(0, 1))):
        # A line along either edge parts them, as does a change of colour.
        unbroken = (colours[0, :, 0] >= 0) & (colours[-1, :, 0] >= 0)
        unbroken &= np.abs(colours[0] - colours[-1]).max(axis=1) < _COLOUR_STEP
        pairs = np.stack([lines[0], lines[-1]])[:, unbroken]
        pairs, lengths = np.unique(pairs, axis=1, return_counts=True)
        for (first, last), length in zip(pairs.T, lengths, strict=True):
            shared = length / max((lines[0] == first).sum(), (lines[-1] == last).sum(), 1)
            if min(first, last) >= 0 and shared > 0.4:
                both = (lines == first) | (lines == last)
                if both.any(axis=1).mean() < 0.75:
                    lines[both] = first
    return labels


def drawn(drawing: NDArray[Any], room: Room, side: float, name: str) -> Mesh:
    """The drawing, stretched over the result. `side` is the usual short side of a texton."""
    labels, pixels = _read_cells(drawing, name)
    height, width = labels.shape
    scale = room.size[0] / width, room.size[1] / height
    tolerance = max(1.5, 1.5 / max(scale))
    if room.tileable:
        joined = _joined_across(labels, pixels)
        polygons, period = repeating_polygons(joined, max(labels.shape), tolerance), room.size
    else:
        across, down = np.minimum(np.ceil(_OVERHANG * side / np.array(scale)), (width, height))
        pads = [(int(down),) * 2, (int(across),) * 2]
        traced = zip(*trace(np.pad(labels, pads, mode="edge"), tolerance), strict=True)
        polygons = [polygon - complex(across, down) for polygon, name in traced if name >= 0]
        period = int((width + 4 * across) * scale[0]) + 1, int((height + 4 * down) * scale[1]) + 1
    if not polygons:
        raise InputError(f"{name}: its cells are too small for a result of this size")
    # A shape within another is drawn over it.
    polygons.sort(key=lambda polygon: -np.ptp(polygon.real) * np.ptp(polygon.imag))
    return Mesh.of([p.real * scale[0] + 1j * p.imag * scale[1] for p in polygons], period)
