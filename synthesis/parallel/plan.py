"""Which cells of each level a window needs, and the whole numbers that steer its passes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from synthesis.core.pyramids import stack_stride
from synthesis.parallel.analysis import Analysis
from synthesis.parallel.settings import Settings

_Pair = tuple[int, int]
SUBPASSES = ((0, 0), (1, 1), (1, 0), (0, 1))  # the x, y parity of the cells that each corrects
# How far a pass can carry the effect of the grid's edge: a subpass reaches two cells back to one
# of the same parity, and one cell to one of the other.
_CELLS_A_PASS = 6
_ATTEMPTS = 64
PENALTY_UNIT = 16
_FINE_PENALTY = 0.25  # of the jump penalty, on the two finest levels
_STEP_UNIT = 16  # parts of a pixel


@dataclass(frozen=True)
class Stage:
    """One level's grid of cells, each a block of `2**level` pixels. Pairs are x, y."""

    level: int
    stride_bits: int  # a place in the exemplar, shifted by this, is one in the level's tables
    first: _Pair  # the grid's first cell in the infinite texture, which is even
    count: _Pair
    period: _Pair  # the tile's size in pixels, or 0 for the infinite texture
    parent: _Pair | None  # the first cell's child number in the grid above; None on the top level
    reach: _Pair  # of the jitter, in pixels
    attempts: int  # draws of a cell's jitter before it stays where it is; 0 for no jitter
    key: int  # of the jitter's hash
    waves: tuple[_Pair, _Pair]  # in 2**-32 cycles a pixel
    steps: tuple[_Pair, _Pair]  # one cycle of each wave, in 16ths of a pixel
    subpasses: tuple[_Pair, ...]
    penalty: int  # the factor on a jump's distance, in 16ths


def plan(
    analysis: Analysis,
    settings: Settings,
    seed: int,
    origin: _Pair,
    size: _Pair,
    tileable: bool,
    finest: int = 0,
) -> list[Stage]:
    """The stages of a window, coarsest first. A tile starts at 0, 0.

    They end at the level `finest`, in whose cells `origin` and `size` are counted.
    """
    top = len(analysis.freedom) - 1
    if tileable:
        top = min(top, max(1, min(size) // 2).bit_length() - 1)
    waves, steps = np.zeros((2, 2, 2))
    found = len(analysis.waves)
    waves[:found] = np.rint(analysis.waves * size) / size if tileable else analysis.waves
    steps[:found] = np.linalg.pinv(analysis.waves).T if found else 0
    keys = np.random.SeedSequence(seed % 2**64).generate_state(top + 1) >> 1

    stages = []
    start, stop = np.array(origin), np.add(origin, size)
    for level in range(finest, top + 1):
        passes = settings.passes * (level < min(len(analysis.levels), top))
        margin = 0 if tileable else passes * _CELLS_A_PASS
        start, stop = (start - margin) // 2 * 2, stop + margin
        amount = settings.jitter[top - level] if top - level < len(settings.jitter) else 0
        extent = np.array(analysis.guide.shape[1::-1]) if level == top else np.full(2, 2**level)
        stages.append((level, start, stop - start, np.rint(amount * extent), passes))
        start, stop = start // 2, (stop + 1) // 2
    return [
        Stage(
            level,
            stack_stride(level).bit_length() - 1,
            _pair(first),
            _pair(count),
            size if tileable else (0, 0),
            None if level == top else _pair(first - 2 * stages[level - finest + 1][1]),
            _pair(reach),
            _ATTEMPTS if level == top or reach.any() else 0,
            int(keys[level]),
            (_pair(waves[0] * 2**32), _pair(waves[1] * 2**32)),
            (_pair(steps[0] * _STEP_UNIT), _pair(steps[1] * _STEP_UNIT)),
            SUBPASSES * passes,
            round(PENALTY_UNIT * (1 + settings.jump_penalty * _penalty_share(analysis, level))),
        )
        for level, first, count, reach, passes in reversed(stages)
    ]


def _penalty_share(analysis: Analysis, level: int) -> float:
    """Jumps break up shapes on the coarse levels, and hide seams on the fine ones."""
    return float(np.interp(level, (1, max(2, len(analysis.levels) - 1)), (_FINE_PENALTY, 1)))


def _pair(values: NDArray[np.number]) -> _Pair:
    return round(values[0].item()), round(values[1].item())


def plain_tiling(analysis: Analysis, stage: Stage) -> NDArray[np.int16]:
    """`(rows, columns, 2)`: the top level before its jitter. Unusable blocks are replaced."""
    side = 2**stage.level
    blocks = np.array(analysis.guide.shape[1::-1]) // side
    x, y = np.meshgrid(*(np.arange(count) for count in stage.count))
    cells = np.stack([x, y], axis=-1) + stage.first
    places = cells % blocks * side
    unusable = analysis.guide[places[..., 1], places[..., 0], 0] <= stage.level
    if unusable.any():
        usable = np.argwhere(analysis.guide[..., 0] > stage.level)[:, ::-1]
        scattered = (cells[unusable] % blocks @ (73_856_093, 19_349_663)) % len(usable)
        places[unusable] = usable[scattered]
    return places.astype(np.int16)
