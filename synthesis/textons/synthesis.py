"""The whole method in one call."""

from typing import Any

from numpy.typing import NDArray

from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.textons.analysis import analyse
from synthesis.textons.arranging import arrange
from synthesis.textons.raster import rasterize
from synthesis.textons.settings import TextonSettings


def synthesize(
    exemplar: NDArray[Any],
    size: tuple[int, int],
    settings: TextonSettings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    progress: Progress | None = None,
) -> Synthesized:
    """A texture of `size` (width, height). Raises `NoTextonsError` for a picture without any."""
    textons = analyse(exemplar, settings.mask if settings else None, progress=progress)
    return rasterize(arrange(textons, size, settings, seed=seed, tileable=tileable))
