"""The keyframes in the photo's full detail, side by side in one picture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from scenes.landscape.place.hubs import MOST_HUBS
from scenes.landscape.place.keyframes import Painted
from scenes.landscape.place.panorama import CELLS_A_RADIAN, FULL_COLUMNS
from scenes.landscape.style.photo_survey import PhotoSurvey
from synthesis.guided.keyframes import UNPAINTED, Keyframe, magnify

_MOST_SCALE = 3
_FRESH_TINT, _SQUARE_CELLS = np.array([110, -50, -50]), 6
_HUB_TINTS = 120 * np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (1, 1, -1)])
_ROW_STEP = 8  # cells, so that an edit leaves the mipmaps of the rest as they are


@dataclass(frozen=True, eq=False)
class Atlas:
    """For `shaders/landscape/anchored/keyframes.glsl`.

    A hub's row in `eyes` is its position and yaw. That in `places` is the u of its yaw, and the v
    of its horizon; then the u and the v of one radian.
    """

    pixels: NDArray[np.uint8]
    eyes: NDArray[np.float64]
    places: NDArray[np.float64]


def _marked(one: Painted, number: int, view: str) -> Keyframe:
    if view == "resynthesized":
        tint = one.fresh[..., None] * _FRESH_TINT
    elif view == "distortion":
        tint = (
            (np.indices(one.fresh.shape) // _SQUARE_CELLS).sum(axis=0)[..., None]
            % 2
            * _HUB_TINTS[number]
        )
    else:
        return one.keyframe
    return replace(
        one.keyframe, correction=(one.keyframe.correction + tint).clip(-127, 127).astype(np.int8)
    )


def make_atlas(
    survey: PhotoSurvey | None, painted: Sequence[Painted], view: str = "picture"
) -> Atlas:
    """The `view` resynthesized tints what is; distortion has squares, in a colour for each hub."""
    eyes, places = np.zeros((2, MOST_HUBS, 4))
    if survey is None or not painted:
        return Atlas(np.zeros((1, 1, 4), np.uint8), eyes, places)
    scale = min(max(survey.scale, 2), _MOST_SCALE)
    photo, pieces, x, y, bottom = survey.photo(scale), [], 0, 0, 0
    for number, one in enumerate(painted):
        used = np.flatnonzero((one.keyframe.labels != UNPAINTED).any(axis=1)) // _ROW_STEP
        first, last = (_ROW_STEP * row for row in (used[[0, -1]] + (0, 1) if len(used) else (0, 1)))
        columns = one.hub.shape[1]
        x, y = (x, y) if x + columns <= FULL_COLUMNS else (0, bottom)
        pieces.append(
            (scale * x, scale * y, magnify(_marked(one, number, view)[first:last], photo, scale))
        )
        eyes[number] = *one.hub.position, one.hub.yaw
        horizon = y + one.hub.top * CELLS_A_RADIAN - first
        places[number] = x + columns / 2, horizon, CELLS_A_RADIAN, -CELLS_A_RADIAN
        x, bottom = x + columns, max(bottom, y + last - first + _ROW_STEP)
    rows = 64 * -(-bottom // 64)
    pixels = np.zeros((scale * rows, scale * FULL_COLUMNS, 4), np.uint8)
    for x, y, piece in pieces:
        pixels[y : y + len(piece), x : x + piece.shape[1]] = piece
    return Atlas(pixels, eyes, places / np.tile((FULL_COLUMNS, rows), 2))
