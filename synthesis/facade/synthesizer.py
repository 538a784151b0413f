"""Bidirectional and bulk synthesis (Lefebvre et al. 2010, section 4): rows first, then columns."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis.core.errors import InputError
from synthesis.facade.analysis import FacadeHints, analyse
from synthesis.facade.assembler import MAX_SIDE, Assembler, FacadeSettings
from synthesis.facade.assembly import Assembly, Facade
from synthesis.facade.control import AxisControl, FacadeControl, Pin, along_axis
from synthesis.facade.cuts import make_planes
from synthesis.facade.layers import check_apart, group_pins, with_layer
from synthesis.facade.opaque import OpaquePart
from synthesis.facade.rhythm import is_element
from synthesis.image.colour import opaque_pixels
from synthesis.image.conversion import to_rgb8
from synthesis.image.masks import mask_levels

_KINDS = ("auto", "facade", "element")
_MOST_VARIANTS = 100
_VARIANTS_SHUNNED = 6  # the latest; there is no keeping away from all of many
_STRAY_PERIODS = 0.5
_STACKS_SHUNNED = 3  # there are fewer ways to stack floors


class FacadeSynthesizer:
    """Makes facades of any size from one upright, head-on image. Threads may share one.

    `image` is `(H, W)` or `(H, W, C)`; its transparent pixels are never shown. `window_mask`, of
    the same height and width, is bright on the windows, which cuts then avoid. If it is the
    image's own last channel, that is no opacity. `name` stands for the image in errors. The
    analysis is done here, or read from the cache.

    Its `kind` is a facade, with a street, floors and a cornice, or an element, such as a door or a
    fence. With no `hints` that is told from the image.
    """

    def __init__(
        self,
        image: NDArray[Any],
        *,
        hints: FacadeHints | None = None,
        window_mask: NDArray[Any] | None = None,
        name: str = "image",
        kind: str = "auto",
    ) -> None:
        if kind not in _KINDS:
            raise InputError(f"kind: {kind!r} is not one of {', '.join(_KINDS)}")
        rgb = to_rgb8(image)
        mask = (
            np.zeros(rgb.shape[:2], np.uint8) if window_mask is None else mask_levels(window_mask)
        )
        if mask.shape != rgb.shape[:2]:
            raise InputError(f"window_mask: shape {mask.shape} is not the image's {rgb.shape[:2]}")
        rgba, hints = np.dstack([rgb, mask]), hints or FacadeHints()
        self._rgb, self._source_size = rgb, (rgb.shape[1], rgb.shape[0])
        self._box, self._part = (0, 0, *self._source_size), None
        marks_windows = window_mask is not None and np.array_equal(
            np.squeeze(window_mask), image[..., -1]
        )
        if not marks_windows and not opaque_pixels(image).all():
            self._part = OpaquePart.of(image, name)
            self._box, rgba = self._part.box, np.ascontiguousarray(self._part.take(rgba))
        if kind == "auto":
            kind = "element" if hints == FacadeHints() and is_element(rgba) else "facade"
        self.kind = kind
        self._analysis = analysis = analyse(rgba, hints, kind == "element")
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
        sideways. Without, pins may share rows or columns; but then it may not fit `CutTables`.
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

        isolating = control.isolate and not floors
        strays = [pin for pin in control.pins if isolating and self._strays(pin, height)]
        others = [pin for pin in control.pins if pin not in strays]

        def make(pins: Sequence[Pin], count: int = count) -> list[Facade]:
            job = (width, height), count, int(seed), settings, replace(control, pins=pins), floors
            with suppress(InputError):
                return self._variants(*job, (control.pins, [*dict.fromkeys([*others, *pins])]))
            return self._variants(*job, (pins, pins))

        try:
            if not strays:
                return make(control.pins)
        except InputError:
            if floors or len(control.pins) < 2:
                raise
        check_apart(control.pins)
        kept, *groups = group_pins(others, lambda pins: make(pins, 1))
        uncut, once = (
            np.zeros(self._rgb.shape[:2], bool) if mask is None else mask_levels(mask) > 127
            for mask in (control.uncut, control.once)
        )
        facades, period = make(kept), self._analysis.columns.spacing.period
        for pins in [*groups, *([pin] for pin in strays)]:
            layers = zip(facades, make(pins), strict=True)
            rules = self._rgb, uncut | once, once, period, pins[0] in strays
            facades = [with_layer(base, kept, layer, pins, *rules) for base, layer in layers]
            kept = kept + pins
        return facades

    def _strays(self, pin: Pin, height: int) -> bool:
        """Whether it is in the crown or the base, and is wanted away from that end."""
        spacing, top = self._analysis.rows.spacing, pin.y - self._box[1]
        middle, rise = top + pin.height / 2, pin.to_y - top
        if not spacing.rhythmic or spacing.first <= middle <= spacing.last:
            return False
        rise -= (height - spacing.length) * (middle > spacing.last)
        return abs(rise) > _STRAY_PERIODS * spacing.period

    def _variants(
        self,
        size: tuple[int, int],
        count: int,
        seed: int,
        settings: FacadeSettings,
        control: FacadeControl,
        floors: Facade | None,
        all_pins: tuple[Sequence[Pin], Sequence[Pin]],
    ) -> list[Facade]:
        """An axis holds its `all_pins` if they agree, so that layers line up along it."""
        width, height = size

        def demands(axis: int) -> AxisControl:
            place = axis, self._source_size, self._box, size[axis]
            try:
                return along_axis(replace(control, pins=all_pins[axis]), *place)
            except InputError:
                return along_axis(control, *place)

        across, down = demands(0), None if floors else demands(1)
        facades: list[Facade] = []
        for number in range(count):
            stacked = [facade._rows for facade in facades[-_STACKS_SHUNNED:]]
            own_seed = seed + 32_452_843 * number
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
