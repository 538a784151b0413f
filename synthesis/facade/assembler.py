"""Assemblies along one axis: free ones of many sizes, and ones held by a user's demands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.errors import InputError
from synthesis.facade.analysis import Axis
from synthesis.facade.assembly import FEATHER, Assembly
from synthesis.facade.control import AxisControl, Hold
from synthesis.facade.cuts import Planes, trace_cuts
from synthesis.facade.paths import UNREACHED, PathTable, Taste

MAX_SIDE = 65_536  # pixels
_REPETITION_PERIODS = 1.5
_MONOTONY = 0.5
_NOISE = 0.5  # at a variety of 1
_ELEMENT_SHARE = 0.2  # of those two, since a door has few good cuts and must use them again
_BEAM = 12
_STRETCH_COST = 600.0  # times the squared relative stretch, where stretch is allowed
_MOST_ABSORBED = 0.04  # of the size; a narrower result is cropped instead of squeezed
_TRIES_FOR_A_NEW_PATH = 10
_VARIANT_WALKS = 24
_DISTINCT_WORTH = 4.0  # for each period, were it unrelated to what stood there
_PINNED_COPY = 1.5  # for showing a pinned feature elsewhere too
_FORBIDDEN_COPY = 200.0

_Ints = NDArray[np.int32]


@dataclass(frozen=True)
class FacadeSettings:
    """Choices that change the result but not the analysis."""

    repetition_limit: int = 2  # times that a source line may show within the window
    repetition_window: int | None = None  # pixels; None is one and a half bays or floors
    variety: float = 0.5  # how far seeds stray from the cheapest path; 0 ignores the seed
    stretch: float = 0.0  # share by which a size may be stretched to reach a better path
    distinctness: float = 1.0  # what a variant pays in seams to look unlike the others

    def __post_init__(self) -> None:
        for name, low, high in (
            ("repetition_limit", 1, MAX_SIDE),
            ("repetition_window", 1, MAX_SIDE),
            ("variety", 0, 10),
            ("stretch", 0, 0.25),
            ("distinctness", 0, 100),
        ):
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                raise InputError(f"{name}: {value} is outside {low} to {high}")


class Assembler:
    """Assembles the columns of the image that `planes` show, with `costs` on the axis's jumps."""

    def __init__(
        self,
        axis: Axis,
        costs: NDArray[np.float32],
        planes: Planes,
        step: int,
        settings: FacadeSettings,
    ) -> None:
        self._spacing, self._jumps, self._costs = axis.spacing, axis.jumps, costs
        self._planes, self._step, self._stretch = planes, step, settings.stretch
        self._distinctness = settings.distinctness
        self._made: set[bytes] = set()
        self._table: PathTable | None = None
        self._taste = Taste(
            axis.spacing.period,
            int(settings.repetition_window or _REPETITION_PERIODS * axis.spacing.period),
            int(settings.repetition_limit),
            _MONOTONY * (1 if axis.spacing.rhythmic else _ELEMENT_SHARE),
            _NOISE * settings.variety * (1 if axis.spacing.rhythmic else _ELEMENT_SHARE),
            _BEAM,
        )

    def prepare(self, longest: int) -> PathTable:
        """The table of free paths, which later sizes up to `longest` share."""
        spacing, jumps = self._spacing, self._jumps
        longest = max(round(longest * (1 + max(_MOST_ABSORBED, self._stretch))), spacing.length)
        if self._table is None or len(self._table.size_costs) <= longest:
            self._table = PathTable(
                jumps.leaves, jumps.lands, self._costs, spacing.length, spacing.min_strip, longest
            )
        return self._table

    def assemble(
        self,
        size: int,
        seed: int,
        control: AxisControl | None = None,
        unlike: Sequence[Assembly] = (),
    ) -> Assembly:
        """An assembly as near to `size` as can be, which keeps away from the `unlike` ones."""
        shunned = self._shunned(unlike, size)
        if control and not control.is_free:
            return self._held(size, seed, control, shunned)
        table, taste = self.prepare(size), self._taste
        length = self._choose_length(table, size, seed)
        if 2 <= size < min(length * (1 - max(_MOST_ABSORBED, self._stretch)), self._spacing.length):
            return self._crop(size)
        for attempt in range(_TRIES_FOR_A_NEW_PATH if taste.noise else 1):
            if attempt:
                seed, taste = seed + 7919, replace(taste, noise=1.35 * taste.noise)
                length = self._choose_length(table, size, seed)
            path = table.walk(length, taste, seed, shunned.take(np.arange(length), 1, mode="clip"))
            if path.tobytes() not in self._made:
                break
        if unlike and self._distinctness:
            path = self._most_distinct(table, length, seed, shunned, unlike, path)
        self._made.add(path.tobytes())
        leaves, lands = self._jumps.leaves[path], self._jumps.lands[path]
        bends = trace_cuts(self._planes, leaves, lands, self._spacing.reach)
        return self._join(length, 0, leaves, lands, bends)

    def _most_distinct(
        self,
        table: PathTable,
        length: int,
        seed: int,
        shunned: _Ints,
        unlike: Sequence[Assembly],
        first: _Ints,
    ) -> _Ints:
        """Of many paths, the one that looks least like its nearest in `unlike`, for its cost.

        The paper only moves every column. Among like bays, that changes nothing that shows.
        """
        period, lines = self._spacing.period, np.arange(length)
        looks = ndimage.uniform_filter(self._planes[:3], (1, 5, int(period / 3) | 1))[:, ::4]
        looks = looks.reshape(-1, self._spacing.length).T
        at = lines[:: max(int(period / 8), 1)]
        earlier = looks[np.array([one.sources().take(at, mode="clip") for one in unlike])]
        # By how much two unrelated lines differ.
        usual = 2 * float(looks.var(axis=0).sum()) + 1e-6

        def worth(path: _Ints) -> float:
            leaves, lands = self._jumps.leaves[path], self._jumps.lands[path]
            shown = self._join(length, 0, leaves, lands, np.empty((0, 0), np.int8)).sources()
            apart = np.square(earlier - looks[shown[at]]).sum(axis=2).mean(axis=1).min() / usual
            reward = _DISTINCT_WORTH * self._distinctness * length / period * np.sqrt(apart)
            return float(reward - np.square(self._costs[path]).sum())

        paths = [first]
        for number in range(1, _VARIANT_WALKS):
            taste = replace(self._taste, noise=0.5 + 6 * number / _VARIANT_WALKS)
            keen = shunned.take(lines, 1, mode="clip") * (1, 1 + 2 * (number % 4))
            paths.append(table.walk(length, taste, seed + 7907 * number, keen))
        return max(paths, key=worth)

    def _shunned(self, unlike: Sequence[Assembly], size: int) -> _Ints:
        """Moving a door shows and moving one of many like bays does not, so doors matter more."""
        if not unlike:
            return np.empty((0, size, 2), np.int32)
        bays = ndimage.uniform_filter1d(self._planes[:3], int(self._spacing.period) | 1, axis=2)
        odd = np.square(bays - np.median(bays, axis=2, keepdims=True)).mean(axis=(0, 1))
        matters = 30 + 70 * odd / max(float(odd.mean()), 1e-9)
        sources = np.array([np.resize(assembly.sources(), size) for assembly in unlike])
        shown = matters.take(sources, mode="clip")
        return np.stack([np.arange(size) - sources, shown], axis=-1).astype(np.int32)

    def _join(
        self, length: int, offset: int, leaves: _Ints, lands: _Ints, bends: NDArray[np.int8]
    ) -> Assembly:
        offsets = np.cumsum([offset, *(leaves - lands)]).astype(np.int32)
        return Assembly(length, leaves + offsets[:-1], offsets, bends, self._step)

    def _choose_length(self, table: PathTable, size: int, seed: int) -> int:
        costs = table.size_costs
        lengths = np.flatnonzero(costs < UNREACHED / 2)
        stretch = np.abs(lengths - size) / size
        allowed = stretch <= max(self._stretch, stretch.min())
        lengths, stretch = lengths[allowed], stretch[allowed]
        jitter = self._taste.noise * np.random.default_rng(seed % 2**63).random(len(lengths))
        return int(lengths[np.argmin(costs[lengths] + _STRETCH_COST * stretch**2 + 0.5 * jitter)])

    def _crop(self, size: int) -> Assembly:
        """Below the narrowest path: both ends of the source, joined by a straight cut."""
        spacing = self._spacing
        head, tail = spacing.first, spacing.length - spacing.last
        leaves = np.clip([round(size * head / (head + tail))], 1, size - 1).astype(np.int32)
        straight = np.zeros((1, self._planes.shape[1]), np.int8)
        return self._join(size, 0, leaves, leaves + spacing.length - size, straight)

    def _held(self, size: int, seed: int, control: AxisControl, shunned: _Ints) -> Assembly:
        """Each gap between holds, and at both ends, is a shortest path of its own."""
        length = self._spacing.length
        first, last = ("left", "right") if control.name == "columns" else ("top", "bottom")
        holds = [
            Hold(0, 0, 0, f"the {first} edge"),
            *control.holds,
            Hold(length, length, size - length, f"the {last} edge"),
        ]
        # With no room for a cut beside an edge, the result starts or ends inside the source.
        if (
            control.holds
            and 0 <= holds[1].start + holds[1].offset < 2 * FEATHER
            and holds[1].offset <= 0
        ):
            del holds[0]
        if (
            control.holds
            and size - holds[-2].end - holds[-2].offset < 2 * FEATHER
            and size - holds[-2].offset <= length
        ):
            del holds[-1]

        room = np.full(length + 1, length)  # how far a cut at each line may bend
        if control.uncut.any():
            room[:-1] = ndimage.distance_transform_cdt(~control.uncut) - 1 - FEATHER
        costs = self._held_costs(control, room)
        leaves, lands, bends = [], [], []
        for before, after in pairwise(holds):
            start, end = before.end + before.offset, after.start + after.offset
            # The gap's own path counts lines and positions from the end of the hold before it.
            jumps = self._bridge(
                before, after, costs, room, seed, shunned[:, start:end] - (before.offset, 0)
            )
            repeats = any(
                land < leave and control.once[land:leave].any() for leave, land in jumps or ()
            )
            if jumps is None or (repeats and not control.holds):
                cause = "no cut can join them" + " within what the masks allow" * bool(
                    control.uncut.any()
                )
                raise InputError(
                    f"{before.name} and {after.name} conflict along the {control.name}: {cause}"
                )
            shifts = np.cumsum([before.offset, *(leave - land for leave, land in jumps)])
            places = [leave + shift for (leave, _), shift in zip(jumps, shifts, strict=False)]
            # Cuts keep off the holds, and far enough apart for the shader's index.
            leeway = (np.diff([start, *places, end]) - 4 * FEATHER) // 2
            for number, (leave, land) in enumerate(jumps):
                edges = min(leave, land, length - 1 - leave, length - 1 - land)
                reach = min(
                    self._spacing.reach,
                    room[leave],
                    room[land],
                    edges,
                    *leeway[number : number + 2],
                )
                pair = np.array([[leave], [land]], np.int32)
                straight = np.zeros((1, self._planes.shape[1]), np.int8)
                bends.append(
                    trace_cuts(self._planes, pair[0], pair[1], int(reach))
                    if reach > 0
                    else straight
                )
                leaves.append(leave)
                lands.append(land)
        traced = np.concatenate([np.zeros((0, self._planes.shape[1]), np.int8), *bends])
        return self._join(
            size, holds[0].offset, np.array(leaves, np.int32), np.array(lands, np.int32), traced
        )

    def _held_costs(self, control: AxisControl, room: NDArray[np.integer]) -> NDArray[np.float32]:
        """The jumps' costs, infinite for those that are ruled out.

        A charge on showing a line adds up along a path to a difference at each of its jumps.
        """
        leaves, lands = self._jumps.leaves, self._jumps.lands
        features, _ = ndimage.label(control.once)
        charge = _FORBIDDEN_COPY * control.once / np.bincount(features)[features]
        for hold in control.holds if control.name == "columns" else ():
            charge[hold.start : hold.end] += _PINNED_COPY / max(
                hold.end - hold.start, self._spacing.period / 2
            )
        shown = np.concatenate([[0], np.cumsum(charge)])
        change = shown[leaves] - shown[lands]
        allowed = (room[leaves] >= 0) & (room[lands] >= 0)
        if not control.holds:  # the strips pass each feature once unless a jump spans it
            allowed &= np.abs(change) < _FORBIDDEN_COPY / 2
        return np.where(allowed, self._costs + change, np.inf).astype(np.float32)

    def _bridge(
        self,
        before: Hold,
        after: Hold,
        costs: NDArray[np.float32],
        room: NDArray[np.integer],
        seed: int,
        shunned: _Ints,
    ) -> list[tuple[int, int]] | None:
        """The leaving and landing lines that lead from one hold to the next."""
        start, length = before.end, after.start - before.end
        size = length + after.offset - before.offset
        if size == length and (not len(shunned) or size < 2 * FEATHER):
            return []
        # Between holds, a stretch of plain wall from narrow strips beats a sliced window.
        narrowest = max(4 * FEATHER, self._spacing.min_strip // 3)
        usable = np.isfinite(costs)
        leaves, lands = self._jumps.leaves[usable], self._jumps.lands[usable]
        table = PathTable(
            leaves - start,
            lands - start,
            costs[usable],
            length,
            narrowest,
            size,
            FEATHER,
        )
        if table.size_costs[size] < UNREACHED / 2:
            path = table.walk(size, self._taste, seed, shunned)
            return list(zip(leaves[path].tolist(), lands[path].tolist(), strict=True))

        # No jump of the graph fits, so take the best straight cut that does.
        options = np.arange(start + FEATHER, start + size - FEATHER + 1)
        shift, lines = length - size, self._spacing.length
        options = options[(options < lines) & (options + shift >= 0) & (options + shift < lines)]
        options = options[(room[options] >= 0) & (room[options + shift] >= 0)]
        if not len(options):
            return None
        mismatch = np.square(self._planes[..., options] - self._planes[..., options + shift]).sum(
            axis=(0, 1)
        )
        best = int(options[mismatch.argmin()])
        return [(best, best + shift)]
