"""The exemplar's Gaussian stack, projected neighbourhoods and similarity sets (3.2.1, 3.2.3).

Departures: the exemplar has any size and never wraps, so a block that would leave it or hold a
transparent pixel is simply not used. Neighbourhoods keep 16 components rather than 6, and all of
the colour. Without a feature mask, the fourth channel is edge strength, which keeps joints whole
and stops the drift towards smooth regions.
"""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from threadpoolctl import threadpool_limits

from synthesis.core.cache import Arrays, cached_arrays, make_key
from synthesis.core.errors import InputError
from synthesis.core.progress import Progress
from synthesis.core.pyramids import block_minima, gaussian_stack, stack_stride
from synthesis.core.threads import map_threads
from synthesis.image.exemplars import Reduced
from synthesis.image.lattice import find_lattice
from synthesis.image.specks import Specks
from synthesis.parallel.neighbourhoods import project_neighbourhoods
from synthesis.parallel.similarity import similarity_sets

_Floats = NDArray[np.float32]
_MOST_PIXELS = 1_500_000  # larger exemplars are analysed at a half, a quarter, ...
_LONGEST_SIDE = 16_384  # working pixels; places and jumps have 16 bits
_BLOCKS_ACROSS = 2.9  # the coarsest level's blocks fit the exemplar at least this often
_LEAST_ROOM = 0.15  # and lie wholly on opaque pixels in this share of the opaque places
_UNCORRECTED = 2  # coarsest levels, whose neighbourhoods would span the exemplar
_FEATURE_REACH = 1 / 32  # of the exemplar's side: farther from a feature all pixels are alike
_SPREAD = 28.0  # the standard deviation of a level's appearance, in steps of a byte
_EDGE_WEIGHT, _FEATURE_WEIGHT = 0.7, 1.2  # against the colours


@dataclass(frozen=True)
class Level:
    """One level of the stack, on a grid of every `stride`-th pixel."""

    appearance: NDArray[np.int8]  # (h, w, 4) L, a, b and the feature channel
    projection: NDArray[np.int8]  # (25, 4, 16) from a neighbourhood to its principal components
    descriptors: NDArray[np.int8]  # (h, w, 16) each place's projected neighbourhood
    jumps: NDArray[np.int16]  # (h, w, 2, 2) x, y offsets to two places that look alike


@dataclass(frozen=True)
class Analysis:
    """All that synthesis needs to know of an exemplar. Places are in working pixels."""

    exemplar: NDArray[Any]
    scale: int  # exemplar pixels to a working pixel, along a side
    # (H, W, 4) for the blocks that start at each pixel: on how many levels they are usable, and
    # on how many they are clear of the jitter mask's black; then each wave's phase in 256ths.
    guide: NDArray[np.uint8]
    freedom: tuple[NDArray[np.uint8], ...]  # (h, w) for every level: the jitter mask's least
    waves: NDArray[np.float64]  # (0 to 2, 2) cycles a pixel along x and y
    levels: tuple[Level, ...]  # those that are corrected, finest first
    specks: Specks | None = field(default=None, repr=False)


def analyse(
    exemplar: NDArray[Any],
    *,
    features: NDArray[Any] | None = None,
    jitter_mask: NDArray[Any] | None = None,
    lattice: bool = True,
    progress: Progress | None = None,
) -> Analysis:
    """Analyse an `(H, W, C)` exemplar, or fetch its analysis from the cache.

    Both masks have its size. `features` is white on the lines or shapes that should stay whole.
    `jitter_mask` scales the jitter; what is black in it is neither moved, mended nor copied.
    With `lattice`, courses and bonds are looked for, and kept straight.
    """
    exemplar = np.atleast_3d(exemplar)
    small = Reduced.of(exemplar, _MOST_PIXELS)
    if max(small.usable.shape) > _LONGEST_SIDE:
        raise InputError(f"exemplar: is too long and thin; crop it to {_LONGEST_SIDE} pixels")
    marked = None if features is None else small.mask("features", features, exemplar) > 0.5
    free = np.full(small.usable.shape, 255, np.uint8)
    if jitter_mask is not None:
        free = np.rint(255 * small.mask("jitter_mask", jitter_mask, exemplar)).astype(np.uint8)

    def compute() -> Arrays:
        if progress:
            progress("Finding similar neighbourhoods (the first run also compiles kernels)", 0, 1)
        return _analyse(small, marked, free, lattice)

    inputs = small.colours, small.usable, marked, free, lattice
    arrays = cached_arrays(make_key("synthesis.parallel", *inputs), compute)
    count = int(arrays["guide"][..., 0].max())
    freedom = tuple(_sampled(least, n) for n, least in enumerate(block_minima(free, count)))
    levels = tuple(
        Level(*(arrays[f"{part.name}{n}"] for part in fields(Level)))
        for n in range(count - _UNCORRECTED)
    )
    return Analysis(
        exemplar, small.scale, arrays["guide"], freedom, arrays["waves"], levels, small.specks
    )


