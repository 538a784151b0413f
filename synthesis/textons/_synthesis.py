"""The whole method in one call."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from synthesis._result import Synthesized
from synthesis.textons._settings import NoTextonsError, TextonSettings


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: TextonSettings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    progress: Callable[[str, int, int], None] | None = None,
) -> Synthesized:
    """A texture of `size` (width, height). Raises `NoTextonsError` for a picture without any."""
    raise NoTextonsError("exemplar: the texton analysis is not built yet")
