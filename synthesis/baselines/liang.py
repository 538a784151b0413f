"""Patch-based sampling (Liang et al. 2001; Reitsamer 2008, 2.2.1).

Each square patch is drawn from those whose boundary zones match, and feathered in. Departures:
the tolerance is relative to the best match, and the search is by FFT on a coarse level and then
near its answer, in place of the k-d tree and the quadtree pyramid.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.baselines.coherence import pixel_by_pixel
from synthesis.baselines.job import UNKNOWN, Job
from synthesis.baselines.patches import PatchFinder, check_patch, feather
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_range

__all__ = ["Settings", "synthesize"]


@dataclass(frozen=True)
class Settings:
    """`patch` is a patch's side in pixels, or None to follow the exemplar's size."""

    patch: int | None = None
    overlap: float = 1 / 6  # of that side: the boundary zone
    tolerance: float = 0.1  # a match this much worse than the best may be drawn
    pure: bool = False  # see `Job`

    def __post_init__(self) -> None:
        check_patch(self.patch, self.overlap)
        check_range("tolerance", self.tolerance, 0, 10)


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
    settings = settings or Settings()
    job = Job(exemplar, size, seed, tileable, progress, settings.pure)
    finder, grid = PatchFinder(job, settings.patch, settings.overlap), job.blank(0)
    if finder.cramped:
        return job.result(pixel_by_pixel(job))
    scale, source, places = job.small.scale, job.exemplar, finder.places()
    image = np.zeros((len(grid) * scale, grid.shape[1] * scale, source.shape[2]), source.dtype)
    for done, place in enumerate(places):
        job.progress("Laying patches", done, len(places))
        old = grid[place.index(grid.shape)]
        new = finder.find(old, place, settings.tolerance)
        finder.note(new)
        share = feather(old[..., 0] != UNKNOWN)
        grid[place.index(grid.shape)] = np.where(share[..., None] >= 0.5, new, old)

        left, top = new[0, 0] * scale
        patch = source[top:, left:][: place.height * scale, : place.width * scale]
        share, index = share.repeat(scale, 0).repeat(scale, 1), place.index(image.shape, scale)
        mixed = image[index] * (1 - share[..., None]) + patch * share[..., None]
        image[index] = mixed if source.dtype.kind == "f" else np.rint(mixed)
    return job.result(grid, image)
