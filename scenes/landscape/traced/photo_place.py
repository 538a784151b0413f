"""The place named `photo`: land traced from a style's own layout, so that it opens as that photo.

Beside and behind the camera the same land goes on in mirror image.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from engine import CameraPath, Pose
from scenes.landscape.proxy.proxy import LABELS, ProjectedPhoto, Proxy
from scenes.landscape.proxy.sculpting import canopy
from scenes.landscape.proxy.shots import with_paths
from scenes.landscape.style.photo_survey import PhotoSurvey
from scenes.landscape.style.styles import LandscapeStyle
from scenes.landscape.traced import photo_depth
from scenes.landscape.traced.photo_depth import ROCK, SKY, TREES, WATER, PhotoLayout
from synthesis import bleed

_Values = NDArray[np.float64]
PHOTO_PLACE = "photo"
_AXIS = 45 * np.sinh(np.linspace(-5.5, 5.5, 513))  # 1 m apart at the centre, out to 5.5 km
_RINGS = np.geomspace(1.0, 8000.0, 640)  # metres from the camera
_COLUMNS, _ROWS = 160, 200  # of the layout
_AERIAL_METRES = 70.0
_LOWEST_TREE_METRES, _NEAREST_TREE_METRES = 7.0, 30.0  # others are bushes, left to the photo
_MARGIN_CELLS = (13, 7)
_LONGEST_SIDE = 4096
_GRASS, _GROUND = LABELS.index("grass"), LABELS.index("ground")
_SHORE_METRES, _BANK_METRES, _DEEP_METRES = 0.35, 1.0, 9.0
_FAR_SIDE = 0.45  # how steeply land falls behind a crest
_WALK_METRES = (6.0, 25.0)


def photo_place(style: LandscapeStyle, aspect: float = 16 / 9) -> Proxy:
    """Its opening view is as much of the photo as fills a frame of that width over height."""
    survey = PhotoSurvey(style)
    whole, focal = _standard_labels(style), survey.focal_cells
    labels = _without_overhangs(whole)
    spread = np.array(labels.shape[::-1]) / (2 * focal)
    pitch = math.atan((_horizon_row(labels, focal) - len(labels) / 2) / focal)
    half_turn = math.atan(spread[0] / math.cos(pitch))
    top, bottom = (math.tan(pitch + way * math.atan(spread[1])) for way in (1, -1))
    tangents = np.linspace(top, bottom, _ROWS)
    turns = np.linspace(-half_turn, half_turn, _COLUMNS)
    rays = np.broadcast_arrays(np.sin(turns), np.cos(turns), tangents[:, None])
    axes = np.array(Pose((0, 0, 0), 0, math.degrees(pitch)).axes())
    right, up, ahead = np.tensordot(axes, rays, 1)
    cells = len(labels) / 2 - focal * up / ahead, labels.shape[1] / 2 + focal * right / ahead
    places = [
        at.astype(int).clip(0, side - 1) for at, side in zip(cells, labels.shape, strict=True)
    ]
    shown, spans = labels[*places], (whole == ROCK)[*places] & (labels == SKY)[*places]
    shown[-3:][shown[-3:] == SKY] = _GRASS
    # Woods at the foot of the picture are seen from above.
    aerial = (shown[-_ROWS // 4 :] == TREES).mean() > 0.3
    layout = PhotoLayout(
        shown, tangents, _AERIAL_METRES if aerial else survey.eye_metres, _haziness(survey, labels)
    )
    distances, water = photo_depth.level_distances(layout)

    heights, covers = _on_grid(*_profiles(layout, distances, water), half_turn)
    # Heights count from the water, or with none from under the lowest land.
    base = water if math.isfinite(water) else float(heights.min()) - 3
    distances = np.where(spans, bleed(distances, shown == ROCK), distances)
    spheres = _spheres(spans, spans | (shown == ROCK), np.dstack(rays), distances)
    spheres[:, 2] += layout.eye - base
    land = Proxy(_AXIS, heights - base + canopy(covers), covers, spheres, traced=True)
    lens = 2 * math.degrees(math.atan(min(spread[1], spread[0] / aspect)))
    pose = Pose((0.0, 0.0, layout.eye - base), 0.0, math.degrees(pitch), lens)
    nearness = np.where(
        (shown == SKY) & ~spans, 0, 1 / (distances * np.hypot(1, tangents[:, None]))
    )
    photo = Image.fromarray(style.style.photo()[0])
    photo.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE), Image.Resampling.LANCZOS)
    bounds = np.array([*spread, half_turn, tangents[0], tangents[-1]])
    sky = _sky_behind(
        np.asarray(photo.resize(labels.shape[::-1], Image.Resampling.BOX))[*places], nearness
    )
    projected = ProjectedPhoto(np.asarray(photo), nearness, sky, pose, bounds, style.style.labels())
    return replace(_with_shots(land, pose, _room(layout, distances)), photo=projected)


def _standard_labels(style: LandscapeStyle) -> NDArray[np.uint8]:
    """With no specks."""
    table = np.full(256, 255, np.uint8)
    table[list(style.labels.values())] = list(map(LABELS.index, style.labels))
    labels = table[style.style.labels()]
    labels = bleed(labels, labels != 255)
    shares = [ndimage.uniform_filter(1.0 * (labels == n), (3, 5)) for n in range(len(LABELS))]
    return np.asarray(np.argmax(shares, axis=0), np.uint8)


def _without_overhangs(labels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """As a heightfield can show them: no land over open sky."""
    sky = labels == SKY
    open_sky = np.logical_or.accumulate(sky[::-1], axis=0)[::-1]
    open_sky[-3:] = False
    return np.where(open_sky, np.uint8(SKY), bleed(labels, ~sky))


def _spheres(
    spans: NDArray[np.bool_], rock: NDArray[np.bool_], rays: _Values, distances: _Values
) -> _Values:
    """`(N, 4)` from the eye, along the middle of the rock that `spans` open sky."""
    steps = rays[0, 0, 2] - rays[1, 0, 2], float(np.linalg.norm(rays[0, 0] - rays[0, 1]))
    radii = ndimage.distance_transform_edt(rock, steps)
    middle = (radii >= 0.9 * ndimage.maximum_filter(radii, 5)) & (radii > 2 * max(steps))
    middle &= ndimage.maximum_filter(spans, 9) & (np.indices(spans.shape) % 2 == 0).all(axis=0)
    middle &= ndimage.binary_propagation(rock & ~spans, mask=rock)  # or else it is a cloud
    return np.column_stack([rays[middle], radii[middle]]) * distances[middle, None]


def _sky_behind(colours: NDArray[np.uint8], nearness: _Values) -> _Values:
    """As `ProjectedPhoto.sky`. Treetops stand out of their label, so the land has a margin."""
    near = ndimage.maximum_filter(nearness, _MARGIN_CELLS)
    clear = (near == 0)[..., None] * np.dstack([colours / 255, np.ones(near.shape)])
    # Mostly along the rows, since that is how a sky's colour runs.
    widths = {(2, 2): 1, (3, 12): 3e-2, (10, 40): 1e-3, (50, 80): 1e-5}
    sums: Any = sum(
        share * ndimage.gaussian_filter(clear, (*width, 0)) for width, share in widths.items()
    )
    return np.dstack([(sums[..., :3] + 0.8e-12) / (sums[..., 3:] + 1e-12), near])


def _horizon_row(labels: NDArray[np.uint8], focal: float) -> float:
    """Over all water, under all sky, and about where level land ends."""

    def row(names: tuple[int, ...], percent: float, otherwise: float) -> float:
        rows = np.nonzero(np.isin(labels, names))[0]
        return float(np.percentile(rows, percent)) if len(rows) > 0.01 * labels.size else otherwise

    sky = row((SKY,), 99, -0.15 * focal)
    level = row((WATER, _GRASS, _GROUND), 8, sky + 0.08 * focal)
    water = row((WATER,), 0.5, math.inf)
    margin = 1 if water < sky + 3 else 0.02 * focal  # only the sea reaches the horizon
    return min(max(sky, min(level, sky + 0.3 * focal)), water - margin, len(labels) - 0.06 * focal)


def _haziness(survey: PhotoSurvey, labels: NDArray[np.uint8]) -> float:
    """Rock is a mountain if it is blue with distance, has snow, or is low in the picture."""
    red, _, blue = survey.colours("rock").mean(axis=0)
    low = np.interp((labels == ROCK).mean(), (0.15, 0.45), (0.6, 0.1))
    snowy = (labels == photo_depth.SNOW).mean() > 0.01
    return float(max(np.interp(blue / (red + 1e-4), (0.85, 1.25), (0, 1)), low, snowy))


def _profiles(
    layout: PhotoLayout, distances: _Values, water: float
) -> tuple[_Values, NDArray[np.uint8]]:
    """The bare land's heights and labels at `_RINGS`, for each column."""
    heights = np.empty((len(_RINGS), _COLUMNS))
    covers = np.empty(heights.shape, np.uint8)
    for column in range(_COLUMNS):
        seen = np.flatnonzero(layout.labels[:, column] != SKY)[::-1]
        labels, away = layout.labels[seen, column], distances[seen, column]
        away = away * (1 + 1e-4 * np.arange(len(away)))
        tops = layout.eye + layout.tangents[seen] * away
        # Woods stand on land that is under their canopy, but no lower than at their edge.
        edge = np.maximum.accumulate(np.where(labels != TREES, np.arange(len(seen)), 0))
        bare = np.maximum(tops - photo_depth.TREE_METRES, np.minimum(tops[edge], tops))
        woods, count = ndimage.label(labels == TREES)
        tall = np.bincount(woods, away, count + 1) * (layout.tangents[0] - layout.tangents[1])
        low = (woods > 0) & ((tall[woods] < _LOWEST_TREE_METRES) | (away < _NEAREST_TREE_METRES))
        labels, bare = np.where(low, _GRASS, labels), np.where(low, tops, bare)
        before = (np.searchsorted(away, _RINGS) - 1).clip(0)
        after = np.minimum(before + 1, len(away) - 1)
        # What is hidden, behind a crest or the skyline, is a valley.
        hidden = (away[after] > 1.25 * away[before]) | (after == before)
        hidden &= (labels[before] != WATER) | (labels[after] != WATER)
        floor = np.minimum(bare[before], max(water + 1, min(bare.min(), 0)))
        falling = bare[before] - _FAR_SIDE * (_RINGS - away[before]).clip(0)
        rising = np.where(after > before, bare[after] - 0.6 * (away[after] - _RINGS), -np.inf)
        valley = np.maximum.reduce([floor, falling, rising])
        heights[:, column] = np.where(hidden, valley, np.interp(_RINGS, away, bare))
        covers[:, column] = labels[np.where(hidden & (rising < valley), before, after)]
        covers[(after == before) & (labels[-1] == WATER), column] = WATER
    return _shored(heights, covers, water)


