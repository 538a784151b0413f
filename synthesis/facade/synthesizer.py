"""Bidirectional and bulk synthesis (Lefebvre et al. 2010, section 4): rows first, then columns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.facade.analysis import FacadeHints, analyse
from synthesis.facade.assembler import MAX_SIDE, Assembler, FacadeSettings
from synthesis.facade.assembly import Assembly, Facade
from synthesis.facade.control import FacadeControl, along_axis
from synthesis.facade.cuts import make_planes
from synthesis.facade.opaque import OpaquePart
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import mask_levels

_MOST_VARIANTS = 100
_VARIANTS_SHUNNED = 6  # the latest; there is no keeping away from all of many


class FacadeSynthesizer:
    """Makes facades of any size from one upright, head-on image. Threads may share one.

    `image` is `(H, W)` or `(H, W, C)`; its transparent pixels are never shown. `window_mask`, of
    the same height and width, is bright on the windows, which cuts then avoid. If it is the
    image's own last channel, that is no opacity. `name` stands for the image in errors. The
    analysis is done here, or read from the cache.
    """

    def __init__(
        self,
        image: NDArray[Any],
        *,
        hints: FacadeHints | None = None,
        window_mask: NDArray[Any] | None = None,
        name: str = "image",
    ) -> None:
        rgb = to_rgb8(image)
        mask = (
            np.zeros(rgb.shape[:2], np.uint8) if window_mask is None else mask_levels(window_mask)
        )
        if mask.shape != rgb.shape[:2]:
            raise InputError(f"window_mask: shape {mask.shape} is not the image's {rgb.shape[:2]}")
        rgba, hints = np.dstack([rgb, mask]), hints or FacadeHints()
        self._source_size = rgb.shape[1], rgb.shape[0]
        self._box, self._part = (0, 0, *self._source_size), None
        marks_windows = window_mask is not None and np.array_equal(
            np.squeeze(window_mask), image[..., -1]
        )
        if not marks_windows and not opaque_pixels(image).all():
            self._part = OpaquePart.of(image, name)
            self._box, rgba = self._part.box, np.ascontiguousarray(self._part.take(rgba))
        self._analysis = analysis = analyse(rgba, hints)
        self._pixels = rgba.view(np.uint32)  # one word a pixel is four times as fast to move
        self._row_planes = make_planes(rgba.swapaxes(0, 1), analysis.step, analysis.gain)

    def synthesize(
        self,
        size: tuple[int, int],
        *,
        seed: int = 0,
        settings: FacadeSettings | None = None,
        control: FacadeControl | None = None,
        floors: Facade | None = None,
    ) -> Facade:
        """One facade of `size`, (width, height) in pixels.

        With `floors`, an earlier facade of this height, its floors are kept and `control` only acts
        sideways.
        """
        return self.synthesize_variants(
            size, 1, seed=seed, settings=settings, control=control, floors=floors
        )[0]

    def synthesize_variants(
        self,
        size: tuple[int, int],
        count: int,
        *,
        seed: int = 0,
        settings: FacadeSettings | None = None,
        control: FacadeControl | None = None,
        floors: Facade | None = None,
    ) -> list[Facade]:
        """`count` facades, each showing other bays in each place than those before it."""
        width, height = _checked(size)
        if not 1 <= count <= _MOST_VARIANTS:
            raise InputError(f"variants: {count} is outside 1 to {_MOST_VARIANTS}")
        if floors and (floors.source_size, floors.size[1]) != (self._source_size, height):
            raise InputError(f"floors: is not a facade {height} high of this source")
        settings, control = settings or FacadeSettings(), control or FacadeControl()
        across = along_axis(control, 0, self._source_size, self._box, width)
        down = None if floors else along_axis(control, 1, self._source_size, self._box, height)
        facades: list[Facade] = []
        for number in range(count):
            # There are few ways to stack floors, so only a tall result shuns even the last one's.
            stacked = [f._rows for f in facades[-1:] if height > 1.5 * len(self._pixels)]
            own_seed = int(seed) + 32_452_843 * number
            rows = (
                floors._rows
                if floors
                else self._stacker(settings).assemble(height, own_seed, down, stacked)
            )
            unlike = [facade._columns for facade in facades[-_VARIANTS_SHUNNED:]]
            columns = self._liner(rows, settings).assemble(width, own_seed, across, unlike)
            facades.append(Facade((width, height), self._source_size, rows, columns, self._part))
        return facades

    def synthesize_walls(
        self,
        widths: Sequence[int],
        height: int,
        *,
        seed: int = 0,
        settings: FacadeSettings | None = None,
    ) -> list[Facade]:
        """A facade for each width, all with the same floors, and different even at equal widths.

        They share the vertical assembly, the cuts on it and one path table, so each further
        facade costs a small fraction of the first.
        """
        *widths, height = _checked([*widths, height])
        settings, seed = settings or FacadeSettings(), int(seed)
        rows = self._stacker(settings).assemble(height, seed)
        liner = self._liner(rows, settings)
        liner.prepare(max(widths, default=1))
        lined = (liner.assemble(width, seed + 104729 * i) for i, width in enumerate(widths))
        return [
            Facade((width, height), self._source_size, rows, columns, self._part)
            for width, columns in zip(widths, lined, strict=True)
        ]

    def _stacker(self, settings: FacadeSettings) -> Assembler:
        axis = self._analysis.rows
        return Assembler(axis, axis.jumps.costs(), self._row_planes, self._analysis.step, settings)

    def _liner(self, rows: Assembly, settings: FacadeSettings) -> Assembler:
        """For the columns of the intermediate result that `rows` makes."""
        axis, step = self._analysis.columns, self._analysis.step
        stacked = rows.shuffle(self._pixels.swapaxes(0, 1), 0).swapaxes(0, 1)
        planes = make_planes(
            np.ascontiguousarray(stacked).view(np.uint8), step, self._analysis.gain
        )
        costs = axis.jumps.costs(np.bincount(rows.sources(), minlength=len(self._pixels)))
        return Assembler(axis, costs, planes, step, settings)


def _checked(sides: Sequence[int]) -> list[int]:
    for side in sides:
        if not isinstance(side, int | np.integer) or not 1 <= side <= MAX_SIDE:
            raise InputError(f"size: {side} is not a whole number from 1 to {MAX_SIDE}")
    return [int(side) for side in sides]
