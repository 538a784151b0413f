"""A photograph's relief, materials, rooms and fittings, from its map of parts or just its glass."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from assets.facades import maps
from assets.facades.fittings import HEADROOM
from assets.facades.maps import MOST_FITTINGS, FacadeMaps, Fitting, Room
from synthesis.facade import FacadeHints
from synthesis.vision.classical import wall_colour
from synthesis.vision.facade_structure import BLIND, DOOR, SHOP, WALL, WINDOW, boxes_of, relief_of
from synthesis.vision.heads import PARTS

_BALCONY, _SILL, _CORNICE = map(PARTS.index, ("balcony", "sill", "cornice"))
_GLASS_ALPHA = 100
_PANE_GAP_METRES = 0.22  # panes this close are one window
_BALCONY_METRES, _SILL_METRES, _HOOD_METRES, _CROWN_METRES = 0.55, 0.1, 0.13, 0.45
_SLAB_METRES = 0.14
_IRON_SHARE = 0.72  # of the wall's level
_SILL_HEIGHT_METRES = 0.8  # over the floor
_FILLED = 0.7  # of its box, for a part that is square enough to be built


def parts_from_glass(glass: NDArray[np.uint8], scale: float) -> NDArray[np.uint8]:
    """Wall and whole windows. `scale` is texels a metre."""
    windows = ndimage.grey_closing(glass, round(_PANE_GAP_METRES * scale) | 1) > _GLASS_ALPHA
    return np.where(windows, WINDOW, WALL).astype(np.uint8)


def maps_of_photo(
    pixels: NDArray[np.uint8],
    scale: float,
    hints: FacadeHints,
    parts: NDArray[np.uint8] | None = None,
    relief: NDArray[Any] | None = None,
) -> FacadeMaps:
    """`relief` is in metres. What is not given follows from what is."""
    parts = parts_from_glass(pixels[..., 3], scale) if parts is None else parts
    relief = relief_of(parts, scale) if relief is None else relief.astype(np.float32)
    covered, bare, fittings = np.zeros(parts.shape, np.float32), pixels.copy(), []
    wall = wall_colour(pixels)[1]
    for top, bottom, left, right in _square_boxes(parts, _BALCONY, scale, (0.5, 1.5), 1.1):
        slab = bottom - round(_SLAB_METRES * scale)
        # A front much darker than the wall is ironwork, which is better drawn than copied.
        iron = np.percentile(pixels[top:slab, left:right, 1], 30) < _IRON_SHARE * wall
        kind, head = (Fitting.RAILING, top - HEADROOM * scale) if iron else (Fitting.PARAPET, top)
        fittings += [
            (left, head, right, slab, kind, _BALCONY_METRES - 0.03),
            (left, slab, right, bottom, Fitting.LEDGE, _BALCONY_METRES),
        ]
        # What it hides is taken to be like what is over it.
        above = np.maximum(2 * top - 2 - np.arange(top, slab), 0)
        for layer in (bare, relief):
            layer[top:slab, left:right] = layer[above, left:right]
        covered[top:slab, left:right] = not iron
    for part, metres in ((_SILL, _SILL_METRES), (_CORNICE, _HOOD_METRES)):
        boxes = _square_boxes(parts, part, scale, (0.06, 0.26), 0.6)
        fittings += [(c, a, d, b, Fitting.LEDGE, metres) for a, b, c, d in boxes]
    crown = np.clip(0.5 * (hints.cornice_height or 0), 0.3 * scale, 0.7 * scale)
    fittings.append((0, 0, parts.shape[1], crown, Fitting.CORNICE, _CROWN_METRES))

    # A photo's own curtains and reflections are better than ours, so rooms show where it is dark.
    dark = np.clip((125 - bare[..., 1].astype(np.float32)) / 70, 0, 1)
    seen_through = 0.8 * dark * np.minimum(bare[..., 3] / 160, 1)
    painted = np.isin(parts, (WINDOW, DOOR, BLIND, SHOP))
    roughness = np.where(painted, maps.PAINT + 0.1, maps.STUCCO)
    return FacadeMaps(
        maps.pack_surface(relief, roughness, seen_through, covered),
        bare if (bare != pixels).any() else maps.NOT_BARE,
        np.array(fittings[-MOST_FITTINGS:], np.float32),
        _rooms(parts, scale, hints.floor_height or 3.4 * scale),
    )


def _square_boxes(
    parts: NDArray[np.uint8], part: int, scale: float, heights: tuple[float, float], width: float
) -> list[list[int]]:
    """Top, bottom, left and right of the pieces that are so many metres high, and that wide."""
    found = []
    for a, b, c, d in boxes_of(parts, part).astype(int).tolist():
        own = parts[a:b, c:d] == part
        rows = np.flatnonzero(own.mean(axis=1) > 0.5)
        if len(rows) and heights[0] <= len(rows) / scale <= heights[1] and d - c >= width * scale:
            first, end = int(rows[0]), int(rows[-1]) + 1
            found += [[a + first, a + end, c, d]] * bool(own[first:end].mean() > _FILLED)
    return found


def _rooms(parts: NDArray[np.uint8], scale: float, floor: float) -> NDArray[np.float32]:
    """One round each window and each shop front."""
    rooms = []
    upstairs = Room.OFFICE if (parts == WINDOW).mean() > 0.4 else Room.HOME
    for kind, names in ((Room.SHOP, (SHOP,)), (upstairs, (WINDOW, BLIND))):
        for top, bottom, left, right in boxes_of(parts, *names).tolist():
            low = min(bottom + _SILL_HEIGHT_METRES * scale, len(parts))
            high = min(top - 0.25 * scale, low - 0.85 * floor)
            rooms.append((left - 0.6 * scale, high, right + 0.6 * scale, low, kind))
    return np.array(rooms[: maps.MOST_ROOMS], np.float32).reshape(-1, 5)
