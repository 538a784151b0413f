"""Resynthesis of what reprojection lost or distorted (Bonneel et al., sections 6.2 and 6.3)."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.guided import guides as g
from synthesis.guided.fill import EFFORTS, FIRST_PLATE, blank_canvas, fill
from synthesis.guided.fit import EMPTY, FRESH, KEPT, LOCKED, STALE, STRAY
from synthesis.guided.patches import grow_patches
from synthesis.guided.plate import Plate, inspect, label_slivers, pack, unpack
from synthesis.guided.style import Style

_Mask = NDArray[np.bool_]
_OVERLAP = 5  # cells round a gap in which a new patch may look for its seam
_SAFETY = 5  # cells round the view that are kept painted
_REPAIRS = 6  # outline patches a plate, at most
_RAW_CELLS = 13  # in 11x11, before a border is repaired
_REPAIR_GAIN = 40.0
_MOVED = 0.04  # of the depth; an edit that shifts a surface by less only shades it anew
_RECALLED_DISTORTION = 0.08
_HORIZON_PLACE = 0.99


def _dilate(mask: _Mask, radius: int) -> _Mask:
    """By a square, in doubling steps: several times faster than a general filter."""
    result = mask.copy()
    for view in (result, result.T):
        reached = 0
        while reached < radius:
            step = min(reached + 1, radius - reached)
            before = view.copy(order="K")
            view[step:] |= before[:-step]
            view[:-step] |= before[step:]
            reached += step
    return result


def _open(mask: _Mask, radius: int) -> _Mask:
    return _dilate(~_dilate(~mask, radius), radius)


class Repainter:
    """Completes the plates of a moving view. `docs/methods/landscape.md` lays a plate out.

    The view lies `margin` (x, y) cells inside the plate. Gaps in the margin wait until they come
    near the view, by when they are wide enough for whole outlines. `level` is the label whose
    borders stay straight when far off, or -1. `effort` is 0, 1 or 2.
    """

    def __init__(
        self, style: Style, margin: tuple[int, int], level: int = -1, effort: int = 0, seed: int = 0
    ) -> None:
        self._style, self._margin, self._level = style, margin, level
        self._effort = EFFORTS[effort]
        self._last_detail_deficit = np.zeros(len(style.colours), np.float32)
        self._first_detail = np.full(len(style.colours), np.nan)
        self._rng = np.random.default_rng(seed % 2**64)

    def checkpoint(self) -> dict[str, NDArray[Any]]:
        """What `restore` needs to go on from here with the same results."""
        random = np.array(json.dumps(self._rng.bit_generator.state))
        return {"random": random, "hunger": self._last_detail_deficit, "detail": self._first_detail}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        self._rng.bit_generator.state = json.loads(str(state["random"]))
        self._last_detail_deficit[:], self._first_detail = state["hunger"], state["detail"]

    def erase_edit(self, before: Plate, proxy: Plate, plate: Plate, relabelled: _Mask) -> _Mask:
        """Fit a plate made for the proxy `before` to the edited one, and return what it has lost.

        `relabelled` marks changes that the style's own labels do not show.
        """
        depths = np.abs(proxy[..., 0] - before[..., 0]) > _MOVED * np.maximum(
            proxy[..., 0], before[..., 0]
        )
        relabelled = relabelled | (proxy[..., 1] != before[..., 1])
        moved = depths | relabelled
        stray = plate[0, ..., 3] != before[..., 1]
        lost = (
            moved
            | _dilate(relabelled, 3)
            | (stray & _dilate(relabelled, STRAY // g.UNITS_PER_PIXEL))
        )
        plate[0, lost, 3] = -1
        stays = ~lost & ~stray
        plate[0, ..., 2] += stays * (proxy[..., 0] - before[..., 0])
        plate[3, ..., 3] += stays * (proxy[..., 3] - before[..., 3])
        return np.asarray(lost)

    def repaint(
        self, proxy: Plate, plate: Plate, recalled: Plate | None = None, only: _Mask | None = None
    ) -> _Mask:
        """Complete `plate` in place for the `(H, W, 4)` `proxy`, and return which cells are new.

        `recalled` is an earlier plate, reprojected to this view. It wins where it is undistorted.
        With `only`, nothing changes but those cells and a rim for the seams round them.
        """
        if only is not None and not only.any():
            return only
        sheet = self._style._sheet
        guide = g.make_guide(
            proxy[..., 1].astype(np.uint8), len(self._style.colours), proxy[..., 2]
        )
        guide[..., g.SLACK] = self._slack(guide)
        # Sky that comes down to the horizon means level land there, whatever the photo's does.
        horizon = (proxy[..., 0] <= 0) & (proxy[..., 2] > _HORIZON_PLACE)
        if horizon.any():
            guide[_dilate(horizon, STRAY // g.UNITS_PER_PIXEL), g.SLACK] = 0
        settled = None if recalled is None else _recall(plate, recalled)
        canvas = blank_canvas(sheet, guide)._replace(detail_deficit=self._last_detail_deficit)
        unpack(sheet, canvas, plate)
        raw, detail = np.zeros(guide.shape[:2], bool), np.zeros((len(canvas.detail_deficit), 2))
        inspect(sheet, canvas, plate, raw, detail)
        canvas.detail_deficit[:] = self._detail_deficit(detail, raw.size)

        # Lone flags are numerical noise, and crumbs of old frame inside a gap would show as such.
        state = canvas.state
        stale = state == STALE
        state[stale & ~_open(stale, 1)] = KEPT
        painted = state != EMPTY
        crumbs = painted & (~_open(painted, 1) | _adrift(canvas.labels, guide[..., g.LABEL]))
        state[crumbs], canvas.labels[crumbs] = EMPTY, guide[crumbs, g.LABEL]

        if only is not None:
            settled = ~_dilate(only, _OVERLAP + 1)
            state[settled & (state < KEPT)], raw[:] = LOCKED, False

        lacking = state < KEPT
        wanted = self._urgent(lacking)
        wide = _dilate(_open(lacking, 2), 2) | (state == STALE)
        label_slivers(canvas, plate, lacking & ~wide)
        repairs = self._repairs(raw, guide)
        canvas.cost[_dilate(raw, 1) & _dilate(repairs, 10)] = _REPAIR_GAIN
        free = _dilate(wanted, _OVERLAP) | (canvas.cost > 0) | _dilate(repairs, 14)
        state[(state == KEPT) & ~(free if settled is None else free & ~settled)] = LOCKED

        correction = np.ascontiguousarray(plate[3, ..., :3])
        effort = (
            max(self._effort, FIRST_PLATE, key=lambda e: e.tries)
            if wanted.mean() > 0.7
            else self._effort
        )
        seeds = np.flatnonzero(repairs & (state != LOCKED))
        grow_patches(
            sheet,
            canvas,
            seeds,
            True,
            True,
            effort.radius,
            effort.tries,
            int(self._rng.integers(2**31)),
        )
        fill(sheet, canvas, correction, wanted, wide, effort, self._rng)
        pack(canvas, correction, proxy, plate, int(self._rng.integers(2**20)))
        return np.asarray(state == FRESH)

    def _detail_deficit(self, detail: NDArray[np.float64], cells: int) -> NDArray[np.float64]:
        """New patches make up for a label whose detail has sunk below that of its first showing."""
        total, count = detail.T
        mean = np.where(count > 0.01 * cells, total / np.maximum(count, 1), np.nan)
        self._first_detail = np.where(np.isnan(self._first_detail), mean, self._first_detail)
        return np.asarray(
            np.nan_to_num(12 * (1.03 - mean / (self._first_detail + 1e-6))).clip(0, 1)
        )

    def _repairs(self, raw: _Mask, guide: g.Bytes) -> _Mask:
        """A few cells on long stretches of border that show none of the photo's outlines."""
        y, x = np.nonzero(raw & (guide[..., g.EDGE] <= 3 * g.UNITS_PER_PIXEL))
        chosen = np.zeros_like(raw)
        for index in self._rng.permutation(len(y))[: 4 * _REPAIRS]:
            around = np.s_[max(y[index] - 5, 0) : y[index] + 6, max(x[index] - 5, 0) : x[index] + 6]
            if raw[around].sum() >= _RAW_CELLS and not chosen[around].any():
                chosen[y[index], x[index]] = np.count_nonzero(chosen) < _REPAIRS
        return chosen

    def _slack(self, guide: g.Bytes) -> NDArray[Any]:
        if self._level < 0:
            return np.array(255)
        away = guide[..., g.DISTANCES + self._level].astype(np.int16)
        return np.maximum(10 * (away - 10), guide[..., g.PLACE] // 2 * (away < 36)).clip(0, 255)

    def _urgent(self, lacking: _Mask) -> _Mask:
        """The gaps that reach the view or come near it."""
        x, y = (max(side - _SAFETY, 0) for side in self._margin)
        gaps, count = ndimage.label(lacking)
        near = np.zeros(count + 1, bool)
        near[gaps[y : len(gaps) - y, x : gaps.shape[1] - x]] = True
        near[0] = False
        return np.asarray(near[gaps])


def _adrift(shown: g.Bytes, proxy: g.Bytes) -> _Mask:
    """Bits of outline that have come loose from the body of their label."""
    astray = shown != proxy
    pieces, count = ndimage.label(astray, np.ones((3, 3)))
    held = np.zeros(count + 1, bool)
    held[0] = True
    y, x = np.nonzero(astray)
    for dy, dx in ((0, 1), (1, 0), (0, -1), (-1, 0)):
        beside = (y + dy).clip(0, len(shown) - 1), (x + dx).clip(0, shown.shape[1] - 1)
        held[pieces[y, x][~astray[beside] & (shown[beside] == shown[y, x])]] = True
    return np.asarray(~held[pieces])


def _recall(plate: Plate, recalled: Plate) -> _Mask:
    """Take over the recalled cells, open a gap along the new joins, and return those cells."""
    good = (recalled[0, ..., 3] >= 0) & (np.abs(recalled[1, ..., 2]) < _RECALLED_DISTORTION)
    settled = _open(good, 2)
    changed = settled & ((recalled[1, ..., 3] != plate[1, ..., 3]) | (plate[0, ..., 3] < 0))
    plate[:, changed] = recalled[:, changed]
    plate[0, _dilate(changed, 1) & ~settled, 3] = -1
    return settled
