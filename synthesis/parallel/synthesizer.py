"""Windows of an exemplar's infinite texture, and tiles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_range, check_size
from synthesis.image.exemplars import enlarge
from synthesis.image.lattice import whole_repeats
from synthesis.parallel.analysis import Analysis, analyse
from synthesis.parallel.passes import run_stages
from synthesis.parallel.plan import Stage, plain_tiling, plan
from synthesis.parallel.settings import Settings
from synthesis.patchwork.growing import fit_torus

_Pair = tuple[int, int]
_PART = 2048  # working pixels a side that are made at once, so that any window fits any GPU
_FARTHEST = 1_000_000_000  # pixels from 0, 0


class Synthesizer:
    """Makes results from an analysis, on the CPU."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    def synthesize(
        self,
        size: _Pair,
        settings: Settings | None = None,
        *,
        seed: int = 0,
        tileable: bool = False,
        origin: _Pair = (0, 0),
        progress: Progress | None = None,
    ) -> Synthesized:
        """The window of `size` (width, height) whose top left is at `origin` (x, y).

        A pixel of the texture is the same in every window that holds it. With `tileable` the
        texture is another one, which repeats every `size`.
        """
        settings = settings or Settings()
        check_size(size)
        for start in origin:
            check_range("origin", start, -_FARTHEST, _FARTHEST)
        if len(settings.jitter) > (levels := len(self.analysis.freedom)):
            raise InputError(f"jitter: has more values than the source's {levels} levels")
        if tileable:
            return self._tile(settings, seed, origin, size)
        scale = self.analysis.scale
        left, top = (start // scale for start in origin)
        columns, rows = (np.arange(n) + at % scale for at, n in zip(origin, size, strict=True))
        small = np.empty((rows[-1] // scale + 1, columns[-1] // scale + 1, 2), np.int32)
        parts = list(np.ndindex(*(-(-side // _PART) for side in small.shape[:2])))
        for done, (row, column) in enumerate(parts):
            if progress:
                progress("Synthesizing", done, len(parts))
            part = small[row * _PART :, column * _PART :][:_PART, :_PART]
            corner = left + column * _PART, top + row * _PART
            part[:] = self._window(settings, seed, corner, part.shape[1::-1], False)
        return self._coloured(enlarge(small, scale, columns, rows))

    def overview(
        self, level: int, origin: _Pair, size: _Pair, settings: Settings, seed: int = 0
    ) -> NDArray[np.int32]:
        """`(H, W, 2)` x, y of the exemplar's block that each cell of a coarse `level` shows.

        A cell is `analysis.scale << level` pixels a side, and `origin` and `size` count cells. The
        finer levels are not made, so the cost follows the cells and not the area.
        """
        check_range("level", level, 0, len(self.analysis.freedom) - 1)
        return self._window(settings, seed, origin, size, False, level) * self.analysis.scale

    def _coloured(self, coordinates: NDArray[np.int32]) -> Synthesized:
        if self.analysis.specks:
            coordinates = self.analysis.specks.avoided(coordinates)
        return Synthesized(apply_coordinates(coordinates, self.analysis.exemplar), coordinates)

    def _tile(self, settings: Settings, seed: int, origin: _Pair, size: _Pair) -> Synthesized:
        scale = self.analysis.scale
        blocks = whole_repeats(self.analysis.waves, (-(-size[0] // scale), -(-size[1] // scale)))
        small = self._window(settings, seed, (0, 0), blocks, True)
        whole = enlarge(small, scale, *(np.arange(count * scale) for count in blocks))
        tile = fit_torus(self._coloured(whole), size)
        return self._coloured(np.roll(tile.coordinates, (-origin[1], -origin[0]), (0, 1)))

    def _window(
        self,
        settings: Settings,
        seed: int,
        origin: _Pair,
        size: _Pair,
        tileable: bool,
        finest: int = 0,
    ) -> NDArray[np.int32]:
        stages = plan(self.analysis, settings, seed, origin, size, tileable, finest)
        grid = self._run(stages, plain_tiling(self.analysis, stages[0]))
        left, top = np.subtract(origin, stages[-1].first)
        return grid[top : top + size[1], left : left + size[0]].astype(np.int32)

    def _run(self, stages: list[Stage], tiling: NDArray[np.int16]) -> NDArray[Any]:
        """The last stage's grid. This is all that the GPU twin does differently."""
        return run_stages(self.analysis, stages, tiling)


def synthesize(
    exemplar: NDArray[Any],
    size: _Pair,
    settings: Settings | None = None,
    *,
    seed: int = 0,
    tileable: bool = False,
    origin: _Pair = (0, 0),
    progress: Progress | None = None,
) -> Synthesized:
    """`analyse` an `(H, W, C)` exemplar, then make one window with a `Synthesizer`."""
    check_size(size)
    return Synthesizer(analyse(exemplar, progress=progress)).synthesize(
        size, settings, seed=seed, tileable=tileable, origin=origin, progress=progress
    )
