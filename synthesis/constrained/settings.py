"""What a caller may choose, and what comes back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.core.result import Synthesized

Progress = Callable[[float, float], bool | None]
"""Called with the share of the work done and the energy. Returning True ends the search early."""

ORIENTATIONS = {"upright": 1, "mirrored": 2, "all": 8}  # how many of `_labels`' eight each allows
_MOST_AGREEMENT = 1e6
_MOST_RADIUS = 64  # pixels
_MOST_EFFORT = 100


@dataclass(frozen=True)
class Settings:
    """None leaves a choice to the method.

    `agreement` is the paper's K, for colours from 0 to 1: larger follows the constraint more
    closely, smaller hides seams better. `neighbourhood` is its N, as a radius in pixels.
    Patches may be `upright`, also `mirrored` left to right, or in `all` quarter turns and mirrors.
    `effort` scales the most searches that are made after the output is first covered.
    """

    agreement: float | None = None
    neighbourhood: int | None = None
    orientations: Literal["upright", "mirrored", "all"] | None = None
    effort: float = 1.0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, value, most in (
            ("agreement", self.agreement, _MOST_AGREEMENT),
            ("neighbourhood", self.neighbourhood, _MOST_RADIUS),
            ("effort", self.effort, _MOST_EFFORT),
        ):
            if value is not None and not 0 <= value <= most:
                raise InputError(f"{name}: {value} is outside 0 to {most:,.0f}")
        if self.orientations not in (None, *ORIENTATIONS):
            raise InputError(
                f"orientations: {self.orientations!r} is not one of {', '.join(ORIENTATIONS)}"
            )


@dataclass(frozen=True, eq=False)
class Constraint:
    """The output is to look like `target` when copied from `mapped` in place of the sources.

    `mapped` has an image aligned with each source. These are the paper's C and Q.
    """

    target: NDArray[Any]
    mapped: Sequence[NDArray[Any]]
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not 0 <= self.weight <= _MOST_AGREEMENT:
            raise InputError(f"weight: {self.weight} is outside 0 to {_MOST_AGREEMENT:,.0f}")


@dataclass(frozen=True)
class Minimized(Synthesized):
    """A result, with the K and N that made it and the energy after each round, which never rises.

    Several sources count as one image in `coordinates`: stacked top to bottom in the order given,
    with their left edges in line.
    """

    agreement: float
    neighbourhood: int
    energies: tuple[float, ...]
    interrupted: bool
    blur: float | None = None  # the sigma that `restore` undid
