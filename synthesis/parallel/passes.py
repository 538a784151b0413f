"""Upsampling, jitter and correction (3.2.2): the twins of `shaders/parallel_*.frag`.

A grid holds, for each cell, the top left corner of its block in the exemplar. Departure: jitter
that would leave the exemplar is drawn again rather than wrapped, and lands on the lattice's phase.
"""

import numpy as np
from numpy.typing import NDArray

from synthesis.core.kernels import kernel
from synthesis.core.threads import map_threads
from synthesis.parallel.analysis import Analysis, Level
from synthesis.parallel.neighbourhoods import COMPONENTS, PROJECTION_UNIT
from synthesis.parallel.plan import PENALTY_UNIT, Stage

_Grid = NDArray[np.int16]
_Pair = tuple[int, int]
_Bytes = NDArray[np.int8]
_BAND_CELLS = 6000  # corrected by one task
_PADDED = 128  # values in a neighbourhood, of which 100 count
_WORD = 0xFFFFFFFF


def run_stages(analysis: Analysis, stages: list[Stage], tiling: _Grid) -> _Grid:
    """The last stage's grid, from the first one's `tiling`."""
    grid = tiling
    for stage in stages:
        if stage.parent is not None:
            grid = _upsample(grid, stage.parent, stage.count, 2**stage.level)
        if stage.attempts:
            exemplar = analysis.guide, analysis.freedom[stage.level], stage.level, stage.stride_bits
            draws = stage.first, stage.reach, stage.attempts, stage.key
            _jitter(grid, *exemplar, *draws, stage.waves, stage.steps)
        for parity in stage.subpasses:
            _subpass(grid, analysis.guide, analysis.levels[stage.level], stage, parity)
    return grid