def _sampled(values: NDArray[Any], level: int) -> NDArray[Any]:
    return np.ascontiguousarray(values[:: stack_stride(level), :: stack_stride(level)])


def _analyse(small: Reduced, marked: Any, free: NDArray[np.uint8], lattice: bool) -> Arrays:
    usable = small.usable
    most = max(1, int(min(usable.shape) / _BLOCKS_ACROSS)).bit_length()
    rooms = [
        room for room in block_minima(usable, most) if room.sum() >= _LEAST_ROOM * usable.sum()
    ]
    guide = np.zeros((*usable.shape, 4), np.uint8)
    guide[..., 0] = sum(room.view(np.uint8) for room in rooms)
    guide[..., 1] = sum(
        room.view(np.uint8) for room in block_minima(usable & (free > 0), len(rooms))
    )
    waves = np.zeros((0, 2))
    if lattice:
        found = find_lattice(small.with_alpha())
        waves = found.waves
        guide[..., 2 : 2 + len(waves)] = np.rint(256 * found.phases).astype(int) & 255

    def analyse_level(item: tuple[int, _Floats]) -> Arrays:
        level, blurred = item
        appearance = _to_bytes(blurred, _sampled(rooms[level], level))
        spacing = 2**level // stack_stride(level)
        projection, descriptors = project_neighbourhoods(appearance, spacing)
        jumps = similarity_sets(descriptors, guide, waves, level)
        made = Level(appearance, projection, descriptors, jumps)
        return {f"{name}{level}": array for name, array in vars(made).items()}

    arrays: Arrays = {"guide": guide, "waves": waves}
    stack = gaussian_stack(_channels(small, marked), len(rooms) - _UNCORRECTED)
    # The levels have a thread each. On a busy machine, more in BLAS only wait for one another.
    with threadpool_limits(1, "blas"):
        for made in map_threads(analyse_level, enumerate(stack)):
            arrays |= made
    return arrays


def _channels(small: Reduced, marked: NDArray[np.bool_] | None) -> _Floats:
    """`(H, W, 4)`: CIELAB, and the signed distance to the features or else edge strength."""
    lab = small.lab()
    if marked is not None and marked.any() and not marked.all():
        distance = ndimage.distance_transform_edt(~marked) - ndimage.distance_transform_edt(marked)
        extra = np.tanh(distance / max(2, _FEATURE_REACH * min(marked.shape)))
        weight = _FEATURE_WEIGHT
    else:
        extra, weight = ndimage.gaussian_gradient_magnitude(lab[..., 0], 1), _EDGE_WEIGHT
    spread = np.sqrt(lab[small.usable].var(axis=0, dtype=np.float64).sum())
    return np.dstack([lab, extra * (weight * spread / max(extra.std(), 1e-3))]).astype(np.float32)


def _to_bytes(blurred: _Floats, usable: NDArray[np.bool_]) -> NDArray[np.int8]:
    values = blurred[usable][::7] if usable.sum() > 700 else blurred.reshape(-1, 4)
    spread = np.sqrt(values.var(axis=0, dtype=np.float64).sum())
    scaled = (blurred - values.mean(axis=0)) * np.float32(_SPREAD / max(spread, 1e-2))
    return np.rint(scaled).clip(-127, 127).astype(np.int8)
