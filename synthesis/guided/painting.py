"""One still from a layout, magnified to the photo's full detail (Bonneel et al., section 5)."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads
from synthesis.guided import guides as g
from synthesis.guided.fill import THOROUGH, blank_canvas, fill
from synthesis.guided.labels import SAME_COLOUR, describe, is_blend, resize_labels, split_labels
from synthesis.guided.matte import resized
from synthesis.guided.style import Style
from synthesis.image.masks import nearest_usable

_Floats = NDArray[np.float32]
_MOST_GRID_PIXELS = 1_500_000
_MOST_SPREAD = 1.6  # times its size; a photo spread thinner repeats itself, so it is enlarged
_STRAIGHT_SHARE = 0.2  # of the width: a level border this long is a horizon or a shore
_BAND_ROWS = 64
_SCANT, _AMPLE = 0.015, 0.1  # a label's share of the photo, and of a layout that outruns it

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Painting:
    """`image` has the photo's dtype and colour channels. `coordinates` is int32 `(H, W, 2)`."""

    image: NDArray[Any]
    coordinates: NDArray[np.int32]


def paint(style: Style, layout: NDArray[Any], *, seed: int = 0, name: str = "layout") -> Painting:
    """Paint a label map in the colours of the style's own. `name` stands for it in errors.

    Its transparent pixels take their nearest label.
    """
    height, width = layout.shape[:2]
    indices, palette = split_labels(layout, name)
    labels = np.array([_label_for(style, colour, name) for colour in palette], np.uint8)[indices]

    # The photo keeps its own scale, unless the layout is much smaller or much larger.
    photo_pixels = style._photo.shape[0] * style._photo.shape[1]
    zoom = np.sqrt(height * width / photo_pixels)
    cell = style._factor * (zoom if zoom < 0.7 else max(zoom / _MOST_SPREAD, 1.0))
    cell = max(cell, np.sqrt(height * width / _MOST_GRID_PIXELS))
    grid = int(np.ceil(width / cell)), int(np.ceil(height / cell))
    labels = resize_labels(labels, grid)
    for label, share in enumerate(style.shares()):
        if share < _SCANT and (labels == label).mean() > _AMPLE:
            _log.warning(
                "%s: only %.1f%% of the photo is usable as %s, so that will look stamped",
                *(name, 100 * share, describe(style.colours[label])),
            )

    guide = g.make_guide(labels, len(style.colours), g.place_by_row(labels))
    straight = g.straight_borders(labels, max(round(_STRAIGHT_SHARE * grid[0]), 8))
    guide[..., g.SLACK] = _slack(labels, guide, straight)
    canvas = blank_canvas(style._sheet, guide)
    correction = np.zeros_like(canvas.colour)
    rng = np.random.default_rng(seed % 2**64)
    everywhere = np.ones(labels.shape, bool)
    fill(style._sheet, canvas, correction, everywhere, everywhere, THOROUGH, rng)
    return _magnify(style, canvas.coordinates, correction, canvas.labels, cell, (width, height))


def _label_for(style: Style, colour: NDArray[Any], name: str) -> int:
    label = style.index_of(colour.tolist())
    palette = np.array(style.colours)
    distances = np.linalg.norm(palette - colour, axis=1)
    if label < 0 and SAME_COLOUR <= distances.min() < 2 * SAME_COLOUR and is_blend(colour, palette):
        return int(distances.argmin())  # a gradient, which the two maps divide at different tones
    if label < 0:
        known = ", ".join(describe(known) for known in style.colours)
        raise InputError(
            f"{name}: the colour {describe(colour.tolist())} is not in the photo's labels, "
            f"which are {known}" + " where it is opaque" * (style._opaque is not None)
        )
    return label


def _slack(labels: g.Bytes, guide: g.Bytes, straight: NDArray[np.bool_]) -> NDArray[Any]:
    """Outlines may not stray near straight borders, and only a little into narrow regions."""
    slack = np.ones(labels.shape)
    if straight.any():
        slack = np.clip(ndimage.distance_transform_edt(~straight) / 10 - 0.6, 0, 1)
    for label in np.unique(labels):
        mask = labels == label
        girth = ndimage.maximum_filter(guide[..., g.EDGE] * mask, 21) / g.UNITS_PER_PIXEL
        slack[mask] = np.minimum(slack, girth / 10)[mask]
    return 255 * slack


