"""A facade's parts as a clean map; and from that its floors, base, cornice and relief."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.facade.rhythm import estimate_periods
from synthesis.vision.heads import PARTS

_Labels = NDArray[np.uint8]
WALL, WINDOW, DOOR, BLIND, SHOP = map(PARTS.index, ("wall", "window", "door", "blind", "shop"))
# Each part's colour in a map of them, and the metres by which it stands out from the wall.
_LOOKS = {
    "background": ((0, 0, 0), 0.0),
    "wall": ((128, 128, 128), 0.0),
    "window": ((0, 120, 255), -0.18),
    "door": ((255, 120, 0), -0.25),
    "cornice": ((255, 255, 0), 0.1),
    "sill": ((0, 255, 255), 0.08),
    "balcony": ((255, 0, 0), 0.5),
    "blind": ((160, 200, 255), -0.08),
    "ornament": ((255, 160, 200), 0.05),
    "moulding": ((160, 110, 60), 0.06),
    "pillar": ((255, 255, 255), 0.08),
    "shop": ((0, 200, 0), -0.2),
}
PART_COLOURS = np.array([_LOOKS[name][0] for name in PARTS], np.uint8)
_RELIEF_METRES = np.array([_LOOKS[name][1] for name in PARTS], np.float32)
_SMALLEST = 1.2e-4  # of the picture, for an opening
_SCRAP = 0.12  # of the usual window
_OBLONG, _RAGGED = 0.86, 0.62  # how far an opening agrees with a rectangle


@dataclass(frozen=True)
class Storeys:
    """In pixels: a floor's height, and those of the street level and the cornice if they show."""

    floor: float
    street: float | None
    cornice: float | None
    rows: tuple[float, ...]  # of the middles of the rows of windows


def clean_parts(chances: NDArray[np.float32]) -> _Labels:
    """With no specks of openings, and those that are nearly rectangles made so."""
    others = chances.copy()
    for large in (DOOR, SHOP):
        others[..., large] = ndimage.gaussian_filter(chances[..., large], 2.5)
    others[..., [PARTS.index("background"), WINDOW]] = 0
    others[..., WALL] += chances[..., PARTS.index("background")]
    parts = others.argmax(axis=2).astype(np.uint8)
    for large in (DOOR, SHOP):
        pieces, _ = ndimage.label(parts == large)
        specks = np.bincount(pieces.ravel()) < 6 * _SMALLEST * parts.size
        parts[specks[pieces] & (pieces > 0)] = WALL
    windows = ndimage.binary_opening(chances[..., WINDOW] > 0.5, np.ones((2, 2)))
    pieces, _ = ndimage.label(windows)
    areas = np.sort(np.bincount(pieces.ravel())[1:])
    usual = areas[np.searchsorted(areas.cumsum(), areas.sum() / 2)] if len(areas) else 0
    for number, box in enumerate(ndimage.find_objects(pieces), 1):
        own = pieces[box] == number
        if own.sum() < max(
            _SMALLEST * parts.size, min(_SCRAP * usual, 10 * _SMALLEST * parts.size)
        ):
            continue
        rows, columns = (own.mean(axis=axis) for axis in (1, 0))
        oblong = np.outer(rows >= 0.5 * rows.max(), columns >= 0.5 * columns.max())
        fits = (own & oblong).sum() > _OBLONG * (own | oblong).sum()
        parts[box][oblong if fits else own] = WINDOW
    return parts


def parts_in(colours: NDArray[np.uint8]) -> _Labels:
    """The parts that `(H, W, 3)` of `PART_COLOURS` show. Any other colour is wall."""
    parts, codes = np.full(colours.shape[:2], WALL, np.uint8), colours @ (65536, 256, 1)
    for part, code in enumerate(PART_COLOURS @ (65536, 256, 1)):
        parts[codes == code] = part
    return parts


def boxes_of(parts: _Labels, *names: int) -> NDArray[np.float64]:
    """`(N, 4)` top, bottom, left and right of each piece of those parts."""
    found = ndimage.find_objects(ndimage.label(np.isin(parts, names))[0])
    boxes = np.array([(y.start, y.stop, x.start, x.stop) for y, x in found], float).reshape(-1, 4)
    return np.asarray(boxes[np.diff(boxes)[:, ::2].prod(axis=1) >= _SMALLEST * parts.size])


