"""The hubs' keyframes (Bonneel et al., sections 5 and 6), kept by the world and not by the camera.

The first is painted whole, and the land is carved to its skyline. Each further one, and each edit,
starts from those that exist, reprojected, and only what is disoccluded or distorted is synthesized.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from scenes.landscape.place.panorama import CELLS_A_RADIAN, FULL_COLUMNS, Hub, Sight
from scenes.landscape.place.relief import Relief
from scenes.landscape.proxy.proxy import LABELS
from scenes.landscape.style.photo_survey import PhotoSurvey
from scenes.terrain.noise import smoothstep
from synthesis import bleed
from synthesis.guided.guides import place_by_row
from synthesis.guided.keyframes import UNPAINTED, Keyframe, complete, without

_Mask = NDArray[np.bool_]
_HARD = [LABELS.index("rock"), LABELS.index("snow")]
_SPARE_CELLS = 9  # painted round the rock, for what lies just behind its edges
_OUTLINE_CELLS = 14
_OPENING_CELLS = round(0.55 * CELLS_A_RADIAN)  # each side of the first hub's yaw
_CARVED_CELLS = 26.0  # below the skyline, which move with it
_NOTCH_CELLS = 2.5  # more would be a needle
_MOVED = 0.04  # of the distance; an edit that shifts a surface by less keeps its paint
_ALIKE = 0.08  # of the distance, within which two hubs see the same surface


@dataclass(frozen=True, eq=False)
class Painted:
    """`fresh` marks the cells that were resynthesized, for a further hub or for an edit."""

    hub: Hub
    sight: Sight
    keyframe: Keyframe
    fresh: _Mask


def _round(mask: _Mask, cells: int) -> _Mask:
    return np.asarray(ndimage.maximum_filter(mask, 2 * cells + 1, mode=("nearest", "wrap")))


def _layout(survey: PhotoSurvey, labels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return np.array([survey.label_of(name) for name in LABELS], np.uint8)[labels]


def paint_outlines(survey: PhotoSurvey, sight: Sight, seed: int) -> Keyframe:
    """The rock of the first hub, with the photo's own skyline."""
    keyframe, layout = Keyframe.blank(sight.labels.shape), _layout(survey, sight.labels)
    wanted = _round(np.isin(sight.labels, _HARD), _OUTLINE_CELLS)
    # The opening view has the first pick of the photo.
    middle = layout.shape[1] // 2
    for part in (np.s_[:, middle - _OPENING_CELLS : middle + _OPENING_CELLS], np.s_[:, :]):
        guide = layout[part], place_by_row(layout[part]), wanted[part]
        whole = guide[0].shape == layout.shape
        complete(survey.rock_style, keyframe[part], *guide, seed, outlines=True, wrap=whole)
    # An arch is painted as if against the sky, so that no mark runs on into the cliffs behind it.
    solid, alone = sight.solid & np.isin(sight.labels, _HARD), Keyframe.blank(layout.shape)
    layout = np.where(solid, layout, survey.label_of("sky")).astype(np.uint8)
    wanted = _round(solid, _OUTLINE_CELLS)
    complete(survey.rock_style, alone, layout, place_by_row(layout), wanted, seed, outlines=True)
    keyframe[solid] = alone[solid]
    return keyframe


def carving(
    survey: PhotoSurvey, hub: Hub, sight: Sight, keyframe: Keyframe, relief: Relief
) -> NDArray[np.float32]:
    """Metres to add to each sample, for the land's skyline to be the painted one."""
    sky, columns = survey.style.labels.get("sky"), np.arange(hub.shape[1])
    lift = np.zeros(relief.heights.shape, np.float32)
    if sky is None:
        return lift
    own = (sight.distances > 0).argmax(axis=0)
    land = np.where(keyframe.labels == UNPAINTED, sight.distances > 0, keyframe.labels != sky)
    land &= np.roll(land, -1, axis=0) & np.roll(land, -2, axis=0)  # a speck is no summit
    painted = land.argmax(axis=0)
    rocky = np.isin(sight.labels[own, columns], _HARD) & ~sight.solid[own, columns] & (own > 0)
    rocky &= np.isin(keyframe.labels[painted, columns], _layout(survey, np.array(_HARD)))
    cells = np.where(rocky, (own - painted).clip(-_OUTLINE_CELLS, _OUTLINE_CELLS), 0.0)
    fine, broad = (ndimage.gaussian_filter1d(cells, width, mode="wrap") for width in (0.7, 5))

    hard = np.nonzero(relief.cover[..., 0].astype(int) + relief.cover[..., 1])
    x, y = (axis[hard] for axis in relief.grid.points(relief.grid.whole))
    row, column, away = hub.project(np.column_stack([x, y, relief.heights[hard]]))
    fine, broad, crest, ridge = (
        np.interp(column - 0.5, columns, values, period=len(columns))
        for values in (
            fine,
            broad,
            ndimage.gaussian_filter1d(own * 1.0, 1),
            sight.distances[own, columns],
        )
    )
    # A notch dies away sooner below the crest than a whole summit does.
    cells = broad * smoothstep(row - crest, _CARVED_CELLS, 2)
    cells += (fine - broad).clip(-_NOTCH_CELLS, _NOTCH_CELLS) * smoothstep(
        row - crest, _CARVED_CELLS / 3, 1
    )
    cells *= np.where(cells > 0, smoothstep(np.abs(np.log(away / (ridge + 1))), 0.3, 0.1), 1)
    share = (relief.cover[hard][:, 0] / 255 + relief.cover[hard][:, 1] / 255) * smoothstep(
        away, 60, 200
    )
    lift[hard] = cells * share * away / CELLS_A_RADIAN
    return lift