def _shored(
    heights: _Values, covers: NDArray[np.uint8], water: float
) -> tuple[_Values, NDArray[np.uint8]]:
    """Water gets a bed that shelves from its shores, and all else stands clear of it."""
    wet = covers == WATER
    if not wet.any() or not math.isfinite(water):
        return heights, np.where(wet, np.uint8(_GRASS), covers)
    steps = math.log(_RINGS[1] / _RINGS[0]), 0.006  # over the distance
    offshore, inland = (ndimage.distance_transform_edt(side, steps) for side in (wet, ~wet))
    bank = _SHORE_METRES + _BANK_METRES * np.tanh(0.05 * inland * _RINGS[:, None])
    depths = _SHORE_METRES + _DEEP_METRES * np.tanh(0.04 * offshore * _RINGS[:, None] ** 0.8)
    heights = np.where(wet, water - depths, np.maximum(heights, water + bank))
    return heights, bleed(covers, ~wet & (covers != TREES) & (covers != ROCK)) * wet + covers * ~wet


def _on_grid(
    heights: _Values, covers: NDArray[np.uint8], half_turn: float
) -> tuple[_Values, NDArray[np.uint8]]:
    x, y = np.meshgrid(_AXIS, _AXIS)
    ring = np.interp(np.log(np.hypot(x, y) + 1e-3), np.log(_RINGS), np.arange(len(_RINGS)))
    # A mirror image that is not stretched would look like one.
    turn = np.arctan2(x, y) / half_turn
    turn = np.where(np.abs(turn) > 1, np.sign(turn) * (1 + 0.62 * (np.abs(turn) - 1)), turn)
    column = (1 - np.abs((turn + 1) % 4 / 2 - 1)) * (_COLUMNS - 1)
    smooth = ndimage.gaussian_filter(heights, (1.0, 0.6), mode="nearest")
    found = ndimage.map_coordinates(smooth, [ring, column], order=1)
    # Behind the camera the two sides meet, and under it all columns do.
    behind = np.clip(4 * np.abs(np.arctan2(x, y)) / np.pi - 3, 0, 1)
    found += 0.5 * behind * (found[:, ::-1] - found)
    near = np.exp(-(x * x + y * y) / 6.0**2)
    found += near * (np.median(heights[0]) - found)
    return found, ndimage.map_coordinates(covers, [ring, column], order=0)


