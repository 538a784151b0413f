"""What the baselines share: the exemplar's pyramid, and a result's way back to full size."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.core.pyramids import block_minima, gaussian_pyramid
from synthesis.core.result import Synthesized
from synthesis.image.checks import check_range, check_size
from synthesis.image.exemplars import Reduced, enlarge
from synthesis.image.lattice import find_lattice, whole_repeats
from synthesis.patchwork.growing import fit_torus

Floats = NDArray[np.float32]
Grid = NDArray[np.int32]  # (H, W, 2) x, y in one level of the exemplar, or UNKNOWN
UNKNOWN = -1
_MOST_PIXELS = 1_500_000  # larger exemplars are used at a half, a quarter, ...
_MOST_RESULT_PIXELS = 25_000_000  # which take a minute or two
_SMALLEST_SIDE = 12  # pixels of the coarsest level
_EDGE_WEIGHT = 0.6  # against the colours
_PHASE_WEIGHT = 0.8


@dataclass(frozen=True)
class Layer:
    """A level of the exemplar. Costs are mean squared differences of `looks`."""

    looks: Floats  # (h, w, 4) CIELAB and edge strength, with a variance of 1 in all
    usable: NDArray[np.bool_]  # (h, w)
    guide: Floats  # (h, w, G) to be compared with `Job.wanted`


def check_window(window: int) -> None:
    check_range("window", window, 3, 31)
    if window % 2 == 0:
        raise InputError(f"window: {window} is even, so it has no middle pixel")


class Job:
    """One result in the making. Level 0 is the finest.

    A `pure` one matches colours alone, as the papers do. Otherwise edge strength counts too,
    courses are kept straight, and patches that are much used cost more.
    """

    def __init__(
        self,
        exemplar: NDArray[Any],
        size: tuple[int, int],
        seed: int,
        tileable: bool,
        progress: Progress | None,
        pure: bool = False,
    ) -> None:
        self.pure = pure
        check_size(size, _MOST_RESULT_PIXELS)
        self.small = small = Reduced.of(exemplar, _MOST_PIXELS)
        self.exemplar, self.size, self.tileable = small.whole, size, tileable
        self.rng = np.random.default_rng(seed % 2**64)
        self.progress: Progress = progress or (lambda *_: None)

        lattice = find_lattice(small.with_alpha())
        if pure:
            lattice = replace(lattice, waves=lattice.waves[:0], phases=lattice.phases[..., :0])
        self._blocks = -(-size[0] // small.scale), -(-size[1] // small.scale)
        if tileable:
            self._blocks = whole_repeats(lattice.waves, self._blocks)
        self._waves = lattice.fitted(self._blocks) if tileable else lattice.waves
        lab = small.lab()
        edges = ndimage.gaussian_gradient_magnitude(lab[..., 0], 1)
        edges *= (
            (not pure) * _EDGE_WEIGHT * _spread(lab[small.usable]) / _spread(edges[small.usable])
        )
        count = max(1, min(lab.shape[:2]) // _SMALLEST_SIDE).bit_length()
        self.layers: list[Layer] = []
        pyramid = gaussian_pyramid(np.dstack([lab, edges]), count)
        for level, room in enumerate(block_minima(small.usable, count)):
            usable, looks = room[:: 2**level, :: 2**level], pyramid[level]
            if not usable.any():
                break
            looks = (looks - looks[usable].mean(axis=0, dtype=float)) / _spread(looks[usable])
            guide = _on_circle(lattice.phases[:: 2**level, :: 2**level])
            self.layers.append(Layer(looks.astype(np.float32), usable.copy(), guide))

    def shape(self, level: int) -> tuple[int, int]:
        """The result's height and width on `level`."""
        return -(-self._blocks[1] >> level), -(-self._blocks[0] >> level)

    def blank(self, level: int) -> Grid:
        return np.full((*self.shape(level), 2), UNKNOWN, np.int32)

    def level_within(self, side: int) -> int:
        """The finest level that has at most `side` squared pixels, or else the coarsest."""
        return sum(layer.usable.size > side * side for layer in self.layers[:-1])

    def check_work(self, level: int, each: int, most: float) -> None:
        """Refuse a search of `level` that compares `each` pixels for every one that it makes."""
        height, width = self.shape(level)
        if (work := height * width * each) > most:
            raise InputError(
                f"size: {self.size[0]}x{self.size[1]} needs {work:.1e} comparisons of pixels, over "
                f"this method's limit of {most:.0e}; lower it, the window or the working side"
            )

    def wanted(self, level: int, y: Any, x: Any) -> Floats:
        """`(..., G)`: the guide that keeps courses straight at these pixels of the result."""
        phases = np.multiply.outer(x, self._waves[:, 0]) + np.multiply.outer(y, self._waves[:, 1])
        return _on_circle(phases * 2**level % 1)

    def result(
        self, grid: Grid, blended: NDArray[Any] | None = None, *, anchored: bool = False
    ) -> Synthesized:
        """The finest level's `grid` at full size. `blended` is its picture, in whole blocks.

        A tile is opened where that shows least, unless it is `anchored`.
        """
        scale = self.small.scale
        width, height = np.multiply(grid.shape[1::-1], scale) if self.tileable else self.size
        coordinates = enlarge(grid, scale, np.arange(width), np.arange(height))
        coordinates = self.small.specks.avoided(coordinates)
        image = apply_coordinates(coordinates, self.exemplar) if blended is None else blended
        made = Synthesized(image[:height, :width], coordinates)
        if self.tileable and not anchored:
            return fit_torus(made, self.size)
        kept = spread_lines(coordinates.shape, self.size[::-1])
        return Synthesized(made.image[kept], coordinates[kept]) if self.tileable else made


def spread_lines(shape: tuple[int, ...], wanted: tuple[int, int]) -> tuple[NDArray[Any], ...]:
    """The index that brings an image of `shape` to the `wanted` height and width."""
    return np.ix_(*(np.arange(new) * old // new for old, new in zip(shape, wanted, strict=False)))


def _spread(values: Floats) -> float:
    return max(float(np.sqrt(values.var(axis=0, dtype=float).sum())), 1e-2)


def _on_circle(phases: NDArray[Any]) -> Floats:
    angles = (2 * np.pi * phases).astype(np.float32)
    return np.concatenate([np.cos(angles), np.sin(angles)], axis=-1) * np.float32(_PHASE_WEIGHT)
