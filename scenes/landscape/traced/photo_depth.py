"""How far off each part of a labelled photo is, from its layout alone.

Up each column the land recedes at its label's usual slope. Water is level, and woods and mountains
stand far enough off to have their usual height. Any such distances give back the photo's outlines.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from scenes.landscape.proxy.proxy import LABELS

_Values = NDArray[np.float64]
SKY, ROCK, TREES, WATER, SNOW = map(LABELS.index, ("sky", "rock", "trees", "water", "snow"))
TREE_METRES = 15.0
_SLOPES = {"rock": 0.62, "trees": 0.3, "snow": 0.3}  # rise over run; the rest is level
_LEAST_GRAZING = 0.045  # radians between a ray and the land, where that is not water
_MOUNTAIN_METRES, _CRAG_METRES = 450.0, 35.0  # high, for rock on the skyline that is hazy or not
FARTHEST_METRES = 3800.0
_JUMP = 0.2  # of a log distance; more is an occlusion, which is not smoothed


@dataclass(frozen=True, eq=False)
class PhotoLayout:
    """Columns of standard `labels`, even in azimuth, whose rows have falling `tangents`.

    `eye` is metres over the nearest land. `haze` is from 0, for near rock, to 1 for far mountains.
    """

    labels: NDArray[np.uint8]
    tangents: _Values
    eye: float
    haze: float


def level_distances(layout: PhotoLayout) -> tuple[_Values, float]:
    """Metres over the ground to each cell, which in the sky go on from the skyline's.

    Also the height of the water, where the nearest land is at 0.
    """
    labels = layout.labels
    summit = layout.tangents[(labels != SKY).argmax(axis=0)].max()
    high = _CRAG_METRES * (_MOUNTAIN_METRES / _CRAG_METRES) ** layout.haze
    foot = min(high / max(summit, 0.12), 0.6 * FARTHEST_METRES)
    columns = [_column(layout, labels[::-1, x], foot) for x in range(labels.shape[1])]
    rough = np.array(columns).T[::-1]
    wet = labels == WATER
    sea = (wet[1:] & (labels[:-1] == SKY)).any(axis=0).mean() > 0.1
    falls = np.maximum(-layout.tangents, 1e-3 if sea else 0.012)[:, None]
    # The nearest water sets its level, which cannot be over the land at the photographer's feet.
    shore = wet & (np.cumsum(wet[::-1], axis=0)[::-1] == 1)
    drops = (np.exp(rough) * falls)[shore]
    drop = max(float(np.median(drops)), layout.eye) + 0.4 if wet.any() else math.inf
    on_water = np.log(np.minimum(drop / falls, FARTHEST_METRES)) + np.zeros(labels.shape)
    logs = _smoothed(rough, labels, on_water)
    # Neighbouring columns at unlike distances would stand apart like the teeth of a comb.
    logs = ndimage.median_filter(np.maximum.accumulate(logs[::-1])[::-1], (1, 5), mode="nearest")
    return np.exp(logs), layout.eye - drop


def _column(layout: PhotoLayout, labels: NDArray[np.uint8], foot: float) -> _Values:
    """Log distances, from the bottom up. Rock on the skyline starts `foot` metres off."""
    tangents, found = layout.tangents[::-1], np.empty(len(labels))
    step, kinds = tangents[1] - tangents[0], labels.copy()
    kinds[(labels == SNOW) & (tangents > 0.01)] = ROCK
    away = layout.eye / max(-tangents[0], 0.12)
    starts = np.flatnonzero(np.diff(kinds, prepend=255)).tolist()
    for start, end in zip(starts, [*starts[1:], len(kinds)], strict=True):
        kind, rise = kinds[start], (end - start) * step
        slopes = np.full(end - start, _SLOPES.get(LABELS[kind], 0.0))
        if kind == TREES:
            away = max(away, min(TREE_METRES / rise, 4 * away if start else 1.5 * away))
            slopes[: round(TREE_METRES / away / step)] = 4.0  # the edge of a wood stands upright
        elif kind == ROCK and start and (end == len(kinds) or kinds[end] == SKY):
            away = max(away, foot)
        grazing = np.maximum(slopes - tangents[start:end], _LEAST_GRAZING)
        grazing = np.where(tangents[start:end] > 0, np.maximum(grazing, 0.12), grazing)
        if kind == WATER:
            grazing = np.maximum(-tangents[start:end], 2 * step)
        steps = (kind != SKY) * step / grazing
        found[start:end] = np.minimum(math.log(away) + np.cumsum(steps), math.log(FARTHEST_METRES))
        away = math.exp(found[end - 1])
    return found


def _smoothed(rough: _Values, labels: NDArray[np.uint8], on_water: _Values) -> _Values:
    """Least squares: each column keeps its steps, agrees with its neighbours, and meets water."""
    index, wet = np.arange(rough.size).reshape(rough.shape), labels == WATER
    rises = rough[:-1] - rough[1:]
    kinds = np.where(labels == SNOW, ROCK, np.where(np.isin(labels, (SKY, ROCK, TREES)), labels, 9))
    alike = (kinds[:, 1:] == kinds[:, :-1]) * np.select(
        [kinds[:, 1:] == SKY, kinds[:, 1:] == ROCK], [0.01, 8.0], 1.0
    )
    ties = [
        (index[:-1], index[1:], np.where(rises > _JUMP, 0.02, 1.0), rises),
        (index[:, 1:], index[:, :-1], 2.0 * alike + 0.004, np.zeros(alike.shape)),
    ]
    first, second, weights, wanted = (
        np.concatenate([part.ravel() for part in same]) for same in zip(*ties, strict=True)
    )
    rows, shape = np.arange(len(first)), (len(first), rough.size)
    ones = np.ones(len(rows))
    steps = sparse.csr_array((ones, (rows, first)), shape) - sparse.csr_array(
        (ones, (rows, second)), shape
    )
    # Where a column crosses two labels, its neighbours' distances are no surer than its own.
    target = np.where(wet, on_water, ndimage.median_filter(rough, (1, 9))).ravel()
    pull = np.where(wet, 30.0, np.where(labels == SKY, 1e-6, 0.0015))
    pull[-1] = np.maximum(pull[-1], 0.1)
    system = steps.T @ sparse.diags_array(weights) @ steps + sparse.diags_array(pull.ravel())
    solved = spsolve(system.tocsc(), steps.T @ (weights * wanted) + pull.ravel() * target)
    return np.asarray(np.minimum(solved, math.log(FARTHEST_METRES))).reshape(rough.shape)