def _magnify(
    style: Style,
    sources: _Floats,
    correction: _Floats,
    labels: g.Bytes,
    cell: float,
    size: tuple[int, int],
) -> Painting:
    photo, factor = style._photo, style._factor
    level = 1 / 255 if photo.dtype.kind == "f" else np.iinfo(photo.dtype).max / 255
    half = style._sheet.similar.shape[1]
    used = half * factor, len(style._sheet.similar) * factor
    # At another scale than the photo's, patches are read from a resampled copy.
    read_size = max(round(used[0] * cell / factor), 1), max(round(used[1] * cell / factor), 1)
    detail = _detail(style, photo[: used[1], : used[0]], level, read_size)
    lowest = (np.flatnonzero((labels == style._sky).any(axis=1)).max(initial=0) + 1) / len(labels)
    sky = resized(style._sky_band(), (size[0], max(round(lowest * size[1]), 1)))
    image = np.empty((size[1], size[0], photo.shape[2]), photo.dtype)
    found = np.empty((size[1], size[0], 2), np.int32)

    def band(top: int) -> None:
        rows = slice(top, top + _BAND_ROWS)
        blend = np.empty((*image[rows].shape[:2], 3), np.float32)
        _blend(detail, sky, sources, correction, float(cell), half, top, blend, found[rows])
        blend = np.clip(blend[..., : photo.shape[2]], 0, 255) * level
        image[rows] = blend if photo.dtype.kind == "f" else np.rint(blend)
        if read_size != used:
            found[rows] = (found[rows] + 0.5) * np.divide(used, read_size)

    list(map_threads(band, range(0, size[1], _BAND_ROWS)))
    # A cell at the rim of a patch may reach a transparent pixel, which shows its nearest one.
    if style._opaque is not None and (hidden := ~apply_coordinates(found, style._opaque)).any():
        found[hidden] = apply_coordinates(found[hidden], nearest_usable(style._opaque))
    return Painting(image, found)


def _detail(style: Style, photo: NDArray[Any], level: float, size: tuple[int, int]) -> _Floats:
    """`(h, w, 4)` at `size`: the photo less its sky's gradient, and how much of it is sky."""
    detail = np.empty((size[1], size[0], 4), np.float32)
    cover = resized(np.divide(style._cover[..., None], 255, dtype=np.float32), size)
    detail[..., 3:] = cover
    for channel in range(3):  # one at a time, which halves the memory that a large photo takes
        pixels = np.divide(photo[..., channel % photo.shape[2], None], level, dtype=np.float32)
        pixels = resized(pixels, size, Image.Resampling.LANCZOS)
        pixels -= cover * resized(style._gradient[..., channel, None], size)
        detail[..., channel, None] = pixels
    return detail


@kernel(fastmath=True)
def _blend(
    detail: _Floats,
    sky: _Floats,
    sources: _Floats,
    correction: _Floats,
    cell: float,
    half: int,
    top: int,
    image: _Floats,
    found: NDArray[np.int32],
) -> None:
    """Each pixel blends what its four nearest grid cells' patches have there."""
    rows, columns = sources.shape[:2]
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            gy, gx = (top + y + 0.5) / cell - 0.5, (x + 0.5) / cell - 0.5
            sky_row, heaviest = min(top + y, len(sky) - 1), 0.0
            for channel in range(3):
                image[y, x, channel] = 0
            for corner in range(4):
                cy, cx = int(np.floor(gy)) + corner // 2, int(np.floor(gx)) + corner % 2
                weight = (1 - abs(gy - cy)) * (1 - abs(gx - cx))
                cy, cx = min(max(cy, 0), rows - 1), min(max(cx, 0), columns - 1)
                u, v = sources[cy, cx, 0] + gx - cx + 0.5, sources[cy, cx, 1] + gy - cy + 0.5
                px = min(max(int(min(u, 2 * half - u) * cell), 0), detail.shape[1] - 1)
                py = min(max(int(v * cell), 0), detail.shape[0] - 1)
                if weight > heaviest:
                    heaviest, found[y, x, 0], found[y, x, 1] = weight, px, py
                for channel in range(3):
                    value = detail[py, px, channel] + detail[py, px, 3] * sky[sky_row, x, channel]
                    image[y, x, channel] += weight * (value + correction[cy, cx, channel])
