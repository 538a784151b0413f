"""Heightfields: their erosion, and their column-by-column projection with cast shadows.

Heights are given on a grid that fans out from the camera, one column per column of the frame and
one row per depth, so that detail is spent where it is seen.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from assets.styles.frame import ACROSS, EYE_HEIGHT, FOCAL, HEIGHT, SUN, UPWARD, WIDTH
from assets.styles.noise import Field, Mask, ramp

NEAREST = 6.0  # metres; nearer ground is below the frame
_NEAR_STEPS = 400
_FAR_STEPS = 700
_LONGEST_STREAM = 7  # as a power of two, in cells


@dataclass(frozen=True)
class Surface:
    """What each sample of the frame sees, as `(HEIGHT, WIDTH)` arrays or a selection of them."""

    x: Field
    y: Field
    z: Field  # above the skyline it stays the skyline's, so that relief has no edge there
    hit: Mask
    normal: Field
    sunlit: Field  # 0 in a cast shadow, 1 outside

    def __getitem__(self, where: Mask) -> "Surface":
        return Surface(*(part[where] for part in vars(self).values()))


def depth_steps(middle: float, farthest: float) -> tuple[Field, Field]:
    """The grid's depths `(N, 1)` for the plain before `middle`, and for the heights behind it."""
    near = np.geomspace(NEAREST, middle, _NEAR_STEPS, endpoint=False, dtype=np.float32)
    far = np.geomspace(middle, farthest, _FAR_STEPS, dtype=np.float32)
    return near[:, None], far[:, None]


def erode(height: Field, rounds: int, rate: float) -> tuple[Field, Field]:
    """Cut gullies by the stream power law. Returns the heights and each cell's catchment."""
    rows, columns = height.shape
    cells = np.arange(height.size)
    steps = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1)]
    jumps = np.array([down * columns + right for down, right in steps])
    drained = np.ones(height.size)
    for _ in range(rounds):
        padded = np.pad(height, 1, constant_values=np.inf)
        slopes = [
            (height - padded[1 + down :, 1 + right :][:rows, :columns])
            / max(np.hypot(down, right), 1)
            for down, right in steps
        ]
        outlet = cells + jumps[np.argmax(slopes, axis=0).ravel()]
        drop = height - height.ravel()[outlet].reshape(rows, columns)
        # Doubling the jump each time sums a stream in logarithmic time; pits drain to a spare cell.
        target = np.append(np.where(outlet == cells, height.size, outlet), height.size)
        drained = np.ones(height.size + 1)
        for _ in range(_LONGEST_STREAM):
            drained += np.bincount(target, drained, height.size + 1)
            target = target[target]
        drained = drained[:-1]
        cut = drop * np.minimum(rate * np.sqrt(drained.reshape(rows, columns)), 0.9)
        height = height - ndimage.gaussian_filter(cut, 0.6)
    return height.astype(np.float32), drained.reshape(rows, columns).astype(np.float32)


def project(height: Field, depths: Field, *maps: Field) -> tuple[Surface, list[Field]]:
    """See `height` `(N, WIDTH)` at `depths` `(N, 1)` from the camera, and `maps` draped on it."""
    depths = depths.ravel()
    rise = (height - EYE_HEIGHT) / depths[:, None]
    skyline = np.ascontiguousarray(np.maximum.accumulate(rise).T)
    behind = np.stack([np.searchsorted(column, UPWARD) for column in skyline], axis=1)
    hit = behind < len(depths)
    behind = np.where(hit, behind, rise.argmax(axis=0)).clip(1)
    index = (behind - 1) * WIDTH + np.arange(WIDTH)
    low, high = rise.take(index), rise.take(index + WIDTH)
    share = np.clip((UPWARD[:, None] - low) / np.maximum(high - low, 1e-9), 0, 1)

    def drape(grid: Field) -> Field:
        return grid.take(index) * (1 - share) + grid.take(index + WIDTH) * share

    z = depths[behind - 1] * (1 - share) + depths[behind] * share
    slope_x = np.gradient(height, axis=1) * (FOCAL / depths[:, None])
    slope_z = np.gradient(height, depths, axis=0) - slope_x * ACROSS
    normal = np.dstack([-drape(slope_x), np.ones((HEIGHT, WIDTH), np.float32), -drape(slope_z)])
    normal /= np.linalg.norm(normal, axis=2, keepdims=True)
    sunlit = ramp(drape(_shadow_depth(height, depths)) * FOCAL / z, 5.0, 0.5)
    x, y = ACROSS * z, EYE_HEIGHT + UPWARD[:, None] * z
    return Surface(x, y, z, hit, normal, sunlit), [drape(grid) for grid in maps]


def _shadow_depth(height: Field, depths: Field) -> Field:
    """Metres by which each point lies under the shadows' ceiling, swept from the sun's side."""
    ceiling = height.T.copy()
    backward, climb = SUN[2] / SUN[0], -SUN[1] / SUN[0]
    for column in range(1, WIDTH):
        step = depths / (FOCAL * (1 - backward * ACROSS[column]))
        carried = np.interp(depths - backward * step, depths, ceiling[column - 1]) - climb * step
        np.maximum(ceiling[column], carried, out=ceiling[column], casting="same_kind")
    return ceiling.T - height
