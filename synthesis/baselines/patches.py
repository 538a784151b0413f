"""Finding a square patch that matches what is already in its place, coarse level first."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.baselines.job import UNKNOWN, Floats, Grid, Job
from synthesis.core.errors import InputError
from synthesis.core.patch_search import PatchSearch, summed_area, window_sums
from synthesis.core.pyramids import gaussian_pyramid
from synthesis.image.checks import check_patch_count, check_range

_PATCH_SHARE = 0.25  # of the exemplar's side
_SMALLEST_PATCH, _SMALLEST_DEFAULT = 8, 16  # pixels
_SEARCHED_SIDE = 192  # pixels of the level that is searched whole
_SEARCHED_PATCH = 8  # and the least of them along a patch
_MOST_PATCHES = 50_000
_WEAR_COST = 0.25  # of a patch whose pixels have been used their fair share of times


def check_patch(patch: int | None, overlap: float) -> None:
    if patch is not None:
        check_range("patch", patch, _SMALLEST_PATCH, 4096)
    check_range("overlap", overlap, 0.05, 0.5)


@dataclass(frozen=True)
class Place:
    """A rectangle of the result. In a tile it may run on past the edge."""

    top: int
    left: int
    height: int
    width: int

    def index(self, shape: tuple[int, ...], scale: int = 1) -> tuple[NDArray[np.int64], ...]:
        rows = np.arange(self.top * scale, (self.top + self.height) * scale) % shape[0]
        columns = np.arange(self.left * scale, (self.left + self.width) * scale) % shape[1]
        return np.ix_(rows, columns)


class PatchFinder:
    """Searches the exemplar for patches of up to `side` working pixels, which is cut to fit."""

    def __init__(self, job: Job, patch: int | None, overlap: float) -> None:
        self._job, usable = job, job.layers[0].usable
        if patch and patch > (most := min(job.exemplar.shape[:2])):
            raise InputError(f"patch: {patch} is over the {most} pixels that the source allows")
        side = max(round(_PATCH_SHARE * np.sqrt(usable.sum())), _SMALLEST_DEFAULT)
        side = max(patch // job.small.scale, _SMALLEST_PATCH) if patch else side
        side, holes = max(1, min(side, *usable.shape)), summed_area(~usable)
        while side > 1 and not (window_sums(holes, side, side) == 0).any():
            side = side * 3 // 4
        self.side, self.overlap = side, min(max(1, round(overlap * side)), side // 2)
        self.cramped, self._holes = side < _SMALLEST_PATCH, holes
        if not self.cramped:
            count = math.prod(job.shape(0)) / (side - self.overlap) ** 2
            check_patch_count(count, _MOST_PATCHES, "size", side * job.small.scale)
        self._searches: dict[int, PatchSearch] = {}
        self._uses = np.zeros(usable.shape, np.float32)
        self._wear = (not job.pure) * _WEAR_COST * min(1, usable.sum() / np.prod(job.shape(0)))

    def places(self) -> list[Place]:
        """Overlapping places that cover the result, in scan order."""
        spans = []
        for length in self._job.shape(0):
            if self._job.tileable:
                count = -(-length // (self.side - self.overlap))
                count += count == 1 and length > 1  # a patch cannot be matched against itself
                edges = np.arange(count + 1) * length // count
                sides = np.minimum(np.diff(edges) + self.overlap, length - (length > 2))
            else:
                edges = np.arange(0, max(length - self.overlap, 1), self.side - self.overlap)
                sides = np.minimum(self.side, length - edges)
            spans.append(list(zip(edges.tolist(), sides.tolist(), strict=False)))
        return [Place(y, x, height, width) for y, height in spans[0] for x, width in spans[1]]

    def find(self, old: Grid, place: Place, tolerance: float) -> Grid:
        """A patch for `place`, which holds `old`: any within `tolerance` of the best's cost."""
        job, known = self._job, (old[..., 0] != UNKNOWN).astype(np.float32)
        level = job.level_within(_SEARCHED_SIDE)
        level = min(level, max(1, max(known.shape) // _SEARCHED_PATCH).bit_length() - 1)
        step, looks = 2**level, job.layers[0].looks
        room = window_sums(self._holes, *known.shape) if not job.small.usable.all() else None
        if room is not None and room[::step, ::step].all():
            level, step = 0, 1
        if level not in self._searches:
            self._searches[level] = PatchSearch(gaussian_pyramid(looks, level + 1)[-1])

        seen = looks[old[..., 1], old[..., 0]] * known[..., None]
        weights = gaussian_pyramid(known, level + 1)[-1]
        template = gaussian_pyramid(seen, level + 1)[-1] / np.maximum(weights, 1e-3)[..., None]
        ends = np.subtract(job.small.usable.shape, known.shape)
        costs = self._searches[level].costs(template, weights / max(weights.sum(), 1))
        costs = costs[: ends[0] // step + 1, : ends[1] // step + 1]
        y, x = np.ogrid[: len(costs), : costs.shape[1]]
        uses = window_sums(summed_area(self._uses[::step, ::step]), *weights.shape)[y, x]
        costs += self._wear * uses / weights.size + self._astray(place, y * step, x * step, room)
        good = np.flatnonzero(costs <= costs.min() * (1 + tolerance) + 1e-4)
        top, left = np.multiply(divmod(job.rng.choice(good), costs.shape[1]), step)

        if level:
            low, high = (
                np.maximum((top - step, left - step), 0),
                np.minimum((top + step, left + step), ends),
            )
            near = looks[low[0] :, low[1] :][tuple(map(slice, high - low + known.shape))]
            costs = PatchSearch(near).costs(seen, known / max(known.sum(), 1))
            y, x = np.ogrid[low[0] : high[0] + 1, low[1] : high[1] + 1]
            costs += self._astray(place, y, x, room)
            top, left = low + divmod(costs.argmin(), costs.shape[1])
        y, x = np.indices(known.shape, np.int32)
        return np.stack([x + int(left), y + int(top)], axis=-1)

    def _astray(
        self, place: Place, y: NDArray[np.int64], x: NDArray[np.int64], room: Any
    ) -> Floats:
        """What patches that start at `y`, `x` cost for being out of phase, or transparent."""
        down, across = place.height // 2, place.width // 2
        wanted = self._job.wanted(0, place.top + down, place.left + across)
        costs = np.square(self._job.layers[0].guide[y + down, x + across] - wanted).sum(axis=2)
        return costs if room is None else np.where(room[y, x] > 0, np.inf, costs)

    def note(self, patch: Grid) -> None:
        """Make `patch` dearer from now on, so that all of the exemplar gets used."""
        left, top = patch[0, 0]
        self._uses[top : top + patch.shape[0], left : left + patch.shape[1]] += 1


def feather(known: NDArray[np.bool_]) -> NDArray[np.float32]:
    """The new patch's share: 1 where nothing is known, falling to 0 at its known edges."""
    if known.all() or not known.any():
        return (~known).astype(np.float32)
    beyond = np.pad(known, 1, "edge")
    beyond[1:-1, 1:-1] = False
    to_new = ndimage.distance_transform_cdt(known)
    to_old = ndimage.distance_transform_cdt(~beyond)[1:-1, 1:-1].clip(1)
    return (to_old / (to_old + to_new)).astype(np.float32)
