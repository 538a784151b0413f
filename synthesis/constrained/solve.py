"""From pictures to labels: the working size, and the choice of K and N (section V-H).

The paper leaves K and N to the user. Here N follows the size of the constraint's features, and K
makes a given mismatch, relative to the constraint's contrast, cost as much as a typical seam.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.constrained.labels import Floats, Labels, Problem, centres, magnified
from synthesis.constrained.minimize import Plan, minimize
from synthesis.constrained.pictures import BICUBIC, Size, resample, size_of
from synthesis.constrained.settings import ORIENTATIONS, Minimized, Progress, Settings

_USUAL_CELLS = 400_000  # a larger output is judged at every second pixel, or third, and so on
_WIDEST_STEP = 8  # pixels
_SEAM_SHIFT = 5  # pixels: colours this far apart differ as those of two fair matches do
_LEAST_SEAM_COST = 0.01
_LEAST_VARIANCE = 1e-4
_WIDEST_RADIUS = 4  # cells, when chosen automatically
_SMALLEST_PATCH = 8  # cells


@dataclass(frozen=True)
class Tuning:
    """What differs between the uses of the method."""

    strictness: float  # a cell as wrong as the constraint varies costs this many boundary edges
    patch: int  # cells a side
    searches: float  # at most, for each patch of area
    orientations: str
    step: int | None = None  # pixels a cell; None follows the size of the output


@dataclass(frozen=True, eq=False)
class Solution:
    """A label for each cell of `step` pixels a side, and how they were reached."""

    labels: Labels
    step: int
    size: Size
    agreement: float
    neighbourhood: int
    energies: tuple[float, ...]
    interrupted: bool

    def result(self, image: NDArray[Any], coordinates: NDArray[np.int32]) -> Minimized:
        return Minimized(
            image, coordinates, self.agreement, self.neighbourhood, self.energies, self.interrupted
        )


def solve(
    colours: Floats,
    usable: NDArray[np.bool_],
    guides: Floats,
    constraint: Floats,
    size: Size,
    tuning: Tuning,
    settings: Settings | None,
    progress: Progress | None,
    *,
    reduction: int = 1,
    wanted: NDArray[np.bool_] | None = None,
    hints: NDArray[np.int32] | None = None,
) -> Solution:
    """Label an output of `size`. `colours`, `usable` and `guides` are reduced by `reduction`.

    `constraint`, `wanted` and `hints` (source x, y) cover the output, each at any size.
    """
    settings = settings or Settings()
    working = -(-size[0] // reduction), -(-size[1] // reduction)
    step = tuning.step or round(np.sqrt(working[0] * working[1] / _USUAL_CELLS))
    step = max(min(step, tuning.step or _WIDEST_STEP, min(usable.shape) // 16), 1)
    # Between cells, a patch is read up to one step beyond the cell that chose it.
    inner = ndimage.minimum_filter(usable, 2 * step + 1, mode="constant") if step > 1 else usable
    step, usable = (step, inner) if 4 * inner.sum() > usable.sum() else (1, usable)
    x, y = (centres(-(-side // step), step).clip(max=side - 1) for side in working)
    cells = np.dstack(
        [
            resample(constraint[..., n, None], working, BICUBIC)[y][:, x]
            for n in range(constraint.shape[2])
        ]
    )

    def at_cells(image: NDArray[Any]) -> NDArray[Any]:
        width, height = size_of(image)
        return image[y * height // working[1]][:, x * width // working[0]]

    pixels = step * reduction
    seam_cost = _seam_cost(colours, usable)
    variance = max(float(cells.var(axis=(0, 1), dtype=np.float64).sum()), _LEAST_VARIANCE)
    variance = max(
        variance, 0.25 * float(guides[::2, ::2].var(axis=(0, 1), dtype=np.float64).sum())
    )
    neighbourhood = settings.neighbourhood
    if neighbourhood is None:
        neighbourhood = _radius(cells) * pixels
    radius = round(neighbourhood / pixels)
    # A cell stands for its area in the sum and again in the neighbourhood, but only for its side
    # in a seam: hence the cube.
    agreement = settings.agreement
    if agreement is None:
        balance = tuning.strictness * seam_cost / variance / (2 * radius + 1) ** 2
        agreement = float(f"{balance / pixels**3:.3g}")

    # One layout in memory, so that each kernel is compiled once.
    colours, guides, cells = (np.ascontiguousarray(a, np.float32) for a in (colours, guides, cells))
    weight = float(agreement * pixels**3)
    problem = Problem(colours, guides, np.ascontiguousarray(usable), cells, step, weight, radius)
    room = min(*usable.shape, int(np.sqrt(usable.sum()))) // (2 * step)
    patch = max(min(tuning.patch, room), _SMALLEST_PATCH)
    plan = Plan(
        patch,
        tuning.searches * settings.effort,
        seam_cost,
        ORIENTATIONS[settings.orientations or tuning.orientations],
        settings.seed,
        None if wanted is None else at_cells(wanted),
        None if hints is None else at_cells(hints),
    )
    labels, energies, interrupted = minimize(problem, plan, progress)
    labels = magnified(labels, reduction)
    return Solution(labels, pixels, size, agreement, neighbourhood, tuple(energies), interrupted)


def _seam_cost(colours: Floats, usable: NDArray[np.bool_]) -> float:
    ahead, behind = np.s_[_SEAM_SHIFT::3, _SEAM_SHIFT::3], np.s_[:-_SEAM_SHIFT:3, :-_SEAM_SHIFT:3]
    distances = np.linalg.norm(colours[ahead] - colours[behind], axis=2)[
        usable[ahead] & usable[behind]
    ]
    return max(2 * float(distances.mean()) if distances.size else 0.0, _LEAST_SEAM_COST)


def _radius(cells: Floats) -> int:
    """A third of the distance, in cells, over which the constraint changes by its own contrast."""
    slope = sum(
        float(np.square(np.diff(cells, axis=axis)).sum(dtype=np.float64)) for axis in range(2)
    )
    spread = float(cells.var(axis=(0, 1), dtype=np.float64).sum()) * cells[..., 0].size
    return int(np.clip(round(np.sqrt(spread / max(slope, 1e-9)) / 3), 1, _WIDEST_RADIUS))
