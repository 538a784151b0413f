"""Synthesizing natural textures (Ashikhmin 2001; Reitsamer 2008, 2.1.2).

Departures: a few random candidates stand beside the neighbours' continuations, so that a patch
need not run to the exemplar's edge. A large exemplar is used on a coarser level first, where the
window holds its structure. The target counts in every pass, as its mean over the window.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.baselines.coherence import CoherentSearch, refine, wear
from synthesis.baselines.job import Floats, Job, check_window, spread_lines
from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.core.pyramids import gaussian_pyramid
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_range, checked_image
from synthesis.image.colour import opaque_pixels, to_lab
from synthesis.image.conversion import to_rgb8

__all__ = ["Settings", "synthesize"]
_DRAWS = 24  # random candidates for each pixel
_MOST_WORK = 7e11
_TARGET_WEIGHT = 1.0  # against the match between neighbourhoods


@dataclass(frozen=True)
class Settings:
    """The exemplar is halved until it has `working_side` squared pixels."""

    window: int = 9  # the neighbourhood's side, in those pixels
    passes: int = 3
    working_side: int = 160
    pure: bool = False  # see `Job`

    def __post_init__(self) -> None:
        check_window(self.window)
        check_range("passes", self.passes, 1, 20)
        check_range("working_side", self.working_side, 16, 2048)


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: Settings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    target: NDArray[Any] | None = None,
    progress: Progress | None = None,
) -> Synthesized:
    """A texture of `size` (width, height) like `exemplar` `(H, W, C)`.

    It follows the colours of `target`, an image of that size, except where that is transparent.
    """
    target = None if target is None else checked_image(target, "target")
    if target is not None and target.shape[1::-1] != tuple(size):
        raise InputError(
            "target: is {}x{} but the size is {}x{}".format(*target.shape[1::-1], *size)
        )
    settings = settings or Settings()
    job = Job(exemplar, size, seed, tileable, progress, settings.pure)
    level = job.level_within(settings.working_side)
    job.check_work(
        level, settings.passes * (_DRAWS + settings.window**2) * settings.window**2, _MOST_WORK
    )
    steering = [None] * (level + 1) if target is None else _steering(job, target, level + 1)
    grid, search = job.blank(level), CoherentSearch(job, level, settings.window, steering[level])
    y, x = np.indices(grid.shape[:2]).reshape(2, -1)
    for number in range(settings.passes):
        job.progress("Synthesizing", number, settings.passes)
        way = 1 - 2 * (number % 2)
        search.sweep(grid, y[::way], x[::way], _DRAWS, wear(job, level) * (target is None))
    return job.result(refine(job, grid, level, steering.__getitem__), anchored=target is not None)


def _steering(job: Job, target: NDArray[Any], levels: int) -> list[Any]:
    """For each level, the exemplar's and the target's local colours, and where the latter count."""

    def pyramid(image: Floats) -> list[Floats]:
        blurred = ndimage.gaussian_filter(image, 2 ** (levels - 1), axes=(0, 1))
        return gaussian_pyramid(blurred, levels)

    target = target[spread_lines(target.shape, job.shape(0))]
    painted = opaque_pixels(target).astype(np.float32)[..., None]
    own, covered = pyramid(job.small.lab()), pyramid(painted)
    wanted = pyramid(to_lab(to_rgb8(target)) * painted)
    weight = np.float32(_TARGET_WEIGHT / max(own[-1].var(axis=(0, 1)).sum(), 1))
    return [
        (own[n], wanted[n] / np.maximum(covered[n], 1e-3), weight * covered[n][..., 0])
        for n in range(levels)
    ]