def find_storeys(rgb: NDArray[np.uint8], parts: _Labels) -> Storeys:
    """By its rows of windows; with too few of those, by the picture's own period."""
    rows, height = _window_rows(parts), len(parts)
    middles = rows.mean(axis=1)
    if len(rows) < 2:
        tall = 1.9 * np.ptp(rows) if len(rows) else 0
        return Storeys(min(tall, height) or estimate_periods(rgb)[1], None, None, tuple(middles))
    steps, tall = np.diff(middles), np.median(np.diff(rows))
    # A step of two floors, over a row that is hidden, is no floor; nor is that to a fanlight.
    usual = steps[(steps > 1.15 * tall) & (steps < 3.4 * tall)]
    floor = float(
        np.median(usual) if len(usual) else np.clip(np.median(steps), 1.3 * tall, 3.4 * tall)
    )
    upper = rows[middles < height - 0.95 * floor]
    if len(upper) < 2:
        return Storeys(floor, None, None, tuple(middles))
    street = min(height - upper[-1, 1] - 0.15 * floor, 2 * floor)
    cornice = float(np.clip(upper[0, 0] - 0.25 * floor, 0, floor))
    return Storeys(floor, max(street, 0.0), cornice, tuple(middles))


def plain_windows(parts: _Labels) -> NDArray[np.float64]:
    """As `boxes_of`: the windows with their blinds, if they are not ragged or of an odd height."""
    boxes, glazed = boxes_of(parts, WINDOW, BLIND), np.isin(parts, (WINDOW, BLIND))
    filled = np.array([glazed[a:b, c:d].mean() for a, b, c, d in boxes.astype(int)])
    if not len(boxes := boxes[filled > _RAGGED]):
        return boxes
    tall, wide = np.diff(boxes)[:, ::2].T
    usual = np.quantile(tall, 0.5, weights=tall * wide, method="inverted_cdf")
    return np.asarray(boxes[(tall > 0.45 * usual) & (tall < 1.9 * usual)])


def _window_rows(parts: _Labels) -> NDArray[np.float64]:
    """`(N, 2)` tops and bottoms, from the top down."""
    if not len(boxes := plain_windows(parts)):
        return np.empty((0, 2))
    usual = np.median(boxes[:, 1] - boxes[:, 0])
    boxes = boxes[np.argsort(boxes[:, :2].sum(axis=1))]
    groups = np.split(boxes, np.flatnonzero(np.diff(boxes[:, :2].mean(axis=1)) > 0.6 * usual) + 1)
    widths = np.array([np.diff(group[:, 2:]).sum() for group in groups])
    rows = np.array([np.median(group[:, :2], axis=0) for group in groups])
    return np.asarray(rows[widths >= 0.3 * np.median(widths)])


def relief_of(parts: _Labels, pixels_per_metre: float) -> NDArray[np.float32]:
    """Metres out from the wall's plane, with a bevel of 2 cm.

    A ragged outline would look like broken stone, so each piece is built as the rectangle or the
    arch that it nearly is. One that is neither only swells gently.
    """
    relief = 0.25 * ndimage.gaussian_filter(_RELIEF_METRES[parts], 0.15 * pixels_per_metre)
    relief = relief.clip(-0.03, 0.03)
    across, down = (np.ones(shape, bool) for shape in _bars(pixels_per_metre))
    for names, bar in (
        (("pillar",), down),
        (("moulding",), across),
        (("cornice",), across),
        (("sill",), across),
        (("shop",), None),
        (("door",), None),
        (("window", "blind"), None),
        (("balcony",), across),
    ):
        found = np.isin(parts, [PARTS.index(name) for name in names])
        if bar is not None:
            found = ndimage.minimum_filter(found, footprint=bar)
            found = ndimage.maximum_filter(found, footprint=bar)
        pieces, _ = ndimage.label(found)
        for number, box in enumerate(ndimage.find_objects(pieces), 1):
            shape = _regular(pieces[box] == number, arched=bar is None)
            relief[box][shape] = _LOOKS[names[0]][1]
    return np.asarray(ndimage.gaussian_filter(relief, 0.02 * pixels_per_metre))


def _bars(pixels_per_metre: float) -> tuple[tuple[int, int], tuple[int, int]]:
    """The shapes of the shortest level band, and of the shortest upright one."""
    length = int(0.7 * pixels_per_metre) | 1
    return (1, length), (length, 1)


def _regular(piece: NDArray[np.bool_], arched: bool) -> NDArray[np.bool_]:
    """The rectangle, or perhaps the arch, that fits it best; or nothing if none fits."""
    rows, columns = (piece.mean(axis=axis) for axis in (1, 0))
    ys, xs = (np.flatnonzero(share >= 0.5 * share.max()) for share in (rows, columns))
    y, x = np.ogrid[: len(rows), : len(columns)]
    within, half = (x >= xs[0]) & (x <= xs[-1]) & (y <= ys[-1]), (np.ptp(xs) + 1) / 2
    shapes = [within & (y >= ys[0])]
    if arched:
        drop = half - np.sqrt(np.maximum(half**2 - (x - (xs[0] + xs[-1]) / 2) ** 2, 0))
        shapes += [within & (y >= rise * drop) for rise in (0.5, 1.0)]
    fits = [(piece & shape).sum() / (piece | shape).sum() for shape in shapes]
    fits[0] += 0.02
    return np.asarray(shapes[np.argmax(fits)] & (max(fits) > _RAGGED))
