"""What a user may choose, and the error for a picture that the method cannot use."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.image.checks import check_range

ARRANGEMENTS = ("example", "running-bond", "stack", "herringbone", "basket-weave", "voronoi")


class NoTextonsError(InputError):
    """The picture has no bricks, stones or other separate pieces to lay anew."""


@dataclass(frozen=True)
class TextonSettings:
    """`arrangement` is one of `ARRANGEMENTS`, an `(H, W, C)` drawing of cells, or a photo."""

    arrangement: str | NDArray[Any] = "example"
    mask: NDArray[Any] | None = None  # of the exemplar's size, white on the textons
    randomness: float = 0.2  # 0 to 1: how far the arrangement's vertices stray
    relaxation: int = 10  # steps that bring its edges back to their directions

    def __post_init__(self) -> None:
        if isinstance(self.arrangement, str) and self.arrangement not in ARRANGEMENTS:
            raise InputError(
                f"arrangement: {self.arrangement!r} is not one of {', '.join(ARRANGEMENTS)}"
            )
        check_range("randomness", self.randomness, 0, 1)
        check_range("relaxation", self.relaxation, 0, 1000)