def paint_rock(
    survey: PhotoSurvey, hub: Hub, sight: Sight, known: Keyframe, seed: int
) -> tuple[Keyframe, _Mask]:
    """The rock of `known`, with the rest synthesized; and the cells that are new."""
    layout, place, wanted = _guide(survey, sight)
    keyframe = known.only((known.labels == layout) & known.inner(survey.shown) & wanted)
    fresh = wanted & (keyframe.labels == UNPAINTED)
    wrap = hub.shape[1] == FULL_COLUMNS
    complete(survey.rock_style, keyframe, layout, place, wanted, seed, wrap=wrap)
    if (clones := cloned_landmarks(keyframe, survey.landmarks)).any():
        keyframe, plain = keyframe.only(~clones), without(survey.rock_style, survey.landmarks > 0)
        complete(plain, keyframe, layout, place, wanted, seed, wrap=wrap)
    return keyframe, fresh | (clones & wanted)


def cloned_landmarks(keyframe: Keyframe, landmarks: NDArray[np.int32]) -> _Mask:
    """The cells that show one of the photo's `landmarks` within a view's width of a larger copy.

    A copy in the middle counts double.
    """
    x, y = np.moveaxis(keyframe.coordinates, 2, 0)
    shown = np.hstack([landmarks, landmarks[:, ::-1]])[y, x] * (keyframe.labels != UNPAINTED)
    copies, count = ndimage.label(shown)
    boxes, sizes = ndimage.find_objects(copies), np.bincount(copies.ravel(), minlength=1)
    kept: dict[int, list[int]] = {}  # each landmark's columns
    cloned = np.zeros(count + 1, bool)
    opening = np.array([abs(box[1].start - x.shape[1] // 2) < _OPENING_CELLS for box in boxes])
    for copy in np.argsort(-sizes[1:] * (1 + opening), kind="stable") + 1:
        box = boxes[copy - 1]
        columns = kept.setdefault(int(shown[box][copies[box] == copy].max()), [])
        cloned[copy] = any(abs(box[1].start - other) < 2 * _OPENING_CELLS for other in columns)
        columns += [] if cloned[copy] else [box[1].start]
    return _round(cloned[copies], 1)


def _guide(
    survey: PhotoSurvey, sight: Sight
) -> tuple[NDArray[np.uint8], NDArray[np.float32], _Mask]:
    """Rock everywhere, so that no sky or tree is painted onto it; its place; and what is wanted."""
    hard = np.isin(sight.labels, _HARD)
    layout = _layout(survey, sight.labels)
    spread = bleed(np.dstack([layout, 255 * place_by_row(layout)]), hard)
    return spread[..., 0].astype(np.uint8), spread[..., 1] / 255, _round(hard, _SPARE_CELLS)


def reprojected(hub: Hub, sight: Sight, parents: Sequence[Painted]) -> Keyframe:
    """What the hub sees of its parents' keyframes, where they are not hidden or stretched."""
    known = Keyframe.blank(hub.shape)
    rows, columns = np.nonzero(np.isin(sight.labels, _HARD))
    points = hub.points(rows, columns, sight.distances[rows, columns])
    for parent in reversed(parents):
        row, column, away = parent.hub.project(points)
        inside = (
            (row >= 0)
            & (row < parent.hub.shape[0])
            & (column >= 0)
            & (column < parent.hub.shape[1])
        )
        there = (row * inside).astype(int), (column * inside).astype(int)
        seen = np.zeros(hub.shape, bool)
        seen[rows, columns] = inside & (np.abs(parent.sight.distances[there] / away - 1) < _ALIKE)
        # Where many cells fall on one of the parent's, it is stretched.
        flat = there[0] * parent.hub.shape[1] + there[1]
        crowd = np.zeros(hub.shape, np.float32)
        crowd[rows, columns] = np.bincount(flat, seen[rows, columns])[flat]
        good = ndimage.binary_opening(seen & (ndimage.uniform_filter(crowd, 7) < 4), iterations=2)
        good = good[rows, columns] & (parent.keyframe.labels[there] != UNPAINTED)
        known[rows[good], columns[good]] = parent.keyframe[there[0][good], there[1][good]]
    return known


def repaint_edit(
    survey: PhotoSurvey, before: Painted, sight: Sight, seed: int
) -> tuple[Keyframe, _Mask]:
    """The keyframe for the edited `sight`, and its cells that are new.

    Each changed area is painted by itself, so that one edit leaves the others as they are.
    """
    old, layout = before.sight, _layout(survey, sight.labels)
    hard = np.isin(sight.labels, _HARD)
    moved = np.abs(sight.distances - old.distances) > _MOVED * sight.distances
    changed = hard & (moved | (sight.labels != old.labels))
    lost = changed | (_round(changed, _SPARE_CELLS) & (before.keyframe.labels == UNPAINTED))
    keyframe = before.keyframe.only(~lost)
    areas, _ = ndimage.label(_round(lost, 3))
    for number, found in enumerate(ndimage.find_objects(areas), 1):
        box = tuple(
            slice(max(side.start - _OUTLINE_CELLS, 0), side.stop + _OUTLINE_CELLS) for side in found
        )
        own = (
            bleed(layout[box], hard[box])
            if hard[box].any()
            else layout[box] * 0 + survey.label_of("rock")
        )
        place = np.linspace(0, 1, len(own))[:, None] + np.zeros(own.shape)
        complete(
            survey.rock_style, keyframe[box], own, place, lost[box] & (areas[box] == number), seed
        )
    return keyframe, lost | before.fresh
