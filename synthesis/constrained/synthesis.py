"""The method in general: any sources under any constraints (section IV-C, Extensions)."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from synthesis.constrained import pictures as p
from synthesis.constrained.compose import compose
from synthesis.constrained.settings import Constraint, Minimized, Progress, Settings
from synthesis.constrained.sheet import Sheet
from synthesis.constrained.solve import Tuning, solve
from synthesis.core.errors import InputError
from synthesis.image.checks import checked_image

_TUNING = Tuning(strictness=1.5, patch=32, searches=4.0, orientations="all")


def synthesize(
    sources: Sequence[NDArray[Any]],
    constraints: Sequence[Constraint],
    *,
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> Minimized:
    """An image of the first constraint's size, in patches of `sources`, with no colour changed."""
    if not constraints:
        raise InputError("constraints: there are none")
    size = p.size_of(checked_image(constraints[0].target, "guide"))
    p.check_output(size, "guide")
    sheet = Sheet.of(sources, "source")
    guides, target = sheet.guides(sources, constraints, size)
    colours, usable, reduction = sheet.reduced()
    guides = p.block_means(guides, reduction)
    solution = solve(
        colours, usable, guides, target, size, _TUNING, settings, progress, reduction=reduction
    )
    image, coordinates = compose(solution, sheet.pixels)
    return solution.result(image, sheet.in_sources(coordinates))
