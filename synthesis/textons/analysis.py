"""All that is learnt from an exemplar, once (Dischler and Zara 2006, sections 3 and 5)."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.core.cache import Arrays, cached_arrays, make_key
from synthesis.core.progress import Progress
from synthesis.image.checks import checked_image, checked_mask
from synthesis.image.colour import from_unit, opaque_pixels, to_lab, to_unit
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import bleed, nearest_usable
from synthesis.image.strokes import marked_pixels
from synthesis.textons.cells import borders_of, label_at
from synthesis.textons.fields import classify, make_fields, make_patches
from synthesis.textons.mesh import Mesh, Points, squareness, trace
from synthesis.textons.motif import find_motif
from synthesis.textons.outlines import measure_outlines
from synthesis.textons.segmentation import Segmentation, reduced, segment, segment_by_mask
from synthesis.textons.settings import NoTextonsError

SQUARE = 0.3  # the least `squareness` of textons that have a direction
_OBLONG = 1.6  # length over width
_MOST_TEXTONS = 600
_CLEARANCE = 3  # working pixels between a texton's cell and anything transparent
_SPECKS_SHARE = 0.3  # of a few pixels; where less is transparent, neighbours stand in for it
_PATCH_SHARE = 0.3  # of a cell's short side
_PATCH_RANGE = (6, 96)  # pixels
_LEVELLING = 0.85  # of the difference between a joint's tone and the mean of all
_BAND_ROWS = 256


@dataclass(frozen=True, eq=False)
class Textons:
    """The textons of an exemplar; `len` is their number. Points are x + iy in its pixels."""

    exemplar: NDArray[Any] = field(repr=False)  # (H, W, C)
    box: NDArray[Any]  # left, top, right, bottom of the part that was analysed
    labels: NDArray[np.int32]  # (h, w) over `box`: every cell, whole or not
    cell_of: NDArray[np.intp]  # (T,) each texton's label
    centres: Points  # (T,)
    spreads: NDArray[np.float64]  # (T,) the mean of |z|^2 over each cell
    squares: Points  # (T,) and of z^2
    outlines: Points  # (T, directions) of each cell, from its centre
    cores: Points  # (T, directions) the same, inside the rim that keeps its width
    loose: NDArray[np.bool_]  # () whether textons lie apart, as flowers do, and keep their size
    lattice: Points  # (2,) the steps by which the layout repeats; empty if it does not
    motif: Points  # the corners of the cells in one repeat, in those steps
    motif_starts: NDArray[np.intp]  # where each of those cells begins
    index: NDArray[np.int16]  # (h, w) over `box`: the subtexture of each pixel, or -1
    fields: NDArray[np.int32]  # see `make_fields`
    patches: NDArray[np.float32]  # see `make_patches`
    levelling: NDArray[np.float32]  # (h, w, 3) over `box`: what gives all joints one tone

    def __len__(self) -> int:
        return len(self.centres)

    def at(self, points: Any) -> NDArray[np.intp]:
        """The texton whose cell holds each point of the exemplar, or -1."""
        numbers = np.full(self.labels.max() + 2, -1)
        numbers[self.cell_of] = np.arange(len(self))
        scale = self.labels.shape[1] / (self.box[2] - self.box[0])
        return numbers[label_at(self.labels, (np.asarray(points) - complex(*self.box[:2])) * scale)]

    @cached_property
    def squareness(self) -> complex:
        """Towards length 1 for parallel rectangles, at four times the angle of their sides."""
        chords = np.roll(self.outlines, 6, axis=1) - self.outlines
        return complex(squareness(chords).sum() / np.abs(chords).sum())

    @cached_property
    def tilt(self) -> complex:
        """The rotation, of length 1, from upright to the way that the textons lie."""
        return complex(np.exp(0.25j * np.angle(self.squareness) * (abs(self.squareness) > SQUARE)))

    @cached_property
    def sizes(self) -> NDArray[np.float64]:
        """`(T, 2)` width and height of the rectangles most like the cells, set upright."""
        longer = (self.squares / self.tilt**2).real
        return np.sqrt(6 * (self.spreads[:, None] + longer[:, None] * (1, -1)))

    @cached_property
    def piece(self) -> NDArray[np.float64]:
        """The usual width and height. Long textons that lie both ways count as lying flat."""
        long, short = np.median(self.sizes.max(axis=1)), np.median(self.sizes.min(axis=1))
        if long < _OBLONG * short:
            return np.median(self.sizes, axis=0)
        standing = np.mean(self.sizes[:, 1] > self.sizes[:, 0]) > 0.75
        return np.array((short, long) if standing else (long, short))

    @cached_property
    def side(self) -> float:
        """The usual short side of a cell."""
        return float(np.median(np.sqrt(6 * (self.spreads - np.abs(self.squares)))))

    @cached_property
    def rim(self) -> float:
        """The usual width of half a joint and a worn edge, which is never stretched."""
        return float(np.median(np.abs(self.outlines - self.cores).min(axis=1)))

    @cached_property
    def mesh(self) -> Mesh:
        """The texture mesh: polygon i bounds texton i, as a few vertices that neighbours share."""
        step = (self.box[2:] - self.box[:2]) / self.labels.shape[::-1]
        polygons, labels = trace(self.labels, max(1.5, 0.06 * self.side / step.mean()))
        by_label = dict(
            sorted(zip(labels.tolist(), polygons, strict=True), key=lambda p: len(p[1]))
        )
        corner = complex(*self.box[:2])
        placed = [
            corner + by_label[cell].real * step[0] + 1j * by_label[cell].imag * step[1]
            if cell in by_label
            else centre + outline[::8]
            for cell, centre, outline in zip(self.cell_of, self.centres, self.outlines, strict=True)
        ]
        return Mesh.of(placed, (self.exemplar.shape[1] + 1, self.exemplar.shape[0] + 1))

    @cached_property
    def stand_ins(self) -> NDArray[np.int32] | None:
        """`(H, W, 2)` x, y of the opaque pixel that is shown for each; None if all are opaque."""
        opaque = opaque_pixels(self.exemplar)
        return None if opaque.all() else nearest_usable(opaque)

    @cached_property
    def levelled(self) -> NDArray[Any]:
        """The exemplar with its joints brought to one tone, so that any two cells can meet."""
        image = self.exemplar.copy()
        left, top, right, bottom = self.box.tolist()
        colours = image[top:bottom, left:right, : 3 if image.shape[2] >= 3 else 1]
        for channel in range(colours.shape[2]):
            change = Image.fromarray(np.ascontiguousarray(self.levelling[..., channel]))
            full = np.asarray(change.resize(colours.shape[1::-1], Image.Resampling.BILINEAR))
            for row in range(0, len(full), _BAND_ROWS):
                band = colours[row : row + _BAND_ROWS, :, channel]
                band[:] = from_unit(to_unit(band) + full[row : row + _BAND_ROWS], band.dtype)
        return image


def _chosen_cells(image: NDArray[Any], found: Segmentation) -> NDArray[np.intp]:
    """The labels of the usable cells that have a texton, and no transparent area near them."""
    left, top, right, bottom = found.box
    clear = Image.fromarray(~opaque_pixels(image[top:bottom, left:right])).convert("F")
    clear_share = np.asarray(clear.resize(found.labels.shape[::-1], Image.Resampling.BOX))
    holes = ndimage.uniform_filter(clear_share, 2 * _CLEARANCE - 1) > 255 * _SPECKS_SHARE
    near_clear = ndimage.maximum_filter(holes, 2 * _CLEARANCE + 1)
    cells = [
        label
        for label, window in enumerate(ndimage.find_objects(found.labels + 1))
        if window
        and found.usable[label]
        and not near_clear[window].any()
        and (found.mask[window] & (found.labels[window] == label)).any()
    ]
    return np.sort(np.random.default_rng(0).permutation(cells)[:_MOST_TEXTONS]).astype(np.intp)


def _levelling(rgb: NDArray[np.uint8], found: Segmentation, used: Any, side: float) -> Any:
    border = (borders_of(found.labels) & used).astype(np.float32)[..., None]
    colours = to_unit(rgb)
    mean = (colours * border).sum(axis=(0, 1)) / max(border.sum(), 1)
    sigma = (0.4 * side, 0.4 * side, 0)
    change = ndimage.gaussian_filter((mean - colours) * border, sigma, truncate=2.5)
    change /= ndimage.gaussian_filter(border, sigma, truncate=2.5) + 1e-3
    return _LEVELLING * change * ndimage.gaussian_filter(np.float32(~found.mask), 1)[..., None]


def _learn(image: NDArray[Any], mask: NDArray[Any] | None, progress: Progress) -> Arrays:
    if not (opaque := opaque_pixels(image)).all():
        image = np.dstack([bleed(image[..., :-1], opaque), image[..., -1]])
    found = segment(image, progress) if mask is None else segment_by_mask(mask)
    if found is None or not len(cells := _chosen_cells(image, found)):
        return {}
    progress("Making subtexture fields (the first run also compiles kernels)", 0, 1)
    left, top, right, bottom = found.box
    height, width = found.labels.shape
    shapes = measure_outlines(found, cells)
    side = float(np.median(np.sqrt(6 * (shapes["spreads"] - np.abs(shapes["squares"])))))
    working_side = side * width / (right - left)

    numbers = np.full(len(found.usable), -1, np.int32)
    numbers[cells] = np.arange(1, len(cells) + 1)
    owners = numbers[found.labels]
    rgb = reduced(image, found.box, (width, height))
    index = classify(to_lab(rgb), np.where(found.mask | (owners < 0), owners, 0), working_side)
    rows = np.arange(bottom - top) * height // (bottom - top)
    columns = np.arange(right - left) * width // (right - left)
    grey = Image.fromarray(to_rgb8(image[top:bottom, left:right])).convert("L")
    patch = int(np.clip(_PATCH_SHARE * side, *_PATCH_RANGE))
    fields = make_fields(np.asarray(grey, np.float32), index[rows][:, columns], len(cells), patch)
    fields[fields[:, 0] >= 0] += left, top
    return {
        **shapes,
        **find_motif(found),
        "box": np.array(found.box),
        "labels": found.labels.astype(np.int32),
        "cell_of": cells,
        "index": index,
        "fields": fields,
        "patches": make_patches(patch),
        "levelling": _levelling(rgb, found, owners > 0, working_side).astype(np.float32),
    }


def analyse(
    exemplar: NDArray[Any],
    mask: NDArray[Any] | None = None,
    *,
    name: str = "exemplar",
    mask_name: str = "mask",
    progress: Progress | None = None,
) -> Textons:
    """Find the textons of an `(H, W, C)` image, or take those that are white in `mask`. Cached.

    Raises `NoTextonsError` if there are none. The names are for messages.
    """
    image = checked_image(exemplar, name)
    if not opaque_pixels(image).any():
        raise NoTextonsError(f"{name}: has no textons, since every pixel is transparent")
    if mask is not None:
        mask = marked_pixels(checked_mask(mask, image, mask_name))
    arrays = cached_arrays(
        make_key("synthesis.textons", image, mask),
        lambda: _learn(image, mask, progress or (lambda *_: None)),
    )
    if arrays:
        return Textons(image, **arrays)
    if mask is not None:
        raise NoTextonsError(
            f"{mask_name}: marks no whole texton; paint each one white, apart from the others "
            "and clear of the picture's edge and of transparent parts"
        )
    raise NoTextonsError(
        f"{name}: has no textons (separate bricks, stones or tiles) that can be found; "
        "mark them in a mask, or use another method"
    )
