"""What can change from one result to the next without a new analysis."""

from dataclasses import dataclass

from synthesis.core.errors import InputError
from synthesis.image.checks import check_range


@dataclass(frozen=True)
class Settings:
    """How far the exemplar is shuffled, and how the joins are mended."""

    jitter: tuple[float, ...] = (1.0,)  # 0 to 1 for each level, coarsest first; the rest get 0
    jump_penalty: float = 1.0  # the paper's kappa: more gives larger patches, and harder seams
    passes: int = 2  # of correction, on each level

    def __post_init__(self) -> None:
        if not isinstance(self.jitter, tuple | list) or not self.jitter:
            raise InputError(f"jitter: {self.jitter!r} is not a number for each of some levels")
        for amount in self.jitter:
            check_range("jitter", amount, 0, 1)
        check_range("jump_penalty", self.jump_penalty, 0, 10)
        check_range("passes", self.passes, 0, 8)
