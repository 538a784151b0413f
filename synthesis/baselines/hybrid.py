"""Hybrid texture synthesis (Nealen and Alexa 2003; Reitsamer 2008, 4.1).

The best patch is laid, or four smaller ones if its overlap differs too much. The overlap's pixels
that still differ are then made anew, one by one from the outside in. Departures: those pixels come
from a coherent search, as in the authors' later paper, and the rest are not feathered.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.baselines.coherence import CoherentSearch, pixel_by_pixel
from synthesis.baselines.job import UNKNOWN, Grid, Job
from synthesis.baselines.patches import PatchFinder, Place, check_patch, feather
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_range

__all__ = ["Settings", "synthesize"]
_MOST_SPLITS = 2
_SMALLEST_PATCH = 12  # pixels
_WINDOW, _DRAWS = 7, 4  # of the search for single pixels
_ERROR_BLUR = 1.5  # pixels


@dataclass(frozen=True)
class Settings:
    """Errors are squared differences, over those between two pixels taken at random."""

    patch: int | None = None  # the largest patch's side in pixels; None follows the exemplar's
    overlap: float = 1 / 6  # of that side
    patch_error: float = 0.75  # an overlap that differs more on average splits its patch
    pixel_error: float = 0.35  # a pixel of it that differs more is made anew
    pure: bool = False  # see `Job`

    def __post_init__(self) -> None:
        check_patch(self.patch, self.overlap)
        check_range("patch_error", self.patch_error, 0, 10)
        check_range("pixel_error", self.pixel_error, 0, 10)


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: Settings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    progress: Progress | None = None,
) -> Synthesized:
    """A texture of `size` (width, height) like `exemplar` `(H, W, C)`."""
    chosen = settings or Settings()
    job = Job(exemplar, size, seed, tileable, progress, chosen.pure)
    finder, grid = PatchFinder(job, chosen.patch, chosen.overlap), job.blank(0)
    if finder.cramped:
        return job.result(pixel_by_pixel(job))
    looks, search = job.layers[0].looks, CoherentSearch(job, 0, _WINDOW)

    def lay(place: Place, splits: int) -> None:
        index = place.index(grid.shape)
        old = grid[index]
        known = old[..., 0] != UNKNOWN
        if known.all():
            return
        new = finder.find(old, place, 0)
        gaps = looks[old[..., 1], old[..., 0]] - looks[new[..., 1], new[..., 0]]
        errors = np.square(gaps).sum(axis=2) / 2 * known
        divisible = splits < _MOST_SPLITS and min(known.shape) >= 2 * _SMALLEST_PATCH
        if divisible and errors.sum() > chosen.patch_error * known.sum():
            for quarter in _quarters(place, finder.overlap >> splits + 1):
                lay(quarter, splits + 1)
            return
        finder.note(new)
        grid[index] = _merge(
            old, new, ndimage.gaussian_filter(errors, _ERROR_BLUR) > chosen.pixel_error
        )
        depth = ndimage.distance_transform_cdt(grid[index][..., 0] == UNKNOWN)
        y, x = np.nonzero(depth)
        order = np.argsort(depth[y, x], kind="stable")
        for _ in range(2):  # the second time, every neighbour is known
            search.sweep(grid, index[0][y[order], 0], index[1][0, x[order]], _DRAWS)

    places = finder.places()
    for done, place in enumerate(places):
        job.progress("Laying patches", done, len(places))
        lay(place, 0)
    return job.result(grid)


def _quarters(place: Place, overlap: int) -> list[Place]:
    height, width = (min(side, (side + overlap + 1) // 2) for side in (place.height, place.width))
    return [
        Place(top, left, height, width)
        for top in (place.top, place.top + place.height - height)
        for left in (place.left, place.left + place.width - width)
    ]


def _merge(old: Grid, new: Grid, differing: NDArray[np.bool_]) -> Grid:
    """Each side keeps its half of the overlap, less the pixels that differ."""
    known = old[..., 0] != UNKNOWN
    merged = np.where(feather(known)[..., None] >= 0.5, new, old)
    merged[known & differing] = UNKNOWN
    return merged
