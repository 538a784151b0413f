"""Evening out steps in tone: at a fill's seams, and between two exposures of one view."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from synthesis.core.coordinates import apply_coordinates
from synthesis.core.poisson import solve_poisson
from synthesis.core.threads import map_threads
from synthesis.image.colour import from_unit, opaque_pixels, to_unit
from synthesis.patchwork.canvas import NEW, OLD

_Floats = NDArray[np.float32]
_REACH = 48.0  # pixels over which a correction fades
_BLOCK, _MARGIN = 1024, 160  # pixels; the solve's memory follows their sum
_LARGEST_STEP = 0.1  # of the range; more than that is an edge, which must not bleed
_SAME_VIEW = 0.8  # the correlation from which two pictures show the same thing
_SAMPLED_SIDE = 256


def level_exposures(parts: list[NDArray[Any]], ends: NDArray[np.int8]) -> None:
    """If two overlapping `parts` show one view, bring both in place to one exposure.

    That goes from the first's at the `ends` marked OLD to the second's at those marked NEW.
    """
    colours = 3 if parts[0].shape[2] > 2 else 1
    some = tuple(slice(0, None, -(-side // _SAMPLED_SIDE)) for side in ends.shape)
    seen = opaque_pixels(parts[0][some]) & opaque_pixels(parts[1][some])
    one, other = (to_unit(part[some][seen][:, :colours]) for part in parts)
    if not (seen.any() and (ends == OLD).any() and (ends == NEW).any()):
        return
    a, b = (values - values.mean(axis=0) for values in (one, other))
    if (a * b).sum() <= _SAME_VIEW * np.linalg.norm(a) * np.linalg.norm(b):
        return
    gains = np.maximum(other.mean(axis=0), 1e-3) / np.maximum(one.mean(axis=0), 1e-3)
    near, far = (ndimage.distance_transform_cdt(ends != end) for end in (OLD, NEW))
    along = (near / (near + far)).astype(np.float32)[..., None]
    for part, power in zip(parts, (along, along - 1), strict=True):
        part[..., :colours] = from_unit(to_unit(part[..., :colours]) * gains**power, part.dtype)


def level_seams(
    source: _Floats,
    usable: NDArray[np.bool_],
    coordinates: NDArray[np.int32],
    filled: NDArray[np.bool_],
) -> _Floats:
    """`(H, W, C)` to add to the picture at `coordinates`. It is 0 outside `filled`."""
    correction = np.zeros((*filled.shape, source.shape[2]), np.float32)

    def level_block(corner: tuple[int, int]) -> None:
        block = tuple(slice(start, start + _BLOCK) for start in corner)
        if filled[block].any():
            near = tuple(slice(max(at - _MARGIN, 0), at + _BLOCK + _MARGIN) for at in corner)
            solved = _solve(source, usable, coordinates[near], filled[near])
            solved = solved[min(corner[0], _MARGIN) :, min(corner[1], _MARGIN) :]
            correction[block] = solved[:_BLOCK, :_BLOCK]

    rows, columns = (range(0, side, _BLOCK) for side in filled.shape)
    list(map_threads(level_block, [(top, left) for top in rows for left in columns]))
    return correction


def _solve(
    source: _Floats,
    usable: NDArray[np.bool_],
    coordinates: NDArray[np.int32],
    filled: NDArray[np.bool_],
) -> _Floats:
    y, x = np.nonzero(filled)
    numbers = np.full(filled.shape, -1)
    numbers[y, x] = np.arange(len(y))
    anchoring = np.full(len(y), _REACH**-2, np.float32)
    divergence = np.zeros((len(y), source.shape[2]), np.float32)
    edges, last = [], np.array(usable.shape[::-1]) - 1
    for dx, dy in ((1, 0), (0, 1), (-1, 0), (0, -1)):
        own = np.flatnonzero(
            (y + dy >= 0) & (y + dy < len(filled)) & (x + dx >= 0) & (x + dx < filled.shape[1])
        )
        beside = y[own] + dy, x[own] + dx
        other, shown = numbers[beside], coordinates[beside]
        carried = (coordinates[y[own], x[own]] + (dx, dy)).clip(0, last)
        valid = apply_coordinates(carried, usable) & apply_coordinates(shown, usable)
        step = apply_coordinates(shown, source) - apply_coordinates(carried, source)
        step = step.clip(-_LARGEST_STEP, _LARGEST_STEP) * valid[:, None]
        # Between two patches each has its own view of the step, and the two count alike.
        inner = other >= 0
        step[inner] /= 2
        divergence[own] += step
        divergence[other[inner]] -= step[inner]
        anchoring[own[~inner & valid]] += 1
        if dx + dy > 0:
            edges.append(np.stack([own[inner], other[inner]]))
    solved = np.zeros((*filled.shape, source.shape[2]), np.float32)
    pixels = np.stack([y, x, np.zeros_like(y)])
    solved[y, x] = solve_poisson(pixels, np.hstack(edges), anchoring, divergence)
    return solved
