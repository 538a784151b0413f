"""Which method suits an exemplar, and what to do when its result falls short.

Graph cuts keep bricks and stones whole, so they come first. They see only the overlap, though, so
their courses can drift or step. Parallel synthesis holds every pixel to its course. Its smaller
patches also suit a fine grain, where there are no shapes to keep.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis import graphcut, parallel
from synthesis.auto.regularity import Regularity, analyse, mean_detail
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_size

_LARGE = 9  # times the exemplar's area
_LEAST_STRAIGHTNESS = 0.75
_MOST_BREAKS = 0.03
_HOPELESS_BREAKS = 0.1  # another seed will not help
_DETAIL_SLACK = 0.1  # either side of a ratio of 1
_TRIES = 3
_RETRIED_PIXELS = 2_500_000  # a larger result averages its luck out
_SEED_STEP = 1_000_003  # so that a retry is not the result of the next seed


@dataclass(frozen=True)
class Chosen(Synthesized):
    """`method` gives the same result with `seed` and its default settings."""

    method: str
    reason: str
    seed: int


class Synthesizer:
    """Makes results from an exemplar's `Regularity`."""

    def __init__(self, regularity: Regularity) -> None:
        self.regularity = regularity

    def synthesize(
        self,
        size: tuple[int, int],
        *,
        seed: int = 0,
        tileable: bool = False,
        progress: Progress | None = None,
    ) -> Chosen:
        """A texture of `size` (width, height), by the method that suits it."""
        check_size(size)
        found, area = self.regularity, size[0] * size[1]
        exemplar = found.exemplar
        common: dict[str, Any] = {"tileable": tileable, "progress": progress}
        if found.fine and area > _LARGE * exemplar[..., 0].size:
            reason = "a fine grain over a large area, which needs no large patches"
            return _in_parallel(exemplar, size, seed, common, reason)
        reason = (
            "a fine grain" if found.fine else "irregular shapes, which large patches keep whole"
        )
        if found.period:
            reason = f"{'courses' if found.ruled else 'a loose repeat'} every {found.period:.0f} px"

        tries, detail, best = _TRIES if area <= _RETRIED_PIXELS else 1, mean_detail(exemplar), None
        for attempt in range(seed, seed + tries * _SEED_STEP, _SEED_STEP):
            made = graphcut.synthesize(exemplar, size, seed=attempt, **common)
            straightness, breaks = found.courses(made.coordinates)
            if breaks > _HOPELESS_BREAKS:
                break
            if straightness < _LEAST_STRAIGHTNESS or breaks > _MOST_BREAKS:
                continue
            miss = abs(np.log((mean_detail(made.image) + 0.01) / (detail + 0.01)))
            if best is None or miss < best[0]:
                best = miss, Chosen(made.image, made.coordinates, "graphcut", reason, attempt)
            if miss <= _DETAIL_SLACK:
                break
        if best:
            return best[1]
        reason += ", which graphcut did not keep straight"
        return _in_parallel(exemplar, size, seed, common, reason)


def _in_parallel(
    exemplar: NDArray[Any], size: tuple[int, int], seed: int, common: dict[str, Any], reason: str
) -> Chosen:
    made = parallel.synthesize(exemplar, size, seed=seed, **common)
    return Chosen(made.image, made.coordinates, "parallel", reason, seed)


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    progress: Progress | None = None,
) -> Chosen:
    """A texture of `size` (width, height) like `exemplar` `(H, W, C)`. There are no `settings`."""
    check_size(size)
    synthesizer = Synthesizer(analyse(exemplar))
    return synthesizer.synthesize(size, seed=seed, tileable=tileable, progress=progress)
