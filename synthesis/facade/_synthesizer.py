"""Bidirectional and bulk synthesis (Lefebvre et al. 2010, section 4): rows first, then columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synthesis._errors import InputError
from synthesis._images import to_rgb8
from synthesis.facade._analysis import Axis, FacadeHints, analyse
from synthesis.facade._assembly import Assembly, Facade
from synthesis.facade._cuts import Planes, make_planes, trace_cuts
from synthesis.facade._paths import UNREACHED, PathTable, Taste

MAX_SIDE = 65_536  # pixels
_REPETITION_PERIODS = 1.5
_MONOTONY = 0.5
_NOISE = 0.5  # at a variety of 1
_BEAM = 12
_STRETCH_COST = 600.0  # times the squared relative stretch, where stretch is allowed
_MOST_ABSORBED = 0.04  # of the size; a narrower result is cropped instead of squeezed
_TRIES_FOR_A_NEW_PATH = 6


@dataclass(frozen=True)
class FacadeSettings:
    """Choices that change the result but not the analysis."""

    repetition_limit: int = 2  # times that a source line may show within the window
    repetition_window: int | None = None  # pixels; None is one and a half bays or floors
    variety: float = 0.5  # how far seeds stray from the cheapest path; 0 ignores the seed
    stretch: float = 0.0  # share by which a size may be stretched to reach a better path

    def __post_init__(self) -> None:
        for name, low, high in (
            ("repetition_limit", 1, MAX_SIDE),
            ("repetition_window", 1, MAX_SIDE),
            ("variety", 0, 10),
            ("stretch", 0, 0.25),
        ):
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise InputError(f"{name}: {value} is outside {low} to {high}")


class _Assembler:
    """Assemblies along one axis of one image, for sizes up to `longest`."""

    def __init__(
        self,
        axis: Axis,
        costs: NDArray[np.float32],
        planes: Planes,
        step: int,
        longest: int,
        settings: FacadeSettings,
    ) -> None:
        self._spacing, self._jumps = spacing, jumps = axis.spacing, axis.jumps
        self._planes, self._step, self._stretch = planes, step, settings.stretch
        self._made: set[bytes] = set()
        self._table = PathTable(
            jumps.leaves,
            jumps.lands,
            costs,
            spacing.length,
            spacing.min_strip,
            max(round(longest * (1 + max(_MOST_ABSORBED, self._stretch))), spacing.length),
        )
        self._taste = Taste(
            spacing.period,
            int(settings.repetition_window or _REPETITION_PERIODS * spacing.period),
            int(settings.repetition_limit),
            _MONOTONY,
            _NOISE * settings.variety,
            _BEAM,
        )

    def assemble(self, size: int, seed: int) -> Assembly:
        """An assembly as near to `size` as can be, and unlike those before it where possible."""
        length = self._choose_length(size, seed)
        if 2 <= size < min(length * (1 - max(_MOST_ABSORBED, self._stretch)), self._spacing.length):
            return self._crop(size)
        taste = self._taste
        for attempt in range(_TRIES_FOR_A_NEW_PATH if taste.noise else 1):
            if attempt:
                seed, taste = seed + 7919, replace(taste, noise=1.5 * taste.noise)
                length = self._choose_length(size, seed)
            path = self._table.walk(length, taste, seed)
            if path.tobytes() not in self._made:
                break
        self._made.add(path.tobytes())
        leaves, lands = self._jumps.leaves[path], self._jumps.lands[path]
        offsets = np.concatenate([[0], np.cumsum(leaves - lands)]).astype(np.int32)
        bends = trace_cuts(self._planes, leaves, lands, self._spacing.reach)
        return Assembly(length, leaves + offsets[:-1], offsets, bends, self._step)

    def _choose_length(self, size: int, seed: int) -> int:
        costs = self._table.size_costs
        lengths = np.flatnonzero(costs < UNREACHED)
        stretch = np.abs(lengths - size) / size
        allowed = stretch <= max(self._stretch, stretch.min())
        lengths, stretch = lengths[allowed], stretch[allowed]
        luck = self._taste.noise * np.random.default_rng(seed % 2**63).random(len(lengths))
        return int(lengths[np.argmin(costs[lengths] + _STRETCH_COST * stretch**2 + 0.5 * luck)])

    def _crop(self, size: int) -> Assembly:
        """Below the narrowest path: both ends of the source, joined by a straight cut."""
        spacing = self._spacing
        head, tail = spacing.first, spacing.length - spacing.last
        position = int(np.clip(round(size * head / (head + tail)), 1, size - 1))
        return Assembly(
            size,
            np.array([position], np.int32),
            np.array([0, size - spacing.length], np.int32),
            np.zeros((1, self._planes.shape[1]), np.int8),
            self._step,
        )


class FacadeSynthesizer:
    """Makes facades of any size from one upright, head-on image. Threads may share one.

    `image` is `(H, W)` or `(H, W, C)`. `window_mask`, of the same height and width, is bright on
    the windows, which cuts then avoid. The analysis is done here, or read from the cache.
    """

    def __init__(
        self,
        image: NDArray[Any],
        *,
        hints: FacadeHints | None = None,
        window_mask: NDArray[Any] | None = None,
    ) -> None:
        rgb = to_rgb8(image)
        mask = np.zeros_like(rgb) if window_mask is None else to_rgb8(window_mask)
        if mask.shape != rgb.shape:
            raise InputError(
                f"window_mask: shape {mask.shape[:2]} is not the image's {rgb.shape[:2]}"
            )
        rgba = np.dstack([rgb, mask[..., 0]])
        self._analysis = analysis = analyse(rgba, hints or FacadeHints())
        self._pixels = rgba.view(np.uint32)  # one word a pixel is four times as fast to move
        self._row_planes = make_planes(rgba.swapaxes(0, 1), analysis.step, analysis.gain)

    def synthesize(
        self, size: tuple[int, int], *, seed: int = 0, settings: FacadeSettings | None = None
    ) -> Facade:
        """One facade of `size`, (width, height) in pixels."""
        return self.synthesize_walls([size[0]], size[1], seed=seed, settings=settings)[0]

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
        for side in (*widths, height):
            if not isinstance(side, int | np.integer) or not 1 <= side <= MAX_SIDE:
                raise InputError(f"size: {side} is not a whole number from 1 to {MAX_SIDE}")
        widths, height, seed = [int(width) for width in widths], int(height), int(seed)
        settings = settings or FacadeSettings()
        analysis, step = self._analysis, self._analysis.step
        rows = _Assembler(
            analysis.rows, analysis.rows.jumps.costs(), self._row_planes, step, height, settings
        ).assemble(height, seed)

        intermediate = rows.shuffle(self._pixels.swapaxes(0, 1), 0).swapaxes(0, 1)
        planes = make_planes(np.ascontiguousarray(intermediate).view(np.uint8), step, analysis.gain)
        axis = analysis.columns
        costs = axis.jumps.costs(np.bincount(rows.sources(), minlength=len(self._pixels)))
        columns = _Assembler(axis, costs, planes, step, max(widths, default=1), settings)
        source_size = self._pixels.shape[1], self._pixels.shape[0]
        return [
            Facade((width, height), source_size, rows, columns.assemble(width, seed + 104729 * i))
            for i, width in enumerate(widths)
        ]