def _subpass(
    grid: _Grid, guide: NDArray[np.uint8], level: Level, stage: Stage, parity: _Pair
) -> None:
    across, down = (_neighbours(stage, axis)[parity[axis] :: 2].copy() for axis in (0, 1))
    corrected = np.empty((len(down), len(across), 2), np.int16)
    tables = guide, level.appearance, level.projection, level.descriptors, level.jumps
    numbers = stage.level, stage.stride_bits, stage.penalty
    rows = max(1, _BAND_CELLS // max(1, len(across)))
    bands = [slice(top, top + rows) for top in range(0, len(down), rows)]

    def correct(band: slice) -> None:
        _correct(grid, across, down[band], *tables, *numbers, corrected[band])

    list(map_threads(correct, bands) if len(bands) > 1 else map(correct, bands))
    grid.view(np.int32)[parity[1] :: 2, parity[0] :: 2] = corrected.view(np.int32)


def _neighbours(stage: Stage, axis: int) -> NDArray[np.int64]:
    """`(count, 5, 2)`: the cell that holds each cell's neighbour, and how far into it that lies.

    That is more than 0 only across the edge of a tile which is not a whole number of cells.
    """
    side, count, period = 2**stage.level, stage.count[axis], stage.period[axis]
    cells = np.arange(count)[:, None] + np.arange(-2, 3)
    pixels = cells * side % period if period else cells.clip(0, count - 1) * side
    return np.stack(np.divmod(pixels, side), axis=-1)


@kernel
def _upsample(parents: _Grid, first: _Pair, count: _Pair, side: int) -> _Grid:
    grid = np.empty((count[1], count[0], 2), np.int16)
    for row in range(count[1]):
        for column in range(count[0]):
            y, x = row + first[1], column + first[0]
            grid[row, column, 0] = parents[y >> 1, x >> 1, 0] + (x & 1) * side
            grid[row, column, 1] = parents[y >> 1, x >> 1, 1] + (y & 1) * side
    return grid


@kernel
def _mix(bits: int) -> int:
    bits &= _WORD
    bits = (bits ^ bits >> 15) * 0x2C1B3C6D & _WORD
    bits = (bits ^ bits >> 13) * 0x297A2D39 & _WORD
    return bits ^ bits >> 16


@kernel
def _jitter(
    grid: _Grid,
    guide: NDArray[np.uint8],
    freedom: NDArray[np.uint8],
    level: int,
    stride_bits: int,
    first: _Pair,
    reach: _Pair,
    attempts: int,
    key: int,
    waves: tuple[_Pair, _Pair],
    steps: tuple[_Pair, _Pair],
) -> None:
    height, width = guide.shape[:2]
    half = (1 << level) >> 1
    # Later draws reach up to a period farther, to find the phase inside the exemplar.
    spare_x, spare_y = abs(steps[0][0]) + abs(steps[1][0]), abs(steps[0][1]) + abs(steps[1][1])
    for row in range(grid.shape[0]):
        for column in range(grid.shape[1]):
            x, y = np.int64(grid[row, column, 0]), np.int64(grid[row, column, 1])
            cell_x, cell_y = first[0] + column, first[1] + row
            free = np.int64(freedom[y >> stride_bits, x >> stride_bits])
            bits = _mix(_mix(key + cell_x) + cell_y)
            for attempt in range(attempts):
                bits = _mix(bits + 0x9E3779B1)
                far_x = (reach[0] * (free + 1) >> 8) + (attempt * spare_x >> 10)
                far_y = (reach[1] * (free + 1) >> 8) + (attempt * spare_y >> 10)
                far_x, far_y = min(far_x, width), min(far_y, height)
                u = x + ((bits & 0x3FFF) * (2 * far_x + 1) >> 14) - far_x
                v = y + ((bits >> 18) * (2 * far_y + 1) >> 14) - far_y
                middle = guide[min(max(v + half, 0), height - 1), min(max(u + half, 0), width - 1)]
                for wave in range(2):
                    wanted = waves[wave][0] * ((cell_x << level) + half)
                    wanted += waves[wave][1] * ((cell_y << level) + half)
                    lag = ((wanted >> 24) - middle[2 + wave] + 128 & 255) - 128
                    u += lag * steps[wave][0] + 2048 >> 12
                    v += lag * steps[wave][1] + 2048 >> 12
                inside = 0 <= u < width and 0 <= v < height
                if inside and guide[v, u, 1 if free else 0] > level:
                    grid[row, column, 0], grid[row, column, 1] = u, v
                    break


@kernel
def _correct(
    grid: _Grid,
    across: NDArray[np.int64],
    down: NDArray[np.int64],
    guide: NDArray[np.uint8],
    appearance: _Bytes,
    projection: _Bytes,
    descriptors: _Bytes,
    jumps: NDArray[np.int16],
    level: int,
    stride_bits: int,
    penalty: int,
    corrected: _Grid,
) -> None:
    height, width = guide.shape[:2]
    side, pitch = 1 << level, appearance.shape[1]
    # Flat tables, unsigned indices and a padded neighbourhood let the compiler use whole vectors.
    texels, known = appearance.reshape(-1).view(np.int32), descriptors.reshape(-1)
    weights = np.zeros(COMPONENTS * _PADDED, np.int16)
    for component in range(COMPONENTS):
        for value in range(100):
            weights[component * _PADDED + value] = projection[value >> 2, value & 3, component]
    gathered = np.zeros(_PADDED // 4, np.int32)
    seen, wanted = gathered.view(np.int8), np.empty(COMPONENTS, np.int16)
    starts = np.empty((9, 2), np.int64)
    for row in range(len(down)):
        for column in range(len(across)):
            count = 0
            for near in range(9):
                j, i = 1 + (near + 4) % 9 // 3, 1 + (near + 4) % 3  # the cell itself comes first
                y, x = np.uint64(down[row, j, 0]), np.uint64(across[column, i, 0])
                start_x = grid[y, x, 0] + across[column, i, 1] - (i - 2) * side
                start_y = grid[y, x, 1] + down[row, j, 1] - (j - 2) * side
                for earlier in range(count):
                    if starts[earlier, 0] == start_x and starts[earlier, 1] == start_y:
                        break
                else:
                    starts[count, 0], starts[count, 1] = start_x, start_y
                    count += 1
            corrected[row, column, 0], corrected[row, column, 1] = starts[0, 0], starts[0, 1]
            if count == 1 or guide[starts[0, 1], starts[0, 0], 1] <= level:
                continue

            for j in range(5):
                for i in range(5):
                    y, x = np.uint64(down[row, j, 0]), np.uint64(across[column, i, 0])
                    u = min(grid[y, x, 0] + across[column, i, 1], width - 1) >> stride_bits
                    v = min(grid[y, x, 1] + down[row, j, 1], height - 1) >> stride_bits
                    gathered[5 * j + i] = texels[np.uint64(v * pitch + u)]
            for component in range(COMPONENTS):
                total = np.int32(PROJECTION_UNIT // 2)
                for value in range(_PADDED):
                    weight = np.int32(weights[component * _PADDED + value])
                    total = np.int32(total + weight * seen[value])
                wanted[component] = min(max(int(total) // PROJECTION_UNIT, -127), 127)

            least = 1 << 30
            for near in range(count):
                start_x, start_y = starts[near, 0], starts[near, 1]
                y = np.uint64(min(max(start_y, 0), height - 1) >> stride_bits)
                x = np.uint64(min(max(start_x, 0), width - 1) >> stride_bits)
                for jump in range(3):
                    u = start_x + (jumps[y, x, jump - 1, 0] if jump else 0)
                    v = start_y + (jumps[y, x, jump - 1, 1] if jump else 0)
                    if not (0 <= u < width and 0 <= v < height) or guide[v, u, 1] <= level:
                        continue
                    first = np.uint64(
                        ((v >> stride_bits) * pitch + (u >> stride_bits)) * COMPONENTS
                    )
                    distance = np.int32(1)
                    for component in range(COMPONENTS):
                        step = np.int32(wanted[component] - known[first + np.uint64(component)])
                        distance = np.int32(distance + step * step)
                    cost = int(distance) * (penalty if jump else PENALTY_UNIT)
                    if cost < least:
                        least = cost
                        corrected[row, column, 0], corrected[row, column, 1] = u, v