def _room(layout: PhotoLayout, distances: _Values) -> float:
    """Metres to walk straight ahead: a part of the way to the first rock or wood."""
    middle = np.s_[:, 2 * _COLUMNS // 5 : 3 * _COLUMNS // 5]
    standing = np.isin(layout.labels[middle], (ROCK, TREES))
    return float(np.clip(0.3 * distances[middle][standing].min(initial=np.inf), *_WALK_METRES))


def _with_shots(land: Proxy, pose: Pose, room: float) -> Proxy:
    """`still`, `walk` and `tour` start from the photo's own pose."""
    above = pose.position[2] - land.ground(0, 0)
    usual = with_paths(land, [(0, 0, above, 0), (0.2 * room, room, above, -3)], pose.pitch)

    def onward(metres: float, lift: float, seconds: float) -> CameraPath:
        shares, poses = np.linspace(0, 1, 17), []
        for share in (shares**1.5).tolist():
            x, y = 0.15 * metres * share**2, metres * share
            z = max(pose.position[2], land.ground(x, y) + min(above, 2.5)) + lift * share**2
            poses.append(
                replace(pose, position=(x, y, z), pitch=pose.pitch - 0.2 * lift * share**2)
            )
        return CameraPath((seconds * shares).tolist(), [pose, *poses[1:]])

    own = {"still": CameraPath([0], [pose]), "walk": onward(room, 0, 25)}
    return replace(usual, paths={**usual.paths, **own, "tour": onward(2.2 * room, 0.3 * room, 30)})
